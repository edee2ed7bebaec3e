"""The command line that gives the result of a call again."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from simrel.estimation.settings import Settings
from simrel.scenario import unchecked
from simrel.scenario.loading import Scenario, origin_of
from simrel.scenario.overrides import write_value
from simrel.shells import CommandLine

_NO_EFFECT_ON_RESULT = {"threads", "cluster"}


def command_line(
    name: str,
    scenarios: Sequence[Scenario],
    settings: Settings,
    asked: Mapping[str, Any],
    **flags: Any,
) -> str:
    """`asked` has the keywords behind `settings`. A flag whose value is a list is repeated."""
    origins, first = [origin_of(each) for each in scenarios], scenarios[0]
    given = {
        key: getattr(settings, key)
        for key, value in asked.items()
        if value is not None and key not in _NO_EFFECT_ON_RESULT
    }
    if times := given.get("times"):
        given["times"] = ",".join(f"{time!r}".removesuffix(".0") for time in times)
    flags["variant"] = flags.get("variant") or (None if first.variant == "base" else first.variant)
    flags["set"] = [*origins[0].changes, *flags.get("set", ())]
    files = (each.file or "scenario.json" for each in origins)
    return CommandLine(["simrel", name, *files, *flag_words(flags | given)])


def flag_words(flags: Mapping[str, Any]) -> Iterator[str]:
    for key, value in unchecked.plain_copy(flags).items():
        flag = "--" + key.replace("_", "-")
        if isinstance(value, bool):
            yield from [flag] * value
        else:
            for each in value if isinstance(value, list) else [value]:
                yield from (flag, each if isinstance(each, str) else write_value(each))
