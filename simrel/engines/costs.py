"""How much work it is to carry a change up through the blocks."""

from collections.abc import Mapping

from simrel.model.plant import Plant


def steps_above(plant: Plant, steps: Mapping[int, int]) -> list[int]:
    """By node: the `steps` of the blocks above it, but no more than those of all blocks."""
    above, most = [0] * len(plant.nodes), sum(steps.values())
    for node in reversed(range(plant.system)):
        above[node] = min(most, sum(steps[each] + above[each] for each in plant.holders[node]))
    return above
