"""The mission's rows, from the course of a new plant."""

from collections.abc import Iterator, Sequence

import numpy as np

from simrel.exact.measures import first_failure, money
from simrel.exact.measures.chain_cache import ChainCache
from simrel.exact.measures.from_new import CourseFromNew
from simrel.exact.measures.rows import Omissions, exact_row
from simrel.exact.numerics.arrays import Floats
from simrel.exact.states import subsystems
from simrel.model.fleets import fleets
from simrel.model.measures import Estimate
from simrel.model.plant import Plant


def rows_of_keys(plant: Plant, period_ends: Sequence[float]) -> list[str]:
    """The rows without which a key of the scenario would go unused, for messages."""
    rows = {
        "the rows for each `period`": period_ends,
        "`npv` at the `discount_rate`": plant.discount,
    }
    return [words for words, is_asked in rows.items() if is_asked]


class ExactMission:
    """`period_ends` is empty unless rows by period are wanted."""

    def __init__(
        self,
        chains: ChainCache,
        omissions: Omissions,
        horizon: float,
        times: Sequence[float],
        period_ends: Sequence[float],
    ) -> None:
        self.chains, self.plant, self.horizon = chains, chains.plant, horizon
        self.omissions, self.times = omissions, np.array(times)
        self.period_ends = period_ends
        self.subsystem_chains = [chains.of(each) for each in subsystems.leaves(chains.tree)]
        self._watched = self.plant.by_name_in_file(self.plant.watched)
        self._has_npv = self.plant.priced or self.plant.capital is not None

    @property
    def _rows_of_output(self) -> str:
        output = "the mission's output" + ", also in each `period`" * bool(self.period_ends)
        npv = "`npv`" + " at the `discount_rate`" * bool(self.plant.discount)
        return output + f", and the profit and {npv} from it" * bool(self.plant.full_sales)

    def estimates(self) -> Iterator[Estimate]:
        course = None
        ends = np.array(self.period_ends or [self.horizon])
        means = "the mission's means and `point_availability`"
        with self.omissions.attempt(means, *rows_of_keys(self.plant, self.period_ends)):
            course = CourseFromNew(self.chains, ends, self.times)
            down, up = course.downtime.sum(), course.uptime.sum()
            uptime = self.horizon - down if down < up else up
            yield exact_row("mean_availability", "system", uptime / self.horizon)
            yield exact_row("uptime", "system", uptime)
            yield exact_row("downtime", "system", down if down < up else self.horizon - up)
            yield exact_row("failures", "system", course.failures.sum())
            for name, copies in self._watched.items():
                curves = [1 - course.chance_down[node] for node in copies]
                yield from self._mean_curve("point_availability", name, curves)
        yield from self._reliabilities()
        if course:
            yield from self._output_and_money(course)
            yield from self._of_fleets(course)

    def _of_fleets(self, course: CourseFromNew) -> Iterator[Estimate]:
        lengths = np.diff(course.ends, prepend=0)
        for fleet, total in zip(fleets(self.plant), course.members_down, strict=True):
            down = total / len(fleet.members)
            yield exact_row("mean_unit_availability", fleet.name, 1 - down.sum() / self.horizon)
            for end, share in zip(self.period_ends, 1 - down / lengths, strict=False):
                yield exact_row("period_unit_availability", fleet.name, share, end)

    def _reliabilities(self) -> Iterator[Estimate]:
        chains = self.chains
        owners = {node: chain for chain in self.subsystem_chains for node in chain.reported}
        joins = {join.node: join for join in subsystems.joins(chains.tree)}

        def survival(node: int) -> first_failure.Survival:
            if node in joins:
                return first_failure.survival_of_join(chains, joins[node], self.times)
            return first_failure.survival_in_chain(owners[node], node, self.times)

        found = {}
        for name, copies in self._watched.items():
            with self.omissions.attempt(f"`reliability` and `unreliability` of `{name}`"):
                found[name] = [*map(survival, copies)]
        for at, measure in enumerate(first_failure.Survival._fields):
            for name, curves in found.items():
                yield from self._mean_curve(measure, name, [each[at] for each in curves])

    def _mean_curve(self, measure: str, name: str, copies: list[Floats]) -> Iterator[Estimate]:
        values = np.clip(copies, 0, 1).mean(axis=0)
        for time, value in zip(self.times.tolist(), values, strict=True):
            yield exact_row(measure, name, value, time)

    def _output_and_money(self, course: CourseFromNew) -> Iterator[Estimate]:
        plant, lengths = self.plant, np.diff(course.ends, prepend=0)
        by_period = {"period_availability": course.uptime / (course.uptime + course.downtime)}
        has_sales = not plant.full_sales
        if plant.demand:
            with self.omissions.attempt(self._rows_of_output):
                production, has_sales = np.minimum(course.production(), lengths), True
                yield exact_row("output", "system", plant.demand * production.sum())
                share = min(1, production.sum() / self.horizon)
                yield exact_row("mean_production_availability", "system", share)
                by_period["period_output"] = plant.demand * production
                by_period["period_production_availability"] = production / lengths
        if self._has_npv and has_sales:
            with self.omissions.attempt("`npv` at the `discount_rate`"):
                yield exact_row("npv", "system", self._npv(course))
        if plant.priced:
            by_period["period_cost"] = self._cost(course)
        if plant.priced and has_sales:
            by_period["period_profit"] = self._profit(course)
        for measure, values in by_period.items():
            for end, value in zip(self.period_ends, values, strict=False):
                yield exact_row(measure, "system", value, end)

    def _npv(self, course: CourseFromNew) -> float:
        plant = self.plant
        if plant.discount and plant.priced:
            course = CourseFromNew(self.chains, course.ends[-1:], np.zeros(0), plant.discount)
        return float(self._profit(course).sum()) - (plant.capital or 0)

    def _cost(self, course: CourseFromNew) -> Floats:
        lengths = course.uptime + course.downtime
        return np.asarray(money.cost(self.plant, course.upkeep, course.downtime, lengths))

    def _profit(self, course: CourseFromNew) -> Floats:
        production = course.production() if self.plant.full_sales else 0
        return np.asarray(money.sales(self.plant, course.uptime, production) - self._cost(course))
