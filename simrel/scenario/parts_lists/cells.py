"""From the cells of a row to the values of its keys."""

import functools
import math
import re
from typing import Any

from simrel.errors import ScenarioError, shown
from simrel.scenario.unchecked import Raw
from simrel.tables import numbers
from simrel.tables.headers import Header, unit_named
from simrel.tables.output_units import output_unit
from simrel.tables.table import Table, text_of
from simrel.tables.vocabulary import folded, plain, says
from simrel.units import NUMBER

TEXT_KEYS = {
    "name",
    "mode",
    "block",
    "label",
    "crew",
    "standby",
    "online",
    "exclusive",
    "failure.law",
    "repair.law",
    "failure.uncertainty.group",
    "repair.uncertainty.group",
}
_TIME_KEYS = {"mean", "median", "sd", "scale", "low", "mode", "high", "value", "shift", "age"}
_WITH_PERIOD = rf"{NUMBER} *(/|per ).+"


def check_percent(table: Table, column: int, mark: str) -> None:
    shares, has_sign = numbers.with_percentages(list(table.cells[:, column]), mark)
    greatest = max((each for each in shares[~has_sign] if each > 0), default=math.inf)
    if numbers.says_percent(table.headers[column]) and greatest <= 1:
        raise ScenarioError(numbers.share_or_percent(table.headers[column], greatest))


def row_values(table: Table, cells: dict[str, tuple[int, Any]], mark: str) -> Raw:
    values: Raw = {}
    for key, (column, cell) in cells.items():
        text = text_of(cell)
        if key == "repair.mean" and folded(text) == "none":
            return row_values(
                table, {k: v for k, v in cells.items() if "repair." not in k}, mark
            ) | {"repair": "none"}
        if not text or (key != "name" and folded(text) in numbers.BLANKS):
            continue
        value = _value(key, table.headers[column], cell, mark)
        *tables, last = key.split(".")
        functools.reduce(lambda at, name: at.setdefault(name, {}), tables, values)[last] = value
    if "shape" in values.get("failure", {}):
        values["failure"].setdefault("law", "weibull")
    return values


def _value(key: str, header: Header, cell: Any, mark: str) -> float | str | bool:
    if key in {"online", "exclusive"}:
        for answer in ("yes", "no"):
            if says("values", answer, plain(text_of(cell))):
                return answer == "yes"
        raise ScenarioError(f"{shown(cell)} under `{header.text}` is no answer; write yes or no")
    if key == "derates":
        [share], [has_sign] = (each.tolist() for each in numbers.with_percentages([cell], mark))
        if not math.isfinite(share):
            raise ScenarioError(
                f"{shown(cell)} under `{header.text}` is not a share; write one such as 30%, or "
                "leave it blank for a failure that stops the unit"
            )
        return float(share / 100 if numbers.says_percent(header) and not has_sign else share)
    return text_of(cell) if key in TEXT_KEYS else _amount(key, header, cell, mark)


def _amount(key: str, header: Header, cell: Any, mark: str) -> float | str:
    [bare], [seconds] = (each.tolist() for each in numbers.amounts([cell], mark))
    last = key.rpartition(".")[2]
    if last in _TIME_KEYS and not math.isnan(seconds):
        return f"{seconds!r} s"
    if not math.isfinite(bare):
        if last == "rate" or (key == "capacity" and re.fullmatch(_WITH_PERIOD, text_of(cell))):
            return text_of(cell)
        remedy = "; write the number alone, and its unit in the header" * (key == "capacity")
        raise ScenarioError(f"{shown(cell)} under `{header.text}` is not a number{remedy}")
    if key == "capacity" and (
        period := output_unit(header).period or (header.unit and f"1 {header.unit}")
    ):
        return f"{bare!r} per {period}"
    if last == "rate" and (period := _period(header)):
        return f"{bare!r} per {period}"
    if last in _TIME_KEYS and header.remark and not header.unit:
        raise ScenarioError(f"the unit of `{header.text}` is not known; write one such as (h)")
    return f"{bare!r} {header.unit}" if last in _TIME_KEYS and header.unit else float(bare)


def _period(header: Header) -> str | None:
    """The period of a rate, from a header such as `(1/h)`, `(%/year)`, `(1e-6/h)` or `FIT`."""
    for word, period in [("fit", "1e9 h"), ("fpmh", "1e6 h")]:
        if word in (header.words, header.remark):
            return period
    text = folded(header.text).replace("10^", "1e").replace("million", "1e6").replace("%", "0.01")
    text = re.sub(r"(failure|repair)s?|rate|lambda|[()\[\]_\u00d7]|\bx(?=\d)", " ", text).strip()
    if not text:
        return None
    match = re.fullmatch(rf"({NUMBER})? *(?:/|per) *({NUMBER})? *([a-z]+)", text)
    if match and (unit := unit_named(match[3])) and float(match[1] or 1) > 0:
        return f"{float(match[2] or 1) / float(match[1] or 1)!r} {unit}"
    raise ScenarioError(f"the unit of `{header.text}` is not known; write one such as (per year)")
