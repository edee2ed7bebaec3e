"""Which panels a plant gets, and what they show."""

import math

import pytest

import simrel
from simrel.engines.choosing import engine_named
from simrel.model.building import build_plant
from simrel.model.measures import Estimate
from simrel.report.plots import canvas, history, selection, visibility
from simrel.studies import curves
from tests.diagrams import system_of
from tests.plants import clockwork, markov, series, single


@pytest.fixture(autouse=True)
def _short_extra_runs(monkeypatch):
    monkeypatch.setattr(curves, "_EVENTS", 100_000)


def panels_of(result):
    with result._plot_data(quiet=True) as data:
        return {each.name: each for each in selection.of_plant(data)}


def drawn(panel):
    [axes] = canvas.figure([panel]).axes
    return axes


def rows(*triples):
    return [Estimate("", "", None, *each) for each in triples]


@pytest.mark.parametrize(
    ("curve", "has_shape"),
    [
        (rows((5, 4, 6), (7, 6, 8), (4, 3, 5)), False),
        (rows((5, 4, 6), (12, 11, 13), (4, 3, 5)), True),
        (rows((1, 1, 1), (1, 1, 1), (0.5, 0, 1)), False),
        (rows((1, 0.9, None), (0, None, 0.1)), False),
        (rows((1, 1, 1), (1 - 1e-16, 1 - 1e-16, 1 - 1e-16)), False),
        (rows((1e-20, 1e-20, 1e-20), (2e-20, 2e-20, 2e-20)), True),
    ],
    ids=["noise", "a peak", "a band over all", "bounds", "rounding", "tiny and exact"],
)
def test_a_curve_must_move_by_more_than_its_band(curve, has_shape):
    assert visibility.has_shape(curve) is has_shape


def test_single_bars_are_left_out_unless_they_are_named():
    result = simrel.solve(single(markov(10, 1, crew="c"), {"c": {"size": 1}}))
    assert list(panels_of(result)) == [
        *("availability", "reliability", "maintainability", "spread", "timeline")
    ]
    assert len(result.plot("pareto", "failures", "crews", "phases").axes) == 4


def test_small_causes_share_a_bar_and_the_bars_add_up():
    lives = {"a": 100, "b": 200} | {f"rare{at}": 20_000 for at in range(4)}
    result = simrel.solve(series({name: markov(life, 1) for name, life in lives.items()}))
    axes = drawn(panels_of(result)["failures"])
    assert [each.get_text() for each in axes.get_yticklabels()][2:] == ["the other 4"]
    widths = [bar.get_width() for bar in axes.patches]
    assert widths == pytest.approx([100 * each / 304 for each in (200, 100, 4)])


def test_where_output_leads_only_the_history_is_run(monkeypatch):
    result = simrel.simulate("bottling-line", only="long-run", precision=0.2, quiet=True)
    for name in ("evaluate", "rough_mtsf", "PlantRun"):
        monkeypatch.setattr(curves, name, None)
    panels = panels_of(result)
    assert list(panels) == ["losses", "line", "buffers", "timeline"]
    # The first shift begins at 06:00.
    assert drawn(panels["timeline"]).get_xlim()[0] == 360


def test_at_many_nines_the_chance_of_an_outage_leads_up_to_the_horizon():
    pairs = {name: markov(1e5, 1, count=2, needed=1) for name in "ab"}
    panels = panels_of(simrel.solve(series(pairs), horizon="10 years"))
    assert list(panels)[:3] == ["reliability", "failures", "pareto"]
    assert not {"spread", "timeline"} & set(panels)
    axes = drawn(panels["reliability"])
    assert (axes.get_xlabel(), axes.get_xlim()[1]) == ("t, years", pytest.approx(10))


def test_without_a_horizon_an_axis_ends_at_50_years():
    [axes] = simrel.solve(single(markov(2.5e7, 1000))).plot("reliability").axes
    assert axes.get_xlim()[1] == pytest.approx(50)
    assert axes.lines[0].get_ydata()[-1] == pytest.approx(100 * math.exp(-50 * 8760 / 2.5e7))
    assert axes.get_ylim()[0] > 90


def test_a_timeline_goes_to_the_first_outage():
    units = {"often": clockwork(9, 1, count=2, needed=1, age=[0, 5]), "rare": clockwork(2002, 1)}
    result = simrel.simulate(series(units), horizon=5000, only="mission", quiet=True)
    timeline = panels_of(result)["timeline"]
    start, end = drawn(timeline).get_xlim()
    assert 1500 < start < 2002 < end < 2200
    assert timeline.caption.startswith("The first outage")


@pytest.mark.parametrize(
    ("units", "expected"),
    [
        ({"a": clockwork(5, 1)}, [(5, 1), (11, 1)]),
        ({"a": clockwork(5, 3)}, [(5, 2), (13, 2)]),
        # Either repair might have brought the block back.
        ({"a": clockwork(10, 1), "b": clockwork(10, 1.5)}, []),
    ],
    ids=["back in time", "runs out", "in doubt"],
)
def test_a_ride_through_is_a_bar_where_its_end_is_certain(units, expected):
    plant = build_plant(simrel.load(series(units, ride_through=2)))
    entries = engine_named("simpy", plant, 1, (), None).history(0, 30, 99).entries
    rides = history.rides(plant, entries)["system"]
    assert [each[:2] for each in rides if each.start < 14] == expected


@pytest.mark.parametrize(
    ("ends", "label"),
    [((0, 4e6), "2,000,000"), ((0, 4e9), "2e9"), ((99.9999, 100), "99.99996"), ((-0.3, 0.3), "0")],
)
def test_every_tick_has_its_whole_number(ends, label):
    axes = drawn(canvas.Panel("", "", "", lambda axes: axes.set_ylim(*ends)))
    assert label in [each.get_text() for each in axes.get_yticklabels()]
    assert not axes.yaxis.get_major_formatter().get_offset()


def test_a_figure_of_nothing_says_why():
    result = simrel.solve(single(markov(10, 1)))
    with pytest.raises(simrel.ScenarioError, match="nothing to draw in `fleet` or `money`"):
        result.plot("fleet", "money")


def own_panels(study):
    return [each.title for each in selection.of_study(study._own_panels())]


def test_a_sweep_leaves_out_a_measure_that_does_not_change():
    asked = {"measure": ["availability", "mtsf"], "exact": True}
    swept = simrel.sweep(single(markov(10, 1)), {"components.a.repair.mean": [1, 2]}, **asked)
    assert own_panels(swept) == ["Availability"]
    assert list(swept.plot("sweep-mtsf").axes[0].lines[0].get_ydata()) == pytest.approx([10, 10])


def test_a_comparison_without_differences_has_one_plain_figure():
    found = simrel.compare(single(markov(10, 1)), repair=["exponential", "fixed"], exact=True)
    assert own_panels(found) == []
    assert len(found.plot().axes) == 1
    assert len(found.plot("compare-availability", "compare-mdt").axes) == 2


def test_a_ranking_draws_no_single_dot():
    ranked = simrel.rank(single(markov(10, 1)), exact=True)
    assert own_panels(ranked) == ["Down time saved"]


def test_a_fleet_that_is_never_down_has_its_share_and_its_workshop():
    truck = clockwork(9, 1, count=10, needed=1, age=[*range(9), 0], crew="c", spare="s")
    plant = single(truck, {"c": {"size": 5}})
    plant["spares"] = {"s": {"stock": 10, "lead_time": 0.5}}
    result = simrel.simulate(plant, horizon=100, period=50, max_events=1e5, quiet=True)
    panels = panels_of(result)
    assert list(panels)[:2] == ["fleet", "resources"]
    assert not {"periods", "availability", "reliability", "spread"} & set(panels)
    assert drawn(panels["fleet"]).patches[0].get_data().values == pytest.approx([90, 90])
    assert system_of(result).members[0].figures[0].endswith("% of them up")


def test_a_fleet_without_a_period_is_followed_over_its_horizon():
    plant = single(markov(900, 100, count=10, needed=9))
    result = simrel.simulate(plant, horizon="3 years", precision=0.2, quiet=True)
    panels = panels_of(result)
    steps = drawn(panels["fleet"]).patches[0].get_data()
    assert (steps.edges[-1], len(steps.values)) == (36, 12)
    assert steps.values[1:].mean() == pytest.approx(90, abs=0.5)
    assert "only the start of the 3 years" in panels["availability"].caption


@pytest.mark.parametrize("demand", [{}, {"demand": 5}])
def test_one_store_against_a_demand_is_no_line(demand):
    plant = series({name: markov(9, 1, capacity=10) for name in "ab"}, **demand)
    plant["system"]["series"].insert(1, "tank")
    plant["buffers"] = {"tank": {"size": 5}}
    result = simrel.simulate(plant, only="long-run", precision=0.2, quiet=True)
    assert ("line" in panels_of(result)) is not bool(demand)
    assert ("Along the line" in result.text(all=True)) is not bool(demand)
