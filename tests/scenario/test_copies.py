"""`copies`: what is refused, what is warned of, and how it is described."""

import pytest
import simpy

import simrel
from simrel.model.building import build_plant
from simrel.report.text.scenario.description import describe
from tests.diagrams import system_of
from tests.plants import markov


def trains(copies=3, pump=None, **system):
    return {
        "system": {"parallel": ["train"], **system},
        "blocks": {"train": {"series": ["pump", "valve"], "copies": copies}},
        "components": {"pump": markov(100, 5) | (pump or {}), "valve": markov(300, 2)},
    }


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"blocks.train.copies": 0}, "blocks.train.copies: must be at least 1"),
        ({"blocks.train.copies": 2.5}, "blocks.train.copies: must be a whole number"),
        ({"system.needed": 4}, "system.needed: is 4, but there are only 3 members"),
        ({"system.copies": 2}, r"system.copies: .* belongs in a `\[blocks.NAME\]` table"),
        ({"components.pump.copies": 2}, "components.pump.copies: .* did you mean `count`"),
        ({"blocks.train.count": 2}, "blocks.train.count: .* write `copies = 3`"),
        ({"system.parallel": ["train", "train"]}, "twice; for identical blocks use `copies`"),
        (
            {"system.parallel": ["train", "valve"]},
            "components.valve: each copy of `train` has its own, but `system` lists it too; if",
        ),
        ({"blocks.train.copies": 50_001}, "blocks.train.copies: .* 100,002 units, and the limit"),
        ({"blocks.train.copies": 10**15}, "blocks.train.copies: .* countless units"),
        (
            {"crews.train#2/pump.size": 1, "components.pump.crew": "train#2/pump"},
            "are those of the copies of `train`; rename it",
        ),
    ],
)
def test_faults_are_named_with_their_remedy(changes, message):
    with pytest.raises(simrel.ScenarioError, match=message):
        simrel.load(trains(), set=changes)


def test_a_component_of_two_copied_blocks_is_refused():
    plant = trains(parallel=["train", "other"])
    plant["blocks"]["other"] = {"series": ["pump"], "copies": 2}
    with pytest.raises(simrel.ScenarioError, match=r"components.pump: each copy of"):
        simrel.load(plant)


def test_a_long_chain_of_blocks_cannot_be_copied_without_limit():
    plant = trains(20_000)
    plant["blocks"]["train"]["series"] = ["b0", "valve"]
    plant["blocks"] |= {f"b{n}": {"series": [f"b{n + 1}" if n < 60 else "pump"]} for n in range(61)}
    with pytest.raises(simrel.ScenarioError, match="members over all its blocks"):
        simrel.load(plant)


def test_one_copy_is_the_block_itself():
    plant = build_plant(simrel.load(trains(1, parallel=["train", "valve"])))
    assert [node.name for node in plant.nodes] == ["pump", "valve", "train", "system"]


def test_warnings_count_the_copies_and_use_the_names_in_the_file():
    assert not simrel.load(trains(needed=2, standby="cold", load_sharing=[1, 2, 3])).warnings
    [warning] = simrel.load(trains(needed=3, standby="cold")).warnings
    assert "all 3 members are needed" in warning
    tested = {"hidden": True, "inspections": {"proof": {"every": 50, "duration": 2}}}
    [warning] = simrel.load(trains(pump=tested)).warnings
    assert "takes `pump` down in all copies of `train` together" in warning
    assert not simrel.load(trains(pump=tested, needed=3)).warnings
    plant = trains()
    plant["components"]["spare"] = markov(9, 1)
    plant["blocks"]["train"]["series"] = ["a", "b"]
    for name, first in [("a", "pump"), ("b", "valve")]:
        plant["blocks"][name] = {"parallel": [first, "spare"], "standby": "cold"}
    [warning] = simrel.load(plant).warnings
    assert warning.startswith("components.spare: this spare serves the standby blocks `a` and `b`")


def test_the_description_and_the_diagram_show_a_train_once():
    scenario = simrel.load(trains(pump={"capacity": 5}, needed=2))
    text = "\n".join(describe(scenario))
    assert "It is valid: 6 units" in text
    assert "system needs 2 of 3 copies of train." in text
    assert "The plant has 3 of these, from train#1/pump to train#3/pump." in text
    assert "The new plant can put out 15 per h." in text
    result = simrel.solve(scenario)
    [train] = system_of(result).members
    assert (train.name, train.copies) == ("train", 3)
    share = result["downtime_share", "pump.failure"].value
    assert train.members[0].share == pytest.approx(share)


def test_a_trace_and_a_live_plant_name_each_copy():
    plant = trains(standby="cold")
    history = simrel.trace(plant, max_events=400).history
    assert {"train#2", "train#2/pump.failure"} <= {row.of for row in history}
    env = simpy.Environment()
    live = simrel.embed(plant, env)
    env.run(live.failure("train#2/pump"))
    assert live.state("train#2/pump") == "failed"
    with pytest.raises(simrel.ScenarioError, match="`pump` has 3 copies; name one, as `train#1/"):
        live.state("pump")
