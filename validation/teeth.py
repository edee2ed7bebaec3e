"""Small faults, put into the plant that is simulated, which the suite must notice."""

from dataclasses import replace
from unittest import mock

from simrel.estimation import run
from simrel.laws import Exponential
from simrel.model.editing import with_jobs
from validation.maintenance import MAINTENANCE
from validation.plants import PLANTS

CASES = PLANTS | MAINTENANCE


def _rate_off(plant):
    def faster(job):
        wrong = job.name == "machine.mechanical"
        return replace(job, life=Exponential(job.life.mean / 1.02)) if wrong else job

    return with_jobs(plant, faster)


def _pause_ignored(plant):
    return replace(
        plant, blocks=tuple(replace(each, stops_together=False) for each in plant.blocks)
    )


def _hold_ignored(plant):
    return replace(plant, blocks=tuple(replace(each, outage_first=False) for each in plant.blocks))


def _crew_too_large(plant):
    return replace(plant, crews=tuple(replace(each, size=each.size + 1) for each in plant.crews))


def _spare_serves_all(plant):
    return replace(plant, swing_spares=frozenset())


def _ages_off(plant):
    older = (replace(each, age=1.05 * each.age) for each in plant.activities)
    return replace(plant, activities=tuple(older))


#: Each fault, with a case that it affects.
FAULTS = {
    "One of six rates is 2% too high": ("Cable machine", _rate_off),
    "Ageing does not pause while the plant stands": (
        "Three units, one with a standby",
        _pause_ignored,
    ),
    "An outage holds no job": ("Butteroil plant", _hold_ignored),
    "A crew is one too large": ("Butteroil plant", _crew_too_large),
    "A swing spare serves two blocks at once": ("A swing spare, one repairer", _spare_serves_all),
    "An age is 5% too high": ("An age, Weibull life", _ages_off),
}


def injected(fault):
    """A context in which simulations have the fault, and the solvers do not."""
    make_engine = run.make_engine
    return mock.patch.object(
        run, "make_engine", lambda plant, *rest: make_engine(fault(plant), *rest)
    )


def misses(fault):
    """The number of right values that a run with that fault misses, and the number of all."""
    name, change = FAULTS[fault]
    with injected(change):
        return len(CASES[name].misses(CASES[name].by_kernel())), len(CASES[name].rights)
