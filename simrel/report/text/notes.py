"""The cells of a table, the footnotes that they refer to, and the note on laws in doubt."""

import re

from simrel.model.measures import Estimate
from simrel.report.quantities import Quantity
from simrel.report.text.headlines import Headline
from simrel.results.record import Record
from simrel.scenario.uncertain_inputs import uncertain_inputs


def laws_in_doubt(record: Record) -> str:
    """Such as `2 laws in doubt are`, if the result takes them as written. Else it is empty."""
    count = sum(len(each.paths) for each in uncertain_inputs(record.scenario))
    if record._covers_doubt or not count:
        return ""
    return "1 law in doubt is" if count == 1 else f"{count:,} laws in doubt are"


def on_doubt(record: Record) -> list[str]:
    """A line for a result that takes the laws as written, though some are in doubt."""
    laws = laws_in_doubt(record)
    line = f"{laws} used as written. `simrel uncertainty` shows how far that moves the results."
    return [line] * bool(laws)


def may_miss(estimate: Estimate) -> bool:
    """Whether its note says that the truth may lie beyond its interval."""
    return "the true value may lie" in (estimate.note or "")


def is_only_of_precision(warning: str) -> bool:
    """Whether it says that intervals are wider than was asked for, and casts no doubt on them."""
    found = re.search(r"does not suffice: (.*?)\.(?: |$)", warning)
    clauses = found[1].split("; ") if found else [""]
    return all(" is known " in each for each in clauses) and " may " not in warning


class Notes:
    """Numbers the notes of the rows that are shown."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    def mark(self, estimate: Estimate) -> str:
        if not estimate.note:
            return ""
        return f"[{self._numbers.setdefault(estimate.note, len(self._numbers) + 1)}]"

    def line(self, headline: Headline) -> tuple[str, ...]:
        value, interval = headline.quantity.written(headline.estimate)
        unit = f"{headline.quantity.unit} {self.mark(headline.estimate)}".strip()
        return f"  {headline.label}", value or "-", interval, unit

    def cell(self, shown_in: Quantity, estimate: Estimate | None, is_brief: bool = False) -> str:
        """A brief one leaves out the interval, and keeps only the digits that it supports."""
        if estimate is None:
            return ""
        text = shown_in.cell(estimate)
        if is_brief and text == "unknown":
            return f"- {self.mark(estimate)}".strip()
        # A one-sided bound and an exact value speak for themselves.
        if "(" not in text and not may_miss(estimate):
            return text
        if is_brief and "(" in text and estimate.low is not None and estimate.high is not None:
            text = shown_in.written(estimate)[0]
        return f"{text} {self.mark(estimate)}".strip()

    def listing(self) -> list[str]:
        lines = [f"[{n}] {note[0].upper()}{note[1:]}." for note, n in self._numbers.items()]
        return ["\n".join(lines)] if lines else []
