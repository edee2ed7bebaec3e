"""Whether a component's hidden failures can be found."""

from collections.abc import Callable

from simrel.scenario import schema
from simrel.scenario.checks.nesting import at_or_beneath, down_with
from simrel.scenario.checks.shutdowns import Renewers


def findable(document: schema.Document) -> set[str]:
    """The components in which something can find a hidden failure."""
    with_tasks = {name for name, each in document.components.items() if each.maintenance}
    return with_tasks | _found_while_stopped(document)


def hiding(document: schema.Document, shutdowns: Renewers) -> list[str]:
    """The components with a hidden failure that has a repair, and that no shutdown mends."""
    return [
        name
        for name, each in document.components.items()
        if any(
            each.setting(mode, "hidden") and mode.repair and (name, key) not in shutdowns
            for key, mode in each.all_modes.items()
        )
    ]


def deadlocked(document: schema.Document, shutdowns: Renewers) -> list[str]:
    """The components whose hidden failure may stop the only clocks that could find it."""
    if not (exposed := _found_only_by_age(document, shutdowns)):
        return []
    may_stop = _beneath(document, lambda table: table.stops_together)
    return [name for name in exposed if name in may_stop or document.system.wear == "output"]


def without_opportunity(document: schema.Document, shutdowns: Renewers) -> list[str]:
    """The components whose hidden failures may hold down all the blocks that their tasks wait for.

    What is down already cannot go down, so no opportunity would come again.
    """
    waiting = {
        name: {task.opportunity.during for task in tasks if task.opportunity}
        for name in _found_only_by_age(document, shutdowns)
        for tasks in [document.components[name].maintenance.values()]
        if not any(task.after for task in tasks)
    }
    while waiting:
        down = down_with(document, waiting)
        stuck = {name: awaited for name, awaited in waiting.items() if awaited <= down}
        if len(stuck) == len(waiting):
            break
        waiting = stuck
    return list(waiting)


def _found_only_by_age(document: schema.Document, shutdowns: Renewers) -> list[str]:
    names = [name for name in hiding(document, shutdowns) if document.components[name].maintenance]
    found = _found_while_stopped(document) if names else set()
    return [name for name in names if name not in found]


def _found_while_stopped(document: schema.Document) -> set[str]:
    """The components whose hidden failures are found even while they do not age."""
    return _beneath(document, lambda table: bool(table.standby)) | {
        name
        for name, each in document.components.items()
        if any(task.every for task in each.maintenance.values())
        or any(inspection.detects for inspection in each.inspections.values())
    }


def _beneath(document: schema.Document, chosen: Callable[[schema.GroupingKeys], bool]) -> set[str]:
    """The names beneath the `chosen` blocks, and the `chosen` components of several units."""
    blocks = (document.system, *document.blocks.values())
    names = {name for name, each in document.components.items() if each.count > 1 and chosen(each)}
    members = (member for block in blocks if chosen(block) for member in block.members)
    return names | at_or_beneath(document, members)
