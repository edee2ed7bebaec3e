"""Binary heaps of indexes, ordered by a key and then by the index, with removal from anywhere."""

from simrel.engines.kernel.compiling import compiled, inlined
from simrel.engines.kernel.records import NONE, Heap, Sim


@inlined
def top(sim: Sim, heap: Heap) -> int:
    return sim.slots[heap.start].item * heap.sign


@inlined
def push(sim: Sim, heap: Heap, item: int, key: int) -> None:
    heap.size += 1
    if heap.size == 1:
        _put(sim, heap, heap.size - 1, key * heap.sign, item * heap.sign)
    else:
        _sift(sim, heap, heap.size - 1, key * heap.sign, item * heap.sign)


@inlined
def push_once(sim: Sim, heap: Heap, item: int) -> None:
    if sim.numbers[heap.places + item] == NONE:
        push(sim, heap, item, item)


@inlined
def remove(sim: Sim, heap: Heap, item: int) -> None:
    place = sim.numbers[heap.places + item]
    sim.numbers[heap.places + item] = NONE
    heap.size -= 1
    if place != heap.size:
        last = sim.slots[heap.start + heap.size]
        _sift(sim, heap, place, last.key, last.item)


@inlined
def pop(sim: Sim, heap: Heap) -> int:
    item = top(sim, heap)
    remove(sim, heap, item)
    return item


@inlined
def before(key: int, item: int, other_key: int, other_item: int) -> bool:
    return key < other_key or (key == other_key and item < other_item)


@inlined
def _put(sim: Sim, heap: Heap, place: int, key: int, item: int) -> None:
    slot = sim.slots[heap.start + place]
    slot.key = key
    slot.item = item
    sim.numbers[heap.places + item * heap.sign] = place


@compiled
def _sift(sim: Sim, heap: Heap, place: int, key: int, item: int) -> None:
    """Fill the gap at `place` with an entry, moving the gap up or down until the order holds."""
    while place > 0:
        above = sim.slots[heap.start + ((place - 1) >> 1)]
        if not before(key, item, above.key, above.item):
            break
        _put(sim, heap, place, above.key, above.item)
        place = (place - 1) >> 1
    while (child := 2 * place + 1) < heap.size:
        below = sim.slots[heap.start + child]
        if child + 1 < heap.size:
            beside = sim.slots[heap.start + child + 1]
            if before(beside.key, beside.item, below.key, below.item):
                below = beside
                child += 1
        if not before(below.key, below.item, key, item):
            break
        _put(sim, heap, place, below.key, below.item)
        place = child
    _put(sim, heap, place, key, item)
