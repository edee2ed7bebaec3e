"""The command with which to go on from a result, on the same plant."""

from collections.abc import Iterator, Sequence

from simrel.errors import KeyPath, ScenarioError, dotted
from simrel.scenario.loading import Scenario, load, origin_of
from simrel.shells import CommandLine
from simrel.studies import grids

#: Several texts repeat the flag.
Value = float | str | Sequence[str]


def command(scenario: Scenario, name: str, **flags: Value) -> str:
    """A line for the shell, or a call in Python if the scenario has no file.

    It is empty if it has a letter that cannot be shown, and so could not be copied.
    """
    origin = origin_of(scenario)
    if origin.file is None:
        function = "simulate" if name == "run" else name
        arguments = ["result.scenario", *(f"{key}={value!r}" for key, value in flags.items())]
        return f"simrel.{function}({', '.join(arguments)})"
    varied = {each.partition("=")[0] for each in _listed(flags.get("vary", ())) if "=x" not in each}
    # A sweep would warn of a change that it overwrites.
    changes = [each for each in origin.changes if each.partition("=")[0] not in varied]
    variant = [scenario.variant] * (scenario.variant != "base")
    words = [*_flag_words(variant=variant, set=changes), *_flag_words(**flags)]
    line = CommandLine(["simrel", name, origin.file, *words])
    return line if line.isprintable() else ""


def sweep(scenario: Scenario, axes: dict[KeyPath, Sequence[object]], **flags: Value) -> str:
    """Empty if the scenario cannot take those values."""
    vary = [f"{dotted(path)}={','.join(map(str, values))}" for path, values in axes.items()]
    try:
        read = grids.read_axes(scenario, vary)
        for end in (0, -1):
            load(scenario, set={key: values[end] for key, values in read.items()})
    except ScenarioError:
        return ""
    return command(scenario, "sweep", vary=vary, **flags)


def _listed(value: Value) -> Sequence[str]:
    if isinstance(value, int | float):
        return [repr(value).removesuffix(".0")]
    return [value] if isinstance(value, str) else value


def _flag_words(**flags: Value) -> Iterator[str]:
    for key, value in flags.items():
        for each in _listed(value):
            yield from (f"--{key.replace('_', '-')}", each)
