"""Runs the code blocks of a page in order. As a program, it renews their output and pictures."""

import contextlib
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from typer.testing import CliRunner

import simrel
from simrel.cli import app
from tests.browser import offline_page
from tests.builds import compile_every_build

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)

#: What makes each of the project's own programs quick, and keeps it from writing in the project.
QUICK = {
    "python benchmarks/speed.py": ["--rounds", "1", "--events", "2e5", "--largest", "100"],
    "python benchmarks/release.py": [
        *("--rounds", "1", "--share", "0.001", "--against", ".", "--only", "run", "simpy")
    ],
    "python benchmarks/production.py": ["--rounds", "1", "--events", "1e5", "--precision", "0.3"],
    "python benchmarks/maintenance.py": ["--rounds", "1", "--events", "1e4", "--largest", "6"],
    "python benchmarks/precision.py": ["--rounds", "1", "--share", "0.001", "--triples", "4"],
    "python benchmarks/uncertainty.py": [
        "--rounds",
        "1",
        "--threads",
        "1",
        "--scenario",
        "cable-plant",
    ],
    "python benchmarks/cluster.py": ["--rounds", "1", "--events", "1e6"],
    "python -m tests.project.doc_examples": ["docs/rules.md"],
    "python benchmarks/solver.py": ["--plants", "1"],
    "python benchmarks/fitting.py": ["--rows", "2000"],
    "python -m validation": [
        *("--sections", "rare", "--cases", "Database, R = 2", "--share", "0"),
        *("--output", os.devnull, "--keep", "{folder}"),
    ],
}


def command(line):
    if line.startswith("python3 -m venv"):
        # These install the project and run this very test; `.ci/run` takes them from the README.
        return ""
    words = shlex.split(line)
    if words[0] == "python":
        quick = [word.format(folder=Path.cwd()) for word in QUICK[line]]
        return subprocess.check_output([sys.executable, *words[1:], *quick], cwd=ROOT, text=True)
    assert words[0] == "simrel", line
    done = CliRunner().invoke(app, words[1:], catch_exceptions=False)
    assert done.exit_code == 0, f"{line}\n{done.output}"
    return done.stdout + done.stderr


def run_block(language, text):
    """The block as it should read."""
    lines = text.splitlines()
    if language == "console":
        return "".join(f"{line}\n{command(line[2:])}" for line in lines if line.startswith("$ "))
    if language == "sh":
        for line in lines:
            command(line)
    elif language == "python":
        exec(text, {"__name__": "example"})
    else:
        # Any other block is a file, named in its first line.
        path = Path(lines[0].removeprefix("# "))
        path.write_text(text.partition("\n")[2] if language == "csv" else text, encoding="utf-8")
        if language == "toml":
            simrel.load(path)
    return text


def photograph(report, picture):
    with offline_page(viewport={"width": 940, "height": 1270}) as page:
        page.goto(report.as_uri())
        page.screenshot(path=picture)


_DRAWN = {".png": shutil.copy, ".html": photograph}


def refreshed(page, with_pictures=False):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        text = page.read_text(encoding="utf-8")
        text = BLOCK.sub(lambda block: f"```{block[1]}\n{run_block(*block.groups())}```", text)
        for picture in (page.parent / each for each in re.findall(r"\]\((\S+\.png)\)", text)):
            # A picture is a file that the page's examples make, or a view of a report of theirs.
            [made] = (
                each for each in Path(folder).glob(f"{picture.stem}.*") if each.suffix in _DRAWN
            )
            if with_pictures:
                _DRAWN[made.suffix](made, picture)
        return text


if __name__ == "__main__":
    # The notice of compiling is no part of any example's output.
    compile_every_build()
    for page in [ROOT / name for name in sys.argv[1:]] or PAGES:
        if (text := refreshed(page, with_pictures=True)) != page.read_text(encoding="utf-8"):
            page.write_text(text, encoding="utf-8")
