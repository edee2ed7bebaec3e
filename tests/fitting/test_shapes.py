"""Small tables whose laws can be worked out on paper."""

import pytest
from typer.testing import CliRunner

import simrel
from simrel.cli import app

HEAD = "asset,start (h),end (h),cause,kind\n"


def log(*rows):
    """Rows may leave out the cause, and the kind if it is corrective."""
    filled = ((*row, *("", "cm")[len(row) - 3 :]) for row in rows)
    return HEAD + "".join(",".join(map(str, row)) + "\n" for row in filled)


def test_up_times_leave_out_down_time_and_the_last_is_censored(means):
    found = means(
        log(("a", 100, 102), ("a", 112, 116), ("b", 0, 1), ("b", 130, 136)), column="cause="
    )
    # a runs 10 h to its one known failure, and 20 h more until the log ends.
    assert found["a", "failure"] == (1, 30)
    assert found["a", "repair"] == (2, 3)


def test_an_open_outage_is_censored(means):
    found = means(log(("a", 0, 2), ("a", 12, ""), ("b", 3, 4), ("b", 15, 20)), column="cause=")
    assert (found["a", "failure"], found["a", "repair"]) == ((1, 10), (1, 10))


def test_rows_that_are_set_aside_are_counted_with_their_numbers(fit, means):
    rows = [(0, 5), (0, 5), (3, 8), (8, 9), (20, 20), (30, 25), (33, ""), (39, 42), ("", 50)]
    table = log(*(("a", *row) for row in rows))
    aside = {each["reason"]: each["rows"] for each in fit(table).to_dict()["set_aside"]}
    assert aside == {
        "a duplicate": [3],
        "merged into an outage that it overlaps": [4, 5],
        "it has no length": [6],
        "it ends before it starts": [7],
        "no end, though the asset has later events": [8],
        "no `start (h)`": [10],
    }
    assert means(table, column="cause=") == {("a", "failure"): (1, 30), ("a", "repair"): (2, 6)}


@pytest.mark.parametrize(
    ("renews", "law", "mean"), [("mode", "fixed", 10), ("all", "exponential", 10)]
)
def test_a_life_goes_on_through_another_modes_outage(fit, renews, law, mean):
    rows = [
        row
        for at in range(7)
        for row in [("a", 13 * at, 13 * at + 1, "wear"), ("a", 13 * at + 5, 13 * at + 7, "jam")]
    ]
    table = fit(log(*rows[:-1]), renews=renews, law=None if law == "fixed" else law).table
    [wear] = table.query("of == 'a.wear' and quantity == 'failure' and chosen").itertuples()
    assert (wear.law, wear.events, wear.mean, wear.censored) == (
        law,
        6,
        mean,
        6 * (renews == "all"),
    )


def test_preventive_work_is_no_failure_and_becomes_a_task(fit, means):
    table = log(("a", 0, 1, "", "PM"), ("a", 11, 15), ("a", 50, 53, "", "Planned"))
    assert means(table, column="cause=")["a", "failure"] == (1, 45)
    text = " ".join(simrel.check(fit(table).scenario).split())
    assert "Due every 50 h" in text
    assert "Work: exponential, mean 2 h" in text


def test_a_pool_is_one_component_of_several_units(fit, means):
    table = log(("a", 0, 1), ("a", 11, 12), ("b", 2, 3), ("b", 23, 26))
    assert means(table, pool=True, column="cause=")["records", "failure"] == (2, 22)
    assert "2 identical units, 2 needed" in simrel.check(fit(table, pool=True).scenario)


def test_an_asset_that_falls_silent_does_not_bend_its_law(fit):
    rows = [("a", 10 * at, 10 * at + 1) for at in range(30)] + [("b", 0, 1), ("b", 9000, 9001)]
    found = fit(log(*rows), column="cause=")
    assert found.table["mean"][0] == 9
    assert "left service" in found.warnings[0]


@pytest.mark.parametrize(
    "table",
    [
        "time,failed,entry\n10,1,4\n30,0,\n20,1,16",
        "Age;Censored;Entry age\n10;no;4\n30;yes;0\n20;no;16",
        "Life,Status,Entry\n10,F,4\n30,Suspended,0\n20,failed,16",
        "TTF,Suspended,Entry\n10,,4\n30,x,0\n20,,16",
    ],
)
def test_life_data_with_censoring_and_entry_ages(means, table):
    assert means(table) == {("records", "failure"): (2, 20)}


def test_plain_times(means):
    assert means("1.5\n2.5\n") == {("records", "failure"): (2, 2)}
    assert means("hours\n1\n3\n", as_="repair") == {("records", "repair"): (2, 2)}
    assert means("Repair time (min)\n30\n90", time_unit="h") == {("records", "repair"): (2, 1)}


def test_where_filters(means):
    table = "asset,time,site\na,1,North\na,3,north 2\na,50,South\na,70,East"
    assert means(table, where="site=north*")["a", "failure"] == (2, 2)
    assert means(table, where={"site": ["South", "East"]})["a", "failure"] == (2, 60)
    assert means(table, where="site!=East")["a", "failure"] == (3, 18)


@pytest.mark.parametrize(
    ("table", "keywords", "remedy"),
    [
        ("", {}, "the file is empty"),
        ("time,failed\n", {}, "no rows beneath"),
        ("a,b\n1,2", {}, "--column start=HEADER"),
        ("time,failed\n5,0\n6,0", {}, "no law can be estimated"),
        ("failures,uptime (x1000)\n4,10", {}, "not in a plain unit"),
        ("failures,uptime %\n4,98.5", {"time_unit": "h"}, "not in a plain unit"),
        ("time,status\n5,1\n6,2", {}, "failed or censored"),
        ("time\nabc\ndef\n4", {}, 'row 2: "abc"'),
        ("time,site\n5,x", {"where": "site=y"}, "no row has `y`"),
        ("time,site\n5,x", {"by": "sites"}, "did you mean `site`"),
        ("time,site\n5,x", {"column": "tiem=time"}, "did you mean `time`"),
        ("asset,machine,time\na,b,5", {}, "--column asset=HEADER"),
        ("start,duration\n2024-01-01 10:00,5\n2024-02-01 10:00,6", {}, "--time-unit"),
        (log(("a", 0, 1), ("a", 5, 6, "", "other")), {}, "corrective or preventive"),
        (log(("a", 0, 1, "x"), ("a", 5, 6, "y"), ("a", 8, 9, "x")), {"by": "cause"}, "take turns"),
        (log(*(("a", at, at + 50) for at in range(9))), {}, "hardly any up time"),
        ("time\n" + "1\n" * 2_001_000, {}, "2,000,000 rows"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_refusal_names_the_cause_and_the_remedy(fit, table, keywords, remedy):
    with pytest.raises(simrel.ScenarioError, match=f"records.csv: .*{remedy}|^--.*{remedy}"):
        fit(table, **keywords)


def test_the_command_writes_a_commented_scenario_but_not_over_another(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"<b>$x$,{life},{life % 7 + 1}\n" for life in range(40, 90, 3))
    (tmp_path / "t.csv").write_text("asset,ttf (h),ttr (h)\n" + rows)
    line = ["fit", "t.csv", *(f"-op.{each}" for each in ("toml", "html", "xlsx", "png", "json"))]
    assert "It is life data" in CliRunner().invoke(app, line).stdout
    text = (tmp_path / "p.toml").read_text()
    assert all(part in text for part in ("17 events", "interval", "runner-up", "An assumption"))
    assert "availability" in simrel.simulate("p.toml", precision=0.2)
    page = (tmp_path / "p.html").read_text()
    assert (page.count("<img"), page.count("<b>$x$")) == (2, 0)
    refused = CliRunner().invoke(app, line)
    assert (refused.exit_code, "--force" in refused.stderr) == (2, True)
    assert (
        "It is life data" in CliRunner().invoke(app, [*line, "--force", "--format", "csv"]).stderr
    )


@pytest.mark.parametrize(
    ("header", "failure", "planned"),
    [
        ("Work type", "Not scheduled", "Scheduled"),
        ("Planned", "No", "Yes"),
        ("Unplanned", "1", "0"),
    ],
)
def test_ways_to_say_what_was_planned(means, header, failure, planned):
    table = f"start (h),end (h),{header}\n0,1,{planned}\n11,13,{failure}"
    assert means(table)["records", "failure"] == (1, 10)


def test_subtotals_are_not_counted_again(means):
    rows = "P,Jan,1,700\nP,Feb,2,500\nP,YTD,3,1200\nP Total,,3,1200\nPlant total,,3,1200"
    assert means("Asset,Month,Failures,Uptime (h)\n" + rows) == {("P", "failure"): (3, 400)}


def test_a_row_may_stand_for_several_units(means):
    table = "Time,Still running,Quantity\n100,no,1\n200,no,2\n300,no,1\n1000,yes,50"
    assert means(table) == {("records", "failure"): (4, 12_700)}


def test_doubtful_dates_and_columns(fit, means):
    rows = [f"2025-0{month}-03,06:00,2025-0{month}-03,08:00,Closed" for month in (1, 2, 3)]
    table = "\n".join(["Date down,Time down,Date up,Time up,Status", *rows])
    assert means(table + "\n2025-04-03,06:00,9999-12-31,00:00,Open")["records", "repair"] == (3, 2)
    warnings = fit(table + "\n2025-04-03,06:00,2052-04-03,08:00,Cancelled").warnings
    assert "Row 5 has nearly all the down time" in warnings[0]
    assert "whatever their `Status`: `Closed` and `Cancelled`" in warnings[1]
