"""Measuring text and breaking it into lines, which an SVG viewer does not do."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from simrel.errors import printable
from simrel.report.plots import fonts

#: Text is measured in the widest of these, so it fits whichever the viewer has.
FAMILIES = "Arial, Helvetica, 'DejaVu Sans', sans-serif"
INK, GREY = "#1f2937", "#4b5563"
_LONGEST = 120
#: A line may end after a space or an ideograph, and after a hyphen or an underscore unless only a
#: letter or a short number follows. `per h` stays together.
_BREAK = re.compile(r"(?<=[ \u2e80-\u9fff])(?<! per )|(?<=[_-])(?=[^ _-]{3})")
_NOT_IN_XML = {0xFFFE: r"\ufffe", 0xFFFF: r"\uffff"}


class Font(NamedTuple):
    size: float
    is_bold: bool = False

    @property
    def leading(self) -> float:
        return self.size + 2.5

    def width(self, text: str) -> float:
        return self.size * sum(_advance(char, self.is_bold) for char in text)


HEADING, NAME, NOTE = Font(14, is_bold=True), Font(12, is_bold=True), Font(11)


class Line(NamedTuple):
    text: str
    font: Font

    @property
    def width(self) -> float:
        return self.font.width(self.text)


def wrapped(text: str, font: Font, width: float, widest_word: float = 170) -> list[Line]:
    """A word may overrun `width`, and is split only beyond `widest_word`."""
    lines = [""]
    for piece in _BREAK.split(printable(text).translate(_NOT_IN_XML)):
        for each in _split(piece, font, max(width, widest_word)):
            if lines[-1] and font.width((lines[-1] + each).rstrip()) > width:
                lines.append("")
            lines[-1] += each
    return [Line(each.strip(), font) for each in lines if each.strip()]


def shortened(name: str, most: int = _LONGEST) -> str:
    """The end stays, since like names often differ only there."""
    name = printable(name)
    return name if len(name) <= most else f"{name[: most // 2]}…{name[-((most - 1) // 2) :]}"


def as_xml_text(text: str) -> str:
    """Without the mark, what follows a right-to-left name could be drawn on its wrong side."""
    return fonts.RIGHT_TO_LEFT.sub("\\1\u200e", printable(text).translate(_NOT_IN_XML))


def _split(word: str, font: Font, width: float) -> Iterator[str]:
    start, used = 0, 0.0
    for at, char in enumerate(word.rstrip()):
        if (used := used + font.width(char)) > width:
            yield word[start:at]
            start, used = at, font.width(char)
    yield word[start:]


@cache
def _advance(char: str, is_bold: bool) -> float:
    if unicodedata.category(char) in {"Mn", "Me", "Cf"}:
        return 0.0
    return fonts.advance(char, is_bold) or 1.05
