"""The names that opportunities and shutdowns refer to, and the copies that `stagger` needs."""

from collections.abc import Iterator

from simrel.errors import Problem, listed, nearest, suggestion
from simrel.scenario import unchecked
from simrel.scenario.checks.limits import MOST_SUGGESTIONS
from simrel.scenario.unchecked import Raw


def maintenance_problems(document: Raw) -> Iterator[Problem]:
    yield from _opportunity_problems(document)
    yield from _renewal_problems(document)
    yield from _stagger_problems(document)


def _stagger_problems(document: Raw) -> Iterator[Problem]:
    staggered = [
        (*path, "maintenance", key, "stagger")
        for path, block in unchecked.blocks(document)
        for key, shutdown in unchecked.tables(block, "maintenance").items()
        if shutdown.get("stagger") is True
    ]
    copied = set()
    for name, block in unchecked.tables(document, "blocks").items() if staggered else ():
        if unchecked.number(block, "copies", 1) != 1:
            copied |= {name, *unchecked.beneath(document, block)}
    for at in (each for each in staggered if each[-4] not in copied):
        message = (
            "has no effect, as it makes the `copies` of a block take turns; remove it, and give "
            "the shutdowns of different blocks different times for `first`"
        )
        yield Problem(at, message, idle=True)


def _opportunity_problems(document: Raw) -> Iterator[Problem]:
    components, unknown = unchecked.tables(document, "components"), 0
    known = dict.fromkeys(["system", *unchecked.table(document, "blocks"), *components])
    for name, component in components.items():
        for key, task in unchecked.tables(component, "maintenance").items():
            during = unchecked.table(task, "opportunity").get("during")
            if not isinstance(during, str) or during in known:
                continue
            unknown += 1
            owner = max(during.rpartition(".")[0], during.partition("#")[0] * ("#" in during))
            if during in unchecked.table(document, "buffers"):
                fault = "is a buffer, which never goes down; name a block or component beside it"
            elif owner in known:
                fault = f'is only a part of `{owner}`; write "{owner}", for any of its outages'
            else:
                near = unknown <= MOST_SUGGESTIONS and nearest(during, known)
                remedy = f"did you mean `{near}`?" if near else 'name one, or write "system"'
                fault = f"is not a component or block; {remedy}"
            at = ("components", name, "maintenance", key, "opportunity", "during")
            yield Problem(at, f"`{during}` {fault}")


def _renewal_problems(document: Raw) -> Iterator[Problem]:
    components, unknown = unchecked.tables(document, "components"), 0
    for path, block in unchecked.blocks(document):
        targets = [
            ((*path, "maintenance", key, "renews"), target)
            for key, shutdown in unchecked.tables(block, "maintenance").items()
            for target in unchecked.names(shutdown, "renews")
        ]
        beneath = unchecked.beneath(document, block) if targets else set()
        for at, target in targets:
            name, mode = unchecked.strike_target(document, target)
            if name not in components:
                unknown += 1
                remedy = "list components, or `component.mode`"
                if unknown <= MOST_SUGGESTIONS:
                    remedy = _what_to_list(document, name, beneath) or remedy
                yield Problem(at, f"`{name}` is not a component; {remedy}")
                continue
            modes = unchecked.mode_names(components[name])
            if mode is not None and mode not in modes:
                yield Problem(at, f"`{mode}` is not a mode of `{name}`; {suggestion(mode, modes)}")
            elif name not in beneath:
                message = (
                    f"`{name}` is not beneath `{path[-1]}`, so this shutdown cannot renew it; "
                    "remove it here, or move the shutdown to a block that holds it"
                )
                yield Problem(at, message, idle=True)


def _what_to_list(document: Raw, word: str, beneath: set[str]) -> str | None:
    """For an entry of `renews` that is a block, a bare mode or a misspelling."""
    components = unchecked.tables(document, "components")
    held = [name for name in components if name in beneath]
    meant = [f"{name}.{word}" for name in held if word in unchecked.mode_names(components[name])]
    if block := unchecked.tables(document, "blocks").get(word):
        within = unchecked.beneath(document, block)
        meant = [name for name in components if name in within]
    if meant:
        return "list " + listed([f"`{each}`" for each in meant], most=5)
    near = nearest(word, held)
    return near and f"did you mean `{near}`?"
