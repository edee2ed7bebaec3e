"""Warnings on a factor such as `x2` for a law with a `shift`, whose mean need not follow it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from simrel import units
from simrel.errors import KeyPath, ScenarioError, dotted, listed
from simrel.scenario.unchecked import Raw
from simrel.scenario.values.law_parameters import read_law

_MOST_SHOWN = 5


class FactorEffect(NamedTuple):
    """What one factor on one key did to a law with a shift."""

    path: KeyPath
    factor: float
    moves_shift: bool
    #: The law's mean, shift included, before and after.
    before: str
    after: str


def effects(
    path: KeyPath, factor: float, law: Raw, change: Raw, unit: object
) -> Iterator[FactorEffect]:
    """The effect of merging `change` into the table `law`. Only a law with a shift has one."""
    if "shift" not in law or factor == 1:
        return
    try:
        unit = units.read_unit(unit)
        old, new = read_law(law, unit), read_law(law | change, unit)
    except ScenarioError:
        return  # The check of the whole scenario reports the fault.
    if old.shift:
        means = (f"{each.mean:.6g} {unit}" for each in (old, new))
        yield FactorEffect(path, factor, "shift" in change, *means)


def warnings_for(all_effects: Iterable[FactorEffect]) -> Iterator[str]:
    """A warning for each key, however many factors it was given."""
    by_key: dict[tuple[KeyPath, bool], list[FactorEffect]] = defaultdict(list)
    for each in dict.fromkeys(all_effects):
        by_key[each.path, each.moves_shift].append(each)
    for (path, moves_shift), of_this_key in list(by_key.items())[:_MOST_SHOWN]:
        key, remedy = path[-1], ""
        if key == "shift":
            explanation = "a factor on `shift` leaves the rest of the law as it is"
        elif moves_shift:
            explanation = (
                f"the law has no `{key}`, so a factor on it stretches all of it, `shift` included"
            )
        else:
            explanation = f"a factor on `{key}` leaves the law's `shift` as it is"
            remedy = " To change that too, give `shift` a factor of its own."
        steps = [
            f"from {each.before} to {each.after} with x{each.factor:g}" for each in of_this_key
        ]
        changes = listed(steps, most=_MOST_SHOWN)
        yield f"{dotted(path[:-1])}: {explanation}. The mean time goes {changes}.{remedy}"
    if others := [dotted(path) for path, _ in list(by_key)[_MOST_SHOWN:]]:
        yield (
            f"The laws of {listed(others, most=_MOST_SHOWN)} have a `shift` too. A factor on a key "
            "that is written changes that key alone; any other stretches the whole law."
        )
