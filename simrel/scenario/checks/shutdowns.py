"""Which modes the shutdowns renew, and the checks on their length and number."""

from collections import defaultdict
from collections.abc import Iterator

from simrel.errors import Problem
from simrel.scenario import schema
from simrel.scenario.checks.copies import copy_counts
from simrel.scenario.checks.limits import MOST_RENEWALS
from simrel.scenario.checks.nesting import at_or_beneath

#: By component and mode.
Renewers = dict[tuple[str, str], list[schema.ShutdownTable]]

_TINY = 2.0**-53


def renewing_shutdowns(document: schema.Document) -> Renewers:
    """The shutdowns that renew each mode. A mode that has none is left out."""
    found: Renewers = defaultdict(list)
    for _, block, components in _shut_down(document):
        for shutdown in block.maintenance.values():
            listed = None if shutdown.renews == "all" else set(shutdown.renews)
            for name in components:
                for mode in document.components[name].all_modes:
                    if listed is None or listed & {name, f"{name}.{mode}"}:
                        found[name, mode].append(shutdown)
    return dict(found)


def too_many_renewals(document: schema.Document) -> list[Problem]:
    """Each shutdown keeps a list of the jobs beneath it, so their product must be limited."""
    if not any(block.maintenance for block in document.all_blocks.values()):
        return []
    counts, total = copy_counts(document), 0
    for name, block, components in _shut_down(document):
        tables = ((counts[each], document.components[each]) for each in components)
        total += len(block.maintenance) * sum(n * each.count * each.job_count for n, each in tables)
        if total > MOST_RENEWALS:
            message = (
                f"the plant's shutdowns have over {MOST_RENEWALS:,} modes and tasks beneath them "
                "in all, which is the limit; merge some shutdowns, or model a part of the plant"
            )
            return [Problem((*document.path_of(name), "maintenance"), message)]
    return []


def shutdown_problems(document: schema.Document) -> Iterator[Problem]:
    unit = document.time_unit
    for name, block in document.all_blocks.items():
        for key, shutdown in block.maintenance.items():
            if (least := shutdown.duration.quantile(_TINY)) >= shutdown.every * (1 - 1e-9):
                yield Problem(
                    (*document.path_of(name), "maintenance", key, "duration"),
                    f"is at least {least:g} {unit}, and the shutdown is due every "
                    f"{shutdown.every:g} {unit}, so it never ends before the next. `every` counts "
                    "from start to start; raise it above the `duration`",
                )


def _shut_down(document: schema.Document) -> Iterator[tuple[str, schema.BlockKeys, set[str]]]:
    """Each block that has a shutdown, with the components beneath it."""
    for name, block in document.all_blocks.items():
        if block.maintenance:
            beneath = at_or_beneath(document, block.members)
            yield name, block, {each for each in beneath if each in document.components}
