"""The flags that commands share, each under the keyword that the API has for it, if any."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from simrel.cli.declaring import Flag, repeated, switch, text, value

File = Annotated[
    str, Argument(metavar="FILE", help="A scenario file, or the name of a bundled scenario.")
]
EXACT = switch("Solve exactly, instead of simulating.")
REQUIRE = repeated("LIMIT", 'A target, in quotes: "availability>=0.99" or "mdt<=8 h".')
ALL = switch("Show all the detail, and not just the first screen.")
#: A list, so that a second law is refused instead of replacing the first.
REPAIR = Flag(
    list[str] | None,
    "LAW",
    "Give every repair this shape, such as exponential, and say if that changes the choice.",
)
FORCE = switch("Replace the file if it exists.")

#: What changes the scenario as it is read.
SCENARIO = {
    "variant": text("NAME", "Use this variant of the scenario."),
    "set": repeated("KEY=VALUE", "Change a key: components.pump.repair.mean=4."),
}
#: How plants are drawn from the doubt about the inputs.
DOUBT = {
    "error_factor": value("F", "Doubt each law that states none by this factor, such as 2."),
    "draws": value("N", "Draw exactly so many plants (default: as the precision needs)."),
}
#: Where the result goes.
OUTPUT = {
    "format": Flag(str, "table|json|csv", "What to print (default table).", default="table"),
    "output": Flag(
        list[Path] | None,
        "PATH",
        "Also write a file: .html, .json, .csv, .xlsx, .png or .svg. May be repeated.",
        ("--output", "-o"),
    ),
    "quiet": switch("Show no progress. Warnings still appear.", "--quiet", "-q"),
}
#: Which measures are wanted.
MEASURES = {
    "only": repeated("long-run|mtsf|mission", "Only this part."),
    "horizon": value("TIME", 'The length of the mission: 8760, or "1 year".'),
    "period": value("TIME", 'Also give the mission period by period: "1 year".'),
    "times": text("T1,T2,...", "When to take availability, reliability and maintainability."),
}
#: How a simulation is run.
RUN = {
    "engine": value("numba|simpy", "The engine (default numba)."),
    "seed": value("N", "The seed of the random numbers (default 1)."),
    "precision": value("SHARE", "The half-width to reach, relative to the value (default 0.01)."),
    "confidence": value("SHARE", "The level of the intervals (default 0.95)."),
    "replications": value("N", "Exactly so many, whatever the precision."),
    "max_events": value("N", "Stop after this many events, such as 1e9."),
    "rare": value("auto|on|off", "Force failures, to see rare ones (default auto: if quicker)."),
    "threads": value("N", "Threads to use (default all). The digits stay the same."),
    "cluster": text("ADDRESS|local", "Run on a Dask cluster, or start one on this machine."),
}
