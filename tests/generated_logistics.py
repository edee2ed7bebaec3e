"""Generated scenarios that also have spares, shifts, hidden failures, shocks and capacities."""

import simrel
from tests.generated import Generator, NestedGenerator

HOURS = [
    "00:00-06:00",
    "Mon-Tue 02:00-05:00, 06:00-14:00",
    ["Sun 20:00-04:00", "Mon-Sat 08:00-12:00"],
    "Mon-Sat",
]


class Logistics:
    """To be mixed into a `Generator`. Each scenario has some of the features, and often."""

    features = (
        *("spares", "callouts", "hours", "hidden", "inspections", "cover"),
        *("restores", "shocks", "beta", "load", "capacity"),
    )

    def __init__(self, rng):
        super().__init__(rng)
        density = rng.choice([0.2, 0.5, 0.9])
        self.chosen = {feature for feature in self.features if self.chance(density)}
        self.spares = {}

    def uses(self, feature, probability=0.6):
        return feature in self.chosen and self.chance(probability)

    def job(self, modes=None):
        job = super().job(modes)
        if modes and self.uses("spares"):
            job["spare"] = self.rng.choice(["seals", "seals", "motors"])
            prices = {"cost": 2, "holding_cost": 0.5}
            stock = self.rng.choice([0, 1, 1, 2])
            self.spares[job["spare"]] = {"stock": stock, "lead_time": self.delay(), **prices}
        if modes and self.uses("restores"):
            job["restores"] = self.rng.choice([0, 0.25, 0.5])
        return job

    def delay(self):
        return self.life() if self.chance(0.5) else self.length()

    def grouping(self, members, parallel):
        table = super().grouping(members, parallel)
        if parallel and self.uses("load"):
            table["load_sharing"] = self.rng.choice([[1, 2], [0.5, 1, 4], [2]])
        return table

    def inspection(self):
        test = {"every": self.rng.choice([2, 3, 6]), "detects": self.rng.choice([1, 1, 0.5])}
        test |= {"first": self.rng.choice([0, 1])} if self.chance(0.3) else {}
        return test | ({"duration": self.length()} if self.chance(0.5) else {}) | self.job()

    def component(self):
        table = super().component()
        is_group = "count" in table
        for mode in table["modes"].values():
            mode |= {"hidden": True} if self.uses("hidden") else {}
            if is_group and self.uses("beta"):
                mode |= {"failure": {"mean": 8}, "beta": self.rng.choice([0.3, 1])}
        for task in table.get("maintenance", {}).values():
            task |= {"wait_for_cover": True} if self.uses("cover", 0.8) else {}
        for name in ["proof", "round"]:
            if self.uses("inspections", 0.5):
                stagger = {"stagger": self.chance(0.5)} if is_group else {}
                table.setdefault("inspections", {})[name] = self.inspection() | stagger
        return table | self.capacity()

    def capacity(self):
        return {"capacity": self.rng.choice([0.1, 0.2, 0.3, 1])} if self.uses("capacity") else {}

    def block(self, members):
        return super().block(members) | (self.capacity() if self.chance(0.3) else {})

    def common_cause(self, components):
        names = self.rng.sample(list(components), self.rng.randint(1, len(components)))
        modes = [f"{name}.{self.rng.choice(list(components[name]['modes']))}" for name in names]
        return {"failure": self.life(), "strikes": modes}

    def scenario(self):
        """Drafts that have no sensible meaning are thrown away."""
        while True:
            self.crews, self.spares = {}, {}
            draft = self.furnished(super().scenario())
            try:
                simrel.load(draft)
            except simrel.ScenarioError as error:
                if not all(map(self.is_senseless, error.problems)):
                    raise
            else:
                return draft

    def is_senseless(self, problem):
        words = ("greatest age", "longest shift", "be counted", "has no limit", "alone")
        return any(each in problem.message for each in words)

    def furnished(self, draft):
        for crew in draft["crews"].values():
            crew |= {"callout": self.length()} if self.uses("callouts") else {}
            crew |= {"hours": self.rng.choice(HOURS)} if self.uses("hours") else {}
        tables = [draft["system"], *draft["blocks"].values(), *draft["components"].values()]
        if any("capacity" in each for each in tables):
            draft["system"] |= {"revenue_per_output": 7}
            draft["system"] |= {"demand": self.rng.choice([0.3, 1])} if self.chance(0.6) else {}
        causes = [name for name in ["flood", "surge"] if self.uses("shocks")]
        common_causes = {name: self.common_cause(draft["components"]) for name in causes}
        return draft | {"spares": self.spares, "common_causes": common_causes}


class LogisticsGenerator(Logistics, Generator):
    pass


class NestedLogisticsGenerator(Logistics, NestedGenerator):
    pass
