"""The block behind a name that results speak of."""

from simrel.model.plant import Block, Plant


def real_block(plant: Plant, node: int) -> Block:
    """The block with the members. A reported node that has a ride-through only wraps it."""
    block = plant.block(node)
    return plant.block(block.members[0]) if block.ride_through else block
