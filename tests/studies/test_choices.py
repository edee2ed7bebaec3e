"""What a study chooses by, what its first screen says, and whether repair's shape changes that."""

import math
import re

import pytest

import simrel
from tests.plants import fixed, markov, series, single

EXACT = {"exact": True, "only": "long-run"}
SIZES = {"crews.c.size": [1, 2, 3, 4]}


def words(result, whole=False):
    return " ".join(result.text(all=whole).split())


def fleet(**system):
    truck = markov(50, 10, count=8, needed=1, crew="c")
    spare = markov(1e4, 1)
    plant = series({"truck": truck, "gate": spare}, {"c": {"size": 2, "salary": 3}}, **system)
    return plant | {"variants": {"three": {"crews": {"c": {"size": 3}}}}}


def share_up(repairers):
    """From the birth-and-death chain of the machine-repair model."""
    weights = [1.0]
    for down in range(8):
        weights.append(weights[-1] * (8 - down) / 5 / min(down + 1, repairers))
    return sum((8 - down) * each for down, each in enumerate(weights)) / 8 / sum(weights)


def pair(life=100):
    """A hot pair with one repairer and fixed repairs of 1 h."""
    unit = markov(life, 1, count=2, needed=1, crew="c") | {"repair": fixed(1)}
    return single(unit, {"c": {"size": 1}})


def pair_down(life, is_fixed):
    """The pair's unavailability, by the renewal cycle that starts with a repair."""
    survives = math.exp(-1 / life) if is_fixed else life / (life + 1)
    return (1 - life * (1 - survives)) / (1 + survives * life / 2)


def pair_or_single():
    """The single unit is down more than the pair with fixed repairs, and less with exponential."""
    assert pair_down(100, True) < 1 / 7001 < pair_down(100, False)
    one = {"components": {"a": {"count": 1, "failure": {"mean": 7000}}}}
    return pair() | {"variants": {"single": one}}


@pytest.mark.parametrize("system", [{}, {"revenue": 5}, {"downtime_cost": 5}])
def test_a_fleet_is_not_best_for_being_cheapest(system):
    swept = simrel.sweep(fleet(**system), SIZES, **EXACT)
    assert swept.best.settings == {"crews.c.size": 4}
    assert swept.best.estimate.key == ("unit_availability", "truck")
    assert swept.best.estimate.value == pytest.approx(share_up(4))
    assert "Cost" in words(swept)
    assert "Availability" not in words(swept)


def test_with_a_target_the_cheapest_fleet_that_meets_it_is_best():
    assert share_up(1) < 0.75 < share_up(2)
    target = {"require": "unit_availability>=75%", **EXACT}
    swept = simrel.sweep(fleet(), SIZES, **target)
    found = simrel.optimise(fleet(), SIZES, minimise="cost", **target)
    assert swept.best.estimate.measure == "cost"
    assert swept.best.settings == found.best.settings == {"crews.c.size": 2}


def test_the_other_studies_of_a_fleet_go_by_its_share():
    gain = share_up(3) - share_up(2)
    compared = simrel.compare(fleet(), **EXACT)
    assert {each.difference.measure: each.word for each in compared.verdicts} == {
        "unit_availability": "better",
        "cost": "worse",
    }
    assert "Best by share of units up (truck): three." in words(compared)
    ranking = simrel.rank(fleet(), exact=True)
    assert ranking.gain("c", "one_more_repairer", "unit_availability").value == pytest.approx(gain)
    assert "First for units up: one more repairer in c." in words(ranking)
    doubt = simrel.uncertainty(fleet(), error_factor=1.2, draws=32, **EXACT)
    assert words(doubt).startswith("scenario Share of units up (truck): about")
    for each in (compared, ranking, doubt):
        assert not re.search("Down time|Availability|MTSF", words(each, whole=True))


def test_fleets_of_unlike_sizes_are_warned_of():
    swept = simrel.sweep(fleet(), {"components.truck.count": [8, 9]}, **EXACT)
    assert any("fleets differ in size" in each for each in swept.warnings)


@pytest.mark.parametrize(("price", "answer"), [(5, "two pays."), (500, "two does not pay: its")])
def test_an_investment_is_answered_by_its_npv(price, answer):
    unit = markov(9, 1, capacity=10, capital_cost=price, count=1, needed=1)
    plant = single(unit, demand=10, revenue_per_output=1)
    plant["variants"] = {"two": {"components": {"a": {"count": 2}}}}
    plant["components"]["a"]["modes"] = {"wear": markov(9, 1), "dirt": markov(50, 1, derates=0.5)}
    del plant["components"]["a"]["failure"], plant["components"]["a"]["repair"]
    found = simrel.compare(plant, horizon=100, exact=True)
    loss = -found.difference("two", "npv").value
    answer += f" NPV is lower by {loss:.6g}." * (price == 500)
    assert words(found).startswith(
        f"scenario {answer} With two in place of base: Net present value"
    )
    assert "Production availability: better" in words(found)
    assert "Availability" not in words(found)
    assert "Availability" in words(found, whole=True)


def test_a_part_that_is_named_is_on_the_first_screen():
    plant = pair_or_single() | {"run": {"horizon": 100}}
    plant["components"]["a"]["repair"] = {"mean": 1}
    assert "MTSF" not in words(simrel.compare(plant, exact=True))
    assert "MTSF" in words(simrel.compare(plant, exact=True, only=["long-run", "mtsf", "mission"]))


def test_a_comparison_of_files_is_titled_after_each():
    found = simrel.compare(pair() | {"name": "Old"}, pair(200) | {"name": "New"}, **EXACT)
    assert str(found).startswith("Old and New\n")


def test_exponential_repairs_would_choose_the_wrong_variant():
    found = simrel.compare(pair_or_single(), variant="all", repair="exponential", **EXACT)
    assert found.variants == ("base, exponential", "single, exponential")
    assert found["base, exponential"]["unavailability"].value == pytest.approx(
        pair_down(100, False)
    )
    saved = found.to_dict()
    assert [(each["shape"], each["choice"]) for each in saved["choices"]] == [
        ("as written", "base"),
        ("exponential", "single"),
    ]
    assert saved["choice_changes"] is True
    assert (
        "The shape changes the choice. If the laws are as written, single does not beat base. "
        "If the laws are exponential, the best is single."
    ) in words(found)
    assert [each.title for each in found._study_section().panels] == [
        "Down time, with the laws as written"
    ]


def test_several_shapes_are_set_against_each_other():
    laws = ["fixed", "erlang:stages=4"]
    found = simrel.compare(pair_or_single(), variant="all", repair=laws, **EXACT)
    assert found.to_dict()["choice_changes"] is False
    assert "Whether the laws are fixed or erlang:stages=4, single does not beat base." in words(
        found
    )


def test_a_lone_law_without_variants_is_still_set_against_the_plant():
    found = simrel.compare(pair_or_single(), repair="exponential", **EXACT)
    assert found.variants == ("base", "exponential")
    assert "choices" not in found.to_dict()
    assert "add --variant all" in words(found)


@pytest.mark.parametrize("search", [False, True])
def test_a_sweep_and_a_search_are_made_with_both_shapes(search):
    assert pair_down(100, True) < 1.5e-4 < pair_down(100, False)
    asked = {"require": "unavailability<=1.5e-4", "repair": "exponential", **EXACT}
    plant, lives = pair(), {"components.a.failure.mean": [50, 100, 200]}
    # The search wants the shortest life that suffices, and the sweep the longest.
    if search:
        found = simrel.optimise(plant, lives, maximise="unavailability", **asked)
    else:
        found = simrel.sweep(plant, lives, measure="degraded", **asked)
    assert found[found.best.variant]["unavailability"].value == pytest.approx(pair_down(200, False))
    assert "--repair exponential" in found.command
    choices = [each["choice"].rpartition("=")[2] for each in found.to_dict()["choices"]]
    assert choices == (["100", "200"] if search else ["200", "200"])
    assert all(job.duration.memoryless for job in found._build(found.scenario).job_types)
    # The pages show the user's own laws first.
    result, shown = found._main_plant()
    assert not any(job.duration.memoryless for job in shown.job_types)
    life = 100 if search else 200
    assert result["unavailability"].value == pytest.approx(pair_down(life, True))
    assert f"With the laws as written: Best: components.a.failure.mean={life}" in words(found)
    assert "With exponential laws:" not in words(found)
    assert "With exponential laws: Best: components.a.failure.mean=200" in words(found, whole=True)
    assert all(each.title.endswith("as written") for each in found._study_section().panels)


def test_a_ranking_with_another_shape():
    ranking = simrel.rank(pair(), repair="exponential", exact=True)
    gain = pair_down(100, False) - pair_down(100 / 0.9, False)
    assert ranking.gain("a", "lower_failure_rate").value == pytest.approx(gain)
    # A second repairer halves the down time with exponential repairs, and gains nothing with fixed.
    assert "If the laws are exponential, it is one more repairer in c." in words(ranking)


def test_settings_that_cannot_be_told_apart_do_not_change_the_choice():
    lives = {"components.a.failure.mean": [10, 10.001, 10.002]}
    asked = {"only": "long-run", "max_events": 200_000, "precision": 0.2, "rare": "off"}
    found = simrel.sweep(pair(), lives, repair="exponential", **asked)
    assert found.to_dict()["choice_changes"] is not True
    assert found.events <= 200_000


def test_laws_that_the_solver_cannot_take_leave_the_study_without_a_yardstick():
    plant = pair()
    plant["crews"]["c"]["size"], plant["components"]["a"]["count"] = 2, 3
    found = simrel.sweep(plant, "components.a.needed=1,2", repair="exponential", **EXACT)
    assert "choices" not in found.to_dict()
    assert "not set against the laws as written" in found.warnings[-1]


def test_a_shape_that_the_laws_have_already_is_no_test():
    found = simrel.rank(pair(), repair="fixed", exact=True)
    assert "are fixed already" in found.warnings[-1]
    assert "choices" not in found.to_dict()


@pytest.mark.parametrize(
    ("vary", "repair", "message"),
    [
        ("crews.c.size=1,2", ["fixed", "exponential"], "give --repair once"),
        ("components.a.repair.cv=1,2", "exponential", "replaces the shape that --vary"),
    ],
)
def test_a_shape_that_would_be_ignored_is_refused(vary, repair, message):
    with pytest.raises(simrel.ScenarioError, match=message):
        simrel.sweep(pair(), vary, repair=repair)


def test_a_ranking_lists_the_best_few_and_counts_the_rest():
    units = {f"u{n}": markov(100 * n, 1, crew="c") for n in range(1, 7)}
    units["twin"] = markov(100, 1, crew="c")
    text = words(simrel.rank(series(units, {"c": {"size": 7}}), exact=True))
    assert re.search(r"It gains as much as .* of (u1|twin)", text)
    assert "Not shown: 6 changes with a smaller gain and 1 with no gain." in text
    assert "u6" not in text
    assert "Never failing" not in text


def test_a_ranking_at_many_nines_gives_the_chance_of_a_failure_as_a_ratio():
    plant = single(markov(1e4, 1, count=2, needed=1)) | {"run": {"horizon": 1000}}
    ranking = simrel.rank(plant, precision=0.05, confidence=0.999)
    rows = {(each["change"], each["measure"]): each for each in ranking.to_dict()["ratios"]}
    # The failures go with the square of the failure rate.
    row = rows["lower_failure_rate", "unreliability"]
    assert row["low"] < 0.81 < row["high"] < 1
    assert "times the chance of a failure in" in words(ranking)


def test_a_large_sweep_shows_the_settings_near_its_best():
    swept = simrel.sweep(single(markov(9, 1)), "components.a.failure.mean=1:25:25", **EXACT)
    assert "5 settings left out" in words(swept)
    assert len(swept.text(all=True).splitlines()) > 25 + 4
