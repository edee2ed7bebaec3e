"""Exact values as rows."""

import math

from simrel.model.measures import Estimate


def exact(measure: str, of: str, value: float, time: float | None = None) -> Estimate:
    if math.isfinite(value):
        return Estimate(measure, of, time, float(value), float(value), float(value))
    note = "it never happens in this plant, or too rarely for the numbers to hold"
    return Estimate(measure, of, time, None, None, None, note)


def over(numerator: float, denominator: float) -> float:
    return float(numerator) / float(denominator) if denominator > 1e-290 else math.nan
