"""A damaged cache, and a numba that cannot compile the kernel. Small functions stand for it."""

import errno
import re
import sys
import tomllib
from pathlib import Path

import numba
import numpy as np
import pytest
from llvmlite import binding
from numba.core import caching
from numba.extending import intrinsic
from typer.testing import CliRunner

import simrel
from simrel.cli import app
from simrel.engines import numba_versions
from simrel.engines.kernel.jit import pipelines
from simrel.engines.kernel.jit.compiling import EntryPoint, compiled
from simrel.engines.numba_versions import EngineUnavailableError

REMEDY = r"numba 0\.\d+ to 0\.\d+.*pip install.*--engine simpy"
MARK = 0x1234_5678_9ABC_DEF0


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


def notices_of_a_run():
    """Each call makes the function anew, as another process would."""

    def fill(cell):
        cell[0] = MARK

    cell, notices = np.zeros(1, np.int64), []
    EntryPoint(fill).ready((cell,), notices.append)(cell)
    assert cell[0] == MARK
    return notices


def failing(error):
    def fail(*_, **__):
        raise error

    return fail


def replace_by_a_folder(file):
    file.unlink()
    (file / "inside").mkdir(parents=True)


def flip_a_bit(file):
    content = bytearray(file.read_bytes())
    # In the machine code this is the constant, so the code would load and give a wrong number.
    at = content.index(MARK.to_bytes(8, sys.byteorder)) if file.suffix == ".nbc" else 40
    content[at] ^= 1
    file.write_bytes(content)


DAMAGES = {
    "empty": lambda file: file.write_bytes(b""),
    "cut short": lambda file: file.write_bytes(file.read_bytes()[:-9]),
    "garbage": lambda file: file.write_bytes(b"cnowhere\nnothing\n."),
    "a flipped bit": flip_a_bit,
    "a folder": replace_by_a_folder,
    "gone": Path.unlink,
}


@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize("ending", ["nbi", "nbc", "nbc.sum"])
def test_a_damaged_cache_is_rebuilt(cache, ending, damage):
    assert notices_of_a_run() == [True]
    [file] = cache.rglob(f"*.{ending}")
    DAMAGES[damage](file)
    assert notices_of_a_run() == [True]
    assert notices_of_a_run() == []


def test_an_intact_cache_that_numba_cannot_load_is_rebuilt(monkeypatch):
    notices_of_a_run()
    monkeypatch.setattr(caching.CompileResultCacheImpl, "rebuild", failing(TypeError()))
    assert notices_of_a_run() == [True]


def test_a_full_disk_costs_only_the_cache(monkeypatch):
    full = failing(OSError(errno.ENOSPC, "No space left on device"))
    monkeypatch.setattr(caching.IndexDataCacheFile, "_save_data", full)
    assert notices_of_a_run() == [True, False]


def refusal(function):
    entry, notices = EntryPoint(function), []
    for _ in range(2):
        with pytest.raises(EngineUnavailableError, match=REMEDY) as caught:
            entry.ready((np.zeros(1),), notices.append)
    assert False not in notices, "the cache is not to blame"
    assert len(notices) <= 1, "it is tried once"
    assert "\n" not in str(caught.value)
    return str(caught.value)


def test_a_failure_in_typing_names_the_versions_that_work():
    def fill(cell):
        cell[0] = cell.nothing

    assert "Unknown attribute 'nothing'" in refusal(fill)


@pytest.mark.parametrize("kind", [RuntimeError, OSError, NotImplementedError])
def test_a_failure_in_lowering_is_not_blamed_on_the_cache(kind):
    @intrinsic
    def broken(_):
        return numba.float64(), failing(kind("changed inside"))

    def fill(cell):
        cell[0] = broken()

    assert "changed inside" in refusal(fill)


def test_nor_is_a_failure_before_compiling_begins(monkeypatch):
    broken = failing(RuntimeError("changed inside"))
    monkeypatch.setattr(numba.core.dispatcher.Dispatcher, "compile", broken)
    assert "changed inside" in refusal(lambda cell: None)


def test_a_module_that_would_make_llvm_abort_is_refused(monkeypatch):
    # An attribute that no function may have, as llvmlite 0.47 made one that no result may.
    add = binding.ValueRef.add_function_attribute
    monkeypatch.setattr(binding.ValueRef, "add_function_attribute", lambda f, _: add(f, "nonnull"))

    def simrel_piece(number):
        return number + 1

    piece = compiled(simrel_piece)

    def fill(cell):
        cell[0] = piece(cell[0])

    assert "nonnull" in refusal(fill)


def test_an_old_numba_is_not_tried(monkeypatch):
    monkeypatch.setattr(numba, "__version__", "0.65.1")
    monkeypatch.setattr(pipelines.ProgramCompiler, "define_pipelines", failing(SystemExit()))
    assert "numba 0.65.1 is too old" in refusal(lambda cell: None)


def test_the_oldest_numba_is_the_one_that_the_package_asks_for():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))
    assert "numba>={}.{}".format(*numba_versions.OLDEST) in project["project"]["dependencies"]


def test_without_the_kernel_a_run_is_refused_and_the_remedy_gives_a_whole_report(
    tmp_path, monkeypatch
):
    monkeypatch.setitem(sys.modules, "simrel.engines.kernel.engine", None)
    refused = CliRunner().invoke(app, ["run", "two-pumps"])
    assert refused.exit_code == 2
    assert re.search(REMEDY, refused.stderr)

    monkeypatch.setattr("simrel.studies.curves._EVENTS_IN_SIMPY", 2000)
    line = ["run", "two-pumps", "--engine", "simpy", "--max-events", "2000", "--horizon", "1000"]
    assert CliRunner().invoke(app, [*line, "-o", str(tmp_path / "out.html")]).exit_code == 0
    page = (tmp_path / "out.html").read_text("utf-8")
    assert "pump#2" in page
    # From so few events these have too little to see for a report.
    result = simrel.simulate("two-pumps", engine="simpy", max_events=2000, horizon=1000)
    assert len(result.plot("availability", "reliability", "timeline").axes) == 3
