"""From what `--cluster` says to a client whose workers are fit for the run."""

import contextlib
import importlib.util
import logging
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from simrel.engines.choosing import engine_named
from simrel.errors import ScenarioError, listed, shown
from simrel.estimation.settings import Settings
from simrel.estimation.workers import Threads, Watcher
from simrel.model.building import build_plant
from simrel.scenario.loading import load

LOCAL = "local"
#: Seconds to wait for a scheduler to answer, and for its first worker.
_ANSWER_WITHIN, _WORKER_WITHIN = 5, 10
_ANY_LOOPBACK_PORT = "127.0.0.1:0"


@contextlib.contextmanager
def connected(settings: Settings, watcher: Watcher) -> Iterator[Settings]:
    """The same settings, in which any `cluster` is a client. What is opened here is closed."""
    if settings.cluster is None:
        yield settings
        return
    if importlib.util.find_spec("distributed") is None:
        remedy = 'install simrel with its `cluster` extra: pip install ".[cluster]" in its folder'
        raise ScenarioError(f"--cluster needs Dask; {remedy}")
    with contextlib.ExitStack() as stack:
        client = settings.cluster
        if isinstance(client, str):
            stack.enter_context(_without_dask_messages())
            address = stack.enter_context(_local(settings, watcher)) if client == LOCAL else client
            client = stack.enter_context(_client(address))
        _check(client)
        yield replace(settings, cluster=client)


@contextlib.contextmanager
def _without_dask_messages() -> Iterator[None]:
    """They are tracebacks of what simrel reports itself, or gets over."""
    import distributed

    logger = logging.getLogger(distributed.__name__)
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module=distributed.__name__)
            yield
    finally:
        logger.setLevel(level)


def _local(settings: Settings, watcher: Watcher) -> Any:
    from distributed import LocalCluster

    # The workers then load the compiled kernel, instead of each compiling it.
    engine = engine_named(settings.engine, build_plant(load("two-pumps")), 0, (), watcher.compiling)
    with Threads(engine, 1, watcher) as threads:
        threads.call("follow", 0, [1])
    return LocalCluster(
        host="127.0.0.1",
        n_workers=settings.thread_count,
        threads_per_worker=1,
        memory_limit=0,
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": _ANY_LOOPBACK_PORT},
        silence_logs=logging.CRITICAL,
    )


def _client(address: Any) -> Any:
    from distributed import Client

    try:
        return Client(address, timeout=_ANSWER_WITHIN, set_as_default=False)
    except (OSError, ValueError, AssertionError):
        raise ScenarioError(
            f"--cluster: no Dask scheduler answers at {shown(address)}; check that it is running, "
            f"give its address as in tcp://HOST:8786, or write `{LOCAL}`"
        ) from None


def _check(client: Any) -> None:
    from simrel.estimation.cluster.remote import LOST, identify

    if getattr(client, "status", None) != "running" or getattr(client, "asynchronous", True):
        kind = "`local`, a scheduler's address, or a running `distributed.Client`"
        raise ScenarioError(f"--cluster must be {kind} that is not asynchronous")
    try:
        client.wait_for_workers(1, timeout=_WORKER_WITHIN)
    except TimeoutError:
        remedy = f"start some with `dask worker {client.scheduler.address}`"
        raise ScenarioError(f"--cluster: the scheduler has no workers; {remedy}") from None
    except OSError:
        raise ScenarioError(LOST) from None
    ours, theirs = identify(), client.run(identify, on_error="ignore")
    if unfit := [f"{worker} has {found}" for worker, found in theirs.items() if found != ours]:
        raise ScenarioError(
            f"--cluster: this is {ours}, but {listed(unfit, most=3)}; install the same simrel on "
            "every worker, and restart them"
        )
