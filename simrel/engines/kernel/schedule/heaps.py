"""Binary heaps of indexes, ordered by a key and then by the index, with removal from anywhere."""

from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.jit.intrinsics import bits_of, from_bits
from simrel.engines.kernel.records.codes import NONE
from simrel.engines.kernel.records.schedule import Heap
from simrel.engines.kernel.records.sim import Sim


@inlined
def top(sim: Sim, heap: Heap) -> int:
    return sim.slots[heap.start].member * heap.sign


@inlined
def push(sim: Sim, heap: Heap, item: int, key: int) -> None:
    heap.count += 1
    if heap.count == 1:
        _put(sim, heap, heap.count - 1, key * heap.sign, item * heap.sign)
    else:
        _sift(sim, heap, heap.count - 1, key * heap.sign, item * heap.sign)


@compiled
def push_once(sim: Sim, heap: Heap, item: int) -> None:
    if sim.places[heap.places + item] == NONE:
        push(sim, heap, item, item)


@inlined
def remove(sim: Sim, heap: Heap, item: int) -> None:
    place = sim.places[heap.places + item]
    sim.places[heap.places + item] = NONE
    drop(sim, heap, place)


@compiled
def discard(sim: Sim, heap: Heap, item: int) -> None:
    if sim.places[heap.places + item] != NONE:
        remove(sim, heap, item)


@inlined
def drop(sim: Sim, heap: Heap, place: int) -> None:
    heap.count -= 1
    if place != heap.count:
        last = sim.slots[heap.start + heap.count]
        _sift(sim, heap, place, last.key, last.member)


@compiled
def pop(sim: Sim, heap: Heap) -> int:
    item = top(sim, heap)
    remove(sim, heap, item)
    return item


@compiled
def bring_forward(sim: Sim, heap: Heap, time: float) -> None:
    """For a heap whose keys are times."""
    for place in range(heap.start, heap.start + heap.count):
        sim.slots[place].key = bits_of(max(0.0, from_bits(sim.slots[place].key) - time))


@inlined
def before(key: int, item: int, other_key: int, other_item: int) -> bool:
    return (key < other_key) | ((key == other_key) & (item < other_item))


@inlined
def _put(sim: Sim, heap: Heap, place: int, key: int, item: int) -> None:
    slot = sim.slots[heap.start + place]
    slot.key = key
    slot.member = item
    sim.places[heap.places + item * heap.sign] = place


@compiled
def _sift(sim: Sim, heap: Heap, place: int, key: int, item: int) -> None:
    """Fill the gap at `place` with an entry, moving the gap up or down until the order holds."""
    while place > 0:
        above = sim.slots[heap.start + ((place - 1) >> 1)]
        if not before(key, item, above.key, above.member):
            break
        _put(sim, heap, place, above.key, above.member)
        place = (place - 1) >> 1
    while 2 * place + 1 < heap.count:
        child = 2 * place + 1
        if child + 1 < heap.count:
            left, right = sim.slots[heap.start + child], sim.slots[heap.start + child + 1]
            child += before(right.key, right.member, left.key, left.member)
        below = sim.slots[heap.start + child]
        if not before(below.key, below.member, key, item):
            break
        _put(sim, heap, place, below.key, below.member)
        place = child
    _put(sim, heap, place, key, item)
