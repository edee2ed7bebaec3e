"""The long run of units that cannot affect each other, under any laws."""

import math

import pytest
from scipy import integrate, stats

import simrel
from tests.plants import clockwork, fixed, markov, parallel, series, single

ONE = {"c": {"size": 1}}
PAIR = {"count": 2, "needed": 1}


def weibull(mean, shape=2):
    return {"law": "weibull", "mean": mean, "shape": shape}


def worn(life, repair, **keys):
    return {
        "failure": weibull(life),
        "repair": {"law": "lognormal", "mean": repair, "cv": 2},
    } | keys


def exactly(value):
    return pytest.approx(value, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("size", "published"), [(2, 6.854845e-3), (3, 4.740758e-5), (4, 2.454932e-7), (5, 1.063335e-9)]
)
def test_the_database(size, published):
    disks = {f"disks{n}": worn(75 * size, 1.5, count=size + 2, needed=3) for n in range(6)}
    others = {f"others{n}": worn(25 * size, 1.5, count=size, needed=1) for n in range(4)}
    found = simrel.solve(series(disks | others))["unavailability"].value
    assert float(f"{found:.6e}") == published


@pytest.mark.parametrize(
    "life",
    [
        weibull(999, 0.6),
        fixed(999),
        {"law": "empirical", "values": [99, 1899]},
        {"law": "scipy.lomax", "c": 1.5, "scale": 499.5},
    ],
)
@pytest.mark.parametrize("keys", [{}, {"standby": "hot"}])
def test_five_in_parallel_keep_the_digits_of_fifteen_nines(life, keys):
    units = worn(1, 1, failure=life, count=5, needed=1, crew="c", cost=3, capacity=2, **keys)
    result = simrel.solve(single(units, {"c": {"size": 5, "cost_per_visit": 4}}, demand=2))
    assert result.method == "renewal"
    assert result["unavailability"].value == exactly(1e-15)
    assert result["failure_frequency"].value == exactly(5e-15)
    assert result["mdt"].value == exactly(0.2)
    assert result["lost_output"].value == exactly(2e-15)
    assert result["busy", "c"].value == exactly(1e-3)
    assert result["cost"].value == exactly(5 * 7 / 1000)


def test_the_rows_that_hang_on_the_whole_laws_are_left_out_with_one_warning():
    plant = parallel({"a": worn(9, 1), "b": worn(16, 4)})
    result = simrel.solve(plant, horizon=10, times=[5])
    assert result["failure_share", "a.failure"].value == exactly(0.8)
    assert not {"downtime_share", "mtsf", "maintainability", "uptime"} & {e.measure for e in result}
    [warning] = result.warnings
    assert "`downtime_share`, `mtsf`, `maintainability` and the mission's measures" in warning
    assert "`simrel run`" in warning
    with pytest.raises(simrel.ScenarioError, match=r"only for the long run; `simrel run`"):
        simrel.solve(plant, only="mtsf")


def test_exponential_lives_keep_their_mtsf():
    units = markov(90, 1, count=3, needed=3) | {"repair": fixed(10)}
    result = simrel.solve(single(units))
    assert (result.method, result["mtsf"].value) == ("renewal", exactly(30))
    assert result["availability"].value == exactly(0.9**3)


def test_a_series_that_stops_together_needs_one_repairer_and_has_every_cause():
    modes = {"wear": worn(50, 4), "jam": clockwork(20, 1)}
    units = {"a": {"modes": modes}, "b": worn(100, 2, count=3, needed=3, stress=2)}
    plant = series({n: each | {"crew": "c"} for n, each in units.items()}, ONE, stops_together=True)
    result = simrel.solve(plant, only="long-run")
    assert result.warnings == ()
    assert result["availability"].value == exactly(1 / (1 + 0.08 + 0.05 + 0.12))
    assert result["mut"].value == exactly(1 / (0.02 + 0.05 + 0.06))
    assert result["downtime_share", "a.jam"].value == exactly(0.05 / 0.25)


def test_a_bridge_in_series_with_a_markov_part():
    units = {name: worn(9, 1) for name in "vwxyz"}
    units["pumps"] = markov(10, 1, standby="cold", crew="c", **PAIR)
    blocks = {f"by_{path}": {"series": list(path)} for path in ["vw", "xy", "vzy", "xzw"]}
    blocks["bridge"] = {"parallel": list(blocks), "needed": 1}
    plant = series(units, ONE) | {"system": {"series": ["bridge", "pumps"]}, "blocks": blocks}
    bridge = 2 * 0.9**2 + 2 * 0.9**3 - 5 * 0.9**4 + 2 * 0.9**5
    assert simrel.solve(plant)["availability"].value == exactly(bridge * 1.1 / 1.11)


@pytest.mark.parametrize("age", [0.01, 60, 400])
def test_age_replacement(age):
    task = {"swap": {"after": age, "duration": weibull(2)}}
    life = {"law": "weibull", "shape": 3, "scale": 100}
    result = simrel.solve(single(worn(1, 10, failure=life, maintenance=task)))
    law = stats.weibull_min(3, scale=100)
    up = integrate.quad(law.sf, 0, age, epsrel=1e-12, epsabs=0)[0]
    cycle = up + 10 * law.cdf(age) + 2 * law.sf(age)
    assert result["availability"].value == exactly(up / cycle)
    assert result["failure_frequency"].value == exactly(law.cdf(age) / cycle)
    assert result["job_rate", "a.swap"].value == exactly(law.sf(age) / cycle)


def test_a_failure_that_replacement_always_prevents_never_happens():
    life, task = {"law": "uniform", "low": 10, "high": 20}, {"after": 9, "duration": 1}
    result = simrel.solve(single(worn(1, 5, failure=life, maintenance={"swap": task})))
    assert result["availability"].value == exactly(0.9)
    assert (result["failure_frequency"].value, result["mtbf"].value) == (0, None)


def test_a_failure_wins_a_tie_with_replacement():
    life, task = {"law": "empirical", "values": [2, 6, 9, 9]}, {"after": 6, "duration": 1}
    result = simrel.solve(single(worn(1, 5, failure=life, maintenance={"swap": task})))
    assert result["failure_frequency"].value == exactly(0.5 / (5 + 2.5 + 0.5))


@pytest.mark.parametrize(
    ("life", "theirs"),
    [
        ({"mean": 9, "shift": 2}, stats.expon(2, 9)),
        ({"law": "lognormal", "mu": 2, "sigma": 1.5}, stats.lognorm(1.5, scale=math.exp(2))),
        ({"law": "gamma", "shape": 0.6, "scale": 20}, stats.gamma(0.6, scale=20)),
        ({"law": "normal", "mean": 9, "sd": 6}, stats.truncnorm(-1.5, math.inf, 9, 6)),
        ({"law": "uniform", "low": 2, "high": 30}, stats.uniform(2, 28)),
        ({"law": "triangular", "low": 2, "mode": 9, "high": 30}, stats.triang(0.25, 2, 28)),
        ({"law": "scipy.fisk", "c": 3, "scale": 9}, stats.fisk(3, scale=9)),
    ],
)
def test_modes_whose_repairs_renew_all_compete(life, theirs):
    wear = {"law": "weibull", "shape": 2, "scale": 12}
    modes = {"wear": worn(1, 3, failure=wear), "jam": worn(1, 1, failure=life)}
    result = simrel.solve(single({"modes": modes, "renews": "all"}))
    ours = stats.weibull_min(2, scale=12)

    def area(curve):
        return integrate.quad(lambda t: curve(t) * theirs.sf(t), 0, 99, points=[2, 9, 30])[0]

    assert result["mut"].value == pytest.approx(area(ours.sf), rel=1e-8)
    assert result["failure_share", "a.wear"].value == pytest.approx(area(ours.pdf), rel=1e-8)


def test_one_unit_of_fixed_times_is_independent_of_the_others():
    result = simrel.solve(parallel({"a": clockwork(9, 1), "b": worn(4, 1)}))
    assert result["unavailability"].value == exactly(0.02)


def test_units_that_drift_apart_slowly_get_a_warning():
    def warnings(after):
        task = {"swap": {"after": after, "duration": 2}}
        return simrel.solve(single(worn(1000, 2, maintenance=task, **PAIR))).warnings

    assert "`a#1` and `a#2` have such regular times" in warnings(20)[0]
    assert len(warnings(500)) == 1


def _pair(**keys):
    return single(worn(9, 1, **PAIR) | keys)


_TASK = {"after": 5, "duration": 1}
_JAM = {"failure": {"mean": 9}, "repair": fixed(1)}
_LISTED = {"law": "empirical", "values": [3, 5]}


@pytest.mark.parametrize(
    ("plant", "obstacle"),
    [
        (_pair(standby="cold"), "`a` has `standby`"),
        (_pair(standby="hot", switch={"time": 1}), "`a` has `standby`"),
        (_pair(load_sharing=[1, 2]), "`a` has `load_sharing`"),
        (_pair(stops_together=True), "`a` has `stops_together`"),
        (_pair(crew="c") | {"crews": ONE}, "the crew `c` can make a job wait"),
        (_pair(crew="c") | {"crews": {"c": {"size": 2, "callout": 1}}}, "has a `callout`"),
        (_pair(spare="s") | {"spares": {"s": {"stock": 1, "lead_time": 2}}}, "needs a `spare`"),
        (
            _pair() | {"common_causes": {"flood": {"failure": {"mean": 9}, "strikes": ["a"]}}},
            "the common cause `flood`",
        ),
        (_pair(maintenance={"x": _TASK | {"wait_for_cover": True}}), "`a.x` has `wait_for_cover`"),
        (
            parallel({"a": worn(9, 1, capacity=1), "b": worn(9, 1, capacity=2)}, standby="hot"),
            "`system` has `standby`",
        ),
        (
            single({"modes": {"wear": worn(9, 1), "jam": worn(9, 1)}, "maintenance": {"x": _TASK}}),
            "renew different sets",
        ),
        (single(clockwork(9, 1, **PAIR)), "in step with `a#.` for ever"),
        (_pair(failure=_LISTED, repair=_LISTED), "in step"),
        (single({"modes": {"wear": clockwork(9, 1), "jam": _JAM}, **PAIR}), "in step"),
        (single(clockwork(5, 2, crew="c", maintenance={"x": _TASK}), ONE), "due at once"),
        (single(clockwork(5, 2, crew="c", count=2, needed=2, stops_together=True), ONE), "at once"),
    ],
)
def test_a_refusal_says_why_the_means_are_not_enough(plant, obstacle):
    with pytest.raises(simrel.ScenarioError, match=f"independent unit, and .*{obstacle}.*run`"):
        simrel.solve(plant)


def test_verify_compares_the_rows_that_were_solved():
    task = {"swap": {"after": 8, "duration": 1}}
    plant = parallel({"a": worn(9, 1, maintenance=task), "b": worn(16, 4, cost=2)})
    verification = simrel.verify(plant, horizon=10, times=[5], precision=0.03)
    assert verification.agrees
    assert len(verification.checks) == len(verification.solution.estimates)
