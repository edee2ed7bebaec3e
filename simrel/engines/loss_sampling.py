"""At which instants an engine puts lost output down to its causes.

That takes a pass over the plant, so a long replication does it for a sample of the instants. Each
counts for as many as it stands for (the Horvitz-Thompson estimator). The kernel has its own copy of
the arithmetic in `kernel/tallies/shortfall.py`.
"""

from simrel.engines import streams
from simrel.engines.costs import steps_above
from simrel.model.plant import Plant
from simrel.model.production import Line, Varies

#: A replication may spend this many steps for each event, and this many more. A step is a look at
#: one member of a block.
STEPS_PER_EVENT, FREE_STEPS = 4, 20_000
#: A plant without production may spend only a small part of that, so that it keeps its speed.
_PLAIN_STEP_COST = 24
#: The real levels have parted from the ideal ones if they have by this share of the buffers' size.
LEAST_GAP = 1e-9


def steps_of(plant: Plant) -> tuple[int, int]:
    """The steps of a pass over the plant, and the most that it takes to try mending one thing."""
    steps = {node: len(block.members) for node, block in plant.indexed_blocks}
    whole, above = sum(steps.values()), steps_above(plant, steps)
    cost = 1 if plant.has_production else _PLAIN_STEP_COST
    return cost * whole, cost * (max(above) + len(plant.line.stations if plant.line else ()))


def needs_ideal_line(plant: Plant) -> bool:
    """Whether the buffers' levels would change even with nothing down."""
    flows_vary = any(each.varies in {Varies.DEMAND, Varies.CAPACITY} for each in plant.schedules)
    return flows_vary and any(buffer.size for buffer in plant.buffers)


def gauge(line: Line, events: int, replication_key: int) -> int:
    """The station at which the loss is measured until the next instant."""
    return line.gauges[int(streams.uniform(replication_key - events) * len(line.gauges))]


def weight(steps: int, short_instants: int, events: int, replication_key: int) -> int:
    """For how many instants this one counts. It is 0 if it is left out.

    Each replication takes its own sample. One that all shared would put one error into them all.
    """
    every = 1 + int(float(steps) * short_instants / (STEPS_PER_EVENT * events + FREE_STEPS))
    return 0 if (streams.mix(replication_key + events) >> 1) % every else every
