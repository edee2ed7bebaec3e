"""Check a table against the schema, and put pydantic's errors in a plant engineer's words."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar, get_args, get_origin

from pydantic import ValidationError

from simrel.errors import KeyPath, Problem, ScenarioError, nearest, shown, suggestion
from simrel.scenario import schema
from simrel.scenario.values.profile_files import ProfileFiles

T = TypeVar("T", bound=schema.BaseTable)

_LAW_SHORTHANDS = {
    "mttr": "repair = {{ mean = {} }}",
    "mtbf": "failure = {{ mean = {} }}",
    "mttf": "failure = {{ mean = {} }}",
    "failure_rate": "failure = {{ rate = {} }}",
    "repair_rate": "repair = {{ rate = {} }}",
}
_WHERE_KEYS_BELONG = {
    "revenue": "`[system]`",
    "downtime_cost": "`[system]`",
    "demand": "`[system]`",
    "revenue_per_output": "`[system]`",
    "callout": "a `[crews.NAME]` table",
    "hours": "a `[crews.NAME]` table",
    "stock": "a `[spares.NAME]` table",
    "lead_time": "a `[spares.NAME]` table",
    "copies": "a `[blocks.NAME]` table; a component has `count` instead",
    "wait_for_cover": "a task under `maintenance`",
    "capital_cost": "a `[components.NAME]` table, where it is the price of each unit",
    "salary": "a `[crews.NAME]` table",
    **dict.fromkeys(
        ["time_unit", "currency", "output_unit"], "the top of the file, before the first `[table]`"
    ),
    **dict.fromkeys(schema.RunTable.model_fields, "`[run]`"),
}
_EXAMPLES = {
    "system": 'a `[system]` table such as `series = ["pump", "valve"]`',
    "components": "a table such as `[components.pump]` with `failure` and `repair`",
    "failure": "`failure = { mean = 1000 }`",
    "repair": '`repair = { mean = 8 }`, or `repair = "none"` if it is never repaired',
    "duration": "`duration = 4`",
    "size": "`size = 1`",
    "every": '`every = "1 year"`',
    "stock": "`stock = 1`, or `stock = 0` for a part that is only ordered when it is needed",
    "lead_time": '`lead_time = "2 weeks"`, the time from an order to its delivery',
    "strikes": '`strikes = ["pump", "valve.leak"]`',
}
_EXPECTED = {
    "bool_type": "true or false, without quotes",
    "string_type": "text in quotes",
    "dict_type": "a table of `key = value` entries",
    "model_type": "a table of `key = value` entries",
}


def validate(
    model: type[T], table: Mapping[str, Any], time_unit: str, files: ProfileFiles | None = None
) -> T:
    """The table as a `model`, or a `ScenarioError` with everything that is wrong in it."""
    try:
        return model.model_validate(table, context={"time_unit": time_unit, "files": files})
    except ValidationError as error:
        problems = [problem for detail in error.errors() for problem in _explain(model, detail)]
        raise ScenarioError(problems) from None


def missing(path: KeyPath, key: str) -> Problem:
    return Problem(path, f"`{key}` is missing; add {_EXAMPLES[key]}")


def misspelt(key: str, table: Mapping[str, Any], model: type[schema.BaseTable]) -> bool:
    """Whether an unknown key is a misspelling of `key`. Its message then covers the missing key."""
    return any(
        nearest(other, model.model_fields) == key
        or _LAW_SHORTHANDS.get(other.lower(), "").startswith(f"{key} ")
        for other in table
        if other not in model.model_fields
    )


def _explain(model: type[schema.BaseTable], detail: Mapping[str, Any]) -> Iterator[Problem]:
    path = tuple(str(key) for key in detail["loc"])
    cause = detail.get("ctx", {}).get("error")
    if isinstance(cause, ScenarioError):
        yield from (problem.under(*path) for problem in cause.problems)
    elif detail["type"] == "missing":
        if not misspelt(path[-1], detail["input"], _table_at(model, path[:-1])):
            yield missing(path[:-1], path[-1])
    elif detail["type"] == "extra_forbidden":
        remedy = _remedy(path[-1], detail["input"], _table_at(model, path[:-1]))
        yield Problem(path, f"`{path[-1]}` is not a key here; {remedy}")
    elif detail["type"] in _EXPECTED:
        yield Problem(path, f"must be {_EXPECTED[detail['type']]}, not {shown(detail['input'])}")
    else:
        yield Problem(path, detail["msg"])


def _remedy(key: str, value: object, table: type[schema.BaseTable]) -> str:
    if key.lower() in _LAW_SHORTHANDS and "repair" in table.model_fields:
        amount = "8" if isinstance(value, dict) else shown(value)
        return f"write `{_LAW_SHORTHANDS[key.lower()].format(amount)}`"
    if key == "count" and table is schema.BlockTable:
        return "for identical blocks write `copies`"
    if key in _WHERE_KEYS_BELONG:
        return f"it belongs in {_WHERE_KEYS_BELONG[key]}"
    return suggestion(key, sorted(table.model_fields))


def _table_at(model: type[schema.BaseTable], path: KeyPath) -> type[schema.BaseTable]:
    annotation: Any = model
    for key in path:
        is_names = get_origin(annotation) is dict
        annotation = (
            get_args(annotation)[1] if is_names else annotation.model_fields[key].annotation
        )
    table: type[schema.BaseTable] = annotation
    return table
