"""Timing in turns, and printing the ratios as a table."""

import statistics
import time


def in_turns(rounds, **calls):
    """The seconds of each call in each round, and what it returned. A busy spell slows all."""
    seconds, returned = {name: [] for name in calls}, {}
    for _ in range(rounds):
        for name, call in calls.items():
            start = time.perf_counter()
            returned[name] = call()
            seconds[name].append(time.perf_counter() - start)
    return seconds, returned


def ratio(ours, theirs):
    """Of two lists of speeds: the median over the rounds, and the range."""
    ratios = [one / other for one, other in zip(ours, theirs, strict=True)]
    form = ".0f" if min(ratios) > 20 else ".2f"
    return f"{statistics.median(ratios):{form}} ({min(ratios):{form}} to {max(ratios):{form}})"


def millions(speeds):
    return f"{statistics.median(speeds) / 1e6:.1f}"


def row(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def heading(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))
