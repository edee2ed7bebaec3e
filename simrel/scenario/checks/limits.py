"""The limits on a plant's numbers of units, of jobs and of tabulated laws."""

from collections.abc import Iterator

from simrel.errors import Problem
from simrel.laws import Gamma, ScipyLaw
from simrel.scenario import schema, unchecked
from simrel.scenario.unchecked import Raw

MOST_UNITS = 100_000
MOST_JOB_SOURCES = 1_000_000
#: Of a plant with copies. Without any, the size of the file limits them.
MOST_MEMBERS = 1_000_000
#: Over all shutdowns, the job sources beneath each.
MOST_RENEWALS = 10_000_000
MOST_TABULATED_LAWS = 5000
MOST_BUFFERS = 1000
MOST_PROFILE_STEPS = 10_000_000
#: Looking for the near name takes time in proportion to the plant, for each unknown one.
MOST_SUGGESTIONS = 20


def unit_count(component: Raw) -> int:
    count = unchecked.number(component, "count", 1)
    return int(count) if count > 1 else 1


def size_problems(document: Raw) -> Iterator[Problem]:
    components = unchecked.tables(document, "components").values()
    units = sum(map(unit_count, components))
    sources = sum(
        unit_count(each) * len([*unchecked.jobs(each), *unchecked.modes_with_defects(each)])
        for each in components
    )
    sources += sum(len(unchecked.table(b, "maintenance")) for _, b in unchecked.blocks(document))
    for what, size, limit in [
        ("units", units, MOST_UNITS),
        ("modes and tasks over all its units", sources, MOST_JOB_SOURCES),
    ]:
        if size > limit:
            yield Problem(
                ("components",),
                f"the plant has {size:,} {what} and the limit is {limit:,}; "
                "lower a `count`, or model a part of the plant",
            )
            return


def tabulation_problems(document: schema.Document) -> list[Problem]:
    tabulated = {
        law.shape if isinstance(law, Gamma) else law
        for _, law in schema.laws_in(document)
        if isinstance(law, Gamma | ScipyLaw)
    }
    if len(tabulated) <= MOST_TABULATED_LAWS:
        return []
    message = (
        f"there are {len(tabulated):,} different gamma shapes and SciPy laws, and the limit is "
        f"{MOST_TABULATED_LAWS:,}; round their parameters so that components share them"
    )
    return [Problem(("components",), message)]
