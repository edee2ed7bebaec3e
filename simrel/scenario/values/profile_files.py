"""The files that a scenario's profiles come from. Each is read once."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from simrel.errors import ScenarioError, nearest

if TYPE_CHECKING:
    from simrel.tables.series import Series
    from simrel.tables.table import Table


class FileColumn(NamedTuple):
    """The keys of a profile that say where its values are."""

    file: str
    column: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None


@dataclass
class ProfileFiles:
    """A scenario shares this with its variants and changes, and takes it along when pickled."""

    #: The scenario file's folder, in full, as the working directory may change.
    folder: Path
    _series: dict[FileColumn, "Series"] = field(default_factory=dict)
    _tables: dict[FileColumn, "Table"] = field(default_factory=dict)

    def series(self, source: FileColumn) -> "Series":
        if source not in self._series:
            try:
                self._series[source] = self._read(source)
            except ScenarioError as error:
                raise ScenarioError(f"{source.file}: {with_keys_for_flags(str(error))}") from None
        return self._series[source]

    def drop_tables(self) -> None:
        """Whole tables are large. They are kept only while other columns may be asked for."""
        self._tables.clear()

    def _read(self, source: FileColumn) -> "Series":
        from simrel.tables.locating import read_table
        from simrel.tables.series import read_series
        from simrel.tables.sources import FileOptions

        key = source._replace(column=None, decimal=None)
        table = self._tables.get(key)
        if table is None or source.column is None or table.find(source.column) is None:
            options = FileOptions(source.sheet, source.encoding)
            named = [source.column] if source.column else []
            table = self._tables[key] = read_table(self._path(source.file), {}, options, named)
        return read_series(table, source.column, source.decimal)

    def _path(self, name: str) -> Path:
        path = self.folder / name
        try:
            if path.exists():
                return path
            near = nearest(path.name, (each.name for each in path.parent.iterdir()))
        except (OSError, ValueError):
            near = None
        remedy = f"did you mean `{near}`?" if near else "check the path"
        if re.search("[\b\t\n\f\r]", name):
            remedy = "a backslash between double quotes begins an escape, so write / instead"
        raise ScenarioError(f"there is no such file in {path.parent}; {remedy}")


def with_keys_for_flags(message: str, table: str = "") -> str:
    """Reword a message of the table reader: a scenario has keys where `fit` has flags."""
    message = message.replace(
        "--decimal point or --decimal comma", '--decimal, as "point" or "comma"'
    )
    return re.sub(r"(?<!\S)--(sheet|encoding|decimal)\b", rf"`{table}\1`", message)
