"""Warnings on the spares of several standby blocks."""

from collections import Counter
from collections.abc import Iterator

from simrel.errors import dotted, listed
from simrel.scenario import schema
from simrel.scenario.checks.advice.spare_sharing import shared_spares
from simrel.scenario.checks.nesting import at_or_beneath
from simrel.scenario.checks.shutdowns import renewing_shutdowns

_MOST_SHOWN = 5


def spare_advice(document: schema.Document) -> Iterator[str]:
    yield from _on_unsaid_sharing(document)
    if not any(each.exclusive for each in document.components.values()):
        return
    listings = Counter(member for each in document.all_blocks.values() for member in each.members)
    spares = [n for n, each in document.components.items() if each.exclusive and listings[n] > 1]
    for name in spares:
        if (count := document.components[name].count) > 1:
            yield (
                f"{dotted(('components', name, 'exclusive'))}: its {count} units go to one block "
                "together. For a pool of spares write each as a component, and list them all in "
                "each block."
            )
    yield from _on_keeping(document, set(spares))


def _on_unsaid_sharing(document: schema.Document) -> Iterator[str]:
    def is_said(name: str) -> bool:
        parts = (document.components.get(each) for each in at_or_beneath(document, [name]))
        return all(part.exclusive is not None for part in parts if part)

    spares = [(name, served) for name, served in shared_spares(document) if not is_said(name)]
    for name, served in spares[:_MOST_SHOWN]:
        blocks = listed([f"`{block}`" for block in served], most=10)
        remedy, confirm = "write `exclusive = true`", "write `exclusive = false`"
        if name in document.blocks:
            remedy = "write it as one component, with a mode for each part and `exclusive = true`"
            confirm += " on its components"
        yield (
            f"{dotted(document.path_of(name))}: this spare serves the standby blocks {blocks}, "
            "and is taken to carry them all at once. If it can take the duty in only one at a "
            f"time, the results are too good: {remedy}. If it can carry them all, {confirm}."
        )
    if others := [f"`{name}`" for name, _ in spares[_MOST_SHOWN:]]:
        yield f"The same holds for other spares of several standby blocks: {listed(others)}."


def _on_keeping(document: schema.Document, spares: set[str]) -> Iterator[str]:
    """Without `switch.back` a block keeps the spare while its own member waits."""
    comes_back = {name for name, _ in renewing_shutdowns(document)} | {
        name
        for name, each in document.components.items()
        if each.maintenance or any(mode.repair for mode in each.all_modes.values())
    }
    keeping = [
        name
        for name, block in document.all_blocks.items()
        if "back" not in block.switch.model_fields_set
        and not spares.isdisjoint(block.members)
        and at_or_beneath(document, set(block.members) - spares) & comes_back
    ]
    if keeping:
        others = listed([f"`{name}`" for name in keeping[1:]], most=_MOST_SHOWN)
        yield (
            f"{dotted(document.path_of(keeping[0]))}: it keeps its swing spare on duty after its "
            "own member is mended, so no other block can call it meanwhile. Write "
            "`switch.back = true` to free it, or `switch.back = false` if that is meant."
        ) + f" The same holds for {others}." * bool(others)
