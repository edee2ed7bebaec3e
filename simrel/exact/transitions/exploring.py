"""Finding every state that a subsystem can reach, by depth-first search from time 0."""

from array import array
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from simrel.exact.numerics.erlang_stages import Timing
from simrel.exact.numerics.graph import NO_GENERAL_TIME, Graph
from simrel.exact.states import ages
from simrel.exact.states.arrivals import ArrivalKind
from simrel.exact.states.layout import StateLayout
from simrel.exact.states.output_and_phases import OutputsAndPhases, outputs_and_phases
from simrel.exact.states.size_bound import fewest_states
from simrel.exact.states.structure_function import NodeStates, StructureFunction
from simrel.exact.states.subsystems import Subsystem
from simrel.exact.states.variables import State
from simrel.exact.transitions import crews, events
from simrel.exact.transitions.chain import Chain, StateGraph
from simrel.exact.transitions.effects import TransitionEffects
from simrel.exact.transitions.instant import Instant
from simrel.exact.unsolvable import too_many_states
from simrel.model.plant import Plant

MOST_STATES = 100_000
#: A state has a value for each variable, so the larger the plant, the fewer states fit in memory.
_MOST_VALUES = 10_000_000

_Event = Callable[[Instant], None]


def explore(
    plant: Plant,
    subsystem: Subsystem,
    most_states: int = MOST_STATES,
    until_failure: bool = False,
    lump: bool = True,
) -> Chain:
    """With `until_failure`, the failure of a top node leads back to the first state."""
    return _Explorer(StateLayout(plant, subsystem, lump), most_states, until_failure).chain()


class _Explorer:
    def __init__(self, layout: StateLayout, most_states: int, until_failure: bool) -> None:
        self.layout, self.plant, self.until_failure = layout, layout.plant, until_failure
        values = len(layout.variables) + sum(each.timing.stages for each in layout.processes)
        self.most_states = min(most_states, _MOST_VALUES // values)
        if not until_failure and fewest_states(layout) > self.most_states:
            raise too_many_states(self.most_states)
        self.reported = [node for node in layout.reduced_node if node in self.plant.reported_rows]
        self.structure = StructureFunction(layout, self.reported)
        first = layout.first_state
        nodes = self.structure.evaluate(first[0])
        assert isinstance(nodes, NodeStates)
        self.aged = [] if self.plant.starts_new else [*ages.first_states(layout, self.most_states)]
        self.numbers = {} if self.aged else {first: 0}
        self.states, self.node_states = [first], [nodes]
        #: By the number of a state: the general time that runs in it, if any does.
        self.general_times: dict[int, Timing] = {}
        #: The label of each distinct set of effects.
        self.labels: dict[tuple[Any, ...], int] = {}
        #: Four numbers for each transition: source, target, label, and whether it is general.
        self.transitions, self.rates = array("q"), array("d")

    def chain(self) -> Chain:
        # The newest state first: nearly every step then finds another, and a refusal comes soon.
        pending = self._add_lobby() if self.aged else [0]
        while pending:
            known = len(self.states)
            self._add_transitions_from(pending.pop())
            pending += range(known, len(self.states))
        summaries = sorted({nodes.summary for nodes in self.node_states})
        place = {summary: at for at, summary in enumerate(summaries)}
        conditions = b"".join(map(self.structure.reported_conditions, self.node_states))
        of_units = [each for each in self.layout.variables if not each.is_role]
        down = (state[each.index].units_down for state, _, _ in self.states for each in of_units)
        return Chain(
            self._graph(),
            self.reported,
            np.frombuffer(conditions, np.uint8).reshape(len(self.states), -1),
            [
                (each.activities[0].type.owner, len(each.pool.members) if each.pool else 1)
                for each in of_units
            ],
            np.fromiter(down, np.int32).reshape(len(self.states), -1),
            np.array([place[nodes.summary] for nodes in self.node_states]),
            summaries,
            self.layout.processes,
            [arrivals for _, arrivals, _ in self.states],
            self._outputs_and_phases(),
            *self._job_counts(),
        )

    def _add_lobby(self) -> list[int]:
        """Make state 0 lead to the states in which the aged plant may start, and return those."""
        # Any rate would do, and one of the plant's own leaves the chain no stiffer.
        rate = max(each.due.rate for v in self.layout.variables for each in v.activities)
        label = self.labels.setdefault(TransitionEffects((), (), (), (), False), 0)
        for state, chance in self.aged:
            self.transitions.extend((0, self._number(state, self.node_states[0]), label, False))
            self.rates.append(rate * chance)
        return list(range(1, len(self.states)))

    def _add_transitions_from(self, source: int) -> None:
        state, nodes = self.states[source], self.node_states[source]
        for timing, weight, event in self._events(state, self.structure.ageing_speeds(nodes)):
            is_general = not timing.rate and timing.is_general
            if is_general:
                self.general_times[source] = timing
            rate = 1.0 if is_general else timing.rate * weight
            for instant in self._branches(state, nodes, event) if rate else ():
                effects = instant.effects
                if self.until_failure and TransitionEffects._make(effects).has_top_failure:
                    target = 0
                else:
                    target = self._number(instant.state, instant.nodes)
                label = self.labels.setdefault(effects, len(self.labels))
                self.transitions.extend((source, target, label, is_general))
                self.rates.append(rate * instant.probability)

    def _events(self, state: State, speeds: list[float]) -> Iterator[tuple[Timing, float, _Event]]:
        """The times that run, each with the multiple of its rate, and the event at its end."""
        local_states, arrivals, _ = state
        for variable, local in enumerate(local_states):
            for entry, activity, change, timing, weight, ages_with in local.enabled_events:
                speed = 1 if ages_with is None else speeds[ages_with]
                event = partial(
                    events.unit_event,
                    variable=variable,
                    change=change,
                    entry=entry,
                    activity=activity,
                )
                yield timing, weight * speed, event
        for process, (kind, owner, timing) in enumerate(self.layout.processes):
            speed = 1
            if kind is ArrivalKind.SHOCK and (shock := self.plant.activities[owner]).type.is_beta:
                speed = speeds[self.layout.reduced_node[shock.node]]
            for stage, count in enumerate(arrivals[process].under_way):
                if count:
                    event = partial(events.arrival_event, process=process, stage=stage)
                    yield timing, count * speed, event

    def _branches(self, state: State, nodes: NodeStates, event: _Event) -> Iterator[Instant]:
        """All that follows from the event at once, for each way in which starts can turn out."""
        pending: list[tuple[bool, ...]] = [()]
        while pending:
            instant = Instant(self.layout, self.structure, state, nodes, pending.pop())
            event(instant)
            crews.dispatch(instant)
            pending += instant.other_branches
            yield instant

    def _number(self, state: State, nodes: NodeStates) -> int:
        """The state's number. A state that is new gets the next one."""
        number = self.numbers.setdefault(state, len(self.states))
        if number == len(self.states):
            if number == self.most_states:
                raise too_many_states(self.most_states)
            self.states.append(state)
            self.node_states.append(nodes)
        return number

    def _graph(self) -> StateGraph:
        source, target, label, is_general = np.array(self.transitions, np.intp).reshape(-1, 4).T
        timings = {each.path: each for each in self.general_times.values()}
        place = {path: at for at, path in enumerate(timings)}
        general = np.full(len(self.states), NO_GENERAL_TIME)
        general[list(self.general_times)] = [place[t.path] for t in self.general_times.values()]
        labels = [TransitionEffects._make(each) for each in self.labels]
        regenerates = np.array([each.regenerates for each in labels])[label]
        has_general = general != NO_GENERAL_TIME
        return Graph(
            general_time=general,
            general_timings=list(timings.values()),
            source=source,
            target=target,
            rate=np.array(self.rates),
            is_general=is_general > 0,
            continues=has_general[source] & has_general[target] & ~regenerates,
            label=label,
            labels=labels,
            has_lobby=bool(self.aged),
        )

    def _outputs_and_phases(self) -> list[OutputsAndPhases]:
        if self.until_failure or not (self.plant.demand or self.plant.splits_downtime):
            return []
        reported = [self.layout.reduced_node[node] for node in self.reported]
        return [
            outputs_and_phases(self.layout, reported, local_states, nodes)
            for (local_states, _, _), nodes in zip(self.states, self.node_states, strict=True)
        ]

    def _job_counts(self) -> Iterable[Any]:
        """By state and job type: the jobs that wait (status 0), run (1) and lack a part (2)."""
        rows = array("q")
        for number, (local_states, _, _) in enumerate(self.states):
            for job in (job for local in local_states for job in local.jobs):
                rows.extend(
                    (number, job.activity.type.index, job.units, job.running + 2 * job.lacks_part)
                )
        state, job_type, units, status = np.array(rows, np.intp).reshape(-1, 4).T
        shape = len(self.states), len(self.plant.job_types)
        return (
            sparse.coo_array(((units * (status == each)).astype(float), (state, job_type)), shape)
            for each in range(3)
        )
