"""Which parts of a large plant are worth ranking. Each choice adds its note to `notes`."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from simrel.errors import ScenarioError
from simrel.estimation.settings import Settings
from simrel.model import structure
from simrel.model.jobs import JobType, Kind
from simrel.model.plant import Plant
from simrel.results.estimates import Estimates
from simrel.studies import emphasis

TOP, MOST_RANKED = 20, 1000
_TOP_OF_LARGE_PLANT, _MANY_COMPONENTS = 10, 200


class Parts(NamedTuple):
    """What is to be ranked, by its name in the file."""

    components: list[str]
    causes: list[JobType]
    crews: list[str]
    stores: list[str]
    buffers: list[str]

    @property
    def largest_count(self) -> int:
        names = self.components, self.crews, self.stores, self.buffers
        return max(len(self.causes), *map(len, names))


def usual_top(plant: Plant) -> int:
    is_large = len(plant.by_name_in_file(plant.components)) > _MANY_COMPONENTS
    return _TOP_OF_LARGE_PLANT if is_large else TOP


def parts_to_rank(
    plant: Plant, top: int, notes: list[str], estimate: Callable[[], Estimates]
) -> Parts:
    """At most `top` of each kind. The plant is estimated only if it has more."""
    parts = Parts(
        list(plant.by_name_in_file(plant.components)),
        [job for job in structure.causes(plant) if job.kind is Kind.SHOCK],
        [crew.name for crew in plant.crews],
        [store.name for store in plant.stores],
        list({each.name_in_file: None for each in plant.buffers}),
    )
    if parts.largest_count <= top:
        return parts
    result = estimate()
    components = _screened(plant, result, top, notes)
    if len(parts.causes) > top:
        notes.append(only(top, len(parts.causes), "common causes", "by their order in the file"))
    return Parts(
        components,
        parts.causes[:top],
        _with_longest_waits(result, parts.crews, "crews", top, notes),
        _with_longest_waits(result, parts.stores, "stores", top, notes),
        _most_often_spent(result, parts.buffers, top, notes),
    )


def only(top: int, count: int, what: str, which: str) -> str:
    return f"Of {count:,} {what}, only {top} {'is' if top == 1 else 'are'} ranked: {which}."


def modes(plant: Plant) -> list[JobType]:
    """Each mode once, however many copies its component has."""
    return list({job.name: job for job in plant.job_types if job.kind is Kind.MODE}.values())


def riding(plant: Plant) -> list[str]:
    return list(plant.by_name_in_file(n for n, each in plant.indexed_blocks if each.ride_through))


def most_often_down(plant: Plant, result: Estimates, top: int, notes: list[str]) -> list[str]:
    """Of the blocks with a ride-through."""
    names = riding(plant)
    if len(names) <= top:
        return names
    notes.append(only(top, len(names), "ride-throughs", "by the down time of their blocks"))
    return sorted(names, key=lambda name: -(result["unavailability", name].value or 0))[:top]


def joint_crews(plant: Plant, crews: list[str], top: int, notes: list[str]) -> list[list[str]]:
    """The crews that work together, as a mechanic gains nothing without a bay to work in."""
    joint = dict.fromkeys(job.crews for job in plant.job_types if job.crews[1:])
    teams = [[plant.crews[index].name for index in each] for each in joint]
    if len(teams) <= top:
        return teams
    notes.append(only(top, len(teams), "sets of crews that work together", "by their waits"))
    return sorted(teams, key=lambda team: -len(set(team) & set(crews)))[:top]


def brief(settings: Settings) -> Settings:
    budget = 20_000_000 if settings.engine == "numba" else 50_000
    return replace(
        settings, replications=None, max_events=min(settings.max_events or budget, budget)
    )


def _screened(plant: Plant, result: Estimates, top: int, notes: list[str]) -> list[str]:
    """The components that matter most."""
    components = plant.by_name_in_file(plant.components)
    if "availability" not in result:
        raise ScenarioError("the budget is too small to screen the plant; raise --max-events")
    shares: dict[str, float] = defaultdict(float)
    known = {each.measure for each in result if each.value}
    by_output = "loss_share" in known and emphasis.is_about_output(result.scenario)
    share, of = ("loss_share", "lost output") if by_output else ("downtime_share", "down time")
    has_shares = any(each.measure == share for each in result)
    for job in modes(plant):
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
            f"The {len(components):,} components were screened: only the {top} with {by} "
            f"{'is' if top == 1 else 'are'} ranked. --top ranks more."
        )
    return chosen


def _with_longest_waits(
    result: Estimates, names: list[str], what: str, top: int, notes: list[str]
) -> list[str]:
    if len(names) > top:
        notes.append(only(top, len(names), what, "by the longest waits"))
    return sorted(names, key=lambda name: -(result["wait", name].value or 0))[:top]


def _most_often_spent(result: Estimates, names: list[str], top: int, notes: list[str]) -> list[str]:
    """A buffer that is never empty, or never full, gains nothing from more room."""

    def spent(name: str) -> float:
        return min(result[measure, name].value or 0 for measure in ("empty", "full"))

    if len(names) <= top:
        return names
    notes.append(only(top, len(names), "buffers", "by how often they run both empty and full"))
    return sorted(names, key=spent, reverse=True)[:top]
