"""Looking into a scenario that has not been checked yet, where any value may be of any type."""

from collections.abc import Iterator, Mapping
from typing import Any

from simrel.errors import KeyPath, ScenarioError
from simrel.scenario.values import scipy_laws
from simrel.units import duration_text, is_number, is_temporal

Raw = dict[str, Any]

#: The keys that take a number or a profile.
PROFILE_KEYS = ("demand", "capacity", "stress")
_DEEPEST = 20


def plain_copy(value: Any, depth: int = 0) -> Any:
    """A deep copy made of dicts and lists, with each duration as text such as "90 min".

    A key whose value is None counts as left out.
    """
    if isinstance(value, str | int | float):
        return value
    if depth > _DEEPEST:
        raise ScenarioError("tables or lists are nested too deeply; nest blocks by their names")
    if isinstance(value, Mapping):
        items = value.items()
        return {str(key): plain_copy(item, depth + 1) for key, item in items if item is not None}
    if isinstance(value, list | tuple | range):
        if set(map(type, value)) <= {int, float}:
            # A long profile is copied for each variant and each point of a sweep.
            return list(value)
        return [plain_copy(item, depth + 1) for item in value]
    if is_temporal(value):
        # `tolist` would turn nanoseconds into bare numbers, and NaT into None.
        if getattr(value, "ndim", 0):
            return [plain_copy(item, depth + 1) for item in value]
        value = value[()] if hasattr(value, "__len__") else value
        return duration_text(value) or value
    if scipy_laws.is_frozen(value):
        return _without_durations(value)
    if hasattr(value, "tolist"):
        # An array of objects may hold durations.
        plain = value.tolist()
        return plain if type(plain) is type(value) else plain_copy(plain, depth + 1)
    return value


def _without_durations(frozen: Any) -> Any:
    """SciPy cannot compute with durations, so a law that was frozen with one becomes a table."""
    if not any(map(is_temporal, (*frozen.args, *frozen.kwds.values()))):
        return frozen
    names = [*(frozen.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = dict(zip(names, frozen.args, strict=False)) | frozen.kwds
    return plain_copy({"law": f"scipy.{frozen.dist.name}", **given})


def texts(value: Any) -> Iterator[str]:
    """Every text among the values, at any depth."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from texts(item)


def table(parent: Raw, key: str) -> Raw:
    value = parent.get(key)
    return value if isinstance(value, dict) else {}


def tables(parent: Raw, key: str) -> dict[str, Raw]:
    """The named tables under `key`."""
    return {name: value for name, value in table(parent, key).items() if isinstance(value, dict)}


def number(parent: Raw, key: str, default: float) -> float:
    """The number under `key`, or NaN, which fails every comparison, if it is something else."""
    value = parent.get(key, default)
    usable = is_number(value) and abs(value) < 1e300
    return float(value) if usable else float("nan")


def names(parent: Raw, key: str) -> list[str]:
    value = parent.get(key)
    return [name for name in value if isinstance(name, str)] if isinstance(value, list) else []


def members(block: Raw) -> list[str]:
    return names(block, "series") + names(block, "parallel")


def blocks(document: Raw) -> Iterator[tuple[KeyPath, Raw]]:
    """The system and every block."""
    if isinstance(document.get("system"), dict):
        yield ("system",), document["system"]
    for name, block in tables(document, "blocks").items():
        yield ("blocks", name), block


def beneath(document: Raw, block: Raw) -> set[str]:
    """The names that a block holds, at any depth."""
    found: set[str] = set()
    pending = members(block)
    while pending:
        if (name := pending.pop()) not in found:
            found.add(name)
            pending += members(table(table(document, "blocks"), name))
    return found


def reached(document: Raw) -> set[str]:
    """The components, blocks and buffers that are part of the system."""
    return beneath(document, table(document, "system"))


def profiles(document: Raw) -> Iterator[tuple[KeyPath, Raw]]:
    """Every table that stands for a profile."""
    components = (
        (("components", name), each) for name, each in tables(document, "components").items()
    )
    for path, owner in (*blocks(document), *components):
        for key in PROFILE_KEYS:
            if isinstance(owner.get(key), dict):
                yield (*path, key), owner[key]


def jobs(component: Raw) -> Iterator[tuple[KeyPath, Raw]]:
    """A component's named modes, tasks and inspections."""
    for key in ("modes", "maintenance", "inspections"):
        for name, job in tables(component, key).items():
            yield (key, name), job


def mode_names(component: Raw) -> list[str]:
    return list(table(component, "modes")) or ["failure"]


def modes_with_defects(component: Raw) -> Iterator[tuple[str, KeyPath]]:
    """Each mode that has a `defect`, with the place of that: its own, or its component's."""
    for name in mode_names(component):
        if "defect" in table(table(component, "modes"), name):
            yield name, ("modes", name, "defect")
        elif "defect" in component:
            yield name, ("defect",)


def defects(component: Raw) -> Iterator[tuple[KeyPath, Raw]]:
    """The `defect` tables of a component and of its modes."""
    modes = ((("modes", name), mode) for name, mode in tables(component, "modes").items())
    for path, owner in (((), component), *modes):
        if isinstance(owner.get("defect"), dict):
            yield (*path, "defect"), owner["defect"]


def is_never_repaired(job: Raw) -> bool:
    return str(job.get("repair", "")).strip().lower() == "none"


def strike_target(document: Raw, target: str) -> tuple[str, str | None]:
    """The component and any mode that an entry of `strikes` or of a shutdown's `renews` names."""
    components = table(document, "components")
    cuts = (at for at, char in enumerate(target) if char == "." and target[:at] in components)
    cut = None if target in components else max(cuts, default=None)
    return (target, None) if cut is None else (target[:cut], target[cut + 1 :])


def job_tables(document: Raw) -> Iterator[tuple[KeyPath, Raw]]:
    """Every table that may name a crew or a store."""
    for name, component in tables(document, "components").items():
        yield ("components", name), component
        yield ("components", name, "switch"), table(component, "switch")
        for path, job in (*jobs(component), *defects(component)):
            yield ("components", name, *path), job
    for path, block in blocks(document):
        yield (*path, "switch"), table(block, "switch")
        for name, shutdown in tables(block, "maintenance").items():
            yield (*path, "maintenance", name), shutdown
