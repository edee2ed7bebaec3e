"""Standard output and error that are closed, broken, full or in another encoding."""

import errno
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import simrel
from simrel.cli import main
from simrel.report.progress import ProgressDisplay
from simrel.studies.verifying import VerificationRecord

PLANT = """
system.series = ["水泵", "Kühler"]
components."水泵" = { failure.mean = 100, repair.mean = 2 }
components."Kühler" = { failure.mean = 400, repair.mean = 2 }
"""
WRITERS = [
    "run plant.toml --max-events 1e4",
    "solve plant.toml",
    "verify plant.toml --precision 0.1",
    "compare plant.toml --repair exponential --repair fixed --precision 0.1",
    "sweep plant.toml --vary components.水泵.repair.mean=1,2 --exact",
    "rank plant.toml --exact",
    "trace plant.toml",
    "fit lives.csv",
]
OTHERS = ["check plant.toml", "check --schema", "example", "example butteroil", "-h", "--version"]


class Failing(io.StringIO):
    def __init__(self, number, terminal=False):
        super().__init__()
        self.number, self.terminal = number, terminal

    def write(self, text):
        raise OSError(self.number, os.strerror(self.number))

    def isatty(self):
        return self.terminal


def closed():
    stream = io.StringIO()
    stream.close()
    return stream


LOST = {
    "none": lambda: None,
    "closed": closed,
    "broken pipe": lambda: Failing(errno.EPIPE),
    "broken pipe on Windows": lambda: Failing(errno.EINVAL),
    "a terminal that went away": lambda: Failing(errno.EBADF, terminal=True),
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("plant.toml").write_text(PLANT, encoding="utf-8")
    rows = "".join(f"水泵,{hours}\n" for hours in (90, 200, 310, 450, 800))
    Path("lives.csv").write_text(f"asset,time to failure (h)\n{rows}", encoding="utf-8")


def status_of(line, output, messages):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in [
            ("argv", ["simrel", *line.split()]),
            ("stdout", output),
            ("stderr", messages),
        ]:
            patch.setattr(sys, name, value)
        with pytest.raises(SystemExit) as ending:
            main()
    return ending.value.code


@pytest.mark.parametrize("lost", LOST)
def test_lost_streams_cost_no_file_and_change_no_status(lost, monkeypatch):
    def status(line):
        return status_of(line, LOST[lost](), LOST[lost]())

    for number, line in enumerate(WRITERS):
        assert status(f"{line} --format csv -o {number}.json") == 0, line
        assert json.loads(Path(f"{number}.json").read_bytes())["format"] == 1
    assert [status(line) for line in OTHERS] == [0] * len(OTHERS)
    assert status("example butteroil -o new.toml") == 0
    assert (status("run nowhere.toml"), status("run plant.toml --nonsense")) == (2, 2)
    monkeypatch.setattr(VerificationRecord, "agrees", False)
    assert status("verify plant.toml --precision 0.1") == 1


@pytest.mark.parametrize("line", ["solve plant.toml -o out.json", "example", "--help"])
def test_a_full_disk_is_told_and_the_files_are_still_written(line):
    messages = io.StringIO()
    assert status_of(line, Failing(errno.ENOSPC), messages) == 2
    told = f"Error: the output cannot be written ({os.strerror(errno.ENOSPC)})\n"
    assert messages.getvalue().endswith(told)
    assert Path("out.json").exists() == ("-o" in line)


@pytest.mark.parametrize("lost", LOST)
def test_progress_in_python_survives_a_lost_stream(lost, monkeypatch, capsys):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", LOST[lost]())
        with ProgressDisplay(quiet=False) as display:
            display.compiling(True)
        assert simrel.simulate("plant.toml", only="mtsf")["mtsf"].value == pytest.approx(80, 0.03)
    assert capsys.readouterr().out == ""


@pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")
@pytest.mark.parametrize("redirection", ["2>&1", "<&- >&- 2>&-"])
def test_a_process_whose_streams_are_gone_ends_well(redirection):
    reader, writer = os.pipe()
    os.close(reader)
    script = f'"$0" -m simrel trace plant.toml --engine simpy -o out.json {redirection}'
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONUNBUFFERED"}
    done = subprocess.run(["sh", "-c", script, sys.executable], stdout=writer, env=environment)
    os.close(writer)
    assert done.returncode == 0
    assert json.loads(Path("out.json").read_bytes())["warnings"]


def printed(line, encoding):
    output = io.TextIOWrapper(io.BytesIO(), encoding)
    assert status_of(line, output, io.TextIOWrapper(io.BytesIO(), encoding)) == 0
    return output.buffer.getvalue()


@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "utf-16"])
def test_data_are_utf8_on_any_stream(encoding):
    for line in WRITERS:
        assert "水泵".encode() in printed(f"{line} --format csv", encoding), line
    rows = json.loads(printed("solve plant.toml --format json", encoding).decode())["estimates"]
    assert {"水泵", "Kühler"} <= {row["of"] for row in rows}
    assert json.loads(printed("check --schema", encoding).decode())
    scenario = simrel.examples()["butteroil"].read_text("utf-8")
    assert printed("example butteroil", encoding).decode().splitlines() == scenario.splitlines()


def test_a_table_is_in_the_encoding_of_its_stream():
    table = printed("solve plant.toml", "cp1252").decode("cp1252")
    assert "Kühler" in table
    assert r"\u6c34\u6cf5" in table
