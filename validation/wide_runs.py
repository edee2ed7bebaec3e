"""Whether simulations of the wide scenarios keep their promise, against the exact values.

Every interval must hold the truth as often as it says, unless its row says that it may not. A
warning that the budget is short of the precision excuses nothing.
"""

from collections import Counter

from scipy import stats

import simrel
from simrel.studies.verifying import checked
from validation import wide

#: A short budget leaves more that a run has not met.
ASKED = {"precision": 0.02, "max_events": 1_000_000, "threads": 1}
#: At this level, chance alone hardly ever puts a value outside.
STRICT = 1 - 1e-6


def tally(generator, recipes, **options):
    """Counts of scenarios, of rows at 95% by measure, and of those that missed.

    The last has the rows that missed even at the strict level, by recipe.
    """
    counts, given, missed, gross = Counter(), Counter(), Counter(), Counter()
    for recipe in recipes:
        solved = wide.counts(generator, [recipe])
        counts.update(solved=solved.solved, raised=len(solved.raised), unsound=len(solved.unsound))
        counts.update(refused=solved.refused.total())
        if not solved.solved:
            continue
        scenario, solution = wide.scenario(generator, recipe), solved.solutions[recipe]
        result = simrel.simulate(scenario, seed=recipe, **ASKED | options)
        counts["forced"] += result.rare
        counts["flagged"] += any(map(is_flagged, result))
        for row, holds in _judged(result, solution):
            given[row.measure] += 1
            missed[row.measure] += not holds
        strict = simrel.simulate(scenario, seed=recipe, confidence=STRICT, **ASKED | options)
        gross.update((recipe, *row.key) for row, holds in _judged(strict, solution) if not holds)
    return counts, given, missed, gross


def too_often(given, missed, scenarios):
    """The measures that miss more than 5%. The rows of one scenario count as a single trial."""
    trials = {measure: min(rows, scenarios) for measure, rows in given.items()}
    return [
        measure
        for measure, count in trials.items()
        if missed[measure] / given[measure] * count > stats.binom.isf(1e-4, count, 0.05)
    ]


def is_flagged(row):
    return "the true value may lie" in (row.note or "")


def _judged(result, solution):
    exact = {row.key: row for row in solution}
    for row in result:
        if row.key in exact and not is_flagged(row):
            check = checked(row, exact[row.key])
            if check.agrees is not None:
                yield row, check.agrees
