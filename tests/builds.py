"""A plant for each of the kernel's builds."""

import itertools
from concurrent.futures import ProcessPoolExecutor

import simrel
from tests.plants import markov, single

PLANTS = {"bare": "two-pumps", "plain": "cable-plant", "extras": "waterworks"}
PLANTS["production"] = single(markov(100, 1, stress=2))
PLANTS["extras_strategy"] = single(markov(100, 1), ride_through=1)
PLANTS["production_strategy"] = single(markov(100, 1, stress=2), ride_through=1)


def compile_every_build():
    """Into the cache on disk, two at a time, and the largest first."""
    with ProcessPoolExecutor(2) as processes:
        list(processes.map(_compile, itertools.product(reversed(PLANTS), (False, True, None))))


def _compile(build):
    """With a history, without, or with forced failures, which come on top of the extras."""
    name, with_history = build
    if with_history:
        simrel.trace(PLANTS[name], max_events=1)
    elif with_history is not None or name not in {"bare", "plain"}:
        rare = "on" if with_history is None else "off"
        asked = {"horizon": 1, "replications": 2, "max_events": 100_000, "rare": rare}
        simrel.simulate(PLANTS[name], only="mission", **asked)
