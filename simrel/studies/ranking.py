"""What to improve first: the gain from each of a few changes to each part of the plant."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from simrel.errors import ScenarioError, listed
from simrel.estimation import pairing
from simrel.estimation.settings import Settings
from simrel.estimation.workers import ProgressListener
from simrel.model import structure
from simrel.model.measures import LONG_RUN, MISSION, Estimate, Key
from simrel.model.plant import Plant
from simrel.results import nines
from simrel.results.estimates import COLUMNS, Estimates, as_row
from simrel.results.record import FlatTable
from simrel.studies import first_look, retiming
from simrel.studies.alternatives import paired_difference, paired_ratio, shared_facts
from simrel.studies.choices import Choice, Choosing, Criteria
from simrel.studies.evaluating import Case, Evaluation, evaluate
from simrel.studies.improving import changes, screening
from simrel.studies.improving.changes import ADDITIONS, LARGER_BUFFER, MORE_BUFFER, Changes
from simrel.studies.requirements import is_unsettled

MEASURES = ("availability", "production_availability", "unit_availability", "profit")
#: Replications end before their nominal length, so a plant spends less than its budget.
_BUDGET_OVER_SPENT = 1.15
#: The most actions that the first screen lists, unless more kinds than that have a clear gain.
_MOST_LISTED = 8
#: The changes that are of one kind with another.
_KINDS = {"shorter_repair": "lower_failure_rate", retiming.LESS_OFTEN: retiming.MORE_OFTEN}

#: What is changed, and how.
Action = tuple[str, str]


class Gain(NamedTuple):
    change: str
    #: Its `of` is what is changed, and its measure is the system's or the fleet's.
    estimate: Estimate


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RankingRecord(Choosing):
    #: The plant as it is.
    base: Estimates
    #: Components first, in the order of the gain in availability from a lower failure rate.
    gains: tuple[Gain, ...]
    #: What `larger_buffer` adds to a buffer, in units of output.
    _added_size: float | None = None
    _plant: Plant
    _criteria: Criteria
    #: At many nines: each action's `unavailability` and `unreliability`, over those of today.
    _ratios: Mapping[str, Mapping[Action, Estimate]] = field(default_factory=dict)
    #: That of the `unreliability`. The gains are of the long run, and have none.
    _horizon: float | None = None
    #: The jobs that were not retimed, each with the cycle that it keeps step with.
    _in_step: Mapping[str, str] = field(default_factory=dict)

    def gain(self, of: str, change: str, measure: str = "availability") -> Estimate:
        for each in self.gains:
            if (each.estimate.of, each.change, each.estimate.measure) == (of, change, measure):
                return each.estimate
        raise KeyError(f"there is no gain in `{measure}` from `{change}` of `{of}`; see `table`")

    @cached_property
    def _aims(self) -> list[str]:
        """The measures whose gains say most. The first decides."""
        criteria = self._criteria
        aims = ["production_availability"] * criteria.is_output
        aims += ["unit_availability"] * bool(criteria.fleets)
        aims += ["availability"] * (criteria.has_outages and not criteria.is_output)
        aims = ["profit", *aims] if criteria.is_money else [*aims, "profit"]
        known = [each for each in aims if self._actions(each)] or ["availability"]
        # Where repairs take no time, only the cost can be improved.
        first = next((each for each in known if self._clear(each)), known[0])
        return list(dict.fromkeys([first, *known]))

    def _actions(self, measure: str) -> dict[Action, Estimate]:
        """The gains of what can be done, the largest first. A buffer is listed once."""
        rows = (each for each in self.gains if each.estimate.measure == measure)
        found = {
            (row.of, change): row
            for change, row in sorted(rows, key=lambda each: -(each.estimate.value or 0))
            if change != "never_failing"
        }
        return {
            action: row
            for action, row in found.items()
            if action[1] != MORE_BUFFER or (action[0], LARGER_BUFFER) not in found
        }

    def _clear(self, measure: str, sign: int = 1) -> dict[Action, Estimate]:
        """The actions that are shown to gain, or with a `sign` of -1 to lose."""
        found = self._off_zero(measure, sign)
        return {action: row for action, row in found.items() if not is_unsettled(row)}

    def _unsettled(self, measure: str) -> list[Action]:
        """Those that seem to gain, in runs that had not settled."""
        return [action for action, row in self._off_zero(measure, 1).items() if is_unsettled(row)]

    def _off_zero(self, measure: str, sign: int) -> dict[Action, Estimate]:
        """Of many that do nothing, one may gain by luck. So the intervals must hold together."""
        found, level = self._actions(measure), self.base.confidence or 0.95
        return {
            action: row
            for action, row in found.items()
            if min(sign * each for each in pairing.widened(row, level, len(found))) > 0
        }

    def _rivals(self, measure: str) -> list[Action]:
        """Those that may gain as much as the first clear one."""
        best, row = next(iter(self._clear(measure).items()))
        least = (row.low or 0) * (1 - 1e-6)
        apart = {best, *self._unsettled(measure)}
        others = (each for each in self._actions(measure).items() if each[0] not in apart)
        return [action for action, each in others if each.high is None or each.high >= least]

    @cached_property
    def _listed(self) -> list[Action]:
        """The best few by the first aim, with the best of each kind and by each other aim."""
        clear = list(self._clear(self._aims[0]))
        kinds = {kind_of(change): (of, change) for of, change in reversed(clear)}
        firsts = (action for aim in self._aims for action in list(self._clear(aim))[:1])
        chosen = dict.fromkeys([*firsts, *kinds.values()])
        chosen = dict.fromkeys(
            [*{**chosen, **dict.fromkeys(clear)}][: max(_MOST_LISTED, len(chosen))]
        )
        return [action for action in self._actions(self._aims[0]) if action in chosen]

    @property
    def _is_clear(self) -> bool:
        for row in self._clear(self._aims[0]).values():
            value = row.value or 0
            return value - (row.low or 0) <= first_look.OPEN_SHARE * value
        return False

    def _capital(self, action: Action) -> float:
        return changes.capital_of(self._plant, self.scenario, *action)

    def _choice(self) -> Choice | None:
        for action, row in self._clear(self._aims[0]).items():
            rivals = map(name_of, self._rivals(row.measure))
            return Choice(name_of(action), tuple(rivals), row, self.base)
        return None

    def _gain_rows(self) -> Iterator[tuple[Any, ...]]:
        return ((each.change, *as_row(each.estimate)) for each in self.gains)

    def _flat_table(self) -> FlatTable:
        as_it_is = (("none", *as_row(each)) for each in self.base)
        return FlatTable(["change", *COLUMNS], [*self._gain_rows(), *as_it_is])

    def _content(self) -> dict[str, Any]:
        gains = FlatTable(["change", *COLUMNS], self._gain_rows()).objects()
        added = {"added_size": self._added_size} if self._added_size else {}
        ratios = [
            (change, *as_row(replace(row, of=of)))
            for rows in self._ratios.values()
            for (of, change), row in rows.items()
        ]
        more = {"ratios": FlatTable(["change", *COLUMNS], ratios).objects()} if ratios else {}
        return self.base._content() | added | more | {"gains": gains} | self._content_on_shapes()


def kind_of(change: str) -> str:
    return _KINDS.get(change, change)


def name_of(action: Action) -> str:
    """For messages and the JSON."""
    return f"{action[0]} ({action[1].replace('_', ' ')})"


class _Trials:
    """Rounds of changed plants, each beside the plant as it is."""

    def __init__(self, base: Case, listener: ProgressListener, exact: bool) -> None:
        self._base, self._listener, self._exact = base, listener, exact
        self.criteria = Criteria.of([base.scenario])
        self.ratios: dict[str, dict[Action, Estimate]] = {}
        self.shortfalls: tuple[str, ...] = ()

    def alone(self, settings: Settings) -> Estimates:
        evaluation = evaluate([self._base], settings, self._listener, self._exact)
        if evaluation.interrupted:
            raise KeyboardInterrupt
        return evaluation.results[0]

    def round(self, plants: Changes, settings: Settings) -> tuple[Evaluation, tuple[Gain, ...]]:
        others = [Case(name_of(each), self._base.scenario, plants[each]) for each in plants]
        cases = [self._base._replace(label="as it is"), *others]
        evaluation = evaluate(cases, settings, self._listener, self._exact, leaders=1)
        as_it_is, *results = evaluation.results
        self.shortfalls += evaluation.shortfalls
        missed = [
            each.label for each, found in zip(others, results, strict=True) if not found.estimates
        ]
        if missed and as_it_is.estimates and not evaluation.interrupted:
            warning = (
                f"The budget left no estimate of {listed(missed, most=5)}. Raise --max-events."
            )
            evaluation = evaluation._replace(warnings=(warning, *evaluation.warnings))
        found = dict(zip(plants, results, strict=True))
        self._add_ratios(found, as_it_is)
        fleet = self.criteria.fleets[:1]
        keys: list[Key] = [
            (measure, of)
            for measure in MEASURES
            for of in (fleet if measure == "unit_availability" else ["system"])
        ]
        return evaluation, tuple(
            Gain(change, replace(paired_difference(result, as_it_is, key), of=of))
            for (of, change), result in found.items()
            for key in keys
            if key in result and key in as_it_is
        )

    def _add_ratios(self, results: Mapping[Action, Estimates], as_it_is: Estimates) -> None:
        for row in as_it_is if nines.has_many(as_it_is) and self.criteria.has_outages else ():
            if row.of == "system" and row.measure in {"unavailability", "unreliability"}:
                found = {each: paired_ratio(results[each], as_it_is, row.key) for each in results}
                known = {action: ratio for action, ratio in found.items() if ratio}
                self.ratios.setdefault(row.measure, {}).update(known)


def rank(
    base: Case, settings: Settings, listener: ProgressListener, exact: bool, top: int | None
) -> tuple[dict[str, Any], bool]:
    """The keywords of `RankingRecord`, and whether Ctrl-C cut the work short."""
    of_mission = replace(settings, only=(MISSION,), times=(), period=None)
    settings = replace(of_mission, only=(LONG_RUN,), horizon=None)
    plant, scenario = base.plant, base.scenario
    if reason := structure.why_no_long_run(plant):
        raise ScenarioError(
            f"`rank` needs the long run, and there is none: {reason}", scenario.source
        )
    trials, top, notes = (
        _Trials(base, listener, exact),
        top or screening.usual_top(plant),
        list[str](),
    )
    parts = screening.parts_to_rank(
        plant, top, notes, lambda: trials.alone(screening.brief(settings))
    )
    notes += changes.notes_on_shifted_laws(plant, parts, scenario.time_unit)
    plants, tenths = (
        changes.of_parts(plant, parts, top, notes),
        changes.of_buffer_sizes(plant, parts),
    )
    count = len(tenths) + min(top, len(screening.riding(plant)))
    in_step = changes.jobs_in_step(plant)
    jobs = [name for name in retiming.scheduled_jobs(plant) if name not in in_step]
    count += len(retiming.FACTORS) * min(top, len(jobs))
    # The first round's result says which calendars and reserves are worth a second.
    first, second = _shared_out(settings, len(plants), count)
    evaluation, gains = trials.round(plants, first)
    if not gains and not evaluation.interrupted:
        raise ScenarioError(" ".join(["nothing could be estimated.", *evaluation.warnings[-1:]]))
    as_it_is, gains = evaluation.results[0], _in_order(gains)
    if count and not evaluation.interrupted:
        tenths |= changes.of_reserves_and_intervals(plant, as_it_is, jobs, top, notes)
        if evaluation.fell_short and not (second.max_events or second.replications):
            # A few changes must not spend a whole budget again. Each gets what the others had.
            each = _BUDGET_OVER_SPENT * max(result.events for result in evaluation.results)
            second = replace(second, max_events=int(each * (1 + min(count, len(plants)))))
        later, more = trials.round(tenths, second)
        evaluation, gains = evaluation.followed_by(later), gains + _largest_first(more)
    found: dict[str, Any] = {
        "base": as_it_is,
        "gains": gains,
        "_plant": plant,
        "_criteria": trials.criteria,
        "_in_step": in_step,
    }
    found |= {"_added_size": changes.added_size(plant) if parts.buffers else None}
    if of_mission.horizon and trials.ratios and not (evaluation.interrupted or exact):
        # A plant that is seldom down is also judged by its chance of any outage.
        so_far = RankingRecord(**shared_facts(evaluation), **found)
        left = settings.max_events and max(1, settings.max_events - so_far.events)
        best = {action: (plants | tenths)[action] for action in so_far._listed}
        if best and (not left or left > so_far.events * len(best) / len(plants)):
            later, _ = trials.round(best, replace(of_mission, max_events=left))
            evaluation = evaluation.followed_by(later)
    facts = shared_facts(evaluation, warnings=(*notes, *evaluation.warnings))
    del facts["command"]
    return facts | found | {
        "_ratios": trials.ratios,
        "_shortfalls": trials.shortfalls,
        "_horizon": of_mission.horizon,
    }, evaluation.interrupted


def usual_count(plant: Plant) -> int:
    """About how many plants a ranking runs."""
    components = len(plant.by_name_in_file(plant.components))
    others = len(plant.crews) + len(plant.stores) + 2 * len(plant.buffers)
    return 2 + len(changes.CHANGES) * components + others + 2 * len(retiming.scheduled_jobs(plant))


def _shared_out(settings: Settings, first: int, second: int) -> tuple[Settings, Settings]:
    """For two rounds of so many changes. Each round also runs the plant as it is."""
    if not (second and (budget := settings.max_events)):
        return settings, settings
    share = budget * (first + 1) // (first + second + 2)
    one, other = (replace(settings, max_events=max(1, each)) for each in (share, budget - share))
    return one, other


def _largest_first(gains: tuple[Gain, ...]) -> tuple[Gain, ...]:
    """By the best gain of each thing, in the last measure: profit, or else output, or up time."""
    last, best = gains[-1].estimate.measure if gains else None, dict[str, float]()
    for each in (each.estimate for each in gains if each.estimate.measure == last):
        best[each.of] = max(best.get(each.of, -math.inf), each.value or 0)
    return tuple(sorted(gains, key=lambda each: -best.get(each.estimate.of, 0)))


def _in_order(gains: tuple[Gain, ...]) -> tuple[Gain, ...]:
    leads = ("lower_failure_rate", *ADDITIONS)
    # Later rows replace earlier ones, so a fleet's share or the output decides if there is one.
    leading = {
        each.estimate.of: (leads.index(each.change), -(each.estimate.value or 0))
        for each in gains
        if each.estimate.measure != "profit" and each.change in leads
    }
    return tuple(sorted(gains, key=lambda each: leading.get(each.estimate.of, (0, 0))))
