"""All the warnings about a plant, and those on its laws, jobs, standby and crews."""

import math
from collections import defaultdict
from collections.abc import Iterator

from simrel.errors import KeyPath, dotted, nearest
from simrel.laws import Normal, ScipyLaw
from simrel.laws.hazards import largest_known_hazard
from simrel.scenario import schema
from simrel.scenario.checks.advice.calendars import calendar_advice
from simrel.scenario.checks.advice.maintenance import maintenance_advice
from simrel.scenario.checks.advice.output import output_advice
from simrel.scenario.checks.advice.spares import spare_advice
from simrel.scenario.checks.copies import copied_blocks_above, has_copies
from simrel.scenario.checks.hidden_failures import findable, hiding
from simrel.scenario.checks.limits import MOST_SUGGESTIONS
from simrel.scenario.checks.shutdowns import renewing_shutdowns

_NOTICEABLE = 0.001
#: Repairs that restore more keep a life out of the far tail of its law.
_HARDLY_RESTORES = 0.01


def advice(document: schema.Document) -> Iterator[str]:
    yield from _on_laws(document)
    yield from _on_uncertainty(document)
    yield from _on_tasks(document)
    yield from _on_standby(document)
    yield from spare_advice(document)
    yield from _on_crews(document)
    yield from _on_hidden_failures(document)
    yield from _on_copies(document)
    yield from _on_wear(document)
    yield from maintenance_advice(document)
    yield from calendar_advice(document)
    yield from output_advice(document)


def _on_hidden_failures(document: schema.Document) -> Iterator[str]:
    never_found = set(hiding(document, renewing_shutdowns(document))) - findable(document)
    for name, component in document.components.items():
        hidden = [m for m in component.all_modes.values() if component.setting(m, "hidden")]
        if name in never_found:
            yield (
                f"{dotted(('components', name))}: no inspection, task or call to duty finds its "
                "hidden failures, so they are never repaired. Give it an entry under `inspections` "
                "whose `detects` is above 0."
            )
        for key, test in component.inspections.items():
            at_once = test.duration.mean and not (test.stagger or test.crew)
            if at_once and component.count > component.needed:
                yield (
                    f"{dotted(('components', name, 'inspections', key))}: it takes all "
                    f"{component.count} units down together. With `stagger = true`, or a crew of "
                    "one, they take turns."
                )
        if component.inspections and not hidden and not component.defects:
            yield (
                f"{dotted(('components', name, 'inspections'))}: no mode has `hidden = true` or a "
                "`defect`, so there is nothing to find. An inspection renews nothing; a task does."
            )


def _on_copies(document: schema.Document) -> Iterator[str]:
    if not has_copies(document):
        return
    backed_up = {
        member
        for block in (document.system, *document.blocks.values())
        if block.parallel and block.needed < document.member_count(block)
        for member in block.members
    }
    for name, table in document.blocks.items():
        if not table.maintenance:
            continue
        copied = [name] * (table.copies > 1) + list(copied_blocks_above(document, name))
        block = next((each for each in copied if each in backed_up), None)
        for key, stop in table.maintenance.items() if block else ():
            if stop.duration.mean and stop.stagger is None and not stop.crew:
                yield (
                    f"{dotted(('blocks', name, 'maintenance', key))}: it stops all copies of "
                    f"`{block}` together. Write `stagger = true` if they take turns, or `false` if "
                    "they do stop together."
                )
    for name, component in document.components.items():
        for key, test in component.inspections.items():
            has_cover = test.stagger and component.count > component.needed
            if test.duration.mean and not (test.crew or has_cover):
                above = copied_blocks_above(document, name)
                if block := next((each for each in above if each in backed_up), None):
                    yield (
                        f"{dotted(('components', name, 'inspections', key))}: it takes `{name}` "
                        f"down in all copies of `{block}` together, as they keep one calendar. "
                        "With a crew of one they take turns."
                    )


def _on_wear(document: schema.Document) -> Iterator[str]:
    for name, component in document.components.items():
        modes = component.all_modes
        for job, (renewed, share) in component.renewals().items():
            if share < 1 and all(modes[mode].failure.memoryless for mode in renewed):
                yield (
                    f"{dotted(('components', name))}: `restores` changes no life after "
                    f"`{job}`, as an exponential life does not wear."
                )
            life = modes[job].failure if job in modes and share < _HARDLY_RESTORES else None
            if (
                isinstance(life, ScipyLaw)
                and (largest_hazard := largest_known_hazard(life)) < math.inf
            ):
                yield (
                    f"{dotted(('components', name))}: SciPy cannot compute {life.name} beyond the "
                    f"age that some {largest_hazard:.0f} minimal repairs of `{job}` reach, so its "
                    "failure rate is a guess from there on. If a unit can get that old, "
                    "choose another law."
                )
    for path, table, members in _groupings(document):
        if len(table.load_sharing) > members > 1:
            yield (
                f"{dotted((*path, 'load_sharing'))}: only its first {members} entries can apply. "
                "The first is the speed with no member down."
            )


def _on_tasks(document: schema.Document) -> Iterator[str]:
    planned = (
        ((*path, section, key), job)
        for path, table, _ in _groupings(document)
        for section in ("maintenance", "inspections")
        for key, job in getattr(table, section, {}).items()
    )
    for path, job in planned:
        if job.every and job.duration.mean >= job.every:
            what, owner = ("task", "unit") if path[0] == "components" else ("shutdown", "block")
            yield (
                f"{dotted(path)}: the {what} takes {job.duration.mean:g} and is due every "
                f"{job.every:g}, so the {owner} is hardly ever up. Are `duration` and `every` "
                "swapped?"
            )


def _groupings(document: schema.Document) -> Iterator[tuple[KeyPath, schema.GroupingKeys, int]]:
    """The system, each block and each component, with its path and its number of members."""
    yield ("system",), document.system, document.member_count(document.system)
    yield from (
        (("blocks", name), each, document.member_count(each))
        for name, each in document.blocks.items()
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
        for name in table.switch.crew or ():
            priorities[name].add(table.switch.priority)
    for block in document.all_blocks.values():
        for shutdown in block.maintenance.values():
            for name in shutdown.crew or ():
                priorities[name].add(shutdown.priority)
    for component in document.components.values():
        planned = (component.maintenance, component.inspections, component.defects)
        for jobs in (component.all_modes, *planned):
            for job in jobs.values():
                for name in component.setting(job, "crew") or ():
                    priorities[name].add(component.setting(job, "priority"))
    for name, crew in document.crews.items():
        for warning in crew.hours.warnings if crew.hours else ():
            yield f"{dotted(('crews', name, 'hours'))}: {warning}"
        if crew.preempt != "none" and len(priorities[name]) == 1:
            yield (
                f"{dotted(('crews', name, 'preempt'))}: all its jobs have the same priority, so "
                "none displaces another. Give the urgent ones a lower `priority`."
            )


def _on_laws(document: schema.Document) -> Iterator[str]:
    for path, law in schema.laws_in(document):
        if isinstance(law, Normal) and law.mean - law.shift > law.centre * (1 + _NOTICEABLE):
            yield (
                f"{dotted(path)}: the normal law is truncated at zero, which moves its mean from "
                f"{law.centre + law.shift:.4g} to {law.mean:.4g}. A lognormal or gamma law keeps "
                "the mean that you give."
            )


def _on_uncertainty(document: schema.Document) -> Iterator[str]:
    groups = defaultdict(list)
    for path, law in schema.laws_in(document):
        if law.uncertainty and law.uncertainty.group:
            groups[law.uncertainty.group].append(path)
        if law.uncertainty and law.uncertainty.dimensions and not law.typical:
            yield (
                f"{dotted((*path, 'uncertainty'))}: the time is zero, and stays so in every draw. "
                "If it may take a while, write a typical time."
            )
    alone = [(name, paths[0]) for name, paths in groups.items() if len(paths) == 1]
    for number, (name, path) in enumerate(alone):
        near = number < MOST_SUGGESTIONS and nearest(name, sorted(groups.keys() - {name}))
        remedy = f"Did you mean `{near}`?" if near else "Give that name to each law that does."
        yield (
            f"{dotted((*path, 'uncertainty', 'group'))}: no other law is in `{name}`, so none "
            f"shares its draw. {remedy}"
        )
