"""What the sections of the validation's page share."""

import textwrap
from collections import Counter

from validation import coverage, generated_runs, rare, wide, wide_runs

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
    def __init__(self, extent, parts):
        #: Of the section on rare events, which takes the longest.
        self.extent = extent
        self.parts, self.failures = parts, []

    def _checked(self, text, passed, what):
        if not passed:
            self.failures.append(what)
        return text if passed else f"**{text} (fails)**"

    def _summed(self, tally, *arguments, seeds, size, **options):
        """The sums of the counters that `tally` gives. Each run of so many seeds is a part."""
        calls = [(*arguments, seeds[at : at + size]) for at in range(0, len(seeds), size)]
        tallies = self.parts.map(tally, calls, **options)
        sums = [Counter() for _ in tallies[0]]
        for counters in tallies:
            for total, counter in zip(sums, counters, strict=True):
                # Unlike `+`, this keeps a count of 0, which is the worst of failures.
                total.update(counter)
        return sums

    def _verified(self, generators, is_rare=False):
        calls = [(generator, count) for generator, (_, count) in generators.items()]
        found, rows = self.parts.map(generated_runs.recipes, calls, is_rare=is_rare), []
        for (generator, (name, count)), recipes in zip(generators.items(), found, strict=True):
            compared, differing = self._summed(
                generated_runs.tally, generator, count, seeds=recipes, size=10, is_rare=is_rare
            )
            what = name, "recipes", *+differing
            cell = self._checked(str(differing.total()), not differing.total(), what)
            rows.append([name, str(count), f"{compared.total():,}", cell])
        return table(["Kind", "Scenarios", "Rows compared", "Rows that differ"], rows)

    def _wide_runs(self, generators, **options):
        columns = []
        for generator, (name, count) in generators.items():
            counts, given, missed, gross = self._summed(
                wide_runs.tally, generator, seeds=range(count), size=10, **options
            )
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
