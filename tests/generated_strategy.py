"""Generated scenarios that also have reserves, swing spares, shutdowns, defects and joint crews."""

from tests.generated import Generator, NestedGenerator
from tests.generated_logistics import Logistics
from tests.generated_production import Production

_FEATURES = ("ride", "swing", "shutdown", "opportunity", "defect", "age", "joint")


class Strategy:
    """To be mixed in before `Logistics` or `Production`. It refits the scenarios that they make."""

    def __init__(self, rng):
        super().__init__(rng)
        density = rng.choice([0.3, 0.6, 0.9])
        self.chosen |= {feature for feature in _FEATURES if self.chance(density)}

    def job(self, modes=None):
        job = super().job(modes)
        if "crew" in job and self.uses("joint"):
            others = self.rng.sample(["first_crew", "second_crew", "bays"], self.rng.choice([1, 2]))
            job["crew"] = sorted({job["crew"], *others})
            for name in job["crew"]:
                preempt = self.rng.choice(["none", "resume", "restart"])
                self.crews.setdefault(name, {"size": self.rng.choice([1, 2]), "preempt": preempt})
        return job

    def repair(self):
        return "none" if self.uses("shutdown", 0.15) else super().repair()

    def component(self):
        table = super().component()
        for mode in table["modes"].values():
            if self.uses("defect"):
                job = self.job(list(table["modes"]))
                own = {key: job[key] for key in job.keys() - {"renews", "restores"}}
                own |= {"wait_for_cover": True} if self.uses("cover") else {}
                mode["defect"] = {"warning": self.delay(), "duration": self.length(), **own}
                table.setdefault("inspections", {}).setdefault("round", self.inspection())
        if self.uses("age"):
            ages = [self.rng.choice([0, 0.2, 1, 1.5]) for _ in range(table.get("count", 1))]
            table["age"] = ages if self.chance(0.5) else ages[0]
        return table

    def furnished(self, draft):
        if self.uses("swing", 1):
            self.add_swing_spares(draft)
        draft = super().furnished(draft)
        blocks = {**draft["blocks"], "system": draft["system"]}
        for name, block in blocks.items():
            if self.uses("ride", 0.5) and not self.beneath(draft, name) & {
                *draft.get("buffers", ())
            }:
                block["ride_through"] = self.rng.choice([0.5, 1, 2, 3])
                block |= {"recharge": self.rng.choice([1, 2, 8])} if self.chance(0.5) else {}
            for key in ["minor", "major"]:
                if self.uses("shutdown", 0.35):
                    block.setdefault("maintenance", {})[key] = self.shutdown(draft, name)
        for component in draft["components"].values():
            for task in component.get("maintenance", {}).values():
                if self.uses("opportunity", 0.8):
                    self.add_opportunity(task, [*blocks, *blocks, *draft["components"]])
        self.keep_crews_workable(draft)
        return draft

    def add_swing_spares(self, draft):
        """Two or three services that share them, one of which may itself wait in standby."""
        components, blocks = draft["components"], draft["blocks"]
        spares = ["swing", "rover"][: self.rng.choice([1, 1, 2])]
        for name in spares:
            table = self.component()
            for key in ("standby", "switch", "dormancy"):
                table.pop(key, None)
            components[name] = table | {"exclusive": True}
        services = [f"service{number}" for number in range(self.rng.choice([2, 2, 3]))]
        for name in services:
            own = [f"{name}_{letter}" for letter in "ab"[: self.rng.choice([1, 1, 2])]]
            components |= {each: self.component() for each in own}
            needed = self.rng.randint(1, len(own))
            rest = self.rng.sample([*own[needed:], *spares], len(own) - needed + len(spares))
            table = self.grouping(2, parallel=True)
            table.setdefault("standby", "cold")
            blocks[name] = table | {"parallel": own[:needed] + rest, "needed": needed}
        blocks["rest"] = draft["system"]
        draft["system"] = self.block([*services, "rest"])

    def beneath(self, draft, name):
        block = draft["system"] if name == "system" else draft["blocks"].get(name, {})
        members = block.get("series", block.get("parallel", ()))
        return {name}.union(*(self.beneath(draft, member) for member in members))

    def shutdown(self, draft, block):
        table = {"every": self.rng.choice([5, 6, 12]), "duration": self.length()} | self.job()
        table |= {"first": self.rng.choice([0, 1, 4])} if self.chance(0.5) else {}
        if self.chance(0.4):
            components = sorted(self.beneath(draft, block) & draft["components"].keys())
            table["renews"] = [
                self.rng.choice([name, f"{name}.wear"]) for name in components if self.chance(0.6)
            ]
        return table

    def add_opportunity(self, task, names):
        after = self.rng.choice([0, 1, 2, 3])
        task["opportunity"] = {"after": after, "during": self.rng.choice(names)}
        if self.chance(0.4):
            for key in ("after", "every", "first"):
                task.pop(key, None)

    def keep_crews_workable(self, draft):
        """Joint crews have one call-out among them."""
        with_callouts = [crew for crew in draft["crews"].values() if "callout" in crew]
        for crew in with_callouts[1:] if "joint" in self.chosen else ():
            del crew["callout"]

    def is_senseless(self, problem):
        words = (".age", "hours", "has no job")
        return super().is_senseless(problem) or any(each in str(problem) for each in words)


class StrategyGenerator(Strategy, Logistics, Generator):
    pass


class NestedStrategyGenerator(Strategy, Logistics, NestedGenerator):
    pass


class ProductionStrategyGenerator(Strategy, Production, Generator):
    pass


class NestedProductionStrategyGenerator(Strategy, Production, NestedGenerator):
    pass
