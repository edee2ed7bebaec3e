"""Scenarios that mix every feature, made from a source of random choices."""

import random


def whole_hours(rng, *choices):
    return {"law": "fixed", "value": rng.choice(choices)}


def any_law(rng, mean):
    return rng.choice(
        [
            {"mean": mean},
            {"mean": mean, "shift": 1},
            {"law": "weibull", "shape": rng.choice([0.7, 3]), "mean": mean},
            {"law": "lognormal", "mean": mean, "cv": 1.5},
            {"law": "gamma", "shape": 0.6, "mean": mean},
            {"law": "erlang", "stages": 3, "mean": mean},
            {"law": "normal", "mean": mean, "sd": mean / 2},
            {"law": "uniform", "low": 0, "high": 2 * mean},
            {"law": "triangular", "low": 0, "mode": mean / 2, "high": 2 * mean},
            {"law": "empirical", "values": [1, mean, mean, 2 * mean]},
            {"law": "scipy.fisk", "c": 4, "scale": mean},
        ]
    )


class Generator:
    """Subclasses narrow the choices, or add to them."""

    most_components = 4
    counts = (1, 1, 1, 2, 3)
    task_counts = (0, 0, 1, 1, 2)
    share_standby = 0.6
    block_kinds = ("series", "parallel", "parallel")

    def __init__(self, rng: random.Random):
        self.rng = rng
        # Plants of fixed times are full of ties; plants of random ones have none.
        self.share_fixed = rng.choice([0, 0.6, 1, 1])
        self.crews = {}

    def chance(self, probability):
        return self.rng.random() < probability

    def life(self):
        if self.chance(self.share_fixed):
            return whole_hours(self.rng, 0.3, 2, 3, 4, 6, 12)
        return any_law(self.rng, 8)

    def length(self):
        if self.chance(self.share_fixed):
            return whole_hours(self.rng, 0, 0.1, 1, 1, 2, 3)
        return any_law(self.rng, 2)

    def repair(self):
        return "none" if self.chance(0.03) else self.length()

    def timing(self):
        if self.chance(0.5):
            return {"after": self.life()}
        first = {"first": self.rng.choice([0, 1, 4])} if self.chance(0.5) else {}
        return {"every": self.rng.choice([2, 5, 6])} | first

    def job(self, modes=None):
        job = {}
        if self.chance(0.7):
            job["crew"] = self.rng.choice(["first_crew", "first_crew", "second_crew"])
            preempt = self.rng.choice(["none", "resume", "restart"])
            self.crews[job["crew"]] = {"size": self.rng.choice([1, 1, 2]), "preempt": preempt}
            if self.chance(0.7):
                job["priority"] = self.rng.randint(1, 3)
        if modes and self.chance(0.5):
            some = self.rng.sample(modes, self.rng.randint(0, len(modes)))
            job["renews"] = self.rng.choice(["all", some])
        return job

    def mended(self, modes=None):
        repair = self.repair()
        return {"repair": repair} | ({} if repair == "none" else self.job(modes))

    def switch(self):
        switch = {"back": self.chance(0.4)}
        if self.chance(0.5):
            switch["time"] = self.length()
        if self.chance(0.5):
            switch |= {"success": self.rng.choice([0, 0.5, 0.8])} | self.mended()
        return switch

    def grouping(self, members, parallel):
        table = {key: True for key in ("stops_together", "outage_first") if self.chance(0.3)}
        if parallel:
            table["needed"] = self.rng.randint(1, max(1, members - self.chance(0.8)))
            if self.chance(self.share_standby):
                table["standby"] = self.rng.choice(["cold", "warm", "hot"])
                table["switch"] = self.switch()
                if table["standby"] == "warm":
                    table["dormancy"] = self.rng.choice([0.25, 0.5])
        return table

    def component(self):
        modes = ["wear", "jam"][: self.rng.choice([1, 1, 2])]
        table = {"modes": {mode: {"failure": self.life()} | self.mended(modes) for mode in modes}}
        for task in ["oil", "overhaul"][: self.rng.choice(self.task_counts)]:
            details = {"duration": self.length()} | self.timing() | self.job(modes)
            table.setdefault("maintenance", {})[task] = details
        if (count := self.rng.choice(self.counts)) > 1:
            table |= {"count": count} | self.grouping(count, parallel=True)
        return table

    def block(self, members):
        kind = self.rng.choice(self.block_kinds)
        self.rng.shuffle(members)
        return {kind: members} | self.grouping(len(members), kind == "parallel")

    def scenario(self):
        names = [f"c{number}" for number in range(self.rng.randint(1, self.most_components))]
        components = {name: self.component() for name in names}
        unused, blocks = list(names), {}
        for number in range(self.rng.randint(0, 3)):
            members = self.rng.sample(names, self.rng.randint(1, min(3, len(names))))
            blocks[f"b{number}"] = self.block(members)
            unused = [name for name in unused if name not in members] + [f"b{number}"]
            names.append(f"b{number}")
        shared = [name for name in names if name not in unused and self.chance(0.15)]
        system = self.block(unused + shared)
        return {"system": system, "components": components, "blocks": blocks, "crews": self.crews}


class Nesting:
    """To be mixed into a `Generator`: most blocks are standby blocks, and lie within others."""

    counts = (1, 2, 2, 3)
    share_standby = 0.85
    block_kinds = ("series", *["parallel"] * 5)


class NestedGenerator(Nesting, Generator):
    pass


class PlainGenerator(Generator):
    """Without the features that the kernel counts as extras."""

    def job(self, modes=None):
        job = super().job(modes)
        for crew in self.crews.values():
            crew["preempt"] = "none"
        return job

    def grouping(self, members, parallel):
        table = super().grouping(members, parallel)
        return {key: value for key, value in table.items() if key != "outage_first"}


class BareGenerator(PlainGenerator):
    """A tree of units with one mode each, that switch without fail or delay."""

    def repair(self):
        return self.length()

    def switch(self):
        return {"back": self.chance(0.4)}

    def grouping(self, members, parallel):
        table = super().grouping(members, parallel)
        return {key: value for key, value in table.items() if key != "stops_together"}

    def component(self):
        table = {"failure": self.life()} | self.mended()
        if (count := self.rng.choice(self.counts)) > 1:
            table |= {"count": count} | self.grouping(count, parallel=True)
        return table

    def scenario(self):
        names = [f"c{number}" for number in range(self.rng.randint(2, 5))]
        components = {name: self.component() for name in names}
        inner = {"parallel": names[:2], "needed": self.rng.choice([1, 2])}
        system = {self.rng.choice(["series", "parallel"]): ["inner", *names[2:]]}
        blocks = {"inner": inner}
        return {"system": system, "components": components, "blocks": blocks, "crews": self.crews}
