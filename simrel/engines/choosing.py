"""An engine by its name."""

from collections.abc import Callable, Sequence

from simrel.engines.interface import Engine
from simrel.engines.numba_versions import failure_explained
from simrel.model.plant import Plant

ENGINES = ("numba", "simpy")


def engine_named(
    name: str,
    plant: Plant,
    seed: int,
    times: Sequence[float],
    on_compile: Callable[[bool], None] = lambda kept: None,
) -> Engine:
    # Imported late: numba takes a while to load, and the SimPy engine does without it.
    if name == "simpy":
        from simrel.engines.reference.engine import ReferenceEngine

        return ReferenceEngine(plant, seed, times)
    with failure_explained():
        from simrel.engines.kernel.engine import KernelEngine

    return KernelEngine(plant, seed, times, on_compile)
