"""A mission's output and money, over the horizon and by period."""

import math

import numpy as np
import pytest

import simrel
from simrel.engines.kernel.engine import KernelEngine
from simrel.estimation import intervals
from simrel.estimation.intervals import PairSums, ReplicationGroups
from simrel.estimation.transient import percentiles, planned
from simrel.model.building import build_plant
from tests.estimation.test_production import assert_covers, is_exact, with_tank
from tests.estimation.test_runs import SURE, holds
from tests.plants import clockwork, markov, series, single
from validation.production import line

MISSION = {"only": "mission"}


def by_time(result, measure):
    return {each.time: each.value for each in result if each.measure == measure}


def test_a_week_of_fixed_times_worked_by_hand():
    # It runs from 8 to 16 on weekdays. It fails at 12 on Tuesday, and at 10 on Thursday.
    unit = clockwork(12, 2, capacity=10, cost=30, crew="fitter", capital_cost=1000)
    keys = {"hours": "Mon-Fri 8-16", "demand": {"values": [4, 6], "step": 24}}
    prices = {"revenue_per_output": 5, "revenue": 1, "downtime_cost": 7}
    plant = single(unit, {"fitter": {"size": 1, "salary": 0.5}}, **keys, **prices)
    result = simrel.simulate(plant, horizon=100, period=48, **MISSION)
    for measure, values in {
        "period_availability": [14 / 16, 14 / 16, None],
        "period_output": [68, 68, 0],
        "period_output_p10": [68, 68, 0],
        "period_production_availability": [68 / 80, 68 / 80, None],
        "period_cost": [30 + 14 + 24, 30 + 14 + 24, 2],
        "period_profit": [340 + 14 - 68, 340 + 14 - 68, -2],
    }.items():
        assert by_time(result, measure) == pytest.approx(
            dict(zip([48, 96, 100], values, strict=True))
        )
    assert "no operating hours" in result["period_availability", "system", 100].note
    assert result["uptime"].value == pytest.approx(28)
    assert result["npv"].low == result["npv"].high == pytest.approx(2 * 286 - 2 - 1000)


def test_the_demand_within_the_hours_is_discounted_shift_by_shift(monkeypatch):
    monkeypatch.setattr(planned, "_WEEKS_AT_ONCE", 2)
    demand = {"values": [4, 6, 1], "step": 5}
    plant = build_plant(
        simrel.load(single(markov(9, 1, capacity=9), hours="Mon-Fri 8-16", demand=demand))
    )
    times = np.arange(0, 900, 0.01) + 0.005
    is_open = (times % 168 < 120) & (abs(times % 24 - 12) < 4)
    rates = np.array([4, 6, 1])[(times // 5 % 3).astype(int)] * is_open * np.exp(-times / 500)
    ends = [3, 10, 336, 346, 900]
    rights = [0.01 * rates[times < end].sum() for end in ends]
    assert planned.demanded(plant, ends, 1 / 500) == pytest.approx(rights)


def test_a_horizon_outside_the_hours_has_no_shares_and_no_warning():
    plant = single(markov(9, 1, capacity=2), hours="Mon-Fri 8-16")
    result = simrel.simulate(plant, horizon=6, precision=0.1, **MISSION)
    assert not result.warnings
    assert result["mean_availability"].value is result["mean_production_availability"].value is None
    assert is_exact(result["output"], 0)


def test_a_tank_that_outlasts_the_horizon_makes_the_output_exact():
    plant = with_tank(markov(100, 10, capacity=1.2), 24)
    result = simrel.simulate(plant, horizon=20, **MISSION)
    assert not result.warnings
    assert is_exact(result["output"], 20)
    assert simrel.simulate(plant, horizon=25, replications=9, **MISSION)["output"].low < 25


def test_a_costly_job_widens_the_interval_before_it_is_seen():
    plant = series({"a": markov(100, 1, cost=1), "b": markov(1e5, 1, cost=1e4)})
    asked = {"horizon": 200, "period": 100, **MISSION}
    right = simrel.solve(plant, **asked)
    rights = {key: right[key].value for key in ["npv", ("period_cost", "system", 200)]}
    results = assert_covers(plant, rights, 40, replications=300, **asked)
    assert sum(each["npv"].value > -5 for each in results) > 10


def test_a_line_that_catches_up_delivers_more_than_its_slowest_stage():
    # The buffer is not empty before 20 h, so the last machine works alone, at 1.5.
    plant = line((0.01, 0.01), 30, "time")
    plant["components"]["m2"]["capacity"] = 1.5
    result = simrel.simulate(plant, horizon=20, **MISSION, **SURE)
    right = 1.5 * (20 / 1.1 + (1 - math.exp(-2.2)) / 11 / 0.11)
    assert not result.warnings
    assert holds(result["output"], right)
    assert holds(result["mean_production_availability"], right / 20)
    assert result["output_p90"].value == pytest.approx(30)


def test_a_signed_mean_allows_for_an_unseen_increment_on_either_side():
    found = intervals.signed_mean(PairSums.of(np.full(100, -2.0), 1), np.array(50.0), 0.95)
    margin = -math.log(0.025) * 50 / 100
    assert [*found] == pytest.approx([-2, -2 - margin, -2 + margin])


def test_a_percentile_from_few_replications_says_that_it_lacks_a_bound():
    result = simrel.simulate(single(markov(9, 1, cost=2)), horizon=50, replications=10, **MISSION)
    assert result["npv_p10"].low is None
    assert "too few" in result["npv_p10"].note
    assert result["npv_p90"].high == 0


def test_percentiles_by_period_keep_a_bounded_number_of_values():
    kept, chunk = percentiles.Kept(), np.zeros((500, 1000))
    for _ in range(20):
        kept = kept.added(ReplicationGroups(np.arange(500)), chunk)
    assert kept.replications == 4000


@pytest.mark.parametrize(("asked", "in_all"), [({}, False), ({"period": 50}, True)])
def test_a_plain_plant_keeps_accounts_in_its_first_replications_alone(monkeypatch, asked, in_all):
    counts, sample = {True: 0, False: 0}, KernelEngine.sample

    def counting(engine, replications, *arguments):
        counts[arguments[-1]] += len(replications)
        return sample(engine, replications, *arguments)

    monkeypatch.setattr(KernelEngine, "sample", counting)
    plant = single(markov(9, 1, capacity=2))
    result = simrel.simulate(plant, horizon=500, threads=1, **MISSION, **SURE, **asked)
    assert counts[False] == 0 if in_all else counts[False] > 5 * counts[True]
    assert holds(result["output"], 2 * (450 + 0.09))


@pytest.mark.parametrize("period", [None, 40])
def test_the_digits_do_not_depend_on_the_threads(period):
    plant = single(markov(9, 1, capacity=2, cost=3), revenue_per_output=1)
    if period:
        plant["system"]["demand"] = {"values": [1, 2], "step": 30}
    asked = {"horizon": 300, "period": period, "precision": 0.02}
    one, other = (simrel.simulate(plant, threads=n, **asked).to_dict() for n in (1, 3))
    assert one == other


def test_common_random_numbers_narrow_a_difference_in_output_and_money():
    plant = single(markov(9, 1, capacity=2), revenue_per_output=1)
    plant["variants"] = {"faster": {"components": {"a": {"capacity": 2.02}}}}
    found = simrel.compare(plant, horizon=100, period=50, replications=2000, **MISSION)
    base = simrel.simulate(plant, horizon=100, period=50, replications=2000, **MISSION)
    for key in ["output", "npv", "output_p10", ("period_profit", "system", 50)]:
        change = found.difference("faster", key)
        assert change.high - change.low < (base[key].high - base[key].low) / 4


@pytest.mark.parametrize(
    ("horizon", "period", "ends"), [(10, 4, [4, 8, 10]), (2.1, 0.7, [0.7, 1.4, 2.1]), (3, 5, [3])]
)
def test_the_last_period_ends_at_the_horizon(horizon, period, ends):
    result = simrel.simulate(single(clockwork(9, 1)), horizon=horizon, period=period, **MISSION)
    assert list(by_time(result, "period_availability")) == ends
    assert any("shorter --period" in each for each in result.warnings) == (period > horizon)


def test_a_period_in_the_file_needs_a_horizon():
    plant = single(markov(9, 1)) | {"run": {"period": 5}}
    [warning] = simrel.simulate(plant, precision=0.1).warnings
    assert "Add --horizon" in warning


def test_too_many_periods_are_refused_and_the_remedy_works():
    plant = single(clockwork(9, 1))
    with pytest.raises(simrel.ScenarioError, match="more than 1,000 periods") as caught:
        simrel.simulate(plant, horizon=12_345, period=1, **MISSION)
    period = str(caught.value).split("at least ")[1].split(",")[0]
    result = simrel.simulate(plant, horizon=12_345, period=period, **MISSION)
    assert 990 < len(by_time(result, "period_availability")) <= 1000
