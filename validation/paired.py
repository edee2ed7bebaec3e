"""How often the paired intervals of `compare` and `sweep` hold the true difference."""

import math
from collections import Counter

import simrel
from tests.plants import markov, single
from validation.closed_forms import FITTER, REPAIRS, no_failure_during
from validation.coverage import downtime_percentiles

PRECISION = 0.03
_LIFE = 20


def _standby(repair):
    """Two units in cold standby, whose repairs take 10 on average."""
    g = _LIFE / (_LIFE + 10) if repair is None else no_failure_during(REPAIRS[repair][1], 1 / _LIFE)
    return {"availability": 1 / (g + 10 / _LIFE), "mtsf": _LIFE * (1 + 1 / (1 - g))}


def _less(ours, theirs):
    return {measure: value - theirs[measure] for measure, value in ours.items()}


def _one_unit(life):
    return {"availability": life / (life + 4), "reliability": math.exp(-10 / life)}


def _studies():
    """The plant's name, the call, and for each variant the true differences."""
    pair = single(markov(_LIFE, 10, count=2, needed=1, standby="cold", crew="fitter"), FITTER)
    laws = {"lognormal:cv=1.5": "lognormal", "fixed": "fixed"}
    yield (
        "Cold standby",
        lambda **asked: simrel.compare(
            pair, repair=["exponential", *laws], only=["long-run", "mtsf"], **asked
        ),
        {text: _less(_standby(name), _standby(None)) for text, name in laws.items()},
    )
    unit, shapes = single(markov(10, 4)), ["exponential", "erlang:stages=3"]
    percentiles = _less(downtime_percentiles(10, 4, 40, 3), downtime_percentiles(10, 4, 40))
    asked_of_unit = {"only": ["long-run", "mission"], "horizon": 40, "times": [10]}
    yield (
        "One unit",
        lambda **asked: simrel.compare(unit, repair=shapes, **asked_of_unit, **asked),
        {shapes[1]: {"availability": 0, **percentiles}},
    )
    yield (
        "One unit",
        lambda **asked: simrel.sweep(
            unit, {"components.a.failure.mean": [10, 11]}, **asked_of_unit, **asked
        ),
        {"components.a.failure.mean=11": _less(_one_unit(11), _one_unit(10))},
    )


def may_be_wide(row, width):
    """Two kinds of interval err on the safe side.

    A percentile's limits are order statistics, which move in steps. And where pairing removes
    nearly all noise, the allowance for one increment more than was seen is much of what is left.
    """
    return "downtime_p" in row[-1] or width < 0.1


def tally(seeds, **options):
    """By plant, variant and measure: the intervals that held, and their relative widths."""
    held, widths = Counter(), Counter()
    for name, call, truths in _studies():
        for seed in seeds:
            study = call(seed=seed, precision=PRECISION, threads=1, **options)
            for variant, differences in truths.items():
                for measure, truth in differences.items():
                    row = name, f"`{variant.removeprefix('components.a.')}`", f"`{measure}`"
                    found = study.difference(variant, measure)
                    apart = [study[each][measure] for each in (study.variants[0], variant)]
                    held[row] += found.low <= truth <= found.high
                    widths[row] += (found.high - found.low) / math.hypot(
                        *(e.high - e.low for e in apart)
                    )
    return held, widths
