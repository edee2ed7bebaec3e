"""Problems for `optimise` whose optimum is known by enumeration.

Two banks of like units and a gearbox are in series. They do not stop each other, so the plant's
availability is the product of theirs. A bank has a crew and a store, and is a small Markov chain.
The gearbox wears, is replaced by age, and follows from renewal theory.
"""

import functools
import itertools
from typing import NamedTuple

import numpy as np
from scipy import integrate, stats

from tests.plants import fixed


class Bank(NamedTuple):
    needed: int
    life: float
    repair: float
    lead_time: float
    salary: float
    part_cost: float
    holding_cost: float
    capital_cost: float

    @classmethod
    def drawn(cls, generator):
        ranges = [(300, 1200), (8, 30), (60, 250), (3, 10), (400, 2500), (0.5, 3), (4e3, 15e3)]
        return cls(int(generator.integers(2, 6)), *(_drawn(generator, *each) for each in ranges))

    @functools.cache  # noqa: B019
    def solved(self, count, crew, stock):
        """Availability, cost and capital. A state has the parts on order and the units to mend."""
        states = [
            (ordered, mending)
            for ordered in range(stock + count + 1)
            for mending in range(count - max(0, ordered - stock) + 1)
        ]
        number, rates = {state: at for at, state in enumerate(states)}, np.zeros((len(states),) * 2)
        ordered, mending = np.array(states).T
        up = count - mending - np.maximum(0, ordered - stock)
        for at, (o, m) in enumerate(states):
            for target, rate in [
                ((o + 1, m + (o < stock)), up[at] / self.life),
                ((o - 1, m + (o > stock)), o / self.lead_time),
                ((o, m - 1), min(m, crew) / self.repair),
            ]:
                if rate:
                    rates[at, number[target]] += rate
        balance = (rates - np.diag(rates.sum(axis=1))).T
        balance[0] = 1
        shares = np.linalg.solve(balance, np.eye(len(states))[0])
        running = (
            up / self.life * self.part_cost + np.maximum(0, stock - ordered) * self.holding_cost
        )
        capital = count * self.capital_cost + stock * self.part_cost
        return shares @ (up >= self.needed), shares @ running + crew * self.salary, capital

    def tables(self, name):
        unit = {"count": self.needed, "needed": self.needed, "capital_cost": self.capital_cost}
        unit |= {"failure": {"mean": self.life}, "repair": {"mean": self.repair}}
        store = {"stock": 0, "lead_time": {"mean": self.lead_time}, "cost": self.part_cost}
        return (
            unit | {"crew": f"{name}_crew", "spare": f"{name}_parts"},
            {"size": 1, "salary": self.salary},
            store | {"holding_cost": self.holding_cost},
        )


class Gearbox(NamedTuple):
    shape: float
    scale: float
    repair: float
    repair_cost: float
    task: float
    task_cost: float

    @classmethod
    def drawn(cls, generator):
        ranges = [(2, 3.5), (1500, 4000), (30, 90), (4e3, 12e3), (2, 6), (3e3, 8e3)]
        return cls(*(_drawn(generator, *each) for each in ranges))

    @functools.cache  # noqa: B019
    def solved(self, age):
        """Its availability and cost."""
        life = stats.weibull_min(self.shape, scale=self.scale)
        up, chances = integrate.quad(life.sf, 0, age)[0], np.array([life.cdf(age), life.sf(age)])
        cycle = up + chances @ [self.repair, self.task]
        return up / cycle, chances @ [self.repair_cost, self.task_cost] / cycle

    def table(self):
        return {
            "failure": {"law": "weibull", "shape": self.shape, "scale": self.scale},
            "repair": {"law": "lognormal", "mean": self.repair, "cv": 0.7},
            "cost": self.repair_cost,
            "maintenance": {
                "renew": {"after": self.scale, "duration": self.task, "cost": self.task_cost}
            },
        }


def _drawn(generator, low, high):
    return float(f"{low * (high / low) ** generator.random():.3g}")


class Problem:
    """Of every four, two ask for the least cost at an availability, the third also caps the
    capital, and the fourth asks for the least down time at a cost."""

    def __init__(self, seed):
        generator = np.random.default_rng(seed)
        self.pumps, self.fans = Bank.drawn(generator), Bank.drawn(generator)
        self.gearbox = Gearbox.drawn(generator)
        ages = np.geomspace(0.15, 1.3, 8) * self.gearbox.scale
        self.vary = {
            "components.pumps.count": [self.pumps.needed + more for more in range(4)],
            "crews.pumps_crew.size": [1, 2, 3],
            "spares.pumps_parts.stock": list(range(7)),
            "components.fans.count": [self.fans.needed + more for more in range(3)],
            "spares.fans_parts.stock": list(range(5)),
            "components.gearbox.maintenance.renew.after": [round(age) for age in ages],
        }
        self.grid = list(itertools.product(*self.vary.values()))
        rows = [self.truth(each) for each in self.grid]
        self.values = {measure: np.array([row[measure] for row in rows]) for measure in rows[0]}
        down, cost, capital = self.values.values()
        share = generator.uniform(0.01, 0.25)
        if seed % 4 == 3:
            self.aim, self.limits = "unavailability", {"cost": np.quantile(cost, share)}
        else:
            self.aim, self.limits = "cost", {"unavailability": np.quantile(down, share)}
        if seed % 4 == 2:
            meets = down <= self.limits["unavailability"]
            self.limits["capital"] = np.quantile(capital[meets], 0.25)
        self.limits = {measure: float(f"{limit:.4g}") for measure, limit in self.limits.items()}
        self.meets = np.all([self.values[m] <= limit for m, limit in self.limits.items()], axis=0)
        self.optimum = self.values[self.aim][self.meets].min()

    @property
    def require(self):
        return [
            f"availability>={1 - limit:.12g}" if each == "unavailability" else f"{each}<={limit:g}"
            for each, limit in self.limits.items()
        ]

    def truth(self, setting):
        pumps, crew, pump_stock, fans, fan_stock, age = setting
        one, other = (
            self.pumps.solved(pumps, crew, pump_stock),
            self.fans.solved(fans, 1, fan_stock),
        )
        available, cost = self.gearbox.solved(age)
        return {
            "unavailability": 1 - one[0] * other[0] * available,
            "cost": one[1] + other[1] + cost,
            "capital": one[2] + other[2],
        }

    def is_feasible(self, setting):
        return bool(self.meets[self.grid.index(tuple(setting))])

    def scenario(self):
        document = {"system": {"series": ["pumps", "fans", "gearbox"]}}
        document |= {"components": {"gearbox": self.gearbox.table()}, "crews": {}, "spares": {}}
        for name, bank in [("pumps", self.pumps), ("fans", self.fans)]:
            unit, crew, store = bank.tables(name)
            document["components"][name] = unit
            document["crews"][f"{name}_crew"], document["spares"][f"{name}_parts"] = crew, store
        return document


#: Barlow and Proschan's stores: the rate of demand, the lead time and the price.
STORES = {"a": (0.01, 100, 200), "b": (0.02, 150, 100), "c": (0.03, 60, 300), "d": (0.01, 200, 250)}
#: By what there is to spend: the stocks, and the mean number of parts waited for.
STORES_OPTIMA = {1500: ((1, 5, 1, 2), 2.0091), 2500: ((2, 5, 2, 4), 0.7415)}


def four_stores(count=12):
    """Each unit that waits for a part loses one unit of output. The rest share its load, so the
    demand for parts is a Poisson process."""
    document = {"system": {"parallel": [f"{name}_units" for name in STORES]}}
    document |= {"components": {}, "spares": {}}
    for name, (rate, lead_time, price) in STORES.items():
        document["spares"][name] = {"stock": 0, "lead_time": {"mean": lead_time}, "cost": price}
        document["components"][f"{name}_units"] = {
            "count": count,
            "needed": 1,
            "capacity": 1,
            "capital_cost": 0,
            "spare": name,
            "failure": {"rate": rate / count},
            "repair": fixed(0),
            "load_sharing": [count / (count - down) for down in range(count)],
        }
    return document
