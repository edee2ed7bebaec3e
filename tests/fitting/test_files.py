"""Files as people save them give what a clean one gives, or a message with the flag to give."""

import io
import zipfile
from datetime import datetime, timedelta

import openpyxl
import pytest

import simrel

STARTS = [datetime(2024, 1, 3, 6, 10), datetime(2024, 1, 14, 23), datetime(2024, 3, 5, 12, 30)]
LENGTHS = [timedelta(hours=2.5), timedelta(hours=1.5), timedelta(hours=26)]
EVENTS = [("Kühler", start, start + length) for start, length in zip(STARTS, LENGTHS, strict=True)]
UP = ((STARTS[2] - STARTS[0]) / timedelta(hours=1) - 4) / 2
RIGHT = {("Kühler", "failure"): (2, round(UP, 5)), ("Kühler", "repair"): (3, 10)}


def text(write=str, separator=",", head=("Asset", "Start", "End")):
    rows = [head, *((name, write(start), write(end)) for name, start, end in EVENTS)]
    return "".join(separator.join(row) + "\n" for row in rows)


def serial(moment):
    return (moment - datetime(1899, 12, 30)) / timedelta(days=1)


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%dT%H:%M:%SZ",
        "%Y/%m/%d %H:%M",
        "%d.%m.%Y %H:%M",
        "%d/%m/%y %H:%M:%S.000",
        "%m/%d/%Y %I:%M %p",
        "%d-%b-%Y %H:%M",
        '"%A, %B %d, %Y %H:%M"',
        "%Y%m%d %H:%M",
    ],
)
def test_forms_of_dates(means, form):
    assert means(text(lambda moment: moment.strftime(form))) == RIGHT


@pytest.mark.parametrize(
    "content",
    [
        *(text().replace("\n", "\r\n").encode(each) for each in ("utf-8-sig", "utf-16", "cp1252")),
        *(text(separator=each) for each in (";", "\t", "|", ", ")),
        "sep=;\n" + text(separator=";"),
        "Stops, by machine\nExported 2024-04-01\n\n" + text().replace("\n", "\n,,\n") + "Total,,\n",
        "# start: 2024\n# asset, time\n" + text(),
        text(head=(" EQUIPMENT ID", "start_time", "EndTime")),
        text() + text(),
        "Asset,Start,End\n" + "".join(reversed(text().splitlines(keepends=True)[1:])),
        text(lambda moment: f"{serial(moment)}"),
        text(lambda moment: f"{serial(moment)}".replace(".", ","), ";"),
        text(
            lambda moment: f"{moment:%F,%R}",
            head=("Asset", "Start date", "Start time", "End date", "End time"),
        ),
        text(lambda moment: f"{moment + timedelta(hours=moment.day)}+{moment.day:02}:00"),
    ],
    ids=lambda content: ascii(content[:30]),
)
def test_layouts_and_encodings(means, content):
    assert means(content) == RIGHT


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Downtime (min)", ["150", "90", '"1,560.0"']),
        ("duration_h", ['"2,5"', '"1,5"', "26"]),
        ("Duration [s]", ["9 000", "5'400", "93600"]),
        ("Duration", ["2:30:00", "1:30", "26:00:00"]),
        ("Duration", ["2h 30m", "PT90M", '"1 day, 2:00:00"']),
    ],
)
def test_forms_of_durations(means, header, cells):
    rows = "".join(f"Kühler,{start},{cell}\n" for start, cell in zip(STARTS, cells, strict=True))
    assert means(f"Asset,Start,{header}\n{rows}", time_unit="h") == RIGHT


def test_one_date_with_two_times_of_day(means):
    found = means("Date,From,To\n2024-01-03,23:00,01:00\n2024-01-05,01:00,05:00")
    assert found == {("records", "failure"): (1, 24), ("records", "repair"): (2, 3)}


def test_a_workbook_with_a_title_and_a_second_sheet(means):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Stops")
    for row in [
        ["Stops"],
        [],
        ["Asset", "Start", "Duration"],
        *((n, s, e - s) for n, s, e in EVENTS),
    ]:
        sheet.append(row)
    book.save(content)
    assert means(content.getvalue()) == RIGHT
    book.copy_worksheet(sheet)
    book.save(content := io.BytesIO())
    with pytest.raises(simrel.ScenarioError, match="--sheet"):
        means(content.getvalue())
    assert means(content.getvalue(), sheet="Stops") == RIGHT


def test_an_open_document_sheet(means):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = ("".join(map(cell.format, line.split(","))) for line in text().splitlines())
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="A">{body}</table:table>')
    assert means(content.getvalue()) == RIGHT


def test_a_clock_change(means):
    table = "start,end\n2024-03-31 01:30,2024-03-31 03:30\n2024-10-27 02:45,2024-10-27 02:15"
    assert means(table, timezone="Europe/Berlin")["records", "repair"] == (2, 0.75)


@pytest.mark.parametrize(
    ("table", "flag", "keywords", "mean"),
    [
        ("start,end\n01/02/2024,03/02/2024", "--dates day-first", {"dates": "day-first"}, 48),
        ("failures;uptime;downtime\n2;5;1.500", "--decimal", {"decimal": "comma"}, 750),
        ('failures,uptime,downtime\n2,5,"1,500"', "--decimal", {"decimal": "point"}, 750),
        ("start,end\n2024-01-01 00:00Z,2024-01-01 03:00", "--timezone", {"timezone": "CET"}, 2),
    ],
)
def test_what_is_ambiguous_is_never_guessed(means, table, flag, keywords, mean):
    with pytest.raises(simrel.ScenarioError, match=flag):
        means(table)
    assert means(table, **keywords)["records", "repair"][1] == mean


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("time,failed\n1,5,1\n", "row 2 has 3 fields"),
        ("start,end\n13/01/2024,01/14/2024", "same order"),
        (b"PK\x03\x04 broken", "as a workbook"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\x01", "not a text file"),
    ],
)
def test_what_is_broken_is_refused(means, content, cause):
    with pytest.raises(simrel.ScenarioError, match=cause):
        means(content)


def test_a_row_of_units(means):
    found = means("asset,failures,uptime,downtime\n,,[h],[min]\na,2,10,90")
    assert found == {("a", "failure"): (2, 5), ("a", "repair"): (2, 0.75)}


def test_one_stray_byte_does_not_split_an_asset(means):
    assert means(text().encode().replace("ü".encode(), b"\xfc", 1) + "# é é\n".encode()) == RIGHT
