import pytest

import simrel
from simrel.studies.grids import read_axes
from tests.plants import markov, parallel, series, single
from validation.references import REFERENCES

POOL = single(markov(20, 5, count=3, needed=2, crew="c"), {"c": {"size": 1}})


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1,2,5", [1, 2, 5]),
        ("0.1:0.4:4", [0.1, 0.2, 0.3, 0.4]),
        ("x0.5,x1", ["x0.5", "x1"]),
        ("x1:x2:3", ["x1", "x1.5", "x2"]),
        ("1 day:3 days:3", ["1 day", "2 day", "3 day"]),
    ],
)
def test_ways_to_write_the_values(text, values):
    assert read_axes(simrel.load("butteroil"), f"a.b={text}") == {"a.b": values}


@pytest.mark.parametrize("exact", [False, True])
def test_a_crew_larger_than_the_work_cannot_be_told_apart(exact):
    sweep = simrel.sweep(POOL, {"crews.c.size": [1, 2, 3, 4]}, exact=exact, only="long-run")
    assert (sweep.best.settings, sweep.best.rivals) == ({"crews.c.size": 3}, ("crews.c.size=4",))
    assert "cannot be told apart from 4" in " ".join(str(sweep).split())


def test_the_best_age_of_replacement():
    scenario = REFERENCES["Age replacement at 400 h"].scenario
    vary = "components.a.maintenance.replace.after=200,400,493,600,1000"
    sweep = simrel.sweep(scenario, vary, measure="cost", only="long-run", precision=0.003)
    assert list(sweep.best.settings.values()) == [493]
    found = sweep[sweep.best.variant]["cost"]
    assert found.value == pytest.approx(0.00346204, abs=2.3 * (found.high - found.low) / 2)


def test_two_keys_make_a_grid_whose_rows_carry_their_settings():
    vary = ["components.a.failure.mean=x0.5,x1", "crews.c.size=1:3:3"]
    sweep = simrel.sweep(POOL, vary, exact=True, only="mtsf")
    rows = sweep.to_dict()["estimates"]
    assert [list(row["settings"].values()) for row in rows][2:4] == [["x0.5", 3], ["x1", 1]]
    assert rows[3]["value"] == pytest.approx(simrel.solve(POOL)["mtsf"].value)
    assert list(sweep.table["crews.c.size"]) == [1, 2, 3] * 2


def test_the_butteroil_priorities():
    ranking = simrel.rank("butteroil", exact=True)
    gains = {"clarifier": 0.004990, "heater": 0.004243, "filler": 0.000743}
    assert list(dict.fromkeys(each.estimate.of for each in ranking.gains))[:3] == list(gains)
    for name, gain in gains.items():
        for change in ("lower_failure_rate", "shorter_repair"):
            assert ranking.gain(name, change).value == pytest.approx(gain, abs=5e-7)
    assert "Improve clarifier first" in ranking.text(all=True)


@pytest.mark.parametrize(("engine", "precision"), [("numba", 0.02), ("simpy", 0.5)])
def test_simulated_gains_hold_the_exact_ones(engine, precision):
    plant = POOL | {"system": {"series": ["a"], "revenue": 100}}
    exact = simrel.rank(plant, exact=True)
    ranking = simrel.rank(plant, engine=engine, precision=precision, confidence=0.9999)
    assert len(exact.gains) == 8
    for change, right in exact.gains:
        found = ranking.gain(right.of, change, right.measure)
        assert found.low <= right.value <= found.high, (change, right)
    assert exact.gain("a", "never_failing").value == pytest.approx(
        exact.base["unavailability"].value
    )


@pytest.mark.parametrize("exact", [False, True])
def test_a_large_plant_is_screened_and_says_so(exact):
    units = {f"u{number}": markov(1e4, 1) for number in range(300)} | {"weak": markov(200, 2)}
    ranking = simrel.rank(series(units), exact=exact, top=2)
    assert "301 components were screened" in ranking.warnings[0]
    assert (ranking.gains[0].estimate.of, len(ranking.gains)) == ("weak", 6)


def test_a_plant_without_a_long_run_is_refused():
    with pytest.raises(simrel.ScenarioError, match="never repaired"):
        simrel.rank(single(markov(9, None)))


def test_a_crews_share_is_not_shown_among_numbers_of_repairers():
    def text(measure):
        return str(simrel.sweep(POOL, {"crews.c.size": [1, 2]}, measure=measure, exact=True))

    assert "c: Busy, %" in text("busy")
    assert "a.failure" not in text("busy")
    assert "a.failure: Busy, repairers" in text("busy:a.*")


@pytest.mark.parametrize("exact", [False, True])
def test_never_failing_saves_a_unit_that_is_never_repaired(exact):
    plant = parallel({"a": markov(100, None), "b": markov(100, 10)})
    found = simrel.rank(plant, exact=exact, confidence=0.9999).gain("a", "never_failing")
    assert found.low - 1e-12 <= 1 / 11 <= found.high + 1e-12


def test_with_prices_the_profit_has_its_own_first_choice():
    plant = series({"a": markov(100, 10), "b": markov(100, 1, cost=5000)}, revenue=10)
    text = " ".join(simrel.rank(plant, exact=True).text(all=True).split())
    assert "For profit, improve b first" in text
    assert "For availability, improve a first" in text


def test_the_best_of_availabilities_that_round_to_one():
    plant = single(markov(1e5, 1, count=2, needed=1))
    sweep = simrel.sweep(plant, "components.a.count=2:6:5", exact=True, only="long-run")
    assert (sweep.best.settings, sweep.best.rivals) == ({"components.a.count": 6}, ())


@pytest.mark.parametrize(
    ("plant", "vary"),
    [
        (single(markov(1e5, 1, count=5, needed=1)), "components.a.needed=3,2,1"),
        (parallel({"a": markov(9, None), "b": markov(9, 1)}), "components.a.failure.mean=9,1e12"),
    ],
    ids=["nothing seen", "not settled"],
)
def test_no_winner_is_named_without_evidence(plant, vary):
    sweep = simrel.sweep(plant, vary, max_events=100_000, only="long-run")
    assert "No setting can be told apart" in str(sweep)


def test_whole_laws_can_be_swept():
    sweep = simrel.sweep(POOL, 'components.a.repair={mean=1},{law="fixed", value=2}', exact=True)
    assert sweep.best.settings == {"components.a.repair": {"mean": 1}}
