"""The flags that commands share. Values arrive as text and are checked as a scenario's are."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option


def text(metavar: str, help: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=help, show_default=False)


def many(metavar: str, help: str) -> Any:
    return text(metavar, f"{help} May be repeated.")


File = Annotated[
    str, Argument(metavar="FILE", help="A scenario file, or the name of a bundled scenario.")
]
Engine = Annotated[str | None, text("numba|simpy", "The engine (default numba).")]
Only = Annotated[
    list[str] | None, text("long-run|mtsf|mission", "Only this part. May be repeated.")
]
Horizon = Annotated[str | None, text("TIME", 'The length of the mission: 8760, or "1 year".')]
Times = Annotated[
    str | None, text("T1,T2,...", "When to take availability, reliability and maintainability.")
]
Seed = Annotated[str | None, text("N", "The seed of the random numbers (default 1).")]
Precision = Annotated[
    str | None, text("SHARE", "The half-width to reach, relative to the value (default 0.01).")
]
Confidence = Annotated[str | None, text("SHARE", "The level of the intervals (default 0.95).")]
OverallConfidence = Annotated[
    str | None, text("SHARE", "The level of all the intervals together (default 0.999).")
]
Replications = Annotated[str | None, text("N", "Exactly so many, whatever the precision.")]
MaxEvents = Annotated[str | None, text("N", "Stop after this many events, such as 1e9.")]
Threads = Annotated[
    str | None, text("N", "Threads to use (default all). The digits stay the same.")
]
Cluster = Annotated[
    str | None,
    text("ADDRESS|local", "Run on a Dask cluster, or start one on this machine."),
]
Variant = Annotated[str | None, text("NAME", "Use this variant of the scenario.")]
Set = Annotated[
    list[str] | None,
    text("KEY=VALUE", "Change a key: components.pump.repair.mean=4. May be repeated.", "--set"),
]
Format = Annotated[str, text("table|json|csv", "What to print (default table).", "--format")]
Output = Annotated[
    list[Path] | None,
    text(
        "PATH",
        "Also write a file: .html, .json, .csv, .xlsx, .png or .svg. May be repeated.",
        "--output",
        "-o",
    ),
]
Exact = Annotated[bool, Option("--exact", help="Solve exactly, instead of simulating.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Show no progress. Warnings still appear.")]


def values(**texts: Any) -> dict[str, Any]:
    """The flags that were given, as numbers where they are numbers."""
    from simrel.scenario.overrides import read_value

    given = {name: each for name, each in texts.items() if each is not None}
    return {
        name: each if name in {"times", "only", "cluster"} else read_value(each)
        for name, each in given.items()
    }
