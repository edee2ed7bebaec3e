"""The laws of a scenario that are in doubt, and the scenario that one draw of them makes."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from simrel.errors import KeyPath, Problem, ScenarioError, dotted
from simrel.laws import Law, Uncertainty
from simrel.laws.uncertainty import (
    Z95,
    ErrorFactor,
    EventCount,
    ParameterFactors,
    shape_key,
)
from simrel.laws.wear import age_limit
from simrel.scenario import schema
from simrel.scenario.checks.consistency import consistency_problems
from simrel.scenario.checks.crews import callout_limit
from simrel.scenario.loading import Scenario, document_of, own_laws_of
from simrel.scenario.values.law_parameters import in_range
from simrel.scenario.values.law_uncertainty import read_error_factor

_REMEDY = "narrow its `uncertainty`, or write `uncertainty = { error_factor = 1 }` for none"
#: A call-out that fills the shift, or a shutdown that lasts until the next, is cut to this share.
_MOST_OF_A_LIMIT = 0.9
_TINY = 2.0**-53


class UncertainInput(NamedTuple):
    """A law that is in doubt, or the laws of a `group`."""

    #: Such as `pump.failure`, or the group's name. No two inputs have the same.
    name: str
    #: How many independent standard normal scores a draw takes. The first lengthens the laws.
    dimensions: int
    paths: tuple[KeyPath, ...]
    description: str


class _DoubtfulLaw(NamedTuple):
    input_name: str
    path: KeyPath
    #: Without its doubt.
    law: Law
    doubt: Uncertainty
    #: The most that its shortest time may become.
    cap: float

    def at(self, scores: Sequence[float]) -> Law:
        law = self.doubt.law_at(self.law, [float(each) for each in scores])
        if self.cap < math.inf and (least := law.quantile(_TINY)) > self.cap:
            return law.stretched(self.cap / least)
        return law


def uncertain_inputs(scenario: Scenario, error_factor: float | None = None) -> list[UncertainInput]:
    """The inputs in doubt. `error_factor` goes to each law that states no doubt of its own.

    It does not go to the age `after` of a task, which is a decision, or to a time of zero.
    """
    by_name = defaultdict(list)
    for each in _doubtful_laws(scenario, error_factor):
        by_name[each.input_name].append(each)
    inputs = []
    for name, laws in by_name.items():
        texts = {_in_words(each.law, each.doubt, scenario.time_unit) for each in laws}
        text = texts.pop() if len(texts) == 1 else "each with its own doubt"
        inputs.append(
            UncertainInput(
                name,
                max(each.doubt.dimensions for each in laws),
                tuple(each.path for each in laws),
                f"{len(laws)} laws, {text}" if len(laws) > 1 else text,
            )
        )
    return inputs


def drawn(
    scenario: Scenario, scores: Mapping[str, Sequence[float]], error_factor: float | None = None
) -> Scenario:
    """The scenario with the laws of one draw, given the scores of each input by its name.

    It is for building a plant: its text and its `sha256` are still those of `scenario`.
    """
    laws = {}
    for each in _doubtful_laws(scenario, error_factor):
        _refuse_shaped_beta(scenario, each.path, each.doubt)
        try:
            laws[each.path] = in_range(each.at(scores[each.input_name]))
        except ScenarioError as error:
            problem = Problem(each.path, f"as drawn from its doubt, {error}; {_REMEDY}")
            raise ScenarioError([problem], scenario.source) from None
    document = _with_reachable_ages(_replaced(document_of(scenario), laws))
    if any(map(_can_outlive_its_law, document.components.values())) and (
        problems := list(_drawn_problems(document, laws))
    ):
        raise ScenarioError(problems, scenario.source)
    return replace(scenario, _document=document)


def doubts_in_words(scenario: Scenario) -> Iterator[tuple[str, str]]:
    """Each law that states a doubt, with what that comes to."""
    unit = scenario.time_unit
    for _, path, law, doubt, _ in _doubtful_laws(scenario, None):
        text = _in_words(law, doubt, unit)
        if isinstance(doubt, ErrorFactor | EventCount):
            text += f", so {_range_of_mean(law, doubt, unit)}"
        text += ", with 90% probability"
        if isinstance(doubt, ParameterFactors) and doubt.shape:
            text += f" each, and a correlation of {doubt.correlation:g}"
        yield _short_name(path), text + f"; drawn with the group {doubt.group}" * bool(doubt.group)


def _in_words(law: Law, doubt: Uncertainty, unit: str) -> str:
    """A few words on a law's doubt. Each range holds the value nine times in ten."""
    match doubt:
        case ErrorFactor(factor):
            return f"error factor {factor:g}"
        case EventCount(events):
            return f"from {events:,.10g} {'event' if events == 1 else 'events'}"
        case ParameterFactors(_, shape) if shape and (key := shape_key(law)):
            shapes = _span(getattr(law, key, 1), shape.low, shape.high)
            return f"{_range_of_mean(law, doubt, unit)}, {key} {shapes}"
    return _range_of_mean(law, doubt, unit)


def _range_of_mean(law: Law, doubt: Uncertainty, unit: str) -> str:
    centre = "mean" if law.typical == law.mean else "median"
    return f"{centre} {_span(law.typical, doubt.stretch(-Z95), doubt.stretch(Z95))} {unit}"


def _span(value: float, *factors: float) -> str:
    return " to ".join(f"{float(f'{value * each:.3g}'):,.10g}" for each in factors)


@lru_cache(maxsize=16)
def _doubtful_laws(scenario: Scenario, error_factor: float | None) -> tuple[_DoubtfulLaw, ...]:
    try:
        default = None if error_factor is None else ErrorFactor(read_error_factor(error_factor))
    except ScenarioError as error:
        raise ScenarioError(f"--error-factor: {error}") from None
    laws = dict(schema.laws_in(document_of(scenario)))
    groups = {law.uncertainty.group for law in laws.values() if law.uncertainty}
    uses = Counter([*groups, *map(_short_name, laws)])
    found = []
    for path, law in laws.items():
        doubt = law.uncertainty or (None if path[-1] == "after" else default)
        if doubt and doubt.dimensions and law.typical:
            name = _short_name(path) if uses[_short_name(path)] == 1 else dotted(path)
            if path in own_laws_of(scenario):
                # It rests on other data, so a comparison must not draw it with the base's law.
                name += f" ({scenario.variant})"
            while name in groups:
                name += " alone"
            bare = replace(law, uncertainty=None)
            cap = max(_MOST_OF_A_LIMIT * _limit(document_of(scenario), path), law.quantile(_TINY))
            found.append(_DoubtfulLaw(doubt.group or name, path, bare, doubt, cap))
    return tuple(found)


def _refuse_shaped_beta(scenario: Scenario, path: KeyPath, doubt: Uncertainty) -> None:
    if path[0] != "components" or path[-1] != "failure" or doubt.dimensions == 1:
        return
    component = document_of(scenario).components[path[1]]
    mode = component.all_modes[path[3] if component.modes else "failure"]
    if component.count > 1 and component.setting(mode, "beta"):
        message = (
            "would draw Weibull lives, but `beta` is a share of a constant rate; write the doubt "
            "as `events`, as `fit --law exponential` does, or the common cause as a "
            "`[common_causes.NAME]` table"
        )
        problem = Problem((*path, "uncertainty", "shape_factors"), message)
        raise ScenarioError([problem], scenario.source)


def _limit(document: schema.Document, path: KeyPath) -> float:
    """What the shortest time of the law at `path` must stay below, for the plant to be valid."""
    if path[0] == "crews":
        return callout_limit(document, path[1])
    if path[0] in {"system", "blocks"} and path[-1] == "duration":
        block = document.system if path[0] == "system" else document.blocks[path[1]]
        return block.maintenance[path[-2]].every
    return math.inf


def _short_name(path: KeyPath) -> str:
    """The path without the names of sections: `pump.seal.failure`."""
    rest = list(path if path[0] == "system" else path[1:])
    if rest[1] in {"modes", "maintenance", "inspections"}:
        del rest[1]
    return ".".join(rest)


def _replaced(table: Any, values: Mapping[KeyPath, Any]) -> Any:
    """A copy of a checked table, or of a dict of them, with other values at those paths."""
    if () in values:
        return values[()]
    by_key: dict[str, dict[KeyPath, Any]] = defaultdict(dict)
    for path, value in values.items():
        by_key[path[0]][path[1:]] = value
    if isinstance(table, dict):
        return table | {key: _replaced(table[key], inner) for key, inner in by_key.items()}
    changes = {key: _replaced(getattr(table, key), inner) for key, inner in by_key.items()}
    copy = table.model_copy(update=changes)
    # What the table has cached would still hold the old laws.
    for cached in vars(copy).keys() - type(table).model_fields.keys():
        del vars(copy)[cached]
    return copy


def _with_reachable_ages(document: schema.Document) -> schema.Document:
    """Lower an `age` beyond the table of an endless life. The unit fails at once either way."""
    ages: dict[KeyPath, Any] = {}
    for name, component in document.components.items():
        if not any(component.ages):
            continue
        lives = (mode.failure for mode in component.all_modes.values())
        limits = [age_limit(life) for life in lives if not (life.is_bounded or life.memoryless)]
        if limits and max(component.ages) > (oldest := min(limits) * (1 - 1e-9)):
            lowered = tuple(min(age, oldest) for age in component.ages)
            ages["components", name, "age"] = (
                lowered if isinstance(component.age, tuple) else lowered[0]
            )
    lowered_document: schema.Document = _replaced(document, ages) if ages else document
    return lowered_document


def _can_outlive_its_law(component: schema.ComponentTable) -> bool:
    """Only such a component can be valid with one length of life and not with another."""
    return any(
        (any(component.ages) or component.setting(mode, "restores") == 0)
        and mode.failure.is_bounded
        for mode in component.all_modes.values()
    )


def _drawn_problems(document: schema.Document, laws: Mapping[KeyPath, Law]) -> Iterator[Problem]:
    for problem in consistency_problems(document):
        own = [path for path in laws if path[:2] == problem.path[:2]]
        causes = [path for path in own if path[-1] in {"failure", "after"}]
        means = " and ".join(
            f"{dotted(path)} has a mean of {laws[path].typical:.4g} {document.time_unit}"
            for path in causes
        )
        message = f"in a draw where {means}: {problem.message}; or {_REMEDY}"
        yield Problem(problem.path, message)
