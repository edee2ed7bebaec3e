"""The symbols: boxes, stacks, tanks, frames, switches and voting circles."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from simrel.report.diagram.lettering import GREY, INK, NAME, NOTE, Line, as_xml_text
from simrel.report.diagram.pen import WIRE, Pen, Shape, extent, number

#: The share from which each shade begins, and its colour.
SHADES = {0: "#fffff0", 0.01: "#fff1b8", 0.05: "#fec95c", 0.15: "#f08a24", 0.35: "#993404"}
_DARKEST = max(SHADES)
_SHARED = "#7e22ce"
#: The fill and the outline of each kind of label.
_LABELS = {"mark": ("#e2f6ef", "#009e73"), "cause": ("#fdeaea", "#c62828")}
_PAD = 5
#: How far each layer of a stack lies from the next.
_LAYER = 3.5


@dataclass(frozen=True)
class Style:
    """How a box or a frame is outlined."""

    #: For how many it stands, and how many of those wait in standby.
    count: int = 1
    waiting: int = 0
    is_shared: bool = False
    share: float | None = None
    #: What a browser shows under the pointer.
    title: str = ""

    @property
    def is_dashed(self) -> bool:
        return self.waiting >= self.count


class Wording(NamedTuple):
    lines: Sequence[Line]
    #: Each gets a green label.
    marks: Sequence[Sequence[Line]] = ()
    #: The common causes. Each gets a red label.
    causes: Sequence[Sequence[Line]] = ()

    @property
    def extent(self) -> tuple[float, float]:
        width, height = extent(self.lines)
        for mark_width, mark_height in map(extent, [*self.marks, *self.causes]):
            width, height = max(width, mark_width + 6), height + mark_height + 5
        return width, height

    def draw(self, pen: Pen, x: float, top: float, colour: str, centred: bool = False) -> float:
        top = pen.write(self.lines, x, top, colour, centred)
        for kind, labels in [("mark", self.marks), ("cause", self.causes)]:
            fill, stroke = _LABELS[kind]
            for label in labels:
                pen.symbols.add(kind)
                width, height = extent(label)
                middle = x if centred else x + width / 2 + 3
                place = {"x": middle - width / 2 - 3, "y": top + 2, "width": width + 6}
                pen.add("rect", **place, height=height + 2, rx=3, fill=fill, stroke=stroke)
                top = pen.write(label, middle, top + 3, centred=True) + 2
        return top


def shade(share: float | None) -> str:
    if share is None:
        return "#fff"
    return SHADES[max(start for start in SHADES if start <= max(share, 0))]


def box(wording: Wording, style: Style, folds: Hashable = None) -> Shape:
    """If it `folds` a likeness, its last line leads to the sheet of that."""
    width, height = wording.extent
    if folds is not None:
        width, height = max(width + 6, NOTE.width("diagram 00") + 6), height + NOTE.leading
    width, height = max(width + 2 * _PAD, 30), height + 2 * _PAD
    is_dark = (style.share or 0) >= _DARKEST
    colour = "#fff" if is_dark else "#000" if style.share else INK

    def draw(pen: Pen, x: float, y: float) -> None:
        top = y - height / 2
        _outline(pen, x, top, width, height, style, shade(style.share), WIRE).set("class", "box")
        end = wording.draw(pen, x + width / 2, top + _PAD, colour, centred=True)
        if folds is not None:
            pen.symbols.add("folded")
            for side in (x + 4, x + width - 4):
                edge = {"x1": side, "x2": side, "y1": top, "y2": top + height}
                pen.add("line", **edge, stroke="#fff" if is_dark else WIRE)
            where = f"diagram {pen.numbers[folds]}" if folds in pen.numbers else "not drawn"
            pen.write([Line(where, NOTE)], x + width / 2, end, colour, centred=True)

    return _stacked(Shape(width, height / 2, height / 2, draw), style)


def frame(inner: Shape, wording: Wording, style: Style) -> Shape:
    """A block that is open, under its name."""
    text_width, text_height = wording.extent
    width = max(inner.width + 16, text_width + 2 * _PAD)
    above, below = inner.above + text_height + 2 * _PAD, inner.below + 7
    colour = WIRE if style.waiting or style.count > 1 else "#b6bcc6"

    def draw(pen: Pen, x: float, y: float) -> None:
        _outline(pen, x, y - above, width, above + below, style, "#fff", colour)
        wording.draw(pen, x + _PAD, y - above + _PAD - 1, GREY)
        between_wires(inner, width).draw(pen, x, y)

    return _stacked(Shape(width, above, below, draw), style)


def between_wires(inner: Shape, width: float, is_dashed: bool = False) -> Shape:
    def draw(pen: Pen, x: float, y: float) -> None:
        start = x + (width - inner.width) / 2
        pen.wire((x, y), (start, y), is_dashed=is_dashed)
        pen.wire((start + inner.width, y), (x + width, y), is_dashed=is_dashed)
        inner.draw(pen, start, y)

    return inner._replace(width=width, draw=draw)


def tank(lines: Sequence[Line], title: str = "") -> Shape:
    width, height = extent(lines)
    width, half, rim = max(width + 8, 24), height / 2 + 7, 4

    def draw(pen: Pen, x: float, y: float) -> None:
        pen.symbols.add("tank")
        arc = f"a{number(width / 2)},{rim} 0 0 0 {number(width)},0"
        side = number(2 * half)
        colours = {"fill": "#e3f1fa", "stroke": "#0072b2"}
        path = f"M{number(x)},{number(y - half)} v{side} {arc} v-{side}"
        _entitle(pen.outline("path", False, d=path, class_="tank", **colours), title)
        pen.outline(
            "ellipse", False, cx=x + width / 2, cy=y - half, rx=width / 2, ry=rim, **colours
        )
        pen.write(lines, x + width / 2, y - height / 2 + 2, centred=True)

    return Shape(width, half + rim, half + rim, draw)


def vote(words: str) -> Shape:
    half_width, half_height = max(15, NOTE.width(words) / 2 + 4), 15

    def draw(pen: Pen, x: float, y: float) -> None:
        pen.symbols.add("vote")
        pen.outline("ellipse", cx=x + half_width, cy=y, rx=half_width, ry=half_height)
        pen.write([Line(words, NOTE)], x + half_width, y - NOTE.leading / 2, centred=True)

    return Shape(2 * half_width, half_height, half_height, draw)


def switch(standby: str) -> Shape:
    def draw(pen: Pen, x: float, y: float) -> None:
        pen.symbols.add("switch")
        pen.outline("rect", x=x + 2, y=y - 12, width=28, height=24, rx=3)
        pen.wire((x, y), (x + 8, y), (x + 24, y - 6))
        pen.wire((x + 30, y), (x + 32, y))
        for across, down in ((8, 0), (24, -6), (24, 6)):
            pen.dot(x + across, y + down, 2.2)
        pen.write([Line(standby, NOTE)] * bool(standby), x + 16, y + 13, centred=True)

    return Shape(32, 12, 13 + NOTE.leading * bool(standby), draw)


def _outline(
    pen: Pen, x: float, top: float, width: float, height: float, style: Style, fill: str, ink: str
) -> Element:
    pen.symbols |= {"shared"} if style.is_shared else set()
    pen.symbols |= {"waiting"} if style.waiting else set()
    place = {"x": x, "y": top, "width": width, "height": height}
    stroke, weight = (_SHARED, 2.6) if style.is_shared else (ink, 1.2)
    if style.is_dashed:
        # Dashes would not show against a dark shade.
        rectangle = pen.add("rect", **place, fill=fill, stroke="#fff", stroke_width=3.5)
        pen.outline("rect", True, **place, fill="none", stroke=stroke, stroke_width=weight)
    else:
        rectangle = pen.outline(
            "rect", False, **place, fill=fill, stroke=stroke, stroke_width=weight
        )
    return _entitle(rectangle, style.title)


def _entitle(element: Element, title: str) -> Element:
    if title:
        SubElement(element, "title").text = as_xml_text(title)
    return element


def _stacked(front: Shape, style: Style) -> Shape:
    """With layers behind it, if it stands for several. The last is dashed if some of them wait."""
    if style.count == 1:
        return front
    layers = min(style.count - 1, 2)
    depth, times = layers * _LAYER, Line(f"\N{MULTIPLICATION SIGN}{style.count:,}", NAME)
    width = max(front.width + depth, times.width)
    above = front.above + depth + NAME.leading

    def draw(pen: Pen, x: float, y: float) -> None:
        pen.symbols.add("stack")
        for layer in range(layers, 0, -1):
            waits = style.is_dashed or (layer == layers and style.waiting > 0)
            left, top = x + layer * _LAYER, y - front.above - layer * _LAYER
            _outline(pen, left, top, front.width, front.height, Style(waiting=waits), "#fff", WIRE)
        pen.wire((x + front.width, y), (x + width, y), is_dashed=style.is_dashed)
        front.draw(pen, x, y)
        pen.write([times], x + width - times.width / 2, y - above, centred=True)

    return Shape(width, above, front.below, draw)


def _sample(style: Style, folded: bool = False) -> Shape:
    def draw(pen: Pen, x: float, y: float) -> None:
        _outline(pen, x, y - 9, 30, 18, style, shade(style.share), WIRE)
        if folded:
            pen.outline("rect", x=x + 4, y=y - 9, width=22, height=18)

    return Shape(30, 9, 9, draw)


def _sample_label(wording: Wording) -> Shape:
    def draw(pen: Pen, x: float, y: float) -> None:
        wording.draw(pen, x, y - 10, INK)

    return Shape(28, 9, 9, draw)


def sample_shade(share: float) -> Shape:
    return _sample(Style(share=share))


_SAMPLE = [[Line("abc", NOTE)]]
#: For each symbol, a sample and what it means.
KEY: dict[str, tuple[Callable[[], Shape], str]] = {
    "vote": (lambda: vote("k/n"), "k of the n branches are needed"),
    "switch": (lambda: switch(""), "standby switch"),
    "waiting": (lambda: _sample(Style(waiting=1)), "starts in standby"),
    "stack": (lambda: _stacked(_sample(Style()), Style(3)), "a stack of like members"),
    "tank": (lambda: tank([]), "buffer"),
    "shared": (lambda: _sample(Style(is_shared=True)), "one and the same wherever its name stands"),
    "folded": (lambda: _sample(Style(), folded=True), "folded into one box"),
    "mark": (lambda: _sample_label(Wording([], _SAMPLE)), "ride-through, shutdown or swing spare"),
    "cause": (lambda: _sample_label(Wording([], causes=_SAMPLE)), "fails several units at once"),
}
