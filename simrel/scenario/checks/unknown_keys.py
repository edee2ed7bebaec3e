"""From a key that a table does not have to the one that was meant, or to where it belongs."""

from collections.abc import Mapping
from typing import Any

from simrel.errors import nearest, shown, suggestion
from simrel.scenario import schema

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
        "battery batteries stockpile hopper reservoir": "buffers",
        "capex investment purchase_price": "capital_cost",
        "shifts shift operating_hours working_hours opening_hours schedule calendar": "hours",
        "derate derated derating capacity_loss partial": "derates",
        "interest interest_rate discount wacc": "discount_rate",
        "ramp_up rampup startup start_up restart warm_up warmup": "ramp",
        "load load_profile": "demand stress",
        "turnaround overhaul pm": "maintenance",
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
_IN_ONE_TABLE: dict[tuple[type[schema.BaseTable], str], str] = {
    (schema.BufferTable, "capacity"): "size",
    (schema.BufferTable, "cost"): "capital_cost",
    (schema.StoreTable, "size"): "stock",
    (schema.RampTable, "capacity"): "share",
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
    "wait_for_cover": "a task under `maintenance`",
    "maintenance": "a `[components.NAME]` table",
    "capital_cost": "a `[components.NAME]` table, where it is the price of each unit, or a "
    "`[buffers.NAME]` table",
    **dict.fromkeys(["start", "capital_cost_per_size"], "a `[buffers.NAME]` table"),
    "size": "a `[buffers.NAME]` or `[crews.NAME]` table",
    **dict.fromkeys(["derates", "online"], "a failure mode, or its `[components.NAME]` table"),
    **dict.fromkeys(
        ["capacity", "stress"], "a `[components.NAME]` or `[blocks.NAME]` table, or `[system]`"
    ),
    "ramp": "`[system]` or a `[blocks.NAME]` table; for one component, write a block that holds "
    'just that, with `series = ["NAME"]`',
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
    if key == "count" and table is schema.BlockTable:
        return "for identical blocks write `copies`"
    if table is schema.BufferTable and key.lower() in {"failure", "repair", *_LAW_SHORTHANDS}:
        return "a buffer never fails, so write what does as a component in series with it"
    ours = _our_word(key, table) or key
    if ours == "buffers":
        return "write a `[buffers.NAME]` table with a `size`, and list its name in a `series`"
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
