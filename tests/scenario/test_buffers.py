"""Where a buffer may stand, and what is said about a plant that has one."""

import pytest

import simrel
from simrel.model.building import build_plant
from simrel.model.production import FULL_SCALE
from tests.plants import markov
from tests.scenario.test_bad_input import complaint

RAMP = {"time": 4, "share": 0.5}
PEAKS = {"values": [60, 120], "step": 12}
CELL = {"series": ["a", "tank"]}


def line(members="a tank b", blocks=None, tank=None, capacities=None, **system):
    """Names of one letter are machines, and those that end in `tank` are buffers."""
    blocks, capacities = blocks or {}, capacities or {}
    names = members.split()
    for block in blocks.values():
        names = names + block.get("series", block.get("parallel"))
    return {
        "system": {"series": members.split(), **system},
        "blocks": blocks,
        "components": {
            name: markov(100, 2, capacity=capacities.get(name, 100))
            for name in names
            if len(name) == 1
        },
        "buffers": {name: {"size": 50} | (tank or {}) for name in names if name.endswith("tank")},
    }


def buffers_of(plant, **changes):
    return build_plant(simrel.load(plant, **changes)).line.buffers


FAULTS = {
    "in parallel": (
        line("a pair", {"pair": {"parallel": ["b", "tank"]}}),
        "blocks.pair.parallel: holds the buffer `tank`",
    ),
    "beneath a parallel block": (
        line("pair", {"pair": {"parallel": ["cell"]}, "cell": CELL | {"copies": 2}}),
        "blocks.pair.parallel: holds the buffer `tank`",
    ),
    "twice in a block": (line("a tank b tank"), "for identical buffers write a table for each"),
    "in two blocks": (
        line("cell b tank", {"cell": CELL}),
        "buffers.tank: `cell` and `system` list it",
    ),
    "in a copy and outside": (
        line("cell b tank", {"cell": CELL | {"copies": 2}}),
        "buffers.tank: each copy of `cell` has its own",
    ),
    "holder twice": (
        line("cell outer", {"cell": CELL, "outer": {"series": ["cell", "b"]}}),
        "blocks.cell: `outer` and `system` list it",
    ),
    "member twice": (
        line("cell a", {"cell": CELL}),
        "components.a: `cell` and `system` list it",
    ),
    "first": (line("tank a"), "buffers.tank: is first in the line"),
    "first in a copy": (
        line("cell", {"cell": {"series": ["tank", "a"], "copies": 3}}),
        "buffers.tank: is first in the line",
    ),
    "side by side": (line("a tank daytank b"), "buffers.daytank: follows `tank` with nothing"),
    "side by side across copies": (
        line("a cell", {"cell": {"series": ["tank", "b", "daytank"], "copies": 3}}),
        "buffers.tank: follows `daytank` with nothing",
    ),
    "alone in a block": (
        line("a farm b", {"farm": {"series": ["tank"]}}),
        "blocks.farm.series: holds nothing but buffers",
    ),
    "filled without limit": (
        line(capacities={"a": None}),
        "buffers.tank: nothing limits how fast it fills; give `a` a `capacity`",
    ),
    "filled by a spare without limit": (
        line(
            "pair tank c",
            {"pair": {"parallel": ["a", "b"], "standby": "cold"}},
            capacities={"b": None},
        ),
        "give `pair` a `capacity`. In parallel each member needs one",
    ),
    "no capacities": (line(capacities={"a": None, "b": None}), "buffers.tank: a buffer fills"),
    "stops together": (line(stops_together=True), 'write `wear = "output"`'),
    "ramp on the line": (line(ramp=RAMP), "put the ramp on the block that restarts"),
    "unused": (line("a") | {"buffers": {"tank": {"size": 1}}}, "buffers.tank: is not in the line"),
    "too many": (
        line("cell b", {"cell": CELL | {"copies": 1001}}),
        "has 1,001 buffers and the limit is 1,000; lower `copies`",
    ),
    "far above the demand": (
        line(capacities={"a": 1e9}),
        "components.a: its capacity of 1e+09 is over 1,000,000 times the greatest demand of 100",
    ),
    "no size": (line(tank={"size": None}), "buffers.tank: `size` is missing; add `size = 500`"),
    "negative size": (line(tank={"size": -1}), "tank.size: a size cannot be negative"),
    "size with its unit": (line(tank={"size": "500 t"}), "as a bare number, such as 500"),
    "capacity for size": (line(tank={"size": None, "capacity": 5}), "did you mean `size`?"),
    "start in percent": (line(tank={"start": 50}), "for 50% write 0.5"),
    "two prices": (line(tank={"capital_cost": 1, "capital_cost_per_size": 1}), "not both"),
    "a tank that fails": (line(tank={"mtbf": 9}), "a buffer never fails"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_named_with_its_place_and_remedy(fault):
    plant, message = FAULTS[fault]
    [told] = complaint(plant).splitlines()
    assert message in told


@pytest.mark.parametrize(
    ("plant", "buffers"),
    [
        (line(), 1),
        (line(tank={"size": 0}), 1),
        (line(capacities={"b": None}), 1),
        (line("a tank", demand=80), 1),
        (line("a tank", demand=PEAKS), 1),
        (line(demand=PEAKS, capacities={"b": 120}), 1),
        (line(capacity=100, ramp=RAMP, wear="output"), 1),
        (line("cell", {"cell": CELL | {"copies": 3}}), 3),
        (line("cell b", {"cell": CELL | {"copies": 1000}}), 1000),
        # The outlet of the first block is all that limits the stage.
        (
            line(
                "cell daytank",
                {"cell": {"series": ["a", "tank", "b"], "capacity": 90}},
                capacities={"b": None},
                demand=80,
            ),
            2,
        ),
        (line("one tank two", {"one": {"series": ["a", "p"]}, "two": {"series": ["b", "p"]}}), 1),
    ],
)
def test_an_ordinary_line_opens_without_a_warning(plant, buffers):
    assert simrel.load(plant).warnings == ()
    assert len(buffers_of(plant)) == buffers


@pytest.mark.parametrize(
    ("plant", "warning"),
    [
        (line("a tank", demand=PEAKS | {"scale": 1.2}), "its mean of 108 is more than"),
        (line(demand=PEAKS), "capacity of 100 after its last buffer"),
        (line("a", demand=PEAKS), "at times it is more than the new plant's capacity of 100,"),
        (line("a tank", demand=101), "101 is more than"),
        (line("a tank"), "never fills again, as the demand takes all of the capacity of 100"),
        (line("a tank", demand=100), "buffers.tank: once drawn on it never fills again"),
    ],
)
def test_a_demand_that_no_buffer_can_meet_is_told(plant, warning):
    [told] = simrel.load(plant).warnings
    assert warning in told


def test_a_size_in_time_goes_by_the_mean_demand_within_the_hours():
    plant = line("a tank", tank={"size": "2 h"}, demand=PEAKS)
    assert buffers_of(plant)[0].size == 180
    assert buffers_of(plant, set={"system.hours": "00:00-12:00"})[0].size == pytest.approx(120)


@pytest.mark.parametrize(
    ("size", "change", "changed"),
    [(50, "80", 80), (50, "x2", 100), (50, "3 h", 300), ("2 h", "x1.5", 300), ("2 h", "0", 0)],
)
def test_set_changes_a_size(size, change, changed):
    [tank] = buffers_of(line(tank={"size": size}), set=[f"buffers.*.size={change}"])
    assert tank.size == changed


def test_a_misspelt_buffer_is_not_made_by_set():
    with pytest.raises(simrel.ScenarioError, match="did you mean `tank`"):
        simrel.load(line(), set=["buffers.tnak.size=1"])


def test_one_kind_of_price_replaces_the_other():
    plant = line(tank={"capital_cost": 7})
    changed = simrel.load(plant, set=["buffers.tank.capital_cost_per_size=3"])
    assert build_plant(changed).capital_cost == 150


def test_a_variant_may_leave_a_buffer_out_or_bring_one_in():
    without = line() | {"variants": {"bare": {"system": {"series": ["a", "b"]}}}}
    assert buffers_of(without, variant="bare") == ()
    added = {"system": {"series": ["a", "tank", "b"]}, "buffers": {"tank": {"size": 5}}}
    assert len(buffers_of(line("a b") | {"variants": {"more": added}}, variant="more")) == 1


def test_an_outlet_above_all_other_capacities_keeps_its_size():
    """Half of it, during a ramp, is still more than the demand."""
    plant = build_plant(simrel.load(line("a tank", demand=80, capacity=500, ramp=RAMP)))
    assert plant.blocks[-1].capacity * plant.output_scale / FULL_SCALE == 500
