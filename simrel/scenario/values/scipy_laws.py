"""Reading `law = "scipy.NAME"` and frozen SciPy laws."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any

from simrel import units
from simrel.errors import Problem, ScenarioError, listed, nearest, suggestion
from simrel.laws import ScipyLaw
from simrel.scenario.values.law_uncertainty import misplaced


def is_frozen(value: object) -> bool:
    return hasattr(value, "dist") and hasattr(value, "ppf")


def as_table(frozen: Any) -> dict[str, Any]:
    law = ScipyLaw(frozen)
    return {"law": law.name, **law.parameters}


def from_table(name: str, given: dict[str, Any], unit: str) -> ScipyLaw:
    """The law that SciPy calls `name`, with SciPy's own parameter names."""
    family = _family(name)
    shapes = [shape.strip() for shape in (family.shapes or "").split(",") if shape]
    keys = [*shapes, "loc", "scale", "shift"]
    takes = listed([f"`{key}`" for key in keys])
    problems = [
        Problem((), f"{name} needs `{shape}`; it takes {takes}")
        for shape in shapes
        if shape not in given
    ]
    values = {}
    for key, value in given.items():
        try:
            if key not in keys:
                remedy = misplaced(key, value) or suggestion(key, keys)
                raise ScenarioError(f"{name} has no `{key}`; {remedy}")
            is_time = key in {"scale", "shift"} or (key == "loc" and isinstance(value, str))
            values[key] = units.read_time(value, unit) if is_time else units.read_number(value)
        except ScenarioError as error:
            problems += [problem.under(key) for problem in error.problems]
    if problems:
        raise ScenarioError(problems)
    shift = values.pop("shift", 0.0)
    law = _cached_law(family, tuple(sorted(values.items())))
    return replace(law, shift=shift) if shift else law


@lru_cache(maxsize=256)
def _cached_law(family: Any, parameters: tuple[tuple[str, float], ...]) -> ScipyLaw:
    return from_frozen(family(**dict(parameters)))


def from_frozen(frozen: Any) -> ScipyLaw:
    """Check that a frozen law is continuous, never negative, and can be drawn from."""
    import numpy as np
    from scipy import stats

    from simrel.laws.tabulation import TabulationError

    law = ScipyLaw(frozen)
    if not isinstance(frozen.dist, stats.rv_continuous):
        raise ScenarioError(f'{law.name} is not continuous; use `law = "empirical"` instead')
    with np.errstate(all="ignore"):
        lowest = frozen.support()[0]
    if np.ndim(lowest) or math.isnan(lowest):
        raise ScenarioError(f"SciPy does not accept these parameters for {law.name}; check them")
    if lowest < 0:
        raise ScenarioError(
            f"{law.name} can give negative times (from {lowest:g}); "
            "choose a law, or a `loc`, that keeps them at 0 or more"
        )
    try:
        law.quantile(0.5)
    except TabulationError as error:
        raise ScenarioError(f"{law.name} cannot be used: {error}; choose another law") from None
    return law


def _family(name: str) -> Any:
    from scipy import stats

    families = {
        f"scipy.{key}": value
        for key, value in vars(stats).items()
        if isinstance(value, stats.rv_continuous)
    }
    if name in families:
        return families[name]
    near = nearest(name.removeprefix("scipy."), (key.removeprefix("scipy.") for key in families))
    remedy = f"did you mean `scipy.{near}`?" if near else "use one such as `scipy.fisk`"
    raise ScenarioError([Problem(("law",), f"`{name}` is no continuous law of SciPy; {remedy}")])
