"""A whole optimisation: its budget, the search and the confirmation."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from simrel.engines import streams
from simrel.errors import ScenarioError
from simrel.estimation.run import make_engine
from simrel.estimation.settings import Settings
from simrel.estimation.steady_state.long_run import shortest_replication
from simrel.estimation.workers import ProgressListener
from simrel.model.measures import PARTS
from simrel.results.estimates import Estimates
from simrel.studies import requirements
from simrel.studies.evaluating import LOST, Case, evaluate
from simrel.studies.optimising import confirming
from simrel.studies.optimising.answer import Answer
from simrel.studies.optimising.goal import Aim, Goal, parts_for
from simrel.studies.optimising.sampling import FEW_REPLICATIONS, Sampler
from simrel.studies.optimising.search import Search, most_tried
from simrel.studies.optimising.skipping import Skipped
from simrel.studies.optimising.space import Point, Space
from simrel.studies.optimising.trials import GROWTH, Trials
from simrel.studies.requirements import Requirement, is_unsettled

#: The study has this many default budgets, of which the search may take this share.
_DEFAULTS, _FOR_SEARCH = 2, 0.4
#: The share for parts that were asked for and that the goal does not need.
_FOR_OTHER_PARTS = 0.1
#: The events of level 0: its usual share of the budget, and the fewest that are of any use.
_SCREENING_SHARE, _FEWEST_EVENTS = 1 / 2500, 400
#: So many settings are read to find a valid one, and so many estimated to find the goal's rows.
_MOST_READ, _MOST_PROBED = 2000, 6
_INTERRUPTED = "The search was interrupted. It reports the best so far."
_UNCONFIRMED = " That is not confirmed on fresh random numbers, and may look better than it is."


class Question(NamedTuple):
    space: Space
    aim: Aim
    requirements: Sequence[Requirement]
    #: The parts to estimate for the best setting, besides those that the goal needs.
    parts: Sequence[str]


def optimise(
    question: Question, settings: Settings, listener: ProgressListener, exact: bool
) -> tuple[dict[str, Any], bool]:
    """The keywords of an `OptimumRecord`, and whether Ctrl-C cut the search short."""
    study = _Study(question, settings, listener, exact)
    try:
        study.search.run()
        study.confirm()
        return study.facts(interrupted=False), False
    except KeyboardInterrupt:
        if not study.trials.standings:
            raise
        return study.facts(interrupted=True), True


class _Study:
    def __init__(
        self, question: Question, settings: Settings, listener: ProgressListener, exact: bool
    ) -> None:
        self._question, self._space, self._exact = question, question.space, exact
        needed = parts_for(question.aim, question.requirements)
        self._other_parts = tuple(each for each in question.parts if each not in needed)
        self._asked = settings
        self._settings = replace(settings, only=tuple(p for p in settings.only if p in needed))
        self._sampler, self._skipped = Sampler(settings, listener, exact), Skipped(self._space)
        self._confirmation: confirming.Confirmation | None = None
        self._budget, self._listener = math.inf, listener
        seed = streams.mix(settings.seed + 1)
        screening = replace(self._settings, seed=seed, replications=None)
        generator = np.random.default_rng(seed)
        self._goal, events = self._probe(screening, generator)
        for_search = _FOR_SEARCH * self._budget
        self.trials = Trials(
            self._space, self._goal, self._sampler, screening, self._skipped, events, for_search
        )
        self.search = Search(self.trials, generator)

    def _valid_cases(self, generator: np.random.Generator) -> Iterator[tuple[Point, Case]]:
        space = self._space
        spread = space.spread(_MOST_READ, generator)
        for point in dict.fromkeys(
            [*spread, *(space.every_point() if space.size <= _MOST_READ else ())]
        ):
            try:
                yield point, space.case(point)
            except ScenarioError as error:
                self._skipped.invalid[point] = error.with_traceback(None)

    def _probe(self, settings: Settings, generator: np.random.Generator) -> tuple[Goal, int]:
        """The goal's rows, and the events of level 0. Some settings may lack a row."""
        cases, results, events, refusal = [], [], 0, None
        for number, (point, case) in enumerate(self._valid_cases(generator), 1):
            events = events or self._screening_events(case)
            self._sampler.begin("Searching", 1 if self._exact else _FOR_SEARCH * self._budget)
            try:
                result, events = self._first_estimates(case, events, settings)
            except ScenarioError as error:
                if not self._exact:
                    raise
                self._skipped.unsolvable[point], refusal = error, refusal or error
            else:
                cases.append(case)
                results.append(result)
                try:
                    return self._goal_in(results, cases), events
                except ScenarioError as error:
                    refusal = error
            if number == _MOST_PROBED:
                break
        raise refusal or next(iter(self._skipped.invalid.values()))

    def _screening_events(self, case: Case) -> int:
        """It also sets the budget, which hangs on the plant."""
        if self._exact:
            return 1
        default = make_engine(case.plant, self._settings, self._listener).default_events
        self._budget = self._asked.max_events or _DEFAULTS * default
        count = most_tried(self._space.size, self._space.dimensions) + _MOST_PROBED
        if self._budget < (least := _FEWEST_EVENTS * count * GROWTH):
            raise ScenarioError(
                f"--max-events: searching {self._space.size:,} settings takes at least {least:,} "
                "events; allow more, or vary less"
            )
        enough = FEW_REPLICATIONS * shortest_replication(case.plant)
        return int(min(max(_SCREENING_SHARE * self._budget, enough), self._most_for_screening))

    @property
    def _most_for_screening(self) -> float:
        count = most_tried(self._space.size, self._space.dimensions) + _MOST_PROBED
        return self._budget / GROWTH / count

    def _first_estimates(
        self, case: Case, events: int, settings: Settings
    ) -> tuple[Estimates, int]:
        """With more events if a mission is so long that a few histories do not fit."""
        while True:
            result = self._sampler.estimates(case, events, settings, forced=False)
            rows = [row for row in result if row.measure == "mean_availability"]
            has_mission = rows and rows[0].low is not None
            more = int(min(GROWTH * events, self._most_for_screening))
            if self._exact or "mission" not in settings.parts or has_mission or more <= events:
                return result, events
            events = more

    def _goal_in(self, results: list[Estimates], cases: list[Case]) -> Goal:
        aim, facts = self._question.aim, (results, [each.plant for each in cases], self._asked)
        key = requirements.only_row(f"{aim.flag} {aim.text}", aim.measure, aim.of, *facts)
        rows = {each: each.key_in(*facts) for each in self._question.requirements}
        return Goal(aim, key, rows, self._settings.confidence)

    def confirm(self) -> None:
        if not self.trials.standings:
            why = next(iter(self._skipped.unmeasured.values()), ())
            unknown = "no setting has a value of the aim and of each requirement."
            remedy = ["A higher --max-events may give one."] * (not self._exact)
            raise ScenarioError(" ".join([unknown, *why, *remedy]))
        budget = self._budget
        self._confirmation = confirming.Confirmation(
            self.search, self._sampler, self._settings, budget
        )
        self._confirmation.run(_FOR_OTHER_PARTS * budget if self._other_parts else 0)

    def facts(self, interrupted: bool) -> dict[str, Any]:
        answer = Answer(self.search, self._confirmation)
        best = answer.results[answer.best]
        if interrupted:
            warnings = [_INTERRUPTED + _UNCONFIRMED * (not answer.is_confirmed)]
        else:
            answer.results[answer.best], more = self._with_other_parts(answer.best, best)
            warnings = [*self._budget_warnings(best), *more]
        facts = answer.facts()
        return facts | {
            "events": self._sampler.events,
            "seed": None if self._exact else self._asked.seed,
            "warnings": tuple(dict.fromkeys([*facts["warnings"], *warnings])),
        }

    def _with_other_parts(
        self, point: Point, result: Estimates
    ) -> tuple[Estimates, tuple[str, ...]]:
        if not self._other_parts:
            return result, ()
        left = None if self._exact else max(1, int(self._budget - self._sampler.spent))
        settings = replace(self._asked, only=self._other_parts, max_events=left)
        case = self._space.case(point)
        [more], warnings, interrupted, _ = evaluate([case], settings, self._listener, self._exact)
        if interrupted:
            raise KeyboardInterrupt
        self._sampler.events += more.events
        rows = {row.key: row for row in (*more, *result)}
        forced = tuple(each for each in PARTS if each in result._forced + more._forced)
        return replace(result, estimates=tuple(rows.values()), _forced=forced), warnings

    def _budget_warnings(self, best: Estimates) -> Iterator[str]:
        goal, precision, short = self._goal, self._settings.precision, []
        if self._exact:
            return
        if any(is_unsettled(best[key]) for key in goal.keys):
            short.append("the best setting has not settled into its long run")
        width = confirming.half_width(goal, best)
        if width > precision and not self._settings.replications:
            known = f"known to ±{100 * width:.2g}%, not ±{100 * precision:g}%"
            short.append(f"the aim is {known if width < LOST else 'hardly known'}")
        if short:
            yield (
                f"The budget of events ({self._budget:,.0f}) does not suffice: "
                f"{'; '.join(short)}. Raise --max-events."
            )
