"""Whether a component's hidden failures can be found."""

from collections.abc import Callable

from simrel.scenario import schema


def findable(document: schema.Document) -> set[str]:
    """The components in which something can find a hidden failure."""
    with_tasks = {name for name, each in document.components.items() if each.maintenance}
    return with_tasks | _found_while_stopped(document)


def deadlocked(document: schema.Document) -> list[str]:
    """The components whose hidden failure may stop the only clocks that could find it."""
    hiding = [
        name
        for name, each in document.components.items()
        if each.maintenance
        and any(each.setting(m, "hidden") and m.repair for m in each.all_modes.values())
    ]
    if not hiding:
        return []
    may_stop = _beneath(document, lambda table: table.stops_together)
    if document.system.wear == "output":
        may_stop = set(document.components)
    exposed = may_stop - _found_while_stopped(document)
    return [name for name in hiding if name in exposed]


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
    pending = [member for block in blocks if chosen(block) for member in block.members]
    while pending:
        if (name := pending.pop()) not in names:
            names.add(name)
            pending += document.blocks[name].members if name in document.blocks else ()
    return names
