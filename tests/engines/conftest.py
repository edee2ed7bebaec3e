import pytest

import simrel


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
