"""Pages, studies and plots of plants that have more nines than a float can hold."""

import math
import zipfile
from dataclasses import replace

import pytest

import simrel
from simrel import Estimate
from simrel.estimation.rare.choosing import ForcingChoice
from simrel.model.measures import LONG_RUN
from simrel.report import digits
from simrel.studies.alternatives import paired_ratio
from tests.diagrams import system_of
from tests.plants import markov, series, single


def words(result):
    return " ".join(result.text(all=True).split())


def group(count, life=9999, **keys):
    """Each unit is down for 1 / (life + 1) of the time, whatever the others do."""
    return markov(life, 1, count=count, needed=1, **keys)


@pytest.mark.parametrize(
    ("rest", "right"),
    [
        ((1.234e-17,) * 3, ("99.99999999999999877", "exact")),
        ((1.26e-9, 1.21e-9, 1.31e-9), ("99.999999874", "99.999999869 to 99.999999879")),
        ((1e-30,) * 3, ("over 99.999999999999999999", "exact")),
    ],
)
def test_an_availability_is_written_from_what_it_lacks(rest, right):
    assert digits.written_by_rest(Estimate("", "", None, *rest), 100, 1) == right


@pytest.mark.parametrize(
    ("count", "phrases"),
    [
        (2, ["(8 nines) 99.999999 % Unavailability 1e-8", "Down time 315.36 ms per year"]),
        (
            3,
            [
                "(12 nines) 99.9999999999 % Unavailability 1e-12",
                "Down time 31.536 µs per year",
                "1e-12 2.6",
            ],
        ),
        (4, ["99.99999999999999 %", "Down time 3.1536 ns per year", "at most 1.0e-14"]),
    ],
)
def test_the_summary(count, phrases):
    page = words(simrel.solve(single(group(count)), horizon=8760))
    for phrase in [*phrases, "Down time, mean", "Down at t"]:
        assert phrase in page


@pytest.mark.parametrize(
    "measure",
    [
        *("availability", "mean_availability", "uptime", "reliability"),
        *("production_availability", "throughput"),
    ],
)
def test_a_sweep_tells_apart_what_rounds_to_the_whole(measure):
    plant = single(group(6, capacity=5), demand=5)
    vary = {"components.a.failure.mean": [9999, 99_999, 999]}
    swept = simrel.sweep(plant, vary, measure=measure, horizon=1e5, exact=True)
    assert (swept.best.variant, swept.best.rivals) == (swept.variants[1], ())
    # Six units are down together for 1e-24 of the time, and the first is back after 1/6 h.
    whole = {"uptime": 1e5, "reliability": 6e5, "throughput": 5}.get(measure, 1)
    gain = swept.difference(swept.variants[1], measure)
    assert (gain.measure, gain.value) == (measure, pytest.approx(whole * 1e-24, rel=1e-3, abs=0))


def test_a_sweep_over_decades_has_a_unit_for_each_row_and_a_logarithmic_axis():
    swept = simrel.sweep(single(group(1)), {"components.a.count": [1, 2, 3]}, exact=True)
    for phrase in ["52.56 min per year", "315.36 ms per year", "31.536 µs per year"]:
        assert phrase in words(swept)
    [axes] = swept.plot("sweep-availability").axes
    assert (axes.get_ylabel(), axes.get_yscale()) == ("Unavailability", "log")
    assert axes.lines[0].get_ydata() == pytest.approx([1e-4, 1e-8, 1e-12], rel=1e-9, abs=0)


def test_laws_are_compared_by_their_ratios():
    plant = single(markov(1e6, 1, count=3, needed=1, crew="c"), {"c": {"size": 1}})
    found = simrel.compare(plant, repair=["exponential", "fixed"], exact=True)
    # The down time goes with the repair's third moment, and the failures with its second.
    assert "fixed: better, with 0.167 times the down time." in words(found)
    assert "fixed: better, with 2 times the MTSF." in words(found)
    assert "The largest change is in the down time, by a factor of about 6." in words(found)
    [axes] = found.plot("compare-unavailability").axes
    assert axes.get_xscale() == "log"


def test_a_difference_that_is_certain_but_slight_is_called_so():
    found = simrel.compare(single(group(3)), repair=["exponential", "erlang:stages=2"], exact=True)
    assert found.difference("erlang:stages=2", "mtsf").value
    assert "The shape hardly matters" in words(found)


def test_the_interval_of_a_ratio_allows_for_both_terms():
    solved = simrel.solve(single(group(2)), only="mtsf")
    ours, theirs = (
        replace(solved, estimates=(Estimate("mtsf", "system", None, x, x / by, x * by),))
        for x, by in [(6, math.exp(0.3)), (2, math.exp(0.4))]
    )
    found = paired_ratio(ours, theirs, "mtsf")
    assert (found.low, found.high) == pytest.approx((3 / math.exp(0.5), 3 * math.exp(0.5)))


def test_a_ranking_by_tiny_gains():
    plant = series({"a": group(4, capacity=1), "b": group(4, 4999, capacity=1)}, demand=1)
    ranking = simrel.rank(plant, exact=True)
    assert ranking.gains[0].estimate.of == "b"
    for measure in ("availability", "production_availability"):
        gain = ranking.gain("b", "never_failing", measure)
        assert gain.value == pytest.approx(16e-16, rel=1e-6, abs=0)
    assert "ns per year of down time, about 32% of it" in words(ranking)


def test_a_tiny_gain_in_profit_is_not_taken_for_rounding():
    ranking = simrel.rank(single(group(3), revenue=100), exact=True)
    assert ranking.gain("a", "never_failing", "profit").value == pytest.approx(1e-10, abs=1e-13)


def test_the_curves_show_the_chances_of_the_opposite():
    result = simrel.solve(single(group(3)))
    [down], [failed] = (result.plot(name).axes for name in ("availability", "reliability"))
    assert down.lines[0].get_ydata()[-1] == pytest.approx(
        1e-12 * (1 - math.exp(-6)) ** 3, abs=1e-15
    )
    assert (failed.get_xlabel(), failed.get_xlim()[1]) == ("t, years", pytest.approx(20))
    assert failed.lines[0].get_ydata()[-1] == pytest.approx(3e-12 * 20 * 8760, rel=1e-3)


def test_blocks_that_were_hardly_seen_do_not_stand_beside_forced_failures():
    plant = series({"a": group(4), "b": markov(100, 1), "c": group(4)})
    plant |= {"system": {"parallel": ["seen", "unseen"]}}
    plant["blocks"] = {"seen": {"series": ["a", "b"]}, "unseen": {"series": ["c"]}}
    plain = simrel.simulate(plant, engine="simpy", only="long-run", max_events=5000, quiet=True)
    forced = replace(plain, _forced=(LONG_RUN,))
    assert "unseen at least" in words(plain)
    assert "unseen at least" not in words(forced)
    assert "to show: unseen." in words(forced)
    assert "failures were forced" in words(forced)
    seen, unseen = system_of(forced).members
    assert (seen.figures[-1].endswith("h/year"), unseen.figures[-1]) == (True, "seldom down")


@pytest.fixture(scope="module")
def forced():
    plant = single(group(3))
    return simrel.simulate(plant, only="mission", horizon=8760, precision=0.1, quiet=True)


def test_every_file_says_that_failures_were_forced(forced, tmp_path):
    assert forced.rare is forced.to_dict()["rare"] is True
    for ending in ("html", "xlsx"):
        forced.save(tmp_path / f"plant.{ending}", quiet=True)
    with zipfile.ZipFile(tmp_path / "plant.xlsx") as book:
        assert b"failures were forced" in book.read("xl/sharedStrings.xml")
    page = (tmp_path / "plant.html").read_text(encoding="utf-8")
    assert "failures were forced" in page
    assert "Spread of the down time" not in page


def test_the_curves_of_a_forced_run_are_forced(forced):
    [axes] = forced.plot("reliability", quiet=True).axes
    band = axes.collections[0].get_paths()[0].vertices
    low, *_, high = sorted(band[band[:, 0] == band[:, 0].max(), 1])
    assert (axes.get_xlabel(), band[:, 0].max()) == ("t, days", pytest.approx(365))
    # The interval is of 95%, so it is doubled.
    assert abs((low + high) / 2 - 3e-12 * 8760) < high - low < 0.3 * high


def test_the_plots_of_an_ordinary_run_never_force_failures(monkeypatch):
    monkeypatch.setattr(ForcingChoice, "_pays", lambda *_: pytest.fail("forcing was considered"))
    result = simrel.simulate(single(group(2, life=999)), replications=20, quiet=True)
    assert result.plot("reliability", "maintainability", quiet=True).axes
