"""What is proved never to happen. Each proof stands beside the nearest plant in which it does."""

import pytest

import simrel
from simrel.model.building import build_plant
from simrel.model.guarantees import guarantees
from tests.estimation.test_production import is_exact
from tests.estimation.test_runs import SURE, half_width, holds
from tests.plants import fixed, markov, parallel, series, single

FITTER = {"fitter": {"size": 1}}


def unit(repair, life=10, **keys):
    return {"failure": {"mean": life}, "repair": fixed(repair), **keys}


def monitored(every=100, warning=200, shift=200, detects=1, **keys):
    return {
        "failure": {"mean": 1000, "shift": shift},
        "repair": fixed(0),
        "defect": {"warning": warning, "duration": 0},
        "inspections": {"look": {"every": every, "detects": detects}},
        **keys,
    }


def first_failure(plant):
    return simrel.simulate(plant, only="mtsf", replications=3, max_events=1e6)


def test_a_reserve_that_outlasts_every_repair_gives_exactly_no_down_time():
    plant = single(unit(2, 4380, capacity=5), ride_through=4, demand=5)
    result = simrel.simulate(plant, horizon=8760, **SURE)
    for measure in ("unavailability", "failure_frequency", "lost_output", "failures"):
        assert is_exact(result[measure], 0), measure
    assert holds(result["degraded"], 2 / 4382)
    assert holds(result["unavailability", "a"], 2 / 4382)
    assert result.warnings == (
        "The MTSF is left out: the system never fails, as no outage of `system` can outlast its "
        "ride-through.",
    )
    assert result.events < 2e6


def test_defects_that_are_always_found_in_time_leave_no_failure():
    result = simrel.simulate(single(monitored()), **SURE)
    assert is_exact(result["failure_frequency"], 0)
    assert is_exact(result["job_rate", "a.failure"], 0)
    assert holds(result["job_rate", "a.failure.defect"], 9.5163e-4)
    assert half_width(result["job_rate", "a.failure.defect"]) <= 0.01
    [warning] = result.warnings
    assert "always find the defects of `a.failure` in time" in warning


def pair(repair, **keys):
    return parallel({"a": unit(repair), "b": markov(10, 50)}, **keys)


def stopping(ride_through, **keys):
    return series({"a": unit(1), "b": unit(2)}, ride_through=ride_through, **keys)


def bridged_beside_another(other_repair):
    units = {"a": unit(2, crew="fitter"), "b": unit(other_repair, crew="fitter")}
    plant = series(units, FITTER, series=["ups", "rest"])
    rest = {"series": ["b"], "ride_through": 100}
    return plant | {"blocks": {"ups": {"series": ["a"], "ride_through": 4}, "rest": rest}}


def turned_around(low):
    worn = {"failure": {"law": "uniform", "low": low, "high": 200}, "repair": "none"}
    return single(worn, maintenance={"stop": {"every": 100, "duration": 0}})


def switched(time):
    keys = {"standby": "cold", "switch": {"time": time}, "ride_through": 4}
    return parallel({"a": unit(3), "b": markov(10, 50)}, **keys)


def switched_alone(repair):
    """Its switch is never used, however long that may take."""
    keys = {"standby": "cold", "switch": {"time": {"mean": 1}}, "ride_through": 4}
    return parallel({"a": unit(repair)}, **keys)


SERVICE = {"oil": {"every": 50, "duration": 3}}
AWAY_AT_EACH_LOOK = {"oil": {"every": 100, "first": 99, "duration": 2, "renews": []}}


@pytest.mark.parametrize(
    ("never", "sometimes"),
    [
        (single(unit(4), ride_through=4), single(unit(4.01), ride_through=4)),
        (single(unit(3), ride_through=4), single(unit(3), ride_through=4, recharge=1)),
        (pair(4, ride_through=4), pair(5, ride_through=4)),
        (switched_alone(4), switched_alone(5)),
        (stopping(3, stops_together=True), stopping(3)),
        (bridged_beside_another(2), bridged_beside_another(3)),
        (switched(1), parallel({"a": unit(5), "b": markov(10, 50)}, **switched(1)["system"])),
        (
            single(unit(1, maintenance=SERVICE), ride_through=4),
            single(unit(1, maintenance=SERVICE, hidden=True), ride_through=4),
        ),
        (single(monitored(every=200)), single(monitored(every=210))),
        (single(monitored(shift=100)), single(monitored(shift=50))),
        (single(monitored()), single(monitored(detects=0.9))),
        (single(monitored(warning=100)), single(monitored(warning=100, stress=2))),
        (single(monitored(age=100)), single(monitored(maintenance=AWAY_AT_EACH_LOOK))),
        (turned_around(100), turned_around(90)),
    ],
)
def test_a_proof_holds_up_to_its_limit_and_no_further(never, sometimes):
    [warning] = first_failure(never).warnings
    assert "never fails" in warning
    history = simrel.trace(never, horizon=1e9, max_events=3000).history
    assert all(event.system != "failed" for event in history)
    assert first_failure(sometimes)["mtsf"].value > 0


def test_an_old_unit_may_fail_before_its_first_inspection():
    result = simrel.simulate(single(monitored(age=500)), only="mission", horizon=1000, **SURE)
    assert holds(result["failures"], 0.0951626)


def test_jobs_in_a_row_may_call_off_a_switch_again_and_again():
    busy = unit(1, maintenance={"oil": {"every": 1, "duration": 1}})
    keys = {"standby": "hot", "switch": {"time": 2}, "ride_through": 9}
    plant = parallel({"a": busy, "b": unit(1)}, **keys)
    assert simrel.trace(plant, horizon=11).history[-1].system != "up"
    assert not guarantees(build_plant(simrel.load(plant))).bridging
