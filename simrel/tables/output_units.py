"""Units of output, such as `t/day` or `bpd`. Their spellings are in `output_units.toml`."""

import re
import tomllib
from functools import cache
from importlib import resources
from typing import Any, NamedTuple

from simrel import units
from simrel.errors import ScenarioError
from simrel.tables.headers import Header, unit_named
from simrel.tables.vocabulary import folded, plain

_PER = re.compile(rf"(?:/|\bper\b) *({units.NUMBER})? *([^\W\d]*)")
#: As in `t h-1`.
_INVERSE = re.compile(r"[ .*\u00b7]([a-z]+)\^?[-\u2212]1\b")
#: What looks like an abbreviation, and not like a remark such as `north` or `P50`.
_ABBREVIATION = re.compile(r"(?![a-z]?\d+$)([^aeiouy\W]{2,7}|\w{1,5}p[dhmwya]|mm\w+)")


class OutputUnit(NamedTuple):
    #: What the amount may be, such as "t". It is empty if none is named.
    amounts: tuple[str, ...] = ()
    #: Such as "1 day".
    period: str | None = None
    is_power: bool = False
    #: An abbreviation that is not known.
    unread: str = ""


@cache
def _data() -> dict[str, Any]:
    path = resources.files("simrel.tables") / "output_units.toml"
    return tomllib.loads(path.read_text("utf-8"))


@cache
def _amounts() -> dict[str, str]:
    spellings = _data()["amounts"].items()
    return {word: name for name, words in spellings for word in [name.lower(), *words.split()]}


def _stem(word: str) -> str:
    """What the singular and the plural have in common."""
    return re.sub(r"(ies|es|s|e|y)$", "", word) if len(word) > 2 else word


def _words(text: str) -> list[str]:
    words = plain(re.sub(r"(?i)cubic met(er|re)s?|m\^3", "m3", text)).split()
    return [word for word in words if word not in _data()["fillers"].split()]


def _measure(word: str) -> str | None:
    return _amounts().get(word) or _amounts().get(word.removesuffix("s"))


def _key(amount: str) -> tuple[str, ...]:
    """What follows a measure names the product, as in `t of cement`."""
    words = _words(amount)
    for at, word in enumerate(words):
        if measure := _measure(word):
            return (*words[:at], measure)
    return tuple(map(_stem, words))


def _is_count(key: tuple[str, ...]) -> bool:
    return len(key) == 1 and key[0] in map(_stem, _data()["counts"].split())


def are_alike(one: str, other: str) -> bool:
    """Whether two amounts are the same unit. `pcs` may be bottles, but not tonnes."""
    first, second = sorted((_key(one), _key(other)), key=_is_count)
    is_thing = len(first) == 1 and first[0] not in _data()["amounts"]
    return first == second or (_is_count(second) and is_thing)


def is_energy(amount: str) -> bool:
    return "".join(_key(amount)).endswith("Wh")


def abbreviated(word: str) -> OutputUnit | None:
    """The unit that a word such as `tpd` stands for."""
    for period, rates in _data()["rates"].items():
        if amounts := rates.get(word.lower()):
            return OutputUnit(tuple(amounts.split()), f"1 {period}")
    return None


def output_unit(header: Header) -> OutputUnit:
    """The unit of a column of outputs, from a header such as `Load (t/day)` or `flow_gpm`."""
    text = _INVERSE.sub(r"/\1", folded(header.text).replace("_", " "))
    period = None
    if match := _PER.search(text):
        if unit := unit_named(match[2]):
            period = f"{match[1] or 1} {unit}"
        elif match[2] not in {"unit", "machine", "kw", "mw", "gw"}:
            raise ScenarioError(
                f"the unit of `{header.text}` is not known; write one such as (t/h)"
            )
        text = text[: match.start()]
    *outside, last = re.split(r"[(\[]", text)
    if period and outside and not re.search(r"[)\]]", last):
        # Whatever stands before the stroke is the amount, known or not.
        words = _words(last)
        return OutputUnit((" ".join(words),) if words not in ([], ["1"]) else (), period)
    remarks = [_words(each) for each in re.findall(r"[(\[]([^)\]]*)", text)]
    ending = _words(re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", header.text) if not match else text)[-1:]
    found = next(filter(None, map(_named, [*remarks, ending])), None)
    if period:
        return OutputUnit(found.amounts if found and not found.is_power else (), period)
    unknown = (word for words in remarks for word in words if _ABBREVIATION.fullmatch(word))
    return found or OutputUnit(unread="" if header.unit else next(unknown, ""))


def _named(words: list[str]) -> OutputUnit | None:
    for at, word in enumerate(words):
        # A multiple, as in `1000 bpd`, is a part of the amount.
        before = "".join(f"{each} " for each in words[:at] if re.match(r"\d|k$|thou|mill", each))
        if rate := abbreviated(word):
            return rate._replace(amounts=tuple(before + each for each in rate.amounts))
        if word in _data()["powers"].split():
            energy = _measure(f"{word[:2]}h")
            return OutputUnit((energy,) if energy else (), is_power=True)
        if measure := _measure(word):
            return OutputUnit((before + measure,))
    return None
