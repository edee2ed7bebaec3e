"""Generated scenarios that also have buffers, profiles, hours, deratings, ramps and prices."""

from tests.generated import Generator, NestedGenerator
from tests.generated_logistics import HOURS, Logistics

_CAPACITIES = [0.5, 1, 1, 1.5, 2]


class Production(Logistics):
    """To be mixed into a `Generator`. It refits the scenarios that `Logistics` makes."""

    features = (
        *Logistics.features,
        *("buffers", "buffers_too", "wear", "open_hours", "stress", "derates", "ramp"),
        *("demand_profile", "capacity_profile", "prices"),
    )

    def capacity(self):
        return (
            {"capacity": self.amount("capacity_profile", _CAPACITIES)} if self.chance(0.85) else {}
        )

    def amount(self, feature, choices):
        if not self.uses(feature, 0.5):
            return self.rng.choice(choices)
        values = [self.rng.choice([0, *choices]) for _ in range(3)] + [self.rng.choice(choices)]
        return {"values": values, "step": self.rng.choice([1, 2, 3, 0.7])}

    def grouping(self, members, parallel):
        return super().grouping(members, parallel) | self.stress()

    def stress(self):
        return {"stress": self.amount("stress", [0.5, 1, 2])} if self.uses("stress", 0.3) else {}

    def job(self, modes=None):
        return super().job(modes) | ({"cost": 5} if modes and self.uses("prices") else {})

    def component(self):
        table = super().component() | self.stress()
        for mode in table["modes"].values():
            if "capacity" in table and not mode.get("hidden") and self.uses("derates"):
                mode["derates"] = self.rng.choice([0.25, 0.5, 0.7])
                if mode["repair"] != "none" and self.chance(0.4):
                    mode.pop("renews", None)
                    mode["online"] = True
        return table

    def block(self, members):
        table = super().block(members)
        if self.uses("ramp"):
            table |= {
                "capacity": 2,
                "ramp": {"time": self.length(), "share": self.rng.choice([0, 0.5])},
            }
        return table

    def buffer(self, draft):
        name = f"tank{len(draft['buffers'])}"
        size = self.rng.choice([0, 1, 2, 3.5, "2 h"])
        draft["buffers"][name] = {"size": size, "start": self.rng.choice([0, 0.5, 1])}
        return name

    def line(self, draft, names):
        """Those members and some machines, with buffers after some, and some in an inner block."""
        for number in range(self.rng.randint(0, 3)):
            names.append(f"machine{number}")
            draft["components"][names[-1]] = self.component() | {
                "capacity": self.rng.choice([1, 2])
            }
        self.rng.shuffle(names)
        line = []
        for name in names:
            line += [name, self.buffer(draft)] if self.chance(0.7) else [name]
        first, last = sorted(self.rng.choices(range(len(line)), k=2))
        if last > first and self.chance(0.5):
            draft["blocks"]["section"] = self.line_block(line[first : last + 1])
            line[first : last + 1] = ["section"]
        return self.line_block(line)

    def line_block(self, members):
        table = {"outage_first": True} if self.chance(0.2) else {}
        if self.uses("ramp", 0.3):
            table |= {"capacity": 1.5, "ramp": {"time": self.length(), "share": 0.5}}
        return table | {"series": members} | self.stress()

    def furnished(self, draft):
        draft["buffers"] = {}
        if self.uses("buffers", 1) or self.uses("buffers_too", 1):
            if "series" in draft["system"] and self.chance(0.5):
                names = draft["system"]["series"]
            else:
                names, draft["blocks"]["core"] = ["core"], draft["system"]
            draft["system"] = self.line(draft, names)
        draft = super().furnished(draft)
        system = draft["system"]
        if "demand" in system:
            system["demand"] = self.amount("demand_profile", [0.5, 1, 1.5])
        system |= {"wear": "output"} if self.uses("wear") else {}
        system |= {"hours": self.rng.choice(HOURS)} if self.uses("open_hours") else {}
        if self.uses("prices", 1):
            system |= {"revenue": 3, "downtime_cost": 2, "discount_rate": 0.9}
            for crew in draft["crews"].values():
                crew |= {"cost_per_time": 1.5, "cost_per_visit": 4}
        return draft

    def is_senseless(self, problem):
        return super().is_senseless(problem) or any(
            each in str(problem) for each in ("buffer", "throughout")
        )


class ProductionGenerator(Production, Generator):
    pass


class NestedProductionGenerator(Production, NestedGenerator):
    pass
