"""A factor on a law with a `shift` says what it did."""

import pytest

import simrel
from tests.plants import markov, series, single

KEY = "components.a.repair"


def repaired(**law):
    return single({"failure": {"mean": 100}, "repair": law})


SHIFTED = repaired(mean=4, shift=6)


@pytest.mark.parametrize(
    ("law", "setting", "mean", "words"),
    [
        ({"mean": 4}, "mean=x2", 14, "leaves the law's `shift`"),
        ({"mean": 4}, "rate=x0.5", 20, "`shift` included"),
        ({"rate": 0.25}, "rate=x0.5", 14, "leaves the law's `shift`"),
        ({"rate": 0.25}, "mean=x2", 20, "`shift` included"),
        ({"mean": "240 min"}, "shift=x2", 16, "leaves the rest"),
        ({"law": "gamma", "shape": 2, "scale": 2}, "scale=x3", 18, "leaves the law's `shift`"),
        ({"law": "empirical", "values": [3, 5]}, "values=x2", 14, "leaves the law's `shift`"),
        ({"law": "uniform", "low": 3, "high": 5}, "mean=x2", 20, "`shift` included"),
    ],
)
def test_a_setting(law, setting, mean, words):
    result = simrel.solve(repaired(**law, shift="6 h"), set=f"{KEY}.{setting}", only="long-run")
    assert result["mdt"].value == pytest.approx(mean)
    [warning] = result.warnings
    assert warning.startswith(f"{KEY}: ")
    assert words in warning
    assert f"from 10 h to {mean} h" in warning


@pytest.mark.parametrize(
    ("plant", "setting"),
    [
        (repaired(mean=4), "repair.mean=x2"),
        (repaired(mean=4, shift=0), "repair.mean=x2"),
        (SHIFTED, "repair.mean=8"),
        (SHIFTED, "repair.mean=x1"),
        (SHIFTED, "failure.mean=x2"),
    ],
)
def test_nothing_is_said_without_both_a_factor_and_a_shift(plant, setting):
    assert simrel.load(plant, set=f"components.a.{setting}").warnings == ()


def test_the_warning_outlasts_a_later_change():
    slower = simrel.load(SHIFTED, set=f"{KEY}.mean=x2")
    assert simrel.load(slower, set="name=other").warnings == slower.warnings != ()


def test_many_laws_get_few_warnings():
    plant = series(
        {f"u{n}": markov(100, 4) | {"repair": {"mean": 4, "shift": 6}} for n in range(40)}
    )
    warnings = simrel.load(plant, set="components.*.repair.mean=x2").warnings
    assert len(warnings) == 6
    assert "30 more" in warnings[-1]


def test_a_sweep_says_it_once():
    sweep = simrel.sweep(SHIFTED, f"{KEY}.mean=x0.5,x1,x2", exact=True, only="long-run")
    assert [sweep[each]["mdt"].value for each in sweep.variants] == pytest.approx([8, 10, 14])
    [warning] = sweep.warnings
    assert "from 10 h to 8 h with x0.5 and from 10 h to 14 h with x2" in warning


def test_a_comparison_says_it_once():
    found = simrel.compare(SHIFTED, set=f"{KEY}.mean=x2", exact=True, only="long-run")
    [warning] = found.warnings
    assert "from 10 h to 14 h" in warning


def test_a_ranking_says_that_it_shortens_the_shift_too():
    ranking = simrel.rank(SHIFTED, exact=True)
    assert ranking.gain("a", "shorter_repair").value == pytest.approx(100 / 109 - 100 / 110)
    [warning] = ranking.warnings
    assert "`shift` included. The mean time goes from 10 h to 9 h" in warning
    assert simrel.rank(repaired(mean=4), exact=True).warnings == ()
