import contextlib
import csv
import datetime
import io
import shlex

import openpyxl
import pandas
import pytest

import simrel

_ON_LAWS = ("Fewer than", "No repair time", "No law can", "The scenario leaves", "Even the best")


@pytest.fixture
def fit(tmp_path):
    """Fit a table that is given as text or as bytes."""

    def call(content, **keywords):
        path = tmp_path / "records.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return simrel.fit(path, **keywords)

    return call


@pytest.fixture
def means(fit):
    """The events and the mean of each chosen law."""

    def call(content, **keywords):
        rows = fit(content, **keywords).to_dict()["fits"]
        chosen = (row for row in rows if row["chosen"])
        return {(r["of"], r["quantity"]): (r["events"], round(r["mean"], 5)) for r in chosen}

    return call


def _typed(text):
    """Numbers, dates and times as a spreadsheet would hold them."""
    for read in (float, datetime.datetime.fromisoformat, datetime.time.fromisoformat):
        with contextlib.suppress(ValueError):
            return read(text)
    return {"TRUE": True, "FALSE": False, "": None}.get(text, text)


class Records:
    """Fits comma-separated text, as a CSV file, a workbook or a DataFrame."""

    def __init__(self, folder, form):
        self.folder, self.form = folder, form

    def fit(self, text, **keywords):
        rows, path = list(csv.reader(io.StringIO(text))), self.folder / f"records.{self.form}"
        typed = [[_typed(cell) for cell in row] for row in rows[1:]]
        if self.form == "frame":
            return simrel.fit(pandas.DataFrame(typed, columns=rows[0]), **keywords)
        if self.form == "csv":
            path.write_text(text, encoding="utf-8")
        else:
            book = openpyxl.Workbook()
            for row in [rows[0], *typed]:
                book.active.append(row)
            book.save(path)
        return simrel.fit(path, **keywords)

    def doubts(self, text, **keywords):
        """The warnings on how it was read, as one text."""
        warnings = self.fit(text, **keywords).warnings
        return " ".join(each for each in warnings if not each.startswith(_ON_LAWS))

    def means(self, text, **keywords):
        """The events and the plain mean of each sample, which must be read without a doubt."""
        assert self.doubts(text, **keywords) == ""
        return self.despite_doubts(text, **keywords)

    def despite_doubts(self, text, **keywords):
        rows = self.fit(text, **{"law": "exponential"} | keywords).to_dict()["fits"]
        chosen = (row for row in rows if row["chosen"])
        return {(r["of"], r["quantity"]): (r["events"], round(r["mean"], 5)) for r in chosen}

    def advised(self, text, advice, **keywords):
        """The means once that advice, which a warning or a refusal must give, is followed."""
        try:
            said = self.doubts(text, **keywords)
        except simrel.ScenarioError as error:
            said = str(error)
        assert advice in said
        words = shlex.split(advice)
        for flag, value in zip(words[::2], words[1::2], strict=True):
            if flag == "--as":
                keywords["as_"] = value
            else:
                keywords.setdefault(flag[2:].replace("-", "_"), []).append(value)
        return self.means(text, **keywords)


@pytest.fixture(params=["csv", "xlsx", "frame"])
def records(request, tmp_path):
    return Records(tmp_path, request.param)


@pytest.fixture
def text_records(tmp_path):
    return Records(tmp_path, "csv")
