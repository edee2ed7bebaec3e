"""Backup and maintenance in words, in the diagram and in the timeline."""

import pytest
from matplotlib.text import Text

import simrel
from simrel.engines.choosing import engine_named
from simrel.model.building import build_plant
from simrel.report.plots.history import down_periods
from simrel.report.text import causes, findings
from tests.diagrams import system_of
from tests.plants import clockwork, markov, parallel, series, single

WEAR = {"failure": {"law": "weibull", "shape": 2, "scale": 100}, "repair": {"mean": 1}}
STOP = {"stop": {"every": 10, "duration": 2}}
FEW = {"only": "long-run", "max_events": 200_000}


def words(text):
    return " ".join(str(text).split())


def in_block(components, **keys):
    plant = series(components)
    return plant | {
        "system": {"series": ["area"]},
        "blocks": {"area": {"series": list(components), **keys}},
    }


def swing(**keys):
    spared = {name: {"parallel": [f"{name}_pump", "spare"], "standby": "cold"} for name in "ab"}
    pumps = {"a_pump": markov(100, 5), "b_pump": markov(100, 5), "spare": markov(100, 5, **keys)}
    return {"system": {"series": ["a", "b"]}, "blocks": spared, "components": pumps}


@pytest.mark.parametrize(
    ("plant", "phrases"),
    [
        (
            parallel(
                {"a": markov(9, 1), "b": markov(9, 1)}, standby="cold", ride_through=4, recharge=12
            ),
            ["needs 1 of a and b", "cold standby", "first 4 h of an outage", "12 h to refill"],
        ),
        (
            in_block({"a": markov(9, None)}, maintenance=STOP),
            ["stop (shutdown) Due every 10 h", "every unit under it", "Repair: only by a shutdown"],
        ),
        (
            single(markov(9, 1), maintenance={"stop": STOP["stop"] | {"renews": []}}),
            ["It renews nothing"],
        ),
        (swing(exclusive=True), ["swing spare, on duty in only one of a and b at a time"]),
        (swing(exclusive=False), ["It can serve a and b at the same time"]),
        (
            in_block(
                {
                    "a": markov(9, 1),
                    "b": WEAR
                    | {
                        "maintenance": {
                            "t": {"duration": 1, "opportunity": {"after": 40, "during": "area"}}
                        }
                    },
                },
                ride_through=1,
            ),
            ["Due when area goes down for another reason, from an age of 40 h"],
        ),
        (
            single(
                WEAR
                | {"defect": {"warning": 20, "duration": 3, "cost": 7}}
                | {"inspections": {"look": {"every": 10, "detects": 0.8}}}
            ),
            [
                "80% of the defects that can be seen",
                "last part of each life: exactly 20 h",
                "Work: exactly 3 h; starts at once; costs 7",
            ],
        ),
        (
            single(WEAR | {"count": 2, "needed": 1, "age": [0, 30]}),
            ["Age today: 0 h and 30 h.", "from today"],
        ),
        (single(markov(9, 1, age=30)), ["Age today: 30 h. That makes no difference"]),
        (
            single(
                markov(9, 1, crew=["fitters", "bay"]), {"fitters": {"size": 2}, "bay": {"size": 1}}
            ),
            ["one each from fitters and bay, taken together"],
        ),
    ],
)
def test_check_says_each_feature(plant, phrases):
    text = words(simrel.check(plant))
    assert [each for each in phrases if each not in text] == []


def test_a_shutdown_around_a_buffer_is_no_limit_on_its_stage():
    plant = series({"a": markov(9, 1, capacity=5), "b": markov(9, 1, capacity=4)}, maintenance=STOP)
    plant["system"]["series"], plant["buffers"] = ["a", "tank", "b"], {"tank": {"size": 3}}
    assert "Stage 2: b, up to 4 per h." in simrel.check(plant)


@pytest.mark.parametrize(
    ("unit", "start", "other"), [(WEAR, "today", "new"), (markov(90, 1), "new", "today")]
)
def test_ages_that_matter_make_results_count_from_today(unit, start, other):
    result = simrel.simulate(single(unit | {"age": 60}), horizon=50, precision=0.2)
    title = " ".join(each.get_text() for each in result.plot("reliability").findobj(Text))
    for text in (result.text(all=True), " ".join(findings.sentences(result)), title):
        assert f"from {start}" in text.lower()
        assert f"from {other}" not in text.lower()
    assert ("Over 50 h from today" in str(result)) == (start == "today")


def timeline_of(scenario, horizon):
    plant = build_plant(simrel.load(scenario))
    engine = engine_named("simpy", plant, 1, (), None)
    return down_periods(plant, engine.history(0, horizon, 999).entries)


def test_a_timeline_ends_failures_deratings_and_work_with_the_shutdown_that_renews_them():
    units = {
        "lost": clockwork(7, None),
        "slow": clockwork(8, 50),
        "fouled": clockwork(6, None, derates=0.5, capacity=1),
        "served": clockwork(99, 1, maintenance={"long": {"after": 9, "duration": 50}}),
    }
    found = timeline_of(in_block(units, maintenance=STOP), 19)
    assert found["area"] == [(10, 2, "Shutdown")]
    assert found["lost"][0] == (7, 5, "Failed, not worked on")
    assert found["slow"] == [(8, 4, "Failed")]
    assert found["fouled"][0] == (6, 6, "Derated")
    assert found["served"] == [(9, 3, "In maintenance")]


def test_a_timeline_keeps_a_system_up_while_it_rides_through():
    found = timeline_of(single(clockwork(5, 3), ride_through=1), 10)
    assert (found["a"], found["system"]) == ([(5, 3, "Failed")], [(6, 2, "Failed")])


def test_a_shutdown_is_named_as_one_and_has_its_share_in_the_diagram():
    plant = in_block({"a": clockwork(5, 2)}, maintenance=STOP, ride_through=0.5)
    result = simrel.simulate(plant, **FEW)
    # The unit is new at 12, 22, ..., and so is down from 17 to 19, and shut down from 20 to 22.
    assert "area.stop (shutdown)" in str(result)
    [area] = system_of(result).members
    assert area.marks == ("rides through 30 min", "shutdown stop every 10 h, 50% of outage time")
    assert [each.name for each in area.members] == ["a"]


def test_the_diagram_marks_a_swing_spare():
    result = simrel.simulate(swing(exclusive=True), **FEW)
    blocks = system_of(result).members
    assert [[unit.marks for unit in each.members] for each in blocks] == [
        [(), ("swing spare",)]
    ] * 2


def test_the_output_lost_to_a_defects_job_is_its_components():
    looks = {"inspections": {"look": {"every": 30}}, "defect": {"warning": 20, "duration": 1}}
    result = simrel.simulate(single(WEAR | looks | {"capacity": 1}), **FEW)
    assert {each.of for each in causes.losses(result)} == {"a.failure", "a.failure.defect"}
    assert [each.of for each in causes.losses_by_component(result)] == ["a"]


def test_a_trace_says_in_which_block_a_swing_spare_takes_duty():
    history = simrel.trace(swing(exclusive=True), engine="simpy", max_events=200).history
    on_duty = {each.of for each in history if each.event == "on_duty"}
    assert on_duty == {"a_pump", "b_pump", "spare in a", "spare in b"}


def test_the_availability_curve_shows_each_brief_shutdown():
    plant = single(markov(1e4, 1), maintenance={"stop": {"every": 1000, "duration": 0.1}})
    [axes] = simrel.simulate(plant, **FEW).plot("availability").axes
    times, shares = axes.lines[0].get_data()
    assert set((24 * times[shares < 50]).round()) == {1000, 2000}
