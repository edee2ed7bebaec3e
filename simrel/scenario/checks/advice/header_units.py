"""Warnings on the units in the headers of capacities and demands. Only periods are converted."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from simrel import units
from simrel.errors import shown
from simrel.scenario import schema, unchecked
from simrel.scenario.unchecked import Raw
from simrel.scenario.values.profile_files import ProfileFiles
from simrel.scenario.values.profile_keys import file_column

if TYPE_CHECKING:
    from simrel.tables.output_units import OutputUnit

#: A `scale` beyond this factor is taken to convert the unit, and a smaller one to be growth.
_CONVERTS = 2


class OutputColumn(NamedTuple):
    file: str
    header: str
    unit: "OutputUnit"
    is_profile: bool = False
    #: Whether it is a profile whose step is not the unit of time.
    has_other_step: bool = False
    is_scaled: bool = False


def header_unit_warnings(
    document: schema.Document, tables: Raw, files: ProfileFiles, capacities: OutputColumn | None
) -> Iterator[str]:
    """`capacities` is the parts list's column."""
    columns = [capacities] if capacities else []
    for path, table in unchecked.profiles(tables):
        if "from" in table and path[-1] != "stress":
            series = files.series(file_column(table))
            other_step = units.read_time(table["step"], document.time_unit) != 1
            scaled = not 1 / _CONVERTS <= table.get("scale", 1) <= _CONVERTS
            columns.append(
                OutputColumn(table["from"], series.header, series.unit, True, other_step, scaled)
            )
    columns = list(dict.fromkeys(columns))
    yield from _on_periods(columns, document.time_unit)
    if named := [each for each in columns if each.unit.amounts and not each.is_scaled]:
        yield from _on_amounts(named, document.output_unit.strip())


def _on_periods(columns: Sequence[OutputColumn], time_unit: str) -> Iterator[str]:
    for each in columns:
        unit = each.unit
        if unit.unread:
            yield (
                f"{each.file}: the unit of `{each.header}` is not known, so its values count per "
                f"{time_unit}. Write the unit with its period, as in (t/day)."
            )
        elif unit.amounts and each.has_other_step and not (unit.period or unit.is_power):
            yield (
                f"{each.file}: `{each.header}` names no period, so its values count per "
                f"{time_unit}, and not per step. Write the period, as in ({unit.amounts[0]}/day)."
            )


def _on_amounts(columns: Sequence[OutputColumn], output_unit: str) -> Iterator[str]:
    """Without an `output_unit`, the columns must agree with each other."""
    from simrel.tables.output_units import are_alike, is_energy

    first = columns[0]
    wanted = (output_unit,) if output_unit else first.unit.amounts
    whose = f"`output_unit` is {shown(output_unit)}"
    if not output_unit:
        whose = f"`{first.header}` of {first.file} is in {wanted[0]}"
    for each in columns:
        amounts = each.unit.amounts
        has_power = each.unit.is_power or (first.unit.is_power and not output_unit)
        if has_power and not (is_energy(wanted[0]) and is_energy(amounts[0])):
            continue
        if not any(are_alike(one, other) for one in amounts for other in wanted):
            how = "Convert it with the profile's `scale`" if each.is_profile else "Convert it"
            yield (
                f"{each.file}: `{each.header}` counts in {amounts[0]}, but {whose}, and amounts "
                f"are not converted. {how}, or give both the same unit."
            )
