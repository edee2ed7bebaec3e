"""Warnings on ages at time 0, on defects and on opportunities."""

import math
from collections.abc import Iterator

from simrel.errors import dotted, listed, shown
from simrel.laws.wear import age_limit
from simrel.scenario import schema

#: An age that fewer units than this reach is likelier a slip than a fact.
_RARE = 1e-6
#: A task may be late, but hardly by this factor on every unit.
_FAR_OVERDUE = 2
_MOST_SHOWN = 5


def maintenance_advice(document: schema.Document) -> Iterator[str]:
    yield from _on_idle_ages(document)
    doubts = (each for name in document.components for each in _on_ages(document, name))
    if found := list(doubts):
        yield from found[:_MOST_SHOWN]
        if others := len(found[_MOST_SHOWN:]):
            yield f"There are {others:,} more such doubts about an `age`."
    for name, component in document.components.items():
        yield from _on_defects(name, component)
        yield from _on_opportunities(name, component, document.time_unit)


def _on_idle_ages(document: schema.Document) -> Iterator[str]:
    idle = [
        name for name, each in document.components.items() if any(each.ages) and not _ages(each)
    ]
    if idle:
        others = listed([f"`{name}`" for name in idle[1:]], most=_MOST_SHOWN)
        yield (
            f"{dotted(('components', idle[0], 'age'))}: it changes nothing, as an exponential life "
            "does not wear and no task goes by age."
        ) + f" The same holds for {others}." * bool(others)


def _ages(component: schema.ComponentTable) -> bool:
    """Whether anything in it depends on how long it has run."""
    tasks = component.maintenance.values()
    laws = [*(mode.failure for mode in component.all_modes.values()), *(t.after for t in tasks)]
    return any(law and not law.memoryless for law in laws) or any(t.opportunity for t in tasks)


def _on_ages(document: schema.Document, name: str) -> Iterator[str]:
    component, unit = document.components[name], document.time_unit
    if not (oldest := max(component.ages)):
        return
    place = dotted(("components", name, "age"))
    for key, mode in component.all_modes.items():
        if not mode.failure.memoryless and oldest > mode.failure.quantile(1 - _RARE):
            yield (
                f"{place}: fewer than one unit in a million runs for {oldest:g} {unit} without a "
                f"failure{f' of `{key}`' * bool(component.modes)}. `age` is the running time since "
                "the unit was last renewed, and not since it was bought."
            )
    for key, task in component.maintenance.items():
        due = task.after.quantile(0.99) if task.after and not task.after.memoryless else math.inf
        overdue = sum(age > _FAR_OVERDUE * due for age in component.ages)
        if 2 * overdue > len(component.ages):
            units = "every unit" if overdue == len(component.ages) else "most units"
            yield (
                f"{place}: it is over twice the `after` of `{key}`, so that task is due at time 0 "
                f"on {units}. `age` counts as running time without any task. If this one has "
                "been kept up, write it with `every`, and `first` or `stagger = true`."
            )


def _on_defects(name: str, component: schema.ComponentTable) -> Iterator[str]:
    if component.defects and not any(each.detects for each in component.inspections.values()):
        yield (
            f"{dotted(('components', name))}: no inspection finds its defects, so each runs to "
            "failure. Give it an entry under `inspections` whose `detects` is above 0."
        )
    unsaid = {
        ("modes", key) if mode.defect else (): store
        for key, defect in component.defects.items()
        for mode in [component.all_modes[key]]
        if mode.repair and "spare" not in defect.model_fields_set
        if (store := component.setting(mode, "spare"))
    }
    for place, store in unsaid.items():
        yield (
            f"{dotted(('components', name, *place, 'defect'))}: its job renews the mode without a "
            f"part, though the repair takes one from `{store}`. Write `spare = {shown(store)}` in "
            "the `defect` if it takes one too, or `spare = false` if it needs none."
        )


def _on_opportunities(name: str, component: schema.ComponentTable, unit: str) -> Iterator[str]:
    for key, task in component.maintenance.items():
        chance, due = task.opportunity, task.after
        if chance and due and due.is_bounded and chance.after >= (latest := age_limit(due)):
            yield (
                f"{dotted(('components', name, 'maintenance', key, 'opportunity'))}: it never "
                f"comes, as the task is due anyway by the age of {latest:g} {unit}. Give the "
                "opportunity a lower `after` than the task."
            )
