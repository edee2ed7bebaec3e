"""Threads that call the engine, and the watcher who is told how far the run has come."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Self, TypeVar

from simrel.engines.interface import Engine

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

# On Windows only a wait with a time limit lets Ctrl-C through.
_PATIENCE = 0.2
#: Stands for the part while plants are solved exactly.
SOLVING = "solving"


class Watcher:
    """Hears of a run's progress. This one does nothing about it."""

    def compiling(self, kept: bool) -> None:
        """The kernel is about to be compiled, and can or cannot be kept for later runs."""

    def plant(self, number: int, count: int) -> None:
        """Work turns to one of several plants, counted from 0."""

    def progress(self, part: str, spent: int, expected: float) -> None:
        """A part has spent some of the events that it now expects to need."""


class Workers:
    """Even one thread works apart from the caller's, which so stays free to notice Ctrl-C."""

    def __init__(self, engine: Engine, threads: int, watcher: Watcher) -> None:
        self.engine, self.watcher = engine, watcher
        self._threads = threads if engine.parallel else 1
        self._pool = ThreadPoolExecutor(self._threads, thread_name_prefix="simrel")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.engine.interrupt()
        self._pool.shutdown(wait=False, cancel_futures=True)

    def map(self, work: Callable[[Task], Outcome], tasks: Iterable[Task]) -> Iterator[Outcome]:
        """The outcomes in the order of the tasks. Only a few are held at a time."""
        pending: deque[Future[Outcome]] = deque()
        for task in tasks:
            pending.append(self._pool.submit(work, task))
            if len(pending) > 2 * self._threads:
                yield _outcome(pending.popleft())
        while pending:
            yield _outcome(pending.popleft())


def _outcome(future: Future[Outcome]) -> Outcome:
    while not future.done():
        wait([future], _PATIENCE)
    return future.result()
