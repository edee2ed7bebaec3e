"""Choosing the best setting from the final estimates, and what its record holds."""

from dataclasses import replace
from typing import Any

from simrel.results.estimates import Estimates
from simrel.scenario.loading import with_factors_explained_together
from simrel.studies import requirements
from simrel.studies.alternatives import shared_facts
from simrel.studies.evaluating import Case, Evaluation, merged_warnings
from simrel.studies.optimising import confirming
from simrel.studies.optimising.record import Searched
from simrel.studies.optimising.search import SHOWN, Search
from simrel.studies.optimising.space import Point
from simrel.studies.sweeping import is_shown_worse


class Answer:
    def __init__(self, search: Search, confirmation: confirming.Confirmation | None) -> None:
        """Without fresh estimates, as after Ctrl-C, it makes do with those of the search."""
        self._search, self._trials, self._goal = search, search.trials, search.goal
        fresh = confirmation.results.items() if confirmation else ()
        self.results = {point: each for point, each in fresh if self._goal.can_judge(each)}
        self.is_confirmed = bool(self.results) or self._trials.is_exact
        finalists = confirming.finalists(search)
        if not self.results:
            points = [*finalists, *confirming.front_candidates(search)]
            self.results = {point: self._trials.latest(point) for point in points}
        self._finalists = [each for each in finalists if each in self.results]
        self._verdicts = self._judged()
        self.best = self._chosen()

    def _judged(self) -> dict[Point, bool | None]:
        """The finalists share one half of the chance of an error, and the rest the other."""
        required, verdicts = self._goal.requirements, dict[Point, bool | None]()
        others = [point for point in self.results if point not in self._finalists]
        for group in (self._finalists, others):
            judged = requirements.verdicts(required, [self.results[point] for point in group])
            verdicts.update(zip(group, judged, strict=True))
        for point in others:
            if verdicts[point] is None and self._trials.standings[point].margin < -SHOWN:
                verdicts[point] = False
        if self.is_confirmed or not required:
            return verdicts
        return {point: None if met else met for point, met in verdicts.items()}

    def _chosen(self) -> Point:
        """The search's order holds unless it is shown wrong, or the luckiest would win again."""
        goal, found, standings = self._goal, self.results, self._trials.standings
        feasible = [point for point in found if self._verdicts[point]]
        seemingly = [point for point in found if not goal.shortfall(found[point])]
        if not (feasible or seemingly):
            return min(found, key=lambda point: goal.shortfall(found[point]))
        best, *others = sorted(feasible or seemingly, key=lambda point: standings[point].order)
        if not feasible and (leader := self._search.leader()) in seemingly:
            return leader or best
        for point in others:
            if is_shown_worse(found[best], found[point], goal.key, goal.aim.maximise, 1):
                best = point
        return best

    def facts(self) -> dict[str, Any]:
        """The keywords of an `OptimumRecord`."""
        goal, space, standings = self._goal, self._trials.space, self._trials.standings
        order = sorted(self.results, key=lambda p: (p != self.best, goal.loss(self.results[p])))
        cases = {point: space.case(point) for point in order}
        results = self._with_scenarios(cases)
        warnings = self._warnings(cases, results) + tuple(self._trials.skipped.warnings())
        contenders = {each.point for each in self._search.contenders()}
        ahead = {point for point in order if standings[point].order < standings[self.best].order}
        in_contention = {*self._finalists, *contenders, *ahead}
        return shared_facts(Evaluation(list(results.values()), warnings)) | {
            "scenario": space.scenario,
            "_results": {cases[point].label: results[point] for point in order},
            "_build": cases[self.best].build,
            "_axes": space.axes,
            "settings": {cases[point].label: space.settings(point) for point in order},
            "_required": goal.requirements,
            "_verdicts": {cases[point].label: self._verdicts[point] for point in order},
            "_goal": goal,
            "_contenders": [cases[point].label for point in order if point in in_contention],
            "searched": self._searched(undecided=len(contenders - cases.keys())),
        }

    def _with_scenarios(self, cases: dict[Point, Case]) -> dict[Point, Estimates]:
        """Their scenarios share one warning on what any factors did."""
        scenarios = with_factors_explained_together([each.scenario for each in cases.values()])
        found = {}
        for (point, case), scenario in zip(cases.items(), scenarios, strict=True):
            result = self.results[point]
            others = (each for each in result.warnings if each not in case.scenario.warnings)
            found[point] = replace(
                result, scenario=scenario, warnings=(*scenario.warnings, *others)
            )
        return found

    def _warnings(
        self, cases: dict[Point, Case], results: dict[Point, Estimates]
    ) -> tuple[str, ...]:
        """Those of the best and the finalists, as the answer does not hang on the rest."""
        kept = {each for p in (self.best, *self._finalists) for each in results[p].warnings}
        pruned = [
            replace(result, warnings=tuple(each for each in result.warnings if each in kept))
            for result in results.values()
        ]
        return merged_warnings(list(cases.values()), pruned)

    def _searched(self, undecided: int) -> Searched:
        skipped, tried, size = (
            self._trials.skipped,
            len(self._trials.tried),
            self._trials.space.size,
        )
        return Searched(
            whole=tried == size and not skipped.unsolvable,
            confirmed=self.is_confirmed,
            settings=size,
            tried=tried,
            invalid=len(skipped.invalid),
            unmeasured=len(skipped.unsolvable) + len(skipped.unmeasured),
            repeated=len(skipped.repeated),
            undecided=undecided,
        )
