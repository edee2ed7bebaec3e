"""Any continuous law of `scipy.stats`."""

import math
import warnings
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from simrel.laws.families import Law
from simrel.laws.tabulation import Floats, QuantileTable, tabulate

if TYPE_CHECKING:
    from simrel.laws.far_tails import FarTail

#: SciPy's quantiles keep ten digits of a tail's probability down to this one.
FAR_TAIL = 2.0**-13


@dataclass(frozen=True)
class ScipyLaw(Law):
    """Wraps a frozen SciPy law. Both engines draw from its table, as SciPy itself can be slow."""

    frozen: Any
    #: The law of which this is a stretched copy, and the factor. Its table and moments are reused.
    original: "tuple[ScipyLaw, float] | None" = field(default=None, compare=False, repr=False)

    @property
    def name(self) -> str:
        return f"scipy.{self.frozen.dist.name}"

    @cached_property
    def table(self) -> QuantileTable:
        if self.original:
            law, factor = self.original
            return QuantileTable(law.table.edges, law.table.coefficients * factor)
        return _table(self.frozen)

    @property
    def is_bounded(self) -> bool:
        return math.isfinite(self.frozen.support()[1])

    def _stretched(self, factor: float) -> dict[str, Any]:
        times = {key: self.parameters[key] * factor for key in ("loc", "scale")}
        return {"frozen": self.frozen.dist(**self.parameters | times), "original": (self, factor)}

    @property
    def parameters(self) -> dict[str, float]:
        names = [*(self.frozen.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
        given = dict(zip(names, self.frozen.args, strict=False)) | self.frozen.kwds
        return {"loc": 0.0, "scale": 1.0} | {key: float(value) for key, value in given.items()}

    def _moments(self) -> tuple[float, float]:
        if self.original:
            law, factor = self.original
            mean, sd = law._moments()
            return mean * factor, sd * factor
        return self._own_moments

    @cached_property
    def _own_moments(self) -> tuple[float, float]:
        with warnings.catch_warnings(action="ignore"):
            mean, variance = (float(moment) for moment in self.frozen.stats("mv"))
        # SciPy answers NaN, or a negative number, for some moments that diverge.
        if not 0 < mean < math.inf:
            return math.inf, math.inf
        return mean, math.sqrt(variance) if variance >= 0 else math.inf

    def _quantile(self, u: float) -> float:
        return max(0.0, self.table(u))


@lru_cache(maxsize=256)
def _table(frozen: Any) -> QuantileTable:
    """The table of quantiles. It is cached, so laws that differ only by their shift share it."""
    with warnings.catch_warnings(action="ignore"):
        return tabulate(partial(_quantiles, frozen, -1), partial(_quantiles, frozen, 1))


def _quantiles(frozen: Any, side: int, tails: Floats) -> Floats:
    """The quantiles at rows of tail probabilities: upper if `side` is 1, lower if it is -1."""
    from scipy import stats

    quantile, far = frozen.isf if side > 0 else frozen.ppf, tails[:, 0] < FAR_TAIL
    # A law with no formula for its quantiles has a root finder, which is slow and rough far out.
    has_formula = type(frozen.dist)._ppf is not stats.rv_continuous._ppf
    if has_formula or not (tail := far_tail(frozen, side)).is_known:
        return _where_computable(quantile, tails)
    quantiles = np.empty_like(tails)
    quantiles[far] = tail.times(-np.log(tails[far]))
    quantiles[~far] = _where_computable(quantile, tails[~far])
    return quantiles


@lru_cache(maxsize=256)
def far_tail(frozen: Any, side: int) -> "FarTail":
    from simrel.laws.far_tails import FarTail

    shapes = ScipyLaw(frozen).parameters
    origin, scale = shapes.pop("loc"), shapes.pop("scale")
    standard = frozen.dist(**shapes)
    with warnings.catch_warnings(action="ignore"):
        start = _where_computable(standard.isf if side > 0 else standard.ppf, np.array([FAR_TAIL]))
    return FarTail(standard, origin, scale, side, start[0], FAR_TAIL)


def _where_computable(quantile: Any, tails: Floats) -> Floats:
    """Quantiles by rows, with NaN for a row in which SciPy's root finder gives up."""
    try:
        return np.asarray(quantile(tails), dtype=float)
    except (ArithmeticError, RuntimeError, ValueError):
        if len(tails) == 1:
            return np.full_like(tails, np.nan)
        return np.concatenate([_where_computable(quantile, row[None]) for row in tails])
