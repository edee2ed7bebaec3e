"""From a law as a scenario writes it to a `Law`."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from simrel import laws, units
from simrel.errors import Problem, ScenarioError, listed, misspelling_of, suggestion
from simrel.scenario.values import law_uncertainty, scipy_laws
from simrel.units import LARGEST, SMALLEST, positive

Parameters = dict[str, Any]

#: The sets of parameters that define each law.
PARAMETER_SETS = {
    "exponential": ["mean", "rate"],
    "weibull": ["shape scale", "shape mean", "mean cv", "mean sd"],
    "lognormal": ["mu sigma", "median sigma", "mean cv", "mean sd", "mean sigma"],
    "gamma": ["shape scale", "shape mean", "mean cv", "mean sd"],
    "erlang": ["stages mean"],
    "normal": ["mean sd"],
    "uniform": ["low high"],
    "triangular": ["low mode high"],
    "fixed": ["value"],
    "empirical": ["values"],
}
_OTHER_NAMES = {"constant": "fixed", "deterministic": "fixed", "exp": "exponential"}
_OTHER_KEYS = {
    **dict.fromkeys(["mtbf", "mttf", "mttr", "mdt", "average", "avg", "mean_time"], "mean"),
    **dict.fromkeys(["type", "dist", "distribution"], "law"),
    **dict.fromkeys(["std", "stdev", "stddev", "std_dev", "standard_deviation"], "sd"),
    **dict.fromkeys(["loc", "location", "gamma", "offset"], "shift"),
    **dict.fromkeys(["lambda", "failure_rate", "repair_rate", "frequency"], "rate"),
    **dict.fromkeys(["beta", "slope"], "shape"),
    **dict.fromkeys(["eta", "characteristic_life"], "scale"),
    **dict.fromkeys(["min", "minimum"], "low"),
    **dict.fromkeys(["max", "maximum"], "high"),
    **dict.fromkeys(["most_likely", "likely"], "mode"),
}
_WEIBULL_SHAPES = (0.05, 1000.0)
_GAMMA_SHAPES = (0.001, 1e6)
_LARGEST_SIGMA = 5.0


def read_law(value: object, unit: str) -> laws.Law:
    """A law from a table, a frozen SciPy law or a bare time."""
    if scipy_laws.is_frozen(value):
        return in_range(scipy_laws.from_frozen(value))
    if not isinstance(value, dict):
        if isinstance(value, str) and value.strip().lower() in PARAMETER_SETS:
            raise ScenarioError(f"a law is a table; write `{_example(value.strip().lower())}`")
        return in_range(laws.Fixed(units.read_time(value, unit)))
    if "uncertainty" in value:
        law = read_law({key: item for key, item in value.items() if key != "uncertainty"}, unit)
        return law_uncertainty.with_uncertainty(law, value["uncertainty"], unit)
    name = str(value.get("law", "exponential")).strip()
    given = {key: item for key, item in value.items() if key != "law"}
    if name.startswith("scipy."):
        return in_range(scipy_laws.from_table(name, given, unit))
    return in_range(_built_in(name.lower(), given, unit, named="law" in value))


def keys_of(name: str) -> list[str]:
    """Every parameter that a built-in law may be given."""
    return list(dict.fromkeys([*" ".join(PARAMETER_SETS[name]).split(), "shift"]))


def _built_in(name: str, given: Parameters, unit: str, named: bool) -> laws.Law:
    if name not in PARAMETER_SETS:
        remedy = suggestion(_OTHER_NAMES.get(name, name), [*PARAMETER_SETS, "scipy.NAME"])
        raise ScenarioError([Problem(("law",), f"`{name}` is not a law; {remedy}")])
    problems = _key_problems(name, given, named)
    values = {}
    for key in (key for key in given if key in keys_of(name)):
        try:
            values[key] = _read_parameter(key, given[key], unit)
        except ScenarioError as error:
            problems += [problem.under(key) for problem in error.problems]
    if problems:
        raise ScenarioError(problems)
    if "sd" in values:
        values["cv"] = values["sd"] / values["mean"]
    return replace(_BUILDERS[name](values), shift=values.get("shift", 0.0))


def _key_problems(name: str, given: Parameters, named: bool) -> list[Problem]:
    keys = keys_of(name)
    sets = PARAMETER_SETS[name]
    takes = "; or ".join(listed([f"`{key}`" for key in each.split()]) for each in sets)
    problems = []
    # Until the law is named, its other keys cannot be judged.
    namers = [key for key in given if not named and _OTHER_KEYS.get(key.lower()) == "law"]
    for key in namers or (key for key in given if key not in keys):
        ours = _OTHER_KEYS.get(key.lower(), key)
        owners = [other for other in PARAMETER_SETS if ours in keys_of(other) and ours not in keys]
        near = None if owners else misspelling_of(ours, [*keys, "law"])
        remedy = f"did you mean `{near}`?" if near else f"it takes {takes}"
        remedy = law_uncertainty.misplaced(key, given[key]) or remedy
        if owners and not named:
            remedy = f'name the law that you mean, such as `law = "{owners[0]}"`'
            remedy += f", and write `{ours}` for this" * (ours != key)
        if key == "mu" and name == "exponential":
            remedy += "; for a rate of repair write `rate`"
        if key in {"low", "high"} and given.keys() & {"mean", "rate"}:
            remedy += (
                "; for the doubt about its mean write `uncertainty = { low = ..., high = ... }`"
            )
        problems.append(Problem((key,), f"the {name} law has no `{key}`; {remedy}"))
    if not problems and given.keys() - {"shift"} not in [set(each.split()) for each in sets]:
        written = listed([f"`{key}`" for key in given]) or "nothing"
        problems.append(Problem((), f"the {name} law is given {written}; give exactly {takes}"))
    return problems


def _read_parameter(key: str, value: object, unit: str) -> Any:
    if key in {"mean", "scale", "median", "sd"}:
        return positive(units.read_time(value, unit))
    if key in {"low", "mode", "high", "value", "shift"}:
        return units.read_time(value, unit)
    if key == "rate":
        return positive(units.read_rate(value, unit))
    if key == "values":
        if not isinstance(value, list) or not value:
            raise ScenarioError("must be a list of one or more times, such as [2, 3.5, 8]")
        return tuple(sorted(units.read_time(item, unit) for item in value))
    number = units.read_number(value)
    if key == "stages" and not number.is_integer():
        raise ScenarioError(f'must be a whole number, not {number:g}; or use `law = "gamma"`')
    return number if key == "mu" else positive(number)


def _within(what: str, value: float, low: float, high: float) -> float:
    if not low <= value <= high:
        raise ScenarioError(
            f"its {what} is {value:.4g}, outside {low:.4g} to {high:.4g}; check the parameters, "
            'or use `law = "fixed"` for a time that does not vary'
        )
    return value


def _weibull(p: Parameters) -> laws.Law:
    """The shape for a given cv is found by Brent's method."""
    if "shape" in p:
        shape = _within("shape", p["shape"], *_WEIBULL_SHAPES)
    else:
        from scipy import optimize

        cv = _within("cv", p["cv"], *sorted(map(laws.Weibull.cv_of, _WEIBULL_SHAPES)))
        shape = optimize.brentq(lambda k: laws.Weibull.cv_of(k) - cv, *_WEIBULL_SHAPES, xtol=1e-14)
        shape = round(shape, 13)
    return laws.Weibull(shape, p.get("scale") or p["mean"] / math.gamma(1 + 1 / shape))


def _lognormal(p: Parameters) -> laws.Law:
    sigma = _within("sigma", p.get("sigma") or math.log1p(p["cv"] ** 2) ** 0.5, 0, _LARGEST_SIGMA)
    if "mu" in p:
        return laws.Lognormal(_within("mu", p["mu"], math.log(SMALLEST), math.log(LARGEST)), sigma)
    mu = math.log(p["median"]) if "median" in p else math.log(p["mean"]) - sigma**2 / 2
    return laws.Lognormal(mu, sigma)


def _gamma(p: Parameters) -> laws.Law:
    # Rounded, so that laws of one cv share one table.
    shape = _within("shape", p.get("shape") or float(f"{p['cv'] ** -2:.14g}"), *_GAMMA_SHAPES)
    return laws.Gamma(shape, p.get("scale") or p["mean"] / shape)


def _erlang(p: Parameters) -> laws.Law:
    stages = _within("number of stages", p["stages"], 1, _GAMMA_SHAPES[1])
    return laws.Erlang(stages, p["mean"] / stages)


def _ordered(p: Parameters, *keys: str) -> list[float]:
    values = [p[key] for key in keys]
    if values != sorted(values) or values[0] == values[-1]:
        written = ", ".join(f"{key} = {p[key]:g}" for key in keys)
        raise ScenarioError(
            f"{listed([f'`{key}`' for key in keys])} must rise in that order, but here {written}; "
            'for a time that does not vary use `law = "fixed"`'
        )
    return values


_BUILDERS: Mapping[str, Callable[[Parameters], laws.Law]] = {
    "exponential": lambda p: laws.Exponential(p.get("mean") or 1 / p["rate"]),
    "weibull": _weibull,
    "lognormal": _lognormal,
    "gamma": _gamma,
    "erlang": _erlang,
    "normal": lambda p: laws.Normal(p["mean"], p["sd"]),
    "uniform": lambda p: laws.Uniform(*_ordered(p, "low", "high")),
    "triangular": lambda p: laws.Triangular(*_ordered(p, "low", "mode", "high")),
    "fixed": lambda p: laws.Fixed(p["value"]),
    "empirical": lambda p: laws.Empirical(p["values"]),
}


def in_range(law: laws.Law) -> laws.Law:
    if law.typical and not SMALLEST / 2 <= law.typical <= LARGEST * 2:
        raise ScenarioError(
            f"its mean is {law.typical:.4g}; times must lie between {SMALLEST:g} and {LARGEST:g}"
        )
    return law


def _example(name: str) -> str:
    parameters = "".join(f", {key} = ..." for key in PARAMETER_SETS[name][0].split())
    return f'{{ law = "{name}"{parameters} }}'
