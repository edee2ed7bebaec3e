"""The cache of machine code, tried with a small function in a copy of the package."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import simrel

PROBE = """
import numpy
from simrel.engines.kernel.jit.compiling import EntryPoint
from simrel.engines.kernel.probe_constant import ANSWER

def fill(cell):
    cell[0] = ANSWER

cell = numpy.zeros(1, int)
EntryPoint(fill).ready((cell,), lambda kept: print("kept" if kept else "not-kept"))(cell)
print(cell[0])
"""


@pytest.fixture
def kernel(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__")
    copy = shutil.copytree(Path(simrel.__file__).parent, tmp_path / "simrel", ignore=ignored)
    folder = copy / "engines" / "kernel"
    (folder / "probe.py").write_text(PROBE)
    (folder / "probe_constant.py").write_text("ANSWER = 1")
    return folder


def probe(kernel, **environment):
    inherited = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-B", "-c", "import simrel.engines.kernel.probe"]
    options = {"cwd": kernel.parents[2], "env": inherited | environment, "text": True}
    return subprocess.check_output(command, **options).split()


def test_code_is_kept_until_any_file_of_the_kernel_changes(kernel):
    assert probe(kernel) == ["kept", "1"]
    assert probe(kernel) == ["1"]
    (kernel / "probe_constant.py").write_text("ANSWER = 2")
    assert probe(kernel) == ["kept", "2"]
    for folder in ("equipment", "jit", "layout", "schedule", "tallies", "work"):
        (kernel / folder / "__init__.py").write_text("")
        assert probe(kernel) == ["kept", "2"]


@pytest.mark.parametrize("ending", ["nbc", "nbi"])
def test_a_damaged_cache_is_replaced(kernel, ending):
    probe(kernel)
    [file] = kernel.glob(f"__pycache__/*.{ending}")
    file.write_bytes(file.read_bytes()[:100])
    assert probe(kernel) == ["kept", "1"]
    assert probe(kernel) == ["1"]


def test_it_runs_where_no_cache_can_be_written(kernel):
    # A file where a folder should be stops even an administrator.
    blocked = kernel / "__pycache__"
    blocked.touch()
    homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"], str(blocked))
    assert probe(kernel, **homes) == ["not-kept", "1"]
