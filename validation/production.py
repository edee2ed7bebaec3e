"""Buffers, profiles, deratings, ramps and money, against other ways to know."""

import itertools
import math
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import integrate

from tests.plants import fixed, markov, parallel, series, single
from validation import flow_formulas
from validation.cases import Right, by_name, case_of
from validation.closed_forms import downtime_percentile
from validation.logistics import WEEKDAYS

#: The IEEE Reliability Test System of 1979, as given by github.com/simontindemans/gen_adequacy.
#: The file has the load of each hour, from the system's weekly, daily and hourly percentages.
RTS_LOAD = Path(__file__).with_name("rts79-load.csv")
#: By capacity in MW: the number of units, and their mean life and repair in hours.
RTS_UNITS = {
    12: (5, 2940, 60),
    20: (4, 450, 50),
    50: (6, 1980, 20),
    76: (4, 1960, 40),
    100: (3, 1200, 50),
    155: (4, 960, 40),
    197: (3, 950, 50),
    350: (1, 1150, 100),
    400: (2, 1100, 150),
}
#: In its year of 8,736 hours: the hours short, the MWh lost, and the spells.
RTS_YEAR = {
    "shortfall_probability": 9.394175,
    "lost_output": 1176.2985,
    "shortfall_frequency": 2.019675,
}
#: By the second machine's failure rate, the buffer's size and `wear`: throughput and mean level.
TWO_MACHINES = {
    (0.01, 10, "time"): ("0.855772", "5.0000"),
    (0.01, 10, "output"): ("0.858726", "5.0000"),
    (0.02, 20, "time"): ("0.810412", "13.8987"),
    (0.02, 20, "output"): ("0.812839", "14.0723"),
}


def line(failure_rates, size, wear):
    """Machines of speed 1 that are repaired at the rate 0.1, with like buffers between them."""
    machines = {
        f"m{n}": markov(1 / rate, 10, capacity=1) for n, rate in enumerate(failure_rates, 1)
    }
    buffers = {f"b{n}": {"size": size} for n in range(1, len(machines))}
    order = [name for pair in itertools.zip_longest(machines, buffers) for name in pair if name]
    return series(machines, wear=wear, series=order) | {"buffers": buffers}


def rights_of_two_machines(rate, size, wear):
    """The first machine fails at the rate 0.01, and the second at that `rate`."""
    of = {"throughput": "system", "starved": "m2", "blocked": "m1"}
    values = flow_formulas.two_machines((0.01, rate), (0.1, 0.1), size, wear)
    return [Right(measure, value, of.get(measure, "b1")) for measure, value in values.items()]


def _two_machines(rate, size, wear):
    throughput, level = TWO_MACHINES[rate, size, wear]
    held_back = rights_of_two_machines(rate, size, wear)[-2:]
    rights = [Right("throughput", throughput), Right("level", level, "b1"), *held_back]
    name = f"Two {'like' if rate == 0.01 else 'unlike'} machines and a buffer, wear by {wear}"
    return case_of(name, line((0.01, rate), size, wear), rights)


def _three_machines(wear, throughput):
    """There is no closed form. The value is from a separate simulation."""
    rights = [Right("throughput", throughput, error=0.0002)]
    return case_of(
        f"Three machines and two buffers, wear by {wear}", line([0.01] * 3, 10, wear), rights
    )


def _extreme_buffer(name, size, wear, throughput):
    """With none they are a series plant. With a huge one, the worse machine never waits."""
    return case_of(name, line((0.01, 0.02), size, wear), {"throughput": throughput})


def _tank(failing=0.01, mending=0.1, speed=1.2, size=24):
    """A source fills a tank, on which a demand of 1 draws."""
    short = flow_formulas.tank_is_empty(failing, mending, speed - 1, size)
    source = markov(1 / failing, 1 / mending, capacity=speed)
    plant = single(source, demand=1, series=["a", "tank"]) | {"buffers": {"tank": {"size": size}}}
    rights = [
        Right("production_availability", "0.983882"),
        Right("level", "19.2802", "tank"),
        Right("unavailability", short),
        Right("shortfall_frequency", short * mending),
    ]
    return case_of("A source, a tank and a demand", plant, rights, precision=0.02)


def generators(units, demand):
    """`units` is like `RTS_UNITS`."""
    tables = {
        f"g{size}": markov(life, repair, capacity=size)
        | ({"count": count, "needed": 1} if count > 1 else {})
        for size, (count, life, repair) in units.items()
    }
    return parallel(tables, demand=demand)


def adequacy(units, loads, step=1):
    each = [(size, *times) for size, (count, *times) in units.items() for _ in range(count)]
    return flow_formulas.adequacy(each, loads, step)


def _load_year():
    plant = generators(RTS_UNITS, {"from": str(RTS_LOAD), "column": "load_mw", "step": "1 h"})
    rights = {measure: f"{amount / 8736:.5e}" for measure, amount in RTS_YEAR.items()}
    case = case_of("IEEE test system, a year of hourly load", plant, rights, precision=0.06)
    return replace(case, quick_precision=0.2)


def _derating(life=50, callout=3, repair=5):
    """The unit runs on until the repairer is there."""
    unit = markov(life, repair, capacity=100, derates=0.4, crew="c")
    cycle = life + callout + repair
    rights = {
        "throughput": (100 * life + 60 * callout) / cycle,
        "degraded": callout / cycle,
        "in_maintenance": repair / cycle,
        "shortfall_frequency": 1 / cycle,
    }
    plant = single(unit, {"c": {"size": 1, "callout": {"mean": callout}}})
    return case_of("A derating that waits for a call-out", plant, rights)


def _online_deratings():
    """The two modes are independent. The unit can spare the first share, but not the second."""
    modes = {"fouling": markov(30, 10, derates=0.2), "leak": markov(40, 10, derates=0.5)}
    fouled, leaking = 10 / 40, 10 / 50
    rights = {
        "lost_output": leaking * ((1 - fouled) * 30 + fouled * 50),
        "shortfall_probability": leaking,
        "shortfall_frequency": 1 / 50,
        "degraded": 1 - (1 - fouled) * (1 - leaking),
    }
    plant = single({"modes": modes, "online": True, "capacity": 100}, demand=80)
    return case_of("Two deratings that are mended online", plant, rights)


def _ramp(life=40, repair=5, time=12, share=0.25):
    ramping, cycle = -life * math.expm1(-time / life), life + repair
    rights = {
        "throughput": 10 * (life - (1 - share) * ramping) / cycle,
        "shortfall_probability": (repair + ramping) / cycle,
        "shortfall_frequency": math.exp(-time / life) / cycle,
    }
    plant = single(markov(life, repair, capacity=10), ramp={"time": time, "share": share})
    return case_of("A ramp after each outage", plant, rights)


def _constant_stress(life=90, repair=6):
    plant = single(markov(life, repair, stress=1.5), stress=2)
    rights = {"availability": life / (life + 3 * repair), "mtsf": life / 3}
    return case_of("Stress on a unit and on the system", plant, rights, {})


def _stress_profile(scale=40, time=36):
    """Three shifts of eight hours. The life is a Weibull time in the age that they add up to."""
    stress = [0.5, 2, 1]
    edges, ages = 8 * np.arange(61), np.cumsum([0, *8 * np.tile(stress, 20)])

    def surviving(time):
        return math.exp(-((np.interp(time, edges, ages) / scale) ** 3))

    mean = sum(integrate.quad(surviving, *shift)[0] for shift in itertools.pairwise(edges))
    life = {"law": "weibull", "shape": 3, "scale": scale}
    plant = single({"failure": life, "repair": fixed(1), "stress": {"values": stress, "step": 8}})
    rights = [Right("reliability", surviving(time), time=time), Right("mtsf", mean)]
    asked = {"horizon": time, "only": ["mtsf", "mission"]}
    return case_of("A stress profile on a life that wears", plant, rights, asked)


def _operating_hours(life=20, repair=15):
    """The chance of being down tends to its limit in each shift, and dies away between shifts."""
    speed, limit, down = 1 / life + 1 / repair, repair / (life + repair), 0.0
    for _ in range(20):
        up = 0.0
        for gap in (16, 16, 16, 16, 64):
            up += 8 * (1 - limit) + (down - limit) * math.expm1(-8 * speed) / speed
            down = (limit + (down - limit) * math.exp(-8 * speed)) * math.exp(-gap / repair)
    rights = {
        "availability": up / 40,
        "production_availability": up / 40,
        "failure_frequency": up / life / 168,
        "profit": 7 * 3 * up / 168,
    }
    unit = markov(life, repair, capacity=3)
    plant = single(unit, hours=WEEKDAYS["hours"], revenue_per_output=7)
    return case_of("Operating hours, with repairs at any time", plant, rights)


def _capacity_profile(life=45, repair=5):
    """It meets the demand of 100 for a quarter of the day, and 55 of it on average."""
    up = life / (life + repair)
    unit = markov(life, repair, capacity={"values": [0, 60, 120, 60], "step": 6})
    rights = [
        Right("throughput", 55 * up),
        Right("shortfall_probability", 1 - up / 4),
        Right("shortfall_frequency", up / 24 + up / 4 / life),
        Right("loss_share", 45 / (100 - 55 * up)),
    ]
    return case_of("A capacity profile", single(unit, demand=100), rights, precision=0.003)


def _loss_shares(demand=100):
    """Two pumps feed a pipe. With all three down, no one alone gives anything back."""
    units = {"p": (40, 10, 70), "q": (60, 20, 50), "pipe": (90, 10, 120)}

    def flow(up):
        return min(demand, sum(units[pump][2] for pump in up - {"pipe"})) * ("pipe" in up)

    lost = Counter()
    for up in (set(some) for count in range(3) for some in itertools.combinations(units, count)):
        chance = math.prod((a if name in up else b) / (a + b) for name, (a, b, _) in units.items())
        gains = {name: flow(up | {name}) - flow(up) if up else 1 for name in units}
        for name, gain in gains.items():
            lost[name] += chance * (demand - flow(up)) * gain / sum(gains.values())
    tables = {name: markov(life, mttr, capacity=size) for name, (life, mttr, size) in units.items()}
    plant = series(tables, demand=demand, series=["pumps", "pipe"])
    plant["blocks"] = {"pumps": {"parallel": ["p", "q"]}}
    rights = [Right("loss_share", lost[name] / lost.total(), f"{name}.failure") for name in units]
    return case_of(
        "Shares of the lost output", plant, [Right("lost_output", lost.total()), *rights]
    )


def _years_and_money(life=730, repair=180, rate=0.12, horizon=1825):
    """In days. A visit is paid at the failure, and a job when it ends."""

    def up(time):
        return (life + repair * math.exp(-time / life - time / repair)) / (life + repair)

    def cost(time):
        return 4 + 900 * up(time) / life + (2000 / repair + 3 + 5) * (1 - up(time))

    def profit(time):
        return 2 * 20 * up(time) - cost(time)

    def total(curve, start=0, end=horizon):
        return integrate.quad(curve, start, end, epsrel=1e-12)[0]

    rights = [
        Right("npv", total(lambda time: profit(time) * (1 + rate) ** (-time / 365)) - 10_000),
        Right("output", 20 * total(up)),
        Right("mean_production_availability", total(up) / horizon),
    ]
    for start, end in [(0, 730), (1460, horizon)]:
        amounts = {
            "period_availability": total(up, start, end) / (end - start),
            "period_output": 20 * total(up, start, end),
            "period_production_availability": total(up, start, end) / (end - start),
            "period_cost": total(cost, start, end),
            "period_profit": total(profit, start, end),
        }
        rights += [Right(measure, amount, time=end) for measure, amount in amounts.items()]
    unit = markov(life, repair, capacity=30, cost=2000, capital_cost=10_000, crew="c")
    crews = {"c": {"size": 1, "salary": 4, "cost_per_time": 3, "cost_per_visit": 900}}
    prices = {"revenue_per_output": 2, "downtime_cost": 5, "discount_rate": rate}
    plant = single(unit, crews, demand=20, **prices) | {"time_unit": "day"}
    asked = {"horizon": horizon, "period": 730, "only": "mission"}
    return case_of("Five years in periods of two, discounted", plant, rights, asked)


def _output_percentiles(life=10, repair=4, horizon=40, period=30):
    """One unit puts out its capacity for all the time that it is not down."""

    def output(percent, time):
        return 5 * (time - downtime_percentile(life, repair, time, 1 - percent / 100))

    rights = [Right(f"output_p{each}", output(each, horizon)) for each in (10, 50, 90)]
    rights += [Right(f"npv_p{each}", 3 * output(each, horizon) - 100) for each in (10, 90)]
    rights += [Right("period_output_p10", output(10, period), time=period)]
    plant = single(markov(life, repair, capacity=5, capital_cost=100), revenue_per_output=3)
    asked = {"horizon": horizon, "period": period, "only": "mission"}
    return case_of("Percentiles of output and NPV", plant, rights, asked)


SOLVABLE_PRODUCTION = by_name(
    [_derating(), _online_deratings(), _constant_stress(), _years_and_money()]
)
PRODUCTION = (
    by_name(
        [
            *(_two_machines(*each) for each in TWO_MACHINES),
            _three_machines("time", "0.8176"),
            _three_machines("output", "0.8241"),
            _extreme_buffer("A buffer of 0, wear by time", 0, "time", 1 / 1.1 / 1.2),
            _extreme_buffer("A buffer of 0, wear by output", 0, "output", 1 / 1.3),
            _extreme_buffer("A huge buffer", 2000, "time", 1 / 1.2),
            _tank(),
            _load_year(),
        ]
    )
    | SOLVABLE_PRODUCTION
    | by_name(
        [
            _ramp(),
            _stress_profile(),
            _operating_hours(),
            _capacity_profile(),
            _loss_shares(),
            _output_percentiles(),
        ]
    )
)
