"""From what `--cluster` says to a client whose workers are fit for the run."""

import contextlib
import importlib.util
import logging
import re
import sys
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from simrel.errors import ScenarioError, listed, shown
from simrel.estimation.cluster.remote import LOST, identify
from simrel.estimation.settings import Settings

LOCAL = "local"
#: Seconds to wait for a scheduler to answer, for its first worker, and to take leave of it.
_ANSWER_WITHIN, _WORKER_WITHIN, _CLOSE_WITHIN = 5, 10, 0.5
_ADDRESS = re.compile(r"(tcp://|tls://)?([\w.-]+|\[[\da-fA-F:]+\]):(\d{1,5})")
_FORM = f"give its address with the port, as in tcp://HOST:8786, or write `{LOCAL}`"


@contextlib.contextmanager
def connected(settings: Settings) -> Iterator[Settings]:
    """The same settings, in which any `cluster` is a client. What is opened here is closed."""
    if (client := settings.cluster) is None:
        yield settings
        return
    if importlib.util.find_spec("distributed") is None:
        install = f'{sys.executable} -m pip install "dask[distributed]"'
        raise ScenarioError(f"--cluster needs Dask, which is the `cluster` extra; run: {install}")
    from simrel.estimation.cluster.local import local_cluster

    with contextlib.ExitStack() as stack:
        if isinstance(client, str):
            stack.enter_context(_without_dask_messages())
            if client.lower() == LOCAL:
                client = stack.enter_context(local_cluster(settings))
            client = stack.enter_context(_client(client.rstrip("/")))
        _check(client)
        yield replace(settings, cluster=client)


@contextlib.contextmanager
def _without_dask_messages() -> Iterator[None]:
    """Dask logs tracebacks of errors that simrel reports itself, or recovers from."""
    handlers = {handler: handler.level for handler in logging.getLogger("distributed").handlers}
    for handler in handlers:
        handler.setLevel(logging.CRITICAL + 1)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="distributed")
            yield
    finally:
        for handler, level in handlers.items():
            handler.setLevel(level)


@contextlib.contextmanager
def _client(address: str) -> Iterator[Any]:
    from distributed import Client
    from distributed.security import Security

    if not (match := _ADDRESS.fullmatch(address)) or not 0 < int(match[3]) < 2**16:
        raise ScenarioError(f"--cluster: {shown(address)} is not a Dask scheduler; {_FORM}")
    if match[1] == "tls://" and not Security().tls_ca_file:
        remedy = "name the certificates under `distributed.comm.tls` in Dask's configuration"
        raise ScenarioError(f"--cluster: TLS is not set up; {remedy}, or pass a Client in Python")
    try:
        client = Client(address, timeout=_ANSWER_WITHIN, set_as_default=False)
    except OSError:
        raise ScenarioError(
            f"--cluster: no Dask scheduler answers at {address}; check that it is running, {_FORM}"
        ) from None
    try:
        yield client
    finally:
        with contextlib.suppress(OSError):
            client.close(timeout=_CLOSE_WITHIN)


def _check(client: Any) -> None:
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
    if differing := [f"{worker} has {found}" for worker, found in theirs.items() if found != ours]:
        raise ScenarioError(
            f"--cluster: this is {ours}, but {listed(differing, most=3)}; install the same simrel "
            "on every worker, and restart them"
        )
