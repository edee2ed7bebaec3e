"""Laws of another shape and the same mean."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from simrel.errors import ScenarioError, listed, suggestion
from simrel.laws import Law
from simrel.laws.wear import age_limit
from simrel.model.building import build_plant
from simrel.model.editing import ENDLESS, with_jobs
from simrel.model.jobs import JobType, Kind
from simrel.model.plant import Plant
from simrel.scenario.checks.copies import written_out
from simrel.scenario.loading import Scenario, document_of
from simrel.scenario.overrides import read_value
from simrel.scenario.schema import Document
from simrel.scenario.values.law_parameters import read_law
from simrel.studies.evaluating import Case

#: For each law, the keys of which one gives its shape.
_SHAPES = {
    "exponential": [],
    "fixed": [],
    "lognormal": ["cv", "sigma"],
    "weibull": ["shape", "cv"],
    "gamma": ["cv", "shape"],
    "erlang": ["stages"],
    "normal": ["cv"],
    "uniform": ["cv"],
}
_FIELDS = {"repair": "duration", "failure": "life"}
_RESHAPED = {Kind.MODE, Kind.SWITCH}


def read_shape(text: str, flag: str) -> Law:
    """The law of mean 1 that a text such as `lognormal:cv=2` stands for."""
    try:
        law = read_law(_table(str(text)), "h")
    except ScenarioError as error:
        raise ScenarioError(f"--{flag} {text}: {error}") from None
    return law if math.isclose(law.mean, 1, rel_tol=1e-13) else law.stretched(1 / law.mean)


def _table(text: str) -> dict[str, Any]:
    name, _, parameter = (part.strip() for part in text.lower().partition(":"))
    if name not in _SHAPES:
        raise ScenarioError(f"`{name}` is not a law here; {suggestion(name, _SHAPES)}")
    key, _, written = (part.strip() for part in parameter.partition("="))
    keys = _SHAPES[name]
    if key not in (keys or [""]) or "=" in written:
        forms = listed([f"`{name}:{each}=2`" for each in keys] or [f"`{name}`"], "or")
        raise ScenarioError(f"the mean is kept, so give only the shape, as in {forms}")
    value = read_value(written)
    if name == "fixed":
        return {"law": name, "value": 1}
    if name in {"normal", "uniform"}:
        # Beyond these, the law would reach below zero.
        most = {"normal": 0.25, "uniform": 3**-0.5}[name]
        if isinstance(value, str) or not 0 < value <= most:
            raise ScenarioError(f"the cv must be above 0 and at most {most:.3f}; or use gamma")
        if name == "uniform":
            return {"law": name, "low": 1 - value / most, "high": 1 + value / most}
        key = "sd"
    return {"law": name, "mean": 1} | ({key: value} if key else {})


def owners(plant: Plant, names: Collection[str]) -> set[int]:
    """The nodes of those components, or of all that have jobs."""
    nodes = plant.by_name_in_file(job.owner for job in plant.job_types if job.kind in _RESHAPED)
    for name in names:
        if name not in nodes:
            raise ScenarioError(f"--component: `{name}` is no component; {suggestion(name, nodes)}")
    return {node for name in names or nodes for node in nodes[name]}


def laws_of(plant: Plant, quantity: str, among: Collection[int]) -> dict[JobType, Law]:
    """The `repair` or `failure` laws with a shape to change.

    Planned work is left alone: tasks, shutdowns and the jobs of defects. So are shocks.
    """
    jobs = (job for job in plant.job_types if job.kind in _RESHAPED and job.owner in among)
    laws = {job: getattr(job, _FIELDS[quantity]) for job in jobs}
    return {job: law for job, law in laws.items() if law and law.mean > 0 and law is not ENDLESS}


def in_words(quantities: Sequence[str], components: Sequence[str] = ()) -> str:
    of = f" of {listed(components)}" if components else ""
    return f"The {listed(quantities)} laws{of} change their shape and keep their means."


def reshaped(case: Case, shapes: Mapping[str, Law], components: Sequence[str] = ()) -> Case:
    """`shapes` are by `repair` or `failure`. They go to those components, or else to all."""
    if not shapes:
        return case
    build = partial(_reshaped_plant, shapes, components)
    return case._replace(plant=build(case.scenario), build=build)


def _reshaped_plant(
    shapes: Mapping[str, Law], components: Sequence[str], scenario: Scenario
) -> Plant:
    plant = build_plant(scenario)
    among = owners(plant, components)
    for quantity, shape in shapes.items():
        plant = _with_shape(plant, quantity, shape, among)
    return _with_ages_of(document_of(scenario), plant)


def have_shapes(plant: Plant, shapes: Mapping[str, Law], components: Sequence[str] = ()) -> bool:
    """Whether the plant's laws are of those shapes already."""
    return all(
        law.name == shape.name and not law.shift and math.isclose(law.cv, shape.cv)
        for quantity, shape in shapes.items()
        for law in laws_of(plant, quantity, owners(plant, components)).values()
    )


def check_varied(keys: Iterable[str]) -> None:
    """Refuse to vary the shape of a law that `--repair` then replaces."""
    of_shape = {key for each in _SHAPES.values() for key in each} - {"sigma"} | {"sd"}
    for key in keys:
        if key.split(".")[-2:-1] == ["repair"] and key.split(".")[-1] in of_shape:
            raise ScenarioError(f"--repair replaces the shape that --vary {key} sets; give one")


def _with_shape(plant: Plant, quantity: str, shape: Law, among: Collection[int]) -> Plant:
    laws = laws_of(plant, quantity, among)
    if not laws:
        raise ScenarioError(f"there is no {quantity} law to change; compare variants or files")
    for job, law in laws.items():
        if math.isinf(law.mean):
            raise ScenarioError(f"the {quantity} law of `{job.name}` has no finite mean to keep")

    def change(job: JobType) -> JobType:
        if job not in laws:
            return job
        new: dict[str, Any] = {_FIELDS[quantity]: shape.stretched(laws[job].mean)}
        return replace(job, **new)

    return with_jobs(plant, change)


def _with_ages_of(document: Document, plant: Plant) -> Plant:
    """An age that made no difference to an exponential life does to one of another shape."""
    if not any(any(each.ages) for each in document.components.values()):
        return plant
    activities, tables = list(plant.activities), written_out(document)[0].components
    for node in plant.components:
        table = tables[plant.nodes[node].name]
        for number, unit in enumerate(plant.block(node).members if table.count > 1 else [node]):
            for index in plant.units[unit].activities if (age := table.age_of(number)) else ():
                job = activities[index].type
                if job.kind is Kind.MODE and job.life and not job.life.memoryless:
                    _check_survival(job.name, job.life, age, document.time_unit)
                    activities[index] = replace(activities[index], age=age)
    return replace(plant, activities=tuple(activities))


def _check_survival(name: str, life: Law, age: float, unit: str) -> None:
    if age >= age_limit(life):
        raise ScenarioError(
            f"--failure: with a {life.name} life of that shape for `{name}`, no unit reaches the "
            f"`age` of {age:.6g} {unit}; take another law, or name the other components with "
            "--component"
        )
