"""A cluster of processes on this machine, which listens on loopback alone."""

import contextlib
import gc
import logging
import signal
from collections.abc import Iterator
from multiprocessing import resource_tracker
from typing import Any

from distributed import LocalCluster

from simrel.errors import ScenarioError
from simrel.estimation.settings import Settings


@contextlib.contextmanager
def local_cluster(settings: Settings) -> Iterator[str]:
    """Start a cluster, and yield its scheduler's address."""
    with contextlib.ExitStack() as stack:
        # Its semaphores are reported as leaked unless they are collected before the exit.
        stack.callback(gc.collect)
        with _blocking_ctrl_c():
            address = stack.enter_context(_started(settings.thread_count)).scheduler_address
        yield address


def _started(workers: int) -> Any:
    try:
        return LocalCluster(
            host="127.0.0.1",
            n_workers=workers,
            threads_per_worker=1,
            memory_limit=0,
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            silence_logs=logging.CRITICAL,
        )
    except RuntimeError:
        raise ScenarioError(
            "--cluster local: the workers did not start. In a script, make the call under "
            '`if __name__ == "__main__":`'
        ) from None


@contextlib.contextmanager
def _blocking_ctrl_c() -> Iterator[None]:
    """Processes that start meanwhile inherit the block, and are stopped in good order instead."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    # The resource tracker lifts the block when it starts, so it is started first.
    resource_tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
