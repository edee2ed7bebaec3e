"""A plant for each of the kernel's builds."""

import itertools
from concurrent.futures import ProcessPoolExecutor

import simrel
from simrel.engines.kernel.engine import KernelEngine
from simrel.estimation.rare.rough_times import rough_times
from simrel.model.building import build_plant
from tests.plants import markov, single

PLANTS = {"bare": "two-pumps", "plain": "cable-plant", "extras": "waterworks"}
PLANTS["production"] = single(markov(100, 1, stress=2))
PLANTS["extras_strategy"] = single(markov(100, 1), ride_through=1)
PLANTS["production_strategy"] = single(markov(100, 1, stress=2), ride_through=1)
#: Forced failures come on top of the extras.
FORCED = [name for name in PLANTS if name not in {"bare", "plain"}]


def compile_every_build():
    """Into the cache on disk, two at a time, and the largest first."""
    wanted = [*itertools.product(reversed(FORCED), ["forced"])]
    wanted += itertools.product(reversed(PLANTS), ["plain", "history"])
    with ProcessPoolExecutor(2) as processes:
        list(processes.map(_compile, wanted))


def _compile(build):
    name, kind = build
    if kind == "history":
        simrel.trace(PLANTS[name], max_events=1)
    elif kind == "plain":
        simrel.simulate(PLANTS[name], only="mission", horizon=1, replications=2)
    else:
        plant = build_plant(simrel.load(PLANTS[name]))
        KernelEngine(plant, 1).tune(rough_times(plant, 1), 1, 1, 1000)
