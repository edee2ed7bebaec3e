"""Warnings about scenarios that are valid but may not say what their author meant."""

from collections import defaultdict
from collections.abc import Iterator

from simrel.errors import KeyPath, dotted
from simrel.laws import Law, Normal
from simrel.scenario import schema

_NOTICEABLE = 0.001


def advice(document: schema.Document) -> Iterator[str]:
    yield from _on_laws(document)
    yield from _on_tasks(document)
    yield from _on_standby(document)
    yield from _on_crews(document)


def _on_tasks(document: schema.Document) -> Iterator[str]:
    for name, component in document.components.items():
        for key, task in component.maintenance.items():
            if task.every and task.duration.mean >= task.every:
                yield (
                    f"{dotted(('components', name, 'maintenance', key))}: the task takes "
                    f"{task.duration.mean:g} and is due every {task.every:g}, so the unit is "
                    "hardly ever up. Are `duration` and `every` swapped?"
                )


def _groupings(document: schema.Document) -> Iterator[tuple[KeyPath, schema.Grouping, int]]:
    """Each with its number of members."""
    yield ("system",), document.system, len(document.system.members)
    yield from (
        (("blocks", name), each, len(each.members)) for name, each in document.blocks.items()
    )
    yield from (
        (("components", name), each, each.count) for name, each in document.components.items()
    )


def _on_standby(document: schema.Document) -> Iterator[str]:
    for path, table, members in _groupings(document):
        if table.standby and table.needed == members > 1:
            yield f"{dotted(path)}: all {members} members are needed, so none is on standby."


def _on_crews(document: schema.Document) -> Iterator[str]:
    priorities = defaultdict(set)
    for _, table, _ in _groupings(document):
        priorities[table.switch.crew].add(table.switch.priority)
    for component in document.components.values():
        for job in (*component.all_modes().values(), *component.maintenance.values()):
            priority = component.priority if job.priority is None else job.priority
            priorities[job.crew or component.crew].add(priority)
    for name, crew in document.crews.items():
        if crew.preempt != "none" and len(priorities[name]) == 1:
            yield (
                f"{dotted(('crews', name, 'preempt'))}: all its jobs have the same priority, so "
                "none displaces another. Give the urgent ones a lower `priority`."
            )


def _on_laws(document: schema.Document) -> Iterator[str]:
    for path, law in laws_in(document):
        if isinstance(law, Normal) and law.mean - law.shift > law.centre * (1 + _NOTICEABLE):
            yield (
                f"{dotted(path)}: the normal law is truncated at zero, which moves its mean from "
                f"{law.centre + law.shift:.4g} to {law.mean:.4g}. A lognormal or gamma law keeps "
                "the mean that you give."
            )


def laws_in(table: schema.Table, path: KeyPath = ()) -> Iterator[tuple[KeyPath, Law]]:
    """Every law that is written in a table or beneath it."""
    for key in sorted(table.model_fields_set):
        value = getattr(table, key)
        if isinstance(value, Law):
            yield (*path, key), value
        elif isinstance(value, schema.Table):
            yield from laws_in(value, (*path, key))
        elif isinstance(value, dict) and key != "variants":
            for name, inner in value.items():
                yield from laws_in(inner, (*path, key, name))
