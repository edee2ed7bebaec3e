"""Laws as rows of the kernel's `laws` table, with their numbers in `values`."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from simrel import laws
from simrel.engines.interface import Floats
from simrel.engines.kernel.layout import octave_tables
from simrel.engines.kernel.records import codes
from simrel.engines.kernel.records.codes import GUIDE_CELLS, NONE, PIECE_WIDTH
from simrel.laws import wear
from simrel.laws.tabulation import QuantileTable, gamma_table, normal_table

_NO_OCTAVES = {"least_tail": codes.WHOLE}
#: Each takes 13 kB. More would crowd the processor's cache, and be slower than the formulas.
_MOST_OCTAVE_TABLES = 32


class LawRows:
    """Gives each distinct law one row, and each distinct table one place."""

    def __init__(self) -> None:
        self.rows: list[dict[str, Any]] = []
        self._values = [np.zeros(1)]
        self._length = 1
        self._index: dict[laws.Law, int] = {}
        self._worn_index: dict[laws.Law, int] = {}
        self._tables: dict[QuantileTable | wear.HazardCurve, int] = {}
        self._octave_tables: dict[tuple[object, float], int] = {}

    @property
    def values(self) -> Floats:
        return np.concatenate(self._values)

    def index(self, law: laws.Law | None) -> int:
        if law is None:
            return NONE
        if law not in self._index:
            self._index[law] = len(self.rows)
            self.rows.append({"shift": law.shift, **self._row(law), **self._octaves(law)})
        return self._index[law]

    def worn_index(self, law: laws.Law) -> int:
        """The row from which a life is drawn, given the age that it has reached."""
        if law not in self._worn_index:
            self._worn_index[law] = len(self.rows)
            self.rows.append({"shift": law.shift, **self._worn_row(law)})
        return self._worn_index[law]

    def store(self, values: Sequence[float] | Floats) -> int:
        self._values.append(np.asarray(values, dtype=float))
        self._length += len(values)
        return self._length - len(values)

    def _row(self, law: laws.Law) -> dict[str, Any]:
        match law:
            case laws.Exponential(scale):
                return {"family": codes.EXPONENTIAL, "scale": scale}
            case laws.Weibull(shape, scale):
                return {"family": codes.WEIBULL, "scale": scale, "form": 1 / shape}
            case laws.Lognormal(mu, sigma):
                return self._tabled(codes.LOGNORMAL, normal_table(), location=mu, scale=sigma)
            case laws.Gamma(shape, scale):
                return self._tabled(codes.TABLE, gamma_table(shape), scale=scale)
            case laws.ScipyLaw():
                return self._tabled(codes.TABLE, law.table, scale=1.0)
            case laws.Normal(centre, spread):
                numbers = {"location": centre, "scale": spread, "form": law.kept}
                return self._tabled(codes.NORMAL, normal_table(), **numbers)
            case laws.Uniform(low, high):
                return {"family": codes.UNIFORM, "location": low, "scale": high - low}
            case laws.Triangular(low, mode, high):
                numbers = {"location": low, "scale": high - low, "form": mode - low}
                return {"family": codes.TRIANGULAR, **numbers}
            case laws.Fixed(value):
                return {"family": codes.FIXED, "location": value}
            case laws.Empirical(values):
                numbers = {"form": len(values), "values": self.store(values)}
                return {"family": codes.EMPIRICAL, **numbers}
        raise TypeError(f"the kernel cannot draw from {law!r}")

    def _octaves(self, law: laws.Law) -> dict[str, Any]:
        match law:
            case laws.Exponential(scale):
                kind, shape = octave_tables.weibull, 1.0
            case laws.Weibull(shape, scale):
                kind = octave_tables.weibull
            case laws.Lognormal(mu, shape):
                kind, scale = octave_tables.lognormal, math.exp(mu)
            case laws.Gamma(shape, scale):
                kind = octave_tables.gamma
            case _:
                return _NO_OCTAVES
        if (kind, shape) not in self._octave_tables:
            if len(self._octave_tables) == _MOST_OCTAVE_TABLES or (table := kind(shape)) is None:
                return _NO_OCTAVES
            self._octave_tables[kind, shape] = self.store(table)
        start = self._octave_tables[kind, shape]
        return {"octaves": start, "least_tail": codes.LEAST_TAIL, "octave_scale": scale}

    def _worn_row(self, law: laws.Law) -> dict[str, Any]:
        if values := wear.discrete_values(law):
            return self._row(laws.Empirical(values))
        curve, scale = wear.hazard_curve(law)
        if curve not in self._tables:
            self._tables[curve] = self.store(np.concatenate([curve.ages, curve.hazards]))
        numbers = {"scale": scale, "form": len(curve.ages), "values": self._tables[curve]}
        return {"family": codes.TABLE, **numbers}

    def _tabled(self, family: int, table: QuantileTable, **numbers: float) -> dict[str, Any]:
        if table not in self._tables:
            cells = np.arange(GUIDE_CELLS) / GUIDE_CELLS
            guide = GUIDE_CELLS + PIECE_WIDTH * (np.searchsorted(table.edges, cells, "right") - 1)
            pieces = np.column_stack(
                [table.edges[:-1], 2 / np.diff(table.edges), table.coefficients]
            )
            self._tables[table] = self.store(np.concatenate([guide, pieces.ravel(), [1.0]]))
        return {"family": family, "values": self._tables[table], **numbers}
