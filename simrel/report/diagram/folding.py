"""Making a block fit a page: by narrower boxes, by folding, by stacking, and by sections.

Twins are fitted together, so that what is folded in one is folded in all.
"""

import itertools
import math
from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from simrel.report.diagram import layout
from simrel.report.diagram.layout import Layout
from simrel.report.diagram.lettering import shortened
from simrel.report.diagram.parts import Part, Role, gathered
from simrel.report.diagram.pen import Shape
from simrel.report.text.scenario.wording import counted

#: The room for a block's members, in pixels. On A4 the smallest text is then about 6 points.
WIDTH, HEIGHT = 860, 1000
_TEXT_WIDTHS = (132, 96, 66)
#: More members than this never fit, so they need not be measured.
_MOST_MEMBERS = 40
_DEEPEST = 6
_MOST_SECTIONS = 6
_FEWEST_IN_A_STACK = 3


class Fitted(NamedTuple):
    shape: Shape
    #: What is folded in it and needs a sheet of its own, in the order of flow.
    folded: list[Part]


class Folding:
    def __init__(self, parts: Iterable[Part]) -> None:
        self._layouts = [Layout(width) for width in _TEXT_WIDTHS]
        self._fitted: dict[Part, Fitted] = {}
        self._alike: dict[Hashable, list[Part]] = defaultdict(list)
        self._twins: dict[Hashable, list[Part]] = defaultdict(list)
        for part in parts:
            self._alike[part.likeness].append(part)
        for first, *_ in self._alike.values():
            self._twins[first.form].append(self.drawn_for(first))

    def alike(self, part: Part) -> list[Part]:
        """Itself too."""
        return self._alike.get(part.likeness, [part])

    def drawn_for(self, part: Part) -> Part:
        """The one among like blocks that is drawn for them all."""
        return max(self.alike(part), key=lambda each: round(each.largest_share, 9))

    def fitted(self, block: Part) -> Fitted:
        if block not in self._fitted:
            twins = self._twins[block.form]
            fitted = self._fit(twins)
            if not fitted:
                stacked = _stacked(twins)
                fitted = self._fit(stacked) or self._fit(self._in_sections(stacked), must=True)
            self._fitted.update(zip(twins, fitted, strict=True))
        return self._fitted[block]

    def _fit(self, twins: Sequence[Part], must: bool = False) -> list[Fitted]:
        """With as much open as can be, in the widest boxes that allow it. Empty if none do."""
        count = len(twins[0].members)
        options = [
            (each, _opened(each, twins))
            for each in self._layouts
            if count <= _MOST_MEMBERS and _fits(each, twins, set())
        ]
        if not options and not must and count > 1:
            return []
        unfitted = (self._layouts[-1], set[Hashable]())
        best, opened = max(options, key=lambda option: len(option[1]), default=unfitted)
        return [Fitted(best.inside(each, opened), list(_folded(each, opened))) for each in twins]

    def _in_sections(self, twins: Sequence[Part]) -> list[Part]:
        block, measure = twins[0], self._layouts[1]
        sizes = [
            max(box.height + layout.BRANCH_GAP for box in boxes)
            if block.is_parallel
            else max(box.width + layout.GAP for box in boxes)
            for at, place in enumerate(layout.places(block))
            for boxes in [[measure.box(each.members[at], place) for each in twins]]
        ]
        starts = _even_starts(sizes, HEIGHT if block.is_parallel else WIDTH)
        # Beyond so many, a section has sections of its own.
        levels = math.ceil(math.log(len(starts), _MOST_SECTIONS) - 1e-9)
        count = math.ceil(len(starts) / _MOST_SECTIONS ** (levels - 1))
        cuts = [*(starts[len(starts) * n // count] for n in range(count)), len(sizes)]
        return [replace(each, members=tuple(self._sections(each, cuts))) for each in twins]

    def _sections(self, block: Part, cuts: Sequence[int]) -> Iterator[Part]:
        is_section, needed, number = block.role is Role.SECTION, block.needed, 0
        for start, end in itertools.pairwise(cuts):
            part, *others = members = block.members[start:end]
            if others:
                number += 1
                part = gathered(
                    members,
                    f"{block.name}.{number}" if is_section else f"section {number}",
                    Role.SECTION,
                    form=(block.form, start, end),
                    likeness=object(),
                    label=block.label if is_section else block.name,
                    is_parallel=block.is_parallel,
                    needed=needed,
                    standby=block.standby,
                    notes=_section_notes(members, block.is_parallel),
                )
                self._twins[part.form].append(part)
            needed -= part.copies
            yield part


def _fits(way: Layout, twins: Sequence[Part], opened: set[Hashable]) -> bool:
    shapes = (way.inside(each, opened) for each in twins)
    return all(each.width <= WIDTH and each.height <= HEIGHT for each in shapes)


def _opened(way: Layout, twins: Sequence[Part]) -> set[Hashable]:
    """The forms that can be open together. Outer ones come first."""
    opened, tried = set[Hashable](), set[Hashable]()
    pending = deque((member, 1) for member in twins[0].members)
    while pending:
        part, depth = pending.popleft()
        if part.form in tried or not layout.can_open(part) or depth > _DEEPEST:
            continue
        tried.add(part.form)
        if len(part.members) <= _MOST_MEMBERS and _fits(way, twins, opened | {part.form}):
            opened.add(part.form)
            pending += ((member, depth + 1) for member in part.members)
    return opened


def _folded(block: Part, opened: set[Hashable]) -> Iterator[Part]:
    for member in block.members:
        if member.form in opened:
            yield from _folded(member, opened)
        elif inner := layout.folded_into(member):
            yield inner


def _stacked(twins: Sequence[Part]) -> list[Part]:
    """With one stack for each run of like members."""
    block, runs = twins[0], []
    if block.role is Role.SECTION:
        return list(twins)
    columns = zip(*(each.members for each in twins), strict=True)
    for _, alike in itertools.groupby(columns, lambda each: [part.likeness for part in each]):
        run = list(zip(*alike, strict=True))
        if len(run[0]) >= _FEWEST_IN_A_STACK and run[0][0].role is not Role.BUFFER:
            run = [(_stack(each),) for each in run]
        runs.append(run)
    return [
        replace(each, members=tuple(part for run in runs for part in run[at]))
        for at, each in enumerate(twins)
    ]


def _stack(members: Sequence[Part]) -> Part:
    first, last = members[0], members[-1]
    name, form = f"{first.name} … {last.name}", (Role.LIKE_MEMBERS, first.form)
    stack = gathered(members, name, Role.LIKE_MEMBERS, form=form, likeness=None)
    return replace(stack, notes=first.notes, causes=first.causes)


def _section_notes(members: Sequence[Part], is_parallel: bool) -> tuple[str, ...]:
    first, last = members[0], members[-1]
    first = first.members[0] if first.role is Role.LIKE_MEMBERS else first
    last = last.members[-1] if last.role is Role.LIKE_MEMBERS else last
    count = sum(each.copies for each in members if each.role is not Role.BUFFER)
    return (
        f"from {shortened(first.name, 40)}",
        f"to {shortened(last.name, 40)}",
        f"{count:,} of the branches" if is_parallel else counted(count, "member"),
    )


def _even_starts(sizes: Sequence[float], room: float) -> list[int]:
    """Where each sheet begins, for the fewest sheets, about equally full, and at least two."""
    fewest = max(2, len(_starts(sizes, room)))
    limit = sum(sizes) / fewest
    while len(starts := _starts(sizes, min(limit, room))) > fewest:
        limit *= 1.03
    return starts if len(starts) > 1 else [0, len(sizes) // 2]


def _starts(sizes: Sequence[float], room: float) -> list[int]:
    starts, used = [0], 0.0
    for at, size in enumerate(sizes):
        if at and used + size > room:
            starts.append(at)
            used = 0.0
        used += size
    return starts
