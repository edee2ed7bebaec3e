"""How the draws within an instant meet forced failures. Only the forced builds have this."""

from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.records.codes import NONE
from simrel.engines.kernel.records.forcing import LONG_TIME, MISHAP, MOST_DRAWS
from simrel.engines.kernel.records.schedule import Law
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule.hazards import age_at

#: A likelier mishap is left to happen by itself.
_RARE = 0.2
#: A long job leaves a backlog, which is given as long again to clear.
_WITH_AFTERMATH = 2.0


@compiled
def forced_time(sim: Sim, law: Law, drawn: float) -> float:
    """The time that was drawn, or the long one that this branch is born of."""
    is_long = drawn > law.long_from
    hazard = _note_draw(sim, LONG_TIME, law.group, 1.0, is_long)
    forcing = sim.forcing
    is_spent = forcing.met_rare_draw or sim.histories[forcing.depth].is_spent
    if is_long and is_spent and forcing.depth and forcing.is_first_run:
        # The branch is spent. It shows the times left as they would be with a usual draw.
        return law.long_from / 2
    time = drawn if hazard == NONE else age_at(sim, sim.laws[law.curve], hazard)
    if is_long or hazard != NONE:
        _unsettle(sim, _WITH_AFTERMATH * time)
    return time


@compiled
def is_forced_mishap(sim: Sim, group: int, chance: float, happens: bool) -> bool:
    """Whether this branch is born of that failed start or missed detection."""
    return 0 < chance < _RARE and _note_draw(sim, MISHAP, group, chance, happens) != NONE


@inlined
def await_refill(sim: Sim, wait: float) -> None:
    """A reserve or a buffer is low for that time, so a failure would matter more."""
    if sim.forcing.awaits_return:
        _unsettle(sim, wait)


@inlined
def _unsettle(sim: Sim, wait: float) -> None:
    head = sim.head
    if head.now + wait > head.unsettled_until:
        head.unsettled_until, head.upsets = head.now + wait, head.upsets + 1


@inlined
def _note_draw(sim: Sim, kind: int, group: int, chance: float, is_rare: bool) -> float:
    """Returns the cumulative hazard that is forced on this draw, or NONE."""
    forcing, instant = sim.forcing, sim.head.instant
    number, depth = forcing.draws, forcing.depth
    forcing.draws += 1
    # A branch takes the instant of its birth again, with the draws of all that were born in it.
    while sim.histories[depth].birth_instant == instant and number <= sim.histories[depth].draw:
        if number == sim.histories[depth].draw:
            forcing.salt = sim.histories[depth].salt
            return sim.histories[depth].hazard
        depth -= 1
    if forcing.notes_draws and depth == forcing.depth and number < MOST_DRAWS:
        opening = sim.openings[forcing.opening_count]
        opening.kind, opening.origin, opening.group, opening.chance = kind, number, group, chance
        forcing.opening_count += 1
        forcing.notes_draws, forcing.met_rare_draw = not is_rare, is_rare
    return NONE
