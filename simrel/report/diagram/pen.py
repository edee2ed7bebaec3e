"""Shapes, and the pen that draws them as plain SVG, which office programs can read too."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from simrel.report.diagram.lettering import FAMILIES, INK, Line, as_xml_text

Point = tuple[float, float]
WIRE = "#374151"


class Pen:
    def __init__(self, numbers: Mapping[Hashable, int] | None = None) -> None:
        self.element = Element("g", {"font-family": FAMILIES})
        #: The number of the sheet for each likeness that has one.
        self.numbers = numbers or {}
        #: Those that were drawn, for the key.
        self.symbols: set[str] = set()

    def add(self, tag: str, **attributes: str | float | None) -> Element:
        written = {
            key.rstrip("_").replace("_", "-"): each if isinstance(each, str) else number(each)
            for key, each in attributes.items()
            if each is not None
        }
        return SubElement(self.element, tag, written)

    def outline(
        self, tag: str, is_dashed: bool = False, **attributes: str | float | None
    ) -> Element:
        usual: dict[str, str | float | None] = {"fill": "#fff", "stroke": WIRE, "stroke_width": 1.2}
        return self.add(tag, **usual | attributes, stroke_dasharray="5 3" if is_dashed else None)

    def wire(self, *points: Point, is_dashed: bool = False) -> None:
        path = " ".join(f"{number(x)},{number(y)}" for x, y in points)
        self.outline("polyline", is_dashed, points=path, fill="none", stroke_width=1.5)

    def dot(self, x: float, y: float, radius: float = 2.8) -> None:
        self.add("circle", cx=x, cy=y, r=radius, fill=WIRE)

    def write(
        self, lines: Iterable[Line], x: float, top: float, colour: str = INK, centred: bool = False
    ) -> float:
        """Gives the height at which the next line would begin."""
        for text, font in lines:
            self.add(
                "text",
                x=x,
                y=top + font.size * 0.96,
                fill=colour,
                font_size=font.size,
                font_weight="bold" if font.is_bold else None,
                text_anchor="middle" if centred else None,
            ).text = as_xml_text(text)
            top += font.leading
        return top


class Shape(NamedTuple):
    """The flow enters it on the left and leaves on the right, at one height."""

    width: float
    #: How far it reaches above and below the flow.
    above: float
    below: float
    #: Draws it, given the point where the flow enters.
    draw: Callable[[Pen, float, float], None]

    @property
    def height(self) -> float:
        return self.above + self.below


def number(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")


def extent(lines: Iterable[Line]) -> tuple[float, float]:
    """The width and the height."""
    sizes = [(each.width, each.font.leading) for each in lines]
    return max((width for width, _ in sizes), default=0), sum(height for _, height in sizes)
