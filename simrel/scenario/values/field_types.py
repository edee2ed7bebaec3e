"""The types that the schema gives its keys. Each joins a reader to its JSON Schema."""

import re
from collections.abc import Callable
from typing import Annotated, Any, Literal

from pydantic import PlainValidator, ValidationInfo, WithJsonSchema

from simrel import units
from simrel.errors import ScenarioError, shown
from simrel.laws import Law
from simrel.scenario.values import fields, hours, law_parameters, law_uncertainty
from simrel.scenario.values.output_text import without_amount
from simrel.scenario.values.profile_keys import Quantity, read_profile
from simrel.scenario.values.profiles import Profile

_CAPACITY = Quantity("capacity", is_rate=True, may_be_all_zero=True)
_DEMAND = Quantity("demand", is_rate=True, may_be_all_zero=False)

Reader = Callable[[Any, str], Any]


def _validator(reader: Reader) -> PlainValidator:
    """Validate with `reader(value, time_unit)`."""

    def validate(value: object, info: ValidationInfo) -> Any:
        assert info.context is not None
        return reader(value, info.context["time_unit"])

    return PlainValidator(validate)


def _or_profile(reader: Reader, quantity: Quantity) -> PlainValidator:
    """Validate a number with `reader`, and a table as a profile."""

    def validate(value: object, info: ValidationInfo) -> Any:
        assert info.context is not None
        unit = info.context["time_unit"]

        def bare(output: object) -> object:
            assert info.context is not None
            if not quantity.is_rate:
                return output
            return without_amount(output, info.context["output_unit"], unit)

        if isinstance(value, dict):
            if isinstance(listed := value.get("values"), list) and str in set(map(type, listed)):
                value = value | {"values": [*map(bare, listed)]}
            return read_profile(value, quantity, unit, info.context["files"])
        if isinstance(value, list):
            raise ScenarioError(
                'a profile needs its step; write `{ values = [...], step = "1 h" }`'
            )
        if isinstance(value, str) and re.search(r"(?i)\.(csv|tsv|txt|xlsx?|ods)$", value):
            raise ScenarioError(f'for a file write `{{ from = {shown(value)}, step = "1 h" }}`')
        return reader(bare(value), unit)

    return PlainValidator(validate)


def _size(value: object, info: ValidationInfo) -> fields.Size:
    assert info.context is not None
    return fields.read_size(value, info.context["time_unit"], info.context["output_unit"])


def _any_of(*words: str) -> list[dict[str, Any]]:
    """The schema of a choice: a list for editors to offer, and a pattern for other spellings."""
    either_case = ("".join(f"[{char}{char.upper()}]" for char in word) for word in words)
    pattern = rf"^\s*({'|'.join(either_case)})\s*$"
    return [{"enum": list(words)}, {"type": "string", "pattern": pattern}]


_AMOUNT = {"type": ["number", "string"], "minimum": 0}
_SHARE = WithJsonSchema({"type": "number", "minimum": 0, "maximum": 1})
_SHARE_BELOW_1 = WithJsonSchema({"type": "number", "minimum": 0, "exclusiveMaximum": 1})
_NAMES = {"type": "array", "items": {"type": "string"}}
_FACTORS = {
    "type": ["array", "null"],
    "items": {"type": "number", "exclusiveMinimum": 0},
    "minItems": 3,
    "maxItems": 3,
}
_UNCERTAINTY = {
    "type": ["object", "null"],
    "description": "How well the law is known, for `simrel uncertainty`.",
    "properties": {
        "error_factor": {
            "type": ["number", "null"],
            "minimum": 1,
            "maximum": law_uncertainty.LARGEST_ERROR_FACTOR,
        },
        **{end: {"type": ["number", "string", "null"], "minimum": 0} for end in ("low", "high")},
        "events": {"type": ["number", "null"], "minimum": law_uncertainty.FEWEST_EVENTS},
        **dict.fromkeys(("mean_factors", "shape_factors", "sigma_factors"), _FACTORS),
        "correlation": {"type": ["number", "null"], "minimum": -1, "maximum": 1},
        "group": {"type": ["string", "null"]},
    },
    "additionalProperties": False,
}
_LAW = {
    "type": "object",
    "properties": {
        "law": {
            "anyOf": [
                *_any_of(*law_parameters.PARAMETER_SETS),
                {"type": ["string", "null"], "pattern": r"^\s*scipy\."},
            ]
        },
        "values": {"type": ["array", "null"], "items": _AMOUNT, "minItems": 1},
        "uncertainty": _UNCERTAINTY,
    },
    "additionalProperties": {"type": ["number", "string", "null"]},
}
_LAW_OR_TIME = WithJsonSchema({"anyOf": [_LAW, _AMOUNT]})
_PROFILE = {
    "type": "object",
    "description": "A step function that repeats for ever, from `values` or from a file.",
    "properties": {
        "values": {"type": ["array", "null"], "items": _AMOUNT, "minItems": 1},
        **{key: {"type": ["string", "null"]} for key in ("from", "column", "sheet", "encoding")},
        "decimal": {"enum": ["point", "comma", None]},
        "step": {"type": ["number", "string"], "exclusiveMinimum": 0},
        "scale": {"type": ["number", "null"], "minimum": 0},
    },
    "required": ["step"],
    "anyOf": [{"required": ["values"]}, {"required": ["from"]}],
    "additionalProperties": False,
}
_AMOUNT_OR_PROFILE = WithJsonSchema({"anyOf": [_AMOUNT, _PROFILE]})

Format = Annotated[int, _validator(fields.read_format), WithJsonSchema({"const": fields.FORMAT})]
TimeUnit = Annotated[
    str,
    _validator(lambda value, _: units.read_unit(value)),
    WithJsonSchema({"type": "string", "examples": list(units.SECONDS)}),
]
Time = Annotated[float, _validator(units.read_time), WithJsonSchema(_AMOUNT)]
Period = Annotated[
    float,
    _validator(lambda value, unit: units.positive(units.read_time(value, unit))),
    WithJsonSchema(_AMOUNT),
]
Times = Annotated[
    tuple[float, ...],
    _validator(fields.read_times),
    WithJsonSchema({"type": "array", "items": _AMOUNT}),
]
Price = Annotated[
    float, _validator(fields.read_price), WithJsonSchema({"type": "number", "minimum": 0})
]
PricePerTime = Annotated[float, _validator(units.read_rate), WithJsonSchema(_AMOUNT)]
Share = Annotated[float, _validator(fields.read_share), _SHARE]
Beta = Annotated[float, _validator(fields.read_beta), _SHARE]
Derating = Annotated[
    float,
    _validator(fields.read_derating),
    WithJsonSchema({"type": "number", "exclusiveMinimum": 0, "maximum": 1}),
]
RampShare = Annotated[float, _validator(fields.read_ramp_share), _SHARE_BELOW_1]
DiscountRate = Annotated[float, _validator(fields.read_discount_rate), _SHARE_BELOW_1]
Precision = Annotated[float, _validator(fields.read_precision), _SHARE]
Confidence = Annotated[float, _validator(fields.read_confidence), _SHARE]
Priority = Annotated[
    float,
    _validator(lambda value, _: units.read_number(value, "1")),
    WithJsonSchema({"type": "number"}),
]
Count = Annotated[
    int,
    _validator(lambda value, _: fields.read_whole(value, 1, 10**15)),
    WithJsonSchema({"type": "integer", "minimum": 1}),
]
Stock = Annotated[
    int,
    _validator(lambda value, _: fields.read_whole(value, 0, 10**15)),
    WithJsonSchema({"type": "integer", "minimum": 0}),
]
Output = Annotated[float | Profile, _or_profile(fields.read_output, _CAPACITY), _AMOUNT_OR_PROFILE]
Demand = Annotated[
    float | Profile,
    _or_profile(lambda value, unit: units.positive(fields.read_output(value, unit)), _DEMAND),
    _AMOUNT_OR_PROFILE,
]
Stress = Annotated[
    float | Profile,
    _or_profile(fields.read_stress, fields.STRESS),
    WithJsonSchema(
        {
            "anyOf": [
                {
                    "type": "number",
                    "minimum": fields.STRESS.least,
                    "maximum": fields.STRESS.greatest,
                },
                _PROFILE,
            ]
        }
    ),
]
BufferSize = Annotated[fields.Size, PlainValidator(_size), WithJsonSchema(_AMOUNT)]
Wear = Annotated[
    str,
    _validator(lambda value, _: fields.read_choice(value, ("time", "output"))),
    WithJsonSchema({"anyOf": _any_of("time", "output")}),
]
Speeds = Annotated[
    tuple[float, ...],
    _validator(fields.read_speeds),
    WithJsonSchema({"type": "array", "items": {"type": "number"}, "minItems": 1}),
]
Hours = Annotated[
    hours.Hours | None,
    _validator(hours.read_hours),
    WithJsonSchema({"anyOf": [{"type": "string"}, _NAMES]}),
]
Seed = Annotated[
    int,
    _validator(lambda value, _: fields.read_whole(value, 0, 2**64 - 1)),
    WithJsonSchema({"type": "integer", "minimum": 0}),
]
Names = Annotated[tuple[str, ...], _validator(fields.read_names), WithJsonSchema(_NAMES)]
Renews = Annotated[
    Literal["all"] | tuple[str, ...],
    _validator(fields.read_renews),
    WithJsonSchema({"anyOf": [{"const": "all"}, _NAMES]}),
]
Crews = Annotated[
    tuple[str, ...],
    _validator(fields.read_crews),
    WithJsonSchema({"anyOf": [{"type": "string"}, _NAMES | {"minItems": 1, "uniqueItems": True}]}),
]
SpareOrFalse = Annotated[
    str | None,
    _validator(fields.read_spare_or_false),
    WithJsonSchema({"anyOf": [{"type": ["string", "null"]}, {"const": False}]}),
]
Ages = Annotated[
    float | tuple[float, ...],
    _validator(fields.read_ages),
    WithJsonSchema({"anyOf": [_AMOUNT, {"type": "array", "items": _AMOUNT, "minItems": 1}]}),
]
StandbyKind = Annotated[
    str,
    _validator(lambda value, _: fields.read_choice(value, ("cold", "warm", "hot"))),
    WithJsonSchema({"anyOf": _any_of("cold", "warm", "hot")}),
]
Preempt = Annotated[
    str,
    _validator(lambda value, _: fields.read_choice(value, ("resume", "restart", "none"))),
    WithJsonSchema({"anyOf": _any_of("resume", "restart", "none")}),
]
Duration = Annotated[Law, _validator(law_parameters.read_law), _LAW_OR_TIME]
Age = Annotated[Law, _validator(fields.read_life), _LAW_OR_TIME]
Failure = Annotated[Law, _validator(fields.read_failure), WithJsonSchema(_LAW)]
Repair = Annotated[
    Law | None, _validator(fields.read_repair), WithJsonSchema({"anyOf": [_LAW, *_any_of("none")]})
]
