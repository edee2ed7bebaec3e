"""From the keys of a profile's table to a profile."""

import contextlib
import datetime
import hashlib
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from simrel import units
from simrel.errors import Problem, ScenarioError, shown, suggestion
from simrel.scenario.values.profile_files import FileColumn, ProfileFiles
from simrel.scenario.values.profiles import Profile

if TYPE_CHECKING:
    from simrel.tables.series import Series

MOST_VALUES = 2_000_000
FILE_KEYS = ("from", "column", "sheet", "encoding", "decimal")
_KEYS = ("values", "step", "scale", *FILE_KEYS)
_OTHER_WORDS = {
    **dict.fromkeys(["file", "path", "csv", "source"], "from"),
    **dict.fromkeys(["every", "interval", "period", "resolution", "dt", "duration"], "step"),
    **dict.fromkeys(["factor", "peak", "multiplier"], "scale"),
    **dict.fromkeys(["profile", "data"], "values"),
}
_FORMS = '`{ values = [80, 120], step = "12 h" }` or `{ from = "load.csv", step = "1 h" }`'
#: The variants and the points of a sweep share a long profile that they do not change.
_IN_USE: WeakValueDictionary[tuple[bytes, float], Profile] = WeakValueDictionary()


class Quantity(NamedTuple):
    """What a profile holds."""

    noun: str
    #: Whether it is an amount per unit of time.
    is_rate: bool
    may_be_all_zero: bool
    #: The range of the values that are not 0.
    least: float = 0.0
    greatest: float = units.LARGEST


def file_column(table: dict[str, Any]) -> FileColumn:
    return FileColumn(*map(table.get, FILE_KEYS))  # type: ignore[arg-type]


def read_profile(
    table: dict[str, Any], quantity: Quantity, unit: str, files: ProfileFiles
) -> float | Profile:
    """A profile that never changes is read as its number."""
    if problems := list(_key_problems(table)):
        raise ScenarioError(problems)
    with _under("step"):
        step = units.positive(units.read_time(table["step"], unit))
    with _under("scale"):
        if (scale := units.read_number(table.get("scale", 1), "1.1")) < 0:
            raise ScenarioError(f"cannot be negative ({scale:g}); 1 leaves the values as they are")
    if "values" in table:
        with _under("values"):
            values = _listed_values(table["values"], quantity, unit)
            _check_values(values, scale, quantity, lambda at: f"value {at + 1:,}")
    else:
        with _under("from"):
            series = files.series(file_column(table))
            values = series.values * _per_unit(series, quantity, unit, table["from"])
            rows = series.row_numbers
            _check_values(values, scale, quantity, lambda at: f"{table['from']}: row {rows[at]:,}")
        with _under("step"):
            _check_spacing(series, step * units.SECONDS[unit], table["from"])
    profile = _shared_profile(values * scale + 0.0, step)
    return profile if len(profile.values) > 1 else profile.values[0]


def _shared_profile(values: NDArray[np.float64], step: float) -> Profile:
    key = hashlib.sha256(values.tobytes()).digest(), step
    if (profile := _IN_USE.get(key)) is None:
        profile = _IN_USE[key] = Profile.of_steps(values, step)
    return profile


@contextlib.contextmanager
def _under(key: str) -> Iterator[None]:
    try:
        yield
    except ScenarioError as error:
        raise ScenarioError([problem.under(key) for problem in error.problems]) from None


def _key_problems(table: dict[str, Any]) -> Iterator[Problem]:
    unknown = [key for key in table if key not in _KEYS]
    for key in unknown:
        remedy = suggestion(_OTHER_WORDS.get(key.lower(), key), _KEYS)
        yield Problem((key,), f"`{key}` is not a key of a profile; {remedy}")
    if unknown:
        return
    if table.keys() == {"scale"}:
        message = "only a profile has a `scale`; change a number itself, as with `x1.1` in --set"
        yield Problem(("scale",), message)
        return
    if ("values" in table) == ("from" in table):
        yield Problem((), f"a profile has either `values` or `from`; write {_FORMS}")
    elif "step" not in table:
        yield Problem((), '`step` is missing; add how long each value holds, as in `step = "1 h"`')
    for key in (key for key in FILE_KEYS if key in table):
        if "from" not in table:
            yield Problem((key,), "has no effect without `from`; remove it")
        elif not isinstance(table[key], str) or not table[key].strip():
            yield Problem((key,), f"must be a name in quotes, not {shown(table[key])}")
        elif key == "decimal" and table[key] not in {"point", "comma"}:
            yield Problem((key,), f'must be "point" or "comma", not {shown(table[key])}')


def _listed_values(values: object, quantity: Quantity, unit: str) -> NDArray[np.float64]:
    if not isinstance(values, list):
        remedy = "; a file goes under `from`" * isinstance(values, str)
        raise ScenarioError(f"must be a list such as [80, 100, 120], not {shown(values)}{remedy}")
    if not values:
        raise ScenarioError("is empty; list a value for each step, such as [80, 100, 120]")
    if len(values) > MOST_VALUES:
        raise ScenarioError(
            f"has {len(values):,} values and the limit is {MOST_VALUES:,}; take a longer `step`, "
            "or a shorter stretch, as a profile repeats"
        )
    if set(map(type, values)) <= {int, float}:
        with contextlib.suppress(OverflowError):
            return np.array(values, float)
    read = np.empty(len(values))
    for at, value in enumerate(values):
        try:
            is_text = quantity.is_rate and isinstance(value, str)
            read[at] = units.read_rate(value, unit) if is_text else units.read_number(value)
        except ScenarioError as error:
            raise ScenarioError(f"value {at + 1:,}: {error}") from None
    return read


def _per_unit(series: "Series", quantity: Quantity, unit: str, file: str) -> float:
    """The factor from the period in the column's header to the scenario's unit of time."""
    if series.unit.period is None:
        return 1.0
    if not quantity.is_rate:
        raise ScenarioError(
            f"{file}: the column is per {series.unit.period}, but a {quantity.noun} is a plain "
            "factor, 1 as usual; choose another `column`"
        )
    return units.read_rate(f"1 per {series.unit.period}", unit)


def _check_values(
    values: NDArray[np.float64], scale: float, quantity: Quantity, place: Callable[[int], str]
) -> None:
    noun, least, greatest = quantity.noun, quantity.least, quantity.greatest
    if np.isnan(values).any():
        at = int(np.isnan(values).argmax())
        raise ScenarioError(f"{place(at)} is NaN; fill it in, with 0 if there is none in that step")
    if values.min() < 0:
        at = int((values < 0).argmax())
        raise ScenarioError(
            f"{place(at)}: a {noun} cannot be negative ({values[at]:g}); write 0 or more"
        )
    with np.errstate(all="ignore"):
        scaled = values * scale
    if (is_outside := ~(scaled <= greatest) | ((scaled > 0) & (scaled < least))).any():
        at = int(is_outside.argmax())
        limits = f"0, or from {least:g} to {greatest:,g}" if least else f"below {greatest:g}"
        raise ScenarioError(
            f"{place(at)}: a {noun} must be {limits}, not {scaled[at]:g}"
            + " (with `scale`)" * (scale != 1)
        )
    if scaled.max() < units.SMALLEST and not quantity.may_be_all_zero:
        remedy = "raise `scale`" if values.max() >= units.SMALLEST else "give some step more than 0"
        raise ScenarioError(f"the {noun} is 0 at all times; {remedy}")


def _spacing_text(seconds: float) -> str | None:
    """Months and years differ in length by a few days."""
    for unit in ("year", "month"):
        count = round(seconds / units.SECONDS[unit])
        if count and abs(seconds - count * units.SECONDS[unit]) < 2.5 * units.SECONDS["day"]:
            return f"{count} {unit}" + "s" * (count > 1)
    return units.duration_text(datetime.timedelta(seconds=seconds))


def _check_spacing(series: "Series", seconds: float, file: str) -> None:
    from simrel.tables.time_columns import TOLERANCE

    spacings = [each.spacing for each in series.starts if each.spacing]
    if spacings and all(abs(each - seconds) > TOLERANCE * each for each in spacings):
        apart = _spacing_text(spacings[0])
        raise ScenarioError(
            f'the times in {file} are {apart} apart; write `step = "{apart}"`, or take the times '
            "out of the file if each row is meant to hold for another length of time"
        )
