"""Those who call the engine, and the watcher who is told how far the run has come."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, NamedTuple, Self

from simrel.engines.interface import Engine

#: On Windows only a wait with a time limit lets Ctrl-C through.
PATIENCE = 0.2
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


class Calls(NamedTuple):
    """Calls of one method of an engine."""

    method: str
    arguments: Iterable[tuple[Any, ...]]
    #: How many they are, and about how many events each takes.
    size: int
    events: float


class Workers(ABC):
    def __init__(self, engine: Engine, watcher: Watcher) -> None:
        self.engine, self.watcher = engine, watcher

    def __enter__(self) -> Self:
        return self

    @abstractmethod
    def __exit__(self, *_: object) -> None:
        """Stop whatever is still being worked on."""

    @abstractmethod
    def map(self, calls: Calls) -> Iterator[Any]:
        """What they return, in their order. Only a few results are held at a time."""

    def call(self, method: str, *arguments: Any) -> Any:
        [result] = self.map(Calls(method, [arguments], 1, 0))
        return result


class Threads(Workers):
    """Even one thread works apart from the caller's, which so stays free to notice Ctrl-C."""

    def __init__(self, engine: Engine, threads: int, watcher: Watcher) -> None:
        super().__init__(engine, watcher)
        self._threads = threads if engine.parallel else 1
        self._pool = ThreadPoolExecutor(self._threads, thread_name_prefix="simrel")

    def __exit__(self, *_: object) -> None:
        self.engine.interrupt()
        self._pool.shutdown(wait=False, cancel_futures=True)

    def map(self, calls: Calls) -> Iterator[Any]:
        pending: deque[Future[Any]] = deque()
        for arguments in calls.arguments:
            pending.append(self._pool.submit(getattr(self.engine, calls.method), *arguments))
            if len(pending) > 2 * self._threads:
                yield _result(pending.popleft())
        while pending:
            yield _result(pending.popleft())


def _result(future: Future[Any]) -> Any:
    while not future.done():
        wait([future], PATIENCE)
    return future.result()
