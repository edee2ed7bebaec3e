"""From a key that a table does not have to the one that was meant, or to where it belongs."""

from collections.abc import Mapping
from typing import Any

from simrel.errors import nearest, shown, suggestion
from simrel.scenario import schema
from simrel.scenario.values import law_uncertainty

DEFECT = '{ warning = "3 weeks", duration = 4 }'
OPPORTUNITY = '{ after = "6 months", during = "system" }'
SHUTDOWN = 'maintenance.NAME = { every = "4 years", duration = "3 weeks" }'

_LAW_SHORTHANDS = {
    "mttr": "repair = {{ mean = {} }}",
    "mtbf": "failure = {{ mean = {} }}",
    "mttf": "failure = {{ mean = {} }}",
    "failure_rate": "failure = {{ rate = {} }}",
    "repair_rate": "repair = {{ rate = {} }}",
}
#: The words that people try, and our keys for them. The first key that a table has is meant.
_OTHER_WORDS = {
    word: keys.split()
    for words, keys in {
        "buffer storage storages tank tanks silo silos accumulator accumulators accumulation "
        "stockpile hopper reservoir": "buffers",
        "battery batteries": "ride_through buffers",
        "ups grace grace_period grace_time autonomy holdup hold_up holdup_time hold_up_time "
        "backup_time battery_time reserve ridethrough thermal_mass": "ride_through",
        "recharge_time recharging charge_time charging_time refill refill_time": "recharge",
        "swing swing_spare shared_spare common_spare floating_spare": "exclusive",
        "initial_age start_age starting_age current_age present_age age_at_start ages "
        "running_hours hours_run": "age",
        "pf pf_interval p_f p_f_interval delay_time warning_time": "warning defect",
        "defects potential_failure condition_monitoring cbm": "defect",
        "opportunistic opportunities opportunistic_maintenance": "opportunity",
        "capex investment purchase_price": "capital_cost",
        "shifts shift operating_hours working_hours opening_hours schedule calendar": "hours",
        "derate derated derating capacity_loss partial": "derates",
        "interest interest_rate discount wacc": "discount_rate",
        "ramp_up rampup startup start_up restart warm_up warmup": "ramp",
        "load load_profile": "demand stress",
        "turnaround turnarounds shutdown shutdowns planned_outage overhaul pm": "maintenance",
        "start_failure": "switch",
        "volume": "size",
        "initial initial_level level fill": "start",
        # These are keys of ours too, in other tables.
        "period interval": "every period",
        "start": "first",
        "duration": "time",
    }.items()
    for word in words.split()
}
_HAVE_DEFECTS = (schema.ComponentTable, schema.ModeTable)
_IN_ONE_TABLE: dict[tuple[type[schema.BaseTable], str], str] = {
    (schema.BufferTable, "capacity"): "size",
    (schema.BufferTable, "cost"): "capital_cost",
    (schema.StoreTable, "size"): "stock",
    (schema.RampTable, "capacity"): "share",
    (schema.OpportunityTable, "age"): "after",
    (schema.OpportunityTable, "block"): "during",
    (schema.OpportunityTable, "min_age"): "after",
    (schema.DefectTable, "interval"): "warning",
    (schema.DefectTable, "lead_time"): "warning",
    (schema.DefectTable, "repair"): "duration",
    (schema.TaskTable, "age"): "after",
}
#: Keys of ours that a table lacks for a reason.
_NOT_HERE: dict[tuple[type[schema.BaseTable], str], str] = {
    (schema.BlockTable, "count"): "for identical blocks write `copies`",
    (schema.BlockTable, "exclusive"): "only a component can be a swing spare, so write this "
    "block as one, with a mode for each of its parts",
    **{
        (schema.ShutdownTable, key): "a shutdown goes by the calendar, so write `every`, or make "
        "this a task under a component's `maintenance`"
        for key in ("after", "opportunity")
    },
    (schema.ShutdownTable, "spare"): "a shutdown takes no part from a store, so count its parts "
    "in its `cost`",
    (schema.ShutdownTable, "restores"): "a shutdown makes new all that it `renews`; for less, "
    "give the component a task with the same `every`",
    (schema.ShutdownTable, "wait_for_cover"): "a shutdown waits only for its crew; to make two "
    "blocks take turns, give them different times for `first`, or copies `stagger = true`",
    **{
        (schema.DefectTable, key): "it belongs in an entry of the component's `inspections`, "
        "which find its defects"
        for key in ("every", "detects")
    },
    **{
        (schema.DefectTable, key): "the job for a defect makes just its own mode new, so remove it"
        for key in ("renews", "restores")
    },
    **{(table, "warning"): f"write `defect = {DEFECT}`" for table in _HAVE_DEFECTS},
    (schema.TaskTable, "during"): f"write `opportunity = {OPPORTUNITY}`",
}
#: The start of a law that each table has.
_LAWS_IN_DOUBT: dict[type[schema.BaseTable], str] = {
    schema.StoreTable: "lead_time = { mean = 500",
    schema.CrewTable: "callout = { mean = 2",
    **dict.fromkeys([schema.SwitchTable, schema.RampTable], "time = { mean = 2"),
    **dict.fromkeys(
        [schema.TaskTable, schema.InspectionTable, schema.ShutdownTable, schema.DefectTable],
        "duration = { mean = 4",
    ),
}
_WHERE_KEYS_BELONG = {
    **dict.fromkeys(
        ["revenue", "downtime_cost", "demand", "revenue_per_output", "wear", "discount_rate"],
        "`[system]`",
    ),
    **dict.fromkeys(["callout", "salary"], "a `[crews.NAME]` table"),
    "hours": "`[system]` for the plant's hours, or a `[crews.NAME]` table for a crew's",
    **dict.fromkeys(["stock", "lead_time"], "a `[spares.NAME]` table"),
    "copies": "a `[blocks.NAME]` table; a component has `count` instead",
    **dict.fromkeys(["wait_for_cover", "opportunity"], "a task under a component's `maintenance`"),
    "maintenance": "a `[components.NAME]` table, or for a shutdown in `[system]` or a "
    f"`[blocks.NAME]` table, as `{SHUTDOWN}`",
    **dict.fromkeys(["age", "exclusive"], "a `[components.NAME]` table"),
    "warning": f"the `defect` of a failure mode, as `defect = {DEFECT}`",
    "capital_cost": "a `[components.NAME]` table, where it is the price of each unit, or a "
    "`[buffers.NAME]` table",
    **dict.fromkeys(["start", "capital_cost_per_size"], "a `[buffers.NAME]` table"),
    "size": "a `[buffers.NAME]` or `[crews.NAME]` table",
    **dict.fromkeys(
        ["derates", "online", "defect"], "a failure mode, or its `[components.NAME]` table"
    ),
    **dict.fromkeys(
        ["capacity", "stress"], "a `[components.NAME]` or `[blocks.NAME]` table, or `[system]`"
    ),
    **dict.fromkeys(
        ["ramp", "ride_through", "recharge"],
        "`[system]` or a `[blocks.NAME]` table; for one component, write a block that holds "
        'just that, with `series = ["NAME"]`',
    ),
    **dict.fromkeys(
        ["time_unit", "currency", "output_unit"], "the top of the file, before the first `[table]`"
    ),
    **dict.fromkeys(schema.RunTable.model_fields, "`[run]`"),
}


def misspelt(key: str, table: Mapping[str, Any], model: type[schema.BaseTable]) -> bool:
    """Whether an unknown key is a misspelling of `key`. Its message then covers the missing key."""
    return any(
        (_our_word(other, model) or nearest(other, model.model_fields)) == key
        or _LAW_SHORTHANDS.get(other.lower(), "").startswith(f"{key} ")
        for other in table
        if other not in model.model_fields
    )


def remedy(key: str, value: object, table: type[schema.BaseTable]) -> str:
    if key.lower() in _LAW_SHORTHANDS and "repair" in table.model_fields:
        amount = "8" if isinstance(value, dict) else shown(value)
        return f"write `{_LAW_SHORTHANDS[key.lower()].format(amount)}`"
    if table is schema.BufferTable and key.lower() in {"failure", "repair", *_LAW_SHORTHANDS}:
        return "a buffer never fails, so write what does as a component in series with it"
    if law_uncertainty.is_about_doubt(key):
        example = _LAWS_IN_DOUBT.get(table, "failure = { mean = 1000")
        return (
            f"doubt is stated in the table of a law, as `{example}, {law_uncertainty.EXAMPLE} }}`"
        )
    ours = _our_word(key, table) or key
    if (table, ours) in _NOT_HERE:
        return _NOT_HERE[table, ours]
    if ours == "buffers":
        backup = "; a battery that only bridges outages is the `ride_through` of a block"
        return (
            "write a `[buffers.NAME]` table with a `size`, and list its name in a `series`"
            + backup * key.lower().startswith("batter")
        )
    if ours in table.model_fields:
        return f"did you mean `{ours}`?"
    if ours in _WHERE_KEYS_BELONG:
        subject = "it" if ours == key else f"write `{ours}`, which"
        return f"{subject} belongs in {_WHERE_KEYS_BELONG[ours]}"
    return suggestion(key, sorted(table.model_fields))


def _our_word(key: str, table: type[schema.BaseTable]) -> str | None:
    """Our key for that word: one that the table has, or else one that belongs elsewhere."""
    word = key.lower().replace("-", "_").replace(" ", "_")
    keys = (
        [_IN_ONE_TABLE[table, word]]
        if (table, word) in _IN_ONE_TABLE
        else _OTHER_WORDS.get(word, [])
    )
    if own := next((each for each in keys if each in table.model_fields), None):
        return own
    return keys[0] if keys and word not in _WHERE_KEYS_BELONG else None
