"""Whether runs with forced failures reach the true values, and their intervals hold."""

import itertools
from collections import Counter
from dataclasses import dataclass, replace
from functools import partial

from scipy import stats

import simrel
from simrel.studies.verifying import checked
from validation import rare_cases, wide
from validation.cases import SURE

#: What the published cases must reach, and what the many runs for the coverage are asked for.
PRECISION, OF_COVERAGE = 0.05, 0.1
#: The share of 95% intervals that must hold. It allows for the chance in 400 seeds.
LOWEST = 0.92
LONGER = 30
FORCED = {"rare": "on"}


@dataclass(frozen=True)
class Extent:
    """How much of the section is run. A part that is left with nothing to do is left out."""

    seeds: int = 400
    #: Only the cases with one of these in their name.
    cases: tuple[str, ...] = ("",)
    #: Of the generated scenarios that the other sections take.
    share: float = 0.5

    def chosen(self, cases):
        return [case for case in cases if any(words in case.name for words in self.cases)]

    def scenarios(self, count):
        return max(1, round(self.share * count))


class LongerLives:
    """To be mixed into a generator. A recipe gives the same plant, which fails far less often."""

    def life(self, *units):
        law = super().life(*units)
        if not isinstance(law, dict):
            return LONGER * law
        times = law.keys() & {"mean", "value", "low", "mode", "high", "scale", "sd", "shift"}
        return law | {key: LONGER * law[key] for key in times}


class ReliableWideGenerator(LongerLives, wide.WideGenerator):
    pass


class ReliableWideRegenerativeGenerator(LongerLives, wide.WideRegenerativeGenerator):
    pass


#: Each wide generator, and the one with its longer lives.
RELIABLE = {
    wide.WideGenerator: ReliableWideGenerator,
    wide.WideRegenerativeGenerator: ReliableWideRegenerativeGenerator,
}


def with_longer_lives(generator):
    return type(generator.__name__, (LongerLives, generator), {})


def half_width(row):
    """Over the value. It is infinite if the run saw nothing."""
    if not row.value or row.low is None or row.high is None:
        return float("inf")
    return (row.high - row.low) / 2 / row.value


def agrees_with_published(row, published):
    """The 95% interval is widened to the level at which chance alone hardly ever fails a check."""
    wider = stats.norm.isf((1 - SURE) / 2) / stats.norm.isf(0.025)
    if half_width(row) == float("inf"):
        return False
    low, high = (row.value + wider * (end - row.value) for end in (row.low, row.high))
    error = rare_cases.PIPELINE_ERROR * published
    return low - error <= published <= high + error


def _case(name):
    [case] = (each for each in rare_cases.CASES if each.name == name)
    return case


def default_run(name):
    """Its unavailability, its events, and whether it forced failures."""
    result = simrel.simulate(_case(name).scenario, quiet=True)
    return result["unavailability"], result.events, result.rare


def paired_tally(seeds):
    """By change and measure: the paired intervals that held the difference of the exact values."""
    scenario, held = rare_cases.COVERAGE[1].scenario, Counter()
    studies = [
        partial(
            simrel.compare, scenario, repair=["exponential", "lognormal:cv=2", "erlang:stages=3"]
        ),
        partial(simrel.sweep, scenario, {"components.a.failure.mean": [1e6, 1.1e6]}),
    ]
    for study in studies:
        exact = study(exact=True)
        for seed in seeds:
            found = study(seed=seed, precision=OF_COVERAGE, threads=1, quiet=True)
            for row in itertools.product(found.variants[1:], ["unavailability", "mtsf"]):
                interval = found.difference(*row)
                held[row] += (
                    found.rare and interval.low <= exact.difference(*row).value <= interval.high
                )
    return (held,)


def tally(name, seeds, **options):
    """By row, the intervals that held. Then the runs forced, those precise, and the events."""
    case = _case(name)
    scenario, asked = simrel.load(case.scenario), case.asked | FORCED | {"precision": OF_COVERAGE}
    asked |= options
    held, counts = Counter(), Counter()
    for seed in seeds:
        result = simrel.simulate(scenario, seed=seed, threads=1, quiet=True, **asked)
        for key, value in case.true.items():
            found = result[key]
            # A run that saw nothing gives a bound that always holds, and that shows nothing.
            held[key] += bool(found.value and checked(found, replace(found, value=value)).agrees)
        precise = half_width(result[next(iter(case.true))]) <= asked["precision"]
        counts.update(forced=int(result.rare), precise=int(precise), events=result.events)
    return held, counts
