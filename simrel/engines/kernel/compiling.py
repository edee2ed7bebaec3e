"""How the kernel is compiled, and kept on disk between runs."""

import contextlib
import hashlib
import pickle
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self, TypeVar, cast

import numba
from numba.core import event

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_PACKAGE = Path(__file__).parents[2]
# Besides the kernel's own files, those whose constants are compiled in.
_CONSTANTS = ["engines/interface.py", "engines/streams.py", "laws/tabulation.py", "model/plant.py"]


def compiled(function: F) -> F:
    """For functions that only compiled code calls. They avoid `:=`, which numba cannot type."""
    return cast(F, numba.njit(function, no_cpython_wrapper=True, forceinline=False, **_OPTIONS))


def inlined(function: F) -> F:
    """Like `compiled`, for those that most events pass through."""
    return cast(F, numba.njit(function, no_cpython_wrapper=True, forceinline=True, **_OPTIONS))


def spliced(function: F) -> F:
    """For functions that return a `Sim`, which numba cannot pass back from a call."""
    return cast(F, numba.njit(function, inline="always", **_OPTIONS))


def source_hash() -> str:
    files = [*sorted(Path(__file__).parent.glob("*.py")), *(_PACKAGE / at for at in _CONSTANTS)]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:16]


class Entry:
    """A compiled function that Python calls. It is cached on disk wherever that is possible."""

    def __init__(self, function: Callable[..., None]) -> None:
        # numba's cache sees changes to this function's file alone, and would keep stale machine
        # code after an edit or an upgrade elsewhere. It names its files after the function.
        function.__qualname__ += f"_{source_hash()}"
        self._function = function
        self._code: Any = None
        self._lock = threading.Lock()

    def ready(self, arguments: tuple[Any, ...], on_compile: Callable[[bool], None]) -> Self:
        """Load or compile it. `on_compile` is told beforehand whether the result will be kept."""
        with self._lock:
            if numba.config.DISABLE_JIT:
                self._code = self._function
            if self._code is None:
                signature = tuple(map(numba.typeof, arguments))
                self._code = self._cached(signature, on_compile) or self._build(
                    signature, on_compile, cache=False
                )
        return self

    def __call__(self, *arguments: Any) -> None:
        self._code(*arguments)

    def _cached(self, signature: Any, on_compile: Callable[[bool], None]) -> Any:
        # No folder can be written, the disk is full, or the cache's files are damaged.
        with contextlib.suppress(RuntimeError, OSError, EOFError, pickle.UnpicklingError):
            return self._build(signature, on_compile, cache=True)
        return None

    def _build(self, signature: Any, on_compile: Callable[[bool], None], cache: bool) -> Any:
        dispatcher = numba.njit(self._function, cache=cache, **_OPTIONS)
        self.dispatcher = dispatcher  # It owns the machine code.
        listener = _CompileListener(dispatcher, lambda: on_compile(cache))
        with event.install_listener("numba:compile", listener):
            # Calling the machine code directly saves finding the arguments' types each time.
            return dispatcher.compile(signature)


class _CompileListener(event.Listener):  # type: ignore[misc]
    def __init__(self, dispatcher: Any, notify: Callable[[], None]) -> None:
        self._dispatcher = dispatcher
        self._notify = notify

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"] is self._dispatcher:
            self._notify()

    def on_end(self, _: Any) -> None:
        pass
