"""Time and peak memory of `simrel.solve` on large and on stiff chains, with a 20-year mission.

Each plant is solved in a process of its own, and its time is also given over the first plant's.
"""

import argparse
import multiprocessing
import resource
import time

import simrel


def plant(units, needed, repairers=None):
    """With repairers, they serve the units in the order listed and pre-empt."""
    crews = {"crew": {"size": repairers, "preempt": "resume"}} if repairers else {}
    components = {
        f"unit{number}": unit | ({"crew": "crew", "priority": number} if crews else {})
        for number, unit in enumerate(units)
    }
    system = {"parallel": list(components), "needed": needed}
    return {"system": system, "components": components, "crews": crews}


def unit(life, repair, **keys):
    return {"failure": {"mean": life}, "repair": {"mean": repair}, **keys}


PLANTS = {
    "5 independent machines": plant([unit(1000 + n, 2) for n in range(5)], 5),
    "100 independent machines": plant([unit(1000 + n, 2) for n in range(100)], 100),
    "200 identical units, 3 repairers": plant([unit(100, 1, count=200, needed=190)], 1, 3),
    "Lives of years, repairs of 3 min to a week": plant(
        [unit(8760 * (1 + n), [0.05, 1, 168][n % 3]) for n in range(12)], 10, 2
    ),
    "Three groups of 36 units": plant([unit(200, 1, count=36, needed=30)] * 3, 3, 1),
    "16 different units": plant([unit(100 + n, 1 + n / 5) for n in range(16)], 12, 2),
}


def measure(name):
    simrel.solve("cable-plant")
    start = time.perf_counter()
    result = simrel.solve(PLANTS[name], horizon="20 years", times=[1, 24, 8760])
    seconds = time.perf_counter() - start
    return result.states, seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plants", type=int, default=len(PLANTS), help="only the first so many")
    first = None
    for name in list(PLANTS)[: parser.parse_args().plants]:
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            states, seconds, megabytes = pool.apply(measure, [name])
        first = first or seconds
        print(f"| {name} | {states:,} | {seconds:.2f} | {seconds / first:,.0f} | {megabytes:.0f} |")


if __name__ == "__main__":
    main()
