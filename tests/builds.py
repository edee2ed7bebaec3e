"""A plant for each of the kernel's builds."""

import simrel
from tests.plants import markov, single

PLANTS = {"bare": "two-pumps", "plain": "cable-plant", "extras": "waterworks"}
PLANTS["production"] = single(markov(100, 1, stress=2))


def compile_every_build():
    for plant in PLANTS.values():
        simrel.simulate(plant, only="mission", horizon=1, replications=2)
        simrel.trace(plant, max_events=1)
