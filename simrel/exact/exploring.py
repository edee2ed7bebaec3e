"""Finding every state that a part can reach."""

from array import array
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse

from simrel.exact.chain import NO_CLOCK, Chain, Graph
from simrel.exact.clocks import Clock
from simrel.exact.grouping import Grouping
from simrel.exact.instants import State, Story, face_of, outcomes
from simrel.exact.obstacles import MOST_ENTRIES, MOST_STATES, UnsolvableError
from simrel.exact.parts import Part
from simrel.exact.sizing import fewest_states
from simrel.exact.views import View, Views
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
        self.plant, self.until_failure = grouping.plant, until_failure
        self.most_states = min(most_states, MOST_ENTRIES // len(grouping.groups))
        if not until_failure and fewest_states(grouping) > self.most_states:
            raise self._too_many()
        self.reported = [node for node in grouping.place if node in self.plant.reported_rows]
        self.views = Views(grouping, self.reported)
        first = tuple(grouping.first_state)
        view = self.views.of(tuple(map(face_of, first)))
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
            *self._jobs(),
        )

    def _expand(self, number: int) -> None:
        state, view = self.states[number], self.state_views[number]
        speeds = self.views.speeds(view)
        for group, group_state in enumerate(state):
            for timer in group_state.timers:
                fires = not timer.clock.rate
                if fires:
                    self.running[number] = timer.clock
                rate = 1.0 if fires else timer.clock.rate * timer.units
                if timer.ages_with is not None:
                    rate *= speeds[timer.ages_with]
                if not rate:
                    continue
                for probability, instant in outcomes(self.views, state, view, group, timer):
                    story = instant.story
                    if self.until_failure and has_failure(Story._make(story)):
                        target = 0
                    else:
                        target = self._number(tuple(instant.groups), instant.view)
                    told = self.stories.setdefault(story, len(self.stories))
                    self.links.extend((number, target, told, fires))
                    self.rates.append(rate * probability)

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
        for number, state in enumerate(self.states):
            for job in (job for group in state for job in group.jobs):
                entries.extend((number, job.slot.type.index, job.units, job.running))
        number_of, job_type, units, running = np.array(entries, np.intp).reshape(-1, 4).T
        shape = len(self.states), len(self.plant.job_types)
        return (
            sparse.coo_array(((units * chosen).astype(float), (number_of, job_type)), shape)
            for chosen in (running, 1 - running)
        )
