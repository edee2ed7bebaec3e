"""`compare`, `sweep` and `rank` on plants that are run for their output."""

import pytest

import simrel
from tests.plants import clockwork, markov, series, single

FEW = {"replications": 4}


def words(result):
    return " ".join(result.text(all=True).split())


def tank(size=4, **buffer):
    """Each stop of 2 h in 10 asks 10 t of the tank. What it lacks is lost."""
    plant = single(clockwork(8, 2, capacity=10), demand=5, revenue_per_output=2)
    plant["system"]["series"].append("tank")
    return plant | {"buffers": {"tank": {"size": size, **buffer}}, "output_unit": "t"}


def test_the_npv_decides_a_sweep_where_there_is_capital():
    plant, sizes = tank(capital_cost_per_size=3), {"buffers.tank.size": [0, 5, 10, 20]}
    swept = simrel.sweep(plant, sizes, horizon=100, **FEW)
    assert [swept[each]["npv"].value for each in swept.variants] == pytest.approx(
        [800, 900 - 15, 1000 - 30, 1000 - 60]
    )
    assert (swept.best.estimate.measure, *swept.best.settings.values()) == ("npv", 10)


def test_a_comparison_shows_output_and_money_and_makes_up_no_horizon():
    plant = tank(capital_cost_per_size=3) | {
        "variants": {"big": {"buffers": {"tank": {"size": 10}}}}
    }
    text = words(simrel.compare(plant, horizon=100, **FEW))
    assert "Output in 100 h, t Value" in text
    assert "Net present value (NPV) in 100 h big: better, by 102." in text
    assert "Down time" not in text
    without = simrel.compare(plant, **FEW)
    assert without.horizon is None
    assert any("NPV is left out" in each for each in without.warnings)


def test_plants_of_unlike_hours_are_not_given_one_number_of_hours():
    variants = {"variants": {"days": {"system": {"hours": "Mon-Fri 8-16"}}}}
    text = words(simrel.compare(single(markov(9, 1)) | variants, only="long-run", precision=0.1))
    assert "Down time, % of the operating hours" in text
    assert "h per year" not in text


def test_other_repair_laws_leave_the_ramp_alone():
    """The ramp is fixed, so with fixed repairs 2 h and half of 4 h in 10 are lost."""
    pump = clockwork(8, 2, capacity=10) | {"repair": {"mean": 2}}
    plant = single(pump, ramp={"time": 4, "share": 0.5})
    compared = simrel.compare(plant, repair="fixed", horizon=110, only="mission", **FEW)
    assert compared["fixed"]["output"].value == pytest.approx(80 + 10 * 60)


@pytest.mark.parametrize(("size", "added"), [(4, 2), (0, 10)])
def test_rank_says_what_a_larger_buffer_buys(size, added):
    ranking = simrel.rank(tank(size), **FEW)
    gain = ranking.gain("tank", "larger_buffer", "production_availability")
    assert gain.value == pytest.approx(added / 50, rel=0.01)
    assert ranking.to_dict()["added_size"] == added
    assert f"Room for {added} t more in tank gains" in words(ranking)


def test_rank_finds_the_buffer_beside_the_machine_that_stops():
    plant = series({"a": markov(1e5, 1, capacity=12), "b": markov(1e5, 1, capacity=10)})
    plant["components"]["c"] = markov(10, 1, capacity=14)
    plant["system"]["series"] = ["a", "first", "b", "second", "c"]
    plant["buffers"] = {"first": {"size": 8}, "second": {"size": 8}}
    ranking = simrel.rank(plant, precision=0.05)
    assert "Room for 4 more in second gains" in words(ranking)
    assert "may be as large" not in words(ranking)


def test_rank_screens_by_lost_output_where_a_derating_loses_most():
    fouling = markov(10, 5, capacity=10, derates=0.5, online=True)
    plant = series({"trips": markov(100, 1), "fouls": fouling})
    ranking = simrel.rank(plant, top=1, precision=0.05)
    assert {each.estimate.of for each in ranking.gains} == {"fouls"}
    gain = ranking.gain("fouls", "never_failing", "production_availability")
    assert gain.value == pytest.approx(0.5 / 3, rel=0.1)


def test_a_sweep_of_a_line_shows_its_output_and_not_its_outages():
    sizes = {"buffers.*.size": [0, 1500]}
    text = str(simrel.sweep("bottling-line", sizes, replications=8))
    assert "Production availability, %" in text
    assert "MTSF" not in text
