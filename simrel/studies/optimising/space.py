"""The settings that a search may try."""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simrel.errors import ScenarioError
from simrel.laws import Law
from simrel.scenario.loading import Scenario
from simrel.studies import grids, reshaping
from simrel.studies.evaluating import Case

MOST_KEYS, MOST_SETTINGS = 20, 10**9

#: For each key, the number of its value.
Point = tuple[int, ...]
Points = NDArray[np.int64]


class Space:
    def __init__(
        self, scenario: Scenario, axes: grids.Axes, shapes: Mapping[str, Law] | None = None
    ) -> None:
        """Each plant's laws are given those `shapes`."""
        self.scenario, self.axes, self._shapes = scenario, {}, shapes or {}
        #: By key: whether neighbouring values are alike, as numbers are and texts are not.
        self.is_ordered: list[bool] = []
        for key, values in axes.items():
            places = grids.positions(values)
            is_ordered = len(places) == len(values) and len({form for _, form in places}) == 1
            order = sorted(range(len(values)), key=places.__getitem__) if is_ordered else None
            self.axes[key] = [values[at] for at in order] if order else values
            self.is_ordered.append(is_ordered)
        self.shape = tuple(map(len, axes.values()))
        self.size = math.prod(self.shape)
        #: The keys that have a choice.
        self.dimensions = sum(count > 1 for count in self.shape)
        if self.size > MOST_SETTINGS:
            raise ScenarioError(
                f"--vary: the space has {self.size:,} settings; the limit is {MOST_SETTINGS:,}. "
                "Give fewer values, and search again more finely around the best"
            )

    def settings(self, point: Point) -> dict[str, Any]:
        return {key: values[at] for (key, values), at in zip(self.axes.items(), point, strict=True)}

    def label(self, point: Point) -> str:
        return grids.label_of(self.settings(point))

    def case(self, point: Point) -> Case:
        """Raises `ScenarioError` if the setting makes the scenario invalid."""
        return reshaping.reshaped(grids.case_at(self.scenario, self.settings(point)), self._shapes)

    def every_point(self) -> Iterator[Point]:
        return itertools.product(*map(range, self.shape))

    def spread(self, count: int, generator: np.random.Generator) -> list[Point]:
        """Points that cover the space evenly, as do the first few of them."""
        from scipy.stats import qmc

        cube = qmc.Sobol(len(self.shape), seed=generator).random_base2(count.bit_length())
        return list(dict.fromkeys(as_points((cube[:count] * self.shape).astype(np.int64))))

    def neighbours(self, point: Point) -> Iterator[Point]:
        """Those that differ in one key: by one step if its values have an order."""
        for key, (at, count) in enumerate(zip(point, self.shape, strict=True)):
            for other in (at - 1, at + 1) if self.is_ordered[key] else range(count):
                if other != at and 0 <= other < count:
                    yield (*point[:key], other, *point[key + 1 :])

    def around(self, centres: list[Point], count: int, generator: np.random.Generator) -> Points:
        """Points that differ from one of the centres in a few keys, mostly by little."""
        shape, size = np.array(self.shape), (count, len(self.shape))
        starts = np.array(centres)[generator.integers(len(centres), size=count)]
        reach = np.maximum(1.5, shape / 2) ** (generator.random(size) ** 2)
        stepped = starts + np.rint(reach).astype(np.int64) * generator.choice([-1, 1], size)
        moved = np.where(self.is_ordered, stepped, generator.integers(shape, size=size))
        changes = generator.random(size) * len(shape) < generator.uniform(1, 4, (count, 1))
        return np.asarray(np.clip(np.where(changes, moved, starts), 0, shape - 1))


def as_points(rows: Points) -> list[Point]:
    return [tuple(row) for row in rows.tolist()]
