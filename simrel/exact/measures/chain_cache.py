"""One plant's chains, each found once, and the rows that had to be left out."""

import contextlib
import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from simrel.errors import listed
from simrel.exact.states import subsystems
from simrel.exact.states.subsystems import Join, Part
from simrel.exact.transitions import exploring
from simrel.exact.transitions.chain import Chain, Graph, Mask
from simrel.exact.unsolvable import MOST_STATES, USE_RUN, UnsolvableError
from simrel.model.plant import Plant

#: Independent parts are solved as one, which gives every row, if that takes no more states.
FEW_STATES = 2500


class Workbench:
    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.whole = Part((plant.system,))
        self.split = subsystems.split(plant)
        self._chains: dict[Part, Chain] = {}
        self._first_failures: dict[Part, tuple[Graph, Mask]] = {}
        self._left_out: dict[str, list[str]] = defaultdict(list)

    @cached_property
    def tree(self) -> Part | Join:
        """The plant as it is solved for the long run and the mission."""
        sizes = [self.chain(part).graph.size for part in subsystems.leaves(self.split)]
        if math.prod(sizes) <= FEW_STATES:
            with contextlib.suppress(UnsolvableError):
                self.chain(self.whole, 2 * FEW_STATES)
                return self.whole
        return self.split

    @property
    def graphs(self) -> list[Graph]:
        """Those on which the result rests."""
        if self._chains:
            return [self.chain(part).graph for part in subsystems.leaves(self.tree)]
        if self.whole in self._first_failures:
            return [self._first_failures[self.whole][0]]
        return [graph for graph, _ in self._first_failures.values()]

    def chain(self, part: Part, most_states: int = MOST_STATES) -> Chain:
        if part not in self._chains:
            self._chains[part] = exploring.explore(self.plant, part, most_states)
        return self._chains[part]

    def until_failure(self, part: Part) -> tuple[Graph, Mask]:
        """The graph in which the failure of a top node leads back to new, and those failures."""
        if part not in self._first_failures:
            chain = self._chains.get(part) or exploring.explore(
                self.plant, part, until_failure=True
            )
            ends = chain.graph.by_transition(exploring.has_failure)
            self._first_failures[part] = chain.graph.restarted_at(ends)
        return self._first_failures[part]

    def leave_out(self, rows: str, reason: str) -> None:
        self._left_out[reason].append(rows)

    @contextlib.contextmanager
    def attempt(self, rows: str) -> Iterator[None]:
        try:
            yield
        except UnsolvableError as error:
            self.leave_out(rows, error.reason)

    def warnings(self) -> Iterator[str]:
        for reason, rows in self._left_out.items():
            yield f"Left out: {listed(rows, most=6)}. The cause: {reason}; {USE_RUN}."
