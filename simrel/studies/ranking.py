"""What to improve first: the gain from each of a few changes to each part of the plant."""

import math
import statistics
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from simrel.errors import ScenarioError, listed
from simrel.estimation.settings import Settings
from simrel.estimation.workers import ProgressListener
from simrel.laws import Fixed
from simrel.model import editing, structure
from simrel.model.jobs import JobType, Kind
from simrel.model.measures import LONG_RUN, Estimate
from simrel.model.plant import Plant
from simrel.results.estimates import COLUMNS, Estimates, as_row
from simrel.results.record import FlatTable, Record
from simrel.scenario.loading import Scenario
from simrel.studies import emphasis, retiming
from simrel.studies.alternatives import paired_difference, shared_facts
from simrel.studies.evaluating import Case, Evaluation, evaluate

MEASURES = ("availability", "production_availability", "profit")
TOP, MOST_RANKED = 20, 1000
_TOP_OF_LARGE_PLANT, _MANY_COMPONENTS = 10, 200
#: Replications end before their nominal length, so a plant spends less than its budget.
_BUDGET_OVER_SPENT = 1.15

ONE_MORE_REPAIRER, ONE_MORE_SPARE = "one_more_repairer", "one_more_spare"
LARGER_BUFFER = "larger_buffer"
#: The changes that add to the plant, in the order in which they are listed.
ADDITIONS = (LARGER_BUFFER, ONE_MORE_REPAIRER, ONE_MORE_SPARE)
#: The changes that make a buffer, or a ride-through, a tenth larger than it is.
MORE_BUFFER, MORE_RIDE_THROUGH = "tenth_more_buffer", "tenth_more_ride_through"
CHANGES: dict[str, Callable[[JobType], JobType]] = {
    "lower_failure_rate": lambda job: replace(job, life=job.life and job.life.stretched(1 / 0.9)),
    "shorter_repair": lambda job: replace(
        job, duration=job.duration and job.duration.stretched(0.9)
    ),
    # Even an endless life ends in the long run, so its repair is made instant too.
    "never_failing": lambda job: replace(
        job,
        life=editing.ENDLESS,
        duration=job.duration if job.is_beta else Fixed(0.0),
        hidden=False,
        store=None,
    ),
}


#: The changed plants, by what is changed and how.
_Changes = dict[tuple[str, str], Plant]


class Gain(NamedTuple):
    change: str
    #: Its `of` is what is changed, and its measure is the system's.
    estimate: Estimate


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RankingRecord(Record):
    #: The plant as it is.
    base: Estimates
    #: Components first, in the order of the gain in availability from a lower failure rate.
    gains: tuple[Gain, ...]
    #: What `larger_buffer` adds to a buffer, in units of output.
    _added_size: float | None = None
    _plant: Plant

    def gain(self, of: str, change: str, measure: str = "availability") -> Estimate:
        for each in self.gains:
            if (each.estimate.of, each.change, each.estimate.measure) == (of, change, measure):
                return each.estimate
        raise KeyError(f"there is no gain in `{measure}` from `{change}` of `{of}`; see `table`")

    def _gain_rows(self) -> Iterator[tuple[Any, ...]]:
        return ((each.change, *as_row(each.estimate)) for each in self.gains)

    def _flat_table(self) -> FlatTable:
        as_it_is = (("none", *as_row(each)) for each in self.base)
        return FlatTable(["change", *COLUMNS], [*self._gain_rows(), *as_it_is])

    def _content(self) -> dict[str, Any]:
        gains = FlatTable(["change", *COLUMNS], self._gain_rows()).objects()
        added = {"added_size": self._added_size} if self._added_size else {}
        return self.base._content() | added | {"gains": gains}


def rank(
    scenario: Scenario, settings: Settings, listener: ProgressListener, exact: bool, top: int | None
) -> tuple[dict[str, Any], bool]:
    """The keywords of `RankingRecord`, and whether Ctrl-C cut the work short."""
    base = Case.of(scenario)
    settings = replace(settings, only=(LONG_RUN,), times=(), horizon=None, period=None)
    plant = base.plant
    if reason := structure.why_no_long_run(plant):
        raise ScenarioError(
            f"`rank` needs the long run, and there is none: {reason}", scenario.source
        )
    copies = plant.by_name_in_file(plant.components)
    components = list(copies)
    crews, stores = [crew.name for crew in plant.crews], [store.name for store in plant.stores]
    causes = [job for job in structure.causes(plant) if job.kind is Kind.SHOCK]
    buffers = list({each.name_in_file: None for each in plant.buffers})
    top = top or (TOP if len(components) <= _MANY_COMPONENTS else _TOP_OF_LARGE_PLANT)
    notes: list[str] = []
    if max(len(components), len(crews), len(stores), len(causes), len(buffers)) > top:
        screening = evaluate([base], _for_screening(settings), listener, exact)
        if screening.interrupted:
            raise KeyboardInterrupt
        [result] = screening.results
        components = _screened(plant, result, top, notes)
        if len(causes) > top:
            notes.append(f"Only the first {top} common causes are ranked, of {len(causes):,}.")
            causes = causes[:top]
        crews = _with_longest_waits(result, crews, "crews", top, notes)
        stores = _with_longest_waits(result, stores, "stores", top, notes)
        buffers = _most_often_spent(result, buffers, top, notes)
    notes += _notes_on_shifted_laws(plant, components, causes, scenario.time_unit)
    changes = {
        (component, name): _changed(plant, set(copies[component]), name)
        for component in components
        for name in CHANGES
    }
    changes |= {
        (cause.name, name): _with_cause_changed(plant, cause, name)
        for cause in causes
        for name in ("lower_failure_rate", "never_failing")
    }
    changes |= {
        (crew, ONE_MORE_REPAIRER): editing.with_another_repairer(plant, crew) for crew in crews
    }
    changes |= {
        (" + ".join(team), ONE_MORE_REPAIRER): editing.with_another_repairer(plant, *team)
        for team in _joint_crews(plant, crews, top, notes)
    }
    changes |= {(each, ONE_MORE_SPARE): editing.with_another_spare(plant, each) for each in stores}
    added = _added_size(plant) if buffers else 0.0
    changes |= {
        (each, LARGER_BUFFER): editing.with_larger_buffer(plant, each, added) for each in buffers
    }
    sizes = {each.name_in_file: each.size for each in plant.buffers}
    tenths = {
        (each, MORE_BUFFER): editing.with_larger_buffer(plant, each, sizes[each] / 10)
        for each in buffers
        if sizes[each]
    }
    count = len(tenths) + min(top, len(_riding(plant)))
    count += len(retiming.FACTORS) * min(top, len(retiming.scheduled_jobs(plant)))
    # The first round's result says which calendars and reserves are worth a second.
    first, second = _shared_out(settings, len(changes), count)
    evaluation, gains = _tried(base, changes, first, listener, exact)
    if not gains and not evaluation.interrupted:
        raise ScenarioError(" ".join(["nothing could be estimated.", *evaluation.warnings[-1:]]))
    as_it_is, gains = evaluation.results[0], _in_order(gains)
    if count and not evaluation.interrupted:
        tenths |= _of_reserves_and_intervals(plant, as_it_is, top, notes)
        if evaluation.fell_short and not (second.max_events or second.replications):
            # A few changes must not spend a whole budget again. Each gets what the others had.
            each = _BUDGET_OVER_SPENT * max(result.events for result in evaluation.results)
            second = replace(second, max_events=int(each * (1 + min(count, len(changes)))))
        later, more = _tried(base, tenths, second, listener, exact)
        evaluation, gains = evaluation.followed_by(later), gains + _largest_first(more)
    facts = shared_facts(evaluation, warnings=(*notes, *evaluation.warnings))
    del facts["command"]
    found = {"base": as_it_is, "gains": gains, "_added_size": added or None, "_plant": plant}
    return facts | found, evaluation.interrupted


def _shared_out(settings: Settings, first: int, second: int) -> tuple[Settings, Settings]:
    """For two rounds of so many changes. Each round also runs the plant as it is."""
    if not (second and (budget := settings.max_events)):
        return settings, settings
    share = budget * (first + 1) // (first + second + 2)
    one, other = (replace(settings, max_events=max(1, each)) for each in (share, budget - share))
    return one, other


def _tried(
    base: Case, changes: _Changes, settings: Settings, listener: ProgressListener, exact: bool
) -> tuple[Evaluation, tuple[Gain, ...]]:
    others = [
        Case(f"{of} ({name.replace('_', ' ')})", base.scenario, plant)
        for (of, name), plant in changes.items()
    ]
    cases = [base._replace(label="as it is"), *others]
    evaluation = evaluate(cases, settings, listener, exact, leaders=1)
    as_it_is, *results = evaluation.results
    missed = [
        each.label for each, found in zip(others, results, strict=True) if not found.estimates
    ]
    if missed and as_it_is.estimates and not evaluation.interrupted:
        warning = f"The budget left no estimate of {listed(missed, most=5)}. Raise --max-events."
        evaluation = evaluation._replace(warnings=(warning, *evaluation.warnings))
    return evaluation, tuple(
        Gain(name, replace(paired_difference(result, as_it_is, measure), of=of))
        for (of, name), result in zip(changes, results, strict=True)
        for measure in MEASURES
        if measure in result and measure in as_it_is
    )


def _joint_crews(plant: Plant, crews: list[str], top: int, notes: list[str]) -> list[list[str]]:
    """The crews that work together, as a mechanic gains nothing without a bay to work in."""
    joint = dict.fromkeys(job.crews for job in plant.job_types if job.crews[1:])
    teams = [[plant.crews[index].name for index in each] for each in joint]
    if len(teams) <= top:
        return teams
    notes.append(f"Only {top} sets of crews that work together are ranked, of {len(teams):,}.")
    return sorted(teams, key=lambda team: -len(set(team) & set(crews)))[:top]


def _riding(plant: Plant) -> list[str]:
    return list(plant.by_name_in_file(n for n, each in plant.indexed_blocks if each.ride_through))


def _of_reserves_and_intervals(
    plant: Plant, result: Estimates, top: int, notes: list[str]
) -> _Changes:
    riding = _riding(plant)
    if len(riding) > top:
        notes.append(
            f"Only the ride-throughs of the {top} blocks that are down most are ranked, of "
            f"{len(riding):,}."
        )
        riding = sorted(riding, key=lambda name: -(result["unavailability", name].value or 0))[:top]
    return {
        (name, MORE_RIDE_THROUGH): editing.with_longer_ride_through(plant, name, 1.1)
        for name in riding
    } | {
        (name, change): editing.with_intervals_stretched(plant, name, factor)
        for name in retiming.weightiest(plant, result, top, notes)
        for change, factor in retiming.FACTORS.items()
    }


def _added_size(plant: Plant) -> float:
    """The same for every buffer, so that the gains tell where room is worth most.

    It is half their median size. If that is 0, it is what the demand takes in a usual repair.
    """
    size = statistics.median(each.size for each in plant.buffers) / 2
    repairs = [job.duration.typical for job in _modes(plant) if job.duration]
    usual_repair = statistics.median(list(filter(None, repairs)) or [1])
    return float(f"{size or usual_repair * (plant.demand or 1):.2g}")


def _modes(plant: Plant) -> list[JobType]:
    """Each mode once, however many copies its component has."""
    return list({job.name: job for job in plant.job_types if job.kind is Kind.MODE}.values())


def _notes_on_shifted_laws(
    plant: Plant, components: list[str], causes: list[JobType], unit: str
) -> Iterator[str]:
    """What the factors do to the ranked laws that have a `shift`."""
    modes = [job for job in _modes(plant) if plant.name_in_file(job.owner) in components]
    for change, key in (("lower_failure_rate", "life"), ("shorter_repair", "duration")):
        steps = [
            f"from {law.mean:.6g} {unit} to {getattr(CHANGES[change](job), key).mean:.6g} {unit} "
            f"for `{job.name}`"
            for job in (*modes, *causes)
            if (law := getattr(job, key)) and law.shift
        ]
        if steps:
            yield (
                f"`{change}` stretches the whole law, `shift` included. The mean time goes "
                f"{listed(steps, most=5)}."
            )


def _for_screening(settings: Settings) -> Settings:
    budget = 20_000_000 if settings.engine == "numba" else 50_000
    return replace(
        settings, replications=None, max_events=min(settings.max_events or budget, budget)
    )


def _changed(plant: Plant, copies: set[int], change: str) -> Plant:
    def changed(job: JobType) -> JobType:
        is_own = job.owner in copies and (job.kind is Kind.MODE or job.is_beta)
        return CHANGES[change](job) if is_own else job

    plant = editing.with_jobs(plant, changed)
    return editing.without_shocks_on(plant, copies) if change == "never_failing" else plant


def _with_cause_changed(plant: Plant, cause: JobType, change: str) -> Plant:
    changed = replace(cause, life=CHANGES[change](cause).life)
    return editing.with_jobs(plant, lambda job: changed if job is cause else job)


def _screened(plant: Plant, result: Estimates, top: int, notes: list[str]) -> list[str]:
    """The components that matter most. `notes` gets what is to be said of the choice."""
    components = plant.by_name_in_file(plant.components)
    if "availability" not in result:
        raise ScenarioError("the budget is too small to screen the plant; raise --max-events")
    shares: dict[str, float] = defaultdict(float)
    known = {each.measure for each in result if each.value}
    by_output = "loss_share" in known and emphasis.is_about_output(result.scenario)
    share, of = ("loss_share", "lost output") if by_output else ("downtime_share", "down time")
    has_shares = any(each.measure == share for each in result)
    for job in _modes(plant):
        name = plant.name_in_file(job.owner)
        if has_shares:
            # A derating that is mended online begins no outage, and so has no share of them.
            shares[name] += (row.value or 0) if (row := result.get((share, job.name))) else 0
        else:
            shares[name] = len(components[name]) * (result["unavailability", name].value or 0)
    chosen = sorted(components, key=lambda name: -shares[name])[:top]
    if len(components) > top:
        by = "the most down time of their own"
        if has_shares:
            together = sum(shares[name] for name in chosen)
            by = f"the largest share of the {of} ({together:.0%} together)"
        notes.append(
            f"The {len(components):,} components were screened: only the {top} with {by} are "
            "ranked. --top ranks more."
        )
    return chosen


def _with_longest_waits(
    result: Estimates, names: list[str], what: str, top: int, notes: list[str]
) -> list[str]:
    if len(names) > top:
        notes.append(f"Only the {top} {what} with the longest waits are ranked, of {len(names):,}.")
    return sorted(names, key=lambda name: -(result["wait", name].value or 0))[:top]


def _most_often_spent(result: Estimates, names: list[str], top: int, notes: list[str]) -> list[str]:
    """A buffer that is never empty, or never full, gains nothing from more room."""

    def spent(name: str) -> float:
        return min(result[measure, name].value or 0 for measure in ("empty", "full"))

    if len(names) <= top:
        return names
    notes.append(
        f"Only the {top} buffers that most often run both empty and full are ranked, of "
        f"{len(names):,}."
    )
    return sorted(names, key=spent, reverse=True)[:top]


def _largest_first(gains: tuple[Gain, ...]) -> tuple[Gain, ...]:
    """By the best gain of each thing, in the last measure: profit, or else output, or up time."""
    last, best = gains[-1].estimate.measure if gains else None, dict[str, float]()
    for each in (each.estimate for each in gains if each.estimate.measure == last):
        best[each.of] = max(best.get(each.of, -math.inf), each.value or 0)
    return tuple(sorted(gains, key=lambda each: -best.get(each.estimate.of, 0)))


def _in_order(gains: tuple[Gain, ...]) -> tuple[Gain, ...]:
    leads = ("lower_failure_rate", *ADDITIONS)
    # Later rows replace earlier ones, so production availability decides where there is one.
    leading = {
        each.estimate.of: (leads.index(each.change), -(each.estimate.value or 0))
        for each in gains
        if each.estimate.measure != "profit" and each.change in leads
    }
    return tuple(sorted(gains, key=lambda each: leading.get(each.estimate.of, (0, 0))))
