"""How each kind of value in a scenario is read. Most readers take the value and the time unit."""

from collections import Counter
from typing import Literal, NamedTuple

from simrel import units
from simrel.errors import ScenarioError, shown, suggestion
from simrel.laws import Law
from simrel.scenario.values import law_parameters, scipy_laws
from simrel.scenario.values.output_text import bare_amount
from simrel.scenario.values.profile_keys import Quantity

FORMAT = 1
MOST_TIMES = 1000
_FASTEST_AGEING = 1e4
STRESS = Quantity(
    "stress",
    is_rate=False,
    may_be_all_zero=False,
    least=1 / _FASTEST_AGEING,
    greatest=_FASTEST_AGEING,
)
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


def read_share(value: object, _: str) -> float:
    if isinstance(value, str) and value.strip().endswith("%"):
        raise ScenarioError(f"{shown(value)} is text; write a share, such as 0.8 for 80%")
    number = units.read_number(value, "0.8")
    if not 0 <= number <= 1:
        remedy = f"; for {number:g}% write {number / 100:g}" if 1 < number <= 100 else ""
        raise ScenarioError(f"must lie between 0 and 1, not {number:g}{remedy}")
    return number


def read_beta(value: object, unit: str) -> float:
    if units.is_number(value) and value > 1:
        raise ScenarioError(
            f"must lie between 0 and 1, not {shown(value)}, as it is the share of common-cause "
            "failures, such as 0.05 for 5%; a Weibull beta is the `shape` in `failure`"
        )
    return read_share(value, unit)


def read_derating(value: object, unit: str) -> float:
    if isinstance(value, bool):
        raise ScenarioError("must be the share of the capacity that is lost, such as 0.3")
    if (share := read_share(value, unit)) == 0:
        raise ScenarioError(
            "is the share of the capacity that is lost, so it must be above 0; for a failure that "
            "stops the unit write 1, or leave it out"
        )
    return share


def read_ramp_share(value: object, unit: str) -> float:
    if (share := read_share(value, unit)) == 1:
        raise ScenarioError("must be below 1, which would be no ramp; for none write `time = 0`")
    return share


def read_discount_rate(value: object, unit: str) -> float:
    if isinstance(value, str):
        raise ScenarioError(f"{shown(value)} is text; for 8% a year write 0.08, without quotes")
    if (rate := read_share(value, unit)) == 1:
        raise ScenarioError("must be below 1; for 1% write 0.01")
    return rate


def read_precision(value: object, unit: str) -> float:
    share = read_share(value, unit)
    if not 1e-9 <= share < 1:
        raise ScenarioError(f"must be above 0 and below 1, not {share:g}; for 1% write 0.01")
    return share


def read_confidence(value: object, unit: str) -> float:
    share = read_share(value, unit)
    if not 0.5 <= share <= 1 - 1e-9:
        raise ScenarioError(f"must be at least 0.5 and below 1, not {share:g}; for 95% write 0.95")
    return share


def read_price(value: object, _: str) -> float:
    price = units.read_number(value, "500")
    if price < 0:
        raise ScenarioError(f"a cost cannot be negative ({price:g}); write a number of 0 or more")
    return price


def read_times(value: object, unit: str) -> tuple[float, ...]:
    if not isinstance(value, list):
        raise ScenarioError(f"must be a list of times, such as [1, 8, 24], not {shown(value)}")
    if len(value) > MOST_TIMES:
        raise ScenarioError(f"has {len(value):,} times; the limit is {MOST_TIMES:,}")
    return tuple(sorted({units.read_time(item, unit) for item in value}))


def read_speeds(value: object, _: str) -> tuple[float, ...]:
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


def read_output(value: object, unit: str) -> float:
    if units.is_number(value) and value < 0:
        raise ScenarioError(f"an output cannot be negative ({value:g}); write 0 or more")
    return units.read_rate(value, unit)


def read_stress(value: object, _: str) -> float:
    stress = units.read_number(value, "1.5")
    if not STRESS.least <= stress <= STRESS.greatest:
        limits = f"from {STRESS.least:g} to {STRESS.greatest:,g}"
        raise ScenarioError(f"must be {limits}, not {stress:g}; 1 is the usual speed of ageing")
    return stress


class Size(NamedTuple):
    """A buffer's size, in units of output or as a time at the mean demand."""

    amount: float
    is_time: bool


def read_size(value: object, unit: str, output_unit: str) -> Size:
    value = bare_amount(value, output_unit)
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


def read_names(value: object, _: str) -> tuple[str, ...]:
    if not isinstance(value, list) or not all(isinstance(name, str) for name in value):
        raise ScenarioError(f'must be a list of names, such as ["a", "b"], not {shown(value)}')
    return tuple(value)


def read_renews(value: object, unit: str) -> Literal["all"] | tuple[str, ...]:
    if isinstance(value, str) and value != "all":
        raise ScenarioError(f'must be "all" or a list of modes; for one write [{shown(value)}]')
    return "all" if value == "all" else read_names(value, unit)


def read_crews(value: object, unit: str) -> tuple[str, ...]:
    if isinstance(value, str):
        return (value,)
    if not isinstance(value, list) or not value:
        raise ScenarioError(
            'must be the name of a crew, or a list such as ["mechanics", "bays"], '
            f"not {shown(value)}"
        )
    names = read_names(value, unit)
    for twice in (name for name, times in Counter(names).items() if times > 1):
        raise ScenarioError(f"lists `{twice}` twice; a job takes one from each crew that it lists")
    return names


def read_spare_or_false(value: object, _: str) -> str | None:
    if isinstance(value, str):
        return value
    if value is not False:
        raise ScenarioError(
            f"must be the name of a store in quotes, or false for no part, not {shown(value)}"
        )
    return None


def read_ages(value: object, unit: str) -> float | tuple[float, ...]:
    if isinstance(value, dict):
        raise ScenarioError('must be a time such as "3 years", or a list with one for each unit')
    if isinstance(value, list):
        return tuple(units.read_time(each, unit) for each in value)
    return units.read_time(value, unit)


def read_format(value: object, _: str) -> int:
    version = read_whole(value, 1)
    if version > FORMAT:
        raise ScenarioError(f"this simrel reads format {FORMAT}, not {version}; upgrade simrel")
    return version


def read_life(value: object, unit: str) -> Law:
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


def read_failure(value: object, unit: str) -> Law:
    _refuse_bare_time(value)
    return read_life(value, unit)


def read_repair(value: object, unit: str) -> Law | None:
    if isinstance(value, str) and value.strip().lower() == "none":
        return None
    _refuse_bare_time(value)
    return law_parameters.read_law(value, unit)
