"""An asset's running ages are not separate lives."""

import pytest

import simrel

ROWS = [(1, 100, 1), (1, 200, 1), (1, 300, 1), (1, 400, 0), (2, 150, 1), (2, 300, 1), (2, 400, 0)]
RIGHT = {("records", "failure"): (5, 160)}


def table(head, form="{},{},{}", marks=(0, 1), rows=ROWS):
    return "\n".join([head, *(form.format(unit, age, marks[mark]) for unit, age, mark in rows)])


@pytest.mark.parametrize(
    "text",
    [
        table("id,time (h),status"),
        table("Event,Hours,System ID", "{2},{1},S{0}", ("End", "Failure")),
        table("Engine,Days (h),Censored", marks=(1, 0), rows=sorted(ROWS, key=lambda r: r[1])),
        table("Seriennummer,Betriebsstunden,Ausfall", marks=("nein", "ja"), rows=ROWS[::-1]),
        table("Unit,Hours,Event", "No. {},{},{}"),
        table("serial,age (h)", "{},{}{}", ("+", "")),
    ],
)
def test_running_ages_are_recognised_and_it_is_said(records, text):
    assert records.despite_doubts(text) == RIGHT
    assert "looks like a running age, and is taken as one" in records.doubts(text)


def test_the_flags_that_settle_it(records):
    text = table("id,Hours,status")
    assert records.advised(text, "--column age=Hours --column id=id") == RIGHT
    assert records.advised(text, "--column age=") == {("records", "failure"): (5, 370)}
    assert records.fit(text).table.query("chosen")["mean"].tolist() == [160]


def test_one_slip_does_not_hide_the_pattern(records):
    rows = [(unit + 2 * at, age, mark) for at in range(6) for unit, age, mark in ROWS]
    found = records.means(table("id,Hours,status", rows=[*rows, (1, 450, 1)]))
    assert found == {("records", "failure"): (31, round(4850 / 31, 5))}


def test_variants_cannot_split_a_unit(records):
    text = table("id,Cumulative hours,failed,Site", "{0},{1},{2},S{0}")
    assert records.fit(text, by="Site").table.query("chosen")["mean"].tolist()[::2] == [160, 200]
    with pytest.raises(simrel.ScenarioError, match="take turns"):
        records.fit(text + "\n1,50,1,S2", by="Site")


def test_a_header_that_says_so(records):
    assert records.means(table("id,Cumulative hours,failed", rows=ROWS[3:] + ROWS[:3])) == RIGHT


def test_units_under_an_unknown_header(records):
    rows = ROWS + [(unit + 2, age, mark) for unit, age, mark in ROWS]
    found = records.advised(
        table("Loco,Hours,status", rows=rows), "--column age=Hours --column id=Loco"
    )
    assert found == {("records", "failure"): (10, 160)}


def test_assets_keep_their_own_laws_unless_they_are_a_fleet(records):
    text, ages = table("Machine,Hours,Failed", "M{},{},{}"), "age=Hours"
    assert records.means(text, column=ages) == RIGHT
    assert records.means(text, column=[ages, "asset=Machine"])["M2", "failure"] == (2, 200)
    text = text.replace("M1", "Press")
    assert records.means(text, column=ages)["M2", "failure"] == (2, 200)
    assert records.means(text, column=ages, pool=True) == RIGHT


def test_rows_that_run_from_one_age_to_the_next(records):
    starts = [0, 100, 200, 300, 0, 150, 300]
    rows = (f"{unit},{a},{b},{mark}" for a, (unit, b, mark) in zip(starts, ROWS, strict=True))
    text = "\n".join(["id,start,stop,event", *rows])
    with pytest.raises(simrel.ScenarioError, match="--column entry=start --column time=stop"):
        records.fit(text)
    assert records.despite_doubts(text, column=["entry=start", "time=stop"]) == RIGHT


def test_the_end_of_observation_in_a_column(records):
    rows = ["1,100,400", "1,200,400", "1,300,400", "2,150,400", "2,300,400", "3,,200"]
    text = "\n".join(["id,Cumulative hours,End of observation (h)", *rows])
    assert records.means(text) == {("records", "failure"): (5, 200)}


def test_ages_with_no_end_of_observation(records):
    text = "id,Hours\n" + "".join(f"{unit},{age}\n" for unit in "ab" for age in (50, 90, 200, 240))
    assert "--column age=Hours --column id=id" in records.doubts(text)
    keywords = {"column": ["age=Hours", "id=id"]}
    assert records.despite_doubts(text, **keywords) == {("records", "failure"): (8, 60)}
    assert "For 2 of 2 units the end of observation is not known" in records.doubts(
        text, **keywords
    )


def test_a_meter_that_was_running_before_the_records(records):
    text = "Hour meter (h),failed\n9000,1\n9100,1\n9250,1\n9300,1\n9600,0"
    found = records.advised(text, '--column "age=Hour meter (h)" --column "entry=Hour meter (h)"')
    assert found == {("records", "failure"): (3, 200)}


@pytest.mark.parametrize(("renews", "censored"), [("mode", 2), ("all", 3)])
def test_modes_and_planned_work(records, renews, censored):
    text = "Cumulative hours,Cause\n100,Leak\n150,Jam\n300,Leak\n350,Overhaul\n500,End of test"
    assert records.means(text, renews=renews)["records.Leak", "failure"] == (2, 250)
    assert records.fit(text, renews=renews).table["censored"][0] == censored


@pytest.mark.parametrize(
    "text",
    [
        "id,Hours,failed\n1,100,1\n2,200,1\n3,300,1\n4,400,0",
        "Machine,Hours,failed\nA,100,1\nA,200,1\nA,300,0\nA,300,0\nB,50,1\nB,80,1\nB,90,0",
        "Machine,Hours\nA,300\nA,100\nA,200\nA,150\nB,80\nB,50\nB,90",
    ],
)
def test_separate_lives_raise_no_doubt(records, text):
    assert records.doubts(text) == ""
