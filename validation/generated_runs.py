"""The kernel against the solver on generated scenarios, a few at a time.

With `is_rare` their lives are longer, and failures are forced.
"""

import itertools
from collections import Counter

from validation import generated, rare, wide_runs


def recipes(generator, count, is_rare):
    """The first that can be solved."""
    generator = rare.with_longer_lives(generator) if is_rare else generator
    found = generated.solvable(generator, generated.MOST_STATES)
    return [recipe for recipe, _ in itertools.islice(found, count)]


def tally(generator, count, recipes, is_rare):
    """By recipe: the rows compared, and those that differ. `count` is that of all the recipes."""
    generator = rare.with_longer_lives(generator) if is_rare else generator
    compared, differing = Counter(), Counter()
    for recipe in recipes:
        scenario, options = generated.scenario_of(generator, recipe), rare.FORCED if is_rare else {}
        for check in generated.verified(scenario, recipe, count, **options).checks:
            if check.agrees is not None and not (is_rare and wide_runs.is_flagged(check.simulated)):
                compared[recipe] += 1
                differing[recipe] += not check.agrees
    return compared, differing
