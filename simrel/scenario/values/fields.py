"""The kinds of value that a scenario's keys hold: how each is read, and its JSON Schema."""

import re
from collections import Counter
from collections.abc import Callable
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import PlainValidator, ValidationInfo, WithJsonSchema

from simrel import units
from simrel.errors import ScenarioError, shown, suggestion
from simrel.laws import Law
from simrel.scenario.values import hours, law_parameters, law_uncertainty, scipy_laws
from simrel.scenario.values.output_text import without_amount
from simrel.scenario.values.profile_keys import Quantity, read_profile
from simrel.scenario.values.profiles import Profile

FORMAT = 1
MOST_TIMES = 1000
_FASTEST_AGEING = 1e4
_CAPACITY = Quantity("capacity", is_rate=True, may_be_all_zero=True)
_DEMAND = Quantity("demand", is_rate=True, may_be_all_zero=False)
_STRESS = Quantity(
    "stress",
    is_rate=False,
    may_be_all_zero=False,
    least=1 / _FASTEST_AGEING,
    greatest=_FASTEST_AGEING,
)

Reader = Callable[[Any, str], Any]


def _validator(reader: Reader) -> PlainValidator:
    """Validate with `reader(value, time_unit)`."""

    def validate(value: object, info: ValidationInfo) -> Any:
        assert info.context is not None
        return reader(value, info.context["time_unit"])

    return PlainValidator(validate)


NOT_WHOLE = "must be a whole number"


def read_whole(value: object, lowest: int, highest: int | None = None) -> int:
    number = units.read_number(value, str(max(lowest, 2)))
    if not number.is_integer():
        raise ScenarioError(f"{NOT_WHOLE}, not {shown(value)}")
    whole = value if isinstance(value, int) else int(number)
    if whole < lowest:
        raise ScenarioError(f"must be at least {lowest}, not {whole}")
    if highest is not None and whole > highest:
        raise ScenarioError(f"must be at most {highest:,}, not {whole:,}")
    return whole


def read_choice(value: object, choices: tuple[str, ...]) -> str:
    word = str(value).strip().lower()
    if word not in choices:
        raise ScenarioError(f"{shown(value)} is not a choice here; {suggestion(word, choices)}")
    return word


def _share(value: object, _: str) -> float:
    if isinstance(value, str) and value.strip().endswith("%"):
        raise ScenarioError(f"{shown(value)} is text; write a share, such as 0.8 for 80%")
    number = units.read_number(value, "0.8")
    if not 0 <= number <= 1:
        remedy = f"; for {number:g}% write {number / 100:g}" if 1 < number <= 100 else ""
        raise ScenarioError(f"must lie between 0 and 1, not {number:g}{remedy}")
    return number


def _derating(value: object, unit: str) -> float:
    if isinstance(value, bool):
        raise ScenarioError("must be the share of the capacity that is lost, such as 0.3")
    if (share := _share(value, unit)) == 0:
        raise ScenarioError(
            "is the share of the capacity that is lost, so it must be above 0; for a failure that "
            "stops the unit write 1, or leave it out"
        )
    return share


def _ramp_share(value: object, unit: str) -> float:
    if (share := _share(value, unit)) == 1:
        raise ScenarioError("must be below 1, which would be no ramp; for none write `time = 0`")
    return share


def _discount_rate(value: object, unit: str) -> float:
    if isinstance(value, str):
        raise ScenarioError(f"{shown(value)} is text; for 8% a year write 0.08, without quotes")
    if (rate := _share(value, unit)) == 1:
        raise ScenarioError("must be below 1; for 1% write 0.01")
    return rate


def _precision(value: object, unit: str) -> float:
    share = _share(value, unit)
    if not 1e-9 <= share < 1:
        raise ScenarioError(f"must be above 0 and below 1, not {share:g}; for 1% write 0.01")
    return share


def _confidence(value: object, unit: str) -> float:
    share = _share(value, unit)
    if not 0.5 <= share <= 1 - 1e-9:
        raise ScenarioError(f"must be at least 0.5 and below 1, not {share:g}; for 95% write 0.95")
    return share


def _price(value: object, _: str) -> float:
    price = units.read_number(value, "500")
    if price < 0:
        raise ScenarioError(f"a cost cannot be negative ({price:g}); write a number of 0 or more")
    return price


def _times(value: object, unit: str) -> tuple[float, ...]:
    if not isinstance(value, list):
        raise ScenarioError(f"must be a list of times, such as [1, 8, 24], not {shown(value)}")
    if len(value) > MOST_TIMES:
        raise ScenarioError(f"has {len(value):,} times; the limit is {MOST_TIMES:,}")
    return tuple(sorted({units.read_time(item, unit) for item in value}))


def _speeds(value: object, _: str) -> tuple[float, ...]:
    if not isinstance(value, list) or not value:
        raise ScenarioError(
            "must list the speed of ageing with 0, 1, 2 and more members down, such as [1, 2.5], "
            f"not {shown(value)}"
        )
    speeds = tuple(units.read_number(item) for item in value)
    for speed in (speed for speed in speeds if not 1 / _FASTEST_AGEING <= speed <= _FASTEST_AGEING):
        limits = f"from {1 / _FASTEST_AGEING:g} to {_FASTEST_AGEING:,g}"
        raise ScenarioError(f"a speed of ageing must be {limits}, not {speed:g}; 1 is the usual")
    return speeds


def _output(value: object, unit: str) -> float:
    if units.is_number(value) and value < 0:
        raise ScenarioError(f"an output cannot be negative ({value:g}); write 0 or more")
    return units.read_rate(value, unit)


def _stress(value: object, _: str) -> float:
    stress = units.read_number(value, "1.5")
    if not _STRESS.least <= stress <= _STRESS.greatest:
        limits = f"from {_STRESS.least:g} to {_STRESS.greatest:,g}"
        raise ScenarioError(f"must be {limits}, not {stress:g}; 1 is the usual speed of ageing")
    return stress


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


class Size(NamedTuple):
    """A buffer's size, in units of output or as a time at the mean demand."""

    amount: float
    is_time: bool


def _size(value: object, unit: str) -> Size:
    if units.is_number(value):
        if (amount := units.read_number(value)) < 0:
            raise ScenarioError(f"a size cannot be negative ({amount:g}); write 0 or more")
        return Size(amount + 0.0, is_time=False)
    try:
        return Size(units.read_time(value, unit), is_time=True)
    except ScenarioError as error:
        cause = str(error).partition(";")[0]
        raise ScenarioError(
            f"{cause}; write an amount of output as a bare number, such as 500, or a time at the "
            'mean demand, such as "12 h"'
        ) from None


def _names(value: object, _: str) -> tuple[str, ...]:
    if not isinstance(value, list) or not all(isinstance(name, str) for name in value):
        raise ScenarioError(f'must be a list of names, such as ["a", "b"], not {shown(value)}')
    return tuple(value)


def _renews(value: object, unit: str) -> Literal["all"] | tuple[str, ...]:
    if isinstance(value, str) and value != "all":
        raise ScenarioError(f'must be "all" or a list of modes; for one write [{shown(value)}]')
    return "all" if value == "all" else _names(value, unit)


def _crews(value: object, unit: str) -> tuple[str, ...]:
    if isinstance(value, str):
        return (value,)
    if not isinstance(value, list) or not value:
        raise ScenarioError(
            'must be the name of a crew, or a list such as ["mechanics", "bays"], '
            f"not {shown(value)}"
        )
    names = _names(value, unit)
    for twice in (name for name, times in Counter(names).items() if times > 1):
        raise ScenarioError(f"lists `{twice}` twice; a job takes one from each crew that it lists")
    return names


def _ages(value: object, unit: str) -> float | tuple[float, ...]:
    if isinstance(value, dict):
        raise ScenarioError('must be a time such as "3 years", or a list with one for each unit')
    if isinstance(value, list):
        return tuple(units.read_time(each, unit) for each in value)
    return units.read_time(value, unit)


def _format(value: object, _: str) -> int:
    version = read_whole(value, 1)
    if version > FORMAT:
        raise ScenarioError(f"this simrel reads format {FORMAT}, not {version}; upgrade simrel")
    return version


def _life(value: object, unit: str) -> Law:
    law = law_parameters.read_law(value, unit)
    if law.mean == 0:
        raise ScenarioError("a life of zero would stop time from advancing; give a time above zero")
    return law


def _refuse_bare_time(value: object) -> None:
    if isinstance(value, dict) or scipy_laws.is_frozen(value):
        return
    is_amount = units.is_number(value) or isinstance(value, str)
    if not (is_amount and str(value).lstrip("-. ")[:1].isdigit()):
        raise ScenarioError(
            f"{shown(value)} is not a law; write a table such as `{{ mean = 8 }}` or "
            '`{ law = "weibull", shape = 2, mean = 8 }` (a repair may also be "none")'
        )
    raise ScenarioError(
        f"{shown(value)} alone is ambiguous; write `{{ mean = {shown(value)} }}` for an "
        f'exponential time, `{{ law = "fixed", value = {shown(value)} }}` for a fixed one, '
        "or `{ rate = ... }`"
    )


def _failure(value: object, unit: str) -> Law:
    _refuse_bare_time(value)
    return _life(value, unit)


def _repair(value: object, unit: str) -> Law | None:
    if isinstance(value, str) and value.strip().lower() == "none":
        return None
    _refuse_bare_time(value)
    return law_parameters.read_law(value, unit)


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

Format = Annotated[int, _validator(_format), WithJsonSchema({"const": FORMAT})]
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
    tuple[float, ...], _validator(_times), WithJsonSchema({"type": "array", "items": _AMOUNT})
]
Price = Annotated[float, _validator(_price), WithJsonSchema({"type": "number", "minimum": 0})]
PricePerTime = Annotated[float, _validator(units.read_rate), WithJsonSchema(_AMOUNT)]
Share = Annotated[float, _validator(_share), _SHARE]
Derating = Annotated[
    float,
    _validator(_derating),
    WithJsonSchema({"type": "number", "exclusiveMinimum": 0, "maximum": 1}),
]
RampShare = Annotated[float, _validator(_ramp_share), _SHARE_BELOW_1]
DiscountRate = Annotated[float, _validator(_discount_rate), _SHARE_BELOW_1]
Precision = Annotated[float, _validator(_precision), _SHARE]
Confidence = Annotated[float, _validator(_confidence), _SHARE]
Priority = Annotated[
    float,
    _validator(lambda value, _: units.read_number(value, "1")),
    WithJsonSchema({"type": "number"}),
]
Count = Annotated[
    int,
    _validator(lambda value, _: read_whole(value, 1, 10**15)),
    WithJsonSchema({"type": "integer", "minimum": 1}),
]
Stock = Annotated[
    int,
    _validator(lambda value, _: read_whole(value, 0, 10**15)),
    WithJsonSchema({"type": "integer", "minimum": 0}),
]
Output = Annotated[float | Profile, _or_profile(_output, _CAPACITY), _AMOUNT_OR_PROFILE]
Demand = Annotated[
    float | Profile,
    _or_profile(lambda value, unit: units.positive(_output(value, unit)), _DEMAND),
    _AMOUNT_OR_PROFILE,
]
Stress = Annotated[
    float | Profile,
    _or_profile(_stress, _STRESS),
    WithJsonSchema(
        {
            "anyOf": [
                {"type": "number", "minimum": _STRESS.least, "maximum": _STRESS.greatest},
                _PROFILE,
            ]
        }
    ),
]
BufferSize = Annotated[Size, _validator(_size), WithJsonSchema(_AMOUNT)]
Wear = Annotated[
    str,
    _validator(lambda value, _: read_choice(value, ("time", "output"))),
    WithJsonSchema({"anyOf": _any_of("time", "output")}),
]
Speeds = Annotated[
    tuple[float, ...],
    _validator(_speeds),
    WithJsonSchema({"type": "array", "items": {"type": "number"}, "minItems": 1}),
]
Hours = Annotated[
    hours.Hours | None,
    _validator(hours.read_hours),
    WithJsonSchema({"anyOf": [{"type": "string"}, _NAMES]}),
]
Seed = Annotated[
    int,
    _validator(lambda value, _: read_whole(value, 0, 2**64 - 1)),
    WithJsonSchema({"type": "integer", "minimum": 0}),
]
Names = Annotated[tuple[str, ...], _validator(_names), WithJsonSchema(_NAMES)]
Renews = Annotated[
    Literal["all"] | tuple[str, ...],
    _validator(_renews),
    WithJsonSchema({"anyOf": [{"const": "all"}, _NAMES]}),
]
Crews = Annotated[
    tuple[str, ...],
    _validator(_crews),
    WithJsonSchema({"anyOf": [{"type": "string"}, _NAMES | {"minItems": 1, "uniqueItems": True}]}),
]
Ages = Annotated[
    float | tuple[float, ...],
    _validator(_ages),
    WithJsonSchema({"anyOf": [_AMOUNT, {"type": "array", "items": _AMOUNT, "minItems": 1}]}),
]
StandbyKind = Annotated[
    str,
    _validator(lambda value, _: read_choice(value, ("cold", "warm", "hot"))),
    WithJsonSchema({"anyOf": _any_of("cold", "warm", "hot")}),
]
Preempt = Annotated[
    str,
    _validator(lambda value, _: read_choice(value, ("resume", "restart", "none"))),
    WithJsonSchema({"anyOf": _any_of("resume", "restart", "none")}),
]
Duration = Annotated[Law, _validator(law_parameters.read_law), _LAW_OR_TIME]
Age = Annotated[Law, _validator(_life), _LAW_OR_TIME]
Failure = Annotated[Law, _validator(_failure), WithJsonSchema(_LAW)]
Repair = Annotated[
    Law | None, _validator(_repair), WithJsonSchema({"anyOf": [_LAW, *_any_of("none")]})
]
