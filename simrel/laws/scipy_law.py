"""Any continuous law of `scipy.stats`."""

import math
import warnings
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from simrel.laws.families import Law
from simrel.laws.tabulation import Floats, QuantileTable, tabulate


@dataclass(frozen=True)
class ScipyLaw(Law):
    """Wraps a frozen SciPy law. Both engines draw from its table, as SciPy itself can be slow."""

    frozen: Any

    @property
    def name(self) -> str:
        return f"scipy.{self.frozen.dist.name}"

    @cached_property
    def table(self) -> QuantileTable:
        with warnings.catch_warnings(action="ignore"):
            return tabulate(
                partial(_where_computable, self.frozen.ppf),
                partial(_where_computable, self.frozen.isf),
            )

    @property
    def is_bounded(self) -> bool:
        return math.isfinite(self.frozen.support()[1])

    def upper_quantiles(self, tails: Floats) -> Floats:
        return _where_computable(self.frozen.isf, tails[:, None])[:, 0]

    def _stretched(self, factor: float) -> dict[str, Any]:
        times = {key: self.parameters[key] * factor for key in ("loc", "scale")}
        return {"frozen": self.frozen.dist(**self.parameters | times)}

    @property
    def parameters(self) -> dict[str, float]:
        names = [*(self.frozen.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
        given = dict(zip(names, self.frozen.args, strict=False)) | self.frozen.kwds
        return {"loc": 0.0, "scale": 1.0} | {key: float(value) for key, value in given.items()}

    def _moments(self) -> tuple[float, float]:
        with warnings.catch_warnings(action="ignore"):
            mean, variance = (float(moment) for moment in self.frozen.stats("mv"))
        # SciPy answers NaN, or a negative number, for some moments that diverge.
        if not 0 < mean < math.inf:
            return math.inf, math.inf
        return mean, math.sqrt(variance) if variance >= 0 else math.inf

    def _quantile(self, u: float) -> float:
        return max(0.0, self.table(u))


def _where_computable(quantile: Any, tails: Floats) -> Floats:
    """Quantiles by rows, with NaN for a row in which SciPy's root finder gives up."""
    try:
        return np.asarray(quantile(tails), dtype=float)
    except (ArithmeticError, RuntimeError, ValueError):
        if len(tails) == 1:
            return np.full_like(tails, np.nan)
        return np.concatenate([_where_computable(quantile, row[None]) for row in tails])
