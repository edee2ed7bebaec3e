import pytest
from typer.testing import CliRunner

from simrel.cli import app
from validation import forcing_teeth, teeth


@pytest.mark.parametrize("fault", teeth.FAULTS)
def test_the_check_of_a_plant_fails_if_the_simulation_is_slightly_wrong(fault):
    misses, _ = teeth.misses(fault)
    assert misses


@pytest.mark.parametrize("fault", forcing_teeth.FAULTS)
@pytest.mark.parametrize("has_fault", [False, True])
def test_the_check_of_forced_failures_fails_only_if_the_method_is_wrong(fault, has_fault):
    misses, _ = forcing_teeth.FAULTS[fault][1](has_fault)
    assert bool(misses) == has_fault


def test_verify_exits_1_and_names_the_rows():
    assert CliRunner().invoke(app, ["verify", "cable-plant"]).exit_code == 0
    with teeth.injected(teeth.FAULTS["One of six rates is 2% too high"][1]):
        done = CliRunner().invoke(app, ["verify", "cable-plant"])
    assert done.exit_code == 1
    assert "job_rate of machine.mechanical" in done.stdout
    assert "DISAGREE" in done.stdout
