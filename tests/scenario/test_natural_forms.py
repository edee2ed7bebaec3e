"""Prices, sizes and tables as an engineer first writes them, and how `check` says them back."""

import pytest

import simrel
from simrel.model.building import build_plant
from simrel.report.text.scenario.description import describe
from simrel.studies.emphasis import is_an_investment
from tests.plants import markov, series, single


def described(plant):
    return "\n".join(map(str, describe(simrel.load(plant))))


def trains(**keys):
    return {
        "system": {"series": ["train", "b"]},
        "blocks": {"train": {"copies": 3} | keys},
        "components": {"a": markov(9, 1), "b": markov(9, 1)},
    }


def test_each_copy_of_a_block_adds_its_capital_cost():
    plant = trains(series=["a"], capital_cost=100)
    assert is_an_investment(simrel.load(plant))
    assert "Capital cost: 100 each" in described(plant)
    assert build_plant(simrel.load(plant, set=["system.discount_rate=0.1"])).capital == 300
    more = ["components.a.capital_cost=10", "blocks.train.copies=4"]
    assert build_plant(simrel.load(plant, set=more)).capital == 440


def test_a_block_without_members_is_one_error():
    with pytest.raises(simrel.ScenarioError, match="did you mean `series`") as caught:
        simrel.load(trains(members=["a"]))
    assert len(caught.value.problems) == 1


def line(size, output_unit="t"):
    plant = series({"a": markov(9, 1, capacity=2), "b": markov(9, 1, capacity=1)})
    plant["system"]["series"] = ["a", "tank", "b"]
    return plant | {"buffers": {"tank": {"size": size}}, "output_unit": output_unit}


def test_a_size_may_have_the_unit_of_output():
    for plant in (line("300 t"), line("300 tonnes"), line("300m3", "m3"), line("300 m", "m")):
        assert build_plant(simrel.load(plant)).buffers[0].size == 300
    doubled = simrel.load(line("300 t"), set=["buffers.tank.size=x2"])
    assert build_plant(doubled).buffers[0].size == 600
    for size, cause in [("3 kt", "not converted"), ("-3 t", "negative"), ("3 t/h", "bare number")]:
        with pytest.raises(simrel.ScenarioError, match=cause):
            simrel.load(line(size))


@pytest.mark.parametrize("labels", ["2028 Q1,2028 Q2", "Q1-28,Q2-28", "1Q28,2Q28", "Wk 1,Wk 2"])
def test_labels_of_periods_are_not_the_values_of_a_profile(tmp_path, labels):
    path = tmp_path / "demand.csv"
    path.write_text("When,Demand\n{},30\n{},10\n".format(*labels.split(",")))
    plant = single(markov(9, 1, capacity=40), demand={"from": str(path), "step": "3 months"})
    assert build_plant(simrel.load(plant)).demand == pytest.approx(20)


def test_outputs_are_said_per_the_period_in_which_they_were_written():
    speeds = {"a": "22000 bph", "b": "18000 per hour"}
    plant = series({name: markov(9, 1, capacity=each) for name, each in speeds.items()})
    text = described(plant | {"time_unit": "min", "output_unit": "bottles"})
    assert "The demand is 18,000 bottles per h" in text
    assert "per min" not in text
