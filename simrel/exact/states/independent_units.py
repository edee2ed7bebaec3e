"""The units whose course nothing else affects, and which affect nothing else.

Such a unit is up and down by turns, and so is a series of them that stops together. Either has one
job at a time, and no clock of it runs during that job. Here both are called a *stop group*.
"""

from collections import defaultdict
from collections.abc import Iterator

from simrel.model.jobs import JobType
from simrel.model.plant import Block, Plant


class IndependentUnits:
    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        #: By unit: the top node of its stop group.
        self._tops: dict[int, int] = {}
        #: By unit that is in no stop group: a clause that says why.
        self.obstacles: dict[int, str] = {}
        self._follow_blocks()
        self._drop(dict(self._of_jobs()))
        #: The crews that can never make a job wait.
        self.ample_crews = set(range(len(plant.crews)))
        # A group that may wait can have several jobs at once, which other crews may then lack.
        while short := dict(self._short_crews()):
            self.ample_crews -= short.keys()
            for crew, units in short.items():
                why = "has a `callout`" if plant.crews[crew].callout else "can make a job wait"
                self._drop(dict.fromkeys(units, f"the crew `{plant.crews[crew].name}` {why}"))

    @property
    def groups(self) -> list[list[int]]:
        """The units of each stop group."""
        found = defaultdict(list)
        for unit, top in sorted(self._tops.items()):
            found[top].append(unit)
        return list(found.values())

    def _drop(self, obstacles: dict[int, str]) -> None:
        """Those units, and all that stop together with them."""
        by_top = {self._tops[unit]: why for unit, why in obstacles.items() if unit in self._tops}
        self.obstacles |= {unit: by_top[top] for unit, top in self._tops.items() if top in by_top}
        self._tops = {unit: top for unit, top in self._tops.items() if top not in by_top}

    def _follow_blocks(self) -> None:
        plant = self.plant
        coupled: dict[int, str] = {}
        grouped: set[int] = set()
        for node in reversed(range(len(plant.nodes))):
            if node in grouped:
                continue
            if not plant.nodes[node].stress:
                coupled.setdefault(node, f"`{plant.name_in_file(node)}` has a `stress` of 0")
            if node < len(plant.units):
                self._tops[node] = node
            elif node not in coupled and self._is_stopping_series(node):
                grouped |= (inside := plant.beneath(node))
                self._tops |= {each: node for each in inside if each < len(plant.units)}
            elif why := coupled.get(node) or self._coupling(node):
                coupled |= dict.fromkeys(plant.block(node).members, why)
        self._drop(coupled)

    def _is_stopping_series(self, top: int) -> bool:
        """Whether any unit's outage stops all the others, and no other path reaches them."""
        plant = self.plant
        if not plant.block(top).stops_together:
            return False
        inside = plant.beneath(top)
        blocks = (plant.block(node) for node in inside if node >= len(plant.units))
        return all(map(_is_plain_series, blocks)) and all(
            plant.nodes[node].stress and inside.issuperset(plant.holders[node])
            for node in inside - {top}
        )

    def _coupling(self, node: int) -> str | None:
        """The key by which that block lets its members affect each other."""
        block = self.plant.block(node)
        keys = {
            "standby": block.standby and not self._is_idle_standby(node),
            "stops_together": block.stops_together,
            "outage_first": block.outage_first,
            "load_sharing": block.load_sharing,
        }
        key = next((key for key, is_given in keys.items() if is_given), None)
        return key and f"`{self.plant.name_in_file(node)}` has `{key}`"

    def _is_idle_standby(self, node: int) -> bool:
        """Whether it is hot standby in which it cannot matter who is on duty."""
        plant, standby = self.plant, self.plant.block(node).standby
        assert standby is not None
        if not standby.is_hot or standby.success < 1 or standby.delay.mean:
            return False
        inside = plant.beneath(node)
        jobs = [job for unit in inside if unit < len(plant.units) for job in self.jobs_of(unit)]
        is_output_alike = node in plant.components and not any(job.derates for job in jobs)
        return (
            (is_output_alike or not plant.demand)
            and inside.isdisjoint(plant.swing_spares)
            and not any(job.hidden for job in jobs)
        )

    def jobs_of(self, unit: int) -> list[JobType]:
        return [self.plant.activities[index].type for index in self.plant.units[unit].activities]

    def _of_jobs(self) -> Iterator[tuple[int, str]]:
        """Units, each with a job or a shock that keeps it out of the stop groups."""
        plant = self.plant
        covered = next((job for job in plant.job_types if job.waits_for_cover), None)
        for unit, top in self._tops.items():
            if covered:
                yield unit, f"`{covered.name}` has `wait_for_cover`"
            for job in self.jobs_of(unit):
                traits = {
                    "is `hidden`": job.hidden,
                    "has `derates`": job.derates,
                    "needs a `spare`": job.store is not None,
                    "is never repaired": job.duration is None and top != unit,
                }
                yield from ((unit, f"`{job.name}` {words}") for words, on in traits.items() if on)
        for shock in plant.activities:
            for mode in shock.strikes:
                yield plant.activities[mode].node, f"it has the common cause `{shock.type.name}`"

    def _short_crews(self) -> Iterator[tuple[int, set[int]]]:
        """Those of `ample_crews` that may make a job wait after all, each with its nodes."""
        plant = self.plant
        at_once: dict[int, set[tuple[int, int]]] = defaultdict(set)
        served = defaultdict(set)
        for index, activity in enumerate(plant.activities):
            top = self._tops.get(activity.node)
            for crew in activity.type.crews:
                at_once[crew].add((activity.node, index) if top is None else (top, -1))
                served[crew].add(activity.node)
        for crew in sorted(self.ample_crews):
            if plant.crews[crew].callout or len(at_once[crew]) > plant.crews[crew].size:
                yield crew, served[crew]


def _is_plain_series(block: Block) -> bool:
    return block.needed == len(block.members) and not (block.standby or block.load_sharing)
