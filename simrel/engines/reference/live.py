"""A plant that runs inside a user's own SimPy model."""

from collections import defaultdict

import simpy

from simrel.engines.reference.replication import Replication
from simrel.errors import ScenarioError, suggestion
from simrel.model.plant import Condition, Plant
from simrel.model.production import FULL_SCALE


class LivePlant:
    """A plant that is new at the environment's present time, and runs on with it.

    The environment's time is in the scenario's unit. `of` names the system, a block, a component
    or a unit, and a copy as `train#2/pump`. The events are for one use: ask again for the next
    failure.
    """

    def __init__(self, env: simpy.Environment, plant: Plant, seed: int, replication: int) -> None:
        self._env = env
        self._nodes = {node.name: index for index, node in enumerate(plant.nodes)}
        self._awaited: dict[tuple[int, str], list[simpy.Event]] = defaultdict(list)
        self._replication = Replication(env, plant, seed, replication)
        self._replication.state.on_change = self._announce
        env.process(self._replication.advance())

    def state(self, of: str = "system") -> str:
        """`up`, `failed` or `maintenance`."""
        return self._replication.state.conditions[self._node(of)].word

    def is_up(self, of: str = "system") -> bool:
        return self.state(of) == "up"

    def output(self) -> float:
        """What the plant delivers now, per unit of time."""
        if not (scale := self._replication.plant.output_scale):
            raise ScenarioError("the plant has no output; give its components a `capacity`")
        return float(f"{scale * self._replication.output() / FULL_SCALE:.12g}")

    def level(self, buffer: str) -> float:
        """What a buffer holds now, in units of output."""
        plant, line = self._replication.plant, self._replication.line
        names = [each.name for each in plant.buffers]
        if line is None or buffer not in names:
            remedy = suggestion(buffer, names) if names else "the plant has none"
            raise ScenarioError(f"`{buffer}` is not a buffer; {remedy}")
        return float(f"{line.tanks[names.index(buffer)].level_in(self._replication.ahead):.12g}")

    def failure(self, of: str = "system") -> simpy.Event:
        """Happens when it next fails."""
        return self._await(of, "failure")

    def outage(self, of: str = "system") -> simpy.Event:
        """Happens when it next stops being up, for a failure or for maintenance."""
        return self._await(of, "outage")

    def restoration(self, of: str = "system") -> simpy.Event:
        """Happens when it next comes up again."""
        return self._await(of, "restoration")

    def _node(self, name: str) -> int:
        if name not in self._nodes:
            plant = self._replication.plant
            if copies := plant.by_name_in_file(plant.copy_of).get(name):
                first = plant.nodes[copies[0]].name
                raise ScenarioError(f"`{name}` has {len(copies):,} copies; name one, as `{first}`")
            raise ScenarioError(f"`{name}` is not in the plant; {suggestion(name, self._nodes)}")
        return self._nodes[name]

    def _await(self, of: str, change: str) -> simpy.Event:
        event = self._env.event()
        self._awaited[self._node(of), change].append(event)
        return event

    def _announce(self, node: int, old: Condition, new: Condition) -> None:
        if not self._awaited:
            return
        changes = {
            "failure": new is Condition.FAILED,
            "outage": old.up and not new.up,
            "restoration": new.up and not old.up,
        }
        for change in (change for change, happened in changes.items() if happened):
            for event in self._awaited.pop((node, change), []):
                event.succeed()
