"""Ride-through, shutdowns, opportunities, defects, ages and joint crews, as they are read."""

import pytest

import simrel
from simrel.model.building import build_plant
from simrel.scenario.loading import document_of
from simrel.scenario.schema import laws_in
from tests.plants import fixed, markov, parallel, series, single
from tests.scenario.test_json_schema import VALIDATOR

WEIBULL = {"law": "weibull", "shape": 3, "scale": 1000}
UNIFORM = {"law": "uniform", "low": 0, "high": 10}
DEFECT = {"warning": 50, "duration": 2}
LOOK = {"look": {"every": 20}}
ONE = {"size": 1}


def wearing(life=WEIBULL, **keys):
    return markov(100, 2) | {"failure": life} | keys


def stop(**keys):
    return {"turn": {"every": 1000, "duration": 10} | keys}


def chance(during="system", age=100, **keys):
    return {"pm": {"duration": 1, "opportunity": {"after": age, "during": during}} | keys}


def two_levels(a=None, b=None, **inner):
    """`a` within the block `inner`, and `b` beside that."""
    return {
        "system": {"series": ["inner", "b"]},
        "blocks": {"inner": {"series": ["a"]} | inner},
        "components": {"a": a or wearing(), "b": b or wearing()},
    }


def joint(first, second, **keys):
    return single(wearing(crew=["x", "y"], **keys), {"x": ONE | first, "y": ONE | second})


def line(a=None, **system):
    units = {"a": wearing(capacity=2) | (a or {}), "b": wearing(capacity=1)}
    plant = series(units, **system) | {"buffers": {"tank": {"size": 5}}}
    plant["system"]["series"] = ["a", "tank", "b"]
    return plant


def minimal(**keys):
    """Minimal repair in no time, of a life that ends at the age of 10 at the latest."""
    return wearing(UNIFORM, repair=fixed(0), restores=0, **keys)


def hidden(during):
    return wearing(hidden=True, maintenance=chance(during))


FAULTS = {
    "too few ages": (single(wearing(count=3, needed=1, age=[1, 2])), "a.age: lists 2 ages, but"),
    "no ages": (single(minimal(age=[], maintenance=stop(every=5))), "a.age: lists 0 ages"),
    "ages of copies": (two_levels(wearing(age=[1, 2]), copies=3), "list 3, copy after copy, or 1"),
    "age as a law": (single(wearing(age={"mean": 3})), "a.age: must be a time"),
    "age below 0": (single(wearing(age=-1)), "a.age: a time cannot be negative"),
    "age at the end": (single(wearing(UNIFORM, age=10)), "not below 10 h, where the uniform life"),
    "age at a fixed life": (single(wearing(fixed(0.3), age=0.1 + 0.2)), "the fixed life ends"),
    "age beyond the data": (
        single(wearing({"law": "empirical", "values": [9, 2], "shift": 1}, age=10)),
        "not below 10 h",
    ),
    "age beyond one mode": (
        single({"modes": {"x": wearing(), "y": wearing(UNIFORM)}, "age": [11]}),
        "life of `y` ends",
    ),
    "age beyond a SciPy law": (
        single(wearing({"law": "scipy.beta", "a": 2, "b": 2, "scale": 5}, age=5)),
        "a.age: 5 h is",
    ),
    "age beyond the tables": (single(wearing(age=5e6)), "far beyond all that the weibull life"),
    "age that traps a unit": (
        single(minimal(age=5, maintenance=stop(every=8, duration=1))),
        "a.restores: is 0",
    ),
    "opportunity against a trap": (single(minimal(maintenance=chance(age=1))), "a.restores: is 0"),
    "late shutdown against a trap": (single(minimal(), maintenance=stop()), "a.restores: is 0"),
    "recharge alone": (single(wearing(), recharge=4), "system.recharge: has no effect without"),
    "ride-through of a unit": (single(wearing(ride_through=4)), 'with `series = ["NAME"]`'),
    "ride-through of a line": (line(ride_through=1), "system.ride_through: this block holds"),
    "no timing": (single(wearing(maintenance={"pm": {"duration": 1}})), "or an `opportunity`"),
    "first alone": (single(wearing(maintenance=chance(first=3))), "pm.first: has no effect"),
    "during a typo": (two_levels(wearing(maintenance=chance("iner"))), "did you mean `inner`?"),
    "during a buffer": (line({"maintenance": chance("tank")}), "during: `tank` is a buffer"),
    "during a shutdown": (
        single(wearing(maintenance=chance("system.turn")), maintenance=stop()),
        'write "system", for any of its outages',
    ),
    "during one copy": (
        two_levels(wearing(maintenance=chance("inner#2")), copies=2),
        "only a part of `inner`",
    ),
    "during any copy": (
        two_levels(b=wearing(maintenance=chance("inner")), copies=2),
        "b.maintenance.pm.opportunity.during: `inner` could mean any copy",
    ),
    "during a part of any copy": (
        two_levels(b=wearing(maintenance=chance("a")), copies=2),
        "`a` could mean any copy, as `b` is not within a copy of `inner`",
    ),
    "during what a variant drops": (
        two_levels(b=wearing(maintenance=chance("inner")))
        | {"variants": {"v": {"system": {"series": ["b"]}}}},
        "`inner` is no longer part of the system",
    ),
    "opportunity as a name": (
        single(wearing(maintenance=chance(opportunity="system"))),
        "must be a table such as `{ after",
    ),
    "opportunity without an age": (single(wearing(maintenance=chance(age=None))), "or 0 for any"),
    "opportunity without a block": (
        single(wearing(maintenance=chance(None))),
        "`during` is missing",
    ),
    "hidden behind its own outage": (single(hidden("system")), "would never fall due"),
    "hidden behind each other": (
        parallel({"a": hidden("b"), "b": hidden("a")}),
        "components.b: a hidden failure can keep down",
    ),
    "hidden and not renewed": (
        single(
            wearing(hidden=True, maintenance={"pm": {"after": 5, "duration": 1}}),
            stops_together=True,
            maintenance=stop(renews=[]),
        ),
        "a hidden failure can stop",
    ),
    "renews a typo": (single(wearing(), maintenance=stop(renews=["aa"])), "did you mean `a`?"),
    "renews no mode": (single(wearing(), maintenance=stop(renews=["a.x"])), "not a mode of `a`"),
    "renews a bare mode": (
        single(wearing(), maintenance=stop(renews=["failure"])),
        "list `a.failure`",
    ),
    "renews a block": (two_levels(maintenance=stop(renews=["inner"])), "component; list `a`"),
    "renews beside": (two_levels(maintenance=stop(renews=["b"])), "`b` is not beneath `inner`"),
    "shutdown named switch": (
        parallel(
            {"a": wearing(), "b": wearing()}, standby="cold", maintenance={"switch": stop()["turn"]}
        ),
        "the name `system.switch` is also used",
    ),
    "endless shutdown": (single(wearing(), maintenance=stop(every=10)), "never ends before the"),
    "shutdown without a name": (single(wearing(), maintenance=stop()["turn"]), "has a name"),
    "shutdown by age": (single(wearing(), maintenance=stop(after=5)), "goes by the calendar"),
    "shutdown with a part": (single(wearing(), maintenance=stop(spare="x")), "in its `cost`"),
    "shutdown with cover": (single(wearing(), maintenance=stop(wait_for_cover=True)), "take turns"),
    "shutdown's priority": (single(wearing(), maintenance=stop(priority=1)), "without a `crew`"),
    "shutdown's crew": (single(wearing(), maintenance=stop(crew="x")), "turn.crew: `x` is not"),
    "defect as a flag": (single(wearing(defect=True)), "must be a table such as `{ warning"),
    "defect without warning": (single(wearing(defect={"duration": 1})), "`warning` is missing"),
    "defect's priority": (single(wearing(defect=DEFECT | {"priority": 1})), "defect.priority: has"),
    "defect's priority beside a store": (
        single(wearing(spare="s", defect=DEFECT | {"priority": 1}))
        | {"spares": {"s": {"stock": 1, "lead_time": 1}}},
        "defect.priority: has no effect",
    ),
    "defect's store": (single(wearing(defect=DEFECT | {"spare": "s"})), "defect.spare: `s` is not"),
    "defect's interval": (single(wearing(defect=DEFECT | {"every": 5})), "`inspections`"),
    "defect of no mode": (
        single({"modes": {"x": wearing(defect=DEFECT)}, "defect": DEFECT}),
        "a.defect: has no effect as each mode has its own",
    ),
    "task named like a defect": (
        single(wearing(defect=DEFECT, maintenance={"failure.defect": stop()["turn"]})),
        "the name `a.failure.defect` is also used",
    ),
    "unknown joint crew": (single(wearing(crew=["x", "z"]), {"x": ONE}), "`z` is not a crew"),
    "crews in one text": (single(wearing(crew="x, y"), {"x": ONE, "y": ONE}), "write ['x', 'y']"),
    "one crew twice": (single(wearing(crew=["x", "x"]), {"x": ONE}), "lists `x` twice"),
    "two call-outs": (joint({"callout": 1}, {"callout": 2}), "a.crew: `x` and `y` each have a"),
    "hours that only touch": (
        joint({"hours": "06:00-14:00"}, {"hours": "14:00-22:00"}),
        "never at work together",
    ),
    "hours that meet only in pairs": (
        single(
            wearing(),
            {
                "x": ONE | {"hours": "Mon,Tue"},
                "y": ONE | {"hours": "Tue,Wed"},
                "z": ONE | {"hours": "Mon,Wed"},
            },
            maintenance=stop(crew=["x", "y", "z"]),
        ),
        "system.maintenance.turn.crew: `x`, `y` and `z` are never",
    ),
    "call-out as long as the overlap": (
        joint({"hours": "06:00-14:00", "callout": 2}, {"hours": "12:00-22:00"}),
        "together for at most 2 h",
    ),
    "call-out longer than the other's shift": (
        joint({"callout": 9}, {"hours": "06:00-14:00"}),
        "together for at most 8 h",
    ),
    "too many defects": (
        single(
            {"modes": {f"m{n}": wearing() for n in range(6)}, "defect": DEFECT}
            | {"count": 100_000, "needed": 1}
        ),
        "1,200,000 modes and tasks",
    ),
    "too many shutdowns of copies": (
        two_levels(copies=50_000, maintenance={f"s{n}": stop()["turn"] for n in range(20)}),
        "1,050,001 modes and tasks",
    ),
    "too much to renew": (
        single(
            wearing(count=100_000, needed=1),
            maintenance={f"s{n}": stop()["turn"] for n in range(101)},
        ),
        "system.maintenance: the plant's shutdowns have over 10,000,000",
    ),
}


@pytest.mark.parametrize(("plant", "words"), FAULTS.values(), ids=FAULTS)
def test_a_fault_names_its_place_and_remedy(plant, words):
    with pytest.raises(simrel.ScenarioError) as caught:
        simrel.load(plant)
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("plant", "words"),
    [
        (single(wearing(), battery=4), "did you mean `ride_through`?"),
        (single(wearing(), grace=4, recharge=1), "did you mean `ride_through`?"),
        (single(wearing(UPS=4)), "write `ride_through`, which belongs in `[system]`"),
        (single(wearing()) | {"battery": {}}, "the `ride_through` of a block"),
        (single(wearing(), turnaround={}), "did you mean `maintenance`?"),
        (single(wearing()) | {"shutdowns": {}}, "maintenance.NAME = { every"),
        (single(wearing(pf_interval=5)), "did you mean `defect`?"),
        (single(wearing(warning=5)), "write `defect = { warning"),
        (single(wearing(defect={"P-F interval": 5, "duration": 1})), "did you mean `warning`?"),
        (single(wearing(swing=True)), "did you mean `exclusive`?"),
        (two_levels(exclusive=True), "only a component can be a swing spare"),
        (single(wearing(initial_age=5)), "did you mean `age`?"),
        (single({"modes": {"x": wearing(age=5)}}), "belongs in a `[components.NAME]` table"),
        (single(wearing(maintenance=stop(during="a"))), "write `opportunity = { after"),
    ],
)
def test_a_word_of_the_trade_leads_to_our_key_in_one_message(plant, words):
    with pytest.raises(simrel.ScenarioError) as caught:
        simrel.load(plant)
    [problem] = caught.value.problems
    assert words in problem.message


DOUBTS = {
    "defect unseen": (single(wearing(defect=DEFECT)), "no inspection finds its defects"),
    "blind inspection": (
        single(wearing(defect=DEFECT, inspections={"look": {"every": 5, "detects": 0}})),
        "no inspection finds its defects",
    ),
    "idle ages": (
        series({name: markov(9, 1, age=5) for name in "abc"}),
        "no task goes by age. The same holds for `b` and `c`.",
    ),
    "age of the purchase": (single(wearing(age=2500)), "fewer than one unit in a million"),
    "age without tasks": (
        single(wearing(age=900, maintenance={"oil": {"after": 100, "duration": 1}})),
        "over twice the `after` of `oil`",
    ),
    "late opportunity": (single(wearing(maintenance=chance(after=100))), "it never comes"),
    "swapped shutdown": (
        single(wearing(), maintenance=stop(every=10, duration={"mean": 1000})),
        "system.maintenance.turn: the shutdown takes 1000",
    ),
    "hidden and not renewed": (
        series({"a": wearing(hidden=True), "b": wearing()}, maintenance=stop(renews=["b"])),
        "components.a: no inspection, task or call to duty",
    ),
}


@pytest.mark.parametrize(("plant", "words"), DOUBTS.values(), ids=DOUBTS)
def test_a_warning_names_the_doubt(plant, words):
    [warning] = simrel.load(plant).warnings
    assert words in warning


ORDINARY = {
    "battery": single(wearing(), ride_through="15 min", recharge="8 h"),
    "no reserve on a line": line(ride_through=0),
    "only a shutdown mends": single(markov(9, None), maintenance=stop()),
    "only a shutdown finds": single(wearing(hidden=True), maintenance=stop(renews=["a.failure"])),
    "a shutdown ends the deadlock": single(
        hidden("system"), stops_together=True, maintenance=stop()
    ),
    "a shutdown ends the trap": single(minimal(), maintenance=stop(every=8, duration=1)),
    "only a shutdown has a price and a crew": single(
        wearing(), {"x": ONE}, discount_rate=0.1, maintenance=stop(crew="x", priority=1, cost=5)
    ),
    "a shutdown displaces": single(
        wearing(crew="x"),
        {"x": ONE | {"preempt": "resume"}},
        maintenance=stop(crew="x", priority=1),
    ),
    "only a defect is worked on": single(
        markov(99, None, crew="x", priority=1, inspections=LOOK, defect=DEFECT | {"spare": "s"}),
        {"x": ONE},
    )
    | {"spares": {"s": {"stock": 1, "lead_time": 1}}},
    "found when its partner stops": parallel({"a": hidden("system"), "b": wearing()}),
    "found in turn": series({"a": hidden("b"), "b": hidden("c"), "c": wearing()}),
    "early opportunity": single(wearing(maintenance=chance(after=101))),
    "opportunity in a copy": two_levels(wearing(maintenance=chance("inner")), copies=2),
    "opportunity around copies": two_levels(wearing(maintenance=chance("b")), copies=2),
    "age near the end": single(wearing(UNIFORM, age=9.99)),
    "age for a task": single(markov(9, 1, age=150, maintenance=chance(after=101))),
    "one unit far overdue": single(
        wearing(count=2, needed=1, age=[900, "1 day"], maintenance=chance(after=101))
    ),
    "overlap across Sunday night": joint(
        {"hours": "Sun 22:00-06:00", "callout": 3}, {"hours": "Sun 20:00-02:00", "callout": 0}
    ),
}


@pytest.mark.parametrize("plant", ORDINARY.values(), ids=ORDINARY)
def test_an_ordinary_plant_is_built_without_a_word(plant):
    scenario = simrel.load(plant)
    assert scenario.warnings == ()
    build_plant(scenario)
    VALIDATOR.validate(plant)


@pytest.mark.parametrize(
    ("age", "expected"),
    [(7, [7, 7, 7, 7]), ([1, 2], [1, 2, 1, 2]), ([1, 2, 3, "1 day"], [1, 2, 3, 24])],
)
def test_ages_go_to_the_units_of_each_copy(age, expected):
    plant = build_plant(simrel.load(two_levels(wearing(count=2, needed=1, age=age), copies=2)))
    ages = {each.name: each.age for each in plant.activities}
    assert [ages[f"inner#{n}/a#{m}.failure"] for n in (1, 2) for m in (1, 2)] == expected


EVERYTHING = series(
    {
        "a": wearing(
            count=2,
            needed=1,
            age=["1 day", 10],
            defect=DEFECT | {"warning": {"rate": 0.02}},
            inspections=LOOK,
            maintenance=chance(age="2 days"),
        ),
        "b": wearing(maintenance=stop()),
    },
    ride_through="15 min",
    recharge=2,
    maintenance=stop(),
)


def changed(*changes):
    return document_of(simrel.load(EVERYTHING, set=changes))


def test_a_factor_reaches_each_time():
    document = changed(
        "system.{ride_through,recharge}=x2",
        "system.maintenance.*.every=x2",
        "system.maintenance.turn.duration.mean=x2",
        "components.a.age=x2",
        "components.a.defect.{warning,duration}.mean=x2",
        "components.a.maintenance.pm.opportunity.after=x2",
    )
    system, a = document.system, document.components["a"]
    turn = system.maintenance["turn"]
    assert (system.ride_through, system.recharge) == (0.5, 4)
    assert (turn.every, turn.duration.mean) == (2000, 20)
    assert (a.age, a.maintenance["pm"].opportunity.after) == ((48, 20), 96)
    assert (a.defect.warning.mean, a.defect.duration.mean) == (100, 4)


def test_a_pattern_changes_the_defects_and_opportunities_that_are_there():
    a, b = changed(
        "components.*.defect.warning=7", "components.*.maintenance.*.opportunity.after=8"
    ).components.values()
    assert (a.defect.warning.mean, a.maintenance["pm"].opportunity.after) == (7, 8)
    assert b.defect is b.maintenance["turn"].opportunity is None


def test_a_new_shutdown_is_set_whole():
    document = changed("system.maintenance.time={every = 50, duration = 1}")
    assert list(document.system.maintenance) == ["turn", "time"]
    with pytest.raises(simrel.ScenarioError, match="did you mean `turn`"):
        changed("system.maintenance.trun.every=50")
    with pytest.raises(simrel.ScenarioError, match=r"whole, as system\.maintenance\.turn=\{"):
        simrel.load(single(wearing()), set=["system.maintenance.turn.every=50"])


def test_a_variant_may_move_a_component_from_under_a_shutdown():
    plant = series({"a": wearing(), "b": wearing()}, maintenance=stop(renews=["a", "b"]))
    [shutdown] = build_plant(simrel.load(plant, set={"system.series": ["a"]})).activities[1:]
    assert shutdown.clears == (0,)


def test_the_new_laws_are_among_those_that_are_checked():
    paths = {".".join(path) for path, _ in laws_in(document_of(simrel.load(EVERYTHING)))}
    new = {"components.a.defect.warning", "components.a.defect.duration"}
    assert paths >= {*new, "system.maintenance.turn.duration"}
