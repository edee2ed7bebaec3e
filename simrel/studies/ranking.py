"""What to improve first: the gain from each of a few changes to each component and crew."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from simrel.errors import ScenarioError
from simrel.estimation.settings import Settings
from simrel.estimation.workers import Watcher
from simrel.laws import Fixed
from simrel.model import editing, structure
from simrel.model.measures import LONG_RUN, Estimate
from simrel.model.plant import JobType, Kind, Plant
from simrel.results.estimates import COLUMNS, Estimates, as_row
from simrel.results.record import Grid, Record
from simrel.scenario.loading import Scenario
from simrel.studies.alternatives import paired_difference, shared_facts
from simrel.studies.evaluating import Option, evaluate

TOP, MOST_RANKED = 20, 1000
_TOP_OF_LARGE_PLANT, _LARGE = 10, 200

ONE_MORE_REPAIRER = "one_more_repairer"
CHANGES: dict[str, Callable[[JobType], JobType]] = {
    "lower_failure_rate": lambda job: replace(job, life=job.life and job.life.stretched(1 / 0.9)),
    "shorter_repair": lambda job: replace(
        job, duration=job.duration and job.duration.stretched(0.9)
    ),
    # Even an endless life ends in the long run, so it is mended at once too.
    "never_failing": lambda job: replace(job, life=editing.ENDLESS, duration=Fixed(0.0)),
}


class Gain(NamedTuple):
    change: str
    #: Its `of` is the component or crew that is changed, and its measure is the system's.
    estimate: Estimate


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Gains(Record):
    #: The plant as it is.
    base: Estimates
    #: Components first, in the order of the gain in availability from a lower failure rate.
    gains: tuple[Gain, ...]

    def gain(self, of: str, change: str, measure: str = "availability") -> Estimate:
        for each in self.gains:
            if (each.estimate.of, each.change, each.estimate.measure) == (of, change, measure):
                return each.estimate
        raise KeyError(f"there is no gain in `{measure}` from `{change}` of `{of}`; see `table`")

    def _gain_rows(self) -> Iterator[tuple[Any, ...]]:
        return ((each.change, *as_row(each.estimate)) for each in self.gains)

    def _grid(self) -> Grid:
        as_it_is = (("none", *as_row(each)) for each in self.base)
        return Grid(["change", *COLUMNS], [*self._gain_rows(), *as_it_is])

    def _content(self) -> dict[str, Any]:
        gains = Grid(["change", *COLUMNS], self._gain_rows()).objects()
        return self.base._content() | {"gains": gains}


def rank(
    scenario: Scenario, settings: Settings, watcher: Watcher, exact: bool, top: int | None
) -> tuple[dict[str, Any], bool]:
    """The keywords of `Gains`, and whether Ctrl-C cut the work short."""
    base, settings = (
        Option.of(scenario),
        replace(settings, only=(LONG_RUN,), times=(), horizon=None),
    )
    plant = base.plant
    if reason := structure.why_no_long_run(plant):
        raise ScenarioError(
            f"`rank` needs the long run, and there is none: {reason}", scenario.source
        )
    components = list(dict.fromkeys(job.owner for job in plant.job_types if job.kind is Kind.MODE))
    crews = [crew.name for crew in plant.crews]
    top = top or (TOP if len(components) <= _LARGE else _TOP_OF_LARGE_PLANT)
    notes: list[str] = []
    if max(len(components), len(crews)) > top:
        first_look = evaluate([base], _briefly(settings), watcher, exact)
        if first_look.interrupted:
            raise KeyboardInterrupt
        components, crews, notes = _screened(plant, first_look.results[0], components, top)
    changes = {
        (plant.nodes[owner].name, name): _changed(plant, owner, change)
        for owner in components
        for name, change in CHANGES.items()
    }
    changes |= {
        (crew, ONE_MORE_REPAIRER): editing.with_another_repairer(plant, crew) for crew in crews
    }
    others = [Option(f"{of} {name}", scenario, changed) for (of, name), changed in changes.items()]
    evaluation = evaluate(
        [base._replace(label="as it is"), *others], settings, watcher, exact, leaders=1
    )
    as_it_is, *results = evaluation.results
    gains = [
        Gain(name, replace(paired_difference(result, as_it_is, measure), of=of))
        for (of, name), result in zip(changes, results, strict=True)
        for measure in ("availability", "profit")
        if measure in result and measure in as_it_is
    ]
    if not gains and not evaluation.interrupted:
        raise ScenarioError(" ".join(["nothing could be estimated.", *evaluation.warnings[-1:]]))
    facts = shared_facts(evaluation, warnings=(*notes, *evaluation.warnings))
    del facts["command"]
    return facts | {"base": as_it_is, "gains": _in_order(gains)}, evaluation.interrupted


def _briefly(settings: Settings) -> Settings:
    budget = 20_000_000 if settings.engine == "numba" else 50_000
    return replace(
        settings, replications=None, max_events=min(settings.max_events or budget, budget)
    )


def _changed(plant: Plant, owner: int, change: Callable[[JobType], JobType]) -> Plant:
    return editing.with_jobs(
        plant, lambda job: change(job) if job.owner == owner and job.kind is Kind.MODE else job
    )


def _screened(
    plant: Plant, result: Estimates, components: list[int], top: int
) -> tuple[list[int], list[str], list[str]]:
    """The components and crews that matter most, and what is to be said of the choice."""
    if "availability" not in result:
        raise ScenarioError("the budget is too small to screen the plant; raise --max-events")
    shares: dict[int, float] = defaultdict(float)
    has_shares = any(each.measure == "downtime_share" for each in result)
    for job in (job for job in plant.job_types if job.kind is Kind.MODE):
        if has_shares:
            shares[job.owner] += result["downtime_share", job.name].value or 0
        else:
            shares[job.owner] = result["unavailability", plant.nodes[job.owner].name].value or 0
    chosen = sorted(components, key=lambda owner: -shares[owner])[:top]
    crews = sorted(
        (c.name for c in plant.crews), key=lambda name: -(result["wait", name].value or 0)
    )
    notes = []
    if len(components) > top:
        by = "the most down time of their own"
        if has_shares:
            together = sum(shares[owner] for owner in chosen)
            by = f"the largest share of the down time ({together:.0%} together)"
        notes.append(
            f"The {len(components):,} components were screened: only the {top} with {by} are "
            "ranked. --top ranks more."
        )
    if len(crews) > top:
        notes.append(f"Only the {top} crews with the longest waits are ranked, of {len(crews):,}.")
    return chosen, crews[:top], notes


def _in_order(gains: list[Gain]) -> tuple[Gain, ...]:
    leading = {
        each.estimate.of: (each.change == ONE_MORE_REPAIRER, -(each.estimate.value or 0))
        for each in gains
        if each.estimate.measure == "availability"
        and each.change in {"lower_failure_rate", ONE_MORE_REPAIRER}
    }
    return tuple(sorted(gains, key=lambda each: leading.get(each.estimate.of, (False, 0))))
