"""This checkout beside the first release, as ratios from one run. Each works in its own process."""

import argparse
import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from functools import partial
from pathlib import Path

from timing import heading, ratio, row

HERE = Path(__file__).parents[1]
RELEASE = "cfdae366a3a229a4830e620f9c1a719bbebcce6a"

#: It prints the events a second of a run on one thread, once the engine is loaded.
SPEED = """
import json, sys, time, simrel
asked = json.loads(sys.argv[1]) | {"threads": 1, "quiet": True}
# The first release never forces failures, and has no keyword for that.
if hasattr(simrel.simulate("waterworks", **asked | {"max_events": 2000}), "rare"):
    asked["rare"] = "off"
simrel.simulate("waterworks", **asked | {"max_events": 2000})
start = time.perf_counter()
events = simrel.simulate("waterworks", **asked).events
print(events / (time.perf_counter() - start))
"""


def unpacked(commit, folder):
    archive = subprocess.check_output(["git", "archive", commit], cwd=HERE)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


def python(checkout, *arguments, **environment):
    """Python looks in its working folder first, so it finds that checkout's simrel."""
    command = [sys.executable, *arguments]
    options = {"env": os.environ | environment, "capture_output": True, "text": True}
    return subprocess.run(command, cwd=checkout, check=True, **options).stdout


def first_run(plant, checkout):
    with tempfile.TemporaryDirectory() as empty:
        start = time.perf_counter()
        python(checkout, "-m", "simrel", "run", plant, NUMBA_CACHE_DIR=empty)
        return time.perf_counter() - start


def speed(asked, checkout):
    return float(python(checkout, "-c", SPEED, json.dumps(asked)))


def measures(share):
    compiled = {"max_events": int(4e7 * share)}
    mission = compiled | {"only": "mission", "precision": 1e-6}
    in_simpy = {"engine": "simpy", "only": "long-run", "max_events": int(2000 + 6e4 * share)}
    return {
        "first": ("First `simrel run two-pumps`, seconds", partial(first_run, "two-pumps")),
        "first-extras": (
            "First `simrel run waterworks`, seconds",
            partial(first_run, "waterworks"),
        ),
        "run": ("Waterworks, a default run, events/s", partial(speed, compiled)),
        "mission": ("Waterworks, its mission alone, events/s", partial(speed, mission)),
        "simpy": ("Waterworks in the SimPy engine, events/s", partial(speed, in_simpy)),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--share", type=float, default=1, help="of the usual number of events")
    parser.add_argument("--only", nargs="+", choices=measures(1), default=list(measures(1)))
    parser.add_argument("--against", type=Path, help="a checkout to use instead of the release")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        other = asked.against or unpacked(RELEASE, folder)
        heading("What", "The release", "Now", "Now over the release")
        for label, measure in map(measures(asked.share).get, asked.only):
            turns = [(measure(other), measure(HERE)) for _ in range(asked.rounds)]
            old, new = zip(*turns, strict=True)
            medians = [statistics.median(each) for each in (old, new)]
            row(label, *(f"{m:,.0f}" if m > 99 else f"{m:.1f}" for m in medians), ratio(new, old))


if __name__ == "__main__":
    main()
