"""Giving each column its role, and so finding the table's shape."""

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
#: The columns for these roles are chosen later, by their values.
_BY_VALUES = {"kind", "failed", "censored", "id", "survivors"}
_BOUNDS = ("lower", "upper")

Roles = dict[str, list[int]]


def flag_text(name: str, value: str) -> str:
    """A flag with its value, quoted for this machine's shell."""
    return str(CommandLine([f"--{name}", value]))


def assign(
    table: Table, asked: Mapping[str, str], excluded: Collection[int], are_lives: bool
) -> tuple[str, Roles]:
    """The table's shape, and the columns of each role.

    `asked` has the headers from `--column`; an empty one leaves its role out. If the rows
    `are_lives`, a start and an end are those of a time in service.
    """
    chosen = {role: _named_columns(table, role, name) for role, name in asked.items() if name}
    taken, candidates = set(excluded).union(*chosen.values()), dict(chosen)
    # A column of units is often headed like one of assets, so it has the first pick.
    for role in ("unit", *ROLES):
        if role in asked or role in candidates or role in _BY_VALUES:
            continue
        free = (
            [at for at in each if at not in taken and _values_fit(table, role, at)]
            for each in matches(table.headers, VOCABULARY[role])
        )
        if columns := next(filter(None, free), None):
            candidates[role] = columns
            taken.update(columns if role == "unit" else ())
    if not asked.keys() & _MAY_BE_TWO:
        _assign_stop_columns(table, candidates, taken)
    _choose_times(table, candidates, chosen)
    shape = _find_shape(table, candidates, asked)
    kept = ROLES_OF[shape]
    if are_lives and shape == LOG and "end" in candidates:
        shape, kept = LIFE, ("start", "end", "failed", "censored", "asset", "cause", "kind")
    roles = {role: candidates[role] for role in kept if role in candidates}
    for role in chosen.keys() - roles.keys():
        raise ScenarioError(f"--column {role}: the table is {shape}, which has no `{role}`")
    for role, columns in roles.items():
        if len(columns) > 1 and role not in _MAY_BE_TWO:
            raise ambiguous(table, role, columns)
    if "unit" in chosen and not _values_fit(table, "unit", chosen["unit"][0]):
        raise ScenarioError(
            f"--column unit: `{asked['unit']}` does not hold units such as h or min"
        )
    return shape, roles


def _named_columns(table: Table, role: str, name: str) -> list[int]:
    """The columns that `--column` names. `DATE+TIME` is two, unless a header has the plus in it."""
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


def _values_fit(table: Table, role: str, column: int) -> bool:
    """Whether a column's values bear out its header."""
    if role in {"asset", "cause"}:
        return any(map(text_of, table.sample(column))) or any(table.distinct_names(column))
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
    return numbers.rough_numbers([numbers.bounds(cell)[0] for cell in table.sample(column)])


def has_dates_and_clocks(table: Table, column: int) -> tuple[bool, bool]:
    """Whether most of a column's cells have a date, and whether most have a time of day."""
    cells = [cell for cell in table.sample(column) if text_of(cell)]
    parts, half = dates.split(cells), len(cells) / 2
    # A DataFrame gives a bare date as midnight.
    return sum(map(dates.is_date, parts.dates)) > half, int((parts.clock > 0).sum()) > half


def _assign_stop_columns(table: Table, candidates: Roles, taken: Collection[int]) -> None:
    """Give `Stop time` its role: it is the end beside a start, and the start beside a restart."""
    stops = [
        at
        for at, header in enumerate(table.headers)
        if says("headers", "stop", header.words) and not header.unit and at not in taken
    ]
    if not stops:
        return
    start, end = (
        [at for at in candidates.get(role, ()) if at not in stops] for role in ("start", "end")
    )
    own, of_start, of_end = (
        {has_dates_and_clocks(table, at) for at in c} for c in (stops, start, end)
    )
    # Unless it is written like the start or the end, it may be how long the stop lasted.
    if not all(map(any, own)):
        return
    if end and own <= of_end and not any(has_clock for _, has_clock in of_start):
        candidates["start"] = stops
    elif not end and own <= of_start and has_sure_header(table, "start", start[0]):
        candidates["end"] = stops


def _choose_times(table: Table, candidates: Roles, chosen: Roles) -> None:
    """Keep only a consistent set of the roles that can hold a life."""

    def discard(*roles: str) -> None:
        for role in set(roles) - chosen.keys():
            candidates.pop(role, None)

    bounds = [role for role in _BOUNDS if role in candidates]
    if len(bounds) == 1:
        if "time" not in candidates or not has_sure_header(
            table, bounds[0], candidates[bounds[0]][0]
        ):
            discard(*bounds)
    elif bounds and "time" in candidates and not chosen.keys() & _BOUNDS:
        low, time, high = (
            _sampled(table, candidates[role][0]) for role in ("lower", "time", "upper")
        )
        if ((time < low) | (time > high)).any():
            # They are bounds of something else.
            discard(*bounds)
    has_bounds = candidates.keys() >= set(_BOUNDS)
    if has_bounds and "failures" in candidates and not candidates.keys() & {"count", "uptime"}:
        candidates["count"] = candidates["failures"]
    if "uptime" not in candidates and (has_bounds or _has_survivors(table)):
        discard("failures")
    if (
        "count" in candidates
        and not has_bounds
        and _are_indicators(_sampled(table, candidates["count"][0]))
    ):
        discard("count")
    if "time" in chosen or "age" in chosen:
        discard("time", "age", *(() if chosen.keys() & _BOUNDS else _BOUNDS))
    elif chosen.keys() >= set(_BOUNDS):
        discard("time", "age")
    elif "time" in candidates:
        discard("age")


def _has_survivors(table: Table) -> bool:
    return any(matches(table.headers, VOCABULARY[role]) for role in ("survivors", "censored"))


def _are_indicators(values: numbers.Floats) -> bool:
    """Whether counts are all 0 or 1, and so only say whether there was an event."""
    return set(values.tolist()) == {0, 1}


def has_sure_header(table: Table, role: str, column: int, ranks: int = 1) -> bool:
    """Whether a column's header matches one of the role's surest `ranks` groups of patterns."""
    surest = (pattern for rank in vocabulary.ranks("roles")[role][:ranks] for pattern in rank)
    return any(re.fullmatch(pattern, table.headers[column].words) for pattern in surest)


def ambiguous(table: Table, role: str, columns: list[int]) -> ScenarioError:
    names = listed([*map(table.title, columns)], "or")
    remedy = f"say which with --column {role}=HEADER"
    if role in _MAY_BE_TWO:
        remedy += f", or --column {role}=DATE+TIME"
    return ScenarioError(f"the {role} may be in {names}; {remedy}")


def _find_shape(table: Table, candidates: Roles, asked: Mapping[str, str]) -> str:
    chosen = {role for role, name in asked.items() if name}
    has_lives = bool(candidates.keys() & {"time", "age"}) or candidates.keys() >= set(_BOUNDS)
    fitting = {
        TOTALS: "failures" in candidates and "uptime" in candidates,
        LOG: "start" in candidates and bool({"end", "duration"} & {*candidates, *asked}),
        LIFE: has_lives or ("duration" in candidates and "start" not in candidates),
    }
    shapes = [shape for shape, fits in fitting.items() if fits]
    # Beside a date, a bare `time` is a time of day. Beside a count, a time is a total.
    time = candidates.get("time", [0])[0]
    is_clock = says("headers", "time_of_day", table.headers[time].words) or (
        time in candidates.get("start", ()) and any(":" in text_of(c) for c in table.sample(time))
    )
    if not chosen & {"time", "age", *_BOUNDS} and (
        "failures" in candidates or ("start" in candidates and is_clock)
    ):
        shapes = [shape for shape in shapes if shape != LIFE]
    if shapes:
        return next((each for each in shapes if chosen <= set(ROLES_OF[each])), shapes[0])
    remedy = "Say which column is which, as in --column start=HEADER or --column time=HEADER"
    if sum(has_dates_and_clocks(table, at)[0] for at in range(len(table.headers))) > 1:
        remedy = (
            "Name the dates with --column start=HEADER --column end=HEADER, and add --as failure "
            "if a row is a time in service"
        )
    if "failures" in candidates and matches(table.headers, VOCABULARY["survivors"]):
        remedy = (
            "If one column has the times of the failures and another those of the survivors, give "
            "--column time=HEADER --column survivors=HEADER"
        )
    elif "start" in candidates:
        remedy = (
            "Say which column is which, as in --column start=HEADER and --column end=HEADER; "
            "if the log has only the dates of failures, give --column end= with no header"
        )
    raise ScenarioError(
        f"the headers ({table.all_titles()}) fit no known shape of table. An event log needs "
        "`start` with `end` or `duration`; life data needs `time`, `age`, or `lower` and `upper`; "
        f"totals need `failures` and `uptime`. {remedy}"
    )
