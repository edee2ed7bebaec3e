"""No time of day is dropped, and stops that have only dates are not merged."""

import math
from datetime import datetime, timedelta

import pytest

import simrel

STARTS = [datetime(2025, 3, 13, 8, 5), datetime(2025, 3, 18, 23, 30), datetime(2025, 3, 25, 0, 45)]
HOUR = timedelta(hours=1)
UP = round(((STARTS[2] - STARTS[0]) / HOUR - 2) / 2, 5)
RIGHT = {("records", "failure"): (2, UP), ("records", "repair"): (3, 1)}


def log(head, form):
    return "\n".join([head, *(form.format(s=start, e=start + HOUR) for start in STARTS)])


FOUR = "{s:%F},{s:%T},{e:%F},{e:%T}"
THREE = "{s:%F},{s:%R},{e:%R}"


@pytest.mark.parametrize(
    ("head", "form"),
    [
        ("Malfunct. start,Start Malfn (T),Malfunct.end,Malfunction end", FOUR),
        ("AUSVN,AUZTV,AUSBS,AUZTB", "{s:%Y%m%d},{s:%H%M%S},{e:%Y%m%d},{e:%H%M%S}"),
        ("Störungsbeginn,Störungsbeginn (Uhrzeit),Störungsende,Störungsende (Uhrzeit)", FOUR),
        ("Start,Time,End,Time", FOUR),
        ("Malf.start,MalfStrt,Malf.end,MalfEnd", FOUR),
        ("Start date,Start time,Stop date,Stop time", FOUR),
        ("Stop date,Stop time,Start date,Start time", FOUR),
        ("Date,Start time,Stop time", THREE),
        ("Date,Stop time,Restart time", THREE),
        ("Date,Stop,Start", THREE),
        ("Date,Stop,Start", "{s:%F},{e:%R},{s:%R}"),
        ("Date,Heure d'arrêt,Heure de redémarrage", THREE),
        ("Stopped,Started", "{s},{e}"),
        ("Year,Month,Day,Start,End", "{s:%Y,%m,%d,%R},{e:%R}"),
        ("Year,Month,Day,Start,End", "{s.year}.0,{s.month}.0,{s.day}.0,{s:%R},{e:%R}"),
        ("Tag,Monat,Jahr,Uhrzeit,Dauer (h)", "{s:%d,%b,%y,%R},1"),
        ("Year,Month,Day,Hour,Minute,Duration (h)", "{s:%Y,%m,%d,%H,%M},1"),
        ("Date,Start hour,Start minute,End hour,End minute", "{s:%F,%H,%M},{e:%H,%M}"),
        (
            "StartYear,StartMonth,StartDay,StartTime,EndYear,EndMonth,EndDay,EndTime",
            "{s:%Y,%m,%d,%R},{e:%Y,%m,%d,%R}",
        ),
        ("Start,,End,", FOUR),
        ("Failure Date,Failure Time,Restore Date,Restore Time", FOUR),
        ("Event Date,Event Time,Downtime (h)", "{s:%F},{s:%R},1"),
        ("Date de début,Heure de début,Date de fin,Heure de fin", FOUR),
        ("Hora fin,Hora inicio,Fecha fin,Fecha inicio", "{e:%R},{s:%R},{e:%d/%m/%Y},{s:%d/%m/%Y}"),
        ("Data início,Hora início,Data fim,Hora fim", FOUR),
        ("Data,Ora inizio,Ora fine", THREE),
        ("Datum,Beginn,Ende", "{s:%d.%m.%Y},{s:%R},{e:%R}"),
        ("Datum,von,bis", "{s:%d.%m.%y},{s:%H.%M},{e:%H.%M}"),
        ("Date,Début,Fin", "{s:%d/%m/%Y},{s:%Hh%M},{e:%Hh%M}"),
        ("Shift date,Start,End", THREE),
        ("From,To,Production day", "{s:%I:%M %p},{e:%I:%M %p},{s:%F}"),
        ("Date,Start,End", "{s:%F},{s:%H%M},{e:%H%M}"),
        ("Date,Start time,End time", "{s:%F},{s.hour}{s:%M},{e.hour}{e:%M}"),
        ("Date,Time,Duration (min)", "{s:%F},{s:%H%M},60"),
        ("Fecha,Hora,Duración (minutos)", "{s:%F},{s:%R},60"),
        ("Start date,Start time,End time", THREE),
        ("Start,End", "{s:%F %R},{e:%R}"),
        ("Start,End", "{s:%F %H%M},{e:%F %H%M}"),
        ("Start,End", "{s:%Y%m%d%H%M},{e:%Y%m%d%H%M}"),
        ("Start,End", "{s:%Y%m%dT%H%M%S},{e:%Y%m%dT%H%M%S}"),
        ("Beginn,Ende", "{s:%d.%m.%Y %R} Uhr,{e:%d.%m.%Y %R} Uhr"),
        ("Date,Start,End", "{s:%F},1899-12-30 {s:%T},1899-12-30 {e:%T}"),
    ],
)
def test_dates_with_times_of_day(records, head, form):
    assert records.means(log(head, form), time_unit="h") == RIGHT


def test_start_and_end_are_written_alike(records):
    table = "Date,Start,Stop\n2025-03-13,2330,0015\n2025-03-14,2355,0010"
    assert records.means(table)["records", "repair"] == (2, 0.5)


def test_hours_beside_a_date_may_be_those_of_stops(records):
    table = log("Date,Hours", "{s:%F %R},1")
    assert records.advised(table, "--column duration=Hours") == RIGHT


def test_serial_dates_with_fractions_of_a_day(records):
    def cells(start):
        day, part = divmod((start - datetime(1899, 12, 30)) / (24 * HOUR), 1)
        return f"{day},{part},{(part + 1 / 24) % 1}"

    assert records.means("\n".join(["Date,Start,End", *map(cells, STARTS)])) == RIGHT


@pytest.mark.parametrize(
    "date",
    [
        "{} März 2025",
        "Do. {}. Mrz. 2025",
        "mardi {} mars 2025",
        "mar {} de marzo de 2025",
        "terça-feira {} de março de 2025",
        "{}-mar-25",
    ],
)
def test_months_in_other_languages(text_records, date):
    rows = (f"{date.format(start.day)} {start:%R},1 h" for start in STARTS)
    assert text_records.means("\n".join(["Start,Duration", *rows])) == RIGHT


@pytest.mark.parametrize(
    "names",
    [
        "Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez",
        "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
        "ene feb mar abr may jun jul ago sept oct nov dic",
        "jan fev mar abr mai jun jul ago set out nov dez",
        "gen feb mar apr mag giu lug ago set ott nov dic",
    ],
)
def test_every_month(text_records, names):
    def means(months):
        rows = (f"13 {m} 2025 08:00,{at + 1} h,{'ab'[at % 2]}" for at, m in enumerate(months))
        return text_records.fit("\n".join(["Start,Duration,Asset", *rows])).to_dict()["fits"]

    assert means(names.split()) == means(f"{datetime(2025, m, 1):%B}" for m in range(1, 13))


def test_a_date_and_a_time_are_joined_by_a_flag(records):
    table = log("Dag,Van,Tot", THREE)
    assert records.means(table, column=["start=Dag+Van", "end=Dag+Tot"]) == RIGHT
    assert records.means(table, column={"start": "Van + Dag", "end": "Tot"}) == RIGHT
    twins = log("Date,Time,Date,Time", FOUR)
    assert records.means(twins, column=["start=#1+#2", "end=#3+#4"]) == RIGHT


@pytest.mark.parametrize("clock", ["%R", "%H%M"])
def test_a_time_of_day_that_is_passed_over_is_named(records, clock):
    table = log("Date,Klokke,Duration (h)", f"{{s:%F}},{{s:{clock}}},1")
    assert records.advised(table, "--column start=Date+Klokke") == RIGHT
    table = log("Start,Klokke,End", f"{{s:%F}},{{s:{clock}}},{{e:%F %R}}")
    assert records.advised(table, "--column start=Start+Klokke") == RIGHT


def test_an_end_date_that_is_passed_over_is_named(records):
    table = "Date,Start,Fixed,End\n2025-03-13,08:00,2025-03-15,09:00"
    assert records.advised(table, "--column end=Fixed+End")["records", "repair"] == (1, 49)


@pytest.mark.parametrize(
    ("table", "doubt"),
    [
        (log("Start,End", "{s:%F},{e:%F %R}"), "taken as midnight"),
        (log("Start,End,Duration", "{s:%F},{e:%F},5"), "give their unit with --time-unit"),
        (log("Date,End,Start", THREE), "outage of nearly a day"),
        (log("Date,Start,End,Duration (h)", THREE + ",25"), '--column "duration=Duration (h)"'),
    ],
)
def test_doubtful_times(records, table, doubt):
    assert doubt in records.doubts(table)


@pytest.mark.parametrize(
    ("table", "column", "message"),
    [
        (log("a,b,c", THREE), ["start=a", "start=b"], "given twice.*start=DATE\\+TIME"),
        (log("a,b,c", THREE), {"asset": ["a", "b"]}, "`asset` is given twice"),
        (log("Start,End", "{s:%R},{e:%R}"), None, "no date.*start=DATE\\+Start"),
        ("a,b,c\n2025-03-13,0875,1\n2025-03-14,2690,1", ["start=a+b", "duration=c"], "time of day"),
    ],
)
def test_refusals(fit, table, column, message):
    with pytest.raises(simrel.ScenarioError, match=message):
        fit(table, column=column)


STOPS = [(1, 30), (1, 10), (2, 20), (2, 20), (3, 40), (3, 5), (4, 15)]


@pytest.mark.parametrize(
    ("head", "form"),
    [
        ("date,duration_min", "2025-03-0{0},{1}"),
        ("Start,Downtime (min)", "2025-03-0{0} 00:00:00,{1}"),
        ("Start date,End date,Downtime (min)", "2025-03-0{0},2025-03-0{0},{1}"),
        ("Datum,Dauer in Minuten", "2{0}.04.2025,{1}"),
        ("Date,Duration (min)", "4570{0},{1}"),
        ("Start (day),Duration (min)", "{0},{1}"),
    ],
)
def test_stops_of_one_day_are_separate(records, head, form):
    table = "\n".join([head, *(form.format(*stop) for stop in STOPS)])
    found = records.despite_doubts(table, time_unit="min")
    # From the first stop to the last are three days, of which 125 min are down.
    assert found["records", "failure"] == (6, round((3 * 1440 - 125) / 6, 5))
    assert found["records", "repair"] == (7, 20)
    assert "The time of day is unknown" in records.doubts(table)


def test_even_spacing_within_days_is_not_taken_for_a_shape(fit):
    rows = (f"2025-03-{day:02},{day + stop}" for day in range(1, 29) for stop in range(3))
    laws = fit("\n".join(["Date,Duration (min)", *rows])).table.query("quantity == 'failure'")
    assert laws["law"].tolist() == ["exponential"]


def test_a_stop_on_a_day_that_another_covers_is_merged(text_records):
    table = "Date,Duration (h)\n2025-03-01,60\n2025-03-02,1\n2025-03-03,2\n2025-03-05,4"
    assert text_records.despite_doubts(table) == {
        ("records", "failure"): (2, 17),
        ("records", "repair"): (3, 22),
    }


def test_by_dates_alone_a_stop_that_ends_on_its_day_is_shorter_than_a_day(records):
    table = "Start,End\n2025-03-01,2025-03-01\n2025-03-11,2025-03-12\n2025-03-21,2025-03-21"
    found = records.means(table, time_unit="day")
    assert found["records", "failure"] == (2, 9.5)
    events, mean = found["records", "repair"]
    # The slope of the log-likelihood of one time of a day, and two below a day, is zero there.
    assert (events, mean - 1 + 2 / math.expm1(1 / mean)) == (3, pytest.approx(0, abs=1e-4))


def test_dates_of_failures_alone(records):
    table = "Failure date\n2025-03-01\n2025-03-11\n2025-03-31"
    assert records.advised(table, "--column end=") == {("records", "failure"): (2, 360)}
