"""When a branch ends. A history in which the same event happens by itself is silent until then.

An episode that begins within another never outlasts it.
"""

from simrel.engines.kernel.forcing_records import Episode
from simrel.engines.kernel.jit.compiling import inlined
from simrel.engines.kernel.records import DEGRADED, NEVER, Sim

#: A failure is forced if it raises the importance by this factor. No rise is exactly that.
_RISE = 2.1
_MOST_EVENTS = 20_000


@inlined
def threshold(outer: Episode, importance: float) -> float:
    return max(outer.least_importance, _RISE * importance)


@inlined
def begin(sim: Sim, episode: Episode, outer: Episode, importance: float) -> None:
    """Before the instant that begins it."""
    episode.least_importance, episode.upsets = threshold(outer, importance), sim.head.upsets
    episode.last_event = min(outer.last_event, sim.head.events + _MOST_EVENTS)


@inlined
def carry_on(episode: Episode, outer: Episode) -> None:
    episode.least_importance, episode.upsets = outer.least_importance, outer.upsets
    episode.last_event = outer.last_event


@inlined
def lasts_until(sim: Sim, episode: Episode, importance: float) -> float:
    """If no event comes first."""
    head = sim.head
    if head.events >= episode.last_event:
        return -NEVER
    if importance >= episode.least_importance or sim.nodes[head.system].condition > DEGRADED:
        return NEVER
    if sim.forcing.follows_output and max(sim.shortfall.unmet, sim.shortfall.undelivered) > 0:
        return NEVER
    return head.unsettled_until if head.upsets > episode.upsets else -NEVER
