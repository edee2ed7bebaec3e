"""Rules that join several keys of one component or block.

They read the unchecked tables, so that their problems are reported with the schema's.
"""

import math
from collections.abc import Iterable, Iterator

from simrel.errors import KeyPath, Problem, suggestion
from simrel.scenario import schema, unchecked
from simrel.scenario.checks.as_written.deratings import derating_problems
from simrel.scenario.checks.schema_errors import missing
from simrel.scenario.checks.unknown_keys import misspelt
from simrel.scenario.unchecked import Raw

_GROUPING_KEYS = [key for key in schema.GroupingKeys.model_fields if key not in {"label", "stress"}]
_PRICES = {
    *("revenue", "revenue_per_output", "downtime_cost", "cost", "holding_cost"),
    *("salary", "cost_per_time", "cost_per_visit", "capital_cost", "capital_cost_per_size"),
}


def key_problems(document: Raw) -> Iterator[Problem]:
    for name, component in unchecked.tables(document, "components").items():
        yield from (problem.under("components", name) for problem in _component_problems(component))
    blocks = unchecked.tables(document, "blocks")
    for path, block in unchecked.blocks(document):
        members = sum(_copies(blocks.get(name, {})) for name in unchecked.members(block))
        problems = (*_block_problems(block, members), *_reserve_and_shutdown_problems(block))
        yield from (problem.under(*path) for problem in problems)
    tables = [
        *unchecked.tables(document, "components").values(),
        *dict(unchecked.blocks(document)).values(),
    ]
    if not any(_is_given("capacity", each, schema.ComponentTable) for each in tables):
        reason = "without capacities; give the components a `capacity`, or remove it"
        keys = ["demand", "revenue_per_output"]
        yield from _without_effect(unchecked.table(document, "system"), keys, reason, ("system",))
    yield from _money_problems(document)


def _money_problems(document: Raw) -> Iterator[Problem]:
    for name, buffer in unchecked.tables(document, "buffers").items():
        if buffer.keys() >= {"capital_cost", "capital_cost_per_size"}:
            message = "give either `capital_cost` or `capital_cost_per_size`, not both"
            yield Problem(("buffers", name), message)
    system = unchecked.table(document, "system")
    if "discount_rate" in system and not _has_prices(document):
        reason = "without prices; give a `revenue`, a `cost` or a `capital_cost`, or remove it"
        yield from _without_effect(system, ["discount_rate"], reason, ("system",))


def _has_prices(document: Raw) -> bool:
    tables = [
        *(block for _, block in unchecked.blocks(document)),
        *(job for _, job in unchecked.job_tables(document)),
        *(
            each
            for key in ("crews", "spares", "buffers")
            for each in unchecked.tables(document, key).values()
        ),
    ]
    return any(table.keys() & _PRICES for table in tables)


def _without_effect(
    table: Raw, keys: Iterable[str], reason: str, at: KeyPath = ()
) -> Iterator[Problem]:
    """A problem for each of these keys that is written, although it has no effect."""
    for key in keys:
        if key in table:
            yield Problem((*at, key), f"has no effect {reason}", idle=True)


def _is_given(key: str, table: Raw, model: type[schema.BaseTable]) -> bool:
    """Whether that key is written, even if it is misspelt."""
    return key in table or misspelt(key, table, model)


def _component_problems(component: Raw) -> Iterator[Problem]:
    yield from _mode_problems(component)
    yield from _job_problems(component)
    yield from _defect_problems(component)
    yield from derating_problems(component)
    for name, task in unchecked.tables(component, "maintenance").items():
        yield from (problem.under("maintenance", name) for problem in _task_problems(task))
    count = unchecked.number(component, "count", 1)
    if count > 1:
        if not _is_given("needed", component, schema.ComponentTable):
            yield Problem(
                (),
                f"say how many of the {count:.0f} units must be up: add `needed = 1` if one is "
                f"enough, or `needed = {count:.0f}` if all are. For a fleet write `needed = 1`, or "
                "the number that the work needs; the share of units up is then reported",
            )
        yield from _grouping_problems(component, int(count))
    elif count == 1 and not misspelt("count", component, schema.ComponentTable):
        if unchecked.number(component, "needed", 1) > 1:
            yield Problem(("needed",), "is above the one unit there is; raise `count`")
        keys = [key for key in _GROUPING_KEYS if key != "needed" or "count" not in component]
        reason = "on a single unit; add `count = 2` or remove it"
        yield from _without_effect(component, [*keys, "beta"], reason)
        for path, job in unchecked.jobs(component):
            key = {"modes": "beta", "inspections": "stagger", "maintenance": "stagger"}.get(path[0])
            yield from _without_effect(job, [key] if key else [], reason, path)


def _mode_problems(component: Raw) -> Iterator[Problem]:
    own = [key for key in ("failure", "repair") if key in component]
    if "modes" in component:
        for key in own:
            yield Problem((key,), f"cannot stand beside `modes`; give each mode its own `{key}`")
        if component["modes"] == {}:
            yield Problem(("modes",), "is empty; add a mode with `failure` and `repair`")
    elif not misspelt("modes", component, schema.ComponentTable):
        for key in ("failure", "repair"):
            if key not in own and not misspelt(key, component, schema.ComponentTable):
                yield missing((), key)


def _may_queue(job: Raw) -> bool:
    """Whether a job itself names a crew or a store to wait for."""
    return "crew" in job or job.get("spare", False) is not False


def _job_problems(component: Raw) -> Iterator[Problem]:
    modes = unchecked.mode_names(component)
    jobs = [(path, job) for path, job in unchecked.jobs(component) if path[0] != "inspections"]
    for path, job in [((), component), *jobs]:
        for name in unchecked.names(job, "renews"):
            if name not in modes:
                message = f"`{name}` is not a mode of this component; {suggestion(name, modes)}"
                yield Problem((*path, "renews"), message)
    for name in unchecked.table(component, "maintenance").keys() & modes:
        yield Problem(("maintenance", name), "a mode has this name too; rename the task")
    for name, inspection in unchecked.tables(component, "inspections").items():
        if name in modes or name in unchecked.table(component, "maintenance"):
            yield Problem(("inspections", name), "a mode or task has this name too; rename it")
        if not _is_given("crew", inspection, schema.InspectionTable):
            yield from _priority_without_crew(inspection, ("inspections", name))
    if "modes" not in component:
        jobs.append(((), {"repair": component.get("repair", "")}))
    performed = [(path, job) for path, job in jobs if not unchecked.is_never_repaired(job)]
    defects = list(unchecked.defects(component))
    never = 'where `repair = "none"`; remove it'
    for path, job in jobs:
        if unchecked.is_never_repaired(job):
            yield from _without_effect(job, schema.RenewingJobKeys.model_fields, never, path)
    if jobs and not performed and not defects:
        yield from _without_effect(component, schema.RenewingJobKeys.model_fields, never)
        return
    if jobs and all(path[:1] == ("maintenance",) for path, _ in performed):
        keys = ["spare", "restores", *([] if performed else ["renews"])]
        yield from _without_effect(component, keys, never)
    performed += defects
    # Jobs that wait for a part are served by priority too.
    if not component.keys() & {"crew", "spare"} and not misspelt(
        "crew", component, schema.ComponentTable
    ):
        uncrewed = [(path, job) for path, job in performed if not _may_queue(job)]
        for path, job in uncrewed + ([((), component)] if len(uncrewed) == len(performed) else []):
            yield from _priority_without_crew(job, path)


def _defect_problems(component: Raw) -> Iterator[Problem]:
    if ("defect",) not in dict(unchecked.modes_with_defects(component)).values():
        yield from _without_effect(component, ["defect"], "as each mode has its own; remove it")
    # The `spare` of a component is for its repairs alone, so no defect waits for that.
    if "spare" in component and not _is_given("crew", component, schema.ComponentTable):
        for path, defect in unchecked.defects(component):
            if not _may_queue(defect):
                yield from _priority_without_crew(defect, path)


def _priority_without_crew(job: Raw, path: KeyPath) -> Iterator[Problem]:
    reason = "without a `crew`, as the job then starts at once; name a crew or remove it"
    return _without_effect(job, ["priority"], reason, path)


def _task_problems(task: Raw) -> Iterator[Problem]:
    keys, of_calendar = ("after", "every"), ["first", "stagger"]
    given = [key for key in keys if _is_given(key, task, schema.TaskTable)]
    either = "give either `after` (the unit's age) or `every` (calendar time)"
    if len(given) > 1:
        yield Problem((), either)
    elif given == ["after"]:
        yield from _without_effect(task, of_calendar, "with `after`; use `every` or remove it")
    elif not given and "opportunity" in task:
        yield from _without_effect(task, of_calendar, "without `every`; add that, or remove this")
    elif not given and not misspelt("opportunity", task, schema.TaskTable):
        yield Problem((), f"{either}, or an `opportunity`")


def _copies(block: Raw) -> float:
    """NaN if that cannot be told, so that no `needed` is blamed for it."""
    copies = unchecked.number(block, "copies", 1)
    return copies if copies >= 1 and not misspelt("copies", block, schema.BlockTable) else math.nan


def _block_problems(block: Raw, members: float) -> Iterator[Problem]:
    kinds = [key for key in ("series", "parallel") if key in block]
    if len(kinds) != 1:
        if kinds or not any(
            misspelt(key, block, schema.BlockTable) for key in ("series", "parallel")
        ):
            yield Problem((), 'give either `series = ["a", "b"]` or `parallel = ["a", "b"]`')
    elif block[kinds[0]] == []:
        yield Problem((kinds[0],), "is empty; list at least one component or block")
    elif kinds == ["series"]:
        reason = "in a series block, which needs all its members; use `parallel` or remove it"
        yield from _without_effect(
            block, ["needed", "standby", "dormancy", "switch", "load_sharing"], reason
        )
    elif members:
        yield from _grouping_problems(block, members)


def _reserve_and_shutdown_problems(block: Raw) -> Iterator[Problem]:
    if "recharge" in block and not _is_given("ride_through", block, schema.BlockTable):
        reason = "without `ride_through`, the reserve that it refills; add that, or remove this"
        yield from _without_effect(block, ["recharge"], reason)
    for name, shutdown in unchecked.tables(block, "maintenance").items():
        if not _is_given("crew", shutdown, schema.ShutdownTable):
            yield from _priority_without_crew(shutdown, ("maintenance", name))


def _grouping_problems(block: Raw, members: float) -> Iterator[Problem]:
    if (needed := unchecked.number(block, "needed", 1)) > members:
        yield Problem(
            ("needed",),
            f"is {needed:g}, but there are only {members:.0f} members; lower it or add members",
        )
    if "standby" not in block:
        if not misspelt("standby", block, schema.BlockTable):
            reason = 'without `standby`; add `standby = "cold"`, "warm" or "hot", or remove it'
            yield from _without_effect(block, ["dormancy", "switch"], reason)
        return
    kind = str(block["standby"]).strip().lower()
    if kind in {"cold", "hot"}:
        yield from _without_effect(
            block, ["dormancy"], f'in {kind} standby; use "warm" or remove it'
        )
    elif kind == "warm" and not (_is_given("dormancy", block, schema.BlockTable)):
        yield Problem((), "warm standby needs `dormancy`, from 0 to 1; add `dormancy = 0.1`")
    yield from (
        problem.under("switch") for problem in _switch_problems(unchecked.table(block, "switch"))
    )


def _switch_problems(switch: Raw) -> Iterator[Problem]:
    if not _is_given("success", switch, schema.SwitchTable):
        reason = "while every start succeeds; add `success = 0.98` or remove it"
        yield from _without_effect(switch, ["repair", *schema.JobKeys.model_fields], reason)
    elif "repair" not in switch:
        if unchecked.number(switch, "success", 1) < 1 and not misspelt(
            "repair", switch, schema.SwitchTable
        ):
            yield missing((), "repair")
    elif unchecked.is_never_repaired(switch):
        yield from _without_effect(
            switch, schema.JobKeys.model_fields, 'where `repair = "none"`; remove it'
        )
    elif "crew" not in switch:
        yield from _priority_without_crew(switch, ())
