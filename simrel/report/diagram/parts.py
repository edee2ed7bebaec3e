"""The plant as it is written, with what the diagram says of each part. Copies appear once."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from typing import Any

from simrel.model.component_jobs import beta_of
from simrel.model.jobs import Kind
from simrel.model.plant import Plant
from simrel.report.diagram.figures import Figures, share_in_words
from simrel.report.diagram.lettering import shortened
from simrel.report.digits import plain
from simrel.report.times import Scale, span
from simrel.scenario import schema
from simrel.scenario.checks.nesting import inner_first
from simrel.scenario.values.profiles import Profile, peak_of


class Role(Enum):
    COMPONENT = auto()
    BLOCK = auto()
    BUFFER = auto()
    #: Like neighbours in a block, which are drawn as one stack.
    LIKE_MEMBERS = auto()
    #: Some neighbours in a block that has too many members for a page.
    SECTION = auto()


@dataclass(frozen=True, eq=False, repr=False)
class Part:
    name: str
    role: Role
    #: Equal for twins: parts of the same structure, which are drawn in the same way.
    form: Hashable
    #: Equal for like parts, which differ only in their names.
    likeness: Hashable
    label: str = ""
    members: tuple["Part", ...] = ()
    #: The units of a component.
    count: int = 1
    #: For how many members of its block it stands.
    copies: int = 1
    is_parallel: bool = False
    needed: int = 1
    #: `cold`, `warm` or `hot`, if some members wait.
    standby: str = ""
    is_shared: bool = False
    #: The buffers that it is or holds, with those of its copies.
    buffers: int = 0
    #: What the scenario says of it, and what the result says.
    notes: tuple[str, ...] = ()
    figures: tuple[str, ...] = ()
    #: Its ride-through and shutdowns, or that it is a swing spare.
    marks: tuple[str, ...] = ()
    #: The common causes that strike a component, and its `beta`.
    causes: tuple[str, ...] = ()
    #: Without that of its members. None if the diagram is not shaded.
    own_share: float | None = None
    #: The largest of its own share and those beneath it.
    largest_share: float = 0.0
    #: What those are shares of.
    share_of: str = ""

    @cached_property
    def share(self) -> float | None:
        """With all that is beneath it, where a shared member counts once."""
        if self.own_share is None:
            return None
        return math.fsum(each.own_share or 0 for each in at_or_beneath([self]))


def at_or_beneath(parts: Iterable[Part]) -> set[Part]:
    found, pending = set[Part](), list(parts)
    while pending:
        if (part := pending.pop()) not in found:
            found.add(part)
            pending += part.members
    return found


def gathered(members: Sequence[Part], name: str, role: Role, **fields: Any) -> Part:
    """Neighbours in a block as one part."""
    return Part(
        name,
        role,
        members=tuple(members),
        copies=sum(each.copies for each in members),
        buffers=sum(each.buffers for each in members),
        own_share=None if all(each.own_share is None for each in members) else 0.0,
        largest_share=max(each.largest_share for each in members),
        share_of=max(each.share_of for each in members),
        **fields,
    )


def parts_of(document: schema.Document, plant: Plant, figures: Figures | None) -> dict[str, Part]:
    """By name."""
    return _Reader(document, plant, figures).parts


def _struck_modes(plant: Plant) -> dict[str, dict[str, set[str]]]:
    """By component, and by the common cause that strikes it."""
    found: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for shock in plant.activities:
        if shock.type.kind is Kind.SHOCK and not shock.type.is_beta:
            for mode in (plant.activities[each].type for each in shock.strikes):
                name = plant.name_in_file(mode.owner)
                found[name][shock.type.name].add(mode.name.removeprefix(f"{name}."))
    return found


def _rate_scale(document: schema.Document) -> Scale:
    """The period in which all capacities are round, as they are in the one they were written in."""
    given = [document.system.demand, *(each.capacity for each in document.components.values())]
    given += [each.capacity for each in document.all_blocks.values()]
    rates = {peak_of(each) for each in given if each is not None}
    own = document.time_unit
    scales = [Scale.between(own, each) for each in (own, "h", "day", "min", "s", "week", "year")]

    def is_round(number: float) -> bool:
        return math.isclose(number, float(f"{number:.5g}"))

    fitting = (each for each in scales if all(is_round(rate / each.factor) for rate in rates))
    return next(fitting, scales[0])


class _Reader:
    def __init__(self, document: schema.Document, plant: Plant, figures: Figures | None) -> None:
        self.document, self.figures = document, figures
        self.listings = Counter(m for each in document.all_blocks.values() for m in each.members)
        self.swing_spares = set(map(plant.name_in_file, plant.swing_spares))
        self.struck, self.rate_scale = _struck_modes(plant), _rate_scale(document)
        self.numbers: dict[Hashable, int] = {}
        self.parts: dict[str, Part] = {}
        for name, size in {each.name_in_file: each.size for each in plant.buffers}.items():
            self.parts[name] = self._buffer(name, size)
        for name, component in document.components.items():
            self.parts[name] = self._component(name, component)
        for name, block in inner_first(document):
            self.parts[name] = self._block(name, block)

    def _number(self, *key: Hashable) -> int:
        """It stands for the key, so that the keys of nested blocks stay short."""
        return self.numbers.setdefault(key, len(self.numbers))

    def _likeness(self, name: str, table: schema.LabelKey, *members: Hashable) -> int:
        if self.listings[name] > 1:
            return self._number(name)
        keys = sorted(table.model_fields_set - {"label", "series", "parallel"})
        return self._number(repr([(key, getattr(table, key)) for key in keys]), *members)

    def _buffer(self, name: str, size: float) -> Part:
        table = self.document.buffers[name]
        return Part(
            name,
            Role.BUFFER,
            form=self._number(Role.BUFFER),
            likeness=self._likeness(name, table, size),
            label=table.label,
            buffers=1,
            notes=(f"size {plain(size)} {self.document.output_unit}".strip(),),
            figures=tuple(self.figures.empty_and_full(name) if self.figures and size else ()),
        )

    def _component(self, name: str, table: schema.ComponentTable) -> Part:
        part = self._grouping(name, Role.COMPONENT, table, table.count, table.needed)
        each, causes = " each" * (table.count > 1), tuple(self._causes(name, table))
        return replace(
            part,
            likeness=self._likeness(name, table, causes),
            count=table.count,
            is_parallel=table.count > 1,
            notes=(*part.notes, *(rate + each for rate in self._rate(table.capacity))),
            marks=("swing spare",) * (name in self.swing_spares),
            causes=causes,
        )

    def _causes(self, name: str, table: schema.ComponentTable) -> Iterator[str]:
        def of(modes: Sequence[str]) -> str:
            return f" ({shortened(', '.join(modes), 40)})" * (len(modes) < len(table.all_modes))

        by_beta: dict[float, list[str]] = defaultdict(list)
        for key, mode in table.all_modes.items():
            if beta := beta_of(table, mode):
                by_beta[beta].append(key)
        for beta, modes in by_beta.items():
            yield f"beta {plain(100 * beta)}%{of(modes)}"
        for cause, struck in self.struck[name].items():
            yield f"common cause {shortened(cause)}{of(sorted(struck))}{self._share_of(cause)}"

    def _share_of(self, cause: str) -> str:
        figures = self.figures
        if not figures or cause not in figures.shares_without_a_box:
            return ""
        return f", {share_in_words(figures.shares_without_a_box[cause], figures.briefly)}"

    def _block(self, name: str, table: schema.BlockKeys) -> Part:
        members = tuple(self.parts[each] for each in table.members if each in self.parts)
        count = sum(each.copies for each in members if each.role is not Role.BUFFER)
        part = self._grouping(
            name, Role.BLOCK, table, count, count if table.series else table.needed
        )
        form = self._number(part.form, bool(table.series), *((m.form, m.copies) for m in members))
        limits = [f"at most {rate}" for rate in self._rate(table.capacity)]
        if name == "system":
            limits += [f"demand {rate}" for rate in self._rate(self.document.system.demand)]
        return replace(
            part,
            form=form,
            likeness=self._likeness(name, table, form, *(each.likeness for each in members)),
            members=members,
            copies=(copies := self.document.copies_of(name)),
            is_parallel=not table.series and count > 1,
            buffers=copies * sum(each.buffers for each in members),
            notes=(*part.notes, *limits),
            marks=tuple(self._marks(name, table)),
            largest_share=max(part.largest_share, *(each.largest_share for each in members)),
        )

    def _grouping(
        self, name: str, role: Role, table: schema.GroupingKeys, count: int, needed: int
    ) -> Part:
        """What components and blocks have in common."""
        standby = (table.standby or "") if needed < count else ""
        notes = []
        if needed < count:
            notes = [f"{needed:,} of {count:,} needed", *[f"{standby} standby"] * bool(standby)]
            if standby and table.switch.success < 1:
                notes.append(f"{plain(100 * (1 - table.switch.success))}% of starts fail")
        elif count > 1:
            in_series = isinstance(table, schema.BlockKeys) and table.series
            notes = [f"{count:,} in series" if in_series else f"all {count:,} needed"]
        figures = self.figures
        share = figures.shares[name] if figures and figures.whole else None
        return Part(
            name,
            role,
            form=self._number(role, count, needed, standby),
            likeness=None,
            label=table.label,
            needed=needed,
            standby=standby,
            is_shared=self.listings[name] > 1,
            notes=(*notes, *["stops together"] * table.stops_together),
            figures=tuple(figures.down_time(name) if figures else ()),
            own_share=share,
            largest_share=share or 0.0,
            share_of=figures.briefly if figures else "",
        )

    def _rate(self, capacity: float | Profile | None) -> Iterator[str]:
        if capacity is not None:
            size = peak_of(capacity) / self.rate_scale.factor
            amount = f"{plain(size)} {self.document.output_unit}".strip()
            at_peak = " at its peak" * isinstance(capacity, Profile)
            yield f"{amount} per {self.rate_scale.unit}{at_peak}"

    def _marks(self, name: str, table: schema.BlockKeys) -> Iterator[str]:
        unit = self.document.time_unit
        if table.ride_through:
            yield f"rides through {span(table.ride_through, unit)}"
        for key, stop in table.maintenance.items():
            share = self._share_of(f"{name}.{key}")
            yield f"shutdown {key} every {span(stop.every, unit)}{share}"
