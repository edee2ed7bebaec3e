"""Rules that join `derates` and `online` with the other keys of a component.

They read the unchecked tables, as a key that a variant leaves without effect is no fault.
"""

from collections.abc import Iterator

from simrel.errors import KeyPath, Problem
from simrel.scenario import schema, unchecked
from simrel.scenario.checks.unknown_keys import misspelt
from simrel.scenario.unchecked import Raw


def derating_problems(component: Raw) -> list[Problem]:
    named = unchecked.tables(component, "modes").items()
    modes: dict[KeyPath, Raw] = {("modes", name): mode for name, mode in named} or {(): component}
    problems = [each for at, mode in modes.items() for each in _mode_problems(component, at, mode)]
    heirs = [mode for at, mode in modes.items() if not at or "online" not in mode]
    if component.get("online") is True:
        problems += _idle_online(component, (), heirs)
    return list(dict.fromkeys(problems))


def _mode_problems(component: Raw, at: KeyPath, mode: Raw) -> Iterator[Problem]:
    def place(key: str) -> KeyPath:
        return (*at, key) if key in mode else (key,)

    if at and mode.get("online") is True:
        yield from _idle_online(component, at, [mode])
    settings = component | mode
    if not 0 < unchecked.number(settings, "derates", 1) < 1:
        return
    if "capacity" not in component and not misspelt("capacity", component, schema.ComponentTable):
        yield Problem(
            place("derates"),
            "is a share of the unit's own capacity; give the component a `capacity`, or "
            "remove this",
        )
    if settings.get("hidden") is True:
        remedy = "remove one of the two"
        if "hidden" not in mode:
            remedy = f"write `hidden = false` on the mode `{at[-1]}`"
        elif "derates" not in mode:
            remedy = f"write `derates = 1` on the mode `{at[-1]}`"
        yield Problem(
            place("derates"), f"a derating cannot be `hidden`, as lost capacity is seen; {remedy}"
        )
    # A mode may always name itself, as its repair renews it anyway.
    own = [at[-1] if at else "failure"]
    if settings.get("online") is True and at and mode.get("renews", own) not in (own, []):
        yield Problem(
            (*at, "renews"),
            "an `online` repair renews no other mode, as the unit runs on; remove one of the two",
        )


def _idle_online(component: Raw, at: KeyPath, modes: list[Raw]) -> Iterator[Problem]:
    """`modes` are those for which the `online` at that place holds."""
    derating = [
        mode
        for mode in modes
        # A `derates` that is misspelt or out of range has its own message.
        if unchecked.number(component | mode, "derates", 1) != 1
        or misspelt("derates", component, schema.ComponentTable)
        or misspelt("derates", mode, schema.ModeTable)
    ]
    if not derating:
        reason = "without `derates` below 1, as a unit that has failed cannot run; add that"
    elif all(map(unchecked.is_never_repaired, derating)):
        reason = 'where `repair = "none"`; give a repair'
    else:
        return
    yield Problem((*at, "online"), f"has no effect {reason}, or remove this", idle=True)
