"""Numbers and durations, whichever mark they use for decimals."""

import datetime
import math
import re
import unicodedata
from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from simrel.errors import ScenarioError, shown
from simrel.tables.cells import Cell
from simrel.tables.headers import Header, unit_named
from simrel.tables.table import Table
from simrel.units import SECONDS

Floats = NDArray[np.float64]

MARKS = {"point": ".", "comma": ","}
BLANKS = {"", "-", "--", "\u2013", "\u2014", "?", "na", "n/a", "#n/a", "nan", "nat", "null", "none"}

_GROUPED = r"\d{1,3}(?:[ '\u2019]\d{3})+(?:[.,]\d*)?"
_NUMERAL = rf"(?:{_GROUPED}|\d[\d.,]*|[.,]\d+)(?:e[+-]?\d{{1,3}})?"
_PLAIN = re.compile(rf"[+-]?{_NUMERAL}")
_TERM = re.compile(rf"({_NUMERAL}) ?([^\W\d_]+)\.?,? ?(?:(?:and|und|et|y|e) )?")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
#: Excel shows a duration as a date, unless its format has the hours in brackets.
_EARLY_DATE = re.compile(r"(1899|19[0-4]\d)-(\d\d)-(\d\d)(?:[ t](.+))?")
_MAY_BE_BOUND = re.compile(r"[-+*<>≥≤∞\u2013]|to|inf", re.IGNORECASE)
_RANGE = re.compile(r"(\d[\d.,]*) ?(?:-|\u2013|to) ?(\d[\d.,]*)( ?[^\W\d_]*)")
_LETTERED = re.compile(r"(\d[\d.,]*) ?\(?([SCFcf])\)?")
_AMBIGUOUS_MARK = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def cleaned(text: str) -> str:
    text = text if text.isascii() else unicodedata.normalize("NFKC", text).replace("\u2212", "-")
    return " ".join(text.replace("\u200b", "").lower().split()).removeprefix("'")


def decimal_mark(
    table: Table, columns: Collection[int], counts: Collection[int], named_mark: str | None
) -> str:
    """The decimal mark that these columns use. The columns in `counts` hold whole numbers."""
    if named_mark:
        return MARKS[named_mark]
    evidence: dict[str, str] = {}
    ambiguous: dict[str, str] = {}
    for column in columns:
        for cell in set(table.cells[table.kept, column]):
            if not isinstance(cell, str) or ":" in cell or ("." not in cell and "," not in cell):
                continue
            match = re.match(rf"[-+<>≥≤= ]*({_NUMERAL})", cleaned(cell))
            numeral = match[1].rstrip(".,") if match else ""
            if not (marks := re.findall("[.,]", numeral)):
                continue
            if not _AMBIGUOUS_MARK.fullmatch(numeral):
                is_grouping = len(marks) > 1 and len(set(marks)) == 1
                evidence[_other_mark(marks[-1]) if is_grouping else marks[-1]] = cell
            elif column in counts and not numeral.endswith("000"):
                evidence[_other_mark(marks[0])] = cell
            else:
                ambiguous[marks[0]] = cell
    return _choose_mark(table, evidence, ambiguous)


def _other_mark(mark: str) -> str:
    return "," if mark == "." else "."


def _choose_mark(table: Table, evidence: dict[str, str], ambiguous: dict[str, str]) -> str:
    remedy = "say which with --decimal point or --decimal comma"
    if len(evidence) > 1:
        both = f"{shown(evidence['.'])} and {shown(evidence[','])}"
        raise ScenarioError(f"the numbers {both} use different decimal marks; make them alike")
    if not evidence and ("," in ambiguous or (ambiguous and table.separator == ";")):
        example = shown(ambiguous.get(",") or ambiguous["."])
        raise ScenarioError(f"the mark in {example} may be for decimals or for thousands; {remedy}")
    if "," in evidence:
        table.notes.append("Numbers have decimal commas.")
    return next(iter(evidence), ".")


def _number(numeral: str, mark: str) -> float:
    if mark == "." and "," not in numeral:
        try:
            return float(numeral)
        except ValueError:
            pass
    whole, _, rest = re.sub("[ '\u2019]", "", numeral).partition(mark)
    if _other_mark(mark) in whole and not re.fullmatch(
        r"[+-]?\d{1,3}([.,]\d{2,3})*[.,]\d{3}", whole
    ):
        return math.inf
    try:
        return float(whole.replace(_other_mark(mark), "") + (f".{rest}" if rest else ""))
    except ValueError:
        return math.inf


def _seconds(text: str, mark: str, minutes_first: bool) -> float:
    """The seconds in `2 h 30 min`, `211:08:29`, `1 day, 02:00:00` or `PT2H30M`."""
    sign, text = (-1, text[1:]) if text.startswith("-") else (1, text)
    has_days = False
    # As in `2h30`.
    text = re.sub(r"^(\d+ ?h ?[0-5]\d)$", r"\1 min", text)
    if iso := re.fullmatch(r"p(\d+d)?t?(.*)", text):
        text = (iso[1] or "") + iso[2]
    total, position = 0.0, 0
    while term := _TERM.match(text, position):
        # Beside hours, or in ISO's form, `m` can only be minutes.
        is_minutes = term[2] == "m" and (iso or re.search(r"\d ?[hs]", text))
        if (unit := "min" if is_minutes else unit_named(term[2])) is None:
            return math.inf
        total, position, has_days = total + _number(term[1], mark) * SECONDS[unit], term.end(), True
    if clock := _CLOCK.fullmatch(text[position:].removeprefix("+")):
        seconds = (
            int(clock[1]) * 3600 + int(clock[2]) * 60 + float((clock[3] or "0").replace(",", "."))
        )
        total += seconds / 60 if minutes_first and not clock[3] and not has_days else seconds
    elif position < len(text) or not position:
        return math.inf
    return sign * total


def _since_epoch(match: re.Match[str], counts_from_30: bool) -> float:
    """The seconds that a spreadsheet's early date stands for."""
    try:
        date = datetime.date(*map(int, match.groups()[:3]))
    except ValueError:
        return math.inf
    # Excel counts from 31 December 1899, and has a 29 February 1900 that never was.
    days = (date - datetime.date(1899, 12, 31)).days
    days += counts_from_30 or date >= datetime.date(1900, 3, 1)
    return days * SECONDS["day"] + (_seconds(match[4], ".", False) if match[4] else 0)


def with_signs_for_letters(cells: list[Cell]) -> list[Cell]:
    """Rewrite `100F` (failed) as `100`, and `700S` or `700C` (censored) as `700+`.

    If every number ends in S, they are seconds and are left alone.
    """
    matches = [isinstance(cell, str) and _LETTERED.fullmatch(cell.strip()) for cell in cells]
    letters = {each[2] for each in matches if each}
    if not letters or (letters == {"S"} and not np.isfinite(rough_numbers(cells)).any()):
        return cells
    pairs = zip(matches, cells, strict=True)
    return [each[1] + "+" * (each[2] not in "Ff") if each else cell for each, cell in pairs]


def bounds(cell: Cell) -> tuple[Cell, Cell]:
    """The least and the most that `1000+`, `<50` or `100-200` can be. An open side is blank."""
    if not isinstance(cell, str) or not _MAY_BE_BOUND.search(cell):
        return cell, cell
    text = cleaned(cell)
    if re.fullmatch(r"[+-]?(inf|infinity|∞)|\*", text):
        return "", ""
    if match := re.fullmatch(r"(?:>=?|≥) ?(.+)()|(\d.*?) ?[+*]( ?[^\W\d_]*)", text):
        return "".join(filter(None, match.groups())), ""
    if match := re.fullmatch(r"(?:<=?|≤) ?(.+)", text):
        return "", match[1]
    if match := _RANGE.fullmatch(text):
        return match[1] + match[3], match[2] + match[3]
    return cell, cell


def rough_numbers(cells: Sequence[Cell]) -> Floats:
    """Bare numbers, by whichever decimal mark reads them. That is enough to tell what they are."""
    point, comma = (amounts(cells, mark)[0] for mark in ".,")
    return np.where(np.isinf(point), comma, point)


def with_percentages(cells: Sequence[Cell], mark: str) -> tuple[Floats, NDArray[np.bool_]]:
    """Bare numbers as `amounts` gives them, with `25%` as 0.25, and which cells have that sign."""
    has_sign = np.array([isinstance(c, str) and "%" in c and cleaned(c)[-1] == "%" for c in cells])
    pairs = zip(cells, has_sign, strict=True)
    bare, _ = amounts([cleaned(str(cell))[:-1] if sign else cell for cell, sign in pairs], mark)
    return np.where(has_sign, bare / 100, bare), has_sign


def says_percent(header: Header) -> bool:
    return bool(re.search(r"%|(?<![a-z])(percent(age)?|pct)(?![a-z])", header.text.lower()))


def share_or_percent(header: Header, greatest: float) -> str:
    """The message for small numbers under a header in percent. A sheet keeps 25% as 0.25."""
    return (
        f"{greatest:g} under `{header.text}` may be {greatest:g}% or {100 * greatest:g}%; if the "
        "numbers are shares, or cells formatted as percent, take the percent out of the header, "
        "and otherwise write them as shares too"
    )


def amounts(cells: Sequence[Cell], mark: str, minutes_first: bool = False) -> tuple[Floats, Floats]:
    """Two arrays: the cells that are bare numbers, and those that are durations, in seconds.

    A cell is NaN in the array to which it does not belong. An unreadable one is infinite in the
    first.
    """
    bare, seconds = np.full((2, len(cells)), np.nan)
    early: dict[int, re.Match[str]] = {}
    for at, cell in enumerate(cells):
        if not isinstance(cell, str):
            bare[at] = cell
        elif _PLAIN.fullmatch(text := cleaned(cell)):
            bare[at] = _number(text, mark)
        elif date := _EARLY_DATE.fullmatch(text):
            early[at] = date
        elif text not in BLANKS:
            duration = _seconds(text, mark, minutes_first)
            (seconds if math.isfinite(duration) else bare)[at] = duration
    # Access and LibreOffice count from a day earlier, as their short durations show.
    counts_from_30 = any(date[0].startswith("1899-12-30") for date in early.values())
    for at, date in early.items():
        duration = _since_epoch(date, counts_from_30)
        (seconds if math.isfinite(duration) else bare)[at] = duration
    return bare, seconds
