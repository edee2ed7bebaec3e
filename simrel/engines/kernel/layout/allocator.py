"""Room in the tables that hold no records of their own, as it is handed out for one plant."""

from collections.abc import Iterable

from simrel.engines.kernel.layout.law_rows import LawRows
from simrel.engines.kernel.records.dtypes import Row


class Allocator:
    """Each method returns where the room begins."""

    def __init__(self) -> None:
        self.laws = LawRows()
        self.lists: list[int] = []
        self.heaps: list[Row] = []
        self.slot_count = self.place_count = self.count_count = 0

    def listed(self, items: Iterable[int]) -> int:
        start = len(self.lists)
        self.lists += items
        return start

    def places(self, items: int) -> int:
        """Heaps may share them, if no item is ever in two."""
        self.place_count += items
        return self.place_count - items

    def counts(self, count: int) -> int:
        self.count_count += count
        return self.count_count - count

    def heap(self, room: int, places: int, sign: int = 1) -> int:
        self.heaps.append({"start": self.slot_count, "places": places, "sign": sign})
        self.slot_count += room
        return len(self.heaps) - 1
