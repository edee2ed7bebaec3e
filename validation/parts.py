"""The validation's work, as calls that run side by side and whose results can be kept."""

import hashlib
import multiprocessing
import pickle
import platform
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from importlib import metadata
from pathlib import Path

ROOT = Path(__file__).parents[1]
_SOURCES = ("simrel/**/*", "scenarios/*", "validation/*", "tests/generated*.py", "tests/plants.py")
#: These only present results. The sections judge and word theirs anew in every run.
_PRESENTING = (
    *("simrel/cli/", "simrel/report/", "validation/__main__.py", "validation/test_"),
    *("validation/page.py", "validation/sections.py"),
    *("validation/decision_sections.py", "validation/rare_sections.py"),
)
_LIBRARIES = ("llvmlite", "numba", "numpy", "pandas", "scipy", "simpy")


def code_hash(root=ROOT):
    """Of all that can change a result: sources, data, and the versions of the libraries."""
    versions = [platform.python_version(), *map(metadata.version, _LIBRARIES)]
    found = hashlib.sha256(repr(versions).encode())
    for file in sorted(file for pattern in _SOURCES for file in root.glob(pattern)):
        name = file.relative_to(root).as_posix()
        if file.is_file() and "__pycache__" not in name and not name.startswith(_PRESENTING):
            found.update(name.encode() + hashlib.sha256(file.read_bytes()).digest())
    return found.hexdigest()[:16]


def processes():
    """One for each core."""
    return ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn"))


class Store:
    """Finished parts, in a folder for each state of the code."""

    def __init__(self, folder, root=ROOT):
        self._root, self._hash = root, code_hash(root)
        self.folder = folder / self._hash
        self.folder.mkdir(parents=True, exist_ok=True)

    def get(self, name):
        """None if it is not there, or a lost machine has left only some of it."""
        try:
            return pickle.loads(self._file(name).read_bytes())
        except (FileNotFoundError, EOFError, pickle.UnpicklingError):
            return None

    def put(self, name, part):
        # Modules are imported late, so the part may have run some of the new code.
        if code_hash(self._root) != self._hash:
            raise RuntimeError("The code has changed during the run. Start it again.")
        self._file(name).write_bytes(pickle.dumps(part))

    def _file(self, name):
        return self.folder / f"{hashlib.sha256(name.encode()).hexdigest()[:32]}.pickle"


class Parts:
    """Those of one section. A part is a call, and is known by its function and arguments."""

    def __init__(self, pool, store=None):
        self._pool, self._store = pool, store
        #: Processor time, which includes that of the parts that an earlier run kept.
        self.seconds = 0.0

    def map(self, function, calls, **options):
        """The result for each tuple of arguments."""
        if f"{function.__module__.replace('.', '/')}.py".startswith(_PRESENTING):
            raise ValueError(f"A change in {function.__name__} would not be noticed. Move it.")
        pending = []
        for arguments in calls:
            written = [*map(repr, arguments), *(f"{k}={v!r}" for k, v in options.items())]
            name = f"{function.__module__}.{function.__qualname__}({', '.join(written)})"
            if kept := self._store and self._store.get(name):
                pending.append(lambda kept=kept: kept)
            else:
                task = self._store, name, function, arguments, options
                pending.append(self._pool.submit(_run, *task).result)
        finished = [result() for result in pending]
        self.seconds += sum(seconds for _, seconds in finished)
        return [value for value, _ in finished]

    def call(self, function, *arguments, **options):
        [value] = self.map(function, [arguments], **options)
        return value


def _run(store, name, function, arguments, options):
    start = time.process_time()
    part = function(*arguments, **options), time.process_time() - start
    if store:
        store.put(name, part)
    say(f"{part[1]:7.1f} s  {name.replace('validation.', '')}")
    return part


def say(line):
    """In one piece, as several processes write."""
    sys.stderr.write(f"{line}\n")
    sys.stderr.flush()
