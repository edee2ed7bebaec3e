"""Check a table against the schema, and put pydantic's errors in a plant engineer's words."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

from pydantic import ValidationError

from simrel.errors import KeyPath, Problem, ScenarioError, shown
from simrel.scenario import schema
from simrel.scenario.checks import unknown_keys
from simrel.scenario.values.profile_files import ProfileFiles

T = TypeVar("T", bound=schema.BaseTable)

_EXAMPLES = {
    "system": 'a `[system]` table such as `series = ["pump", "valve"]`',
    "components": "a table such as `[components.pump]` with `failure` and `repair`",
    "failure": "`failure = { mean = 1000 }`",
    "repair": '`repair = { mean = 8 }`, or `repair = "none"` if it is never repaired',
    "duration": "`duration = 4`",
    "size": "`size = 1`",
    "time": '`time = "4 h"`, or a law, for how long the ramp lasts',
    "share": "`share = 0.5`, the share of its capacity that the block gives meanwhile",
    "every": '`every = "1 year"`',
    "stock": "`stock = 1`, or `stock = 0` for a part that is only ordered when it is needed",
    "lead_time": '`lead_time = "2 weeks"`, the time from an order to its delivery',
    "warning": '`warning = "3 weeks"`, or a law, for how long before the failure it can be seen',
    "after": '`after = "6 months"`, the least age at which an opportunity is taken, or 0 for any',
    "during": '`during = "system"`, or the block or component whose outages are the opportunities',
    "strikes": '`strikes = ["pump", "valve.leak"]`',
}
_BUFFER_SIZE = '`size = 500`, in units of output, or `size = "12 h"` at the mean demand'
_TABLES: dict[unknown_keys.Table | None, str] = {
    schema.TaskTable: "must be a table, as each task has a name; write "
    '`maintenance.NAME = { after = "6000 h", duration = "16 h" }`',
    schema.InspectionTable: "must be a table, as each inspection has a name; write "
    '`inspections.NAME = { every = "1 year" }`',
    schema.SwitchTable: 'must be a table such as `{ success = 0.99, repair.mean = "6 h" }`',
    schema.RampTable: 'must be a table such as `{ time = "4 h", share = 0.5 }`',
    schema.DefectTable: 'must be a table such as `{ warning = "3 weeks", duration = 4 }`',
    schema.OpportunityTable: 'must be a table such as `{ after = "6 months", during = "system" }`',
    schema.ShutdownTable: "must be a table, as each shutdown has a name; write "
    '`maintenance.NAME = { every = "4 years", duration = "3 weeks" }`',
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
    output_unit = str(table.get("output_unit", "")) if isinstance(table, Mapping) else ""
    context = {"time_unit": time_unit, "output_unit": output_unit, "files": files}
    try:
        return model.model_validate(table, context=context)
    except ValidationError as error:
        problems = [problem for detail in error.errors() for problem in _explain(model, detail)]
        raise ScenarioError(problems) from None


def missing(path: KeyPath, key: str) -> Problem:
    example = _BUFFER_SIZE if path[:1] == ("buffers",) else _EXAMPLES[key]
    return Problem(path, f"`{key}` is missing; add {example}")


def _explain(model: type[schema.BaseTable], detail: Mapping[str, Any]) -> Iterator[Problem]:
    path = tuple(str(key) for key in detail["loc"])
    cause = detail.get("ctx", {}).get("error")
    parent = unknown_keys.table_at(model, path[:-1])
    if isinstance(cause, ScenarioError):
        yield from (problem.under(*path) for problem in cause.problems)
    elif detail["type"] == "missing" and parent:
        if not unknown_keys.misspelt(path[-1], detail["input"], parent):
            yield missing(path[:-1], path[-1])
    elif detail["type"] == "extra_forbidden" and parent:
        yield Problem(path, unknown_keys.complaint(path[-1], detail["input"], parent))
    elif (
        detail["type"] == "model_type" and (table := unknown_keys.table_at(model, path)) in _TABLES
    ):
        yield Problem(path, _TABLES[table])
    elif detail["type"] in _EXPECTED:
        yield Problem(path, f"must be {_EXPECTED[detail['type']]}, not {shown(detail['input'])}")
    else:
        yield Problem(path, detail["msg"])
