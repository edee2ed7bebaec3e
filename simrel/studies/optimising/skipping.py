"""The settings that a search leaves out, and the warnings on them."""

import re
from collections.abc import Iterator

from simrel.errors import ScenarioError
from simrel.studies.optimising.space import Point, Space

_MOST_CAUSES = 4


def _by_cause(errors: dict[Point, ScenarioError]) -> list[list[Point]]:
    """Causes that differ only in their numbers are one. The last group takes all further ones."""
    groups: dict[str, list[Point]] = {}
    for point in sorted(errors):
        cause = re.sub(r"\d[\d.,]*", "", str(errors[point].problems[0]))
        if cause not in groups and len(groups) == _MOST_CAUSES:
            cause = list(groups)[-1]
        groups.setdefault(cause, []).append(point)
    return list(groups.values())


class Skipped:
    def __init__(self, space: Space) -> None:
        self._space = space
        self.invalid: dict[Point, ScenarioError] = {}
        self.unsolvable: dict[Point, ScenarioError] = {}
        #: Those that have no value of some measure of the goal, with their warnings.
        self.unmeasured: dict[Point, tuple[str, ...]] = {}
        #: Those that give the same plant as a setting tried before.
        self.repeated: set[Point] = set()

    def warnings(self) -> Iterator[str]:
        for errors, why in [
            (self.invalid, "made the scenario invalid"),
            (self.unsolvable, "could not be solved exactly, and may be better"),
        ]:
            for points in _by_cause(errors):
                cause = str(errors[points[0]].problems[0])
                cause += "." * (not cause.endswith((".", "?")))
                yield f"{self._words(len(points), why, points[0])}: {cause}"
        if self.unmeasured:
            point, why = min(self.unmeasured), "had no value of the aim or of a requirement"
            words = self._words(len(self.unmeasured), why, point)
            yield " ".join([f"{words}.", *self.unmeasured[point]])

    def _words(self, count: int, why: str, first: Point) -> str:
        label = self._space.label(first)
        if count == 1:
            return f"One setting was skipped, as it {why}. It is {label}"
        return f"{count:,} settings were skipped, as they {why}. The first is {label}"
