"""The whole diagram: a sheet for the system, one for each folded block, and the key."""

import heapq
import itertools
from collections.abc import Hashable, Iterator
from typing import NamedTuple
from xml.etree import ElementTree

from simrel.errors import listed
from simrel.model.plant import Plant
from simrel.report.diagram import folding, layout, symbols
from simrel.report.diagram.figures import Figures
from simrel.report.diagram.folding import Folding
from simrel.report.diagram.lettering import GREY, HEADING, NOTE, Line, shortened, wrapped
from simrel.report.diagram.parts import Part, Role, at_or_beneath, parts_of
from simrel.report.diagram.pen import WIRE, Pen, Shape, extent, number
from simrel.report.diagram.symbols import Wording
from simrel.report.plots import fonts
from simrel.report.text.scenario.wording import counted
from simrel.results.estimates import Estimates
from simrel.scenario.loading import Scenario, document_of

#: How many printed pages the sheets may fill, in a report and in a file of their own.
REPORT_PAGES, FILE_PAGES = 2, 20
_PAGE_HEIGHT = 1300
#: The wire at each end of a sheet, and the space around a picture.
_LEAD, _MARGIN = 20, 2
_WIDTH = folding.WIDTH + 2 * _LEAD
_SPACING = 22


class Picture(NamedTuple):
    """An `svg` element for a page."""

    markup: str
    width: float
    #: For a symbol in the key.
    meaning: str = ""


class Diagram:
    def __init__(self, scenario: Scenario, plant: Plant, result: Estimates | None = None) -> None:
        """With a result it is a report's, and otherwise that of a file of its own."""
        self._figures = None if result is None else Figures(plant, result)
        self.parts = parts_of(document_of(scenario), plant, self._figures)
        self._folding = Folding(self.parts.values())
        self._pages = FILE_PAGES if result is None else REPORT_PAGES
        blocks = self._in_order(self._chosen())
        self._numbers = {each.likeness: at for at, each in enumerate(blocks, 1)}
        folded = (part for each in blocks for part in self._folding.fitted(each).folded)
        self._left_out = [each for each in folded if each.likeness not in self._numbers]
        self._sheets = [
            self._sheet(block, f"Diagram {at}: " * (len(blocks) > 1))
            for at, block in enumerate(blocks, 1)
        ]
        pen = Pen(self._numbers)
        for sheet in self._sheets:
            sheet.draw(pen, 0, 0)
        self._symbols = pen.symbols

    def _chosen(self) -> dict[Hashable, Part]:
        """The blocks that get a sheet. Those come first that lead to the largest shares."""
        chosen: dict[Hashable, Part] = {}
        room, serial = float(self._pages * _PAGE_HEIGHT), itertools.count()
        pending = [(0.0, 0, 0, self.parts["system"])]
        while pending:
            block = self._folding.drawn_for(heapq.heappop(pending)[-1])
            if block.likeness in chosen:
                continue
            room -= self._sheet(block, "").height + _SPACING
            if chosen and room < 0:
                break
            chosen[block.likeness] = block
            for part in self._folding.fitted(block).folded:
                heapq.heappush(pending, (-part.largest_share, -len(chosen), next(serial), part))
        return chosen

    def _in_order(self, chosen: dict[Hashable, Part]) -> list[Part]:
        """Each sheet is followed by those of its folded blocks."""
        blocks, pending = [], [self.parts["system"]]
        while pending:
            if block := chosen.pop(pending.pop().likeness, None):
                blocks.append(block)
                pending += reversed(self._folding.fitted(block).folded)
        return blocks

    def _sheet(self, block: Part, title: str) -> Shape:
        """It is drawn from its top left corner."""
        inner, wording = self._folding.fitted(block).shape, self._heading(block, title)
        text_width, text_height = wording.extent
        width, level = inner.width + 2 * _LEAD, text_height + 8 + inner.above

        def draw(pen: Pen, x: float, top: float) -> None:
            pen.write(wording.lines[:1], x, top)
            rest = wording._replace(lines=wording.lines[1:])
            rest.draw(pen, x, top + HEADING.leading, GREY)
            y = top + level
            symbols.between_wires(inner, width).draw(pen, x, y)
            pen.outline("circle", cx=x + 3, cy=y, r=3)
            tip = f"M{number(x + width + 1)},{number(y)} l-9,-4.5 v9 z"
            pen.add("path", d=tip, fill=WIRE)

        return Shape(max(width, text_width), 0, level + inner.below, draw)

    def _heading(self, block: Part, title: str) -> Wording:
        name, notes = shortened(block.name), [*block.notes, *layout.figures_of(block)]
        if block.role is Role.SECTION:
            name = f"{shortened(block.label)}, {name}"
            notes[:2] = [" ".join(notes[:2])]
        elif block.name == "system":
            notes = [*block.notes, *block.figures]
        elif block.copies > 1:
            notes.insert(0, f"one of {block.copies:,} copies")
        lines = wrapped(title + name, HEADING, _WIDTH) + wrapped(" · ".join(notes), NOTE, _WIDTH)
        if others := [each.name for each in self._folding.alike(block) if each is not block]:
            names = listed([shortened(each) for each in others], most=6)
            own = "names and figures" if self._figures else "names"
            text = f"It also stands for {names}: the same inputs, with their own {own}."
            lines += wrapped(text, NOTE, _WIDTH)
        return layout.labelled(lines, block, _WIDTH - 6)

    def _key(self) -> Iterator[tuple[Shape, str]]:
        for name, (sample, meaning) in symbols.KEY.items():
            if name in self._symbols:
                yield sample(), meaning

    @property
    def left_out(self) -> str:
        """What is said if some folded boxes have no sheet."""
        if not self._left_out:
            return ""
        remedy = (
            "Those with the largest shares come first, and `simrel check FILE -o plant.svg` "
            f"draws up to {FILE_PAGES} pages."
            if self._figures
            else "`simrel check` lists the blocks in words."
        )
        hidden = (each for part in self._left_out for each in self._folding.alike(part))
        count = sum(each.role is Role.COMPONENT for each in at_or_beneath(hidden))
        return (
            f"The diagrams end at {self._pages} pages. What is marked `not drawn` holds "
            f"{counted(count, 'component')}. {remedy}"
        )

    @property
    def on_shades(self) -> str:
        if not (self._figures and self._figures.whole):
            return ""
        copies = ", for all its units and copies together" * ("stack" in self._symbols)
        return f"The colour is the share of {self._figures.whole}{copies}:"

    def sheets(self) -> list[Picture]:
        return [self._picture(each) for each in self._sheets]

    def key(self) -> list[Picture]:
        return [self._picture(*each) for each in self._key()]

    def shades(self) -> list[Picture]:
        starts = list(symbols.SHADES)
        words = [f"under {starts[1]:.0%}", *(f"from {each:.0%}" for each in starts[1:])]
        samples = map(symbols.sample_shade, starts)
        return [self._picture(*each) for each in zip(samples, words, strict=True)]

    def _picture(self, shape: Shape, meaning: str = "") -> Picture:
        pen = Pen(self._numbers)
        shape.draw(pen, _MARGIN, _MARGIN + shape.above)
        width, height = shape.width + 2 * _MARGIN, shape.height + 2 * _MARGIN
        return Picture(_markup(pen, width, height), width, meaning)

    def file(self, title: str) -> bytes:
        """One SVG file with all the sheets, one beneath the other."""
        pen, margin = Pen(self._numbers), 12
        paper = pen.add("rect", fill="#fff")
        heading = wrapped(shortened(title), HEADING._replace(size=18), _WIDTH)
        top = pen.write(heading, margin, margin) + 10
        for sheet in self._sheets:
            sheet.draw(pen, margin, top)
            top += sheet.height + _SPACING
        width = max(480, extent(heading)[0], *(each.width for each in self._sheets))
        left = 0.0
        for sample, meaning in self._key():
            line = Line(meaning, NOTE)
            if left + (needs := sample.width + 6 + line.width) > width:
                left, top = 0, top + 44
            sample.draw(pen, margin + left, top + 18)
            pen.write([line], margin + left + sample.width + 6, top + 11, GREY)
            left += needs + 16
        top = pen.write(wrapped(self.left_out, NOTE, width), margin, top + 40 * bool(left))
        width, height = width + 2 * margin, top + margin
        paper.attrib |= {"width": number(width), "height": number(height)}
        markup = _markup(pen, width, height, xmlns="http://www.w3.org/2000/svg")
        fonts.check_page(markup)
        return f'<?xml version="1.0" encoding="UTF-8"?>\n{markup}\n'.encode()


def _markup(pen: Pen, width: float, height: float, **attributes: str) -> str:
    size = {"width": number(width), "height": number(height)}
    root = ElementTree.Element("svg", attributes | size, viewBox=f"0 0 {' '.join(size.values())}")
    root.append(pen.element)
    return ElementTree.tostring(root, encoding="unicode")
