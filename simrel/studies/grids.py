"""The grid of points that a sweep runs through."""

import itertools
import re
from collections.abc import Iterable, Mapping
from typing import Any

from simrel import units
from simrel.errors import Problem, ScenarioError, listed
from simrel.scenario import unchecked
from simrel.scenario.loading import Scenario, load, with_factors_explained_together
from simrel.scenario.overrides import read_value, write_value
from simrel.scenario.values.fields import NOT_WHOLE
from simrel.studies.evaluating import MOST_PLANTS, Case

#: Each key with its values, or texts of the form `KEY=VALUES`.
Vary = Mapping[str, Any] | Iterable[str]
Axes = dict[str, list[Any]]

_AMOUNT = re.compile(rf"(x?)({units.NUMBER})(.*)")
_FORMS = "write KEY=1,2,5 or KEY=START:STOP:COUNT or KEY=x0.5,x1,x2"


def read_axes(scenario: Scenario, vary: Vary | None, most: int = 2) -> Axes:
    if isinstance(vary, Mapping):
        pairs = list(vary.items())
    else:
        texts = [vary] if isinstance(vary, str) else vary or []
        pairs = [
            (key.strip(), values) for key, _, values in (text.partition("=") for text in texts)
        ]
    if not 1 <= len(dict(pairs)) == len(pairs) <= most:
        often = (
            "once, or twice with two keys" if most == 2 else f"once for each of 1 to {most} keys"
        )
        more = "; `simrel optimise` takes more" * (most == 2 < len(pairs))
        raise ScenarioError(f"give --vary {often}; {_FORMS}{more}")
    axes = {}
    for key, values in pairs:
        try:
            axes[key] = _values(key, values)
            if isinstance(values, str) and ":" in values:
                _check_whole(scenario, key, values, axes[key])
        except ScenarioError as error:
            raise ScenarioError(f"--vary {key or values}: {error}") from None
    return axes


def _values(key: str, given: Any) -> list[Any]:
    if not key or (isinstance(given, str) and not given):
        raise ScenarioError(_FORMS)
    if key.split(".")[0] == "run":
        raise ScenarioError("that is a setting of the run, not of the plant; for times use --times")
    if key.endswith(".law"):
        raise ScenarioError(
            "a law needs its parameters; use `simrel compare --repair` or `--failure`"
        )
    if not isinstance(given, str):
        is_several = isinstance(given, Iterable) and getattr(given, "ndim", None) != 0
        values = unchecked.plain_copy(list(given) if is_several else [given])
    elif "{" in given and isinstance(tables := read_value(f"[{given}]"), list):
        values = tables
    elif ":" in given:
        values = _range(given.split(":"))
    elif re.search(r"\d,0\d", given):
        raise ScenarioError(f"it {units.DECIMAL_COMMA}")
    else:
        values = [read_value(each.strip()) for each in given.split(",")]
    written = [write_value(each) for each in values]
    if not values or "" in written or len(set(written)) < len(written):
        raise ScenarioError(f"give one or more values, each once; {_FORMS}")
    return [int(v) if isinstance(v, float) and v.is_integer() and v < 1e15 else v for v in values]


def _range(texts: list[str]) -> list[Any]:
    ends = [_AMOUNT.fullmatch(text.strip()) for text in texts[:2]]
    if len(texts) != 3 or not (ends[0] and ends[1]) or not texts[2].strip().isdecimal():
        raise ScenarioError("write a range as START:STOP:COUNT, such as 100:500:5")
    (prefix, start, unit), (other_prefix, stop, other_unit) = ends[0].groups(), ends[1].groups()
    if (prefix, unit.strip().rstrip("s")) != (other_prefix, other_unit.strip().rstrip("s")):
        raise ScenarioError("write both ends of a range alike, with the same unit")
    if not 2 <= (count := int(texts[2])) <= MOST_PLANTS:
        meant = "" if prefix or unit else _ranges_meant(float(start), float(stop), count)
        raise ScenarioError(
            f"COUNT is the number of values, from 2 to {MOST_PLANTS}, not a step{meant}"
        )
    step = (float(stop) - float(start)) / (count - 1)
    return [read_value(f"{prefix}{float(start) + step * at:.10g}{unit}") for at in range(count)]


def _check_whole(scenario: Scenario, key: str, text: str, values: list[Any]) -> None:
    """Refuse a range that gives fractions to a key of whole numbers."""
    if not (fractions := [each for each in values if isinstance(each, float)]):
        return
    try:
        load(scenario, set={key: fractions[0]})
    except ScenarioError as error:
        if any(each.message.startswith(NOT_WHOLE) for each in error.problems):
            raise ScenarioError(
                f"it takes whole numbers, and {text.strip()} gives "
                f"{listed([f'{each:g}' for each in fractions], most=3)}. The last number of a "
                "range is the number of values, not a step"
                + _ranges_meant(values[0], values[-1], len(values))
            ) from None


def _ranges_meant(start: float, stop: float, step: int) -> str:
    """The end of a message: the ranges for that step, and for every whole number."""
    span = abs(stop - start)
    if start % 1 or stop % 1:
        return ""
    ranges = [
        f"{start:.0f}:{stop:.0f}:{span // each + 1:.0f} for steps of {each}"
        for each in dict.fromkeys([step if 0 < step < span else 1, 1])
        if span % each == 0 and 0 < span // each < MOST_PLANTS
    ]
    return f"; write {', or '.join(ranges)}" if ranges else ""


def positions(values: list[Any]) -> list[tuple[float, str]]:
    """For each value that is a number: where it lies on an axis, and its form, such as a unit."""
    matches = [match for each in values if (match := _AMOUNT.fullmatch(write_value(each)))]
    try:
        unit = units.read_unit(matches[0][3] if matches else "")
        if all(match[3] for match in matches):
            return [(units.read_time(match[0], unit), unit) for match in matches]
    except ScenarioError:
        pass
    return [(float(match[2]), match[1] + match[3].strip()) for match in matches]


def as_flags(axes: Axes) -> list[str]:
    """What `--vary` takes."""
    return [f"{key}={','.join(map(write_value, values))}" for key, values in axes.items()]


def label_of(point: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}={write_value(value)}" for key, value in point.items())


def case_at(scenario: Scenario, point: Mapping[str, Any]) -> Case:
    label = label_of(point)
    try:
        return Case.of(load(scenario, set=point), label)
    except ScenarioError as error:
        problems = [Problem(p.path, p.message.replace("--set", "--vary")) for p in error.problems]
        raise ScenarioError(problems, f"{error.source} ({label})") from None


def points(scenario: Scenario, axes: Axes) -> dict[str, tuple[dict[str, Any], Case]]:
    """By label: the value of each varied key at that point, and the plant."""
    grid = list(itertools.product(*axes.values()))
    if len(grid) > MOST_PLANTS:
        raise ScenarioError(
            f"the grid has {len(grid):,} points; the limit is {MOST_PLANTS}. "
            "`simrel optimise` searches larger ones"
        )
    found = {}
    for values in grid:
        point = dict(zip(axes, values, strict=True))
        found[label_of(point)] = point, case_at(scenario, point)
    labels: dict[str, str] = {}
    for label, (_, case) in found.items():
        if (same := labels.setdefault(case.scenario.sha256, label)) != label:
            raise ScenarioError(f"--vary: `{same}` and `{label}` are one plant; vary other keys")
    scenarios = with_factors_explained_together([case.scenario for _, case in found.values()])
    return {
        label: (point, case._replace(scenario=each))
        for (label, (point, case)), each in zip(found.items(), scenarios, strict=True)
    }
