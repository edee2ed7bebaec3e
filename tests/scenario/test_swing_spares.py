"""Where an `exclusive` component may stand, and the warnings on it."""

import pytest

import simrel
from simrel.model.building import build_plant
from tests.plants import markov
from tests.scenario.test_shared_spares import NESTED, TWO, plant, series, standby

BOTH = {"parallel": ["left", "right"]}


def swing(system=None, keys=None, a=None, **blocks):
    components = {"spare": markov(100, None, exclusive=True) | (keys or {})}
    return plant(system, components | ({"a": a} if a else {}), **blocks)


def with_capacities(scenario):
    units = {name: each | {"capacity": 5} for name, each in scenario["components"].items()}
    return scenario | {"components": units}


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (swing(**TWO | {"right": series("b spare")}), "`right` lists it and is no standby block"),
        (swing(**NESTED), "`via_l` lists it and is no standby block"),
        (swing(**TWO | {"right": standby("spare b")}), "in `right` the first member starts"),
        (swing(**TWO | {"right": standby("b spare c", needed=2)}), "the first 2 members start"),
        (swing(keys={"count": 2, "needed": 1, "standby": "cold"}, **TWO), "`standby` of its own"),
        (
            swing(left=standby("a set"), right=standby("b set"), set=series("motor spare")),
            "`left` and `right` share the block `set`",
        ),
        (swing(**TWO | {"right": standby("b c")}), "has no effect, as only `left` lists it"),
        (
            swing(series("left"), left=standby("a spare", copies=2)),
            "each copy of `left` has its own",
        ),
        (swing(**TWO | {"left": standby("a spare", copies=2)}), "write `left` out without"),
        (with_capacities(plant(BOTH, **TWO)), "write `exclusive = true`"),
    ],
)
def test_a_spare_that_cannot_swing_is_refused(scenario, words):
    with pytest.raises(simrel.ScenarioError, match=words):
        simrel.load(scenario)


@pytest.mark.parametrize(
    ("scenario", "count"),
    [
        (swing(**TWO), 1),
        (with_capacities(swing(BOTH, **TWO)), 1),
        (swing(**TWO | {"right": standby("b spare", needed=2)}, b=series("c") | {"copies": 2}), 1),
        (swing(series("pair"), pair=series("left right") | {"copies": 3}, **TWO), 3),
        (swing(keys={"exclusive": False}, **TWO), 0),
        (
            swing(
                None,
                {"exclusive": False},
                left=standby("a s"),
                right=standby("b s"),
                s=series("spare"),
            ),
            0,
        ),
    ],
)
def test_a_spare_that_says_how_it_serves_gets_no_warning(scenario, count):
    loaded = simrel.load(scenario)
    assert loaded.warnings == ()
    assert len(build_plant(loaded).swing_spares) == count


def test_a_variant_may_give_a_block_a_spare_of_its_own():
    changes = {"blocks.right.parallel": ["b", "c"], "components.c": markov(9, None)}
    loaded = simrel.load(swing(**TWO), set=changes)
    assert (loaded.warnings, build_plant(loaded).swing_spares) == ((), frozenset())


def test_several_units_swing_together():
    [warning] = simrel.load(swing(keys={"count": 2, "needed": 1}, **TWO)).warnings
    assert "its 2 units go to one block together" in warning


def test_a_block_whose_member_comes_back_should_say_whether_it_keeps_the_spare():
    scenario = swing(a=markov(100, 2), **TWO)
    [warning] = simrel.load(scenario).warnings
    assert warning.startswith("blocks.left: it keeps its swing spare")
    assert "`right`" not in warning
    for back in (True, False):
        assert simrel.load(scenario, set={"blocks.left.switch.back": back}).warnings == ()
