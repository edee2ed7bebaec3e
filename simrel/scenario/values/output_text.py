"""An output that is written with its unit, as in "200 t/day"."""

import re

from simrel.errors import ScenarioError, shown
from simrel.units import NUMBER, unit_of_time

_WITH_AMOUNT = re.compile(
    rf"((?>{NUMBER}))\s*(?!per\b)([^\W\d_][^/]*?)\s*(?:(?:/|\bper\s)\s*(.+))?", re.IGNORECASE
)


def without_amount(value: object, output_unit: str, time_unit: str) -> object:
    """Such a text as "200 per day", if its amount is the `output_unit`. Others stay as they are."""
    if not isinstance(value, str) or not (match := _WITH_AMOUNT.fullmatch(value.strip())):
        return value
    from simrel.tables.headers import unit_named
    from simrel.tables.output_units import abbreviated, are_alike

    number, amount, period = match.groups()
    amounts: tuple[str, ...] = (amount,)
    if not period and (rate := abbreviated(amount)) and rate.period:
        amounts, period = rate.amounts, rate.period.removeprefix("1 ")
    if not period:
        if unit_named(amount) or amount.lower() in {"e", "x"}:
            return value
        raise ScenarioError(
            f"{shown(value)} is not a number with a period; write the number alone if it is per "
            f'{time_unit}, or else as in "{number} per day"'
        )
    bare = f"{number} per {period}"
    if not output_unit.strip():
        raise ScenarioError(
            f"{shown(value)} has a unit, but the scenario has no `output_unit`; write "
            f"{shown(bare)}, or add `output_unit = {shown(amounts[0])}`"
        )
    if not any(are_alike(each, output_unit) for each in amounts):
        raise ScenarioError(
            f"{shown(value)} is not in the `output_unit`, {shown(output_unit)}, and amounts are "
            f"not converted; give it in {output_unit} per {period}"
        )
    return bare


def bare_amount(value: object, output_unit: str) -> object:
    """The number of a text such as "500 t", if that is the `output_unit`. A time stays a time."""
    if not (isinstance(value, str) and output_unit.strip()) or unit_of_time(value):
        return value
    match = _WITH_AMOUNT.fullmatch(value.strip())
    if not match or match[3]:
        return value
    from simrel.tables.output_units import are_alike

    if not are_alike(match[2], output_unit):
        raise ScenarioError(
            f"{shown(value)} is neither a time nor in the `output_unit`, {shown(output_unit)}, and "
            f'amounts are not converted; give it in {output_unit}, or as a time such as "12 h"'
        )
    return float(match[1])


def period_of(value: object, output_unit: str, time_unit: str) -> str:
    """The unit of time per which a checked output is written."""
    bare = without_amount(value, output_unit, time_unit)
    word = re.search(r"([^\W\d_]+)\.?\s*$", bare) if isinstance(bare, str) else None
    return (word and unit_of_time(f"1 {word[1]}")) or time_unit
