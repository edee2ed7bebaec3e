"""Laying a block out from left to right, with some of the blocks in it open and the rest folded."""

from collections.abc import Hashable, Sequence, Set
from dataclasses import replace
from typing import NamedTuple

from simrel.report.diagram import symbols
from simrel.report.diagram.figures import share_in_words
from simrel.report.diagram.lettering import NAME, NOTE, Font, Line, shortened, wrapped
from simrel.report.diagram.parts import Part, Role
from simrel.report.diagram.pen import Pen, Shape, extent
from simrel.report.diagram.symbols import Style, Wording
from simrel.report.text.scenario.wording import counted

#: Between neighbours in series, and between branches.
GAP, BRANCH_GAP = 14, 8
#: More units of a component are a stack.
_MOST_UNITS = 4
_STUB = 10
#: Six sections must fit side by side, whatever their names.
_SECTION_TEXT = 112


class Place(NamedTuple):
    """Where a part stands in its block."""

    in_parallel: bool = False
    #: How many of its copies start in standby.
    waiting: int = 0


class _Branch(NamedTuple):
    shape: Shape
    copies: int
    waiting: int


def can_open(part: Part) -> bool:
    return part.role is Role.BLOCK or part.count > 1


def folded_into(part: Part) -> Part | None:
    """What needs a sheet of its own, if that part is one box."""
    part = part.members[0] if part.role is Role.LIKE_MEMBERS else part
    return part if part.members else None


def places(block: Part) -> list[Place]:
    found, before = [], 0
    for member in block.members:
        before += member.copies
        waiting = min(member.copies, max(0, before - block.needed)) if block.standby else 0
        found.append(Place(block.is_parallel, waiting))
    return found


def figures_of(part: Part) -> list[str]:
    shares = [] if part.share is None else [share_in_words(part.share, part.share_of)]
    return [*part.figures, *shares]


def labelled(lines: Sequence[Line], part: Part, width: float) -> Wording:
    marks = [wrapped(each, NOTE, width) for each in part.marks]
    return Wording(lines, marks, [wrapped(each, NOTE, width) for each in part.causes])


class Layout:
    def __init__(self, text_width: float) -> None:
        #: Beyond this, the text in a box goes on in the next line.
        self._text_width = text_width
        self._boxes: dict[tuple[Part, Place], Shape] = {}

    def inside(self, block: Part, opened: Set[Hashable]) -> Shape:
        """Its members, joined. Those whose form is among the `opened` show their own."""
        branches = [
            _Branch(self._member(member, place, opened), member.copies, place.waiting)
            for member, place in zip(block.members, places(block), strict=True)
        ]
        if block.is_parallel:
            return _parallel(block, branches)
        return _series([each.shape for each in branches])

    def _member(self, part: Part, place: Place, opened: Set[Hashable]) -> Shape:
        if part.form not in opened:
            return self.box(part, place)
        inner = self.inside(part, opened) if part.members else self._units(part)
        width = max(inner.width + 6, self._text_width)
        lines = wrapped(shortened(part.name), NAME, width)
        lines += _joined(_notes(part, place), width)
        return symbols.frame(inner, labelled(lines, part, width - 6), _style(part, place))

    def _units(self, component: Part) -> Shape:
        count, name = component.count, shortened(component.name)
        waiting = count - component.needed if component.standby else 0
        if count > _MOST_UNITS:
            units = {name: Style(count, waiting)}
        else:
            units = {f"{name}#{n + 1}": Style(1, n >= count - waiting) for n in range(count)}
        branches, title = [], _title(component)
        for unit, style in units.items():
            wording = Wording(self._lines(unit, NAME))
            shape = symbols.box(wording, replace(style, share=component.share, title=title))
            branches.append(_Branch(shape, style.count, style.waiting))
        return _parallel(component, branches)

    def box(self, part: Part, place: Place) -> Shape:
        """The part as one symbol."""
        if (part, place) not in self._boxes:
            self._boxes[part, place] = self._box(part, place)
        return self._boxes[part, place]

    def _box(self, part: Part, place: Place) -> Shape:
        style, notes = _style(part, place), _notes(part, place)
        if part.buffers and part.role is not Role.BUFFER:
            notes.append(f"holds {counted(part.buffers, 'buffer')}")
        if part.count > 1:
            waiting = part.count - part.needed if part.standby else 0
            style = replace(style, count=part.count, waiting=part.count * place.waiting or waiting)
        lines = self._lines(shortened(part.name), NAME)
        width = max(self._text_width, extent(lines)[0])
        for note in notes:
            if part.role is Role.SECTION:
                lines += wrapped(note, NOTE, min(width, _SECTION_TEXT), _SECTION_TEXT)
            else:
                lines += wrapped(note, NOTE, width)
        if part.role is Role.BUFFER:
            return symbols.tank(lines, style.title)
        wording = labelled(lines, part, self._text_width)
        inner = folded_into(part)
        return symbols.box(wording, style, inner.likeness if inner else None)

    def _lines(self, text: str, font: Font) -> list[Line]:
        return wrapped(text, font, self._text_width)


def _title(part: Part) -> str:
    return f"{part.name}: {part.label}" if part.label else part.name


def _style(part: Part, place: Place) -> Style:
    title = _title(part)
    if part.role is Role.SECTION:
        return Style(1, place.waiting == part.copies, share=part.share, title=title)
    return Style(part.copies, place.waiting, part.is_shared, part.share, title)


def _notes(part: Part, place: Place) -> list[str]:
    words = ["shared"] * (part.is_shared and "swing spare" not in part.marks)
    own = list(part.notes)
    if part.copies > 1 and part.role is not Role.SECTION:
        what = "copies" if part.role is Role.BLOCK else "alike"
        words.append(f"{part.copies:,} {what} in {'parallel' if place.in_parallel else 'series'}")
        own[:1] = [f"each: {note}" for note in own[:1]]
    if 0 < place.waiting < part.copies:
        words.append(f"{place.waiting:,} in standby")
    return [*words, *own, *figures_of(part)]


def _joined(notes: Sequence[str], width: float) -> list[Line]:
    """As many to a line as fit."""
    lines: list[str] = []
    for note in notes:
        if lines and NOTE.width(longer := f"{lines[-1]} · {note}") <= width:
            lines[-1] = longer
        else:
            lines.append(note)
    return [line for each in lines for line in wrapped(each, NOTE, width)]


def _series(shapes: Sequence[Shape], gap: float = GAP) -> Shape:
    def draw(pen: Pen, x: float, y: float) -> None:
        for at, shape in enumerate(shapes):
            if at:
                pen.wire((x - gap, y), (x, y))
            shape.draw(pen, x, y)
            x += shape.width + gap

    width = sum(each.width for each in shapes) + gap * (len(shapes) - 1)
    return Shape(width, max(s.above for s in shapes), max(s.below for s in shapes), draw)


def _parallel(block: Part, branches: Sequence[_Branch]) -> Shape:
    """A switch stands before the branches, and a voting circle after them."""
    shapes, count = [_branches(branches)], sum(each.copies for each in branches)
    if block.role is not Role.SECTION:
        if block.standby:
            shapes.insert(0, symbols.switch(block.standby))
        if block.needed > 1 or count > len(branches):
            shapes.append(symbols.vote(f"{block.needed:,}/{count:,}"))
    return _series(shapes, gap=6)


def _branches(branches: Sequence[_Branch]) -> Shape:
    """Between two junctions. Three wires lead to a symbol that stands for several branches."""
    width = max(each.shape.width for each in branches) + 2 * _STUB
    # The wires to a stack need more length to be told apart.
    width += _STUB * any(each.copies > 1 for each in branches)
    levels, height = [], -BRANCH_GAP * 1.0
    for branch in branches:
        levels.append(height + BRANCH_GAP + branch.shape.above)
        height = levels[-1] + branch.shape.below
    middle = (levels[0] + levels[-1]) / 2
    # A branch that is nearly level with the junctions would look like a slip of the pen.
    middle = next((each for each in levels if abs(each - middle) < 12), middle)

    def draw(pen: Pen, x: float, y: float) -> None:
        ends = []
        for (shape, copies, waiting), level in zip(branches, levels, strict=True):
            at, start = y + level - middle, x + (width - shape.width) / 2
            offsets = {1: (0,), 2: (-8, 8)}.get(copies, (-8, 0, 8))
            for offset in offsets:
                is_dashed = waiting == copies or (waiting > 0 and offset == offsets[-1])
                ends.append(end := at + offset)
                pen.wire((x, end), (start, end), is_dashed=is_dashed)
                pen.wire((start + shape.width, end), (x + width, end), is_dashed=is_dashed)
            shape.draw(pen, start, at)
        for side in (x, x + width):
            pen.wire((side, ends[0]), (side, ends[-1]))
            pen.dot(side, y)

    return Shape(width, middle, height - middle, draw)
