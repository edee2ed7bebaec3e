"""The `uncertainty` of a law: its forms against their closed forms, and the plants it draws."""

import math
import tomllib

import jsonschema
import numpy as np
import pytest
from scipy import stats

import simrel
from simrel.model.building import build_plant
from simrel.report.text.scenario import description
from simrel.report.text_tables import as_text
from simrel.scenario import schema
from simrel.scenario.checks.consistency import consistency_problems
from simrel.scenario.json_schema import json_schema
from simrel.scenario.loading import document_of
from simrel.scenario.uncertain_inputs import drawn, uncertain_inputs

Z95 = stats.norm.ppf(0.95)
FAILURE = ("components", "pump", "failure")
FITTED = {"mean_factors": [0.6, 1.05, 2.4], "shape_factors": [0.5, 0.9, 1.3], "correlation": -0.6}
LAWS = [
    {"rate": 0.01},
    {"law": "weibull", "shape": 2, "mean": 70, "shift": 30},
    {"law": "lognormal", "mean": 100, "cv": 2},
    {"law": "gamma", "mean": 100, "cv": 0.5},
    {"law": "erlang", "mean": 100, "stages": 3},
    {"law": "normal", "mean": 100, "sd": 10},
    {"law": "uniform", "low": 50, "high": 150},
    {"law": "triangular", "low": 50, "mode": 100, "high": 150},
    {"law": "fixed", "value": 100},
    {"law": "empirical", "values": [20, 80, 200]},
    {"law": "scipy.expon", "loc": 10, "scale": 60, "shift": 30},
]
EVERY_LAW = """
[system]
series = ["train"]
ramp = { time = 2, share = 0.5 }
maintenance.stop = { every = 8760, duration = 400 }
[blocks.train]
series = ["pump"]
copies = 2
[components.pump]
count = 2
needed = 1
capacity = 10
standby = "cold"
crew = "fitters"
age = 3000
switch = { time = 0.1, success = 0.9, repair = { mean = 3 } }
maintenance.service = { after = 2000, duration = 4 }
inspections.round = { every = 100, duration = 0 }
[components.pump.modes.seal]
failure = { law = "weibull", shape = 4, mean = 5000 }
repair = { mean = 8 }
spare = "seals"
defect = { warning = 300, duration = 2 }
[crews.fitters]
size = 1
callout = 2
hours = "Mon-Fri 08:00-16:00"
[spares.seals]
stock = 1
lead_time = 500
[common_causes.flood]
failure = { mean = 1e5 }
strikes = ["pump"]
"""


def plant(failure, doubt=None, **keys):
    law = failure if doubt is None else failure | {"uncertainty": doubt}
    pump = {"failure": law, "repair": {"mean": 8}} | keys
    return {"system": {"series": ["pump"]}, "components": {"pump": pump}}


def laws_of(scenario):
    return dict(schema.laws_in(document_of(scenario)))


def life_at(scenario, *scores):
    """From the built plant, so that a law left behind in a cache would show."""
    build_plant(scenario)
    name = uncertain_inputs(scenario)[0].name
    return build_plant(drawn(scenario, {name: scores})).job_types[0].life


def at_score(scenario, score, error_factor=None):
    inputs = uncertain_inputs(scenario, error_factor)
    return drawn(scenario, {each.name: [score] * each.dimensions for each in inputs}, error_factor)


@pytest.mark.parametrize("law", LAWS, ids=lambda law: law.get("law", "exponential"))
@pytest.mark.parametrize(
    ("doubt", "mean_at"),
    [
        ({"error_factor": 3}, stats.lognorm(math.log(3) / Z95, scale=100).ppf),
        ({"low": "3000 min", "high": 450}, stats.lognorm(math.log(3) / Z95, scale=150).ppf),
        ({"events": 12}, lambda share: 1 / stats.gamma(12, scale=0.01 / 12).isf(share)),
    ],
    ids=["error_factor", "low_and_high", "events"],
)
def test_each_form_stretches_any_law_as_its_closed_form_says(law, doubt, mean_at):
    scenario = simrel.load(plant(law, doubt))
    written = laws_of(scenario)[FAILURE]
    for share in (1e-6, 0.05, 0.5, 0.95, 1 - 1e-6):
        life = life_at(scenario, stats.norm.ppf(share))
        assert life.mean == pytest.approx(mean_at(share), rel=1e-8)
        assert life.quantile(0.3) / life.mean == pytest.approx(written.quantile(0.3) / 100)


@pytest.mark.parametrize("family", ["weibull", "gamma", "lognormal"])
def test_the_fitted_form_has_its_percentiles_and_its_correlation(family):
    key = "sigma" if family == "lognormal" else "shape"
    doubt = {name.replace("shape", key): value for name, value in FITTED.items()}
    scenario = simrel.load(plant({"law": family, key: 1.5, "mean": 100}, doubt))
    scores = stats.norm.ppf(stats.qmc.Sobol(2, seed=1).random(1024))
    lives = [laws_of(drawn(scenario, {"pump.failure": each}))[FAILURE] for each in scores]
    means, shapes = [each.mean for each in lives], [getattr(each, key) for each in lives]
    points = [0.05, 0.5, 0.95]
    assert np.quantile(means, points) == pytest.approx([60, 105, 240], rel=0.01)
    assert np.quantile(shapes, points) == pytest.approx([0.75, 1.35, 1.95], rel=0.03)
    # Spearman's correlation of a Gaussian copula.
    expected = 6 / math.pi * math.asin(-0.6 / 2)
    assert stats.spearmanr(means, shapes).statistic == pytest.approx(expected, abs=0.02)
    assert len(set(shapes)) < 150


def test_an_error_factor_goes_to_every_law_but_decisions_and_zeros():
    scenario = simrel.load(tomllib.loads(EVERY_LAW))
    assert uncertain_inputs(scenario) == []
    assert {each.name for each in uncertain_inputs(scenario, 2)} == {
        *("system.ramp.time", "system.stop.duration", "pump.switch.time", "pump.switch.repair"),
        *("pump.service.duration", "pump.seal.failure", "pump.seal.repair"),
        *("pump.seal.defect.warning", "pump.seal.defect.duration"),
        *("fitters.callout", "seals.lead_time", "flood.failure"),
    }
    before, after = laws_of(scenario), laws_of(at_score(scenario, Z95, 2))
    for path, law in before.items():
        assert after[path].mean == pytest.approx(law.mean * (1 if path[-1] == "after" else 2))


def test_a_law_keeps_its_own_doubt_and_a_factor_of_one_is_none():
    changes = ["components.pump.repair.uncertainty.error_factor=1"]
    scenario = simrel.load(plant({"mean": 100}, {"events": 5}), set=changes)
    assert uncertain_inputs(scenario, 2) == [("pump.failure", 1, (FAILURE,), "from 5 events")]
    with pytest.raises(simrel.ScenarioError, match="--error-factor: must be at least 1"):
        uncertain_inputs(scenario, 0.5)


@pytest.mark.parametrize("score", [-5.5, 5.5])
def test_the_widest_doubt_still_draws_a_valid_plant(score):
    extreme = at_score(simrel.load(tomllib.loads(EVERY_LAW)), score, 100)
    assert not list(consistency_problems(document_of(extreme)))
    wide = {"mean_factors": [0.1, 1.2, 900], "shape_factors": [0.05, 0.9, 1.5], "correlation": -1}
    for doubt in ({"events": 0.5}, wide):
        scenario = simrel.load(plant({"law": "weibull", "shape": 1.2, "mean": 100}, doubt))
        assert 1e-5 < life_at(scenario, score, score).mean < 1e9


def test_a_draw_that_cannot_be_names_the_law_and_its_value():
    aged = simrel.load(plant(LAWS[6], {"error_factor": 4}, age=60))
    assert life_at(aged, 0).mean == pytest.approx(100)
    with pytest.raises(simrel.ScenarioError, match=r"pump.age.*pump.failure has a mean of 25 h"):
        life_at(aged, -Z95)
    with pytest.raises(simrel.ScenarioError, match=r"pump.failure: as drawn.*1e\+31.*narrow"):
        life_at(simrel.load(plant({"mean": 1e29}, {"error_factor": 100})), Z95)


def test_a_doubt_about_the_shape_of_an_exponential_draws_weibull_laws():
    life = life_at(simrel.load(plant({"mean": 100}, FITTED)), Z95, 0)
    assert (life.name, life.mean) == ("weibull", pytest.approx(240))
    pair = simrel.load(plant({"mean": 100}, FITTED, count=2, needed=1, beta=0.1))
    assert "mean 60 to 240 h, shape 0.5 to 1.3" in as_text(description.describe(pair))
    with pytest.raises(simrel.ScenarioError, match="`beta` is a share of a constant rate"):
        life_at(pair, 0, 0)


def test_laws_of_a_group_share_their_scores():
    repair = {"mean": 8, "uncertainty": {"error_factor": 2, "group": "pump.failure"}}
    weibull = {"law": "weibull", "shape": 2, "mean": 100}
    both = simrel.load(plant(weibull, FITTED | {"group": "pump.failure"}, repair=repair))
    [only] = uncertain_inputs(both)
    assert (only.name, only.dimensions, len(only.paths), both.warnings) == (
        "pump.failure",
        2,
        2,
        (),
    )
    means = [law.mean for law in laws_of(at_score(both, Z95)).values()]
    assert means == pytest.approx([240, 16])
    one = simrel.load(plant(weibull, FITTED, repair=repair))
    assert len({each.name for each in uncertain_inputs(one)}) == 2
    assert "no other law is in `pump.failure`" in one.warnings[0]


def test_the_key_changes_no_digit_and_adds_one_piece_of_advice():
    law = {"law": "weibull", "shape": 2, "mean": 100}
    sure, unsure = (simrel.load(plant(law, doubt)) for doubt in (None, FITTED))
    first, second = (simrel.trace(each, horizon=2000, engine="simpy") for each in (sure, unsure))
    assert first.table.equals(second.table)
    plain, noted = (repr(simrel.solve(each)).splitlines() for each in (sure, unsure))
    assert [line for line in noted if line not in plain] == [
        "  2. Check how sure this is: 1 law in doubt is used as written.",
        "     simrel.uncertainty(result.scenario)",
    ]
    said = as_text(description.describe(unsure))
    assert "pump.failure: mean 60 to 240 h, shape 1 to 2.6, with 90% probability" in said


@pytest.mark.parametrize(
    ("changes", "limits"),
    [
        (["mean=x2"], (100, 900)),
        (["rate=0.1"], (5, 45)),
        (["shift=100"], (100, 900)),
        (["mean=200", "uncertainty.low=70"], (70, 900)),
        (["uncertainty.low=70", "mean=200"], (70, 900)),
        (["uncertainty={low=150, high=300}", "mean=200"], (150, 300)),
        (["uncertainty.error_factor=2"], (50, 200)),
        (["uncertainty={error_factor=2}", "mean=10"], (5, 20)),
    ],
)
def test_a_range_follows_the_mean_unless_it_is_set_too(changes, limits):
    tables = plant({"mean": 100}, {"low": "3000 min", "high": 450})
    scenario = simrel.load(tables, set=[f"components.*.failure.{each}" for each in changes])
    assert [life_at(scenario, score).mean for score in (-Z95, Z95)] == pytest.approx(limits)


def test_a_range_follows_a_variant_and_then_a_change():
    tables = plant({"mean": 100}, {"low": 50, "high": 450})
    failure = {"mean": 1000, "uncertainty": {"high": 2000}}
    tables["variants"] = {"new": {"components": {"pump": {"failure": failure}}}}
    scenario = simrel.load(tables, variant="new", set={"components.pump.failure.mean": "x3"})
    assert [life_at(scenario, score).mean for score in (-Z95, Z95)] == pytest.approx([1500, 6000])


def test_a_fitted_doubt_follows_the_parameters_and_a_new_law_drops_it():
    tables = plant({"law": "weibull", "shape": 2, "mean": 100}, FITTED)
    changed = simrel.load(tables, set={"components.pump.failure": {"mean": 10, "shape": 4}})
    assert life_at(changed, Z95, 0).mean == pytest.approx(24)
    assert life_at(changed, 0, 0).shape == pytest.approx(3.6, rel=0.01)
    new = simrel.load(tables, set={"components.pump.failure": {"law": "exponential", "mean": 9}})
    assert uncertain_inputs(new) == []


def test_a_pattern_gives_doubt_to_the_laws_that_are_there():
    tables = plant(stats.expon(scale=100))
    tables["system"]["series"].append("hull")
    tables["components"]["hull"] = {"modes": {"rust": {"failure": {"mean": 9}, "repair": "none"}}}
    scenario = simrel.load(tables, set=["components.*.{failure,repair}.uncertainty.error_factor=3"])
    assert [each.name for each in uncertain_inputs(scenario)] == ["pump.failure", "pump.repair"]
    assert laws_of(at_score(scenario, Z95))[FAILURE].mean == pytest.approx(300)
    assert "does not apply to components.hull" in scenario.warnings[0]


@pytest.mark.parametrize(
    ("doubt", "said"),
    [
        (3, "uncertainty: must be a table, not 3; write `{ error_factor = 3 }`"),
        ({}, "is empty; add `error_factor`"),
        ({"group": "a"}, "a `group` only says which laws share a draw"),
        ({"group": 1, "events": 3}, "group: must be a name"),
        ({"error_factor": 3, "events": 4}, "state the doubt in different ways"),
        ({"error_factor": 0.2}, "for within 20% write 1.2"),
        ({"error_factor": 5000}, "at most 1,000"),
        ({"ef": 3}, "did you mean `error_factor`?"),
        ({"ErrorFactor": 3}, "did you mean `error_factor`?"),
        ({"failures": 3}, "did you mean `events`?"),
        ({"events": 0}, "if none was seen, write 0.5"),
        ({"low": 50}, "`high` is missing"),
        ({"low": 0, "high": 200}, "uncertainty.low: "),
        ({"low": 200, "high": 50}, "`low` must be below `high`"),
        ({"low": 200, "high": 500}, "the law's mean is 100 h, outside 200 to 500 h"),
        ({"low": 0.005, "high": 0.02}, "write times, not rates"),
        ({"mean_factors": [0.5, 2]}, "must list the 5%, 50% and 95% points"),
        ({"mean_factors": [50, 100, 200]}, "factors on the parameter, not its values"),
        ({"mean_factors": [0.5, 1, 2], "correlation": 0.3}, "only the mean is in doubt"),
        ({"sigma_factors": [0.5, 1, 2]}, "does not apply to the exponential law; write `shape_"),
        (FITTED | {"correlation": 2}, "between -1 and 1"),
    ],
)
def test_a_bad_doubt_is_refused_with_its_remedy(doubt, said):
    with pytest.raises(simrel.ScenarioError) as caught:
        simrel.load(plant({"mean": 100}, doubt))
    assert said in str(caught.value)
    assert "components.pump.failure.uncertainty" in str(caught.value)


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        (plant({"mean": 9, "error_factor": 3}), "write `uncertainty = { error_factor = 3 }`"),
        (plant(LAWS[-1] | {"ef": 2}), "write `uncertainty = { error_factor = 2 }`"),
        (plant({"mean": 9, "uncertanity": {}}), "did you mean `uncertainty`?"),
        (plant({"mean": 9, "low": 3, "high": 20}), "`uncertainty = { low = ..., high = ... }`"),
        (plant({"mean": 9}, uncertainty={}), "as `failure = { mean = 1000, uncertainty = {"),
        (plant({"law": "scipy.lomax", "c": 1}, {"low": 1, "high": 9}), "has no finite mean"),
    ],
)
def test_a_misplaced_doubt_is_shown_its_place(tables, said):
    with pytest.raises(simrel.ScenarioError) as caught:
        simrel.load(tables)
    assert said in str(caught.value)


def test_the_json_schema_knows_the_forms():
    validator = jsonschema.Draft202012Validator(json_schema())
    for doubt in (FITTED, {"low": "2 h", "high": 900, "group": "a"}, {"events": 3}):
        assert validator.is_valid(plant({"mean": 100}, doubt))
    for doubt in (3, {"ef": 3}, {"error_factor": 0.5}, {"mean_factors": [1, 2]}):
        assert not validator.is_valid(plant({"mean": 100}, doubt))


def test_a_parts_list_gives_doubt_from_the_columns_that_are_named(tmp_path):
    parts = tmp_path / "parts.csv"
    parts.write_text("Name,MTBF,MTTR,EF,Repairs seen\npump,100,8,3,\nfan,50,2,,12\n")
    tables = {"components_from": str(parts), "system": {"series": ["pump", "fan"]}}
    hint = 'write `parts_list.columns.failure.uncertainty.error_factor = "EF"`'
    assert any(hint in warning for warning in simrel.load(tables).warnings)
    columns = """
        failure.uncertainty.error_factor = "EF"
        repair.uncertainty.events = "Repairs seen"
    """
    tables["parts_list"] = {"columns": tomllib.loads(columns)}
    scenario = simrel.load(tables)
    found = {each.name: each.description for each in uncertain_inputs(scenario)}
    assert found == {"pump.failure": "error factor 3", "fan.repair": "from 12 events"}
    assert not scenario.warnings
    parts.write_text(parts.read_text().replace(",3,", ",0.3,"))
    with pytest.raises(simrel.ScenarioError, match=r"at least 1.*parts.csv, row 2"):
        simrel.load(tables)
