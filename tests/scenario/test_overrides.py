"""Variants and `--set`."""

import pytest

import simrel
from simrel.scenario.loading import document_of
from tests.plants import markov, series

WEIBULL = {"law": "weibull", "shape": 2, "scale": 100}
PLANT = series(
    {
        "pump": {"failure": WEIBULL, "repair": {"rate": 0.5}},
        "valve": markov(50, 4),
        "motor": markov(70, 6),
    }
) | {
    "variants": {
        "slow": {"components": {"pump": {"repair": {"mean": 9}}}},
        "random": {"components": {"pump": {"failure": {"law": "exponential", "mean": 30}}}},
        "no_motor": {"system": {"series": ["pump", "valve"]}},
    }
}


def components(**changes):
    return document_of(simrel.load(PLANT, **changes)).components


def repairs(**changes):
    return [each.repair.mean for each in components(**changes).values()]


def test_a_mean_replaces_the_rate_that_stood_there():
    assert repairs(variant="slow") == [9, 4, 6]
    assert repairs(variant="base") == [2, 4, 6]


def test_a_new_law_replaces_the_whole_law():
    law = components(variant="random")["pump"].failure
    assert (law.name, law.mean) == ("exponential", 30)


def test_a_mean_keeps_the_shape():
    law = components(set={"components.pump.failure.mean": 7})["pump"].failure
    assert (law.shape, law.mean) == pytest.approx((2, 7))


def test_a_variant_may_leave_a_component_out():
    assert list(components(variant="no_motor")) == ["pump", "valve"]


@pytest.mark.parametrize(
    ("setting", "right"),
    [
        ("components.valve.repair.mean=90 min", [2, 1.5, 6]),
        ("components.*.repair.mean=x2", [4, 8, 12]),
        ("components.*.repair.rate=x2", [1, 2, 3]),
        ("components.{pump,motor}.repair.mean=1", [1, 4, 1]),
        ('components.pump.repair={law="fixed", value=3}', [3, 4, 6]),
    ],
)
def test_settings(setting, right):
    assert repairs(set=[setting]) == right


def test_settings_apply_over_the_variant_and_change_the_fingerprint():
    changes = {"variant": "slow", "set": ["components.pump.repair.mean=x2"]}
    assert repairs(**changes) == [18, 4, 6]
    assert simrel.load(PLANT, **changes).sha256 != simrel.load(PLANT, variant="slow").sha256


@pytest.mark.parametrize(
    ("changes", "remedy"),
    [
        ({"variant": "slwo"}, "did you mean `slow`"),
        ({"set": ["components.pmup.repair.mean=1"]}, "did you mean `pump`"),
        ({"set": ["components.pump.repair.maen=1"]}, "did you mean `mean`"),
        ({"set": ["components.x*.repair.mean=1"]}, "matches nothing"),
        ({"set": ["components.pump.cost=x2"]}, "no value there to multiply"),
        ({"set": ["components.pump.repair.mean"]}, "write KEY=VALUE"),
        ({"set": ["components.pump.repair.mean=1,5"]}, "decimals with a point"),
        ({"set": ["components.pump.priority=1"]}, "has no effect"),
        ({"set": ["time_unit=day"]}, "rescale every time"),
    ],
)
def test_bad_changes(changes, remedy):
    with pytest.raises(simrel.ScenarioError, match=remedy):
        simrel.load(PLANT, **changes)
