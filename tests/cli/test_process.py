"""The command as a process of its own: imports, terminals, signals and pipes."""

import json
import os
import signal
import subprocess
import sys

import pytest

SIMREL = [sys.executable, "-m", "simrel"]
ENDLESS = ["run", "butteroil", "--precision", "1e-6", "--max-events", "1e13", "--format", "json"]

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and pseudo-terminals")


def read_until(descriptor, marker):
    seen = b""
    while marker not in seen:
        chunk = os.read(descriptor, 4096)
        assert chunk, seen
        seen += chunk
    return seen


def loaded_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "simrel", *arguments]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    return {line.split("|")[-1].strip() for line in report.splitlines()}


def test_help_loads_none_of_the_heavy_libraries():
    heavy = {"numba", "scipy", "pandas"}
    assert not heavy & loaded_by("--help")
    assert not heavy & loaded_by("run", "--help")
    assert heavy & loaded_by("run", "butteroil") == {"numba", "scipy"}


@posix
def test_a_terminal_gets_a_bar_and_ctrl_c_prints_the_estimates_so_far(tmp_path):
    terminal, attached = os.openpty()
    with subprocess.Popen(
        [*SIMREL, *ENDLESS, "-o", tmp_path / "out.json"],
        stdout=subprocess.PIPE,
        stderr=attached,
        env=os.environ | {"TERM": "xterm"},
    ) as process:
        os.close(attached)
        try:
            assert b"Long run" in read_until(terminal, b"0:00:04")
            process.send_signal(signal.SIGINT)
            document = json.loads(process.communicate(timeout=30)[0])
        finally:
            process.kill()
    os.close(terminal)
    assert process.returncode == 130
    assert document["estimates"][0]["value"] == pytest.approx(0.92, abs=0.02)
    assert "interrupted" in document["warnings"][0]
    assert not list(tmp_path.iterdir())


@posix
def test_the_first_run_says_that_it_compiles_and_can_be_interrupted(tmp_path):
    with subprocess.Popen(
        [*SIMREL, *ENDLESS],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)},
    ) as process:
        try:
            read_until(process.stderr.fileno(), b"Compiling")
            process.send_signal(signal.SIGINT)
            _, rest = process.communicate(timeout=30)
        finally:
            process.kill()
    assert process.returncode == 130
    assert b"Traceback" not in rest
    assert not list(tmp_path.rglob("*.nbc"))


def test_a_closed_pipe_is_no_error():
    command = [*SIMREL, "trace", "cooking-oil", "--horizon", "1e5"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 0
