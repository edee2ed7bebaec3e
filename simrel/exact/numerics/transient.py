"""A Markov chain's course in time, by whichever of three methods suits its size and stiffness."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse, special

from simrel.exact.numerics.linear_systems import TOO_HARD, Equations
from simrel.exact.transitions.chain import Floats
from simrel.exact.unsolvable import UnsolvableError

_MOST_SQUARED = 250
_MOST_SQUARED_IN_NEED = 2000
_TAYLOR_TERMS = 30
#: Steps may visit this many entries, as a first try and as a last resort.
_FEW_STEPS, _MANY_STEPS = 1e9, 1.5e10
_STEP_OVERHEAD = 10_000
_MOST_DIRECTIONS = 150
_PROJECTION_ERROR = 1e-10
_QUICK_FACTORS = 1e11
#: One projection serves times that lie within this factor.
_SPAN = 30

# The Pade approximant of exp with degrees 3 over 4, as partial fractions with conjugate poles.
_ABOVE, _BELOW = np.poly1d([4, 60, 360, 840]), np.poly1d([1, -16, 120, -480, 840])
_POLES = _BELOW.roots[_BELOW.roots.imag > 0]
_RESIDUES = _ABOVE(_POLES) / _BELOW.deriv()(_POLES)
_SQUARINGS = 7


class Course(NamedTuple):
    """By time and reward: the expected rate of each reward, and its total so far."""

    rates: Floats
    totals: Floats


def follow(equations: Equations, start: Floats, rewards: Floats, times: Floats) -> Course:
    """`rewards` is by state and reward. What has leaked gains none."""
    if not equations.out.any():
        rates = np.tile(start @ rewards, (len(times), 1))
        return Course(rates, rates * times[:, None])
    if len(start) <= _MOST_SQUARED:
        return by_squaring(equations, start, rewards, times)
    if course := by_steps(equations, start, rewards, times, _FEW_STEPS):
        return course
    course = Course(
        np.tile(start @ rewards, (len(times), 1)), np.zeros((len(times), rewards.shape[1]))
    )
    left = times > 0
    while left.any():
        span = left & (times > times[left].max() / _SPAN)
        problem = equations, start, rewards, times[span]
        found = by_steps(*problem, _FEW_STEPS, hopeful=False)
        found = found or (by_projection(*problem) if equations.work < _QUICK_FACTORS else None)
        if not found:
            # These two serve all the shorter times at no further cost.
            span, problem = left, (equations, start, rewards, times[left])
            small = len(start) <= _MOST_SQUARED_IN_NEED
            found = by_squaring(*problem) if small else by_steps(*problem, _MANY_STEPS)
        if not found:
            raise UnsolvableError(TOO_HARD)
        course.rates[span], course.totals[span] = found
        left = left & ~span
    return course


def uniformised(equations: Equations) -> tuple[float, Any]:
    """The rate of a Poisson clock, and the chances of each move when it ticks."""
    pace = 1.05 * float(equations.out.max())
    return pace, (equations.rates + sparse.diags_array(pace - equations.out)) / pace


def poisson(counts: Any, mean: Any) -> Floats:
    return np.asarray(np.exp(special.xlogy(counts, mean) - mean - special.gammaln(counts + 1)))


def ticks_beyond(count: int, mean: Any) -> Floats:
    """The expected number of ticks after the first `count`, which is at least 1."""
    beyond = mean * special.gammainc(count, mean) - count * special.gammainc(count + 1, mean)
    return np.asarray(np.maximum(beyond, 0))


def by_squaring(equations: Equations, start: Floats, rewards: Floats, times: Floats) -> Course:
    """Each time is a sum of powers of two, in ticks. No term is ever negative."""
    pace, size, tick = float(equations.out.max()), len(start), _tick(equations)
    rewards = np.vstack([rewards, np.zeros(rewards.shape[1])])
    fraction, whole = np.modf(times * pace)
    states, totals = _within_a_tick(np.tile(np.append(start, 0), (len(times), 1)), tick, fraction)
    leap, spent = _within_a_tick(np.eye(size + 1), tick, np.ones(size + 1))
    totals, gain = totals @ rewards, spent @ rewards
    while whole.any():
        whole, odd = whole // 2, whole % 2 == 1
        totals[odd] += states[odd] @ gain
        states[odd] = states[odd] @ leap
        gain, leap = gain + leap @ gain, doubled(leap, 1e-150)
    return Course(states @ rewards, totals / pace)


def _tick(equations: Equations) -> Floats:
    """The chances of each move at a tick of the fastest rate out.

    With a last state for what has leaked the rows sum to 1, which keeps rounding from growing.
    """
    pace = equations.out.max()
    tick = np.diag(np.append(1 - equations.out / pace, 1))
    tick[:-1] += np.column_stack([equations.rates.toarray(), equations.leak]) / pace
    return tick


def doubled(leap: Floats, negligible: float) -> Floats:
    """From the chances of each move in some time, those in twice the time."""
    leap = leap @ leap
    leap /= leap.sum(axis=1, keepdims=True)
    leap[leap < negligible] = 0
    return leap


def short_leaps(equations: Equations, lengths: Floats) -> Floats:
    """The chances of each move in each of those times, which are at most one `_tick`."""
    tick = _tick(equations)
    power, leaps = np.eye(len(tick)), np.zeros((len(lengths), *tick.shape))
    for count in range(_TAYLOR_TERMS):
        leaps += poisson(count, lengths)[:, None, None] * power
        power = power @ tick
    return leaps


def _within_a_tick(rows: Floats, tick: Floats, lengths: Floats) -> tuple[Floats, Floats]:
    """Where each row is after its length of time, and how long it has spent in each state."""
    after, spent = np.zeros_like(rows), np.zeros_like(rows)
    counts = np.arange(_TAYLOR_TERMS)[:, None, None]
    chances = poisson(counts, lengths[:, None])
    for chance, more in zip(chances, np.cumsum(chances[:0:-1], axis=0)[::-1], strict=False):
        after += chance * rows
        spent += more * rows
        rows = rows @ tick
    return after, spent


def by_steps(
    equations: Equations,
    start: Floats,
    rewards: Floats,
    times: Floats,
    work: float,
    hopeful: bool = True,
) -> Course | None:
    """Tick by tick, until the last time or until the chain has forgotten its start.

    Unless it is `hopeful` of the second, it does not begin what it could not finish.
    """
    most_steps = work / (equations.rates.nnz + rewards.size + _STEP_OVERHEAD)
    pace, moves = uniformised(equations)
    moves, ticks = sparse.csr_array(moves.T), times * pace
    needed = ticks.max() + 10 * math.sqrt(ticks.max()) + _TAYLOR_TERMS
    if needed > most_steps and not hopeful:
        return None
    seen: list[Floats] = []
    state, shape, next_look = start, start, 20
    while len(seen) < needed and state.sum() > 1e-280:
        if len(seen) == next_look:
            shape, earlier, next_look = state / state.sum(), shape, int(1.25 * next_look)
            if (np.abs(shape - earlier) <= 1e-11 * shape + 1e-28).all():
                break
            if next_look > most_steps:
                return None
        seen.append(state @ rewards)
        state = moves @ state
    loss = float(state @ equations.leak / pace / max(state.sum(), 1e-300))
    pairs = [_after_ticks(np.array(seen), state @ rewards, loss, mean) for mean in ticks]
    rates, totals = (np.array(each) for each in zip(*pairs, strict=True))
    return Course(rates, totals / pace)


def _after_ticks(seen: Floats, last: Floats, loss: float, mean: float) -> tuple[Floats, Floats]:
    """From the last tick that was `seen`, the rewards only shrink, by the share `loss` a tick."""
    count, counts = len(seen), np.arange(len(seen))
    rates, totals = poisson(counts, mean) @ seen, special.gammainc(counts + 1, mean) @ seen
    with np.errstate(divide="ignore"):
        reached = np.log(special.gammainc(count, mean * (1 - loss)))
    later = math.exp(reached - loss * mean - count * math.log1p(-loss))
    if loss * mean < 1e-8:
        lasting = float(ticks_beyond(count, mean))
    else:
        lasting = (special.gammainc(count, mean) - later) / loss
    return rates + later * last, totals + lasting * last


def by_projection(
    equations: Equations, start: Floats, rewards: Floats, times: Floats
) -> Course | None:
    """Shift-and-invert Arnoldi, which stiffness does not slow, for times within one span."""
    shift = 40 / times.max()
    resolvent, length = equations.resolvent(shift), np.linalg.norm(start)
    basis = np.zeros((_MOST_DIRECTIONS + 1, len(start)))
    hessenberg = np.zeros((_MOST_DIRECTIONS + 1, _MOST_DIRECTIONS))
    basis[0], earlier = start / length, np.array(np.inf)
    for size in range(1, _MOST_DIRECTIONS + 1):
        vector = resolvent(basis[size - 1])
        for _ in range(2):
            overlaps = basis[:size] @ vector
            vector -= overlaps @ basis[:size]
            hessenberg[:size, size - 1] += overlaps
        hessenberg[size, size - 1] = norm = np.linalg.norm(vector)
        if size % (2 if size < 12 else 10) == 0 or norm < 1e-14:
            with np.errstate(all="ignore"):
                small = [_small_course(hessenberg[:size, :size], shift * time) for time in times]
                found = length * np.stack(small, axis=1) @ (basis[:size] @ rewards)
                found[1] /= shift
                change = np.abs(found - earlier)
            scale = np.array([np.ones_like(times), times])[..., None] * rewards.max(axis=0)
            if norm < 1e-14 or (change <= _PROJECTION_ERROR * scale).all():
                return Course(*np.maximum(found, 0))
            earlier = found
        basis[size] = vector / norm
    return None


def _small_course(resolvent: Floats, time: float) -> Floats:
    """The first column of exp(t (1 - 1 / resolvent)) at that time, and its integral.

    That generator is as stiff as the chain, and its exponential would lose the slow modes. So a
    Pade approximant, in which quick modes die out, is formed without it and then squared.
    """
    identity, step = np.eye(len(resolvent)), time / 2**_SQUARINGS
    leap = gain = np.zeros(1)
    for pole, residue in zip(_POLES, _RESIDUES, strict=True):
        term = 2 * residue * np.linalg.solve((step - pole) * resolvent - step * identity, resolvent)
        leap, gain = leap + term.real, gain + step * (term[:, 0] / pole).real
    for _ in range(_SQUARINGS):
        gain, leap = gain + leap @ gain, leap @ leap
    return np.array([leap[:, 0], gain])
