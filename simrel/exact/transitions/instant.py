"""A state while the events of one instant change it. The rules in this folder all work on one."""

from simrel.errors import dotted
from simrel.exact.numerics.erlang_stages import Timing
from simrel.exact.states.layout import StateLayout
from simrel.exact.states.structure_function import NodeStates, StructureFunction
from simrel.exact.states.unit_state import Change, UnitActivity
from simrel.exact.states.variables import State
from simrel.exact.transitions.effects import ConditionChange, PartRequest
from simrel.exact.unsolvable import UnsolvableError


class Instant:
    """One branch of an instant. `outcomes` says how its first random draws turn out."""

    def __init__(
        self,
        layout: StateLayout,
        structure: StructureFunction,
        state: State,
        nodes: NodeStates,
        outcomes: tuple[bool, ...],
    ) -> None:
        self.layout, self.structure, self.nodes = layout, structure, nodes
        self.local_states, self.arrivals = list(state[0]), list(state[1])
        #: The blocks with a swing spare whose places were open before, and those of this instant.
        self.were_open, self.newly_open = list(state[2]), set[int]()
        #: The activity for whose job others are being displaced. It starts before any other.
        self.displacing: UnitActivity | None = None
        #: The crew of each repairer who has left a job, or has arrived.
        self.free_repairers: list[int] = []

        self.probability = 1.0
        #: The `outcomes` of each branch that this one has passed by.
        self.other_branches: list[tuple[bool, ...]] = []
        self._outcomes, self._draws = outcomes, 0

        self.changes: tuple[ConditionChange, ...] = ()
        self.finished: tuple[int, ...] = ()
        self.visits: tuple[int, ...] = ()
        self.requests: tuple[PartRequest, ...] = ()
        self._regenerates = False

    @property
    def state(self) -> State:
        return tuple(self.local_states), tuple(self.arrivals), self.open_places

    @property
    def open_places(self) -> tuple[int, ...]:
        """The longest open first. Those of one instant go in the plant's order."""
        return (*self.were_open, *sorted(self.newly_open))

    @property
    def effects(self) -> tuple[object, ...]:
        """The fields of `TransitionEffects`, as a plain tuple because that is quicker to make."""
        return self.changes, self.finished, self.visits, self.requests, self._regenerates

    def change_unit(
        self, variable: int, change: Change, entry: int, activity: UnitActivity
    ) -> None:
        """Change one unit of that entry, and nothing else."""
        self.local_states[variable] = self.local_states[variable].after(change, entry, activity)

    def start_arrival(self, process: int) -> None:
        """Order a part, call out a repairer, or begin the time to the next shock."""
        self.start_time(self.layout.processes[process].timing)
        self.arrivals[process] = self.arrivals[process].with_more(0, 1)

    def start_time(self, timing: Timing) -> None:
        """A general time makes this a regeneration point. It is refused if another one runs."""
        if not timing.is_general:
            return
        self._regenerates = True
        running = [event.timing for local in self.local_states for event in local.enabled_events]
        processes = zip(self.layout.processes, self.arrivals, strict=True)
        running += [process.timing for process, arrivals in processes if arrivals.under_way[0]]
        for each in running:
            if each.is_general:
                other = "another" if each is timing else f"`{dotted(each.path)}`"
                raise UnsolvableError(
                    f"this {timing.law_name} time can run together with {other}, and an exact "
                    "solution allows only one at a time that is not exponential or Erlang",
                    timing.path,
                )

    def draw(self, probability: float) -> bool:
        """Whether a thing with that probability happens in this branch."""
        if probability in {0, 1}:
            return probability == 1
        if self._draws == len(self._outcomes):
            self.other_branches.append((*self._outcomes, False))
            self._outcomes += (True,)
        happens = self._outcomes[self._draws]
        self._draws += 1
        self.probability *= probability if happens else 1 - probability
        return happens
