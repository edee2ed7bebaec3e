"""The builds of the kernel: a small, fixed set, from one source."""

from typing import NamedTuple


class Build(NamedTuple):
    """Which of the kernel's code a run needs. Each build is compiled when it is first used.

    Compiled code reads these switches from its argument `sim`, as in `if sim.has_extras:`. The
    compiler leaves out what they rule out. `Layout` chooses the build for a plant.
    """

    #: A bare plant is a tree of units with one mode each, that age in the root frame and switch
    #: without fail or delay. A node's link and activity have its index.
    is_bare: bool
    #: The extras are hidden failures, imperfect repair, ages, load sharing, `outage_first`,
    #: pre-emption, call-outs, shifts, nested standby and `Derived` values.
    has_extras: bool
    keeps_history: bool
    #: Buffers, profiles, operating hours, stress, deratings and ramps, on top of the extras. This
    #: build always keeps all the tallies, as the flows depend on some of them.
    has_production: bool = False
    #: Ride-through, swing spares, shutdowns, opportunities, defects and joint crews. They come on
    #: top of the extras too, with production or without.
    has_strategy: bool = False
    #: Forced failures come on top of the extras, keep all the tallies, and keep no history.
    is_forced: bool = False

    @property
    def name(self) -> str:
        plants = "bare" if self.is_bare else "extras" if self.has_extras else "plain"
        plants = "production" if self.has_production else plants
        plants += "_strategy" * self.has_strategy
        return plants + "_history" * self.keeps_history + "_forced" * self.is_forced


BUILDS = [
    Build(
        is_bare=level == 0,
        has_extras=level > 1,
        keeps_history=keeps_history,
        has_production=level > 2,
        has_strategy=has_strategy,
        is_forced=is_forced,
    )
    for level in range(4)
    for has_strategy in ((False, True) if level > 1 else (False,))
    for keeps_history in (False, True)
    for is_forced in ((False, True) if level > 1 and not keeps_history else (False,))
]
