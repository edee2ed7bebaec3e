"""Which column says what, and so which shape the table has."""

import re
from collections.abc import Collection, Mapping

import numpy as np

from simrel.errors import ScenarioError, listed
from simrel.fitting.table_shapes import LIFE, LOG, ROLES, ROLES_OF, TOTALS
from simrel.shells import CommandLine
from simrel.tables import dates, numbers, vocabulary
from simrel.tables.headers import matches, unit_named
from simrel.tables.table import Table, text_of
from simrel.tables.vocabulary import plain, says

VOCABULARY = vocabulary.patterns("roles")
#: A date and a time of day may stand in two columns.
_MAY_BE_TWO = {"start", "end"}
#: Their readers choose among the columns, by their values.
_BY_VALUES = {"kind", "failed", "censored", "id", "survivors"}
_BOUNDS = ("lower", "upper")

Roles = dict[str, list[int]]


def flag(name: str, value: str) -> str:
    """As it can be typed in this machine's shell."""
    return str(CommandLine([f"--{name}", value]))


def assign(
    table: Table, asked: Mapping[str, str], barred: Collection[int], are_lives: bool
) -> tuple[str, Roles]:
    """The shape, and the columns of each role. A role that is asked with no header is left out.

    If the rows `are_lives`, a start and an end are those of a time in service.
    """
    chosen = {role: _named(table, role, name) for role, name in asked.items() if name}
    taken, found = set(barred).union(*chosen.values()), dict(chosen)
    # A column of units is often headed like one of assets, so it has the first pick.
    for role in ("unit", *ROLES):
        if role in asked or role in found or role in _BY_VALUES:
            continue
        free = (
            [at for at in each if at not in taken and _could_be(table, role, at)]
            for each in matches(table.headers, VOCABULARY[role])
        )
        if columns := next(filter(None, free), None):
            found[role] = columns
            taken.update(columns if role == "unit" else ())
    if not asked.keys() & _MAY_BE_TWO:
        _place_stops(table, found, taken)
    _choose_times(table, found, chosen)
    shape = _shape(table, found, asked)
    kept = ROLES_OF[shape]
    if are_lives and shape == LOG and "end" in found:
        shape, kept = LIFE, ("start", "end", "failed", "censored", "asset", "cause", "kind")
    roles = {role: found[role] for role in kept if role in found}
    for role in chosen.keys() - roles.keys():
        raise ScenarioError(f"--column {role}: the table is {shape}, which has no `{role}`")
    for role, columns in roles.items():
        if len(columns) > 1 and role not in _MAY_BE_TWO:
            raise ambiguous(table, role, columns)
    if "unit" in chosen and not _could_be(table, "unit", chosen["unit"][0]):
        raise ScenarioError(
            f"--column unit: `{asked['unit']}` does not hold units such as h or min"
        )
    return shape, roles


def _named(table: Table, role: str, name: str) -> list[int]:
    """`DATE+TIME` is two columns, unless a header has the plus in it."""
    is_header = any(each.text.casefold() == name.casefold() for each in table.headers)
    parts = [name]
    if role in _MAY_BE_TWO and not is_header:
        parts = [part.strip() for part in name.split("+")]
        # A date or a time of day in parts has a column of its own by now, named by them.
        ways = [["+".join(parts[:at]), "+".join(parts[at:])] for at in range(1, len(parts))]
        ways = [["+".join(parts)], *ways] if len(parts) > 2 else ways
        parts = next((way for way in ways if None not in map(table.find, way)), parts)
        if len(parts) > 2 and None not in map(table.find, parts):
            raise ScenarioError(
                f"--column {role}: that is too many columns; a date takes one or three, and a time "
                "of day up to three"
            )
    return [table.column(part, f"--column {role}") for part in parts]


def _could_be(table: Table, role: str, column: int) -> bool:
    """Whether a column's values bear out its header."""
    if role in {"asset", "cause"}:
        return any(map(text_of, table.sample(column))) or any(table.values(column))
    if role not in {"unit", "duration", "time", "end", "until", "age", *_BOUNDS}:
        return True
    cells = [cell for cell in table.sample(column) if text_of(cell)]
    texts = {text_of(cell) for cell in cells}
    if role == "unit":
        # Assets may be called A and D.
        return all(map(unit_named, texts)) and bool({t.lower() for t in texts} - set("adswy"))
    if role in {"duration", "time", "end"}:
        # Maximo's `Downtime` says only whether there was any.
        answers = (says("values", "yes", plain(t)) or says("values", "no", plain(t)) for t in texts)
        return not all(answers) or texts <= {"0", "1"}
    return bool(np.isinf(_sampled(table, column)).sum() <= len(cells) / 2)


def _sampled(table: Table, column: int) -> numbers.Floats:
    return numbers.roughly([numbers.bounds(cell)[0] for cell in table.sample(column)])


def holds_moments(table: Table, column: int) -> tuple[bool, bool]:
    """Whether most of its cells have a date, and whether most have a time of day."""
    cells = [cell for cell in table.sample(column) if text_of(cell)]
    parts, half = dates.split(cells), len(cells) / 2
    # A DataFrame gives a bare date as midnight.
    return sum(map(dates.is_date, parts.dates)) > half, int((parts.clock > 0).sum()) > half


def _place_stops(table: Table, found: Roles, taken: Collection[int]) -> None:
    """`Stop time` is the end beside a start, and the start beside a restart."""
    stops = [
        at
        for at, header in enumerate(table.headers)
        if says("headers", "stop", header.words) and not header.unit and at not in taken
    ]
    if not stops:
        return
    start, end = (
        [at for at in found.get(role, ()) if at not in stops] for role in ("start", "end")
    )
    own, of_start, of_end = ({holds_moments(table, at) for at in c} for c in (stops, start, end))
    # Unless it is written like the other, it may be how long the stop lasted.
    if not all(map(any, own)):
        return
    if end and own <= of_end and not any(has_clock for _, has_clock in of_start):
        found["start"] = stops
    elif not end and own <= of_start and has_sure_header(table, "start", start[0]):
        found["end"] = stops


def _choose_times(table: Table, found: Roles, chosen: Roles) -> None:
    """Of the roles that can hold a life, keep those that belong together."""

    def leave(*roles: str) -> None:
        for role in set(roles) - chosen.keys():
            found.pop(role, None)

    bounds = [role for role in _BOUNDS if role in found]
    if len(bounds) == 1:
        if "time" not in found or not has_sure_header(table, bounds[0], found[bounds[0]][0]):
            leave(*bounds)
    elif bounds and "time" in found and not chosen.keys() & _BOUNDS:
        low, time, high = (_sampled(table, found[role][0]) for role in ("lower", "time", "upper"))
        if ((time < low) | (time > high)).any():
            # They are bounds of something else.
            leave(*bounds)
    has_bounds = found.keys() >= set(_BOUNDS)
    if has_bounds and "failures" in found and not found.keys() & {"count", "uptime"}:
        found["count"] = found["failures"]
    if "uptime" not in found and (has_bounds or _has_survivors(table)):
        leave("failures")
    if "count" in found and not has_bounds and _are_marks(_sampled(table, found["count"][0])):
        leave("count")
    if "time" in chosen or "age" in chosen:
        leave("time", "age", *(() if chosen.keys() & _BOUNDS else _BOUNDS))
    elif chosen.keys() >= set(_BOUNDS):
        leave("time", "age")
    elif "time" in found:
        leave("age")


def _has_survivors(table: Table) -> bool:
    return any(matches(table.headers, VOCABULARY[role]) for role in ("survivors", "censored"))


def _are_marks(values: numbers.Floats) -> bool:
    """A count of events that is 0 or 1 says whether there was one."""
    return set(values.tolist()) == {0, 1}


def has_sure_header(table: Table, role: str, column: int, ranks: int = 1) -> bool:
    """Whether its header is in the first so many ranks of those for the role."""
    surest = (pattern for rank in vocabulary.ranks("roles")[role][:ranks] for pattern in rank)
    return any(re.fullmatch(pattern, table.headers[column].words) for pattern in surest)


def ambiguous(table: Table, role: str, columns: list[int]) -> ScenarioError:
    names = listed([*map(table.title, columns)], "or")
    remedy = f"say which with --column {role}=HEADER"
    if role in _MAY_BE_TWO:
        remedy += f", or --column {role}=DATE+TIME"
    return ScenarioError(f"the {role} may be in {names}; {remedy}")


def _shape(table: Table, found: Roles, asked: Mapping[str, str]) -> str:
    chosen = {role for role, name in asked.items() if name}
    has_lives = bool(found.keys() & {"time", "age"}) or found.keys() >= set(_BOUNDS)
    fitting = {
        TOTALS: "failures" in found and "uptime" in found,
        LOG: "start" in found and bool({"end", "duration"} & {*found, *asked}),
        LIFE: has_lives or ("duration" in found and "start" not in found),
    }
    shapes = [shape for shape, fits in fitting.items() if fits]
    # Beside a date, a bare `time` is a time of day. Beside a count, a time is a total.
    time = found.get("time", [0])[0]
    is_clock = says("headers", "time_of_day", table.headers[time].words) or (
        time in found.get("start", ()) and any(":" in text_of(c) for c in table.sample(time))
    )
    if not chosen & {"time", "age", *_BOUNDS} and (
        "failures" in found or ("start" in found and is_clock)
    ):
        shapes = [shape for shape in shapes if shape != LIFE]
    if shapes:
        return next((each for each in shapes if chosen <= set(ROLES_OF[each])), shapes[0])
    remedy = "Say which column is which, as in --column start=HEADER or --column time=HEADER"
    if sum(holds_moments(table, at)[0] for at in range(len(table.headers))) > 1:
        remedy = (
            "Name the dates with --column start=HEADER --column end=HEADER, and add --as failure "
            "if a row is a time in service"
        )
    if "failures" in found and matches(table.headers, VOCABULARY["survivors"]):
        remedy = (
            "If one column has the times of the failures and another those of the survivors, give "
            "--column time=HEADER --column survivors=HEADER"
        )
    elif "start" in found:
        remedy = (
            "Say which column is which, as in --column start=HEADER and --column end=HEADER; "
            "if the log has only the dates of failures, give --column end= with no header"
        )
    raise ScenarioError(
        f"the headers ({table.all_titles()}) fit no known shape of table. An event log needs "
        "`start` with `end` or `duration`; life data needs `time`, `age`, or `lower` and `upper`; "
        f"totals need `failures` and `uptime`. {remedy}"
    )
