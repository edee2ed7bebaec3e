"""What is public lasts for good, so nothing joins it by accident, and nothing leaves it."""

import dataclasses
import inspect

import pytest

import simrel

_SAVED = "table text to_dict save"
_RECORD = f"{_SAVED} scenario method seed horizon period events rare time_unit warnings command"
_VARIANTS = f"{_RECORD} plot confidence variants difference differences"
MEMBERS = {
    "Scenario": "name description source sha256 time_unit variant variants warnings",
    "Estimate": "measure of time value low high note key",
    "Result": f"{_RECORD} plot confidence precision states estimates get",
    "Comparison": f"{_VARIANTS} verdicts chance chances",
    "Sweep": f"{_VARIANTS} settings best",
    "Optimum": f"{_VARIANTS} settings best front searched",
    "Ranking": f"{_RECORD} plot base gain gains",
    "Uncertainty": f"{_RECORD} plot confidence precision states estimates get draws accuracy "
    "chance drivers requirements",
    "Verification": f"{_RECORD} plot confidence agrees checks simulation solution",
    "Trace": f"{_RECORD} history",
    "Fit": f"{_SAVED} plot scenario",
    "LivePlant": "state is_up output level failure outage restoration",
}
FUNCTIONS = (
    "load check examples simulate trace embed solve verify compare sweep rank fit uncertainty"
    " optimise optimize"
)


def test_the_names():
    assert set(simrel.__all__) == {*MEMBERS, *FUNCTIONS.split(), "ScenarioError", "__version__"}
    assert all(inspect.isfunction(getattr(simrel, name)) for name in FUNCTIONS.split())


@pytest.mark.parametrize("name", MEMBERS)
def test_the_members(name):
    kind = getattr(simrel, name)
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    found = {*dir(kind), *(field.name for field in fields)}
    assert {each for each in found if not each.startswith("_")} == set(MEMBERS[name].split())
