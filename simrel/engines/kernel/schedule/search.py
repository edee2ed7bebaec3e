"""Binary search in a sorted stretch of `values`."""

from simrel.engines.kernel.jit.compiling import compiled
from simrel.engines.kernel.records.sim import Sim


@compiled
def count_up_to(sim: Sim, start: int, count: int, value: float) -> int:
    low, high = 0, count
    while low < high:
        middle = (low + high) >> 1
        if sim.values[start + middle] <= value:
            low = middle + 1
        else:
            high = middle
    return low
