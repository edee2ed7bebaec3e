"""Survivors are never counted as failures in silence, however a table marks them."""

import math
import tomllib

import pytest

import simrel

HOURS = [100, 700, 200, 2000, 1000]
RIGHT = {("records", "failure"): (2, 2000)}


def lives(header, failed, survived, time="Hours"):
    marks = [failed, survived, failed, survived, survived]
    return f"{time},{header}\n" + "".join(f"{h},{m}\n" for h, m in zip(HOURS, marks, strict=True))


@pytest.mark.parametrize(
    "marks",
    [
        ("Censoring Indicator", "Failed", "Censored"),
        ("dead", "TRUE", "FALSE"),
        ("died", "1", "0"),
        ("Failed?", "T", "F"),
        ("Alive", "F", "T"),
        ("alive", "0", "1"),
        ("Failure flag", "x", ""),
        ("Censored flag", "N", "Y"),
        ("Censor type", "none", "right"),
        ("Status", "None", "Right"),
        ("Failure", "Failed", "None"),
        ("Result", "Fail", "Pass"),
        ("Type", "F", "S"),
        ("xyz", "F", "C"),
        ("Remark", "", "still running"),
        ("Mark", "", "+"),
        ("", "Failure", "Right Censored"),
        ("Event", "Failure", "Preventive replacement"),
        ("Zustand", "ausgefallen", "läuft noch"),
        ("Zensiert", "nein", "ja"),
        ("État", "En panne", "En service"),
        ("Censuré", "N", "O"),
        ("Estado", "Falla", "Suspendido"),
        ("Fallado", "S", "N"),
        ("Falhou", "S", ""),
        ("Situação", "Falhou", "Em operação"),
        ("Esito", "Guasto", "Censurato"),
    ],
    ids=str,
)
def test_marks_that_explain_themselves(records, marks):
    assert records.means(lives(*marks)) == RIGHT


@pytest.mark.parametrize(
    ("marks", "advice"),
    [
        (("Flag", "1", "0"), "--column failed=Flag"),
        (("Flag", "0", "1"), "--column censored=Flag"),
        (("delta i", "TRUE", "FALSE"), '--column "failed=delta i"'),
        (("On wing", "", "x"), '--column "censored=On wing"'),
        (("cens", "1", "0"), "--column failed=cens"),
        (("Censoring indicator", "0", "1"), '--column "censored=Censoring indicator"'),
        (("status", "2", "1"), "--failed 2"),
        (("Status", "Worn", "Running"), "--failed Worn"),
    ],
    ids=str,
)
def test_marks_that_need_a_flag(records, marks, advice):
    assert records.advised(lives(*marks), advice) == RIGHT


def test_unknown_words_under_an_unknown_header(records):
    table = lives("Stav", "porucha", "bezi")
    assert "--column failed=Stav --censored VALUE" in records.doubts(table)
    assert records.means(table, censored="bez*") == RIGHT
    assert records.means(table, column="failed=Stav", failed="porucha") == RIGHT
    assert records.means(table, ignore="Stav") == {("records", "failure"): (5, 800)}


def test_a_column_of_states_stays_one_under_by(records):
    table = records.fit(lives("Status", "F", "S"), by="Status").table
    assert table.query("variant == 'base'")["mean"].tolist() == [2000]


def test_a_flag_turns_the_sense_of_0_and_1(records):
    assert records.means(lives("Status", "0", "1"), failed=0) == RIGHT


@pytest.mark.parametrize(
    "word", ["Censored", "SUSPENDED", "No failure", "End of test", "kein Ausfall", "Sin falla"]
)
def test_survivors_among_the_modes(records, word):
    assert records.means(lives("Failure Mode", "Leak", word)) == {
        ("records.Leak", "failure"): (2, 2000)
    }


@pytest.mark.parametrize(
    ("word", "advice"),
    [("", '--censored ""'), ("None", "--censored None"), ("0", "--censored 0")],
)
def test_modes_that_may_be_survivors(records, word, advice):
    found = records.advised(lives("Mode", "Leak", word), advice)
    assert found == {("records.Leak", "failure"): (2, 2000)}


def test_a_suspension_may_be_what_failed(records):
    found = records.advised(lives("Mode", "Brakes", "Suspension"), "--failed Suspension")
    assert found["records.Suspension", "failure"] == (3, round(4000 / 3, 5))


def test_planned_removals_are_no_failures(records):
    assert records.means(lives("Work type", "Corrective", "Preventive")) == RIGHT
    assert records.means(lives("Status", "A", "B"), preventive="B") == RIGHT
    found = records.means(lives("Removal reason", "Leak", "Scheduled removal"))
    assert found == {("records.Leak", "failure"): (2, 2000)}


@pytest.mark.parametrize(
    "form", ["{}+", "{} +", ">{}", "≥ {}", "{}*", "{} h+", "{}+ h", "{} S", "{}c"]
)
def test_a_mark_on_the_time(records, form):
    cells = [100, form.format(700), 200, form.format(2000), form.format(1000)]
    assert records.means("Life (h)\n" + "\n".join(map(str, cells))) == RIGHT


@pytest.mark.parametrize(
    "table",
    [
        "Failure time (h),Suspension time (h)\n100,700\n200,1000\n,2000",
        "Survivors (days),Life (h)\n100,700\n25,300",
        "Hours,Failed,Suspended\n100,1,0\n300,1,2\n1000,0,3",
        "Hours,Suspensions,Failures\n100,,1\n300,2,1\n1000,3,",
    ],
)
def test_survivors_in_a_column_of_their_own(records, table):
    assert records.means(table) == RIGHT


def test_a_life_table_lists_all_that_remain(records):
    table = "Hours,Failures,Survivors\n100,1,4\n300,1,3"
    assert records.despite_doubts(table) == {("records", "failure"): (2, 650)}
    assert records.advised(table, "--column survivors=Survivors")["records", "failure"] == (2, 850)


def test_survivors_that_only_a_remark_tells_of(records):
    table = "Hours,Note\n100,seal\n700,not failed yet\n200,shaft\n3000,not failed yet\n9,x\n8,y"
    assert '--column failed=Note --censored "not failed yet"' in records.doubts(table)


def test_dates_in_service(records):
    rows = ["a,2025-01-01,2025-01-11,1", "b,2025-01-01,2025-01-31,0", "c,2025-01-21,,0"]
    table = "\n".join(["Asset,Start,End,Failed", *rows, "d,2025-01-06,2025-01-16,1"])
    assert records.advised(table, "--as failure") == {("records", "failure"): (2, 30 * 24)}


def test_marks_in_a_bare_list_and_beside_decimal_commas(text_records):
    assert text_records.means("700+\n100\n200\n3000+", time_unit="h") == RIGHT
    assert text_records.means("Nr;Stunden\n1;>699,5\n2;100\n3;200\n4;3000,5+") == RIGHT


#: Of 23 units, 1 failed by 100 h, 2 more by 200 h. A step of 100 h is survived 42 times in 45.
INSPECTED = {("records", "failure"): (3, round(100 / math.log(45 / 42), 5))}


@pytest.mark.parametrize(
    "table",
    [
        "Hours Lower,Hours Upper,Status,Count\n0,100,Left,1\n100,200,Interval,2\n200,200,Right,20",
        "upper (h),lower (h),qty\n100,,1\n200,100,2\n,200,20",
        "left (h),right (h),freq\n0,100,1\n100,200,2\n200,inf,20",
        "Lower bound (h),Upper bound (h),Count\n*,100,1\n100,200,2\n200,*,20",
        "Lower (h),Upper (h),Failed,Count\n0,100,1,1\n100,200,1,2\n200,99999,0,20",
        "Number in State,Last Inspected (h),State F or S,State End Time (h)\n"
        "1,0,F,100\n2,100,F,200\n20,100,S,200",
        "Hours,Upper (h),Censoring,Count\n100,,left,1\n100,200,interval,2\n200,,right,20",
        "Untergrenze (Std.),Obergrenze (Std.),Anzahl\n0,100,1\n100,200,2\n200,,20",
        "Lower (h),Upper (h),Failures,Survivors\n0,100,1,0\n100,200,2,20",
        "Hours,Count\n<100,1\n100-200,2\n200+,20",
    ],
)
def test_inspection_data(records, table):
    assert records.means(table) == INSPECTED


def test_inspection_data_under_other_headers(records):
    rows = "\n0,100,1\n100,200,2\n200,,20"
    assert (
        records.means("a (h),b (h),count" + rows, column={"lower": "a", "upper": "b"}) == INSPECTED
    )
    advice = '--column "lower=Start (h)" --column "upper=End (h)"'
    assert records.advised("Start (h),End (h),Frequency" + rows, advice) == INSPECTED


def test_left_censoring_by_a_word_or_a_code(records):
    # One of four had failed by 100 h.
    right = {("records", "failure"): (1, round(100 / math.log(4 / 3), 5))}
    assert records.means("Hours,Status,Count\n100,Left censored,1\n100,Running,3") == right
    table = "Hours,c,Count\n100,-1,1\n100,1,3"
    assert records.means(table, left_censored=-1, censored=1) == right


def test_other_bounds_are_not_taken_for_censoring(records):
    table = "Hours,Left,Right\n100,2.5,3.1\n300,2.2,3.6"
    assert records.means(table) == {("records", "failure"): (2, 200)}


@pytest.mark.parametrize(
    ("table", "keywords", "message"),
    [
        ("Hours,Status\n5,Interval\n6,Failed", {}, "--column lower=HEADER --column upper="),
        ("Hours\n<5\n<6", {}, "no law can be estimated"),
        (lives("Status", "a", "b"), {"censored": "c"}, "--censored: no row has `c`"),
        (lives("Status", "a", "b"), {"censored": "a", "failed": "A"}, "both fit `a`"),
        (lives("x", "0", "1"), {"column": ["failed=x", "censored=x"]}, "not both"),
        ("start (h),end (h)\n1,2", {"censored": "x"}, "--censored is for life data"),
    ],
)
def test_refusals(fit, table, keywords, message):
    with pytest.raises(simrel.ScenarioError, match=message):
        fit(table, **keywords)


def test_all_that_follows_a_fit_knows_of_the_bounds(fit, tmp_path):
    rows = [(0, 100, 2), (100, 200, 9), (200, 300, 15), (300, 400, 14), (400, "", 10)]
    found = fit("lower (h),upper (h),count\n" + "".join(f"{a},{b},{n}\n" for a, b, n in rows))
    best = found.to_dict()["fits"][0]
    assert (best["events"], best["interval_censored"], best["censored"]) == (40, 40, 10)
    [axes] = found.plot().axes
    dots = axes.lines[0]
    shares = [-math.expm1(-math.exp(height)) for height in dots.get_ydata()]
    assert list(dots.get_xdata()) == [100, 200, 300, 400]
    assert shares == pytest.approx([2 / 50, 11 / 50, 26 / 50, 40 / 50])
    for ending in ("toml", "html"):
        found.save(path := tmp_path / f"fit.{ending}")
        assert "40 events (40 left or interval censored) and 10 censored" in path.read_text("utf-8")
    written = tomllib.loads((tmp_path / "fit.toml").read_text("utf-8"))
    [life] = (each["failure"] for each in written["components"].values())
    assert life.pop("law") == best["law"]
    assert life.pop("uncertainty") == best["uncertainty"]
    assert life == pytest.approx(best["parameters"], rel=1e-6)


def test_a_plot_of_failures_that_all_lie_between_two_inspections(fit):
    found = fit("lower (h),upper (h),count\n100,200,12")
    assert found.table["mean"].tolist() == pytest.approx([100 / math.log(2)])
    assert "too wide to show a shape" in found.warnings[0]
    assert found.plot().axes


def test_parts_in_service_are_survivors_until_the_date_of_the_export(text_records):
    table = (
        "Part,Fitted,Removed,Reason\nbox,2025-01-01,2025-01-11,Failed\n"
        "box,2025-01-01,2025-01-21,Failed\nbox,2025-01-11,{0},In service\n"
        "box,2025-01-31,{0},In service"
    )
    keywords = {"column": ["start=Fitted", "end=Removed"], "as_": "failure", "time_unit": "day"}
    said = str(text_records.fit(table.format(""), **keywords).to_dict())
    assert "planned work" not in said
    assert "it has no time in service" in said
    assert "in row 5. If the records go on" in said
    assert "the date of the export under `Removed`" in said
    means = text_records.means(table.format("2025-02-10"), **keywords)
    assert list(means.values()) == [(2, (10 + 20 + 30 + 10) / 2)]
