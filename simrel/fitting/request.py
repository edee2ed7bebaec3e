"""What `fit` is asked, checked."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from simrel import units
from simrel.errors import ScenarioError
from simrel.fitting.families import FAMILIES
from simrel.fitting.roles import VOCABULARY
from simrel.fitting.samples import FAILURE, REPAIR
from simrel.scenario import schema
from simrel.scenario.fields import read_choice
from simrel.scenario.validation import validate
from simrel.tables import dates, numbers

Pairs = Mapping[str, Any] | Iterable[str] | None


@dataclass(frozen=True)
class Request:
    #: Each role with its header; an empty one leaves the role out.
    columns: dict[str, str]
    #: Each header, whether it must match, and a value.
    filters: list[tuple[str, bool, str]]
    by: str | None
    pool: bool
    quantity: str | None
    time_unit: str | None
    sheet: str | None
    decimal: str | None
    dates: str | None
    timezone: str | None
    renews_all: bool
    law: str | None
    confidence: float

    @property
    def headers(self) -> list[str]:
        """Those that the user has named."""
        named = [*self.columns.values(), *(header for header, _, _ in self.filters), self.by]
        return [header for header in named if header]


def as_texts(pairs: Pairs) -> list[str]:
    if isinstance(pairs, Mapping):
        many = {
            key: value if isinstance(value, list | tuple) else [value]
            for key, value in pairs.items()
        }
        return [
            f"{key}={'' if each is None else each}"
            for key, values in many.items()
            for each in values
        ]
    return [pairs] if isinstance(pairs, str) else list(pairs or ())


def _choice(flag: str, value: str | None, choices: Iterable[str]) -> str | None:
    try:
        return None if value is None else read_choice(value, tuple(choices))
    except ScenarioError as error:
        raise ScenarioError(f"--{flag}: {error}") from None


def _split(flag: str, form: str, text: str) -> tuple[str, bool, str]:
    if not (match := re.fullmatch(r"(.+?)(!?=)(.*)", text, re.DOTALL)):
        raise ScenarioError(f"--{flag} {text}: write {form}")
    return match[1].strip(), match[2] == "=", match[3].strip()


def read_request(flags: Mapping[str, Any]) -> Request:
    """By the flags' names."""
    columns = (_split("column", "ROLE=HEADER", text) for text in flags["column"])
    if flags["timezone"] is not None:
        dates.read_zone(flags["timezone"])
    run = {"confidence": flags["confidence"]} if flags["confidence"] is not None else {}
    return Request(
        columns={str(_choice("column", role, VOCABULARY)): header for role, _, header in columns},
        filters=[_split("where", "HEADER=VALUE", text) for text in flags["where"]],
        by=flags["by"],
        pool=flags["pool"],
        quantity=_choice("as", flags["as"], (FAILURE, REPAIR)),
        time_unit=flags["time_unit"] and units.read_unit(flags["time_unit"]),
        sheet=flags["sheet"],
        decimal=_choice("decimal", flags["decimal"], numbers.MARKS),
        dates=_choice("dates", flags["dates"], dates.ORDERS),
        timezone=flags["timezone"],
        renews_all=_choice("renews", flags["renews"], ("mode", "all")) == "all",
        law=_choice("law", flags["law"], ("exponential", *FAMILIES)),
        confidence=validate(schema.Run, run, "h").confidence,
    )
