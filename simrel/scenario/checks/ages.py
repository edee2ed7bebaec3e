"""The checks on ages at time 0."""

from collections.abc import Iterator

from simrel.errors import Problem
from simrel.laws.wear import age_limit
from simrel.scenario import schema
from simrel.scenario.checks.copies import copy_counts


def age_problems(document: schema.Document) -> Iterator[Problem]:
    aged = {name: each for name, each in document.components.items() if each.age != 0}
    copies = copy_counts(document) if aged else {}
    for name, component in aged.items():
        faults = _wrong_length(component, copies[name]) or _too_old(component, document.time_unit)
        yield from (Problem(("components", name, "age"), each) for each in faults)


def _wrong_length(component: schema.ComponentTable, copies: int) -> list[str]:
    count = component.count
    if not isinstance(component.age, tuple) or len(component.age) in {count, count * copies}:
        return []
    given = f"lists {len(component.age):,} {'age' if len(component.age) == 1 else 'ages'}"
    if copies > 1:
        return [
            f"{given}, but there are {copies:,} copies with a `count` of {count:,}; list "
            f"{count * copies:,}, copy after copy, or {count:,} for all copies alike"
        ]
    return [f"{given}, but `count` is {count:,}; list one for each unit, or write one time for all"]


def _too_old(component: schema.ComponentTable, unit: str) -> list[str]:
    faults, oldest = [], max(component.ages)
    for name, mode in component.all_modes.items():
        life = mode.failure
        if oldest and not life.memoryless and oldest >= (limit := age_limit(life)):
            of_mode = f" of `{name}`" * bool(component.modes)
            cause = f"is far beyond all that the {life.name} life{of_mode} reaches"
            if life.is_bounded:
                cause = f"is not below {limit:g} {unit}, where the {life.name} life{of_mode} ends"
            faults.append(
                f"{oldest:g} {unit} {cause}, so no unit can have run that long without a failure; "
                "write the time since it was last renewed, or give it a longer life"
            )
    return faults
