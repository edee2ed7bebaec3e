"""Openings that are alike form a class, which a pilot run gives its rate of branches."""

from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.jit.intrinsics import bits_of
from simrel.engines.kernel.records.codes import NONE
from simrel.engines.kernel.records.dtypes import Array, Bits
from simrel.engines.kernel.records.forcing import (
    CLASS_BITS,
    FAILURE,
    LEVELS,
    MOST_CLASSES,
    History,
    Opening,
)
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule.draws import STEP

_HAZARD_STEP = 2.5
_LAST_PLACE = (1 << CLASS_BITS) - 1


@inlined
def octave(number: float) -> int:
    """Its exponent, counted from that of the least number above 0."""
    return bits_of(number) >> 52


@compiled
def class_of(sim: Sim, history: History, opening: Opening, importance: float) -> int:
    """Its row, by the importance that it leads to. It is NONE if the pilot run did not meet it."""
    key, opening.level = opening.group << 8, octave(importance) >> 1
    if opening.kind != FAILURE:
        # What a draw is worth depends on how long the other repairs leave it, and on the long
        # times that it adds to.
        key |= min(15, int(history.into_tails / _HAZARD_STEP)) << 4
        key = (key | history.time_cell >> 1) << 1 | (opening.instant < history.birth_instant)
    key = ((key << 2 | opening.kind) << 10 | opening.level) << 6
    key |= min(63, history.setbacks + history.changes)
    place, forcing = _place(sim, key), sim.forcing
    is_new = sim.class_places[place] == NONE
    if is_new and forcing.is_learning and forcing.class_count < MOST_CLASSES:
        sim.class_places[place], sim.class_keys[forcing.class_count] = forcing.class_count, key
        forcing.class_count += 1
    return sim.class_places[place]


def level_of(keys: Array) -> Array:
    return keys >> 6 & LEVELS - 1


def setbacks_of(keys: Array) -> Array:
    return keys & 63


def kind_of(keys: Array) -> Array:
    return keys >> 16 & 3


@compiled
def index_classes(sim: Sim) -> None:
    for place in range(_LAST_PLACE + 1):
        sim.class_places[place] = NONE
    for row in range(sim.forcing.class_count):
        sim.class_places[_place(sim, sim.class_keys[row])] = row


@inlined
def _place(sim: Sim, key: int) -> int:
    """By Fibonacci hashing, with linear probing."""
    place = int(Bits(key) * STEP >> Bits(64 - CLASS_BITS))
    while sim.class_places[place] != NONE and sim.class_keys[sim.class_places[place]] != key:
        place = (place + 1) & _LAST_PLACE
    return place
