"""Swing spares, joint crews and ages in exact solutions, and the keys that are refused."""

import math

import numpy as np
import pytest
from scipy import integrate, linalg, stats

import simrel
from simrel.exact.measures import chain_cache, first_failure
from tests.plants import fixed, markov, parallel, series, single
from validation.maintenance import two_positions

UNIT = markov(9, 1)
STOP = {"turnaround": {"every": 50, "duration": 2}}
DEFECT = {"warning": 2, "duration": 1}
SERVICE = {"after": {"mean": 30}, "duration": {"mean": 1}}
CHANCE = {"service": SERVICE | {"opportunity": {"after": 3, "during": "system"}}}
WEARING = {"law": "erlang", "stages": 3, "mean": 30}


def with_block(**keys):
    return single(UNIT, series=["b"]) | {"blocks": {"b": {"series": ["a"], **keys}}}


@pytest.mark.parametrize(
    ("plant", "path"),
    [
        (single(UNIT, ride_through=2, recharge=5), "system.ride_through"),
        (with_block(ride_through=2, copies=2), "blocks.b.ride_through"),
        (single(UNIT, maintenance=STOP), "system.maintenance.turnaround"),
        (with_block(maintenance=STOP, copies=2), "blocks.b.maintenance.turnaround"),
        (single(UNIT | {"defect": DEFECT}), "components.a.defect"),
        (single({"modes": {"wear": UNIT | {"defect": DEFECT}}}), "components.a.modes.wear.defect"),
        (single(UNIT | {"maintenance": CHANCE}), "components.a.maintenance.service.opportunity"),
    ],
)
def test_what_is_no_markov_chain_is_refused_by_its_key(plant, path):
    with pytest.raises(simrel.ScenarioError, match=f"{path}.*: .*`simrel run`") as refusal:
        simrel.solve(plant)
    assert len(refusal.value.problems) == 1


def shares(rates):
    """The long run of a chain that is written out by hand, as rates by source and target."""
    states = sorted({source for source, _ in rates})
    matrix = np.array([[rates.get((a, b), 0.0) for b in states] for a in states])
    [vector] = linalg.null_space((matrix - np.diag(matrix.sum(axis=1))).T).T
    return dict(zip(states, vector / vector.sum(), strict=True))


def test_a_freed_swing_spare_goes_to_the_place_that_has_been_open_longest():
    """So the unit that failed first has it, and none of three like blocks is favoured."""
    plant = two_positions(markov(4, 1), switch={"back": True})
    plant["components"] |= {"c": markov(4, 1), "swing": markov(1e15, 1, exclusive=True)}
    plant["blocks"]["of_c"] = plant["blocks"]["of_a"] | {"parallel": ["c", "swing"]}
    plant["system"]["series"].append("of_c")
    result = simrel.solve(plant, only="long-run")
    uncovered = 3 * 0.2 - (1 - 0.8**3)
    for block in plant["blocks"]:
        assert result["unavailability", block].value == pytest.approx(uncovered / 3, rel=1e-9)


def test_a_block_whose_swing_spare_is_away_gives_nothing():
    plant = two_positions(markov(4, 1, capacity=10), switch={"back": True})
    plant["components"]["swing"] = markov(1e15, 1, exclusive=True, capacity=6)
    plant["system"] = {"parallel": list(plant["blocks"]), "needed": 1, "demand": 20}
    result = simrel.solve(plant, only="long-run")
    assert result["throughput"].value == pytest.approx(2 * 0.8 * 10 + (1 - 0.8**2) * 6)


def test_a_job_that_waits_for_two_crews_holds_neither_and_is_overtaken():
    """A state has the jobs in work, and after the bar those that wait, in their order."""
    units = {"a": markov(5, 1, crew="x"), "b": markov(5, 1, crew="y")}
    units["c"] = markov(5, 1, crew=["x", "y"])
    failures = {
        *(("", "a"), ("", "b"), ("", "c"), ("a", "ab"), ("b", "ab"), ("a", "a|c"), ("b", "b|c")),
        *(("ab", "ab|c"), ("a|c", "ab|c"), ("b|c", "ab|c")),
        *(("c", "c|a"), ("c", "c|b"), ("c|a", "c|ab"), ("c|b", "c|ab")),
    }
    repairs = {
        *(("a", ""), ("b", ""), ("c", ""), ("ab", "a"), ("ab", "b"), ("a|c", "c"), ("b|c", "c")),
        *(("ab|c", "a|c"), ("ab|c", "b|c"), ("c|a", "a"), ("c|b", "b"), ("c|ab", "ab")),
    }
    right = shares(dict.fromkeys(failures, 0.2) | dict.fromkeys(repairs, 1.0))
    result = simrel.solve(parallel(units, {"x": {"size": 1}, "y": {"size": 1}}), only="long-run")
    for name in units:
        down = sum(share for state, share in right.items() if name in state)
        assert result["unavailability", name].value == pytest.approx(down, rel=1e-10)


def test_a_job_that_may_displace_in_all_its_crews_never_waits():
    units = {name: markov(5, 1, crew=name * 2, priority=2) for name in "ab"}
    units["c"] = markov(5, 1, crew=["aa", "bb"], priority=1)
    crews = {name * 2: {"size": 1, "preempt": "resume"} for name in "ab"}
    assert simrel.solve(parallel(units, crews))["unavailability", "c"].value == pytest.approx(1 / 6)


def test_a_bay_is_not_held_during_a_callout():
    crews = {"fitter": {"size": 1, "callout": {"mean": 2}}, "bay": {"size": 1}}
    result = simrel.solve(single(markov(7, 1, crew=list(crews)), crews))
    assert [result["busy", crew].value for crew in crews] == pytest.approx([0.3, 0.1])
    assert [result["visits", crew].value for crew in crews] == pytest.approx([0.1, 0.1])


def test_any_shared_crew_joins_two_parts(monkeypatch):
    monkeypatch.setattr(chain_cache, "FEW_STATES", 0)
    units = {name: markov(4, 1, crew=[name * 2, "crane"]) for name in "ab"}
    crews = {name: {"size": 1} for name in ("aa", "bb", "crane")}
    result = simrel.solve(parallel(units, crews), only="long-run")
    assert result["unavailability"].value == pytest.approx(1 / 13)


def test_a_general_job_gives_what_its_erlang_neighbour_does():
    """With a swing spare, joint crews and ages, by the two methods."""

    def solved(shape):
        repair = {"law": "gamma", "shape": shape, "mean": 4}
        unit = {"failure": WEARING | {"stages": 2}, "repair": repair, "crew": ["c", "bay"]}
        crews = {"c": {"size": 2}, "bay": {"size": 1}}
        return simrel.solve(two_positions(unit | {"age": 25}, crews))

    general, staged = solved(2 + 1e-9), solved(2)
    assert (general.method, staged.method) == ("regenerative", "markov")
    for row in staged:
        right = None if row.value is None else pytest.approx(row.value, rel=1e-7, abs=1e-12)
        assert general[row.measure, row.of].value == right, row


def test_ages_change_neither_the_long_run_nor_exponential_lives():
    def rows(life, age, **asked):
        unit = {"failure": life, "repair": {"mean": 2}, "count": 2, "needed": 1, "standby": "cold"}
        return [row.value for row in simrel.solve(single(unit | {"age": age}), **asked)]

    assert rows({"mean": 9}, 50, horizon=5) == rows({"mean": 9}, 0, horizon=5)
    new = rows(WEARING, 0, only="long-run")
    assert rows(WEARING, [10, 70], only="long-run") == pytest.approx(new, rel=1e-10)


def left_after(age):
    law = stats.gamma(3, scale=10)
    return lambda time: math.exp(law.logsf(age + time) - law.logsf(age))


@pytest.mark.parametrize("ages", [[0, 45], [45, 0], [1e-9, 3000]])
def test_an_aged_cold_spare_adds_what_is_left_of_its_life(ages):
    pair = {"failure": WEARING, "repair": "none", "count": 2, "needed": 1, "standby": "cold"}
    right = sum(integrate.quad(left_after(age), 0, 600)[0] for age in ages)
    assert simrel.solve(single(pair | {"age": ages}))["mtsf"].value == pytest.approx(right)


def test_aged_parts_that_are_solved_apart(monkeypatch):
    monkeypatch.setattr(chain_cache, "FEW_STATES", 0)
    monkeypatch.setattr(first_failure, "FEW_STATES", 0)
    ages = {"a": 0, "b": 15, "c": 60}
    units = {name: {"failure": WEARING, "repair": "none", "age": age} for name, age in ages.items()}

    def surviving(time):
        return math.prod(left_after(age)(time) for age in ages.values())

    result = simrel.solve(series(units), horizon=8)
    assert result.states == 3 * 4
    assert result["mtsf"].value == pytest.approx(integrate.quad(surviving, 0, 600)[0])
    assert result["uptime"].value == pytest.approx(integrate.quad(surviving, 0, 8)[0])
    assert result["reliability", "system", 8].value == pytest.approx(surviving(8))


def test_ages_that_give_too_many_first_states_are_refused():
    life = {"law": "erlang", "stages": 40, "mean": 30}
    units = {f"m{n}": {"failure": life, "repair": fixed(0), "age": 20} for n in range(4)}
    with pytest.raises(simrel.ScenarioError, match="more than 100,000 states"):
        simrel.solve(parallel(units), only="mtsf")
