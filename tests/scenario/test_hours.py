"""Working hours in any usual order and spelling. What has two readings is refused."""

import itertools

import pytest

import simrel
from simrel.scenario.values.hours import read_hours
from tests.plants import fixed, markov, single

OFFICE = "Mon-Fri 08:00-16:00"
SATURDAY = f"{OFFICE}, Sat 08:00-12:00"
LUNCH = "Mon-Fri 08:00-12:00 and 13:00-17:00"
NIGHTS = "Mon-Fri 22:00-06:00 the next day"

WEEKDAYS = [
    *("Mon-Fri", "Monday to Friday", "MON THROUGH FRI", "mon thru fri", "Mo\u2013Fr", "M-F"),
    *("Mon. - Fri.", "Mondays\u2014Fridays", "Mon\u2011Fri", "Mon\u00a0\u2212\u00a0Fri"),
    *("weekdays", "on weekdays", "every weekday", "from Monday until Friday", "(Mon-Fri)"),
    *("Mon, Tues, Weds, Thurs and Fri", "Mon/Tue/Wed/Thu/Fri", "Mon Tue Wed Thu Fri", "Mo..Fr"),
]
EIGHT_TO_FOUR = [
    *("08:00-16:00", "8:00 to 16:00", "8-16", "08-16", "0800-1600", "800-1600", "8.00-16.00"),
    *("8h-16h", "8h00 - 16h00", "8-16 h", "0800\u20131600 hrs", "08:00:00-16:00:00", "8 ~ 16"),
    *("8am-4pm", "8 AM to 4 PM", "8:00 a.m. - 4:00 p.m.", "8a-4p", "8-4pm", "8am-4", "8am-16:00"),
    *("from 8 till 16", "between 8am and 4pm", "(08:00--16:00)", "08:00-04:00 pm"),
]


def with_hours(hours):
    unit = markov(1000, 4, crew="c") | {"repair": fixed(4)}
    return single(unit, {"c": {"size": 1, "hours": hours}})


@pytest.mark.parametrize("days", WEEKDAYS)
def test_days_and_times_in_each_spelling_and_order(days):
    edges = tuple(24 * day + hour for day in range(5) for hour in (8, 16))
    for times, gap in zip(EIGHT_TO_FOUR, itertools.cycle([" ", ", ", ": ", " - ", "\n"])):
        for text in (days + gap + times, times + gap + days):
            hours = read_hours(text, "h")
            assert (hours.edges, hours.text, hours.warnings) == (edges, OFFICE, ()), text


@pytest.mark.parametrize(
    ("text", "understood", "weekly"),
    [
        ("08:00-16:00 Mon-Fri, 08:00-12:00 Sat", SATURDAY, 44),
        ("08:00-16:00 Mon-Fri 08:00-12:00 Sat", SATURDAY, 44),
        ("Mon-Fri 08:00-16:00 Sat 08:00-12:00", SATURDAY, 44),
        ("Mon-Fri 08:00-16:00, 08:00-12:00 Sat", SATURDAY, 44),
        ("8-16 weekdays and Saturday 8-noon", SATURDAY, 44),
        ("Mon-Fri 8-16; Sat 8-12; Sun closed", SATURDAY, 44),
        ("Mon-Fri: 8am-4pm\r\nSat: 8am-12pm\r\n", SATURDAY, 44),
        (["8-16 Mon-Fri", "Sat 8-12"], SATURDAY, 44),
        ("Mon-Fri 8-12, 13-17", LUNCH, 40),
        ("8-12 & 13-17 Mon-Fri", LUNCH, 40),
        ("8am-noon, 1pm-5pm, Mon-Fri", LUNCH, 40),
        ("Mon-Fri 8-12, 13-17; 9-11 Sat", f"{LUNCH}, Sat 09:00-11:00", 42),
        ("Mon-Fri 8am-noon, 1-5pm", LUNCH, 40),
        ("Mon-Fri 8am-4pm,noon-2pm Sat", f"{OFFICE}, Sat 12:00-14:00", 42),
        ("Sat midnight-8:00", "Sat 00:00-08:00", 8),
        ("8-16 Mon, Wed, Fri", "Mon,Wed,Fri 08:00-16:00", 24),
        ("Mon-Fri 8-16, 8-12 Sat,Sun", f"{OFFICE}, Sat-Sun 08:00-12:00", 48),
        ("Mon-Fri 08:00-16:00, Sun", f"{OFFICE}, Sun 00:00-24:00", 64),
        ("weekdays 8-16, weekends 24h", f"{OFFICE}, Sat-Sun 00:00-24:00", 88),
        ("all day on weekends", "Sat-Sun 00:00-24:00", 48),
        ("Sat midnight to midnight", "Sat 00:00-24:00", 24),
        ("Sat 12am-12pm", "Sat 00:00-12:00", 12),
        ("Sat 12:30pm-12am", "Sat 12:30-24:00", 11.5),
        ("Sat noon-8", "Sat 12:00-20:00", 8),
        ("Sat 06:00-midnight", "Sat 06:00-24:00", 18),
        ("Sat 8:00-0:00", "Sat 08:00-24:00", 16),
        ("Sat 1600-2400", "Sat 16:00-24:00", 8),
        ("7h30-15h45 daily", "Mon-Sun 07:30-15:45", 57.75),
        ("6-18, 7 days a week", "Mon-Sun 06:00-18:00", 84),
        ("Mon-Fri 06:00-14:30, 14:00-22:00", "Mon-Fri 06:00-22:00", 80),
        ("Sun-Thu 7-15", "Mon-Thu,Sun 07:00-15:00", 40),
        ("Mon-Fri 22:00-06:00", NIGHTS, 40),
        ("22-6 Mon-Fri", NIGHTS, 40),
        ("10pm-6am Mon-Fri", NIGHTS, 40),
        ("10-6am Mon-Fri", NIGHTS, 40),
        ("Mon 9am-5am", "Mon 09:00-05:00 the next day", 20),
        ("Mon 8:00-8:00 next day", "Mon 08:00-08:00 the next day", 24),
    ],
)
def test_check_shows_how_they_were_understood(text, understood, weekly):
    scenario = simrel.load(with_hours(text))
    said = " ".join(simrel.check(scenario).split())
    assert f"It works {understood}, which is {weekly} h a week" in said
    assert scenario.warnings == ()
    assert read_hours(understood, "h") == read_hours(text, "h")


@pytest.mark.parametrize(
    "text", ["24/7", "24x7", "24-7", "24/7/365", "daily", "0-24", "24 hours a day, 7 days a week"]
)
def test_the_whole_week_is_no_calendar(text):
    assert read_hours(text, "h") is None
    assert "It works at all hours" in simrel.check(with_hours(text))


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("Mon-Fri 9-5", '"09:00-17:00" or "09:00-05:00 the next day"'),
        ("Mon-Fri 8:30-5", '"08:30-17:00" or'),
        ("Mon-Fri 8-12, 1-5", '"13:00-17:00" or "01:00-05:00"'),
        ("6-10pm", '"18:00-22:00" or "06:00-22:00"'),
        ("8-midnight", '"20:00-24:00" or "08:00-24:00"'),
        ("8-12 Mon-Fri 13-17", "which times go with which days"),
        ("Mon-Fri 8-12, 13-17, 8-12 Sat", "which times go with which days"),
        ("Mon-Fri 8-16, 8-12 Sat, Sun", "which times go with which days"),
        ("8-16 Mon-Fri, Sat 8-12, Sun", "which times go with which days"),
        ("Mon-Fri 8-16 and Sat", "which times go with which days"),
        ("Mon:Fri 8-16", "a dash or a comma"),
        ("Mon-Fri; 8-16", "which times go with which days"),
        ("Mon-Fri 8-12; 13-17", "which times go with which days"),
        ("Mon-Fri 8-16 (Fri 7-15)", OFFICE),
        ("daily 8-16 except Sun", "not a day"),
        ("daily 8-16, Sun closed", "Sun is closed and has hours too"),
        ("Sun closed", "no time of work"),
        ("T-S 8-16", "not a day"),
        ("Mon-Wed-Fri 8-16", "not a day"),
        ("Mon- 8-16-", "without an end"),
        ("8-12-13-17", "three ends"),
        ("Fri 18:00 - Mon 06:00", "within 24 hours"),
        ("Mon 8-16 next day", "longer than 24 hours"),
        ("Mon 8.5-16", "not a span"),
        ("Mon 8,30-16,30", "not a span"),
        ("Mon 0860-1600", "not on the clock"),
        ("Mon 8am-16am", "mixes"),
        ("Mon 24:00-08:00", "write 00:00"),
        ("24/5", "name the days"),
        ("Mon-Fri 24/7", "name the days"),
        ("8 h", "not a span"),
        (" , ", "gives no hours"),
    ],
)
def test_what_is_unclear_is_refused_with_the_remedy(text, remedy):
    with pytest.raises(simrel.ScenarioError, match=r"crews\.c\.hours: ") as caught:
        simrel.load(with_hours(text))
    assert remedy in str(caught.value)


@pytest.mark.parametrize(
    ("text", "weekly", "words"),
    [
        ("Mon-Fri 9:00-5:00", 100, 'night shift. If you mean a day shift, write "09:00-17:00"'),
        ("08.30-04.30 Mon", 20, '"08:30-16:30"'),
        ("Mon 12:30-4:30", 16, '"12:30-16:30"'),
        ("Mon 8:00-12:00, 1:00-5:00", 8, '"13:00-17:00"'),
        ("Mon-Fri 08:00-16:00, Fri 08:00-12:00", 40, '"Fri 08:00-12:00" changes nothing'),
        (["Mon-Fri 08:00-12:00", "13:00-17:00"], 48, "on all seven"),
        ("08:00-16:00, Sat 18:00-22:00", 60, "on all seven"),
    ],
)
def test_what_is_doubtful_keeps_its_meaning_and_gets_a_warning(text, weekly, words):
    assert sum(read_hours(text, "h").shifts) == weekly
    [warning] = simrel.load(with_hours(text)).warnings
    assert warning.startswith("crews.c.hours: ")
    assert words in warning


def test_days_after_the_times_give_the_down_time_of_a_week_of_forty_hours():
    # By the hour of the week at which it fails: 4 h of work, and the waits for shifts.
    def down(start):
        now, left = start, 4
        while left:
            left -= 0.125 * (now % 168 < 120 and 8 <= now % 24 < 16)
            now += 0.125
        return now - start

    right = sum(down(0.125 * step) for step in range(1344)) / 1344
    plant = with_hours("08:00-16:00 Mon-Fri")
    # With lives of many weeks, a failure is as likely at any hour.
    plant["components"]["a"]["failure"] = {"mean": 1e6}
    found = simrel.simulate(plant, only="long-run", confidence=0.999)["mdt"]
    assert found.low < right < found.high
