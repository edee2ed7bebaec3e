"""The quantile functions of `laws`, compiled. `layout/law_rows.py` makes their tables."""

import math

from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.jit.intrinsics import highest_bit, multiply_add, rarely
from simrel.engines.kernel.records import codes
from simrel.engines.kernel.records.codes import (
    GUIDE_CELLS,
    LEAST_TAIL,
    PIECE_BITS,
    PIECE_WIDTH,
    WHOLE,
)
from simrel.engines.kernel.records.schedule import Law
from simrel.engines.kernel.records.sim import Sim
from simrel.laws.tabulation import TERMS

_FIRST_PIECE = (LEAST_TAIL.bit_length() - PIECE_BITS) << PIECE_BITS
_BELOW_ONE = math.nextafter(1, 0)


@inlined
def quantile(sim: Sim, law: Law, share: int) -> float:
    """At the probability `share / WHOLE`. It comes from the law's octave table, if that serves."""
    tail = min(share, WHOLE - share)
    if rarely(tail < law.least_tail):
        return law.shift + _by_family(sim, law, share / WHOLE)
    # The highest bit gives the octave, and the next few the piece within it.
    last_bits = highest_bit(tail) - PIECE_BITS
    first_bits = tail >> last_bits
    piece = (last_bits << PIECE_BITS) + first_bits - _FIRST_PIECE
    terms = law.octaves + TERMS * (2 * piece + (share > WHOLE // 2))
    from_middle = tail - ((2 * first_bits + 1) << (last_bits - 1))
    return multiply_add(law.octave_scale, _polynomial(sim, terms, 1.0 * from_middle), law.shift)


@compiled
def _by_family(sim: Sim, law: Law, u: float) -> float:
    if law.family == codes.FIXED:
        return law.location
    if law.family == codes.EXPONENTIAL:
        return -law.scale * math.log(1 - u)
    if law.family == codes.WEIBULL:
        return law.scale * math.pow(-math.log(1 - u), law.form)
    if law.family == codes.LOGNORMAL:
        return math.exp(law.location + law.scale * _look_up(sim, law.values, u))
    if law.family == codes.TABLE:
        return law.scale * max(0.0, _look_up(sim, law.values, u))
    if law.family == codes.NORMAL:
        above = min((1 - u) * law.form, _BELOW_ONE)
        return max(0.0, law.location - law.scale * _look_up(sim, law.values, above))
    if law.family == codes.UNIFORM:
        return law.location + u * law.scale
    if law.family == codes.EMPIRICAL:
        return sim.values[law.values + int(min(u * law.form, law.form - 1))]
    # Triangular, over a width of `scale`, with its peak `form` above its lower end.
    if u * law.scale < law.form:
        return law.location + math.sqrt(u * law.scale * law.form)
    return law.location + law.scale - math.sqrt((1 - u) * law.scale * (law.scale - law.form))


@inlined
def _look_up(sim: Sim, table: int, u: float) -> float:
    values = sim.values
    piece = table + int(values[table + int(u * GUIDE_CELLS)])
    while values[piece + PIECE_WIDTH] <= u:
        piece += PIECE_WIDTH
    return _polynomial(sim, piece + 2, (u - values[piece]) * values[piece + 1] - 1)


@inlined
def _polynomial(sim: Sim, at: int, x: float) -> float:
    """Of nine terms, by Estrin's scheme, whose steps need not wait for each other."""
    terms, square = sim.values, x * x
    low = multiply_add(_pair(sim, at + 2, x), square, _pair(sim, at, x))
    high = multiply_add(_pair(sim, at + 6, x), square, _pair(sim, at + 4, x))
    return multiply_add(multiply_add(terms[at + 8], square * square, high), square * square, low)


@inlined
def _pair(sim: Sim, at: int, x: float) -> float:
    return multiply_add(sim.values[at + 1], x, sim.values[at])
