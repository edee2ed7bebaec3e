"""Sending calls to a cluster, in batches large enough to repay the sending."""

import contextlib
import itertools
import threading
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from functools import partial
from typing import Any

import cloudpickle
from distributed import KilledWorker

from simrel.engines.choosing import engine_named
from simrel.engines.interface import Engine
from simrel.errors import ScenarioError
from simrel.estimation.cluster import remote
from simrel.estimation.settings import Settings
from simrel.estimation.workers import POLL_SECONDS, Calls, ProgressListener, Threads, Workers

#: A batch has at most about this share of an engine's default budget, which takes some seconds.
#: It has at least the smaller share, as a shorter one takes less than sending it.
_LARGEST, _SMALLEST = 1 / 5, 1 / 200
#: In seconds: how often the cluster is checked, and how long it may be silent or have no worker.
_CHECK_EVERY, _MOST_SILENCE, _MOST_WITHOUT_WORKERS = 2, 30, 60


class ClusterWorkers(Workers):
    def __init__(self, engine: Engine, settings: Settings, listener: ProgressListener) -> None:
        super().__init__(engine, listener)
        make = partial(engine_named, settings.engine, engine.plant, settings.seed, settings.times)
        self._batches = Batches(settings.cluster, make)
        self._address, self._has_begun = settings.cluster.scheduler.address, False

    def __exit__(self, *_: object) -> None:
        self._batches.close()

    def map(self, calls: Calls) -> Iterator[Any]:
        if not self._has_begun:
            self._has_begun = True
            self._compile_for_local_workers()
        per_budget = self.engine.default_events / max(1, calls.events)

        def size(threads: int) -> float:
            shared_out = max(calls.size / (2 * threads), _SMALLEST * per_budget)
            return min(shared_out, _LARGEST * per_budget)

        return self._batches.map(calls.method, calls.arguments, size)

    def _compile_for_local_workers(self) -> None:
        """They then load the plant's build from the cache, instead of each compiling it."""
        if "//127.0.0.1:" in self._address:
            with Threads(self.engine, 1, self.listener) as threads:
                threads.call("follow", 0, [0])


class Batches:
    """Calls of the methods of one object, which each worker makes for itself.

    Results depend only on the calls, so Dask may repeat those of a worker that it loses.
    """

    def __init__(self, client: Any, make: Callable[[], remote.Interruptible]) -> None:
        self._client, self._make, self._key = client, make, uuid.uuid4().hex
        self._make_future: Any = None
        self._pending: deque[Any] = deque()

    def close(self) -> None:
        if self._pending:
            # Dask drops the batches that nobody holds. Those under way must be told to stop.
            self._pending.clear()
            thread = threading.Thread(target=self._abandon, daemon=True)
            thread.start()
            thread.join(2 * POLL_SECONDS)

    def _abandon(self) -> None:
        with contextlib.suppress(Exception):
            self._client.run(remote.abandon, self._key, on_error="ignore")

    def map(
        self, method: str, calls: Iterable[tuple[Any, ...]], size: Callable[[int], float]
    ) -> Iterator[Any]:
        """The results in order. `size` gives the calls in a batch, for the cluster's threads."""
        try:
            yield from self._map(method, iter(calls), size)
        except KilledWorker:
            cause = "one piece of work was lost with several workers in turn"
            raise ScenarioError(f"--cluster: {cause}; see their logs and memory limits") from None
        except (OSError, CancelledError):
            raise ScenarioError(remote.LOST) from None

    def _map(
        self, method: str, calls: Iterator[tuple[Any, ...]], size: Callable[[int], float]
    ) -> Iterator[Any]:
        client, threads = self._client, max(1, self._thread_count())
        if self._make_future is None:
            # As a task, the plant is sent to each worker once, and survives the loss of a worker.
            self._make_future = client.submit(
                bytes, cloudpickle.dumps(self._make), key=f"simrel-{self._key}"
            )
        self._pending = deque()
        while batch := list(itertools.islice(calls, max(1, int(size(threads))))):
            task = remote.identify(), self._key, self._make_future, method, cloudpickle.dumps(batch)
            self._pending.append(client.submit(remote.serve, *task, pure=False))
            if len(self._pending) > 3 * threads:
                yield from self._next_results()
        while self._pending:
            yield from self._next_results()

    def _thread_count(self) -> int:
        if self._client.status != "running":
            raise ScenarioError(remote.LOST)
        return int(sum(self._client.nthreads(callback_timeout=_MOST_SILENCE).values()))

    def _next_results(self) -> list[Any]:
        future = self._pending[0]
        checked = had_workers = time.monotonic()
        while not future.done():
            with contextlib.suppress(TimeoutError):
                future.exception(timeout=POLL_SECONDS)
            if not future.done() and (now := time.monotonic()) > checked + _CHECK_EVERY:
                checked, had_workers = now, now if self._thread_count() else had_workers
                if now > had_workers + _MOST_WITHOUT_WORKERS:
                    raise ScenarioError(
                        "--cluster: every worker has gone; start some, and run again"
                    )
        results: list[Any] | str = future.result()
        self._pending.popleft()
        if isinstance(results, str):
            raise ScenarioError(
                f"--cluster: this is {remote.identify()}, but a worker that has joined has "
                f"{results}; install the same simrel on every worker"
            )
        return results
