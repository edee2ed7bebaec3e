"""Planned work is no failure, exports are read as they come, and nothing is passed over unsaid."""

from types import SimpleNamespace

import pytest
from typer.testing import CliRunner

import simrel
from simrel.cli import app

TIMES = [
    f"2025-03-{day:02} 08:00,2025-03-{day:02} {end}:00"
    for day, end in [(1, 10), (5, "09"), (10, "09"), (15, 10)]
]
RIGHT = {"failure": (1, 332), "repair": (2, 2), "task": (2, 1)}


def log(head, failure, planned, other=None, times="Start,End"):
    marks = [failure, planned, planned if other is None else other, failure]
    return "\n".join([f"{head},{times}", *(f"{m},{t}" for m, t in zip(marks, TIMES, strict=True))])


def by_quantity(means):
    found = {"task" if of.endswith(".preventive") else q: each for (of, q), each in means.items()}
    assert len(found) == len(means)
    return found


@pytest.mark.parametrize(
    "marks",
    [
        ("Work Type", "Corretiva", "Calibration"),
        ("WORKTYPE", "EM", "PM", "CAL"),
        ("Whatever", "Unplanned", "Planned"),
        ("Planned?", "", "x"),
        ("Geplant", "nein", "ja"),
        ("Auftragsart", "Instandsetzung", "Wartung", "Inspektion"),
        ("Art", "nicht geplant", "geplant"),
        ("Type d'intervention", "Dépannage", "Préventif", "Entretien"),
        ("Nature", "Arrêt non planifié", "Arrêt planifié"),
        ("Tipo de mantenimiento", "Correctivo", "Preventivo", "Predictivo"),
        ("Tipo de manutenção", "Não programada", "Preventiva"),
        ("Tipo intervento", "A guasto", "Manutenzione programmata"),
        ("Reason", "Breakdown", "Planned Maintenance"),
        ("Cause", "Unplanned maintenance", "PM", "Annual inspection"),
        ("Downtime reason", "Service water leak", "Scheduled blade change"),
        ("Cause", "Lack of preventive maintenance", "Overhaul"),
        ("Störgrund", "Lagerschaden", "Wartung"),
        ("Motif", "Fuite", "Maintenance préventive"),
        ("Causa", "Parada no programada", "Parada programada"),
        ("Causale", "Rottura", "Manutenzione ordinaria"),
    ],
    ids=str,
)
def test_words_for_planned_work(records, marks):
    assert by_quantity(records.means(log(*marks))) == RIGHT


@pytest.mark.parametrize(
    ("marks", "advice"),
    [
        (("Order Type", "PM02", "PM01"), "--corrective PM02"),
        (("Order Type", "PM01", "PM02"), "--corrective PM01"),
        (("Type", "ZM01", "ZM03"), "--corrective ZM01"),
        (("Work type", "10", "20"), "--corrective 10"),
        (("Work type", "Corrective", "Walkdown"), "--preventive Walkdown"),
        (("Reason", "Jam", "Maintenance"), "--preventive Maintenance"),
        (("Reason", "Jam", "Tank cleaning"), '--preventive "Tank cleaning"'),
        (("Text", "Seal gone", "Planned stop"), '--column kind=Text --preventive "Planned stop"'),
    ],
    ids=str,
)
def test_what_is_unclear_is_asked(records, marks, advice):
    assert by_quantity(records.advised(log(*marks), advice)) == RIGHT


def test_codes_are_never_guessed(records):
    table = log("Order Type", "PM01", "PM02", "PM03")
    with pytest.raises(simrel.ScenarioError, match=r"`PM01`, `PM02` and `PM03`.*--preventive"):
        records.fit(table)
    assert by_quantity(records.means(table, preventive="PM*", corrective="pm01")) == RIGHT
    assert by_quantity(records.means(table, preventive=["PM02", "PM03"])) == RIGHT
    assert by_quantity(records.advised(table, '--preventive "*"', corrective=["PM01"])) == RIGHT
    with pytest.raises(simrel.ScenarioError, match="`PM03` cannot be told"):
        records.fit(table, preventive="PM02", corrective="PM01")
    with pytest.raises(simrel.ScenarioError, match=r"--preventive: no row has `PM2`.*did you mean"):
        records.fit(table, preventive="PM2", corrective="*")
    assert "Every row has `PM02`" in records.doubts(log("Order Type", "PM02", "PM02"))


def test_a_flag_finds_its_column_and_goes_before_the_words(records):
    assert by_quantity(records.means(log("Druh", "A", "B"), preventive="B")) == RIGHT
    found = records.means(
        log("Reason", "Inspection", "Tooling"), preventive="tool*", corrective="insp*"
    )
    assert by_quantity(found) == RIGHT


def test_planned_work_among_totals_and_repair_times(records):
    table = "Cause,Failures,Uptime (h),Downtime (h)\nJam,4,800,8\nPlanned maintenance,2,800,20"
    assert set(records.despite_doubts(table)) == {("records.Jam", q) for q in ("failure", "repair")}
    assert "71% of the down time" in records.doubts(table)
    table = "Repair time (h),Work type\n1,CM\n3,CM\n20,PM"
    assert records.despite_doubts(table) == {("records", "repair"): (2, 2)}


@pytest.mark.parametrize(
    ("head", "cells", "times"),
    [
        ("WONUM,ASSETNUM,WORKTYPE,DOWNTIME", "7,E1,{},Y", "ACTSTART,ACTFINISH"),
        ("Asset,Location,Work Type,Status", "E1,B4,{},CLOSE", "Actual Start,Actual Finish"),
        ("Functional Loc.,Order Type", "E1,{}", "Bas. start date,Basic fin. date"),
        ("Equipment,Functional Location,Order Type", ",E1,{}", "Act.start,Act.finish"),
        ("EQUNR,TPLNR,AUART", "E1,F,{}", "GSTRI,GETRI"),
        ("Maschine,Art", "E1,{}", "Ausfallbeginn,Ausfallende"),
        ("Équipement,Type de maintenance", "E1,{}", "Début de panne,Remise en service"),
        ("Equipo,Clase de orden", "E1,{}", "Fecha y hora de inicio,Fecha y hora de fin"),
        ("Equipamento,Tipo", "E1,{}", "Início da parada,Término"),
        ("Macchina,Tipologia", "E1,{}", "Inizio fermo,Fine fermo"),
    ],
)
def test_the_headers_of_exports(records, head, cells, times):
    found = records.means(log(head, cells.format("CM"), cells.format("PM"), times=times))
    assert (by_quantity(found), found["E1", "repair"]) == (RIGHT, (2, 2))


def test_a_list_of_sap_notifications(text_records):
    table = """Notification list
        -----------------------------------------------------------------------------------------
        |Notif.date|Equipment|Malfunct. start|Start Malfn (T)|Malfunct.end|Breakdown dur.|Unit|
        |---------------------------------------------------------------------------------------|
        |14.03.2025|10004711 |13.03.2025     |20:00:00       |00.00.0000  |1,50          |H   |
        |20.03.2025|10004711 |18.03.2025     |21:30:00       |00.00.0000  |30,00         |MIN |
        -----------------------------------------------------------------------------------------
    """
    found = text_records.means(table)
    assert found == {("10004711", "failure"): (1, 120), ("10004711", "repair"): (2, 1)}


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Duration", ["2 horas", "1 hora y 30 minutos", "1 día"]),
        ("Dauer", ["2 Std.", "90 Minuten", "1 Tag"]),
        ("Durée", ["2 heures", "1h30", "1 j"]),
        ("Durata", ["2 ore", "90 minuti", "1 giorno"]),
        ("Ausfallstunden", ["2", "1.5", "24"]),
        ("Temps d'arrêt (en heures)", ["2", "1.5", "24"]),
        ("Horas de parada", ["2", "1.5", "24"]),
        ("Duração em minutos", ["120", "90", "1440"]),
    ],
)
def test_units_in_other_languages(records, header, cells):
    rows = (f"2025-03-1{3 * at} 08:00,{cell}" for at, cell in enumerate(cells))
    found = records.means("\n".join([f"Start,{header}", *rows]), time_unit="min")
    assert found["records", "repair"] == (3, 550)


@pytest.mark.parametrize(
    "marks", [("Stopped line", "Y", "N"), ("Crew", "a", "b", "c"), ("Breakdown", "X", "")]
)
def test_a_column_of_few_values_is_named(records, marks):
    table = log(*marks)
    assert f"whatever their `{marks[0]}`" in records.doubts(table)
    assert records.means(table, ignore=marks[0])["records", "repair"] == (4, 1.5)
    assert records.means(table, where={marks[0]: marks[1]})["records", "repair"] == (2, 2)


def test_columns_that_cannot_change_the_answer_are_not(records):
    rows = (
        f"{4000 + at},P{at % 2},Pump {at % 2},North,Seal {at},{at * 7},{at * 10},{at * 10 + 1}"
        for at in range(12)
    )
    head = "Order,Asset,Asset description,Site,Comment,Cost,Start (h),End (h)"
    assert records.doubts("\n".join([head, *rows])) == ""


def test_a_column_that_may_count_units_is_named(records):
    found = records.advised("Hours,N\n100,5\n200,1\n300,2\n400,2", "--column count=N")
    assert found == {("records", "failure"): (10, 210)}


@pytest.mark.parametrize(
    ("extra", "said"),
    [
        (["10.2,10.4"] * 2, ""),
        (["10.2,10.4", "20.2,20.4", "30.2,30.4"], "3 of 103 rows (2.9%)"),
        (["10,11", "20,11", ",31"], "3 of 103 rows (2.9%)"),
        (["10.5,13.5"], "1 of 101 rows (0.99%), with 2.9% of the down time"),
    ],
)
def test_more_than_2_percent_set_aside_is_a_warning(text_records, extra, said):
    rows = (f"{10 * at},{10 * at + 1}" for at in range(100))
    doubts = text_records.doubts("\n".join(["start (h),end (h)", *rows, *extra]))
    assert (doubts[: len(said)], bool(doubts)) == (said, bool(said))


def test_the_command_has_the_flags_and_repeats_them(tmp_path):
    (path := tmp_path / "t.csv").write_text(log("Typ,Crew", "Š1,a", "Š2,b"), encoding="cp1250")
    flags = ["--ignore", "Crew", "--preventive", "Š2", "--corrective", "*", "--encoding", "cp1250"]
    done = CliRunner().invoke(app, ["fit", str(path), *flags])
    assert "Taken as preventive: `Š2`" in done.stdout
    found = simrel.fit(path, ignore="Crew", preventive="Š2", corrective="*", encoding="cp1250")
    assert found.command.endswith('--preventive Š2 --corrective "*" --encoding cp1250')


@pytest.mark.parametrize(
    ("platform", "advice"), [("win32", '--preventive "A$1"'), ("linux", "--preventive 'A$1'")]
)
def test_advice_is_quoted_for_the_shell_of_the_machine(fit, monkeypatch, platform, advice):
    monkeypatch.setattr("simrel.shells.sys", SimpleNamespace(platform=platform))
    with pytest.raises(simrel.ScenarioError) as refusal:
        fit("Start (h),End (h),Work type\n1,2,A$1\n5,6,B$2\n", column="kind=Work type")
    assert advice in str(refusal.value)
