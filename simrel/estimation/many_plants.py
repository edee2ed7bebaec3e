"""Many small runs side by side. Each has one thread, here or on a cluster."""

import contextlib
import threading
from collections.abc import Generator, Iterable
from concurrent.futures import ThreadPoolExecutor

from simrel.estimation.run import Outcome, estimate_alone
from simrel.estimation.settings import Settings
from simrel.estimation.workers import ProgressListener, in_order
from simrel.model.plant import Plant

#: A cluster gets so many plants at once, as one alone may take less time than sending it.
_PLANTS_PER_BATCH = 2


class _Abandoned(Exception):  # noqa: N818
    """Ends a run whose result nobody waits for any more."""


class PlantRunner(ProgressListener):
    """Runs whole plants for any number of threads, until it is interrupted."""

    def __init__(self, listener: ProgressListener | None = None) -> None:
        self._listener, self._interrupted = listener or ProgressListener(), threading.Event()

    def outcome(self, plant: Plant, settings: Settings) -> Outcome:
        return estimate_alone(plant, settings, self)

    def interrupt(self) -> None:
        self._interrupted.set()

    def compiling(self, kept: bool) -> None:
        self._listener.compiling(kept)

    def progress(self, part: str, spent: int, expected: float) -> None:
        if self._interrupted.is_set():
            raise _Abandoned


def estimate_each(
    runs: Iterable[tuple[Plant, Settings]], settings: Settings, listener: ProgressListener
) -> Generator[Outcome, None, None]:
    """In order. `settings` has the threads or the cluster; those of the runs must have none."""
    if settings.cluster is not None:
        from simrel.estimation.cluster.dispatching import Batches

        with contextlib.closing(Batches(settings.cluster, PlantRunner)) as batches:
            yield from batches.map("outcome", runs, lambda _: _PLANTS_PER_BATCH)
        return
    threads = settings.thread_count if settings.engine == "numba" else 1
    runner, pool = PlantRunner(listener), ThreadPoolExecutor(threads, thread_name_prefix="simrel")
    try:
        yield from in_order(pool, runner.outcome, runs, 4 * threads)
    finally:
        runner.interrupt()
        pool.shutdown(wait=False, cancel_futures=True)
