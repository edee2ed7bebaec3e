"""The time to a given precision of the unavailability, on one thread, as ratios from one run."""

import argparse
import importlib.util
import math
import statistics
import sys
import time
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from timing import heading, ratio, row
from workloads import RARE_WORKLOADS, WORKLOADS, triples

import simrel

#: Seconds. A run that would take longer is cut short, and its time is estimated.
PATIENCE = 60
#: simrel's default budget, and the events of a trial that finds the speed of a plain run.
BUDGET, TRIAL = 1e8, 1e7
#: RePyability's default. It has none for the horizon, and this one leaves a bias of under 1%.
PEER_REPLICATIONS, PEER_LIVES = 10_000, 100
#: Answers must agree to within this many half-widths.
AGREEMENT = 2.5


class Answer(NamedTuple):
    seconds: float
    value: float
    half_width: float = 0

    def seconds_to(self, precision):
        """A half-width falls with the square root of the time."""
        if not self.value:
            return math.inf
        return self.seconds * max(1, self.half_width / self.value / precision) ** 2


def timed(call):
    start = time.perf_counter()
    returned = call()
    return time.perf_counter() - start, returned


def long_run(plant, **asked):
    seconds, result = timed(
        partial(simrel.simulate, plant, only="long-run", threads=1, quiet=True, **asked)
    )
    found = result["unavailability"]
    return Answer(seconds, found.value, (found.high - found.low) / 2), result.events


@dataclass
class Race:
    """The ways to one plant's unavailability. Each gives an `Answer`, or None if it has none."""

    name: str
    plant: simrel.Scenario
    precision: float
    #: Of the usual work.
    share: float

    def default(self):
        return long_run(self.plant, precision=self.precision, max_events=self._events(BUDGET))[0]

    def plain(self):
        trial, events = long_run(self.plant, rare="off", max_events=self._events(TRIAL))
        budget = self._events(PATIENCE * events / trial.seconds)
        return long_run(self.plant, rare="off", precision=self.precision, max_events=budget)[0]

    def solved(self):
        try:
            seconds, result = timed(partial(simrel.solve, self.plant, only="long-run"))
        except simrel.ScenarioError:
            return None
        return Answer(seconds, result["unavailability"].value)

    def peer_exact(self):
        import peer

        seconds, value = timed(partial(peer.exact_unavailability, self.name))
        return None if value is None else Answer(seconds, value)

    def peer_simulated(self):
        import peer

        count = max(2, round(self.share * PEER_REPLICATIONS))
        run = partial(peer.simulated_unavailability, self.name, PEER_LIVES, count)
        seconds, found = timed(run)
        first = Answer(seconds, *found)
        if not seconds < first.seconds_to(self.precision) <= self.share * PATIENCE:
            return first
        # Its tolerance is absolute, so only a first run can tell what to ask for.
        seconds, found = timed(partial(run, self.precision * first.value))
        return Answer(seconds, *found)

    def _events(self, usual):
        return max(10_000, round(self.share * usual))

    def in_turns(self, rounds, *ways):
        """The answers of each way in each round, after a short call that loads or compiles it."""
        short = Race(self.name, self.plant, 0.5, self.share / 10)
        for way in ways:
            way(short)
        answers = list(zip(*([way(self) for way in ways] for _ in range(rounds)), strict=True))
        first, *others = (each[0] for each in answers if each[0])
        for other in others if self.share == 1 else ():
            # An answer from a handful of failures has no interval to speak of.
            is_sure = (
                max(each.half_width / (each.value or math.nan) for each in (other, first)) < 0.2
            )
            allowed = AGREEMENT * math.hypot(first.half_width, other.half_width)
            if is_sure and abs(first.value - other.value) > allowed + 0.01 * first.value:
                sys.exit(f"{self.name}: the answers {first.value} and {other.value} differ")
        return answers

    def seconds(self, answers):
        if not answers[0]:
            return "Refused"
        spent = statistics.median(each.seconds for each in answers)
        if not answers[0].value:
            return f"No failure in {spent:.2g}"
        needed = statistics.median(each.seconds_to(self.precision) for each in answers)
        text = f"{needed:,.0f}" if needed >= 10 else f"{needed:.2g}"
        return text if needed == spent else f"{text}, estimated from {spent:.2g}"

    def over(self, slow, quick):
        times = [[each.seconds_to(self.precision) for each in way] for way in (slow, quick)]
        return ratio(*times) if math.isfinite(sum(map(sum, times))) else ""

    def cells(self, answers):
        return self.name, f"{answers[0].value:.2e}", f"{self.precision:.0%}", self.seconds(answers)


def against_plain(races, rounds):
    heading("Plant", "Unavailability", "To", "Seconds", "Plain, seconds", "Plain over forced")
    for race in races:
        forced, plain = race.in_turns(rounds, Race.default, Race.plain)
        row(*race.cells(forced), race.seconds(plain), race.over(plain, forced))


def against_peer(races, rounds):
    if not importlib.util.find_spec("repyability"):
        print("RePyability is left out. It comes with the `bench` extra.")
        return
    columns = ("`run`, seconds", "`solve`", "RePyability, exact", "RePyability, simulated")
    heading("Plant", "Unavailability", "To", *columns, "Its best over our best")
    for race in races:
        # Where it has an exact method, its simulation gives that value too.
        ways = [Race.default, Race.solved, Race.peer_exact]
        ways += [] if race.peer_exact() else [Race.peer_simulated]
        run, solved, *peer = race.in_turns(rounds, *ways)
        given = (way for way in (run, solved) if way[0])
        best = min(given, key=lambda way: way[0].seconds_to(race.precision))
        others = [*map(race.seconds, [solved, *peer]), ""][:3]
        row(*race.cells(run), *others, race.over(peer[-1], best))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--share", type=float, default=1, help="of the usual work")
    parser.add_argument("--triples", type=int, default=300)
    parser.add_argument("--only", nargs="+", choices=("plain", "peer"), default=("plain", "peer"))
    asked = parser.parse_args()

    def race(name, plant, precision=0.01):
        return Race(name, simrel.load(plant), min(0.5, precision / asked.share**0.5), asked.share)

    races = {name: race(name, plant) for name, plant in (WORKLOADS | RARE_WORKLOADS).items()}
    if "plain" in asked.only:
        small = map(races.get, ["1 of 4, one repairer, cv 2", "Weibull pair, one repairer"])
        large = race(f"{asked.triples} triples, five repairers", triples(asked.triples), 0.05)
        against_plain([*small, large], asked.rounds)
    if "peer" in asked.only:
        against_peer(races.values(), asked.rounds)


if __name__ == "__main__":
    main()
