"""Standard normal scores from Sobol's sequence. Each row of them stands for one drawn plant."""

from functools import cached_property

import numpy as np
from scipy import special
from scipy.stats import qmc

from simrel.engines.interface import Floats

#: No score lies further out than this chance, where a drawn law would stop making sense.
_FURTHEST = 1e-7
#: Further columns of a population are those of a Latin hypercube, which are made when needed.
_MOST_FROM_SOBOL = 64


def sobol_scores(count: int, columns: int, seed: int, stream: int) -> Floats:
    """A larger `count` gives the same first rows."""
    sampler = qmc.Sobol(columns, seed=np.random.default_rng([seed, stream]))
    uniforms = sampler.random_base2((count - 1).bit_length())[:count]
    return np.asarray(special.ndtri(np.clip(uniforms, _FURTHEST, 1 - _FURTHEST)))


class Population:
    """Far more rows of scores than can be evaluated. Only a surrogate is asked about them."""

    def __init__(self, size: int, width: int, seed: int) -> None:
        self.size, self._seed = size, seed
        from_sobol = sobol_scores(size, min(width, _MOST_FROM_SOBOL), seed, stream=1)
        self._columns = dict(enumerate(np.ascontiguousarray(from_sobol.T)))

    def __getitem__(self, column: int) -> Floats:
        if column not in self._columns:
            strata = np.random.default_rng([self._seed, 2, column]).permutation(self.size)
            self._columns[column] = special.ndtri((strata + 0.5) / self.size)
        return np.asarray(self._columns[column])

    @cached_property
    def uniforms(self) -> Floats:
        """One more column, of shares. Along the rows they are even, by the golden ratio."""
        return np.asarray(np.arange(self.size) * (5**0.5 - 1) / 2 % 1)
