"""What runs on a cluster's workers."""

import pickle
import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, Protocol

LOST = "--cluster: the scheduler no longer answers; check it, and run again"
_MOST_ENGINES = 4


class Interruptible(Protocol):
    """An engine, or what runs whole plants."""

    def interrupt(self) -> None: ...


_engines: OrderedDict[str, Interruptible] = OrderedDict()
_lock = threading.Lock()


def _portable() -> tuple[Callable[[], str], Callable[..., Any]]:
    """Inner functions are pickled by value, so they run where simrel differs or is missing."""

    def identify() -> str:
        import hashlib
        import importlib
        import pathlib

        try:
            package = importlib.import_module("simrel")
        except ImportError:
            return "no simrel"
        # Two checkouts of one version may still differ. No other layer runs remotely.
        if not hasattr(package, "_build"):
            folder = pathlib.Path(package.__path__[0])
            layers = ("laws", "model", "engines", "estimation")
            files = sorted(file for each in layers for file in (folder / each).rglob("*.py"))
            lines = (line for file in files for line in file.read_bytes().splitlines())
            vars(package)["_build"] = hashlib.sha256(b"\n".join(lines)).hexdigest()[:8]
        return f"simrel {package.__version__} (build {package._build})"

    def serve(wanted: str, *task: Any) -> Any:
        """A worker that joined after the others were checked may return its identity instead."""
        if (found := identify()) != wanted:
            return found
        from simrel.estimation.cluster.remote import run_batch

        return run_batch(*task)

    return identify, serve


identify, serve = _portable()


def run_batch(key: str, make: bytes, method: str, batch: bytes) -> list[Any]:
    with _lock:
        if key not in _engines:
            _engines[key] = pickle.loads(make)()
        _engines.move_to_end(key)
        engine = _engines[key]
        if len(_engines) > _MOST_ENGINES:
            _engines.popitem(last=False)
    return [getattr(engine, method)(*arguments) for arguments in pickle.loads(batch)]


def abandon(key: str) -> None:
    if engine := _engines.get(key):
        engine.interrupt()
