"""A bundled plant for each of the kernel's builds."""

import simrel

PLANTS = {"bare": "two-pumps", "plain": "cable-plant", "extras": "waterworks"}


def compile_every_build():
    for name in PLANTS.values():
        simrel.simulate(name, only="mission", horizon=1, replications=2)
        simrel.trace(name, max_events=1)
