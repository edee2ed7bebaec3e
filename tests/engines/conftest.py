import pytest

import simrel
from simrel.engines.kernel.engine import KernelEngine
from simrel.engines.reference.engine import ReferenceEngine
from simrel.model.building import build_plant


@pytest.fixture(params=["numba", "simpy"])
def engine(request):
    return request.param


@pytest.fixture
def story(engine):
    """A history as text: `time event of`, with the system's state where it is not up."""

    def tell(scenario, horizon, *events):
        rows = simrel.trace(scenario, horizon=horizon, engine=engine).history
        return [
            f"{row.time:g} {row.event} {row.of.removesuffix('.failure')}"
            + ("" if row.system == "up" else f" ({row.system})")
            for row in rows
            if row.event in events or not events
        ]

    return tell


@pytest.fixture
def started(engine):
    kind = KernelEngine if engine == "numba" else ReferenceEngine
    return lambda scenario: kind(build_plant(simrel.load(scenario)), 1)


@pytest.fixture
def losses(started):
    """The lost output by cause, in the first so many events."""

    def find(scenario, events):
        run = started(scenario)
        [totals] = run.follow(0, [events])
        names = [*(job.name.removesuffix(".failure") for job in run.plant.job_types), "system"]
        assert totals.losses.sum() == pytest.approx(totals.shortfall[0])
        lost = totals.losses * run.plant.demand
        return {name: each for name, each in zip(names, lost, strict=True) if each > 1e-9}

    return find
