"""Finding every state that a part can reach."""

from array import array
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from simrel.exact.states.arrivals import Cargo, first_traffic
from simrel.exact.states.block_conditions import View, Views
from simrel.exact.states.layout import Grouping
from simrel.exact.states.output_and_phases import Reading, read
from simrel.exact.states.size_bound import fewest_states
from simrel.exact.states.subsystems import Part
from simrel.exact.states.timings import Clock
from simrel.exact.transitions.chain import NO_CLOCK, Chain, Graph
from simrel.exact.transitions.dispatching import Instant, outcomes
from simrel.exact.transitions.events import State, Story
from simrel.exact.unsolvable import MOST_ENTRIES, MOST_STATES, UnsolvableError
from simrel.model.plant import Condition, Plant


def has_failure(story: Story) -> bool:
    """Whether one of the part's top nodes fails in it."""
    return any(step.after.worst is Condition.FAILED for step in story.steps)


def explore(
    plant: Plant,
    part: Part,
    most_states: int = MOST_STATES,
    until_failure: bool = False,
    lump: bool = True,
) -> Chain:
    """With `until_failure`, the failure of a top node leads back to the first state."""
    return _Explorer(Grouping(plant, part, lump), most_states, until_failure).chain()


class _Explorer:
    def __init__(self, grouping: Grouping, most_states: int, until_failure: bool) -> None:
        self.grouping, self.plant, self.until_failure = grouping, grouping.plant, until_failure
        entries = len(grouping.groups) + sum(line.clock.stages for line in grouping.lines)
        self.most_states = min(most_states, MOST_ENTRIES // entries)
        if not until_failure and fewest_states(grouping) > self.most_states:
            raise self._too_many()
        self.reported = [node for node in grouping.place if node in self.plant.reported_rows]
        self.views = Views(grouping, self.reported)
        yard = tuple(first_traffic(self.plant, line) for line in grouping.lines)
        first = tuple(grouping.first_state), yard
        view = self.views.of(first[0])
        assert isinstance(view, View)
        self.numbers = {first: 0}
        self.states, self.state_views = [first], [view]
        self.running: dict[int, Clock] = {}
        self.stories: dict[tuple[Any, ...], int] = {}
        #: Four numbers for each transition: source, target, story, and whether it fires.
        self.links, self.rates = array("q"), array("d")

    def chain(self) -> Chain:
        # The newest state first: nearly every step then finds another, and a refusal comes soon.
        pending = [0]
        while pending:
            known = len(self.states)
            self._expand(pending.pop())
            pending += range(known, len(self.states))
        views = self.state_views
        summaries = sorted({view.summary for view in views})
        place = {summary: at for at, summary in enumerate(summaries)}
        conditions = b"".join(map(self.views.reported_conditions, views))
        return Chain(
            self._graph(),
            self.reported,
            np.frombuffer(conditions, np.uint8).reshape(len(views), -1),
            np.array([place[view.summary] for view in views]),
            summaries,
            self.views.lines,
            [yard for _, yard in self.states],
            self._readings(),
            *self._jobs(),
        )

    def _expand(self, number: int) -> None:
        state, view = self.states[number], self.state_views[number]
        for clock, weight, event in self._events(state, self.views.speeds(view)):
            fires = not clock.rate
            if fires:
                self.running[number] = clock
            rate = 1.0 if fires else clock.rate * weight
            for probability, instant in outcomes(self.views, state, view, event) if rate else ():
                story = instant.story
                if self.until_failure and has_failure(Story._make(story)):
                    target = 0
                else:
                    target = self._number(instant.state, instant.view)
                told = self.stories.setdefault(story, len(self.stories))
                self.links.extend((number, target, told, fires))
                self.rates.append(rate * probability)

    def _events(
        self, state: State, speeds: list[float]
    ) -> Iterator[tuple[Clock, float, Callable[[Instant], None]]]:
        """The clocks that run, each with the multiple of its rate, and what it sets off."""
        for group, group_state in enumerate(state[0]):
            for timer in group_state.timers:
                speed = 1 if timer.ages_with is None else speeds[timer.ages_with]
                yield (
                    timer.clock,
                    timer.weight * speed,
                    partial(Instant.ring, group=group, timer=timer),
                )
        for at, (line, traffic) in enumerate(zip(self.views.lines, state[1], strict=True)):
            shock = self.plant.activities[line.subject] if line.cargo is Cargo.SHOCK else None
            speed = speeds[self.grouping.place[shock.node]] if shock and shock.type.is_beta else 1
            for stage, count in enumerate(traffic.stages):
                if count:
                    yield line.clock, count * speed, partial(Instant.move, line=at, stage=stage)

    def _readings(self) -> list[Reading]:
        if self.until_failure or not (self.plant.demand or self.plant.splits_downtime):
            return []
        reported = [self.grouping.place[node] for node in self.reported]
        pairs = zip(self.states, self.state_views, strict=True)
        return [read(self.grouping, reported, groups, view) for (groups, _), view in pairs]

    def _number(self, state: State, view: View) -> int:
        number = self.numbers.setdefault(state, len(self.states))
        if number == len(self.states):
            if number == self.most_states:
                raise self._too_many()
            self.states.append(state)
            self.state_views.append(view)
        return number

    def _too_many(self) -> UnsolvableError:
        limit = f"{self.most_states:,} states, the limit for an exact solution"
        return UnsolvableError(f"the plant has more than {limit}")

    def _graph(self) -> Graph:
        source, target, story, fires = np.array(self.links, np.intp).reshape(-1, 4).T
        clocks = {each.path: each for each in self.running.values()}
        place = {path: at for at, path in enumerate(clocks)}
        clock = np.full(len(self.states), NO_CLOCK)
        clock[list(self.running)] = [place[each.path] for each in self.running.values()]
        stories = [Story._make(each) for each in self.stories]
        regenerates = np.array([each.regenerates for each in stories])[story]
        continues = (clock[source] != NO_CLOCK) & (clock[target] != NO_CLOCK) & ~regenerates
        rates = np.array(self.rates)
        return Graph(
            clock,
            list(clocks.values()),
            source,
            target,
            rates,
            fires > 0,
            continues,
            story,
            stories,
        )

    def _jobs(self) -> Iterable[Any]:
        entries = array("q")
        for number, (groups, _) in enumerate(self.states):
            for job in (job for group in groups for job in group.jobs):
                entries.extend(
                    (number, job.slot.type.index, job.units, job.running + 2 * job.short)
                )
        number_of, job_type, units, status = np.array(entries, np.intp).reshape(-1, 4).T
        shape = len(self.states), len(self.plant.job_types)
        return (
            sparse.coo_array(
                ((units * (status == each)).astype(float), (number_of, job_type)), shape
            )
            for each in range(3)
        )
