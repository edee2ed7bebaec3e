"""The sheets of an XLSX, XLS or ODS file."""

import contextlib
import datetime
import io
import itertools
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

from simrel.errors import ScenarioError, listed, suggestion
from simrel.tables.cells import Row, RowSource, as_cell

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

_MOST_UNPACKED = 800_000_000
DAMAGED = "cannot be read as a workbook: it is damaged or cut short; export or save it again"
#: The record of an XLS file that says that its days count from 1904.
_XLS_1904 = b"\x22\x00\x02\x00\x01\x00"


def sheets(data: bytes, wanted: str | None) -> list[RowSource]:
    """Hidden sheets are passed over, unless one is asked for."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _plain_errors():
        is_1904 = _check_archive(data) if data.startswith(b"PK") else _XLS_1904 in data[:8192]
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        worksheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        names = [each.name for each in worksheets]
        if wanted is not None and wanted not in names:
            raise ScenarioError(f"has no sheet `{wanted}`; {suggestion(wanted, names)}")
        hidden = [each.name for each in worksheets if each.visible != SheetVisibleEnum.Visible]
        asked = [wanted] if wanted else [name for name in names if name not in hidden]
        chosen = [(name, book.get_sheet_by_name(name)) for name in asked]
    filled = [
        RowSource(f"sheet `{n}`", _rows(n, each, is_1904)) for n, each in chosen if each.height
    ]
    if hidden and not filled and not wanted:
        titles = listed([f"`{name}`" for name in hidden], "or")
        raise ScenarioError(
            f"its visible sheets are empty; name a hidden one, {titles}, with --sheet"
        )
    return filled


@contextlib.contextmanager
def _plain_errors() -> Iterator[None]:
    from python_calamine import CalamineError, PasswordError

    try:
        yield
    except ScenarioError:
        raise
    except PasswordError:
        raise ScenarioError("is a workbook with a password; save a copy without one") from None
    except (CalamineError, zipfile.BadZipFile, zlib.error, OSError, EOFError, ValueError):
        raise ScenarioError(DAMAGED) from None
    except BaseException as error:
        if _is_panic(error) or isinstance(error, RuntimeError):
            raise ScenarioError(DAMAGED) from None
        raise


def _is_panic(error: BaseException) -> bool:
    """Calamine is written in Rust, whose failures have no class that can be imported."""
    return type(error).__name__ == "PanicException"


def _check_archive(data: bytes) -> bool:
    """Refuse a zip archive that is too large or no workbook. Say if its days count from 1904."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(each.file_size for each in archive.infolist()) > _MOST_UNPACKED:
            raise ScenarioError("holds more than the limit of 800 MB; save it as CSV")
        names = archive.namelist()
        if not any(name.lower().startswith(("xl/", "xl\\", "content.xml")) for name in names):
            raise ScenarioError("is a zip archive, but no workbook; unpack it, and name the table")
        settings = archive.read("xl/workbook.xml") if "xl/workbook.xml" in names else b""
    return bool(re.search(rb'date1904="(1|true)"', settings))


def _rows(name: str, sheet: Any, is_1904: bool) -> Iterator[Row]:
    rows = sheet.iter_rows()
    for number in itertools.count(1):
        try:
            cells = next(rows)
        except StopIteration:
            return
        except BaseException as error:
            if not (_is_panic(error) or isinstance(error, OverflowError | ValueError)):
                raise
            raise ScenarioError(
                f"row {number:,} of sheet `{name}` has a number that is too large for the date or "
                "duration that its format makes of it; correct the cell"
            ) from None
        yield number, [as_cell(_from_1904(each) if is_1904 else each) for each in cells]


def _from_1904(value: Any) -> Any:
    """In a 1904 workbook, a very early date is a duration that was formatted as a time of day."""
    if isinstance(value, datetime.date) and 1904 <= value.year < 1950:
        return value - type(value)(1904, 1, 1)
    return value
