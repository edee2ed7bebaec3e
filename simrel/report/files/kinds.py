"""The kinds of file that simrel writes. A path's ending chooses the kind, here and nowhere else."""

from enum import Enum
from pathlib import Path


class FileKind(Enum):
    SCENARIO = ".toml"
    REPORT = ".html"
    JSON = ".json"
    CSV = ".csv"
    XLSX = ".xlsx"
    PNG = ".png"
    SVG = ".svg"


DATA = (FileKind.JSON, FileKind.CSV, FileKind.XLSX)
PICTURES = (FileKind.PNG, FileKind.SVG)


def kind_of(path: Path) -> FileKind | None:
    """None if simrel writes no file with that ending."""
    return next((kind for kind in FileKind if kind.value == path.suffix.lower()), None)
