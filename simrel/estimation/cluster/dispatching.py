"""Sending an engine's calls to a cluster, in batches that are worth the trip."""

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
from simrel.estimation.workers import PATIENCE, Calls, Watcher, Workers

#: A batch has at most about this share of an engine's default budget, which takes some seconds.
#: It has at least the smaller share, as a shorter one takes less than sending it.
_LARGEST, _SMALLEST = 1 / 5, 1 / 200
#: Seconds between looks at the cluster, that it may not answer, and that it may have no worker.
_LOOK_EVERY, _SILENT_FOR, _DESERTED_FOR = 2, 30, 60


class ClusterWorkers(Workers):
    """Results depend only on the calls, so Dask may repeat those of a worker that it loses."""

    def __init__(self, engine: Engine, settings: Settings, watcher: Watcher) -> None:
        super().__init__(engine, watcher)
        self._client, self._key = settings.cluster, uuid.uuid4().hex
        self._order = settings.engine, engine.plant, settings.seed, settings.times
        self._recipe: Any = None
        self._pending: deque[Any] = deque()

    def __exit__(self, *_: object) -> None:
        if self._pending:
            # Dask drops the batches that nobody holds. Those under way must be told to stop.
            self._pending.clear()
            telling = threading.Thread(target=self._abandon, daemon=True)
            telling.start()
            telling.join(2 * PATIENCE)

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
        client, slots = self._client, max(1, self._slots())
        if self._recipe is None:
            # As a task, it reaches each worker once, and is not lost with any.
            self._recipe = client.submit(
                bytes, cloudpickle.dumps(self._order), key=f"simrel-{self._key}"
            )
        per_budget = self.engine.default_events / max(1, calls.events)
        size = min(max(calls.size / (2 * slots), _SMALLEST * per_budget), _LARGEST * per_budget)
        arguments, self._pending = iter(calls.arguments), deque()
        while batch := list(itertools.islice(arguments, max(1, int(size)))):
            order = remote.identify(), self._key, self._recipe, calls.method, pickle.dumps(batch)
            self._pending.append(client.submit(remote.serve, *order, pure=False))
            if len(self._pending) > 3 * slots:
                yield from self._next_results()
        while self._pending:
            yield from self._next_results()

    def _slots(self) -> int:
        if self._client.status != "running":
            raise ScenarioError(remote.LOST)
        return int(sum(self._client.nthreads(callback_timeout=_SILENT_FOR).values()))

    def _next_results(self) -> list[Any]:
        future = self._pending[0]
        looked = manned = time.monotonic()
        while not future.done():
            with contextlib.suppress(TimeoutError):
                future.exception(timeout=PATIENCE)
            if not future.done() and (now := time.monotonic()) > looked + _LOOK_EVERY:
                looked, manned = now, now if self._slots() else manned
                if now > manned + _DESERTED_FOR:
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
