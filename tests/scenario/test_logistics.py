"""Bad input, doubtful input and what-ifs, for spares, shifts, hidden failures and capacity."""

import pytest

import simrel
from simrel.scenario.values.hours import read_hours
from tests.plants import fixed, markov, series, single

WEIBULL = {"law": "weibull", "shape": 2, "mean": 90}
PLANT = {
    "system": {"series": ["pump", "valve"]},
    "crews": {"c": {"size": 1, "hours": "Mon-Fri 08:00-16:00"}},
    "spares": {"seals": {"stock": 1, "lead_time": 50}},
    "components": {
        "pump": markov(100, 2, count=2, needed=1, crew="c", spare="seals"),
        "valve": {"modes": {"leak": markov(90, 1), "jam": markov(80, 1)}},
    },
}
FAULTS = {
    "components.pump.spare=seal": ("pump.spare", "did you mean `seals`"),
    "spares.seals.stock=-1": ("seals.stock", "at least 0"),
    "spares.seals.stock=1e9": ("spares", "the limit is 10,000,000"),
    "spares.belts={stock=1,lead_time=2}": ("spares.belts", "has no job"),
    "spares.pump={stock=1}": ("spares.pump", "`lead_time` is missing"),
    "crews.c.hours=Mon-Fry 08:00-16:00": ("c.hours", "not a day"),
    "crews.c.hours=Mon 8": ("c.hours", '"Mon-Fri 08:00-16:00"'),
    "crews.c.hours=08:00-25:00": ("c.hours", "00:00 to 24:00"),
    "crews.c.hours=08:00-08:00": ("c.hours", "no length"),
    "crews.c.hours=[]": ("c.hours", "gives no hours"),
    "crews.c.callout=8": ("c.callout", "no work would ever begin"),
    "components.valve.modes.leak.beta=0.1": ("leak.beta", "on a single unit"),
    "components.pump={beta=0.1,failure={law='erlang',stages=2,mean=9}}": (
        "pump.beta",
        "exponential",
    ),
    "components.pump={restores=0,failure={law='fixed',value=9}}": ("pump.restores", "greatest age"),
    "components.pump={restores=0,failure={law='uniform',low=0,high=9},maintenance.t={after=10,"
    "duration=1}}": ("pump.restores", "before that age"),
    "components.pump={hidden=true,stops_together=true,maintenance.t={after=9,duration=1}}": (
        "components.pump",
        "add an inspection",
    ),
    "components.pump.restores=50": ("pump.restores", "for 50% write 0.5"),
    "components.pump.load_sharing=[1,0]": ("pump.load_sharing", "1 is the usual"),
    "system.load_sharing=[1,2]": ("system.load_sharing", "in a series block"),
    "components.pump.inspections.t={first=1}": ("inspections.t", "`every` is missing"),
    "components.valve.inspections.t={every=9,stagger=true}": ("t.stagger", "on a single unit"),
    "components.valve.inspections.jam={every=9}": ("inspections.jam", "rename it"),
    "common_causes.f={failure={mean=9},strikes=['valve']}": ("f.strikes", "`valve.leak` or"),
    "common_causes.f={failure={mean=9},strikes=['pumps']}": ("f.strikes", "did you mean `pump`"),
    "common_causes.f={failure={mean=9},strikes=['valve.x']}": ("f.strikes", "not a mode"),
    "common_causes.f={failure={mean=9},strikes=[]}": ("f.strikes", "is empty"),
    "system.demand=5": ("system.demand", "without capacities"),
    "components.pump.capacity=0": ("system", "as `pump` has a `capacity` of 0"),
}


@pytest.mark.parametrize("setting", FAULTS)
def test_a_fault_is_named_with_its_place_and_remedy(setting):
    place, remedy = FAULTS[setting]
    with pytest.raises(simrel.ScenarioError) as caught:
        simrel.load(PLANT, set=setting)
    assert any(f"{place}: " in line and remedy in line for line in str(caught.value).splitlines())


def test_a_capacity_that_two_parallel_paths_reach_is_refused_unless_they_take_turns():
    units = {name: markov(90, 1, capacity=5) for name in ("a", "b", "boiler")}
    blocks = {"x": {"series": ["a", "boiler"]}, "y": {"series": ["b", "boiler"]}}
    plant = {"system": {"parallel": ["x", "y"]}, "blocks": blocks, "components": units}
    with pytest.raises(simrel.ScenarioError, match="write `boiler` once, in series"):
        simrel.load(plant)
    assert "The demand is 5 per h." in simrel.check(
        plant | {"system": {"parallel": ["x", "y"], "standby": "cold"}}
    )


@pytest.mark.parametrize(
    ("hours", "shifts"),
    [
        ("mon - fri 8:00 to 12:00, 13:00\u201317:30", [4, 4.5] * 5),
        (["Friday-Monday", "Wed,Thu 22:00-06:00"], [8, 98]),
        ("Mon-Tue 08:00-16:00, Sat 08:00-12:00, Sun", [8, 8, 4, 24]),
        ("daily 06:00-24:00", [18] * 7),
    ],
)
def test_hours_as_people_write_them(hours, shifts):
    assert read_hours(hours, "h").shifts == shifts


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("components.pump.hidden=true", "they are never repaired"),
        ("components.pump.inspections.t.every=9", "nothing to find"),
        (
            "components.pump={hidden=true,inspections.t={every=9,duration=1}}",
            "2 units down together",
        ),
        ("components.pump.restores=0.5", "an exponential life does not wear"),
        (["components.pump.capacity=2", "system.demand=5"], "falls short even then"),
    ],
)
def test_doubtful_input_gets_a_warning(setting, words):
    [warning] = simrel.load(PLANT, set=setting).warnings
    assert words in warning


def test_minimal_repair_of_a_wearing_part_has_no_long_run_and_says_why():
    result = simrel.simulate(
        single({"failure": WEIBULL, "repair": fixed(1), "restores": 0}), precision=0.1
    )
    assert "availability" not in result
    assert "ages without end" in result.warnings[0]
    assert result["mtsf"].low < 90 < result["mtsf"].high


def test_what_is_not_markov_is_refused_by_its_key():
    with pytest.raises(simrel.ScenarioError, match=r"crews\.c\.hours: a calendar"):
        simrel.solve(PLANT)
    worn = markov(9, 1, restores=0.5) | {"failure": {"law": "erlang", "stages": 2, "mean": 9}}
    with pytest.raises(simrel.ScenarioError, match=r"a\.restores: imperfect repair"):
        simrel.solve(single(worn))


def test_one_more_spare_is_ranked_and_agrees_with_a_sweep():
    settings = ["crews.c.hours=Mon-Sun", "spares.seals.lead_time={law='exponential',mean=50}"]
    plant = simrel.load(PLANT, set=settings)
    swept = simrel.sweep(plant, {"spares.seals.stock": [1, 2]}, exact=True, only="long-run")
    gain = swept.difference(swept.variants[1], "availability").value
    ranked = simrel.rank(plant, exact=True)
    assert ranked.gain("seals", "one_more_spare").value == pytest.approx(gain)
    assert "One more spare in seals saves" in " ".join(ranked.text(all=True).split())


def test_plants_of_unlike_capacity_are_judged_by_their_throughput():
    plant = single(markov(100, 10, count=2, needed=1, capacity=5))
    plant["variants"] = {"small": {"components": {"a": {"capacity": 1, "repair": {"mean": 9}}}}}
    found = simrel.compare(plant, exact=True, only="long-run")
    words = {each.difference.measure: each.word for each in found.verdicts}
    assert words == {"availability": "better", "throughput": "worse"}
    assert "demands differ" in found.warnings[0]


def test_a_common_cause_is_ranked():
    plant = single(markov(1000, 10, count=2, needed=1))
    plant["common_causes"] = {"flood": {"failure": {"mean": 2000}, "strikes": ["a"]}}
    rarer = simrel.solve(plant, set="common_causes.flood.failure.rate=x0.9")["availability"].value
    ranking = simrel.rank(plant, exact=True)
    gain = rarer - ranking.base["availability"].value
    assert ranking.gain("flood", "lower_failure_rate").value == pytest.approx(gain)


def test_a_job_that_never_ends_is_named():
    round_ = {"t": {"every": 24, "crew": "c", "priority": 1}}
    unit = markov(50, 1, crew="c") | {"repair": fixed(30)}
    plant = series({"a": unit, "b": markov(1e12, 1, inspections=round_)})
    plant["crews"] = {"c": {"size": 1, "preempt": "restart"}}
    result = simrel.simulate(plant, only="long-run", max_events=100_000)
    assert any("Jobs of `a.failure` were open" in each for each in result.warnings)
