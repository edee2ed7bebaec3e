"""The transient solution of a Markov chain: its expected rewards at given times.

The method suits the chain's size and stiffness: scaling and squaring, uniformisation, or
shift-and-invert Arnoldi. A *jump* is a step of the uniformised chain, which may stay where it is.
A *propagator* is the matrix of transition probabilities over some time.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse, special

from simrel.exact.numerics.arrays import Floats
from simrel.exact.numerics.linear_systems import Subgenerator
from simrel.exact.unsolvable import TOO_STIFF, UnsolvableError

_MOST_STATES_SQUARED = 250
_MOST_STATES_SQUARED_AS_LAST_RESORT = 2000
_TAYLOR_TERMS = 30
#: Uniformisation may visit this many matrix entries, as a first try and as a last resort.
_FIRST_BUDGET, _LAST_BUDGET = 1e9, 1.5e10
_JUMP_OVERHEAD = 10_000
_MOST_KRYLOV_VECTORS = 150
#: As shares of the greatest reward: the error that is accepted, and a total that needs no digits.
_ARNOLDI_TOLERANCE, _NEGLIGIBLE_TOTAL = 1e-10, 1e-30
#: The error that is aimed for in each total, as a share of itself.
_OWN_TOLERANCE = 1e-8
_MOST_ARNOLDI_COST = 1e11
#: One Krylov subspace serves times that lie within this factor.
_SPAN = 30

# The Pade approximant of exp with degrees 3 over 4, as partial fractions with conjugate poles.
_NUMERATOR, _DENOMINATOR = np.poly1d([4, 60, 360, 840]), np.poly1d([1, -16, 120, -480, 840])
_POLES = _DENOMINATOR.roots[_DENOMINATOR.roots.imag > 0]
_RESIDUES = _NUMERATOR(_POLES) / _DENOMINATOR.deriv()(_POLES)
_SQUARINGS = 7


class ExpectedRewards(NamedTuple):
    """By time and reward: the expected rate of each reward, and its total so far."""

    rates: Floats
    totals: Floats


def expected_rewards(
    generator: Subgenerator, start: Floats, rewards: Floats, times: Floats
) -> ExpectedRewards:
    """`rewards` is by state and reward. Nothing is earned after the chain's exit."""
    if not generator.rates_out.any():
        rates = np.tile(start @ rewards, (len(times), 1))
        return ExpectedRewards(rates, rates * times[:, None])
    if len(start) <= _MOST_STATES_SQUARED:
        return by_squaring(generator, start, rewards, times)
    if expected := by_uniformisation(generator, start, rewards, times, _FIRST_BUDGET):
        return expected
    expected = ExpectedRewards(
        np.tile(start @ rewards, (len(times), 1)), np.zeros((len(times), rewards.shape[1]))
    )
    pending = times > 0
    while pending.any():
        span = pending & (times > times[pending].max() / _SPAN)
        problem = generator, start, rewards, times[span]
        found = by_uniformisation(*problem, _FIRST_BUDGET, may_converge=False)
        found = found or (by_arnoldi(*problem) if generator.cost < _MOST_ARNOLDI_COST else None)
        if not found:
            # These two serve all the shorter times at no further cost.
            span, problem = pending, (generator, start, rewards, times[pending])
            is_small = len(start) <= _MOST_STATES_SQUARED_AS_LAST_RESORT
            found = by_squaring(*problem) if is_small else by_uniformisation(*problem, _LAST_BUDGET)
        if not found:
            raise UnsolvableError(TOO_STIFF)
        expected.rates[span], expected.totals[span] = found
        pending = pending & ~span
    return expected


def uniformised(generator: Subgenerator) -> tuple[float, Any]:
    """The rate of the uniformised chain's jumps, and its sparse matrix of their probabilities."""
    jump_rate = 1.05 * float(generator.rates_out.max())
    staying = sparse.diags_array(jump_rate - generator.rates_out)
    return jump_rate, (generator.rates + staying) / jump_rate


def poisson(counts: Any, mean: Any) -> Floats:
    return np.asarray(np.exp(special.xlogy(counts, mean) - mean - special.gammaln(counts + 1)))


def jumps_beyond(count: int, mean: Any) -> Floats:
    """The expected number of jumps after the first `count`, which is at least 1."""
    beyond = mean * special.gammainc(count, mean) - count * special.gammainc(count + 1, mean)
    return np.asarray(np.maximum(beyond, 0))


def by_squaring(
    generator: Subgenerator, start: Floats, rewards: Floats, times: Floats
) -> ExpectedRewards:
    """Scaling and squaring of the dense matrix exponential, in which no term is ever negative.

    Each time, in mean times between jumps, is split into a fraction and powers of two.
    """
    jump_rate, size = float(generator.rates_out.max()), len(start)
    jump_matrix = _dense_jump_matrix(generator)
    rewards = np.vstack([rewards, np.zeros(rewards.shape[1])])
    fraction, whole = np.modf(times * jump_rate)
    starts = np.tile(np.append(start, 0), (len(times), 1))
    states, totals = _over_short_times(starts, jump_matrix, fraction)
    propagator, spent = _over_short_times(np.eye(size + 1), jump_matrix, np.ones(size + 1))
    totals, integral = totals @ rewards, spent @ rewards
    while whole.any():
        whole, odd = whole // 2, whole % 2 == 1
        totals[odd] += states[odd] @ integral
        states[odd] = states[odd] @ propagator
        integral = integral + propagator @ integral
        propagator = squared_propagator(propagator, 1e-150)
    return ExpectedRewards(states @ rewards, totals / jump_rate)


def _dense_jump_matrix(generator: Subgenerator) -> Floats:
    """The jump probabilities of the chain, uniformised at its greatest rate out.

    An extra last state stands for the exit. The rows then sum to 1, which limits rounding errors.
    """
    jump_rate = generator.rates_out.max()
    jump_matrix = np.diag(np.append(1 - generator.rates_out / jump_rate, 1))
    rates = np.column_stack([generator.rates.toarray(), generator.exit_rates])
    jump_matrix[:-1] += rates / jump_rate
    return jump_matrix


def squared_propagator(propagator: Floats, negligible: float) -> Floats:
    """The propagator over twice the time. Entries below `negligible` become 0."""
    propagator = propagator @ propagator
    propagator /= propagator.sum(axis=1, keepdims=True)
    propagator[propagator < negligible] = 0
    return propagator


def short_propagators(generator: Subgenerator, lengths: Floats) -> Floats:
    """The propagator over each length of time, which is at most 1, in mean times between jumps."""
    jump_matrix = _dense_jump_matrix(generator)
    power, propagators = np.eye(len(jump_matrix)), np.zeros((len(lengths), *jump_matrix.shape))
    for count in range(_TAYLOR_TERMS):
        propagators += poisson(count, lengths)[:, None, None] * power
        power = power @ jump_matrix
    return propagators


def _over_short_times(rows: Floats, jump_matrix: Floats, lengths: Floats) -> tuple[Floats, Floats]:
    """For each starting distribution: that after its length of time, and the time in each state."""
    after, spent = np.zeros_like(rows), np.zeros_like(rows)
    counts = np.arange(_TAYLOR_TERMS)[:, None, None]
    chances = poisson(counts, lengths[:, None])
    for chance, more in zip(chances, np.cumsum(chances[:0:-1], axis=0)[::-1], strict=False):
        after += chance * rows
        spent += more * rows
        rows = rows @ jump_matrix
    return after, spent


def by_uniformisation(
    generator: Subgenerator,
    start: Floats,
    rewards: Floats,
    times: Floats,
    budget: float,
    may_converge: bool = True,
) -> ExpectedRewards | None:
    """Uniformisation with steady-state detection. None if it would exceed the budget.

    It jumps until the last time, or until the distribution converges. Without `may_converge`, it
    gives up at once if the budget does not reach the last time.
    """
    most_jumps = budget / (generator.rates.nnz + rewards.size + _JUMP_OVERHEAD)
    jump_rate, jump_matrix = uniformised(generator)
    jump_matrix, jumps = sparse.csr_array(jump_matrix.T), times * jump_rate
    needed = jumps.max() + 10 * math.sqrt(jumps.max()) + _TAYLOR_TERMS
    if needed > most_jumps and not may_converge:
        return None
    by_jump: list[Floats] = []
    state, distribution, next_check = start, start, 20
    while len(by_jump) < needed and state.sum() > 1e-280:
        if len(by_jump) == next_check:
            distribution, earlier = state / state.sum(), distribution
            next_check = int(1.25 * next_check)
            if (np.abs(distribution - earlier) <= 1e-11 * distribution + 1e-28).all():
                break
            if next_check > most_jumps:
                return None
        by_jump.append(state @ rewards)
        state = jump_matrix @ state
    loss = float(state @ generator.exit_rates / jump_rate / max(state.sum(), 1e-300))
    pairs = [_poisson_average(np.array(by_jump), state @ rewards, loss, mean) for mean in jumps]
    rates, totals = (np.array(each) for each in zip(*pairs, strict=True))
    return ExpectedRewards(rates, totals / jump_rate)


def _poisson_average(
    by_jump: Floats, last: Floats, loss: float, mean: float
) -> tuple[Floats, Floats]:
    """The rewards and their totals after a Poisson number of jumps with that mean.

    Beyond those in `by_jump`, the rewards start at `last` and shrink by the share `loss` a jump.
    """
    count, counts = len(by_jump), np.arange(len(by_jump))
    rates, totals = poisson(counts, mean) @ by_jump, special.gammainc(counts + 1, mean) @ by_jump
    with np.errstate(divide="ignore"):
        reached = np.log(special.gammainc(count, mean * (1 - loss)))
    later = math.exp(reached - loss * mean - count * math.log1p(-loss))
    if loss * mean < 1e-8:
        lasting = float(jumps_beyond(count, mean))
    else:
        lasting = (special.gammainc(count, mean) - later) / loss
    return rates + later * last, totals + lasting * last


def by_arnoldi(
    generator: Subgenerator, start: Floats, rewards: Floats, times: Floats
) -> ExpectedRewards | None:
    """Shift-and-invert Arnoldi, which stiffness does not slow, for times within one span."""
    shift = 40 / times.max()
    resolvent, length = generator.resolvent(shift), np.linalg.norm(start)
    basis = np.zeros((_MOST_KRYLOV_VECTORS + 1, len(start)))
    hessenberg = np.zeros((_MOST_KRYLOV_VECTORS + 1, _MOST_KRYLOV_VECTORS))
    basis[0], earlier, expected = start / length, np.array(np.inf), None
    for size in range(1, _MOST_KRYLOV_VECTORS + 1):
        vector = resolvent(basis[size - 1])
        # Gram-Schmidt, twice over, keeps the basis orthogonal.
        for _ in range(2):
            overlaps = basis[:size] @ vector
            vector -= overlaps @ basis[:size]
            hessenberg[:size, size - 1] += overlaps
        hessenberg[size, size - 1] = norm = np.linalg.norm(vector)
        if size % (2 if size < 12 else 10) == 0 or norm < 1e-14:
            with np.errstate(all="ignore"):
                projected = [
                    _projected_exponential(hessenberg[:size, :size], shift * time) for time in times
                ]
                found = length * np.stack(projected, axis=1) @ (basis[:size] @ rewards)
                found[1] /= shift
                change = np.abs(found - earlier)
            scale = np.array([np.ones_like(times), times])[..., None] * rewards.max(axis=0)
            if norm < 1e-14 or (change <= _ARNOLDI_TOLERANCE * scale).all():
                expected = ExpectedRewards(*np.maximum(found, 0))
                # The total of a rare reward is far below that tolerance, and converges later.
                slack = _OWN_TOLERANCE * expected.totals + _NEGLIGIBLE_TOTAL * scale[1]
                if norm < 1e-14 or (change[1] <= slack).all():
                    break
            earlier = found
        basis[size] = vector / norm
    return expected


def _projected_exponential(resolvent: Floats, time: float) -> Floats:
    """The first column of exp(t (1 - 1 / resolvent)) at that time, and its integral.

    That generator is as stiff as the chain, and its exponential would lose the slow modes. So a
    Pade approximant, in which quick modes die out, is formed without it and then squared.
    """
    identity, step = np.eye(len(resolvent)), time / 2**_SQUARINGS
    propagator = integral = np.zeros(1)
    for pole, residue in zip(_POLES, _RESIDUES, strict=True):
        term = 2 * residue * np.linalg.solve((step - pole) * resolvent - step * identity, resolvent)
        propagator, integral = propagator + term.real, integral + step * (term[:, 0] / pole).real
    for _ in range(_SQUARINGS):
        integral, propagator = integral + propagator @ integral, propagator @ propagator
    return np.array([propagator[:, 0], integral])
