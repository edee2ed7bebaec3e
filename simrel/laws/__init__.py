"""Time laws: their parameters, moments and quantiles."""

from simrel.laws.families import (
    Empirical,
    Erlang,
    Exponential,
    Fixed,
    Gamma,
    Law,
    Lognormal,
    Normal,
    Triangular,
    Uncertainty,
    Uniform,
    Weibull,
)
from simrel.laws.scipy_law import ScipyLaw

__all__ = [
    "Empirical",
    "Erlang",
    "Exponential",
    "Fixed",
    "Gamma",
    "Law",
    "Lognormal",
    "Normal",
    "ScipyLaw",
    "Triangular",
    "Uncertainty",
    "Uniform",
    "Weibull",
]
