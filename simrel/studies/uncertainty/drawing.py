"""Evaluating drawn plants: exactly where that can be done, and else by rough simulations."""

import contextlib
import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from simrel.engines.interface import Floats
from simrel.errors import ScenarioError
from simrel.estimation.settings import Settings
from simrel.estimation.workers import PLANTS, ProgressListener
from simrel.model.measures import part_of
from simrel.results.estimates import Estimates
from simrel.scenario.uncertain_inputs import drawn
from simrel.studies.evaluating import Case, evaluate_each
from simrel.studies.uncertainty.draws import REPEATED, Draws, common_warnings
from simrel.studies.uncertainty.inputs import Inputs
from simrel.studies.uncertainty.scores import sobol_scores
from simrel.studies.uncertainty.surrogate import DRAWS_PER_COLUMN

FEWEST_DRAWS, MOST_DRAWS = 32, 16_384
_FIRST_EXACT, _FIRST_SIMULATED, _MOST_UNASKED = 64, 128, 4096
#: With more states than these, in all and for each mode, simulating is quicker than solving.
_MOST_STATES, _STATES_PER_ACTIVITY = 300, 10
#: By engine: the events of a rough run, the most that one may take, and the study's budget.
_EVENTS = {"numba": (2e5, 5e6, 2.5e8), "simpy": (1e3, 5e4, 1e6)}
#: A rough run goes on to this half-width, at one standard error.
_ROUGH_PRECISION, _ONE_ERROR = 0.5, 0.68
#: Work in events of the compiled engine: to set up a run, for each of its rows, for each state of
#: an exact solution, and for an event with forced failures.
_PER_RUN, _PER_ROW, _PER_STATE, _PER_FORCED_EVENT = 60_000, 400, 4000, 6


class Request(NamedTuple):
    """What the flags of a study of the doubt ask for."""

    error_factor: float | None = None
    draws: int | None = None
    #: True to solve every part, False to simulate every part, None for whichever suits.
    exact: bool | None = None
    #: Measures that the solver must give, for it to be used.
    measures: Collection[str] = ()


class Accuracy(NamedTuple):
    #: The error of the results, over the error that is wanted.
    excess: float
    #: Whether longer runs would do more than more draws.
    is_noisy: bool


class DrawnPlants:
    """The same draws for each of the cases, in as many rounds as their accuracy needs."""

    def __init__(
        self,
        cases: Sequence[Case],
        settings: Settings,
        request: Request,
        listener: ProgressListener,
    ) -> None:
        self.cases, self.settings = cases, settings
        self._request, self._listener = request, listener
        self.inputs = Inputs([each.scenario for each in cases], request.error_factor)
        self.draws = [Draws() for _ in cases]
        self.events, self.forced, self.interrupted = 0, False, False
        self._work, self._level = 0.0, 0
        self._solved = self._solvable_parts()
        self._simulated = tuple(part for part in settings.parts if part not in self._solved)

    @property
    def count(self) -> int:
        return min(each.count for each in self.draws)

    @property
    def is_exact(self) -> bool:
        return not self._simulated

    def warnings(self) -> list[str]:
        return [*self.inputs.warnings, *common_warnings(self.draws)]

    def scores(self, count: int) -> Floats:
        return sobol_scores(count, self.inputs.width, self.settings.seed, stream=0)

    def _case_at(self, case: Case, scores: Floats) -> Case:
        scenario = drawn(
            case.scenario, self.inputs.named(case.scenario, scores), self._request.error_factor
        )
        return case._replace(plant=case.build(scenario))

    def _solvable_parts(self) -> tuple[str, ...]:
        """A drawn plant is tried, since doubt may change the shape of a law."""
        if self._request.exact is not None:
            return self.settings.parts * self._request.exact
        cases = [self._case_at(case, np.full(self.inputs.width, 0.5)) for case in self.cases]
        solvable: list[str] = []
        for part in self.settings.parts:
            with contextlib.suppress(ScenarioError):
                jobs = ((case, replace(self.settings, only=(part,))) for case in cases)
                results = evaluate_each(jobs, self.settings, self._listener, exact=True)
                wanted = {each for each in self._request.measures if part_of(each) == part}
                for case, result in zip(cases, results, strict=True):
                    most = max(_MOST_STATES, _STATES_PER_ACTIVITY * len(case.plant.activities))
                    if (result.states or 0) > most:
                        return tuple(solvable)
                    if wanted - {row.measure for row in result} or result._has_omissions:
                        break
                else:
                    solvable.append(part)
        return tuple(solvable)

    def draw_first(self) -> None:
        self._extend(self.draws, 1)

    @property
    def _first_round(self) -> int:
        return self._request.draws or (_FIRST_EXACT if self.is_exact else _FIRST_SIMULATED)

    def run(self, accuracy: Callable[[], Accuracy]) -> None:
        """`accuracy` is asked after each round. Ctrl-C keeps what there is, if that is enough."""
        try:
            self._rounds(accuracy)
        except KeyboardInterrupt:
            self.interrupted = True
            if self.count < FEWEST_DRAWS:
                raise

    def _rounds(self, accuracy: Callable[[], Accuracy]) -> None:
        asked, settings = self._request.draws, self.settings
        self._extend(self.draws, self._first_round)
        budget = settings.max_events or _EVENTS[settings.engine][2] * len(self.cases) ** 0.5
        cost = self._work
        while (found := accuracy()).excess > 1 or self._has_too_few:
            before, is_free = self._work, not settings.replications and not self._has_too_few
            if found.is_noisy and is_free and before + 3 * cost <= budget:
                # The noise is taken to be alike in all draws, so the short runs cannot be kept.
                self._level, longer = self._level + 1, [Draws() for _ in self.cases]
                self._extend(longer, self.count)
                self.draws, cost = longer, self._work - before
            elif not asked and self.count < _MOST_UNASKED and before + cost <= budget:
                self._extend(self.draws, 2 * self.count)
                cost += self._work - before
            else:
                return

    @property
    def _has_too_few(self) -> bool:
        """With so few draws the inputs cannot be told apart."""
        return not self._request.draws and self.count < DRAWS_PER_COLUMN * self.inputs.width

    def _rough(self, draw: int, run: int, count: int) -> Settings:
        """Each draw has random numbers of its own, so that the noise averages out."""
        settings, longer = self.settings, 4**self._level
        events, most, _ = _EVENTS[settings.engine]
        if settings.max_events:
            most = settings.max_events / (count * (1 + 1 / REPEATED) * len(self.cases))
        seed = np.random.SeedSequence([settings.seed, draw, run]).generate_state(1, np.uint64)[0]
        return replace(
            settings,
            only=self._simulated,
            seed=int(seed),
            rough_events=min(events * longer, most / 2),
            precision=_ROUGH_PRECISION / math.sqrt(longer),
            confidence=_ONE_ERROR,
            max_events=max(1, int(most if settings.max_events else most * math.sqrt(longer))),
        )

    def _runs_of(self, draw: int) -> int:
        return (1 + (draw % REPEATED == 0)) * bool(self._simulated)

    def _extend(self, draws: list[Draws], count: int) -> None:
        scores, numbers = self.scores(count), range(draws[0].count, count)
        waiting: dict[tuple[int, int], Case] = {}

        def plant(draw: int, at: int) -> Case:
            if (draw, at) not in waiting:
                waiting[draw, at] = self._case_at(self.cases[at], scores[draw])
            return waiting[draw, at]

        jobs = (
            (plant(draw, at), self._rough(draw, run, max(count, self._first_round)))
            for draw in numbers
            for at in range(len(self.cases))
            for run in range(self._runs_of(draw))
        )
        solving = replace(self.settings, only=self._solved)
        with contextlib.closing(evaluate_each(jobs, self.settings, self._listener)) as simulated:
            for draw in numbers:
                self._listener.progress(PLANTS, draw, count)
                for at, of_case in enumerate(draws):
                    exact = [(plant(draw, at), solving)] * bool(self._solved)
                    results = [*evaluate_each(exact, solving, self._listener, exact=True)]
                    runs = [next(simulated) for _ in range(self._runs_of(draw))]
                    of_case.add([*results, *runs[:1]], runs[1] if runs[1:] else None)
                    self._charge([*results, *runs])
                    del waiting[draw, at]

    def _charge(self, results: Sequence[Estimates]) -> None:
        """Work is counted and not timed, so that the digits depend on the seed alone."""
        # The other engine's events take far longer, and a budget that is given is one of events.
        scale = _EVENTS[self.settings.engine][0] / _EVENTS["numba"][0]
        scale *= not self.settings.max_events or self.is_exact
        for each in results:
            overhead = _PER_RUN + _PER_ROW * len(each.estimates) + _PER_STATE * (each.states or 0)
            self._work += scale * overhead + each.events * (_PER_FORCED_EVENT if each.rare else 1)
            self.events, self.forced = self.events + each.events, self.forced or each.rare
