"""The flags of `fit`, read and checked."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from simrel import units
from simrel.errors import ScenarioError
from simrel.fitting.samples import FAILURE, REPAIR
from simrel.fitting.statistics.likelihoods import FAMILIES
from simrel.fitting.table_shapes import ROLES
from simrel.scenario import schema
from simrel.scenario.checks.schema_errors import validate
from simrel.scenario.values.fields import read_choice
from simrel.tables import dates, numbers
from simrel.tables.cells import as_cell
from simrel.tables.sources import FileOptions
from simrel.tables.table import text_of

Pairs = Mapping[str, Any] | Iterable[str] | None
Values = str | float | Iterable[str | float] | None

#: The flags that say what a value means.
PREVENTIVE, CORRECTIVE = WORK_KINDS = "preventive", "corrective"
FAILED, CENSORED, LEFT = STATES = "failed", "censored", "left-censored"


@dataclass(frozen=True)
class Request:
    #: Each role with its header; an empty one leaves the role out.
    columns: dict[str, str]
    #: For each `--where`: a header, whether rows must match or must not, and a value.
    filters: list[tuple[str, bool, str]]
    #: Headers of columns that make no difference.
    ignored: list[str]
    #: Headers of columns in which a blank means the same as above.
    filled_down: list[str]
    #: For each flag such as `--failed` or `--preventive`, the values that it was given.
    flagged: dict[str, list[str]]
    by: str | None
    pool: bool
    quantity: str | None
    time_unit: str | None
    file: FileOptions
    decimal: str | None
    dates: str | None
    timezone: str | None
    renews_all: bool
    law: str | None
    confidence: float

    @property
    def headers(self) -> list[str]:
        """Every header that the user has named in a flag."""
        named = [*self.columns.values(), *(header for header, _, _ in self.filters), self.by]
        parts = (part for header in self.columns.values() for part in header.split("+"))
        return [header for header in (*named, *parts, *self.ignored, *self.filled_down) if header]

    def flagged_as(self, flags: Iterable[str]) -> dict[str, list[str]]:
        """The values of these flags, without the flags that were not given."""
        return {flag: self.flagged[flag] for flag in flags if self.flagged[flag]}


def as_values(values: Values) -> list[str]:
    many = values if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    return [
        each if isinstance(each, str) else text_of(as_cell(each))
        for each in many
        if each is not None
    ]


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


def _columns(texts: list[str]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for name, _, header in (_split("column", "ROLE=HEADER", text) for text in texts):
        if (role := str(_choice("column", name, ROLES))) in columns:
            remedy = "give it once"
            if role in {"start", "end"}:
                remedy += f", and join a date and a time of day as in --column {role}=DATE+TIME"
            raise ScenarioError(f"--column: the role `{role}` is given twice; {remedy}")
        columns[role] = header
    for pair in [("failed", "censored"), ("time", "age")]:
        if all(map(columns.get, pair)):
            raise ScenarioError(f"--column: give `{pair[0]}` or `{pair[1]}`, not both")
    return columns


def read_request(flags: Mapping[str, Any]) -> Request:
    """Check the flags, which are keyed by their names."""
    if flags["timezone"] is not None:
        dates.read_zone(flags["timezone"])
    run = {"confidence": flags["confidence"]} if flags["confidence"] is not None else {}
    return Request(
        columns=_columns(flags["column"]),
        filters=[_split("where", "HEADER=VALUE", text) for text in flags["where"]],
        ignored=flags["ignore"],
        filled_down=flags["fill_down"],
        flagged={flag: flags[flag.replace("-", "_")] for flag in (*WORK_KINDS, *STATES)},
        by=flags["by"],
        pool=flags["pool"],
        quantity=_choice("as", flags["as"], (FAILURE, REPAIR)),
        time_unit=flags["time_unit"] and units.read_unit(flags["time_unit"]),
        file=FileOptions(flags["sheet"], flags["encoding"]),
        decimal=_choice("decimal", flags["decimal"], numbers.MARKS),
        dates=_choice("dates", flags["dates"], dates.ORDERS),
        timezone=flags["timezone"],
        renews_all=_choice("renews", flags["renews"], ("mode", "all")) == "all",
        law=_choice("law", flags["law"], ("exponential", *FAMILIES)),
        confidence=validate(schema.RunTable, run, "h").confidence,
    )
