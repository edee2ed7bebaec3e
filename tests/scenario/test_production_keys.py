"""Deratings, ramps, wear, operating hours and discounting, and the words people try for them."""

import pytest

import simrel
from simrel.scenario.checks import limits, profiles
from simrel.scenario.loading import document_of
from tests.plants import fixed, markov, parallel, series, single
from tests.scenario.test_bad_input import complaint
from tests.scenario.test_json_schema import VALIDATOR

RAMP = {"time": 4, "share": 0.5}
NIGHTS = {"values": [1, 0], "step": "12 h"}


def pump(**keys):
    return markov(100, 2, capacity=10) | keys


def with_modes(seal, shaft=None, **keys):
    modes = {"seal": markov(100, 2) | seal, "shaft": markov(100, 2) | (shaft or {})}
    return single({"capacity": 10, "modes": modes} | keys)


def worn(**keys):
    """Minimal repair in no time, of a life that ends at the age of 10 at the latest."""
    life = {"law": "uniform", "low": 0, "high": 10}
    task = {"every": 8, "duration": 1}
    return pump(failure=life, repair=fixed(0), restores=0, maintenance={"renew": task}) | keys


FAULTS = {
    "derates nothing": (single(pump(derates=0)), "a.derates: is the share of the capacity"),
    "derates in percent": (single(pump(derates=30)), "for 30% write 0.3"),
    "derates as a flag": (single(pump(derates=True, online=True)), "such as 0.3"),
    "derates without capacity": (
        with_modes({}, derates=0.5, capacity=None),
        "components.a.derates: is a share of the unit's own capacity",
    ),
    "hidden derating": (single(pump(derates=0.5, hidden=True)), "remove one of the two"),
    "inherits hidden": (
        with_modes({"derates": 0.5}, hidden=True),
        "seal.derates: a derating cannot be `hidden`, as lost capacity is seen; write `hidden = f",
    ),
    "inherits derates": (
        with_modes({"hidden": True}, derates=0.5),
        "write `derates = 1` on the mode `seal`",
    ),
    "online failure": (with_modes({"online": True, "derates": 1}), "seal.online: has no effect"),
    "online for no mode": (
        with_modes({"derates": 0.5, "online": False}, online=True),
        "a.online: has no effect without `derates` below 1",
    ),
    "online without repair": (
        single(pump(derates=0.5, online=True, repair="none")),
        'a.online: has no effect where `repair = "none"`',
    ),
    "online renews": (
        with_modes({"derates": 0.5, "renews": "all"}, online=True),
        "seal.renews: an `online` repair renews no other mode",
    ),
    "derate": (with_modes({"derate": 0.5, "online": True}), "did you mean `derates`?"),
    "trapped by a derating": (
        single(worn(derates=0.5, online=True, maintenance=None)),
        "has a greatest age",
    ),
    "trapped by stress": (single(worn(stress=1.1), stress=NIGHTS | {"scale": 1.2}), "greatest age"),
    "ramp to full": (single(pump(), ramp=RAMP | {"share": 1}), "ramp.share: must be below 1"),
    "ramp as a time": (single(pump(), ramp="4 h"), "system.ramp: must be a table such as"),
    "ramp without time": (single(pump(), ramp={"share": 0}), "system.ramp: `time` is missing"),
    "ramp without share": (single(pump(), ramp={"time": 1}), "system.ramp: `share` is missing"),
    "ramp duration": (single(pump(), ramp={"duration": 1, "share": 0}), "did you mean `time`?"),
    "ramp law": (
        single(pump(), ramp=RAMP | {"time": {"law": "weibull", "shape": 0.01, "mean": 1}}),
        "system.ramp.time",
    ),
    "ramp without capacities": (single(markov(9, 1), ramp=RAMP), "ramp: gives a share"),
    "ramp without limit": (
        parallel({"a": pump(), "b": markov(9, 1)}, ramp=RAMP, demand=5),
        "system.ramp: gives a share of the block's capacity, and that has no limit",
    ),
    "ramp on a component": (single(pump(ramp=RAMP)), "write a block that holds just that"),
    "wear": (single(pump(), wear="use"), "use `time` or `output`"),
    "wear stops the finder": (
        single(pump(hidden=True, maintenance={"m": {"after": 9, "duration": 1}}), wear="output"),
        'under `wear = "output"`, and with it the `after` tasks',
    ),
    "surplus": (single(pump(derates=0.5), demand=1e-6), "leave out the `capacity` of what has no"),
    "no demand in the hours": (
        single(pump(), demand=NIGHTS, hours="Mon-Fri 12:00-20:00") | {"time_unit": "year"},
        "system.demand: is 0 throughout the system's `hours`",
    ),
    "no stress in the hours": (single(pump(stress=NIGHTS), hours="13-20"), "a.stress: is 0 thr"),
    "rate of 8": (single(pump(cost=1), discount_rate=8), "write 0.08"),
    "rate of 1": (single(pump(cost=1), discount_rate=1), "write 0.01"),
    "rate as text": (single(pump(cost=1), discount_rate="8%"), "write 0.08"),
    "rate without prices": (single(pump(), discount_rate=0.1), "has no effect without prices"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_named_with_its_place_and_remedy(fault):
    plant, message = FAULTS[fault]
    [told] = complaint(plant).splitlines()
    assert message in told


@pytest.mark.parametrize(
    "plant",
    [
        single(markov(9, 1, derates=1, hidden=False)),
        with_modes({"derates": 0.3, "renews": ["seal"]}, online=True, renews="all"),
        with_modes({"derates": 0.3, "repair": "none"}, {"renews": "all"}),
        single(worn(stress=1.2)),
        single(pump(), ramp={"time": {"mean": "2 h"}, "share": 0}, wear="Output"),
        single(pump(), demand=1e-6),
        single(pump(), demand={"values": [5, 50], "step": 12}, hours="Mon-Fri 04:00-12:00"),
        single(pump(capacity=NIGHTS | {"scale": None}, stress=NIGHTS)),
        single(pump(capital_cost=5), discount_rate=0.08) | {"run": {"period": "1 year"}},
        single(pump(crew="c"), {"c": {"size": 1, "salary": 1}}, discount_rate=0),
        series({"a": pump(), "b": pump()})
        | {"system": {"series": ["a", "t", "b"], "discount_rate": 0.1}}
        | {"buffers": {"t": {"size": "1 h", "start": 0, "capital_cost_per_size": 2}}},
    ],
)
def test_an_ordinary_plant_has_no_warning_and_obeys_the_json_schema(plant):
    assert simrel.load(plant).warnings == ()
    VALIDATOR.validate(plant)


@pytest.mark.parametrize(
    "plant",
    [
        single(pump(derates=0)),
        single(pump(stress=0)),
        single(pump(), ramp=RAMP | {"share": 1}),
        single(pump(), demand={"values": [1, 2]}),
        single(pump(), demand={"step": 1}),
        single(pump(), demand=NIGHTS | {"values": []}),
        single(pump(), demand=NIGHTS | {"colum": "a"}),
    ],
)
def test_the_json_schema_refuses_a_bad_value(plant):
    assert not VALIDATOR.is_valid(plant)


@pytest.mark.parametrize(
    ("plant", "remedy"),
    [
        (single(pump()) | {"tanks": {}}, "write a `[buffers.NAME]` table"),
        (single(pump(storage=5)), "write a `[buffers.NAME]` table"),
        (single(pump(), Silo=5), "write a `[buffers.NAME]` table"),
        (single(pump(capex=5)), "did you mean `capital_cost`?"),
        (single(pump(), capex=5), "write `capital_cost`, which belongs in a `[components.NAME]`"),
        (single(pump(), shifts=2), "did you mean `hours`?"),
        (single(pump(hours="8-16")), "belongs in `[system]` for the plant's hours"),
        (single(pump(), interest=0.1), "did you mean `discount_rate`?"),
        (single(pump()) | {"run": {"interest": 0.1}}, "`discount_rate`, which belongs in `[sys"),
        (single(pump(), load=5), "did you mean `demand`?"),
        (single(pump(), derates=0.5), "belongs in a failure mode"),
        (with_modes({"stress": 2}), "belongs in a `[components.NAME]` or `[blocks.NAME]` table"),
        (single(pump(), period=5), "it belongs in `[run]`"),
        (single(pump(maintenance={"m": {"period": 9, "duration": 1}})), "did you mean `every`?"),
    ],
)
def test_a_word_that_people_try_leads_to_ours(plant, remedy):
    [told] = complaint(plant).splitlines()
    assert remedy in told


def test_the_plants_hours_get_the_warnings_of_a_crews():
    [told] = simrel.load(single(pump(), hours="9:00-5:00")).warnings
    [of_crew] = simrel.load(
        single(pump(crew="c"), {"c": {"size": 1, "hours": "9:00-5:00"}})
    ).warnings
    assert told == of_crew.replace("crews.c", "system")


def test_a_ramps_law_is_checked_like_any_other(monkeypatch):
    wide = RAMP | {"time": {"law": "normal", "mean": 1, "sd": 1}}
    assert "system.ramp.time: the normal law" in simrel.load(single(pump(), ramp=wide)).warnings[0]
    monkeypatch.setattr(limits, "MOST_TABULATED_LAWS", 0)
    gamma = RAMP | {"time": {"law": "gamma", "shape": 2, "mean": 1}}
    assert "1 different gamma shapes" in complaint(single(pump(), ramp=gamma))


def test_all_profiles_together_have_a_limit_in_which_like_ones_count_once(monkeypatch):
    monkeypatch.setattr(profiles, "MOST_PROFILE_STEPS", 3)
    simrel.load(single(pump(stress=NIGHTS), stress=NIGHTS))
    other = NIGHTS | {"scale": 2}
    assert "have 4 steps in all" in complaint(single(pump(stress=NIGHTS), stress=other))


def test_set_changes_ramps_deratings_and_the_discount_rate():
    plant = single(pump(derates=0.5, online=True, cost=1), ramp=RAMP, discount_rate=0.04)
    changes = ["system.ramp.time=x2", "system.ramp.share=0", "system.discount_rate=x2"]
    document = document_of(simrel.load(plant, set=[*changes, "components.a.derates=1"]))
    system, [unit] = document.system, document.components.values()
    assert (system.ramp.time.mean, system.ramp.share, system.discount_rate) == (8, 0, 0.08)
    assert unit.derating(unit.all_modes["failure"]) == 0
    stretched = document_of(simrel.load(plant, set=["system.ramp.time.mean=x3"]))
    assert stretched.system.ramp.time.mean == 12


def test_a_pattern_changes_the_ramps_that_are_there_and_adds_none():
    blocks = {"one": {"series": ["a"], "ramp": RAMP}, "two": {"series": ["b"]}}
    plant = series({"a": pump(), "b": pump()}) | {"system": {"series": list(blocks)}}
    scenario = simrel.load(plant | {"blocks": blocks}, set=["blocks.*.ramp.share=0.2"])
    one, two = document_of(scenario).blocks.values()
    assert (one.ramp.share, two.ramp) == (0.2, None)
    assert "does not apply to blocks.two.ramp.share" in scenario.warnings[0]
