"""Tables that are laid out for the eye: merged cells, dates in parts, and codes in the header."""

import pytest

import simrel

GROUPED = """Machine,Start (h),End (h)
Press,0,1
,11,12
,32,33
Oven,0,3
,33,36
"""
BY_MACHINE = {
    ("Press", "failure"): (2, (10 + 20 + 3) / 2),
    ("Press", "repair"): (3, 1),
    ("Oven", "failure"): (1, 30),
    ("Oven", "repair"): (2, 3),
}
LIVES = {("records", "failure"): (2, 2000)}


def lives(header, failed, survived):
    rows = zip([100, 200, 700, 1000, 2000], [failed] * 2 + [survived] * 3, strict=True)
    return f'Hours,"{header}"\n' + "".join(f"{time},{mark}\n" for time, mark in rows)


def test_an_asset_that_is_named_once_has_the_rows_beneath_it(records):
    assert records.despite_doubts(GROUPED) == BY_MACHINE
    assert records.advised(GROUPED, "--fill-down Machine") == BY_MACHINE
    assert records.despite_doubts(GROUPED, where="Machine=Press")["Press", "repair"] == (3, 1)
    assert records.despite_doubts(GROUPED, where="Machine!=")["Press", "repair"] == (1, 1)


def test_names_that_repeat_are_filled_down_only_by_the_flag(records):
    text = GROUPED.replace(",32", "Press,32")
    assert records.despite_doubts(text)["Press", "repair"] == (2, 1)
    assert records.advised(text, "--fill-down Machine") == BY_MACHINE


def test_a_date_is_filled_down_by_the_flag(records):
    text = "Date,Start,End\n2025-03-01,08:00,09:00\n,12:00,13:00\n2025-03-02,08:00,09:00"
    assert records.advised(text, "--fill-down Date") == {
        ("records", "failure"): (2, (3 + 19) / 2),
        ("records", "repair"): (3, 1),
    }


def test_running_ages_may_name_their_unit_once(records):
    text = "Engine,Hour meter,Event\n1,100,Failure\n,300,Failure\n,400,End\n2,200,Failure\n,500,End"
    assert records.advised(text, "--fill-down Engine") == {("records", "failure"): (3, 300)}


def test_the_hours_observed_end_the_running_ages(records):
    text = "Unit,Running hours at failure,Total hours observed\n1,100,400\n1,300,400\n2,150,500\n"
    text += "2,200,500\n3,,300"
    assert records.despite_doubts(text) == {("records", "failure"): (4, 300)}


def test_headers_that_repeat_are_told_apart_by_the_row_above(text_records):
    text = "Machine,Start,,End,\n,Date,Time,Date,Time\n"
    text += "A,2025-03-01,23:00,2025-03-02,01:00\nA,2025-03-02,11:00,2025-03-02,13:00"
    assert text_records.means(text) == {("A", "failure"): (1, 10), ("A", "repair"): (2, 2)}


@pytest.mark.parametrize("start", ["Rok+Mies+Dzien+Czas", "Rok + Mies + Dzien + Godz + Minuty"])
def test_parts_of_a_date_under_any_headers_are_joined_by_the_flag(records, start):
    text = "Rok,Mies,Dzien,Godz,Minuty,Czas,Duration (h)\n"
    text += "2024,12,31,22,5,22:05,1\n2025,1,2,0,35,00:35,1"
    found = records.despite_doubts(text, column={"start": start})
    assert found["records", "failure"] == (1, 25.5)


def test_parts_of_a_date_still_serve_to_choose_rows(records):
    text = "Year,Month,Day,Downtime (h)\n2024,12,30,5\n2025,1,2,1\n2025,1,4,3"
    assert records.means(text, where="Year=2025")["records", "failure"] == (1, 47)
    assert records.despite_doubts(text, as_="repair") == {("records", "repair"): (3, 3)}


def test_parts_of_a_date_are_left_alone_beside_a_whole_one_and_beside_lives(records):
    text = "Year,Month,Day,Date,Downtime (h)\n2025,1,2,2025-01-02,1\n2025,1,4,2025-01-04,3"
    assert records.means(text)["records", "failure"] == (1, 47)
    text = "Year,Month,Day,Time (h)\n2025,1,2,10\n2025,1,4,30"
    assert records.means(text) == {("records", "failure"): (2, 20)}
    text = "Year,Month,Day,TTF (h),TTR (h)\n2025,1,2,10,1\n2025,1,4,30,3"
    assert records.means(text) == {("records", "failure"): (2, 20), ("records", "repair"): (2, 2)}


def test_a_stop_time_that_is_not_written_like_the_start_is_no_end(records):
    with pytest.raises(simrel.ScenarioError, match="no known shape"):
        records.fit("Start,Stop time\n2025-03-01 08:00,00:45\n2025-03-05 09:00,01:30")


@pytest.mark.parametrize(
    ("header", "failed", "survived"),
    [
        ("Status (1=censored)", 0, 1),
        ("Status (0=failed)", 0, 1),
        ("Status (1 = failed, 0 = still running)", 1, 0),
        ("Event (failure=0, censored=1)", 0, 1),
        ("Status (1 if censored)", 0, 1),
        ("Censored (0=yes)", 1, 0),
        ("Censor (1=failed)", 1, 0),
        ("Failed (1=yes 2=no)", 1, 2),
        ("Code 2=dead 1=alive", 2, 1),
        ("Zustand (0=defekt)", 0, 1),
        ("Removal (1=planned, 2=breakdown)", 2, 1),
        ("is_failure", 1, 0),
        ("Not failed", 0, 1),
    ],
)
def test_a_header_says_what_its_codes_mean(records, header, failed, survived):
    assert records.means(lives(header, failed, survived)) == LIVES


@pytest.mark.parametrize(
    ("header", "failed", "survived", "advice"),
    [
        ("Status (1=lasted)", 0, 1, '--column "censored=Status (1=lasted)"'),
        ("Censor", 1, 0, "--column failed=Censor"),
        (
            "Failure date",
            "2024-01-05",
            "",
            '--column "failed=Failure date" --failed "*" --censored ""',
        ),
    ],
)
def test_marks_that_are_in_doubt_get_advice_that_works(records, header, failed, survived, advice):
    assert records.advised(lives(header, failed, survived), advice) == LIVES


@pytest.mark.parametrize("header", ["Planned (0=yes)", "Type (0=planned, 1=breakdown)"])
def test_a_header_says_which_code_is_planned_work(records, header):
    found = records.means(f'Start (h),End (h),"{header}"\n0,1,1\n10,15,0\n20,21,1')
    assert found["records", "repair"] == (2, 1)
    assert found["records.preventive", "repair"] == (1, 5)


def test_a_zero_among_numbered_modes_may_mark_survivors(records):
    text = "Hours,Code\n" + "".join(f"{100 * (9 - at)},{at % 4}\n" for at in range(8))
    found = records.advised(text, "--column cause=Code --censored 0")
    assert found == {(f"records.{mode}", "failure"): (2, 2200) for mode in "123"}


def test_the_mean_of_the_data_is_shown_where_the_law_does_not_keep_it(fit):
    text = "Repair time (h)\n" + "1\n2\n" * 10 + "75\n"
    assert "own mean differs from the law's: 5 for records" in str(fit(text, law="lognormal"))
    assert "own mean" not in str(fit(text, law="gamma"))
