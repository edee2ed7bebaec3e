"""The settings that a search leaves out, and the warnings on them."""

from collections.abc import Iterator

from simrel.errors import ScenarioError
from simrel.studies.optimising.space import Point, Space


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
            if errors:
                point = min(errors)
                cause = str(errors[point].problems[0])
                cause += "." * (not cause.endswith((".", "?")))
                yield f"{self._words(len(errors), why, point)}: {cause}"
        if self.unmeasured:
            point, why = min(self.unmeasured), "had no value of the aim or of a requirement"
            words = self._words(len(self.unmeasured), why, point)
            yield " ".join([f"{words}.", *self.unmeasured[point]])

    def _words(self, count: int, why: str, first: Point) -> str:
        label = self._space.label(first)
        if count == 1:
            return f"One setting was skipped, as it {why}. It is {label}"
        return f"{count:,} settings were skipped, as they {why}. The first is {label}"
