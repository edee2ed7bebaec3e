"""What a run has not met yet: each interval holds the truth, or the run says why it may not."""

import math

import numpy as np
import pytest
from scipy import integrate, sparse, stats
from scipy.sparse import linalg

import simrel
from simrel.estimation.rows import UNSETTLED
from simrel.estimation.unseen import birth_death
from tests.plants import fixed, markov, parallel, series, single

SURE = {"confidence": 0.9999}
FITTER = {"fitter": {"size": 1}}


def holds(estimate, right):
    return estimate.low <= right <= (math.inf if estimate.high is None else estimate.high)


def misses(plant, **asked):
    """The long-run rows that miss the solver's value, in a run that has settled."""
    result = simrel.simulate(plant, only="long-run", **SURE, **asked)
    assert UNSETTLED not in (result["availability"].note or "")
    exact = {row.key: row.value for row in simrel.solve(plant, only="long-run")}
    rows = (row for row in result if row.low is not None and exact.get(row.key) is not None)
    return [row for row in rows if not holds(row, exact[row.key]) and row.low != row.high]


def unsettled(plant):
    """The warning of a run that knows that it has not settled."""
    result = simrel.simulate(plant, only="long-run", max_events=1e6, rare="off")
    assert UNSETTLED in result["availability"].note
    [warning] = result.warnings
    assert "--horizon" in warning
    return warning


def test_passage_times_of_two_units_with_one_repairer():
    births, deaths = [2 / 100, 1 / 100], [1 / 4, 1 / 4]
    assert birth_death.times_to_reach(births, deaths) == pytest.approx([50, 150 + 100**2 / 8])
    assert birth_death.times_to_return(births, deaths) == pytest.approx([4.16, 8.16])


def machine(stop, after=720, duration=8, **keys):
    modes = {name: markov(20_000, stop) for name in ["trip", "jam"]}
    task = {"after": after, "duration": duration}
    return {"modes": modes, "maintenance": {"service": task}, **keys}


def running_share(stop, after=720, duration=8):
    return 1 / (1 + duration / after + 2 * stop / 20_000)


@pytest.mark.parametrize(
    "units",
    [
        {"m": machine(0.1, count=2, needed=2)},
        {"m": machine(0.1), "n": machine(0.1)},
        {"m": machine(0.1), "n": machine(0.1, after=1440, duration=16)},
        {"m": machine(0.1), "n": markov(1e9, 1, maintenance={"t": {"every": 728, "duration": 8}})},
    ],
)
def test_cycles_that_are_very_slow_to_drift_apart_are_named(units):
    assert "`m.service`" in unsettled(series(units))


def test_cycles_that_drift_apart_are_waited_for():
    result = simrel.simulate(single(machine(10, count=2, needed=2)), only="long-run", **SURE)
    assert not result.warnings
    assert holds(result["availability"], running_share(10) ** 2)


def test_cycles_that_stop_together_stay_in_step_and_need_no_warning():
    plant = single(machine(0.1, count=2, needed=2), stops_together=True)
    result = simrel.simulate(plant, only="long-run", **SURE)
    assert not result.warnings
    assert holds(result["availability"], 1 / (1 + 8 / 720 + 4 * 0.1 / 20_000))


def recorded(values, repair):
    unit = {"failure": {"law": "empirical", "values": values}, "repair": repair}
    return single(unit | {"count": 2, "needed": 1})


@pytest.mark.parametrize(
    "plant",
    [
        recorded([90, 190, 290], {"law": "normal", "mean": 10, "sd": 0.01}),
        recorded([720, 1440, 2160], {"law": "uniform", "low": 0.9, "high": 1.1}),
    ],
)
def test_lives_on_a_grid_keep_units_in_step(plant):
    assert "out of step" in unsettled(plant)


def test_lives_in_whole_days_need_no_warning():
    days = [3, 4, 7, 8, 12, 19, 31]
    result = simrel.simulate(
        recorded([24 * day for day in days], {"mean": 12}), only="long-run", **SURE
    )
    assert not result.warnings
    assert holds(result["unavailability"], (12 / (12 + 24 * np.mean(days))) ** 2)


def behind_feeder(units, **standby):
    plant = series({"feeder": markov(500, 4)} | units)
    plant["blocks"] = {"pumps": {"parallel": list(units), **standby}}
    return plant | {"system": {"series": ["feeder", "pumps"]}}


PUMP = markov(5000, 4)
SERVICED = {"hidden": True, "maintenance": {"t": {"after": {"mean": 2000}, "duration": 0}}}
WARM = {"standby": "warm", "dormancy": 0.01}


@pytest.mark.parametrize(
    "plant",
    [
        behind_feeder({"a": PUMP, "b": PUMP, "c": PUMP | {"hidden": True}}, **WARM),
        series(
            {"feeder": markov(500, 4), "p": markov(5000, 4, count=4, needed=1, hidden=True) | WARM}
        ),
        behind_feeder(
            {"a": markov(300, 4), "b": markov(300, 4), "c": markov(3e5, 4)}, standby="cold"
        ),
        behind_feeder({"a": PUMP, "b": PUMP, "c": PUMP | SERVICED}, **WARM),
    ],
    ids=["fails unseen", "like units", "keeps the duty", "serviced by its age"],
)
def test_a_spare_that_is_seldom_called_is_warmed_up(plant):
    assert not misses(plant, precision=0.05, max_events=2e7)


def fans(**keys):
    fan = markov(40_000, 24, count=16, needed=12, load_sharing=[1, 1.5, 2, 3, 5, 2000], **keys)
    return series({"feeder": markov(1000, 10), "fan": fan}, FITTER if "crew" in keys else None)


def test_a_collapse_that_the_run_cannot_meet_is_named_and_allowed_for():
    plant = fans(crew="fitter")
    assert "of `fan` down" in unsettled(plant)
    found = simrel.simulate(plant, only="long-run", max_events=1e6)["availability"]
    assert holds(found, simrel.solve(plant, only="long-run")["availability"].value)


def test_a_collapse_for_want_of_parts_is_named():
    plant = fans(spare="motors") | {"spares": {"motors": {"stock": 1, "lead_time": {"mean": 300}}}}
    assert "of `fan` down" in unsettled(plant)


def test_a_collapse_that_cannot_be_reached_gets_no_warning():
    load = [1] * 60 + [6]
    group = markov(1000, 2, count=200, needed=195, load_sharing=load, crew="fitter")
    result = simrel.simulate(single(group, FITTER), only="long-run", precision=0.1)
    assert not result.warnings


def test_a_rare_job_that_is_restarted_over_and_over_is_named():
    units = {
        "often": markov(10, 1, crew="fitter", priority=1),
        "seldom": {"failure": {"mean": 1e9}, "repair": fixed(200), "crew": "fitter", "priority": 2},
    }
    assert "`seldom.failure`" in unsettled(
        series(units, {"fitter": {"size": 1, "preempt": "restart"}})
    )


def starved(**block):
    """While `a` is down, its partners' better jobs fill the crew."""
    partners = markov(block.pop("life"), 20, count=8, needed=1, crew="fitter", priority=1)
    units = {"feeder": markov(1000, 10), "a": markov(1e9, 20, crew="fitter", priority=2)}
    plant = series(units | {"b": partners}, {"fitter": {"size": 1, "preempt": "resume"}})
    plant["blocks"] = {"g": {"parallel": ["a", "b"], **block}}
    return plant | {"system": {"series": ["feeder", "g"]}}


@pytest.mark.parametrize(
    "plant",
    [
        starved(life=40_000, load_sharing=[1, 10_000]),
        starved(life=5, standby="cold", switch={"back": True}),
    ],
)
def test_a_job_that_the_load_of_its_own_failure_keeps_waiting_is_named(plant):
    assert "`a.failure` must give way" in unsettled(plant)


def test_a_job_whose_parts_all_go_to_better_ones_is_named():
    keys = {"spare": "parts", "crew": "fitter"}
    units = {
        "many": markov(100, 1, count=20, needed=1, priority=1, **keys),
        "seldom": markov(1e10, 1, priority=2, **keys),
    }
    plant = series(units, {"fitter": {"size": 30}})
    plant["spares"] = {"parts": {"stock": 0, "lead_time": {"mean": 150}}}
    assert "`seldom.failure` must give way" in unsettled(plant)


def test_failures_that_come_in_runs_while_a_partner_is_away():
    plant = parallel({"a": markov(10, 1), "b": markov(3e7, 2000)})
    assert not misses(plant, max_events=3e6, rare="off")
    assert not misses(plant, max_events=3e7, rare="on")


def flooded():
    task = {"clean": {"after": {"law": "erlang", "stages": 2, "mean": 24}, "duration": {"mean": 1}}}
    motor = {"failure": {"mean": 1e7}, "repair": fixed(100), "count": 30, "needed": 30}
    units = {"filler": markov(2000, 1, maintenance=task), "motor": motor | {"crew": "fitter"}}
    flood = {"failure": {"mean": "200 years"}, "strikes": ["motor"]}
    return series(units, FITTER) | {"common_causes": {"flood": flood}}


@pytest.mark.parametrize("asked", [{"precision": 0.1}, {"max_events": 300_000}])
def test_a_shock_that_fills_a_queue_is_allowed_for(asked):
    exact = simrel.solve(plant := flooded(), only="long-run")
    keys = [("unavailability", "system"), ("job_rate", "motor.failure"), ("wait", "fitter")]
    runs = [simrel.simulate(plant, only="long-run", seed=seed, **asked) for seed in range(20)]
    for key in keys:
        held = sum(run[key].low is None or holds(run[key], exact[key].value) for run in runs)
        assert held >= stats.binom.ppf(1e-4, len(runs), 0.95), key


def belt(repair):
    task = {"first": 1450, "every": 168, "duration": 0}
    life = {"law": "weibull", "shape": 6, "scale": 1000}
    return single({"failure": life, "repair": repair, "maintenance": {"renew": task}})


@pytest.mark.parametrize("repair", [{"mean": 8}, "none"])
def test_the_few_that_live_to_see_a_late_task_are_allowed_for(repair):
    life = stats.weibull_min(6, scale=1000)
    later = integrate.quad(life.sf, 0, 168)[0] / life.cdf(168)
    right = integrate.quad(life.sf, 0, 1450)[0] + life.sf(1450) * later
    assert right == pytest.approx(1615, abs=1)
    result = simrel.simulate(belt(repair), only="mtsf", max_events=2e7, **SURE)
    assert holds(result["mtsf"], right)
    assert "survive the plant's early life" in result.warnings[0]


def test_survivors_that_no_pilot_run_outlasts_are_named():
    plant = belt({"mean": 8})
    plant["components"]["a"]["maintenance"]["renew"]["every"] = 10
    result = simrel.simulate(plant, only="mtsf", max_events=1e6, precision=0.5)
    assert "may lie above" in result["mtsf"].note
    assert "may lie above" in result.warnings[0]


def test_the_few_pairs_that_get_out_of_step_are_allowed_for():
    """Both wear out at once, but for 1 pair in 45,000, which may then last for long."""
    life, sd, repair, step = 1000, 0.5, 3, 0.05
    # The gap between the two failures walks at random, until it is within a repair time again.
    gaps, moves = np.arange(repair + step / 2, life, step), np.arange(-100, 101)
    move = stats.norm(0, sd * math.sqrt(2))
    walk = sparse.diags(step * move.pdf(step * moves), moves, (len(gaps),) * 2, format="csc")
    cycles = linalg.spsolve(sparse.identity(len(gaps), format="csc") - walk, np.ones(len(gaps)))
    right = life + (life + repair) * 2 * step * move.pdf(gaps) @ cycles
    assert right > 1020
    unit = {"failure": {"law": "normal", "mean": life, "sd": sd}, "repair": fixed(repair)}
    plant = single(unit | {"count": 2, "needed": 1})
    assert holds(simrel.simulate(plant, only="mtsf", **SURE)["mtsf"], right)


def test_the_few_whose_spare_starts_are_waited_for():
    units = {"a": markov(1000, None), "b": markov(1e8, None)}
    plant = parallel(units, standby="cold", switch={"success": 1e-5, "repair": "none"})
    result = simrel.simulate(plant, only="mtsf", precision=0.3, **SURE)
    assert holds(result["mtsf"], 1000 + 1e-5 * 1e8)


def test_a_spare_that_no_survivor_can_reach_costs_nothing():
    worn = {"failure": {"law": "weibull", "shape": 2, "mean": 1000}, "repair": fixed(1)}
    plant = parallel({"a": worn, "b": markov(1e12, 1)}, standby="cold", switch={"time": 0.1})
    result = simrel.simulate(plant, only="mtsf", **SURE)
    assert not result.warnings
    assert result.events < 100_000
    assert holds(result["mtsf"], 1000)


def test_tasks_on_a_grid_that_only_rare_failures_put_out_of_step_are_not_taken_as_settled():
    """Its stops hold all three units, so they move no phase. Tasks that tie overlap."""
    oil = {"after": {"law": "empirical", "values": [1, 12, 12, 24]}, "duration": {"mean": 2}}
    worn = {"failure": {"law": "weibull", "shape": 4, "mean": 400}, "repair": {"mean": 2}}
    keys = {"count": 3, "needed": 3, "stops_together": True, "maintenance": {"oil": oil}}
    plant = single(worn | keys)
    right = simrel.solve(plant, only="long-run")["unavailability"].value
    found = simrel.simulate(plant, only="long-run", max_events=1e6)["unavailability"]
    assert found.low < right < found.high or UNSETTLED in (found.note or "")
