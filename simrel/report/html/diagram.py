"""The block diagram, as nested boxes. A large plant shows the members that matter most."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from simrel.model.jobs import Kind
from simrel.model.plant import Block, Plant
from simrel.report.digits import plain
from simrel.report.quantities import PERCENT, quantity
from simrel.report.text.headlines import is_hardly_seen
from simrel.report.text.wording import counted
from simrel.report.times import span
from simrel.results.estimates import Estimates
from simrel.scenario.loading import document_of
from simrel.studies.emphasis import is_about_output

_MOST_BOXES = 48
_DEEPEST = 6
#: The share of the down time from which each shade begins. The style sheet has their colours.
SHADES = (0, 0.01, 0.05, 0.15, 0.35)


@dataclass
class Box:
    name: str
    #: Short lines under the name.
    lines: list[str]
    shade: int | None = None
    #: For a block that is opened.
    is_parallel: bool = False
    members: list["Box"] = field(default_factory=list)
    is_buffer: bool = False
    #: Its ride-through and shutdowns, or that it is a swing spare.
    marks: list[str] = field(default_factory=list)


class Diagram:
    def __init__(self, plant: Plant, result: Estimates) -> None:
        self._plant, self._result = plant, result
        self._components = set(plant.components)
        self._components_beneath: dict[int, frozenset[int]] = {}
        self._share: dict[int, float] = defaultdict(float)
        # The first copy of a component or block is drawn for all of them.
        copies = {each[0]: len(each) for each in plant.by_name_in_file(plant.components).values()}
        jobs = [job for job in plant.job_types if job.owner in copies and not job.is_beta]
        keys = {job.owner: ("unavailability", plant.name_in_file(job.owner)) for job in jobs}
        has_losses = any(each.measure == "loss_share" and each.value for each in result)
        #: Whether the shades are shares of the lost output.
        self.by_output = has_losses and is_about_output(result.scenario)
        measure = "loss_share" if self.by_output else "downtime_share"
        shares = [(job.owner, (measure, job.name)) for job in jobs]
        causes = [(measure, job.name) for job in plant.job_types]
        #: Whether the shades are shares of the system's down time, or of the components' own.
        self.by_cause = self.by_output or any(key in result and result[key].value for key in causes)
        for owner, key in shares if self.by_cause else keys.items():
            if key in result:
                times = 1 if self.by_cause else copies[owner]
                self._share[owner] += times * (result[key].value or 0)
        # Common causes have shares too, but no box.
        self._total = 1.0 if self.by_cause else sum(self._share.values())
        self.is_shaded = self._total > 0
        #: By shutdown: its share, which is that of a block and of no component.
        self._shutdowns = {
            job.name: (row.value or 0) if (row := result.get((measure, job.name))) else 0
            for job in plant.job_types
            if job.kind is Kind.SHUTDOWN
        }
        self.has_marks = False
        self.has_buffers = bool(plant.buffers)
        self.top = self._box(plant.system, _MOST_BOXES, 0)

    def _drawn(self, block: Block) -> dict[int, int]:
        """The first copy of each member, with the number of its copies."""
        return {each[0]: len(each) for each in self._plant.by_name_in_file(block.members).values()}

    def _beneath(self, node: int) -> frozenset[int]:
        if node in self._components:
            return frozenset([node])
        if node not in self._components_beneath:
            members = self._drawn(self._plant.block(node))
            self._components_beneath[node] = frozenset().union(*map(self._beneath, members))
        return self._components_beneath[node]

    def _weight(self, nodes: list[int]) -> float:
        components = frozenset().union(*map(self._beneath, nodes))
        shares = [self._share[each] for each in components]
        if self._shutdowns:
            plant = self._plant
            within = frozenset().union(*map(plant.beneath, nodes))
            stops = (s for n in within if n >= len(plant.units) for s in plant.block(n).shutdowns)
            names = {plant.activities[each].type.name for each in stops}
            shares += [self._shutdowns[name] for name in sorted(names)]
        return sum(shares) / (self._total or 1)

    def _closed(self, name: str, lines: list[str], nodes: list[int]) -> Box:
        if not self.is_shaded:
            return Box(name, lines)
        weight = self._weight(nodes)
        return Box(name, [*lines, _share(weight)], sum(weight >= each for each in SHADES[1:]))

    def _marks(self, node: int) -> Iterator[str]:
        plant, unit = self._plant, self._result.time_unit
        if node in plant.swing_spares:
            yield "swing spare"
        if node in self._components:
            return
        if reserve := plant.block(node).ride_through:
            yield f"rides through {span(reserve.time, unit)}"
        for job in (plant.activities[each].type for each in plant.real_block(node).shutdowns):
            share = f", {_share(self._shutdowns[job.name])}" * self.by_cause
            yield f"shutdown {job.path[-1]} every {span(job.every or 0, unit)}{share}"

    def _box(self, node: int, room: int, depth: int, copies: int = 1) -> Box:
        plant, name, marks = self._plant, self._plant.name_in_file(node), list(self._marks(node))
        part = plant.units[node] if node < len(plant.units) else plant.real_block(node)
        self.has_marks |= bool(marks)
        lines = [f"{copies:,} copies"] * (copies > 1)
        lines += [_arrangement(part)] if isinstance(part, Block) else []
        if len(plant.holders[node]) > 1 and node not in plant.swing_spares:
            lines.append("shared")
        if ("unavailability", name) in self._result:
            lines.append(self._down_time(name) + " each" * (node in self._plant.copy_of))
        if node in self._components or room < 2 or depth == _DEEPEST:
            if isinstance(part, Block) and part.buffers:
                lines.append(f"holds {counted(len(part.buffers), 'buffer')}")
            return replace(self._closed(name, list(filter(None, lines)), [node]), marks=marks)
        assert isinstance(part, Block)
        return Box(
            name,
            list(filter(None, lines)),
            is_parallel=part.needed < len(part.members),
            members=self._members(part, name, room, depth + 1),
            marks=marks,
        )

    def _down_time(self, name: str) -> str:
        if is_hardly_seen(self._result, name):
            return "seldom down"
        shown_in = quantity(self._result, "unavailability", name)
        value, interval = shown_in.written(self._result["unavailability", name])
        unit = shown_in.unit.removeprefix("operating ").replace(" per ", "/")
        return f"down {value or interval} {unit}"

    def _members(self, block: Block, name: str, room: int, depth: int) -> list[Box]:
        """The room goes to the heaviest members first."""
        most = min(room, 8 if block.needed < len(block.members) else 24)
        drawn = self._drawn(block)
        heaviest = sorted(drawn, key=lambda member: -self._weight([member]))
        kept = heaviest if len(heaviest) <= most else heaviest[: most - 1]
        left, boxes = room - min(most, len(heaviest)), {}
        for member in kept:
            extra = min(left, len(self._beneath(member)) - 1, max(5, left // 3))
            opens = member not in self._components and (extra or len(self._beneath(member)) == 1)
            boxes[member] = self._box(
                member, max(2, 1 + extra) if opens else 1, depth, drawn[member]
            )
            left -= extra
        if block.buffers:
            return self._along_the_line(name, list(drawn), boxes)
        shown = [boxes[member] for member in drawn if member in boxes]
        rest = heaviest[len(kept) :]
        return [*shown, self._others(rest)] if rest else shown

    def _others(self, members: list[int]) -> Box:
        box = self._closed(counted(len(members), "other"), [], members)
        return Box(box.name, box.lines)

    def _along_the_line(self, block: str, members: list[int], boxes: dict[int, Box]) -> list[Box]:
        """All in their places. Neighbours without a box share one, with the buffers between."""
        document = document_of(self._result.scenario)
        nodes = {self._plant.name_in_file(each): each for each in members}
        line: list[Box] = []
        gathered: list[int] = []
        for name in document.blocks.get(block, document.system).members:
            if name not in nodes:
                line.append(self._buffer(name))
            elif nodes[name] in boxes:
                line.append(boxes[nodes[name]])
                gathered = []
            else:
                if gathered:
                    del line[-1 - line[-1].is_buffer :]
                gathered.append(nodes[name])
                line.append(self._others(gathered))
        return line

    def _buffer(self, name: str) -> Box:
        size = next(each.size for each in self._plant.buffers if each.name_in_file == name)
        lines = [f"size {quantity(self._result, 'level').with_unit(plain(size))}"]
        for measure in ("empty", "full") if size else ():
            if row := self._result.get((measure, name)):
                value, interval = PERCENT.written(row)
                lines.append(f"{measure} {value or interval}%")
        return Box(name, lines, is_buffer=True)


def _share(weight: float) -> str:
    return f"share {weight:.0%}" if weight >= 0.0995 else f"share {weight:.1%}"


def _arrangement(block: Block) -> str:
    words = []
    if block.needed < len(block.members):
        words.append(f"{block.needed:,} of {len(block.members):,} needed")
        if block.standby:
            words.append({0.0: "cold", 1.0: "hot"}.get(block.standby.dormancy, "warm") + " standby")
    elif block.buffers:
        words.append("a line, in the order of flow")
    elif block.in_series and len(block.members) > 1:
        words.append(f"{len(block.members):,} members in series")
    elif len(block.members) > 1:
        words.append(f"all {len(block.members):,} needed")
    return ", ".join(words + ["stops together"] * block.stops_together)
