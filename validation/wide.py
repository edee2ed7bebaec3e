"""Generated scenarios that have an exact solution but are not tame.

They have up to 20 like units, means from a minute to a thousand years, strong load sharing, rare
shocks and nested standby. Their sizes do not depend on the solver, so a recipe keeps its scenario.
"""

import math
import random
import warnings
from collections import Counter, defaultdict
from dataclasses import dataclass, field

import simrel
from simrel.model.measures import PHASES


class WideGenerator:
    """Every time is exponential or Erlang."""

    #: A draft with more states than this, by a rough count, is thrown away.
    most_states = 1500

    def __init__(self, rng: random.Random):
        self.rng = rng

    def chance(self, probability):
        return self.rng.random() < probability

    def between(self, low, high):
        """Evenly on a logarithmic scale, to two digits."""
        return float(f"{math.exp(self.rng.uniform(math.log(low), math.log(high))):.2g}")

    def staged(self, mean, units=1):
        if units > 3 or not self.chance(0.12):
            return {"mean": mean}
        self.states *= 1 + units / 2
        return {"law": "erlang", "stages": 2, "mean": mean}

    def life(self, units=1):
        return self.staged(self.between(*(3, 1e7) if self.chance(0.3) else (300, 1e5)), units)

    def mean_length(self):
        return self.between(*(0.02, 2e4) if self.chance(0.25) else (1, 100))

    def length(self, units=1):
        return self.staged(self.mean_length(), units)

    def crew(self):
        if self.chance(0.35):
            return None
        name = self.rng.choice(["fitters", "fitters", "electricians"])
        preempt = self.rng.choice(["none", "none", "none", "resume", "restart"])
        self.crews.setdefault(name, {"size": self.rng.choice([1, 1, 2, 3]), "preempt": preempt})
        return name

    def job(self):
        """Jobs of equal priority queue in every order, which takes many states."""
        if not (crew := self.crew()):
            return {}
        if ranks := self.ranks[crew]:
            self.states *= 1.5
        rank = len(ranks) + 1 if self.states > 30 or self.chance(0.6) else None
        ranks.add(rank)
        return {"crew": crew} | ({"priority": rank} if rank else {})

    def store(self, units):
        name = f"store{len(self.spares)}"
        stock = self.rng.choice([0, 1, 1, 2, 4])
        self.states *= 1 + (units + stock) / 2
        self.spares[name] = {"stock": stock, "lead_time": {"mean": self.between(10, 5000)}}
        return {"spare": name}

    def standby(self, members, kinds=("cold", "cold", "warm", "warm", "hot")):
        table, switch = {"standby": self.rng.choice(kinds)}, {}
        if table["standby"] == "warm":
            table["dormancy"] = self.rng.choice([0.001, 0.01, 0.1, 0.5])
        if self.chance(0.2):
            switch["back"] = True
        if self.chance(0.35):
            switch["time"] = {"mean": self.between(0.02, 2)}
            self.states *= 2
        if self.chance(0.5):
            switch["success"] = self.rng.choice([0.5, 0.9, 0.95, 0.99, 0.999])
            switch |= {"repair": self.length(members)} | self.job()
            self.states *= 1 + members / 2
        return table | ({"switch": switch} if switch else {})

    def load_sharing(self, members):
        speeds, steps = [1], self.rng.randint(1, min(3, members - 1))
        for _ in range(steps):
            speeds.append(min(5000, round(speeds[-1] * self.between(1.2, 3000 ** (1 / steps)), 1)))
        return {"load_sharing": speeds}

    def needed(self, members):
        usual = [1, members - 1, max(1, members - 2)]
        return self.rng.choice([*usual, self.rng.randint(1, members), self.rng.randint(1, members)])

    def component(self, count=1, is_spare=False, standby=0.4):
        """A hidden failure is given only to what a standby block can call, and so find."""
        table = {"failure": self.life(count), "repair": self.length(count)} | self.job()
        self.states *= count + 1
        if count > 1:
            table |= {"count": count, "needed": self.needed(count)}
            if table["needed"] < count and self.chance(standby):
                table |= self.standby(count)
                is_spare = True
            if self.chance(0.3):
                table |= self.load_sharing(count)
            if self.chance(0.2) and "law" not in table["failure"]:
                table["beta"] = self.between(1e-4, 0.2)
            if self.chance(0.15):
                table["stops_together"] = True
        if is_spare and count <= 3 and self.chance(0.3):
            table["hidden"] = True
            self.states *= 2**count
        if self.chance(0.12):
            table |= self.store(count)
        name = f"c{len(self.components)}"
        self.components[name] = table
        return name

    def block(self, table):
        name = f"b{len(self.blocks)}"
        self.blocks[name] = table
        return name

    def member(self, depth, is_spare):
        """Of a standby block that may have `depth` more levels of standby beneath it."""
        kind = self.rng.random() * (1 if is_spare else 2)
        if depth > 1 and kind < 0.35:
            return self.nested(depth - 1)
        if depth and kind < 0.8:
            return self.component(self.rng.choice([2, 2, 3, 4]), is_spare, standby=0.85)
        if depth and kind < 0.9:
            return self.block({"series": [self.member(depth, is_spare), self.component()]})
        return self.component(is_spare=is_spare)

    def nested(self, depth):
        count = self.rng.choice([2, 2, 2, 3])
        needed = self.rng.choice([1, 1, count - 1])
        members = [self.member(depth, is_spare=at >= needed) for at in range(count)]
        self.states *= 1.5
        standby = self.standby(count, ["cold", "warm"])
        return self.block({"parallel": members, "needed": needed} | standby)

    def unlike(self):
        members = [self.component() for _ in range(self.rng.choice([2, 2, 3]))]
        table = {"parallel": members, "needed": self.needed(len(members))}
        return self.block(table | (self.load_sharing(len(members)) if self.chance(0.4) else {}))

    def section(self, kind):
        if kind == "group":
            return self.component(self.rng.randint(2, self.rng.choice([6, 20, 20])))
        if kind == "nested":
            return self.nested(self.rng.choice([1, 2]))
        if kind == "pair":
            return self.nested(0)
        return self.unlike() if kind == "unlike" else self.component()

    def shocks(self):
        if not self.chance(0.25):
            return {}
        struck = self.rng.sample(list(self.components), self.rng.randint(1, len(self.components)))
        self.states *= len(struck)
        return {"flood": {"failure": {"mean": self.between(1e4, 1e7)}, "strikes": struck}}

    def draft(self, first):
        self.components, self.blocks, self.crews, self.spares = {}, {}, {}, {}
        self.states, self.ranks = 1, defaultdict(set)
        others = ["unit", "unit", "group", "group", "pair", "unlike"]
        kinds = [first, *self.rng.choices(others, k=self.rng.choice([0, 1, 1, 2]))]
        sections = [self.section(kind) for kind in kinds]
        is_parallel = len(sections) > 1 and self.chance(0.15)
        system = {"parallel" if is_parallel else "series": sections}
        for name in (name for name in self.crews if len(self.ranks[name]) == 1):
            self.crews[name]["preempt"] = "none"
        horizon = self.rng.choice([100, 1000, 8760, 8760, 87_600])
        return {
            "system": system | ({"stops_together": True} if self.chance(0.15) else {}),
            "components": self.components,
            "blocks": self.blocks,
            "crews": self.crews,
            "spares": self.spares,
            "common_causes": self.shocks(),
            "run": {"horizon": horizon, "times": [horizon / 100, horizon]},
        }

    def scenario(self):
        # Chosen first, or the kinds that take many states would seldom be kept.
        first = self.rng.choice(["group", "group", "group", "nested", "nested", "pair"])
        while True:
            draft = self.draft(first)
            if self.states <= self.most_states:
                return draft


class WideRegenerativeGenerator(WideGenerator):
    """One repairman does every job, and most jobs have a general law, often with a long tail."""

    def length(self, units=1):
        mean = self.mean_length()
        laws = [
            {"law": "lognormal", "mean": mean, "sigma": self.rng.choice([0.5, 1, 1.5, 2])},
            {"law": "lognormal", "mean": mean, "cv": 1, "shift": mean / 4},
            {"law": "weibull", "mean": mean, "shape": self.rng.choice([0.4, 0.7, 2])},
            {"law": "gamma", "mean": mean, "shape": self.rng.choice([0.3, 2.5])},
            {"law": "fixed", "value": mean},
            {"law": "triangular", "low": mean / 4, "mode": mean / 2, "high": 2.25 * mean},
            {"law": "empirical", "values": [mean / 8, mean / 4, mean / 2, 3 * mean]},
            {"law": "scipy.fisk", "c": 3.5, "scale": mean},
            {"mean": mean},
        ]
        self.states *= 1.5
        return self.rng.choice(laws[:1] * 2 + laws)

    def crew(self):
        preempt = self.rng.choice(["none", "none", "restart"])
        self.crews.setdefault("repairman", {"size": 1, "preempt": preempt})
        return "repairman"


#: Each with its name.
GENERATORS = {
    WideGenerator: "Wide, Markov",
    WideRegenerativeGenerator: "Wide, one repairman, any laws",
}


def scenario(generator, recipe):
    return simrel.load(generator(random.Random(recipe)).scenario())


@dataclass
class Counts:
    """What `solve` made of some scenarios. The last two must be empty."""

    scenarios: int = 0
    solved: int = 0
    #: By recipe.
    solutions: dict = field(default_factory=dict)
    #: By cause.
    refused: Counter = field(default_factory=Counter)
    #: By recipe: any other error, or a numerical warning.
    raised: dict = field(default_factory=dict)
    #: By recipe: the rows that are out of range or contradict each other.
    unsound: dict = field(default_factory=dict)


#: The refusals that are allowed, by words of their messages.
_CAUSES = {
    "the limit for an exact solution": "too many states",
    "too many states during": "too many states",
    "only one at a time that is not exponential": "no exact method",
}


def counts(generator, recipes):
    """Solve each of those scenarios for the long run, `mtsf` and its mission."""
    found = Counts()
    for recipe in recipes:
        found.scenarios += 1
        loaded = scenario(generator, recipe)
        try:
            with warnings.catch_warnings(action="error"):
                solution = simrel.solve(loaded)
        except Exception as error:
            causes = [cause for words, cause in _CAUSES.items() if words in str(error)]
            if causes and isinstance(error, simrel.ScenarioError):
                found.refused[causes[0]] += 1
            else:
                found.raised[recipe] = repr(error)
        else:
            found.solved += 1
            found.solutions[recipe] = solution
            if rows := list(unsound_rows(solution)):
                found.unsound[recipe] = rows
    return found


_SHARES = {
    *("availability", "unavailability", "degraded", "maintainability", "fill_rate", *PHASES),
    *("failure_share", "downtime_share", "mean_availability", "point_availability", "reliability"),
    *("unit_availability", "unreliability"),
}


def unsound_rows(solution):
    """The keys of the rows that break a bound or an identity."""
    values = {row.key: row.value for row in solution if row.value is not None}
    for key, value in values.items():
        measure, of, *time = key
        most, equal = 1 if measure in _SHARES else math.inf, None
        if measure == "reliability":
            most = min(1, values.get(("point_availability", of, *time), 1) + 1e-9)
        elif measure == "unreliability":
            equal = 1 - values["reliability", of, *time] if value > 1e-6 else None
        elif measure == "availability":
            equal = 1 - values["unavailability", of] if value > 1e-6 else None
        elif measure == "unavailability" and ("in_work", of) in values:
            equal = sum(values[phase, of] for phase in PHASES)
        if not 0 <= value <= most or (equal is not None and abs(value - equal) > 1e-8 * value):
            yield key
    for measure in ["failure_share", "downtime_share"]:
        shares = [value for key, value in values.items() if key[0] == measure]
        if shares and abs(sum(shares) - 1) > 1e-8:
            yield measure
