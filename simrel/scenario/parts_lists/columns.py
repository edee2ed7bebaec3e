"""Which column of a parts list fills which key."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from simrel.errors import Problem, ScenarioError, listed, shown, suggestion
from simrel.tables.headers import matches
from simrel.tables.table import Table, text_of
from simrel.tables.vocabulary import patterns, ranks, says

_PARAMETERS = [
    "mean",
    "median",
    "sd",
    "cv",
    "shape",
    "scale",
    "mu",
    "sigma",
    "stages",
    "low",
    "mode",
    "high",
    "value",
    "shift",
]
#: The patterns of headers, by the path of the key that the column fills.
VOCABULARY = {
    **{key: [key] for key in ("crew", "standby", "dormancy", "priority")},
    **{f"failure.{key}": [f"(failure|life) {key}"] for key in _PARAMETERS if key != "mode"},
    **{f"repair.{key}": [f"repair {key}"] for key in _PARAMETERS},
    **patterns("parts"),
}
#: No header is enough for these: a list that has such a column must keep its meaning.
_ONLY_BY_NAME = (
    "age",
    "exclusive",
    *(
        f"{law}.uncertainty.{key}"
        for law in ("failure", "repair")
        for key in ("error_factor", "low", "high", "events", "group")
    ),
)
_SHORT_KEYS = {"mtbf": "failure.mean", "mttf": "failure.mean", "mttr": "repair.mean"}
#: A law needs one of these.
SCALE_KEYS = ("mean", "rate", "scale", "median", "mu", "value", "high")
LAWS = ("failure", "repair")
#: What follows from not reading a column, by its entry in `[unread_parts]`.
_IF_UNREAD = {
    "derates": "every failure stops its unit altogether, so the results are too poor for a "
    "failure that only lowers the output. `parts_list.columns.derates` names the column of "
    "the share that is lost",
    "ratio": "each row's rate counts in full, so it must be that of its mode and not of the whole "
    "component",
    "age": "every unit starts new. If it is the running time since each was last renewed, write "
    '`parts_list.columns.age = "HEADER"`',
    "exclusive": "no component is a swing spare. If it says which are, as yes or no, write "
    '`parts_list.columns.exclusive = "HEADER"`',
    "error_factor": "no law gets its doubt from there. If it is that of the failure rate, write "
    '`parts_list.columns.failure.uncertainty.error_factor = "HEADER"`',
}


def named_columns(columns: Mapping[str, Any], within: str = "") -> dict[str, str]:
    """The headers that `parts_list.columns` gives, by the paths of the keys that they fill."""
    headers: dict[str, str] = {}
    for name, header in columns.items():
        key, place = (
            _SHORT_KEYS.get(within + name, within + name),
            ("parts_list", "columns", *within.split(".")[:-1], name),
        )
        if isinstance(header, dict) and (not within or name == "uncertainty"):
            entries = named_columns(header, f"{within}{name}.")
        elif key not in (*VOCABULARY, *_ONLY_BY_NAME):
            remedy = suggestion(key, [*_SHORT_KEYS, *_ONLY_BY_NAME, *reversed(VOCABULARY)])
            raise ScenarioError([Problem(place, f"no column can fill this key; {remedy}")])
        elif not isinstance(header, str):
            raise ScenarioError([Problem(place, "write the column's header, in quotes")])
        else:
            entries = {key: header}
        for twice in entries.keys() & headers.keys():
            raise ScenarioError([Problem(place, f"`{twice}` has a column already; remove one")])
        headers |= entries
    return headers


def find_columns(table: Table, named_headers: Mapping[str, str]) -> dict[str, int]:
    named = {
        key: table.column(name, f"parts_list.columns.{key}")
        for key, name in named_headers.items()
        if name
    }
    columns = dict(named)
    for key in (key for key in VOCABULARY if key not in named_headers):
        free = (
            [at for at in each if at not in named.values()]
            for each in matches(table.headers, VOCABULARY[key])
        )
        if candidates := next(filter(None, free), None):
            if len(candidates) > 1:
                raise ScenarioError(
                    f"{listed([*map(table.title, candidates)])} say the same; {how_to_name(key)}"
                )
            columns[key] = candidates[0]
    for law in LAWS:
        # Beside a failure rate, `Lebensdauer` is likelier a service life than a mean.
        key, sizes = f"{law}.mean", [size for size in SCALE_KEYS if f"{law}.{size}" in columns]
        is_guessed = key in columns and key not in named_headers and len(sizes) > 1
        if is_guessed and not matches([table.headers[columns[key]]], ranks("parts")[key][0]):
            del columns[key]
    if "name" not in columns:
        raise ScenarioError(
            f"no column has the components' names; head it `name`, or {how_to_name('name')}"
        )
    # A header such as `Block name` may be all that a list has for the names.
    return {
        key: at
        for key, at in columns.items()
        if key == "name" or at != columns["name"] or key in named
    }


def how_to_name(key: str) -> str:
    """The remedy that says how to name the column for `key`."""
    short = next((name for name, path in _SHORT_KEYS.items() if path == key), key)
    return f'name it in the scenario with `parts_list.columns.{short} = "HEADER"`'


def drop_doubtful_deratings(
    table: Table, columns: dict[str, int], named_headers: Mapping[str, str]
) -> None:
    """With one row for each component, `Derating` may be a rating and `Online` a status."""
    if "derates" in columns.keys() - named_headers:
        names = [text_of(cell) for cell in table.cells[:, columns["name"]]]
        is_sure = matches([table.headers[columns["derates"]]], ranks("parts")["derates"][0])
        if not is_sure and all(names) and len(set(names)) == len(names):
            del columns["derates"]
    if "derates" not in columns and "online" not in named_headers:
        columns.pop("online", None)


def unused_columns(table: Table, columns: dict[str, int], skipped: Sequence[str]) -> Iterator[str]:
    # A column that was skipped has a warning of its own, which gives the cause.
    known = [pattern for key in skipped if key != "mode" for pattern in VOCABULARY[key]]
    told = {*columns.values(), *(at for each in matches(table.headers, known) for at in each)}
    unused = [at for at in range(len(table.headers)) if at not in told]
    if unused:
        titles = listed([table.title(at) for at in unused])
        yield f"columns {titles} are not used; `parts_list.columns` can give one a key"
    for entry, outcome in _IF_UNREAD.items():
        for at in (at for at in unused if says("unread_parts", entry, table.headers[at].words)):
            remedy = outcome.replace('"HEADER"', shown(table.headers[at].text))
            yield f"no key takes the column {table.title(at)}: {remedy}"
