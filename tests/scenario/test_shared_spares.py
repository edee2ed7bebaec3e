"""A spare of several standby blocks gets a warning. A shared utility gets none."""

import pytest

import simrel
from tests.plants import markov


def standby(members, **keys):
    return {"parallel": members.split(), "standby": "cold", **keys}


def series(members):
    return {"series": members.split()}


def plant(system=None, components=None, **blocks):
    system = system or series("left right")
    tables = (system, *blocks.values())
    names = {name for each in tables for name in each.get("series") or each["parallel"]}
    units = {name: markov(100, None) for name in sorted(names - blocks.keys())}
    return {"system": system, "blocks": blocks, "components": units | (components or {})}


TWO = {"left": standby("a spare"), "right": standby("b spare")}
NESTED = {
    "left": standby("a via_l"),
    "right": standby("b via_r"),
    "via_l": series("valve_l spare"),
    "via_r": series("valve_r spare"),
}


def test_it_carries_both_blocks_and_the_warning_says_so():
    result = simrel.solve(plant(**TWO), only="mtsf")
    # The first failure comes after 50 h, and the spare then lasts 100 h whatever else fails.
    assert result["mtsf"].value == pytest.approx(150)
    [warning] = result.warnings
    for words in ("components.spare: ", "`left` and `right`", "all at once", "`exclusive = true`"):
        assert words in warning


@pytest.mark.parametrize(
    ("scenario", "place"),
    [
        (plant(**NESTED), "components.spare"),
        (plant(**TWO, spare=series("motor pump")), "blocks.spare"),
        (plant(**TWO, spare=standby("one two")), "blocks.spare"),
        (plant(None, {"spare": markov(9, 1, count=2, needed=1)}, **TWO), "components.spare"),
        (plant(left=standby("a spare"), right=standby("b c spare", needed=2)), "components.spare"),
        (plant(left=standby("a spare"), right=standby("spare b")), "components.spare"),
        (plant({"parallel": ["left", "right"]}, **TWO), "components.spare"),
        (plant(standby("left right c", needed=2), **TWO), "components.spare"),
        (
            plant(series("right"), left=TWO["left"], right=standby("left b spare", needed=2)),
            "components.spare",
        ),
        (
            plant(**NESTED | {"via_l": standby("spare c"), "via_r": standby("spare d")}),
            "components.spare",
        ),
    ],
)
def test_however_it_is_reached(scenario, place):
    [warning] = simrel.load(scenario).warnings
    assert warning.startswith(f"{place}: this spare serves the standby blocks `left` and `right`,")


TRAINS = {name: series(f"pump_{name} power") for name in "abcd"}


@pytest.mark.parametrize(
    "scenario",
    [
        pytest.param(plant(left=standby("a b"), right=standby("c d"), **TRAINS), id="utility"),
        pytest.param(plant(series("left right spare"), **NESTED), id="runs anyway"),
        pytest.param(plant(left=standby("grid a"), right=standby("grid b")), id="normal supply"),
        pytest.param(plant(standby("left right"), **TWO), id="blocks take turns"),
        pytest.param(plant(standby("grid sets"), sets=standby("a b")), id="nested standby"),
        pytest.param(plant(left=TWO["left"], right={"parallel": ["b", "spare"]}), id="one block"),
        pytest.param(
            plant(left=standby("a b"), right=standby("steam c"), **{k: TRAINS[k] for k in "abc"}),
            id="utility that a spare needs",
        ),
        pytest.param(
            plant(
                left=series("a supply"),
                right=series("b supply"),
                supply=standby("grid spare"),
                a=standby("one two"),
            ),
            id="shared standby block",
        ),
    ],
)
def test_what_is_shared_in_other_ways_gets_no_warning(scenario):
    assert simrel.load(scenario).warnings == ()


def test_many_spares_get_few_warnings():
    ring = {f"s{n}": standby(f"u{n} x{n} x{(n + 1) % 300}") for n in range(300)}
    warnings = simrel.load(plant(series(" ".join(ring)), **ring)).warnings
    assert len(warnings) == 6
    assert "275 more" in warnings[-1]
