"""Files as people save them give what a clean one gives, or a message with the flag to give."""

# Names in other scripts are meant to look as they do.
# ruff: noqa: RUF001

import io
import zipfile
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl
import pandas
import pytest
import xlsxwriter

import simrel
from simrel.tables import sources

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


def test_an_xls_workbook(means):
    """It was written with xlwt: a hidden sheet, a title, and `EVENTS` with durations as times."""
    assert means(Path(__file__).with_name("stops.xls").read_bytes()) == RIGHT


def workbook(days, form, hidden=False, **options):
    book = xlsxwriter.Workbook(content := io.BytesIO(), options)
    for sheet in [book.add_worksheet(name) for name in ["Stops", "Old"][: 1 + hidden]]:
        sheet.write_column(0, 0, ["Repair time"])
        sheet.write_column(1, 0, days, book.add_format({"num_format": form}))
    if hidden:
        sheet.hide()
        sheet.write(1, 0, 1.5, book.add_format({"num_format": form}))
    book.close()
    return content.getvalue()


@pytest.mark.parametrize("is_1904", [False, True])
@pytest.mark.parametrize("form", ["h:mm", "[h]:mm:ss", "d h:mm", "mm:ss", "h:mm AM/PM", "[m]"])
def test_durations_of_a_day_or_more_in_any_format(means, form, is_1904):
    content = workbook([0.25, 1, 61.5, 1537.25], form, date_1904=is_1904)
    assert means(content, time_unit="day") == {("records", "repair"): (4, 400)}


def test_a_hidden_sheet_is_read_only_by_name(means):
    content = workbook([0.5], "[h]:mm", hidden=True)
    assert means(content)["records", "repair"] == (1, 12)
    assert means(content, sheet="Old")["records", "repair"] == (1, 36)


def test_html_under_the_name_of_a_workbook(means):
    rows = "".join(f"<tr><td>{'<td>'.join(line.split(','))}</tr>" for line in text().splitlines())
    assert means(f"<html><table><tr><th colspan=3>Stops</th></tr>{rows}</table></html>") == RIGHT


def archive(**files):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as written:
        for name, data in files.items():
            written.writestr(name, data)
    return content.getvalue()


def with_broken_sheet(content):
    with zipfile.ZipFile(io.BytesIO(content)) as whole:
        files = {name: whole.read(name) for name in whole.namelist()}
    files["xl/worksheets/sheet1.xml"] = files["xl/worksheets/sheet1.xml"].split(b"</row>")[0]
    return archive(**files)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (workbook([1], "0")[:-200], "damaged or cut short"),
        (with_broken_sheet(workbook([1, 2], "0")), "damaged or cut short"),
        (Path(__file__).with_name("stops.xls").read_bytes()[:1500], "damaged or cut short"),
        (archive(table="time\n1"), "zip archive, but no workbook"),
        (workbook([1, 1.7e12], "[h]:mm"), "row 3 of sheet `Stops` has a number that is too large"),
        ("time,note\n1,a\n2," + "x" * 200_000, "row 3 has a cell that is longer than the limit"),
        ('time,note\n1,"a\n2,b\n3,c\n', "row 2 opens a quote"),
        ("Kilometers,Mode,Flag\n5000,Leak,Failed\n6000,Censored,Censored", r"headers \(`Kilom"),
        ("Bearings\nKm,Lager\n5000,Failed\n6000,Censored", r"headers \(`Km` and `Lager`"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_each_fault_of_a_file_has_its_own_message(fit, content, cause):
    with pytest.raises(simrel.ScenarioError, match=cause):
        fit(content)


def test_a_file_past_the_size_limit(tmp_path):
    with (path := tmp_path / "big.csv").open("wb") as file:
        file.truncate(sources.MOST_BYTES + 10**6)
    with pytest.raises(simrel.ScenarioError, match=r"big.csv: has 251 MB.* 250 MB; split it"):
        simrel.fit(path)


def named(names):
    return "asset,life (h)\n" + "".join(f"{name},{life}\n" for name in names for life in (9, 5))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", "Čerpadlo,Řezačka,Pás"),
        ("cp1250", "Sprężarka,Młyn"),
        ("cp1250", "Szivattyú,Hűtő"),
        ("cp1250", "Dopravník,Drtič,Míchačka"),
        ("cp1251", "Насос,Печь,Пресс"),
        ("cp1251", "Печь"),
        ("cp1251", "НАСОС,КОТЕЛ"),
        ("cp1251", "Піч,Конвеєр"),
        ("koi8-r", "Насос,Печь,Пресс"),
        ("cp866", "Насос,Печь,Пресс"),
        ("cp1253", "Αντλία,Φούρνος"),
        ("cp1254", "Fırın,Değirmen"),
        ("cp932", "ポンプ,圧縮機"),
        ("cp932", "旋盤"),
        ("gb18030", "水泵,压缩机"),
        ("cp950", "水泵,壓縮機"),
        ("cp949", "펌프,압축기"),
        ("cp1252", "Kühler,Gebläse,Straße"),
        ("cp1252", "Chaudière,Étuve,Pompe à eau"),
        ("cp1252", "Compresor nº 2,Cañería"),
        ("cp1252", "Estação,Válvula,PRESSÃO"),
        ("cp1252", "Kværn,Blæser,Køler"),
        ("cp1252", "Unità,Forno 200°C"),
    ],
)
def test_a_few_names_show_their_encoding(fit, encoding, names):
    found = fit(named(names.split(",")).encode(encoding))
    assert ",".join(found.table["of"]) == names
    assert "--encoding" in found.warnings[0]


def test_an_encoding_can_be_named(fit):
    content = named(["Šroub"]).encode("cp852")
    found = fit(content, encoding="cp852")
    assert (found.table["of"][0], "encoding" in " ".join(found.warnings)) == ("Šroub", False)
    for encoding, cause in [("utf-8", "row 2 is not written in utf-8"), ("hex", "is not known")]:
        with pytest.raises(simrel.ScenarioError, match=cause):
            fit(content, encoding=encoding)


@pytest.mark.parametrize("unit", ["s", "ns"])
def test_a_dataframe_with_its_own_types(unit, tmp_path):
    frame = pandas.DataFrame(EVENTS, columns=["Asset", "Start", "End"]).astype(
        {"Asset": "category"}
    )
    frame["Duration"] = (frame.pop("End") - frame["Start"]).dt.as_unit(unit)
    frame["Start"] = frame["Start"].dt.tz_localize("Europe/Berlin")
    frame.to_csv(tmp_path / "saved.csv")
    for table in (frame, frame.set_index("Start"), tmp_path / "saved.csv"):
        found = simrel.fit(table)
        assert found.table["mean"].tolist() == pytest.approx([UP, 10])
    assert simrel.fit(frame["Duration"].rename(None)).table["mean"].tolist() == [10]
    simrel.fit(frame).save(tmp_path / "frame.html")
    assert "Read as a DataFrame" in (tmp_path / "frame.html").read_text("utf-8")
