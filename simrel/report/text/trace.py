"""A trace as a page: a row for each event of one history."""

from simrel.report import digits
from simrel.report.text.summary import title
from simrel.report.text_tables import Page, TextTable
from simrel.results.history import TraceRecord


def page(trace: TraceRecord) -> Page:
    heading = (f"Time ({trace.time_unit})", "Event", "Of", "System")
    rows = [(digits.plain(each.time, 9), *each[1:]) for each in trace.history]
    # Times line up at their decimal points.
    decimals = [len(time) - len(time.partition(".")[0]) for time, *_ in rows]
    most = max(decimals, default=0)
    rows = [
        (row[0] + " " * (most - own), *row[1:]) for row, own in zip(rows, decimals, strict=True)
    ]
    how = f"One history with seed {trace.seed} ({trace.method} engine)"
    body = TextTable([heading, *rows], "><<<") if rows else "Nothing happens before the horizon."
    return [f"{title(trace)}\n{how}", body]
