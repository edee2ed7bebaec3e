"""Lead from a fault in a component to the row of the parts list that it came from."""

from dataclasses import dataclass, field, replace

from simrel.errors import KeyPath, Problem
from simrel.scenario import unchecked
from simrel.scenario.unchecked import Raw


@dataclass
class PartsRows:
    file: str
    #: The row that gives each key.
    rows: dict[KeyPath, int] = field(default_factory=dict)
    #: For a component whose `Block` is blank: its row, and the block above.
    below_blocks: dict[KeyPath, tuple[int, str]] = field(default_factory=dict)

    def pointed_to(self, problem: Problem, written: Raw) -> Problem:
        """`written` is the scenario, whose own keys go over the rows."""
        path, message = problem.path, problem.message
        if path in self.below_blocks and message.startswith("is not part of the system"):
            row, block = self.below_blocks[path]
            return replace(
                problem,
                message=f"{message}. Its block is blank in row {row:,} of {self.file}; if it "
                f"belongs to `{block}` above, as under a merged cell, repeat that there",
            )
        found = self.rows.get(path) or self.rows.get(path[:-1])
        if path[-2:-1] == ("uncertainty",):
            found = self.rows.get(path[:-2])
        if not found or _is_written(path, written):
            return problem
        if path[-1] == "derates" and "% write" in message:
            message += ", or put % in the header"
        return replace(problem, message=f"{message} ({self.file}, row {found:,})")


def _is_written(path: KeyPath, tables: Raw) -> bool:
    for key in path[:-1]:
        tables = unchecked.table(tables, key)
    return path[-1] in tables
