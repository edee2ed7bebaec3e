"""Spares, shifts, hidden failures, wear, common causes and capacity, against other ways to know."""

import itertools
import math

import numpy as np
from scipy import integrate, stats

from tests.plants import clockwork, fixed, markov, parallel, series, single
from validation.cases import Right, by_name, case_of

WEEKDAYS = {"size": 1, "hours": "Mon-Fri 08:00-16:00"}


def _load_sharing():
    """Ebeling, example 6.1."""
    plant = single(markov(100, None, count=2, needed=1, load_sharing=[1, 10]))
    rights = [Right("reliability", "0.931444", time=10), Right("mtsf", 60.0)]
    return case_of("Load sharing", plant, rights, {"horizon": 10, "only": ["mtsf", "mission"]})


def _periodic_test(every, availability):
    """SCRAM's example of a periodic test."""
    test = {"test": {"every": every, "first": 4740}}
    plant = single(markov(1 / 7e-4, 1 / 4e-4, hidden=True, inspections=test))
    rights = [Right("point_availability", availability, time=8760)]
    return case_of(
        f"Periodic test every {every} h", plant, rights, {"horizon": 8760, "only": "mission"}
    )


def _safety_function(needed, count, rate, beta, exact):
    """IEC 61508-6, table B.3: the exact values, of which the table gives first-order ones."""
    channel = markov(1 / rate, 8, hidden=True, inspections={"proof": {"every": 8760}})
    channel |= {"count": count, "needed": needed, "beta": beta} if count > 1 else {}
    name = f"Safety function {needed}oo{count}, rate {rate:g}, beta {beta:g}"
    return case_of(name, single(channel), {"unavailability": exact}, precision=0.03)


def _imperfect_detection(life=300, every=100, detects=0.6):
    """A cycle ends at a test: the first after the failure, or a later one if that misses."""
    test = {"test": {"every": every, "detects": detects, "cost": 2}}
    unit = {"failure": {"mean": life}, "repair": fixed(0), "hidden": True, "inspections": test}
    cycle = every / -math.expm1(-every / life) + (1 / detects - 1) * every
    rights = {"undetected": 1 - life / cycle, "mtbf": cycle, "cost": 2 / every}
    return case_of("Tests that miss 40% of failures", single(unit), rights)


def _staggered(life=300, every=100):
    test = {"test": {"every": every, "stagger": True}}
    keys = {"hidden": True, "inspections": test, "count": 2, "needed": 1}

    def both_failed(time):
        return math.expm1(-time / life) * math.expm1(-(time + every / 2) / life)

    down = integrate.quad(both_failed, 0, every / 2)[0] / (every / 2)
    plant = single({"failure": {"mean": life}, "repair": fixed(0)} | keys)
    return case_of("Staggered tests of two channels", plant, {"unavailability": down})


def _base_stock(name, lead_time, units=3, stock=2, life=100):
    """Palm: the orders that are out are those of an infinite-server queue, whatever their law."""
    running = np.array([units - max(0, out - stock) for out in range(stock + units + 1)])
    loads = running[:-1] * lead_time["mean"] / life / np.arange(1, len(running))
    chances = np.cumprod([1, *loads]) / np.cumprod([1, *loads]).sum()
    demand = chances @ running / life
    on_shelf = chances[:stock] @ (stock - np.arange(stock))
    rights = [
        Right("fill_rate", chances[:stock].sum() * units / life / demand, "parts"),
        Right("wait", chances @ (units - running) / demand, "parts"),
        Right("waiting_for_part", chances[stock + 1 :].sum()),
        Right("cost", 50 * demand + 0.3 * on_shelf),
    ]
    unit = {"failure": {"mean": life}, "repair": fixed(0), "count": units, "needed": units}
    store = {"stock": stock, "lead_time": lead_time, "cost": 50, "holding_cost": 0.3}
    return case_of(name, single(unit | {"spare": "parts"}) | {"spares": {"parts": store}}, rights)


def _minimal_repair(law, frozen, horizon):
    """Failures are a Poisson process whose mean is the cumulative hazard."""
    plant = single({"failure": law, "repair": fixed(0), "restores": 0})
    asked = {"horizon": horizon, "only": "mission"}
    return case_of(
        f"Minimal repair, {law['law']}", plant, {"failures": -frozen.logsf(horizon)}, asked
    )


def _minimal_repair_and_replacement(age=1500):
    """Barlow and Hunter's second policy."""
    life = {"law": "weibull", "shape": 2.5, "scale": 1000}
    task = {"replace": {"after": age, "duration": 0, "cost": 5}}
    unit = {"failure": life, "repair": fixed(0), "restores": 0, "cost": 1, "maintenance": task}
    cost = (5 + (age / 1000) ** 2.5) / age
    return case_of("Minimal repair, with replacement by age", single(unit), {"cost": cost})


def _partial_repair(restores=0.3, scale=100):
    """With a Weibull shape of 2, the squared age at failure is a weighted sum of exponentials."""
    weights = (1 - restores) ** (2 * np.arange(200))

    def integrand(root):
        return -np.expm1(-np.log1p(root**2 * weights).sum()) / root**2

    age = scale * integrate.quad(integrand, 0, np.inf)[0] / math.sqrt(math.pi)
    life = {"law": "weibull", "shape": 2, "scale": scale}
    plant = single({"failure": life, "repair": {"mean": 5}, "restores": restores})
    rights = {"mut": restores * age, "availability": restores * age / (restores * age + 5)}
    return case_of("Repairs that remove 30% of the age", plant, rights)


def _common_cause(life=100, shocks=400, time=50):
    """Marshall and Olkin's pair."""
    plant = single(markov(life, None, count=2, needed=1))
    plant["common_causes"] = {"flood": {"failure": {"mean": shocks}, "strikes": ["a"]}}
    surviving = math.exp(-time / shocks) * (1 - math.expm1(-time / life) ** 2)
    mean = 2 / (1 / life + 1 / shocks) - 1 / (2 / life + 1 / shocks)
    rights = [Right("reliability", surviving, time=time), Right("mtsf", mean)]
    return case_of("A common cause", plant, rights, {"horizon": time, "only": ["mtsf", "mission"]})


def _callout(life=50, callout=3, repair=5):
    crews = {"c": {"size": 1, "callout": callout}}
    cycle = life + callout + repair
    rights = [
        Right("waiting_for_repairer", callout / cycle),
        Right("in_work", repair / cycle),
        Right("busy", (callout + repair) / cycle, "c"),
    ]
    return case_of("A call-out", single(markov(life, repair, crew="c"), crews), rights)


def _nights_and_weekends(life=60):
    """Work takes no time, so the unit is down from its first failure in each break."""
    down = sum(gap + life * math.expm1(-gap / life) for gap in (16, 16, 16, 16, 64)) / 168
    plant = single({"failure": {"mean": life}, "repair": fixed(0), "crew": "c"}, {"c": WEEKDAYS})
    return case_of("Nights and weekends", plant, {"waiting_for_repairer": down})


def _a_fortnight_of_shifts():
    """It fails on Monday at 14:00, and needs 2 + 8 + 2 h of work: up on Wednesday at 10:00 (58).

    It fails at Thursday 00:00 (72), and is up on Friday at 12:00 (108). It fails on Saturday at
    02:00 (122), and is up on Tuesday at 12:00 (204). Then 218 to 252, and 266 to 360.
    """
    plant = single(clockwork(14, 12, crew="c"), {"c": WEEKDAYS})
    rights = {"uptime": 70.0, "failures": 5.0}
    return case_of("A fortnight of shifts", plant, rights, {"horizon": 336, "only": "mission"})


def _convolution(demand=100):
    """Three pumps, two of which must run, feed a pipe."""
    pumps = {"p": (40, 10, 30), "q": (60, 20, 50), "r": (90, 10, 60)}
    made = short = 0
    for states in itertools.product([False, True], repeat=3):
        rows = list(zip(states, pumps.values(), strict=True))
        chance = math.prod((life if up else mttr) / (life + mttr) for up, (life, mttr, _) in rows)
        flow = sum(up * size for up, (_, _, size) in rows) * (sum(states) >= 2)
        made += chance * 0.95 * min(flow, demand)
        short += chance * (1 if flow < demand else 0.05)
    units = {name: markov(life, mttr, capacity=size) for name, (life, mttr, size) in pumps.items()}
    plant = series(
        units | {"pipe": markov(95, 5, capacity=120)}, demand=demand, revenue_per_output=2
    )
    plant["system"]["series"] = ["pumps", "pipe"]
    plant["blocks"] = {"pumps": parallel(units, needed=2)["system"]}
    rights = {"throughput": made, "shortfall_probability": short, "profit": 2 * made}
    return case_of("Capacities, by convolution", plant, rights)


SOLVABLE_LOGISTICS = by_name(
    [
        _load_sharing(),
        _base_stock("Base stock, exponential lead times", {"mean": 40}),
        _common_cause(),
        _callout(),
        _convolution(),
    ]
)
LOGISTICS = SOLVABLE_LOGISTICS | by_name(
    [
        _base_stock(
            "Base stock, lognormal lead times", {"law": "lognormal", "mean": 40, "cv": 1.5}
        ),
        _nights_and_weekends(),
        _a_fortnight_of_shifts(),
        _periodic_test(4020, "0.182492"),
        _periodic_test(2010, "0.263389"),
        _periodic_test(120, "0.354623"),
        _safety_function(1, 1, 2.5e-6, 0.1, "1.089e-2"),
        _safety_function(1, 2, 2.5e-6, 0.1, "1.223e-3"),
        _safety_function(2, 3, 2.5e-6, 0.1, "1.475e-3"),
        _safety_function(1, 1, 5e-6, 0.02, "2.162e-2"),
        _safety_function(1, 2, 5e-6, 0.02, "1.033e-3"),
        _safety_function(2, 3, 5e-6, 0.02, "2.186e-3"),
        _imperfect_detection(),
        _staggered(),
        _minimal_repair(
            {"law": "weibull", "shape": 3, "scale": 10}, stats.weibull_min(3, scale=10), 40
        ),
        _minimal_repair(
            {"law": "lognormal", "median": 10, "sigma": 0.2}, stats.lognorm(0.2, scale=10), 80
        ),
        _minimal_repair_and_replacement(),
        _partial_repair(),
    ]
)
