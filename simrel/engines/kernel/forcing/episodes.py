"""When a branch ends. A history in which the same event happens by itself is silent until then.

An episode that begins within another never outlasts it.
"""

from simrel.engines.kernel.jit.compiling import inlined
from simrel.engines.kernel.records.codes import DEGRADED, NEVER, ON_DUTY
from simrel.engines.kernel.records.forcing import Episode, History
from simrel.engines.kernel.records.sim import Sim

#: A failure is forced if it raises the importance by this factor. No rise is exactly that.
_RISE = 2.1
_MOST_EVENTS = 20_000


@inlined
def threshold(outer: Episode, importance: float) -> float:
    return max(outer.least_importance, _RISE * importance)


@inlined
def lasting_changes(sim: Sim) -> int:
    """What a failure may leave behind when all is mended: parts on order, and another on duty."""
    count = 0
    for index in range(sim.head.store_count if sim.forcing.awaits_return else 0):
        orders = sim.transits[index]
        count += max(0, sim.heaps[orders.heap].count - orders.usual)
    for index in range(sim.forcing.duty_count if sim.forcing.awaits_return else 0):
        duty = sim.duties[index]
        count += duty.is_unusual and sim.links[duty.link].role == ON_DUTY
    return count


@inlined
def begin(sim: Sim, episode: Episode, outer: Episode, importance: float) -> None:
    """Before the instant that begins it."""
    episode.least_importance, episode.upsets = threshold(outer, importance), sim.head.upsets
    episode.changes = max(outer.changes, lasting_changes(sim))
    episode.last_event = min(outer.last_event, sim.head.events + _MOST_EVENTS)


@inlined
def carry_on(episode: Episode, outer: Episode) -> None:
    episode.least_importance, episode.upsets = outer.least_importance, outer.upsets
    episode.changes, episode.last_event = outer.changes, outer.last_event


@inlined
def is_at_risk(episode: Episode, importance: float, changes: int) -> bool:
    return importance >= episode.least_importance or changes > episode.changes


@inlined
def lasts_until(sim: Sim, episode: Episode, history: History) -> float:
    """If no event comes first."""
    head = sim.head
    if head.events >= episode.last_event:
        return -NEVER
    is_down = sim.nodes[head.system].condition > DEGRADED
    if is_down or is_at_risk(episode, history.importance, history.changes):
        return NEVER
    if sim.forcing.follows_output and max(sim.shortfall.unmet, sim.shortfall.undelivered) > 0:
        return NEVER
    return head.unsettled_until if head.upsets > episode.upsets else -NEVER
