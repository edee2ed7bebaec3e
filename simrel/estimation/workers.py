"""Workers that call an engine, and the listener that is told of a run's progress."""

import itertools
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, NamedTuple, Self

from simrel.engines.interface import Engine

#: On Windows only a wait with a time limit lets Ctrl-C through.
POLL_SECONDS = 0.2
#: Is reported as the `part` in progress while plants are solved exactly.
SOLVING = "solving"
#: And this while many small runs go on side by side.
PLANTS = "plants"
#: Handing work to a thread takes as long as some thousand events, so short calls go in batches.
_EVENTS_PER_BATCH = 100_000


class ProgressListener:
    """Is told of a run's progress. This base class ignores it."""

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
    """Carries out calls of one engine, in threads or on a cluster."""

    _threads = 1

    def __init__(self, engine: Engine, listener: ProgressListener) -> None:
        self.engine, self.listener = engine, listener

    def __enter__(self) -> Self:
        return self

    @abstractmethod
    def __exit__(self, *_: object) -> None:
        """Stop whatever is still being worked on."""

    @abstractmethod
    def map(self, calls: Calls) -> Iterator[Any]:
        """The results of the calls, in order. Only a few results are held at a time."""

    def call(self, method: str, *arguments: Any) -> Any:
        [result] = self.map(Calls(method, [arguments], 1, 0))
        return result

    def batch_size(self, count: int, events: float) -> int:
        """Of so many pieces of work with about those events each, how many are best done in one."""
        if not (self.engine.parallel and events):
            return 1
        return max(1, int(min(_EVENTS_PER_BATCH / events, count / self._threads)))


class Threads(Workers):
    """Even a single thread is not the caller's, so that the caller can notice Ctrl-C."""

    def __init__(self, engine: Engine, threads: int, listener: ProgressListener) -> None:
        super().__init__(engine, listener)
        self._threads = threads if engine.parallel else 1
        self._pool = ThreadPoolExecutor(self._threads, thread_name_prefix="simrel")

    def __exit__(self, *_: object) -> None:
        self.engine.interrupt()
        self._pool.shutdown(wait=False, cancel_futures=True)

    def map(self, calls: Calls) -> Iterator[Any]:
        method = getattr(self.engine, calls.method)
        size, arguments = self.batch_size(calls.size, calls.events), iter(calls.arguments)
        batches = zip(iter(lambda: list(itertools.islice(arguments, size)), []))
        results = in_order(
            self._pool, lambda batch: [method(*each) for each in batch], batches, 2 * self._threads
        )
        return itertools.chain.from_iterable(results)


class OwnThread(Workers):
    """The caller does the work, being itself one of many that have a plant each."""

    def __exit__(self, *_: object) -> None:
        pass

    def map(self, calls: Calls) -> Iterator[Any]:
        return itertools.starmap(getattr(self.engine, calls.method), calls.arguments)


def in_order(
    pool: ThreadPoolExecutor,
    function: Callable[..., Any],
    calls: Iterable[tuple[Any, ...]],
    ahead: int,
) -> Iterator[Any]:
    """The results of the calls, with no more than so many begun `ahead` of the next result."""
    pending: deque[Future[Any]] = deque()
    for arguments in calls:
        pending.append(pool.submit(function, *arguments))
        if len(pending) > ahead:
            yield _result(pending.popleft())
    while pending:
        yield _result(pending.popleft())


def _result(future: Future[Any]) -> Any:
    while not future.done():
        wait([future], POLL_SECONDS)
    return future.result()
