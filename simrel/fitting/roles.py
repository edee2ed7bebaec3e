"""Which column says what, and so which shape the table has."""

from collections.abc import Mapping

from simrel.errors import ScenarioError, listed
from simrel.tables.headers import matches
from simrel.tables.table import Table

LOG, LIFE, TOTALS = "an event log", "life data", "totals for each asset"

_ID = "( (id|name|no|nr|num|number|tag|code))?"
_WHEN = "(date|time|date ?time|timestamp|at|on|utc|local)"
_OF_WHAT = "(event|outage|failure|down ?time|repair|actual|stop|work|job|malfunct|malfunction)"


def _moment(words: str) -> str:
    return f"({_WHEN} )*({_OF_WHAT} )?({words})( {_WHEN})*"


_DOWN = "down ?time|repair( time| duration)?|ttr|time to repair|outage( time| duration)?"
VOCABULARY = {
    "asset": [
        f"(asset|equipment|machine|sub ?system|component|device|turbine){_ID}",
        f"(unit|tag|item|part|pump|vehicle|station|functional location){_ID}",
    ],
    "start": [
        _moment("start|started|begin|began|from"),
        f"time on|(date|time) down|(failure|failed|down|fault) ({_WHEN} ?)+|date of "
        f"failure|{_moment('opened|reported|occurred|stopped')}",
        "date|date ?time|timestamp",
    ],
    "end": [
        _moment("end|ended|finish|finished|to|until"),
        "time off|(date|time) up|up "
        f"{_WHEN}|{_moment('restored|repaired|restarted|closed|completed|resolved')}",
    ],
    "duration": [f"({_OF_WHAT} )?duration", _DOWN],
    "cause": ["((failure|root|fault) )?(cause|mode|reason)( code)?", "(failure|fault) (code|type)"],
    "kind": [
        "kind|(un)?planned|(un)?scheduled",
        "((work|maintenance|order|job|event|work order) )?(type|kind)",
        "category",
    ],
    "time": [
        "ttf|tbf|(time|hours|days|cycles) (to|between) failures?|life ?time|life|(failure "
        ")?age( at failure)?|failure times?",
        "times?|(operating|running|run)( time)?|hours?|days|years|cycles",
    ],
    "failed": ["(is )?failed", "failure|event|observed|status|state|f s|outcome"],
    "censored": [
        "((is|right) )?(censored|censor|censoring|suspended|suspension)|still running|survived"
    ],
    "entry": ["entry( age| time)?|age at entry|start age|left truncation|truncation"],
    "count": ["count|quantity|qty|frequency|(number|no) (of units|in group)"],
    "failures": [
        "((no|nr|num|number|n|total|count) )?(of )?(failures|breakdowns|stops)|failure count"
    ],
    "uptime": ["(total )?(up ?time|operating( time)?|run ?time|running( time)?)"],
    "downtime": [f"(total )?({_DOWN})"],
}
_ROLES_OF = {
    TOTALS: ("failures", "uptime", "downtime", "asset", "cause"),
    LOG: ("start", "end", "duration", "asset", "cause", "kind"),
    LIFE: ("time", "duration", "failed", "censored", "entry", "count", "asset", "cause"),
}
#: A date and a time of day may stand in two columns.
_MAY_BE_TWO = {"start", "end"}


def assign(
    table: Table, asked: Mapping[str, str], by: int | None
) -> tuple[str, dict[str, list[int]]]:
    """The shape, and the columns of each role. A role that is asked with no header is left out."""
    chosen = {
        role: [table.column(name, f"--column {role}")] for role, name in asked.items() if name
    }
    taken = {by, *(columns[0] for columns in chosen.values())}
    found = dict(chosen)
    for role in VOCABULARY.keys() - asked.keys():
        free = (
            [at for at in each if at not in taken]
            for each in matches(table.headers, VOCABULARY[role])
        )
        if columns := next(filter(None, free), None):
            found[role] = columns
    shape = _shape(table, found, chosen)
    roles = {role: found[role] for role in _ROLES_OF[shape] if role in found}
    for role in chosen.keys() - roles.keys():
        raise ScenarioError(f"--column {role}: the table is {shape}, which has no `{role}`")
    for role, columns in roles.items():
        if len(columns) > 1 + (role in _MAY_BE_TWO):
            raise ambiguous(table, role, columns)
    return shape, roles


def ambiguous(table: Table, role: str, columns: list[int]) -> ScenarioError:
    names = listed([*map(table.title, columns)], "or")
    return ScenarioError(f"the {role} may be in {names}; say which with --column {role}=HEADER")


def _shape(table: Table, found: Mapping[str, list[int]], chosen: Mapping[str, list[int]]) -> str:
    fitting = {
        TOTALS: "failures" in found and "uptime" in found,
        LOG: "start" in found and ("end" in found or "duration" in found),
        LIFE: "time" in found or ("duration" in found and "start" not in found),
    }
    shapes = [shape for shape, fits in fitting.items() if fits]
    # Beside a date, a bare `time` is a time of day. Beside a count, a time is a total.
    if "time" not in chosen and (
        "failures" in found
        or ("start" in found and table.headers[found.get("time", [0])[0]].words == "time")
    ):
        shapes = [shape for shape in shapes if shape != LIFE]
    if shapes:
        return next((each for each in shapes if chosen.keys() <= set(_ROLES_OF[each])), shapes[0])
    headers = listed([table.title(at) for at in range(len(table.headers))])
    raise ScenarioError(
        f"the headers ({headers}) fit no known shape of table. An event log needs `start` with "
        "`end` or `duration`; life data needs `time`; totals need `failures` and `uptime`. Say "
        "which column is which, as in --column start=HEADER"
    )
