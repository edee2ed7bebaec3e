"""The kernel's octave tables against SciPy's quantiles, in every piece and at every edge."""

import numpy as np
import pytest
from scipy import stats

from simrel import laws
from simrel.engines.kernel.layout.law_rows import LawRows
from simrel.engines.kernel.records.codes import LEAST_TAIL, WHOLE
from tests.engines.test_same_history import assert_same_history, engines
from tests.plants import series
from validation.samplers import quantiles

# Sixteen to an octave are the pieces' edges and middles. They reach past the tables' last octave.
_EDGES = np.outer(1 << np.arange(38, 52), 16 + np.arange(16)).ravel() // 16
_BETWEEN = (2 ** np.random.default_rng(1).uniform(38, 52, 5000)).astype(np.int64) | 1
TAILS = np.concatenate([_EDGES - 1, _EDGES + 1, _BETWEEN, [WHOLE // 2 - 1]])

TABLED = [
    (laws.Exponential(1e-6), stats.expon(scale=1e-6)),
    *((laws.Weibull(k, 1e9), stats.weibull_min(k, scale=1e9)) for k in (0.3, 1.5, 500)),
    *((laws.Lognormal(2, s), stats.lognorm(s, scale=np.exp(2))) for s in (0.01, 0.8, 3)),
    *((laws.Gamma(k, 7), stats.gamma(k, scale=7)) for k in (0.2, 2, 1e4)),
    (laws.Weibull(2, 3, shift=5), stats.weibull_min(2, 5, 3)),
]
TOO_STEEP = [
    (laws.Weibull(0.1, 1), stats.weibull_min(0.1)),
    (laws.Lognormal(0, 5), stats.lognorm(5)),
]


@pytest.mark.parametrize(("law", "right"), TABLED + TOO_STEEP)
def test_a_draw_is_the_laws_quantile(law, right):
    rows = LawRows()
    rows.index(law)
    assert rows.rows[0]["least_tail"] == (LEAST_TAIL if (law, right) in TABLED else WHOLE)
    np.testing.assert_allclose(quantiles(law, TAILS), right.ppf(TAILS / WHOLE), rtol=1e-10)
    np.testing.assert_allclose(quantiles(law, WHOLE - TAILS), right.isf(TAILS / WHOLE), rtol=1e-10)


def test_a_plant_with_more_shapes_than_tables():
    units = {
        f"u{n}": {
            "failure": {"law": "weibull", "shape": 1 + n / 50, "mean": 90},
            "repair": {"mean": 1},
        }
        for n in range(100)
    }
    kernel, reference = engines(series(units), 1)
    served = kernel.layout.tables(kernel.layout.fresh, 0).laws["least_tail"] == LEAST_TAIL
    assert 0 < served.sum() < 50
    assert_same_history(kernel, reference, events=600)
