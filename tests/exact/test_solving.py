"""The choice of method, the size of chains, and refusals."""

import itertools
import math

import pytest

import simrel
from simrel.exact.measures import chain_cache
from simrel.exact.numerics import transient
from simrel.exact.transitions import exploring
from tests.plants import fixed, markov, parallel, series, single
from validation.generated import (
    Deratings,
    MarkovAgesGenerator,
    MarkovDeratingsGenerator,
    MarkovGenerator,
    MarkovJointCrewsGenerator,
    MarkovLogisticsGenerator,
    MarkovNestedGenerator,
    solvable,
)

LOGNORMAL = {"law": "lognormal", "mean": 2, "cv": 1}
ONE = {"c": {"size": 1}}
PAIR = {"count": 2, "needed": 1}


def values(result):
    return {(row.measure, row.of, row.time): row.value for row in result}


def assert_same_where_both_give(first, second):
    ours, theirs = values(first), values(second)
    for key in ours.keys() & theirs.keys():
        right = None if theirs[key] is None else pytest.approx(theirs[key], rel=1e-8, abs=1e-11)
        assert ours[key] == right, key
    return len(ours.keys() & theirs.keys())


@pytest.mark.parametrize(
    ("name", "states"),
    [("butteroil", 12), ("three-unit-standby", 7), ("cable-plant", 7), ("cooking-oil", 32)],
)
def test_a_chain_has_the_papers_states_and_gives_the_rows_of_a_run(name, states):
    solved, simulated = simrel.solve(name), simrel.simulate(name, precision=0.3)
    assert (solved.method, solved.to_dict()["states"], solved.warnings) == ("markov", states, ())
    assert list(values(solved)) == [key for key in values(simulated) if "downtime_p" not in key[0]]
    assert all(row.low == row.value == row.high for row in solved)


class LikeUnitsInGroups(MarkovNestedGenerator):
    features, most_components, counts = ("load", "capacity"), 2, (1, 2, 3)

    def life(self):
        return {"mean": self.rng.choice([6, 12, 24])}


class LikeUnitsThatDerate(MarkovDeratingsGenerator):
    features, most_components, share_standby = ("beta", "load", "stress"), 1, 0.4
    counts, task_counts = (2, 2, 3), (0, 0, 0, 1)

    def staged(self, mean):
        return {"mean": mean * self.rng.choice([0.5, 1, 2])}


class LikeUnitsWithJointCrews(MarkovJointCrewsGenerator):
    features, most_components, counts = ("callouts",), 2, (2,)


class LikeUnitsWithAges(MarkovAgesGenerator):
    features, most_components, counts = ("load",), 1, (2, 3)


@pytest.mark.parametrize(
    ("generator", "count"),
    [
        (MarkovGenerator, 50),
        (MarkovLogisticsGenerator, 100),
        (LikeUnitsInGroups, 40),
        (LikeUnitsThatDerate, 30),
        (LikeUnitsWithJointCrews, 20),
        (LikeUnitsWithAges, 20),
    ],
)
def test_lumping_identical_units_changes_nothing(monkeypatch, generator, count):
    explore, fewer = exploring.explore, 0
    for _, scenario in itertools.islice(solvable(generator, 400, lump=False), count):
        lumped = simrel.solve(scenario)
        with monkeypatch.context() as patch:
            patch.setattr(exploring, "explore", lambda *a, **k: explore(*a, **k, lump=False))
            apart = simrel.solve(scenario)
        assert_same_where_both_give(lumped, apart)
        fewer += lumped.states < apart.states
    assert fewer >= 10


class Loose(MarkovLogisticsGenerator):
    features, most_components, counts = (), 4, (1, 1, 2)

    def grouping(self, members, parallel):
        if self.chance(0.2):
            return super().grouping(members, parallel)
        return {"needed": self.rng.randint(1, members)} if parallel else {}

    def job(self, modes=None):
        return super().job(modes) if self.chance(0.2) else {}


class LooseLogistics(Loose):
    features = ("spares", "callouts", "beta", "capacity")


class LooseDeratings(Deratings, Loose):
    features, most_components, task_counts = (*LooseLogistics.features, "stress"), 3, (0,)


@pytest.mark.parametrize(
    ("generator", "count"), [(Loose, 50), (LooseLogistics, 50), (LooseDeratings, 25)]
)
def test_solving_parts_apart_changes_nothing(monkeypatch, generator, count):
    split = 0
    for _, scenario in itertools.islice(solvable(generator, 400), count):
        whole = simrel.solve(scenario)
        with monkeypatch.context() as patch:
            patch.setattr(chain_cache, "FEW_STATES", 0)
            patch.setattr("simrel.exact.measures.first_failure.FEW_STATES", 0)
            apart = simrel.solve(scenario)
        assert assert_same_where_both_give(whole, apart) >= 6
        split += any("independent parts" in warning for warning in apart.warnings)
    assert split >= 10


def test_a_hundred_independent_machines():
    lives = {f"m{number}": 1000 + number for number in range(100)}
    result = simrel.solve(
        series({name: markov(life, 2) for name, life in lives.items()}), horizon=5
    )
    rate = sum(1 / life for life in lives.values())
    assert result.states == 200
    assert result["availability"].value == pytest.approx(
        math.prod(x / (x + 2) for x in lives.values())
    )
    assert result["mtsf"].value == pytest.approx(1 / rate, rel=1e-9)
    assert result["reliability"].value == pytest.approx(math.exp(-5 * rate), rel=1e-9)
    assert result["failure_share", "m0.failure"].value == pytest.approx(1e-3 / rate)
    assert "`downtime_share`" in result.warnings[0]


def test_parts_that_are_solved_apart_keep_the_digits_of_a_tiny_unavailability():
    plant = parallel({f"m{number}": markov(9, 1) for number in range(15)})
    result = simrel.solve(plant, only="long-run")
    assert result["unavailability"].value == pytest.approx(1e-15, rel=1e-12, abs=0)


@pytest.mark.parametrize("groups", [1, 12])
def test_a_tiny_unreliability_keeps_its_digits_and_is_shown(groups):
    triples = {f"m{number}": markov(1e5, None, count=3, needed=1) for number in range(groups)}
    result = simrel.solve(series(triples), horizon=10, only="mission")
    of_one = (-math.expm1(-1e-4)) ** 3
    assert result["unreliability", "m0"].value == pytest.approx(of_one, rel=1e-9, abs=0)
    assert result["unreliability"].value == pytest.approx(groups * of_one, rel=1e-9, abs=0)
    assert "Some failure by t" in result.text(all=True)
    assert "Some failure by t" not in simrel.solve(series(triples), horizon=1e5).text(all=True)


def test_a_large_stiff_chain_keeps_the_digits_of_a_tiny_mission(monkeypatch):
    repairs = [0.001, 1, 30, 5, 3000]
    units = {f"m{n}": markov(1e6 * (n + 1), each, crew="c") for n, each in enumerate(repairs)}

    def failures(most_squared):
        monkeypatch.setattr(transient, "_MOST_STATES_SQUARED", most_squared)
        return simrel.solve(parallel(units, ONE), horizon=8760, only="mission")["failures"].value

    assert failures(0) == pytest.approx(failures(400), rel=1e-8, abs=0)
    assert failures(400) < 1e-13


def test_a_stiff_mission():
    life, repair, horizon = 5 * 8760, 1 / 60, 20 * 8760
    result = simrel.solve(single(markov(life, repair)), horizon=horizon)
    speed = 1 / life + 1 / repair
    down = (horizon - 1 / speed) / life / speed
    assert horizon - result["uptime"].value == pytest.approx(down, rel=1e-8)
    assert result["downtime"].value == pytest.approx(down, rel=1e-10)
    assert result["failures"].value == pytest.approx((horizon - down) / life, rel=1e-12)
    assert result["reliability"].value == pytest.approx(math.exp(-4), rel=1e-12)


def test_a_nearly_erlang_law_gives_by_regeneration_what_stages_give():
    def solved(shape):
        law = {"law": "gamma", "shape": shape, "mean": 5}
        return simrel.solve("three-unit-standby", set={"components.*.repair": law})

    staged, general = solved(3), solved(3 + 1e-9)
    assert (staged.method, general.method) == ("markov", "regenerative")
    assert assert_same_where_both_give(staged, general) == len(staged.estimates)


@pytest.mark.parametrize(
    ("law", "no_failure"),
    [
        ({"law": "uniform", "low": 1, "high": 3}, (math.exp(-0.1) - math.exp(-0.3)) / 0.2),
        ({"law": "empirical", "values": [1, 3]}, (math.exp(-0.1) + math.exp(-0.3)) / 2),
        ({"mean": 1, "shift": 1}, math.exp(-0.1) / 1.1),
        ({"law": "scipy.gamma", "a": 0.5, "scale": 4}, 1.4**-0.5),
        (
            {"law": "triangular", "low": 0, "mode": 1, "high": 5},
            2 * (4 - 5 * math.exp(-0.1) + math.exp(-0.5)) / 20 / 0.01,
        ),
    ],
)
def test_any_law_of_repair(law, no_failure):
    pair = markov(10, 1, count=2, needed=1, standby="cold", crew="c") | {"repair": law}
    result = simrel.solve(single(pair, ONE))
    assert result["availability"].value == pytest.approx(1 / (no_failure + 0.2), rel=1e-9)
    assert result["mtsf"].value == pytest.approx(10 + 10 / (1 - no_failure), rel=1e-9)


def test_rows_that_regeneration_cannot_give_are_left_out_with_a_warning():
    plant = single({"failure": {"mean": 8}, "repair": fixed(2)})
    result = simrel.solve(plant, horizon=10)
    assert result["availability"].value == pytest.approx(0.8)
    assert "uptime" not in result
    assert "the mission's measures" in result.warnings[0]


def general(**keys):
    return {"failure": {"mean": 9}, "repair": LOGNORMAL, "crew": "c", **keys}


@pytest.mark.parametrize(
    ("plant", "obstacle"),
    [
        (single(general(failure=LOGNORMAL, **PAIR), ONE), "a.failure: a lognormal life"),
        (single(general(failure={"mean": 9, "shift": 1}, **PAIR), ONE), "shifted exponential life"),
        (
            single(general(maintenance={"x": {"after": 5, "duration": 1}}, **PAIR), ONE),
            "x.after: a fixed age",
        ),
        (single(markov(9, 1, maintenance={"x": {"every": 5, "duration": 1}})), "x.every"),
        (single(general(count=3, needed=1), {"c": {"size": 2}}), "a.repair: .* run together"),
        (
            parallel(
                {"a": general(priority=2), "b": general(priority=1)},
                {"c": {"size": 1, "preempt": "resume"}},
            ),
            'a.repair: `preempt = "resume"`',
        ),
        (
            series({"a": general(count=2, needed=1), "b": general()}, ONE, outage_first=True),
            "a.repair: `outage_first`",
        ),
        (series({f"m{n}": markov(9, 1, crew="c") for n in range(30)}, ONE), "100,000 states"),
    ],
)
def test_a_refusal_names_what_is_in_the_way_and_points_to_run(plant, obstacle):
    with pytest.raises(simrel.ScenarioError, match=f"{obstacle}.*`simrel run`"):
        simrel.solve(plant)


def test_the_mtsf_alone_needs_only_the_states_before_the_first_failure():
    plant = series({f"m{n}": markov(90, 1, crew="c") for n in range(30)}, ONE)
    result = simrel.solve(plant, only="mtsf")
    assert (result.states, result["mtsf"].value) == (1, pytest.approx(3))


@pytest.mark.parametrize(("count", "needed"), [(12, 11), (7, 7), (20, 8)])
def test_the_phases_of_a_group_that_needs_many_of_its_units(count, needed):
    fans = markov(90, 8, count=count, needed=needed)
    spare = markov(5000, 4, count=2, needed=1, standby="warm", dormancy=0.1, hidden=True)
    result = simrel.solve(series({"fan": fans, "pump": spare}))
    ways = (math.comb(count, up) * 90**up * 8 ** (count - up) for up in range(needed))
    assert result["in_work", "fan"].value == pytest.approx(sum(ways) / 98**count, rel=1e-10)


def test_many_like_units_that_share_a_store_and_a_repairer():
    """With no stock they go round three stations, whose chances have a product form."""
    count, life, lead_time, repair = 20, 200, 30, 5
    units = markov(life, repair, count=count, needed=count - 2, crew="c", spare="parts")
    plant = single(units, {"c": {"size": 1}})
    plant["spares"] = {"parts": {"stock": 0, "lead_time": {"mean": lead_time}}}
    weights = {
        (short, queued): math.perm(count, short + queued)
        * (lead_time / life) ** short
        / math.factorial(short)
        * (repair / life) ** queued
        for short in range(count + 1)
        for queued in range(count + 1 - short)
    }
    up = sum(weight for down, weight in weights.items() if sum(down) <= 2) / sum(weights.values())
    result = simrel.solve(plant, only="long-run")
    assert result.states == len(weights)
    assert result["availability"].value == pytest.approx(up, rel=1e-9)


@pytest.mark.parametrize("needed", [2, 5, 7])
def test_lumped_units_of_which_many_are_needed_beside_a_group(needed):
    """The crew joins the two parts in one chain. It is never short, so they are independent."""
    cold = {"standby": "cold", "crew": "c"}
    pumps = {"pumps": markov(300, 9, count=8, needed=needed, **cold)}
    power = {"grid": markov(50, 5, crew="c"), "diesels": markov(20, 4, count=2, needed=1, **cold)}
    blocks = {"blocks": {"power": {"parallel": list(power), "needed": 1, "standby": "cold"}}}

    def availability(components, members):
        plant = series(components, {"c": {"size": 11}}) | {"system": {"series": members}}
        result = simrel.solve(plant | (blocks if "power" in members else {}), only="long-run")
        return result["availability"].value

    apart = availability(pumps, ["pumps"]) * availability(power, ["power"])
    assert availability(pumps | power, ["pumps", "power"]) == pytest.approx(apart, rel=1e-10)
