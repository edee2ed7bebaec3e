"""Whether the log of a simulated pump gives its laws back, with intervals that hold."""

import tempfile
from collections import Counter
from pathlib import Path

from scipy import stats

import simrel
from tests.plants import series

LOGS, HOURS = 300, 60_000
LAWS = {
    ("pump.wear", "failure"): {"law": "weibull", "shape": 2.5, "scale": 300},
    ("pump.wear", "repair"): {"law": "lognormal", "mu": 2, "sigma": 1.1},
    ("pump.jam", "failure"): {"law": "exponential", "mean": 200},
    ("pump.jam", "repair"): {"law": "gamma", "shape": 0.6, "scale": 5},
}
#: Each family, with the name of each of its parameters.
PARAMETERS = [(law["law"], key) for law in LAWS.values() for key in law if key != "law"]


def _log(plant, seed):
    history = simrel.trace(plant, seed=seed, horizon=HOURS).history
    starts, ends = ([row for row in history if row.event == e] for e in ("job_start", "job_end"))
    rows = (
        f"{a.of.replace('.', ',')},{'PM' if 'overhaul' in a.of else 'CM'},{a.time},{b.time}\n"
        for a, b in zip(starts, ends, strict=False)
    )
    return "asset,cause,kind,start,end\n" + "".join(rows)


def tally(seeds):
    """By each of `PARAMETERS`, the intervals that held. By family, the fits that chose it."""
    modes = {m: {q: LAWS[f"pump.{m}", q] for q in ("failure", "repair")} for m in ("wear", "jam")}
    task = {"overhaul": {"every": 700, "duration": 5}}
    plant = simrel.load(series({"pump": {"modes": modes, "maintenance": task}}))
    held, chosen = Counter(), Counter()
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "log.csv")
        for seed in seeds:
            file.write_text(_log(plant, seed), encoding="utf-8")
            for row in simrel.fit(file, time_unit="h").table.to_dict("records"):
                if (true := LAWS.get((row["of"], row["quantity"]))) and row["law"] == true["law"]:
                    chosen[row["law"]] += row["chosen"]
                    for key in true.keys() - {"law"}:
                        low, high = row[f"{key}_low"], row[f"{key}_high"]
                        held[row["law"], key] += low <= true[key] <= high
    return held, chosen


def is_plausible(held, logs):
    low, high = stats.binom.interval(1 - 1e-4, logs, 0.95)
    return low <= held <= high


def is_usual(chosen, logs):
    """Weibull and gamma laws are alike, so the true one need only be the usual choice."""
    return chosen > logs / 2
