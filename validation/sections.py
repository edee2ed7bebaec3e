"""What the sections of the validation's page share."""

import functools
import multiprocessing
import textwrap
from collections import Counter

from validation import (
    coverage,
    generated,
    rare,
    wide,
    wide_runs,
)

SEEDS = 1000
WIDE = {wide.WideGenerator: 400, wide.WideRegenerativeGenerator: 200}


def table(heading, rows):
    lines = [heading, ["---"] * len(heading), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def prose(text):
    return textwrap.fill(text, 100, break_on_hyphens=False)


def label_of(right):
    of = "" if right.of == "system" else f" of `{right.of}`"
    return f"`{right.measure}`{of}" + ("" if right.time is None else f" at {right.time}")


class Sections:
    def __init__(self, extent):
        #: Of the section on rare events, which takes the longest.
        self.extent = extent
        self.failures = []

    def _checked(self, text, passed, what):
        if not passed:
            self.failures.append(what)
        return text if passed else f"**{text} (fails)**"

    def _verified(self, generators, **options):
        rows = []
        for generator, (name, count) in generators.items():
            found = generated.verifications(generator, count, **options)
            checks = (check for _, each in found for check in each.checks)
            if options == rare.FORCED:
                checks = (each for each in checks if not wide_runs.is_flagged(each.simulated))
            verdicts = Counter(check.agrees for check in checks)
            differing = self._checked(str(verdicts[False]), not verdicts[False], name)
            rows.append([name, str(count), f"{verdicts[True] + verdicts[False]:,}", differing])
        return table(["Kind", "Scenarios", "Rows compared", "Rows that differ"], rows)

    def _wide_runs(self, generators, **options):
        columns = []
        for generator, (name, count) in generators.items():
            tally = functools.partial(wide_runs.tally, generator, **options)
            counts, given, missed, gross = in_parallel(tally, range(count), 10)
            held = 1 - missed.total() / given.total()
            usual = [measure for measure, rows in given.items() if rows >= 100]
            lowest = max(usual or given, key=lambda measure: missed[measure] / given[measure])
            least = 1 - missed[lowest] / given[lowest]
            columns.append(
                {
                    "Scenarios": str(count),
                    "Solved": str(counts["solved"]),
                    "Refused, with the cause": str(counts["refused"]),
                    "Raised": self._checked(str(counts["raised"]), not counts["raised"], name),
                    "Unsound": self._checked(str(counts["unsound"]), not counts["unsound"], name),
                    "Runs with forced failures": self._checked(
                        str(counts["forced"]), counts["forced"] or options != rare.FORCED, name
                    ),
                    "Runs flagged": str(counts["flagged"]),
                    "Rows judged": f"{given.total():,}",
                    "Held at 95%": self._checked(f"{held:.1%}", held >= coverage.LOWEST, name),
                    "Least, of a measure with 100 rows": self._checked(
                        f"`{lowest}`, {least:.1%}",
                        not wide_runs.too_often(given, missed, counts["solved"]),
                        (name, lowest),
                    ),
                    "Missed at 99.9999%": self._checked(str(len(gross)), not gross, [*gross]),
                }
            )
        rows = [[label, *(column[label] for column in columns)] for label in columns[0]]
        return table(["", *(name for name, _ in generators.values())], rows)


def in_parallel(tally, seeds=range(1, SEEDS + 1), size=50):
    """The sums of the counters that `tally` gives for each run of seeds."""
    chunks = [seeds[first : first + size] for first in range(0, len(seeds), size)]
    with multiprocessing.get_context("spawn").Pool() as pool:
        tallies = pool.map(tally, chunks, chunksize=1)
    return [sum(counters, Counter()) for counters in zip(*tallies, strict=True)]
