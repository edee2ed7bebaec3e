"""A numba loop for each workload alone: the practical limit for simulating it event by event.

Each keeps a clock for every unit, draws from one splitmix64 stream, and tallies only the system's
down time. Each returns its events and the mean availability.
"""

import math

import numba
import numpy as np
from workloads import LIFE, MU, REPAIR, SCALE, SHAPE, SIGMA, STANDBY_LIFE, UNITS

_BITS = np.uint64
jit = numba.njit(error_model="numpy")
inline = numba.njit(error_model="numpy", inline="always")


@inline
def _uniform(state):
    state += _BITS(0x9E3779B97F4A7C15)
    bits = (state ^ (state >> _BITS(30))) * _BITS(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> _BITS(27))) * _BITS(0x94D049BB133111EB)
    return state, (np.int64((bits ^ (bits >> _BITS(31))) >> _BITS(12)) + 0.5) * 2.0**-52


@inline
def _exponential(state):
    state, u = _uniform(state)
    return state, -math.log(u)


@inline
def _weibull(state):
    state, draw = _exponential(state)
    return state, SCALE * draw ** (1 / SHAPE)


@inline
def _lognormal(state, spare):
    """Marsaglia's polar method gives two normal numbers. `spare` is the second, or NaN."""
    normal, spare = spare, math.nan
    while math.isnan(normal):
        state, u = _uniform(state)
        state, v = _uniform(state)
        x, y = 2 * u - 1, 2 * v - 1
        if x * x + y * y < 1:
            factor = math.sqrt(-2 * math.log(x * x + y * y) / (x * x + y * y))
            normal, spare = x * factor, y * factor
    return state, spare, math.exp(MU + SIGMA * normal)


@inline
def _earliest(due, count):
    first, time = 0, due[0]
    for unit in range(1, count):
        if due[unit] < time:
            first, time = unit, due[unit]
    return first, time


@jit
def series(horizon, replications):
    state, events, downtime = _BITS(1), 0, 0.0
    due, failed = np.empty(UNITS), np.empty(UNITS, np.bool_)
    for _ in range(replications):
        for unit in range(UNITS):
            state, draw = _exponential(state)
            due[unit], failed[unit] = LIFE * draw, False
        now, down = 0.0, 0
        while True:
            unit, time = _earliest(due, UNITS)
            if down:
                downtime += min(time, horizon) - now
            if time > horizon:
                break
            now, events, failed[unit] = time, events + 1, not failed[unit]
            down += 1 if failed[unit] else -1
            state, draw = _exponential(state)
            due[unit] = now + draw * (REPAIR if failed[unit] else LIFE)
    return events, 1 - downtime / (horizon * replications)


@jit
def two_of_three(horizon, replications):
    state, spare, events, downtime = _BITS(1), math.nan, 0, 0.0
    due = np.empty(3)
    for _ in range(replications):
        for unit in range(3):
            state, due[unit] = _weibull(state)
        now, down, repaired = 0.0, 0, math.inf
        while True:
            unit, fails = _earliest(due, 3)
            time = min(fails, repaired)
            if down > 1:
                downtime += min(time, horizon) - now
            if time > horizon:
                break
            now, events = time, events + 1
            if fails < repaired:
                due[unit], down = math.inf, down + 1
            else:
                # The units are alike, so any that is failed may be the one to come back.
                unit = 0 if due[0] == math.inf else 1 if due[1] == math.inf else 2
                state, life = _weibull(state)
                due[unit], down, repaired = now + life, down - 1, math.inf
            if down and repaired == math.inf:
                state, spare, work = _lognormal(state, spare)
                repaired = now + work
    return events, 1 - downtime / (horizon * replications)


@jit
def cold_standby(horizon, replications):
    state, spare, events, downtime = _BITS(1), math.nan, 0, 0.0
    for _ in range(replications):
        now, down, fails, repaired = 0.0, 0, math.inf, math.inf
        while True:
            if down < 2 and fails == math.inf:
                state, draw = _exponential(state)
                fails = now + STANDBY_LIFE * draw
            if down and repaired == math.inf:
                state, spare, work = _lognormal(state, spare)
                repaired = now + work
            time = min(fails, repaired)
            if down == 2:
                downtime += min(time, horizon) - now
            if time > horizon:
                break
            now, events = time, events + 1
            if fails < repaired:
                down, fails = down + 1, math.inf
            else:
                down, repaired = down - 1, math.inf
    return events, 1 - downtime / (horizon * replications)


LOOPS = {"12 in series": series, "2 out of 3": two_of_three, "Cold standby": cold_standby}
