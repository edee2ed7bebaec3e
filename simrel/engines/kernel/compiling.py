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

from simrel.engines.kernel.linking import PieceCompiler, WholeCompiler

F = TypeVar("F", bound=Callable[..., Any])

_COMMON = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_OF_PIECE = _COMMON | {"no_cpython_wrapper": True, "pipeline_class": PieceCompiler}
_OPTIONS = _COMMON | {"pipeline_class": WholeCompiler}
_PACKAGE = Path(__file__).parents[2]
# Besides the kernel's own files, those whose constants are compiled in.
_CONSTANTS = [
    *("engines/interface.py", "engines/streams.py"),
    *("laws/tabulation.py", "laws/wear.py", "model/plant.py"),
]


def compiled(function: F) -> F:
    """For functions that only compiled code calls. They avoid `:=`, which numba cannot type."""
    return cast(F, numba.njit(function, forceinline=False, **_OF_PIECE))


def inlined(function: F) -> F:
    """Like `compiled`, for those that most events pass through."""
    return cast(F, numba.njit(function, forceinline=True, **_OF_PIECE))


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
        #: numba's wrapper, which owns the machine code, and the code itself.
        self._dispatcher: Any = None
        self._code: Any = function if numba.config.DISABLE_JIT else None
        self._lock = threading.Lock()

    def ready(self, arguments: tuple[Any, ...], on_compile: Callable[[bool], None]) -> Self:
        """Load or compile it. `on_compile` is told beforehand whether the result will be kept."""
        with self._lock:
            if self._code is None:
                signature = tuple(map(numba.typeof, arguments))
                try:
                    self._code = self._cached(signature, on_compile)
                except (RuntimeError, OSError):
                    # No folder can be written, or the disk is full.
                    self._dispatcher = numba.njit(self._function, **_OPTIONS)
                    self._code = self._compile(signature, lambda: on_compile(False))
        return self

    def __call__(self, *arguments: Any) -> None:
        """The arguments' types are not checked: they must be those that `ready` first saw."""
        self._code(*arguments)

    def _cached(self, signature: Any, on_compile: Callable[[bool], None]) -> Any:
        self._dispatcher = numba.njit(self._function, cache=True, **_OPTIONS)
        with contextlib.suppress(EOFError, pickle.UnpicklingError):
            return self._compile(signature, lambda: on_compile(True))
        # The cache's files are damaged. This empties its index.
        self._dispatcher.recompile()
        return self._compile(signature, lambda: on_compile(True))

    def _compile(self, signature: Any, notify: Callable[[], None]) -> Any:
        with event.install_listener("numba:compile", _CompileListener(self._dispatcher, notify)):
            return self._dispatcher.compile(signature)


class _CompileListener(event.Listener):  # type: ignore[misc]
    def __init__(self, dispatcher: Any, notify: Callable[[], None]) -> None:
        self._dispatcher = dispatcher
        self._notify = notify

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"] is self._dispatcher:
            self._notify()

    def on_end(self, _: Any) -> None:
        pass
