"""A mission's output, money and fleets, over the horizon and by period.

The engines tally what is lost and spent. Each row takes that from what is planned.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simrel.engines.forcing import Target
from simrel.engines.interface import Account, Floats, Samples, with_branches
from simrel.estimation import intervals
from simrel.estimation.intervals import Interval, PairSums, ReplicationGroups
from simrel.estimation.prices import Prices
from simrel.estimation.rows import NO_DEMAND, NO_HOURS, rows, shares_of, with_one_bound_noted
from simrel.estimation.settings import Settings
from simrel.estimation.transient import planned
from simrel.estimation.transient.percentiles import Kept
from simrel.estimation.unseen.increments import Increments
from simrel.model import nominal, structure
from simrel.model.fleets import fleets, telling_fleets
from simrel.model.measures import SPREAD, Estimate
from simrel.model.plant import Plant

#: Amounts in a period are differences of totals. Below this share of those, they are rounding.
_ROUNDING = 1e-11
_SYSTEM = ["system"]


class Tally(NamedTuple):
    """What the replications with accounts have shown."""

    #: By span: the horizon, and then each period.
    sums: dict[str, PairSums]
    #: For percentiles: `output` and `npv` over the horizon, and `period_output`.
    kept: dict[str, Kept]


class _Unseen(NamedTuple):
    """By span: how much of each may come at once."""

    down: Floats
    up: Floats
    lost: Floats
    cost: Floats
    #: The cost with the revenue forgone.
    loss: Floats


class MissionAmounts:
    def __init__(
        self,
        plant: Plant,
        settings: Settings,
        stops: Sequence[float],
        at_once: Callable[[Target, Floats], Floats],
    ) -> None:
        """`at_once` turns the increments of a plain run into this run's."""
        self._at_once = at_once
        assert settings.horizon is not None
        self.plant, self._confidence, self._prices = plant, settings.confidence, Prices(plant)
        self._period_ends = settings.period_ends
        self._ends = np.array([settings.horizon, *self._period_ends])
        self._at_ends = np.searchsorted(stops, self._ends)
        self._has_npv = plant.priced or plant.capital is not None
        self._fleets = fleets(plant)
        self._fleet_sizes = np.array([[len(each.members)] for each in self._fleets], float)
        #: Whether there is any row to give.
        self.are_wanted = bool(plant.demand or self._has_npv or self._period_ends or self._fleets)
        self._may_catch_up = bool(plant.line and not plant.line.is_held_to_demand)
        self._may_stay_down = bool(structure.why_outages_may_last(plant))

    def added(self, old: Tally, samples: Samples, groups: ReplicationGroups) -> Tally:
        """The tally with those replications of the samples that `groups` numbers."""
        plant, at = self.plant, (slice(len(groups.numbers)), self._at_ends)
        down, means = _by_span(samples.downtime[at]), with_branches(samples)
        lost, cost, present = (_by_span(samples.accounts[..., each][at]) for each in Account)
        output = self._demanded - lost
        output[output < _ROUNDING * self._demanded[0]] = 0
        mean_lost = _by_span(means.accounts[..., Account.UNDELIVERED][at])
        mean_output = output if samples.weighted is None else self._demanded - mean_lost
        pairs: dict[str, tuple[Floats, Floats | float]] = {
            "down": (_by_span(means.downtime[at]), _by_span(means.uptime[at])),
            "lost": (mean_lost, 1 if self._may_catch_up else mean_output),
            "cost": (cost, 1),
            "loss": (cost + plant.revenue * down + plant.revenue_per_output * lost, 1),
            "present_loss": (present[:, :1], 1),
        }
        if self._fleets:
            members_down = _by_span(samples.accounts[at][..., len(Account) :].swapaxes(1, 2))
            members_up = np.maximum(0, self._fleet_sizes * self._operating - members_down)
            pairs["fleets"] = members_down, members_up
        sums = {name: PairSums.of(*pair, groups) for name, pair in pairs.items()}
        values = {
            "output": output[:, :1] if plant.demand else None,
            "period_output": output[:, 1:] if plant.demand and self._period_ends else None,
            "npv": self._planned_npv - present[:, :1] if self._has_npv else None,
        }
        return Tally(
            {name: old.sums[name] + each if old.sums else each for name, each in sums.items()},
            {
                name: old.kept.get(name, Kept()).added(groups, each)
                for name, each in values.items()
                if each is not None
            },
        )

    def lost_half_width(self, tally: Tally, increments: Increments) -> float:
        """The relative half-width of the output that is lost, or delivered if that is less."""
        lost = self._lost(tally, self._unseen(increments))[0]
        if lost.low == lost.high:
            return 0.0
        scale = min(lost.value, self._demanded[0] - lost.value)
        if self._may_catch_up:
            # The mean may well be 0, so it is also enough to know it against the scatter.
            sums = tally.sums["lost"][0]
            scale = max(abs(scale), math.sqrt(sums.sum_of_squares(1, lost.value) / sums.count))
        half_width = float(lost.high - lost.low) / 2
        return half_width / float(scale) if scale > 0 and half_width > 0 else math.inf

    def fleet_half_width(self, tally: Tally, increments: Increments) -> float:
        """The largest relative half-width of a fleet's share down, or up if that is less."""
        down, up = self._fleet_shares(tally, increments)
        smaller = (
            min(down[at][0], up[at][0], key=lambda share: float(share.value))
            for at in map(self._fleets.index, telling_fleets(self.plant))
        )
        return max(each.relative_half_width() for each in smaller) if self._operating[0] else 0.0

    def estimates(self, tally: Tally, increments: Increments) -> Iterator[Estimate]:
        if not tally.sums:
            return
        unseen = self._unseen(increments)
        if self.plant.demand:
            yield from self._of_output(tally, unseen, slice(1), "output", "mean", (None,))
        if self._has_npv:
            loss = self._mean(tally.sums["present_loss"], unseen.loss[:1], self._may_catch_up)
            yield from rows("npv", _SYSTEM, loss.taken_from(self._planned_npv))
            best = math.inf if self._may_catch_up else self._planned_npv
            yield from self._percentiles("npv", tally, -math.inf, best, (None,))
        if self._period_ends:
            yield from self._of_periods(tally, unseen)
        if self._fleets:
            yield from self._of_fleets(self._fleet_shares(tally, increments)[1])

    def _of_fleets(self, up: Interval) -> Iterator[Estimate]:
        for measure, at, times in [
            ("mean_unit_availability", slice(1), (None,)),
            ("period_unit_availability", slice(1, None), self._period_ends),
        ]:
            for place, fleet in enumerate(self._fleets if times else ()):
                found = rows(measure, [fleet.name], up[place][at], times)
                yield from shares_of(self._operating[at], found, NO_HOURS)

    def _fleet_shares(self, tally: Tally, increments: Increments) -> tuple[Interval, Interval]:
        """By fleet and span: down, and up. One cause may hold all its members at once."""
        places = self.plant.reported_rows
        at = [places.get(each.members[0], places[each.node]) for each in self._fleets]
        down = np.maximum(increments.down, increments.unit_down)[at, None]
        down, up = (
            self._fleet_sizes * np.minimum(self._operating, each)
            for each in (math.inf if self._may_stay_down else down, increments.up[at, None])
        )
        return intervals.shares(tally.sums["fleets"], (down, up), self._confidence)

    def _of_periods(self, tally: Tally, unseen: _Unseen) -> Iterator[Estimate]:
        plant, sums, ends, at = self.plant, tally.sums, self._period_ends, slice(1, None)
        down = self._at_once(Target.DOWNTIME, unseen.down)
        up = intervals.shares(sums["down"], (down, unseen.up), self._confidence)[1]
        found = rows("period_availability", _SYSTEM, up[at], ends)
        yield from shares_of(self._operating[at], found, NO_HOURS)
        if plant.demand:
            yield from self._of_output(tally, unseen, at, "period_output", "period", ends)
        if plant.priced:
            salaries = plant.salaries * _by_span(self._ends)
            cost = self._mean(sums["cost"], unseen.cost, is_signed=False).plus(salaries)
            yield from rows("period_cost", _SYSTEM, cost[at], ends)
            loss = self._mean(sums["loss"], unseen.loss, self._may_catch_up)
            profit = loss.taken_from(_by_span(planned.profit(plant, self._ends)))
            yield from rows("period_profit", _SYSTEM, profit[at], ends)

    def _of_output(
        self,
        tally: Tally,
        unseen: _Unseen,
        at: slice,
        measure: str,
        prefix: str,
        times: Sequence[float | None],
    ) -> Iterator[Estimate]:
        demanded = self._demanded[at]
        output = self._lost(tally, unseen)[at].taken_from(demanded)
        output = output.mapped(lambda each: np.maximum(0, each))
        yield from rows(measure, _SYSTEM, output, times)
        share = output.mapped(lambda each: each / np.where(demanded, demanded, 1))
        found = rows(f"{prefix}_production_availability", _SYSTEM, share, times)
        yield from shares_of(demanded, found, NO_DEMAND)
        most = np.where(demanded, math.inf, 0) if self._may_catch_up else demanded
        yield from self._percentiles(measure, tally, 0, most, times)

    def _percentiles(
        self,
        measure: str,
        tally: Tally,
        least: float,
        most: Floats | float,
        times: Sequence[float | None],
    ) -> Iterator[Estimate]:
        found = tally.kept[measure].percentiles(SPREAD.values(), least, most, self._confidence)
        for suffix, interval in zip(SPREAD, found, strict=True):
            bare = rows(measure + suffix, _SYSTEM, interval, times, with_notes=False)
            yield from map(with_one_bound_noted, bare)

    def _lost(self, tally: Tally, unseen: _Unseen) -> Interval:
        """By span, in units of output."""
        sums, demanded, lost = (
            tally.sums["lost"],
            self._demanded,
            self._at_once(Target.LOST_OUTPUT, unseen.lost),
        )
        if self._may_catch_up:
            return self._mean(sums, lost, is_signed=True)
        delivered = np.minimum(demanded, unseen.up * nominal.peak_demand(self.plant))
        share = intervals.shares(sums, (lost, delivered), self._confidence)[0]
        return share.scaled(demanded)

    def _mean(self, sums: PairSums, increment: Floats, is_signed: bool) -> Interval:
        if is_signed:
            return intervals.signed_mean(sums, increment, self._confidence)
        return intervals.mean_per_replication(sums, increment, self._confidence, unit=increment)

    def _unseen(self, increments: Increments) -> _Unseen:
        plant, operating = self.plant, self._operating
        endless = math.inf if self._may_stay_down else 0.0
        down = np.minimum(operating, max(endless, increments.down[0]))
        lost = np.minimum(
            self._demanded, max(endless, increments.lost_output * (plant.demand or 0))
        )
        cost = self._prices.of_one_job(increments, down * plant.downtime_cost)
        loss = cost + plant.revenue * down + plant.revenue_per_output * lost
        return _Unseen(down, np.minimum(operating, increments.up[0]), lost, cost, loss)

    @cached_property
    def _operating(self) -> Floats:
        return _by_span(planned.operating_time(self.plant, self._ends))

    @cached_property
    def _demanded(self) -> Floats:
        return _by_span(planned.demanded(self.plant, self._ends))

    @cached_property
    def _planned_npv(self) -> float:
        plant = self.plant
        return float(planned.profit(plant, self._ends[:1], plant.discount)[0]) - (
            plant.capital or 0
        )


def _by_span(totals: Floats) -> Floats:
    """From totals since time 0. The last axis is the horizon, and then the end of each period."""
    amounts = np.array(totals, float)
    amounts[..., 2:] -= totals[..., 1:-1]
    amounts[..., 2:][abs(amounts[..., 2:]) < _ROUNDING * abs(totals[..., 2:])] = 0
    return amounts
