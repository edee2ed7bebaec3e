"""From the `uncertainty` of a law, as a scenario writes it, to an `Uncertainty`."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from simrel import units
from simrel.errors import Problem, ScenarioError, listed, nearest, shown
from simrel.laws import Law, Uncertainty
from simrel.laws.uncertainty import (
    LARGEST_STRETCH,
    ErrorFactor,
    EventCount,
    Factors,
    MeanRange,
    ParameterFactors,
    shape_key,
)

#: The keys of each form. `group` goes with any.
FORMS = (
    ("error_factor",),
    ("low", "high"),
    ("events",),
    ("mean_factors", "shape_factors", "sigma_factors", "correlation"),
)
KEYS = (*(key for form in FORMS for key in form), "group")
EXAMPLE = "uncertainty = { error_factor = 3 }"
LARGEST_ERROR_FACTOR = 1000
#: Half an event is the usual stand-in for none (Jeffreys' prior).
FEWEST_EVENTS = 0.5
_CHOICES = "`error_factor`; or `low` and `high`; or `events`; or `mean_factors`"
_OTHER_KEYS = {
    **dict.fromkeys(["ef", "errorfactor", "factor", "error", "range_factor"], "error_factor"),
    **dict.fromkeys(["min", "lower", "p05", "p5"], "low"),
    **dict.fromkeys(["max", "upper", "p95"], "high"),
    **dict.fromkeys(["n", "count", "failures", "repairs", "samples", "observations"], "events"),
    "rho": "correlation",
}
_ROUNDING = 1 + 1e-9


def _our_word(key: str) -> str:
    word = key.lower().replace("-", "_").replace(" ", "_")
    if word == "doubt" or (word.startswith("un") and nearest(word, ["uncertainty"])):
        return "uncertainty"
    return _OTHER_KEYS.get(word, word)


def is_about_doubt(key: str) -> bool:
    """Whether a key that stands outside any law can only mean the doubt about one."""
    return _our_word(key) == "uncertainty" or key.lower() in {"error_factor", "errorfactor", "ef"}


def misplaced(key: str, value: object) -> str | None:
    """The remedy for a key beside a law's parameters that belongs in its `uncertainty`."""
    word = _our_word(key)
    if word == "uncertainty":
        return "did you mean `uncertainty`?"
    if is_about_doubt(key) or key == "events":
        return f"write `uncertainty = {{ {word} = {shown(value)} }}`"
    return "it belongs in the law's `uncertainty`" if key in {*FORMS[-1], "group"} else None


def with_uncertainty(law: Law, table: object, unit: str) -> Law:
    try:
        return replace(law, uncertainty=_read(table, law, unit))
    except ScenarioError as error:
        raise ScenarioError(each.under("uncertainty") for each in error.problems) from None


def read_error_factor(value: object) -> float:
    factor = units.read_number(value, "3")
    if factor < 1:
        guess = f"; for within {factor:.0%} write {1 + factor:g}" if factor > 0 else ""
        raise ScenarioError(
            f"must be at least 1, not {factor:g}. With 3 the mean may be a third or three times "
            f"what is written, and 1 is no doubt{guess}"
        )
    if factor > LARGEST_ERROR_FACTOR:
        raise ScenarioError(
            f"must be at most {LARGEST_ERROR_FACTOR:,}, not {factor:g}; it is a factor on the "
            "mean, such as 3"
        )
    return factor


def _read(table: object, law: Law, unit: str) -> Uncertainty:
    if not isinstance(table, dict):
        number = shown(table) if units.is_number(table) and table >= 1 else "3"
        raise ScenarioError(
            f"must be a table, not {shown(table)}; write `{{ error_factor = {number} }}`, "
            "`{ low = ..., high = ... }` or `{ events = ... }`"
        )
    values, problems = {}, []
    for key, value in table.items():
        try:
            values[key] = _read_key(key, value, unit)
        except ScenarioError as error:
            problems += [problem.under(key) for problem in error.problems]
    if problems:
        raise ScenarioError(problems)
    group = values.pop("group", None)
    forms = [form for form in FORMS if values.keys() & form]
    if len(forms) > 1:
        written = listed([f"`{key}`" for key in values])
        raise ScenarioError(f"{written} state the doubt in different ways; give only {_CHOICES}")
    if not forms:
        cause = "a `group` only says which laws share a draw" if group else "is empty"
        raise ScenarioError(f"{cause}; add {_CHOICES}")
    return replace(_BUILDERS[forms[0][0]](values, law, unit), group=group)


def _read_key(key: str, value: object, unit: str) -> Any:
    if key not in KEYS:
        near = nearest(_our_word(key), KEYS)
        remedy = f"did you mean `{near}`?" if near else f"it takes {_CHOICES}"
        raise ScenarioError(f"`{key}` is not a key here; {remedy}")
    if key == "group":
        if not isinstance(value, str) or not value.strip():
            raise ScenarioError(f'must be a name in quotes, such as "pumps", not {shown(value)}')
        return value.strip()
    if key == "error_factor":
        return read_error_factor(value)
    if key in {"low", "high"}:
        return units.positive(units.read_time(value, unit))
    if key.endswith("_factors"):
        return _factors(value)
    number = units.read_number(value, "12" if key == "events" else "0.5")
    if key == "events" and number < FEWEST_EVENTS:
        raise ScenarioError(
            f"must be at least {FEWEST_EVENTS}, not {number:g}; if none was seen, write "
            f"{FEWEST_EVENTS}, with twice the time observed as the mean"
        )
    if key == "correlation" and abs(number) > 1:
        raise ScenarioError(f"must lie between -1 and 1, not {number:g}")
    return number


def _factors(value: object) -> Factors:
    numbers = [units.read_number(each) for each in value] if isinstance(value, list) else []
    if len(numbers) != 3 or not 0 < numbers[0] < numbers[1] < numbers[2]:
        raise ScenarioError(
            "must list the 5%, 50% and 95% points of a factor, rising and above zero, such as "
            f"[0.6, 1, 1.9], not {shown(value)}"
        )
    if numbers[0] < 1 / LARGEST_STRETCH or numbers[2] > LARGEST_STRETCH:
        limits = f"{1 / LARGEST_STRETCH:g} and {LARGEST_STRETCH:g}"
        raise ScenarioError(f"a factor must lie between {limits}; 1 is the law as written")
    if not numbers[0] <= 1 <= numbers[2]:
        raise ScenarioError(
            f"{shown(value)} leaves out 1, which is the law as written; these are factors on the "
            "parameter, not its values"
        )
    return Factors(*numbers)


def _mean_range(values: dict[str, Any], law: Law, unit: str) -> Uncertainty:
    for key in {"low", "high"} - values.keys():
        raise ScenarioError(f"`{key}` is missing; give the 5% and the 95% point of the mean")
    low, high = values["low"], values["high"]
    if low >= high:
        raise ScenarioError(
            f"`low` must be below `high`, but here low = {low:g} and high = {high:g}; they are "
            "the 5% and the 95% point of the mean time"
        )
    if math.isinf(law.mean):
        raise ScenarioError(f"this {law.name} law has no finite mean; write an `error_factor`")
    if not low / _ROUNDING <= law.mean <= high * _ROUNDING:
        are_rates = law.mean and low <= 1 / law.mean <= high
        remedy = "write times, not rates" if are_rates else "correct the law or the range"
        raise ScenarioError(
            f"the law's mean is {law.mean:.6g} {unit}, outside {low:.6g} to {high:.6g} {unit}, "
            f"which are the 5% and the 95% point of that mean; {remedy}"
        )
    if high / low > LARGEST_ERROR_FACTOR**2:
        raise ScenarioError(
            f"`high` may be at most {LARGEST_ERROR_FACTOR**2:,} times `low`; narrow the range"
        )
    return MeanRange(low / law.mean, high / law.mean)


def _parameter_factors(values: dict[str, Any], law: Law, _: str) -> Uncertainty:
    own = shape_key(law) and f"{shape_key(law)}_factors"
    for key in sorted(values.keys() & {"shape_factors", "sigma_factors"} - {own}):
        remedy = f"write `{own}`" if own else "remove it, and `correlation`"
        raise ScenarioError([Problem((key,), f"does not apply to the {law.name} law; {remedy}")])
    if "mean_factors" not in values:
        raise ScenarioError("`mean_factors` is missing; add such as `mean_factors = [0.6, 1, 1.9]`")
    shape = values.get(own or "")
    if "correlation" in values and not shape:
        remedy = f"add `{own}`, or remove it" if own else "remove it"
        raise ScenarioError([Problem(("correlation",), f"only the mean is in doubt; {remedy}")])
    return ParameterFactors(values["mean_factors"], shape, values.get("correlation", 0.0))


_BUILDERS: Mapping[str, Callable[[dict[str, Any], Law, str], Uncertainty]] = {
    "error_factor": lambda values, *_: ErrorFactor(values["error_factor"]),
    "low": _mean_range,
    "events": lambda values, *_: EventCount(values["events"]),
    "mean_factors": _parameter_factors,
}
