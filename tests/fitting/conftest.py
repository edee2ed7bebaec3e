import pytest

import simrel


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
