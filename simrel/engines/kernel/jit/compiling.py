"""How the kernel is compiled, and kept on disk between runs."""

import contextlib
import gc
import hashlib
import threading
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, Self, TypeVar, cast

import numba
from numba.core import event

from simrel.engines.kernel.jit.cache_files import CacheFiles
from simrel.engines.kernel.jit.pipelines import CalleeCompiler, ProgramCompiler
from simrel.engines.numba_versions import EngineUnavailableError, check_version, failure_explained

F = TypeVar("F", bound=Callable[..., Any])

_COMMON = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_OF_CALLEE = _COMMON | {"no_cpython_wrapper": True, "pipeline_class": CalleeCompiler}
_OPTIONS = _COMMON | {"pipeline_class": ProgramCompiler}
_PACKAGE = Path(__file__).parents[3]
# Besides the kernel's own files, those whose constants are compiled in.
_CONSTANTS = [
    *(
        "engines/forcing.py",
        "engines/interface.py",
        "engines/loss_sampling.py",
        "engines/streams.py",
    ),
    *("laws/tabulation.py", "laws/wear.py"),
    *("model/jobs.py", "model/plant.py", "model/production.py"),
]


def compiled(function: F) -> F:
    """For functions that only compiled code calls. They avoid `:=`, which numba cannot type."""
    return cast(F, numba.njit(function, forceinline=False, **_OF_CALLEE))


def inlined(function: F) -> F:
    """Like `compiled`, for those that most events pass through."""
    return cast(F, numba.njit(function, forceinline=True, **_OF_CALLEE))


@cache
def source_hash() -> str:
    files = [
        *sorted(Path(__file__).parents[1].rglob("*.py")),
        *(_PACKAGE / at for at in _CONSTANTS),
    ]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:16]


class EntryPoint:
    """A compiled function that Python calls. It is cached on disk wherever that is possible."""

    def __init__(self, function: Callable[..., None], build_name: str = "") -> None:
        # numba's cache sees changes to this function's file alone, and would keep stale machine
        # code after an edit or an upgrade elsewhere. It names its files after the function.
        self._name = f"{function.__name__}_{build_name}_{source_hash()}"
        self._function = FunctionType(
            function.__code__, function.__globals__, closure=function.__closure__
        )
        self._function.__qualname__ = self._name
        #: numba's wrapper, which owns the machine code, and the code itself.
        self._dispatcher: Any = None
        self._code: Any = function if numba.config.DISABLE_JIT else None
        #: Kept, so that each thread does not wait to fail in its turn.
        self._failure: EngineUnavailableError | None = None
        self._lock = threading.Lock()

    def ready(self, arguments: tuple[Any, ...], on_compile: Callable[[bool], None]) -> Self:
        """Load or compile it. `on_compile` is told beforehand whether the result will be kept."""
        with self._lock:
            if self._failure:
                raise self._failure
            if self._code is None:
                try:
                    with failure_explained(), _without_garbage_collection():
                        check_version(numba.__version__)
                        self._code = self._machine_code(arguments, on_compile)
                except EngineUnavailableError as failure:
                    self._failure = failure
                    raise
        return self

    def __call__(self, *arguments: Any) -> None:
        """The arguments' types are not checked: they must be those that `ready` first saw."""
        self._code(*arguments)

    def _machine_code(self, arguments: tuple[Any, ...], on_compile: Callable[[bool], None]) -> Any:
        signature = tuple(map(numba.typeof, arguments))
        for afresh in (False, True):
            if not (files := self._open_cache(afresh)):
                break
            listener = _CompileListener(self._function, lambda: on_compile(True))
            try:
                with event.install_listener("numba:compile", listener):
                    code = self._dispatcher.compile(signature)
                if listener.has_started:
                    files.write_checksums()
                return code
            except Exception:
                if self._dispatcher.signatures:
                    # It compiled, but could not be saved: the disk may be full.
                    on_compile(False)
                    return self._dispatcher.compile(signature)
                if listener.has_started:
                    raise
        # There is no cache, or numba cannot even look in an empty one, which no folder would mend.
        self._dispatcher = numba.njit(self._function, **_OPTIONS)
        if not files:
            on_compile(False)
        return self._dispatcher.compile(signature)

    def _open_cache(self, afresh: bool) -> CacheFiles | None:
        """Its files are intact or gone. None if no folder can be written."""
        try:
            self._dispatcher = numba.njit(self._function, cache=True, **_OPTIONS)
            files = CacheFiles(Path(self._dispatcher.stats.cache_path), self._name)
            if afresh or not files.are_intact():
                files.remove()
        except (RuntimeError, OSError):
            return None
        return files


@contextlib.contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Compiling makes many objects that stay, which the collector would search again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class _CompileListener(event.Listener):  # type: ignore[misc]
    """Hears when the cache has nothing for a function, and numba begins to compile it."""

    def __init__(self, function: Callable[..., None], notify: Callable[[], None]) -> None:
        self._function, self._notify = function, notify
        self.has_started = False

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func is self._function:
            self.has_started = True
            self._notify()

    def on_end(self, _: Any) -> None:
        pass
