"""Swing spares, joint crews and ages in exact solutions, and the keys that are refused."""

import pytest

import simrel
from tests.plants import markov, single

UNIT = markov(9, 1)
STOP = {"turnaround": {"every": 50, "duration": 2}}
DEFECT = {"warning": 2, "duration": 1}
SERVICE = {"after": {"mean": 30}, "duration": {"mean": 1}}
CHANCE = {"service": SERVICE | {"opportunity": {"after": 3, "during": "system"}}}


def with_block(**keys):
    return single(UNIT, series=["b"]) | {"blocks": {"b": {"series": ["a"], **keys}}}


@pytest.mark.parametrize(
    ("plant", "path"),
    [
        (single(UNIT, ride_through=2, recharge=5), "system.ride_through"),
        (with_block(ride_through=2, copies=2), "blocks.b.ride_through"),
        (single(UNIT, maintenance=STOP), "system.maintenance.turnaround"),
        (with_block(maintenance=STOP, copies=2), "blocks.b.maintenance.turnaround"),
        (single(UNIT | {"defect": DEFECT}), "components.a.defect"),
        (single({"modes": {"wear": UNIT | {"defect": DEFECT}}}), "components.a.modes.wear.defect"),
        (single(UNIT | {"maintenance": CHANCE}), "components.a.maintenance.service.opportunity"),
    ],
)
def test_what_is_no_markov_chain_is_refused_by_its_key(plant, path):
    with pytest.raises(simrel.ScenarioError, match=f"{path}.*: .*`simrel run`") as refusal:
        simrel.solve(plant)
    assert len(refusal.value.problems) == 1
