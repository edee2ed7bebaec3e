"""Rules on names, and on how the tables refer to each other."""

import graphlib
import re
from collections import Counter
from collections.abc import Iterator

from simrel.errors import KeyPath, Problem, listed, nearest, printable, shown, suggestion
from simrel.scenario import unchecked
from simrel.scenario.checks.as_written.maintenance import maintenance_problems
from simrel.scenario.checks.as_written.swing_spares import swing_spare_problems
from simrel.scenario.checks.limits import MOST_SUGGESTIONS, size_problems, unit_count
from simrel.scenario.unchecked import Raw

DEEPEST_NESTING = 200


def name_problems(document: Raw) -> Iterator[Problem]:
    too_large = list(size_problems(document))
    yield from too_large
    if not too_large:
        yield from _clashes(document)
        yield from _member_problems(document)
        yield from _resource_problems(document, "crews", "crew", "crew", "`size = 1`")
        yield from _resource_problems(
            document, "spares", "spare", "store", "`stock` and `lead_time`"
        )
        yield from _strike_problems(document)
        yield from maintenance_problems(document)
        yield from swing_spare_problems(document)
        yield from _nesting_problems(document)


def _all_names(document: Raw) -> Iterator[tuple[str, KeyPath]]:
    """Every name that a result or a trace may show, and the table that gives rise to it."""
    for section in ("components", "blocks", "buffers", "crews", "spares", "common_causes"):
        yield from ((name, (section, name)) for name in unchecked.table(document, section))
    for path, block in unchecked.blocks(document):
        if "standby" in block:
            yield f"{path[-1]}.switch", (*path, "switch")
        for name in unchecked.table(block, "maintenance"):
            yield f"{path[-1]}.{name}", (*path, "maintenance", name)
    for name, component in unchecked.tables(document, "components").items():
        path = ("components", name)
        if (count := unit_count(component)) > 1:
            yield from ((f"{name}#{number + 1}", path) for number in range(count))
        if "standby" in component:
            yield f"{name}.switch", (*path, "switch")
        jobs = {job[-1]: job for job, _ in unchecked.jobs(component)}
        if "failure" in component:
            jobs["failure"] = ("failure",)
        yield from ((f"{name}.{job}", (*path, *at)) for job, at in jobs.items())
        for mode, at in unchecked.modes_with_defects(component):
            yield f"{name}.{mode}.defect", (*path, *at)


def _clashes(document: Raw) -> Iterator[Problem]:
    owners: dict[str, KeyPath] = {"system": ("system",)}
    for name, path in _all_names(document):
        if not path[-1].strip() or printable(path[-1]) != path[-1]:
            yield Problem(path, "a name cannot be blank or hold control characters; rename it")
        elif owners.setdefault(name, path) != path:
            other = ".".join(owners[name])
            yield Problem(path, f"the name `{name}` is also used by [{other}]; rename one of them")


def _member_problems(document: Raw) -> Iterator[Problem]:
    known = {
        name: section
        for section in ("components", "blocks", "buffers")
        for name in unchecked.table(document, section)
    }
    used = unchecked.reached(document)
    unused = [name for name in known if name not in used]
    unknown = 0
    for path, block in unchecked.blocks(document):
        at = (*path, "series" if "series" in block else "parallel")
        for name, times in Counter(unchecked.names(block, at[-1])).items():
            if times > 1:
                like = "blocks use `copies`" if known.get(name) == "blocks" else "units use `count`"
                if known.get(name) == "buffers":
                    like = "buffers write a table for each"
                yield Problem(at, f"lists `{name}` twice; for identical {like}")
            if name == "system":
                yield Problem(at, "holds `system`, the top block, which makes a cycle; remove it")
            elif name not in known:
                unknown += 1
                may_suggest = unknown <= MOST_SUGGESTIONS
                near = may_suggest and (nearest(name, unused) or nearest(name, known))
                remedy = f"did you mean `{near}`?" if near else "define it or remove it"
                yield Problem(at, f"`{name}` is not a component or block; {remedy}")
    # If a member is misspelt or a block lists none, these would only repeat that error.
    if (
        used
        and not unknown
        and all(unchecked.members(each) for _, each in unchecked.blocks(document))
    ):
        for name in unused:
            message = "is not part of the system; list it in `[system]` or a block, or remove it"
            if known[name] == "buffers":
                message = (
                    "is not in the line; list it in `series` after what fills it, or remove it"
                )
            yield Problem((known[name], name), message, idle=True)


def _resource_problems(
    document: Raw, section: str, key: str, noun: str, contents: str
) -> Iterator[Problem]:
    """Unknown and unused names among the crews or the stores, which jobs name under `key`."""
    known = unchecked.table(document, section)
    named = [
        (path, name)
        for path, job in unchecked.job_tables(document)
        for name in ([job[key]] if isinstance(job.get(key), str) else unchecked.names(job, key))
    ]
    unknown = [(path, name) for path, name in named if name not in known]
    for position, (path, name) in enumerate(unknown):
        remedy = f"add `[{section}.{name}]` with {contents}"
        if position < MOST_SUGGESTIONS and nearest(name, known):
            remedy = suggestion(name, known)
        if key == "crew" and len(parts := re.split(r" *(?:[,+&]| and ) *", name)) > 1:
            remedy = (
                f"for one from each write {shown(parts)}" if known.keys() >= {*parts} else remedy
            )
        if key == "spare" and path[-1] == "defect" and name.lower() in {"", "none", "no", "false"}:
            remedy = "for a job that needs no part write `spare = false`, without quotes"
        yield Problem((*path, key), f"`{name}` is not a {noun}; {remedy}")
    used = {name for _, name in named}
    for name in known:
        if name not in used and not unknown:
            message = f'has no job; write `{key} = "{name}"` on a component, or remove it'
            yield Problem((section, name), message, idle=True)


def _strike_problems(document: Raw) -> Iterator[Problem]:
    components, unknown = unchecked.tables(document, "components"), 0
    for name, cause in unchecked.tables(document, "common_causes").items():
        at = ("common_causes", name, "strikes")
        if cause.get("strikes") == []:
            yield Problem(at, "is empty; list the components that a shock fails")
        targets = [
            unchecked.strike_target(document, target)
            for target in unchecked.names(cause, "strikes")
        ]
        for component, times in Counter(component for component, _ in targets).items():
            if times > 1:
                yield Problem(at, f"lists `{component}` twice; a shock fails a unit in one mode")
        for component, mode in targets:
            if component not in components:
                unknown += 1
                near = unknown <= MOST_SUGGESTIONS and nearest(component, components)
                remedy = f"did you mean `{near}`?" if near else "list components, or their modes"
                yield Problem(at, f"`{component}` is not a component; {remedy}")
                continue
            modes = unchecked.mode_names(components[component])
            choices = listed([f"`{component}.{each}`" for each in modes], "or")
            if mode is None and len(modes) > 1:
                yield Problem(at, f"`{component}` has several modes; write {choices}")
            elif mode is not None and mode not in modes:
                yield Problem(at, f"`{mode}` is not a mode of `{component}`; write {choices}")


def _nesting_problems(document: Raw) -> Iterator[Problem]:
    blocks = unchecked.tables(document, "blocks")
    inner = {
        name: [member for member in unchecked.members(block) if member in blocks]
        for name, block in blocks.items()
    }
    depth: dict[str, int] = {}
    try:
        for name in graphlib.TopologicalSorter(inner).static_order():
            depth[name] = 1 + max((depth[member] for member in inner[name]), default=0)
    except graphlib.CycleError as error:
        cycle = error.args[1][::-1]
        chain = listed([f"`{name}`" for name in cycle[1:]], "and then")
        message = f"holds itself, a cycle through {chain}; remove one of these members"
        yield Problem(("blocks", cycle[0]), message)
        return
    deepest = max(depth, key=depth.__getitem__, default=None)
    if deepest is not None and depth[deepest] > DEEPEST_NESTING:
        yield Problem(
            ("blocks", deepest),
            f"blocks are nested {depth[deepest]:,} deep and the limit is {DEEPEST_NESTING}; "
            "merge blocks of the same kind",
        )
