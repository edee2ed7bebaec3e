"""An output that is written with its unit, as in "200 t/day"."""

import re

from simrel.errors import ScenarioError, shown
from simrel.units import NUMBER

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
