"""Sending an engine's calls to a cluster, in batches large enough to repay the sending."""

import contextlib
import itertools
import pickle
import threading
import time
import uuid
from collections import deque
from collections.abc import Iterator
from concurrent.futures import CancelledError
from typing import Any

import cloudpickle
from distributed import KilledWorker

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
    """Results depend only on the calls, so Dask may repeat those of a worker that it loses."""

    def __init__(self, engine: Engine, settings: Settings, listener: ProgressListener) -> None:
        super().__init__(engine, listener)
        self._client, self._key = settings.cluster, uuid.uuid4().hex
        self._engine_arguments = settings.engine, engine.plant, settings.seed, settings.times
        self._engine_future: Any = None
        self._pending: deque[Any] = deque()

    def __exit__(self, *_: object) -> None:
        if self._pending:
            # Dask drops the batches that nobody holds. Those under way must be told to stop.
            self._pending.clear()
            thread = threading.Thread(target=self._abandon, daemon=True)
            thread.start()
            thread.join(2 * POLL_SECONDS)

    def _abandon(self) -> None:
        with contextlib.suppress(Exception):
            self._client.run(remote.abandon, self._key, on_error="ignore")

    def map(self, calls: Calls) -> Iterator[Any]:
        try:
            yield from self._map(calls)
        except KilledWorker:
            cause = "one piece of work was lost with several workers in turn"
            raise ScenarioError(f"--cluster: {cause}; see their logs and memory limits") from None
        except (OSError, CancelledError):
            raise ScenarioError(remote.LOST) from None

    def _map(self, calls: Calls) -> Iterator[Any]:
        client, threads = self._client, max(1, self._thread_count())
        if self._engine_future is None:
            self._compile_for_local_workers()
            # As a task, the plant is sent to each worker once, and survives the loss of a worker.
            self._engine_future = client.submit(
                bytes, cloudpickle.dumps(self._engine_arguments), key=f"simrel-{self._key}"
            )
        per_budget = self.engine.default_events / max(1, calls.events)
        size = min(max(calls.size / (2 * threads), _SMALLEST * per_budget), _LARGEST * per_budget)
        arguments, self._pending = iter(calls.arguments), deque()
        while batch := list(itertools.islice(arguments, max(1, int(size)))):
            task = (
                remote.identify(),
                self._key,
                self._engine_future,
                calls.method,
                pickle.dumps(batch),
            )
            self._pending.append(client.submit(remote.serve, *task, pure=False))
            if len(self._pending) > 3 * threads:
                yield from self._next_results()
        while self._pending:
            yield from self._next_results()

    def _compile_for_local_workers(self) -> None:
        """They then load the plant's build from the cache, instead of each compiling it."""
        if "//127.0.0.1:" in self._client.scheduler.address:
            with Threads(self.engine, 1, self.listener) as threads:
                threads.call("follow", 0, [0])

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
