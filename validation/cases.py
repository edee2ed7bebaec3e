"""A scenario with its right values, and what it means for an estimate to agree with one."""

from dataclasses import dataclass, field
from decimal import Decimal

import simrel

#: Checks use intervals of this level, about 4.4 standard errors: among the several hundred
#: comparisons of the suite, one false alarm has a chance below 1%.
SURE = 0.99999
_LONG_RUN = {"only": "long-run"}
#: The tests give the SimPy engine this share of its budget, but no fewer events than these.
_QUICK_SHARE, _FEWEST_EVENTS = 0.1, 3000


@dataclass(frozen=True)
class Right:
    measure: str
    #: As text if it was rounded to the digits shown.
    value: str | float
    of: str = "system"
    time: float | None = None
    #: What the source prints.
    published: str = ""
    #: How far off the source says that it may be, if it is a simulation.
    error: float = 0.0

    @property
    def key(self):
        return (self.measure, self.of) if self.time is None else (self.measure, self.of, self.time)

    @property
    def rounding(self):
        if isinstance(self.value, str):
            return 0.5 * 10.0 ** Decimal(self.value).as_tuple().exponent + self.error
        return 1e-9 * abs(self.value)

    def lies_in(self, estimate):
        high = float("inf") if estimate.high is None else estimate.high
        return estimate.low - self.rounding <= float(self.value) <= high + self.rounding


@dataclass(frozen=True)
class Case:
    name: str
    scenario: simrel.Scenario
    rights: list[Right]
    #: Keywords of `simulate` that the values need.
    asked: dict = field(default_factory=dict)
    #: Where the source is wrong, and why.
    remarks: tuple[str, ...] = ()
    #: For the kernel's run, and the budget of one that the SimPy engine can take.
    precision: float = 0.01
    rough_events: int = 100_000
    #: For the tests, if `precision` would take too long there.
    quick_precision: float | None = None

    def simulate(self, **options):
        return simrel.simulate(self.scenario, **(self.asked | {"confidence": SURE} | options))

    def solve(self):
        return simrel.solve(self.scenario, **self.asked)

    def by_kernel(self, quick=False):
        return self.simulate(precision=(quick and self.quick_precision) or self.precision)

    def roughly(self, engine, quick=False):
        """A run that is short enough for the SimPy engine."""
        events = (
            max(_FEWEST_EVENTS, _QUICK_SHARE * self.rough_events) if quick else self.rough_events
        )
        return self.simulate(engine=engine, max_events=events, precision=0.1)

    def misses(self, result):
        """The right values that lie outside their intervals."""
        pairs = ((right, result[right.key]) for right in self.rights)
        return [(right, found) for right, found in pairs if not right.lies_in(found)]


def case_of(name, scenario, rights, asked=_LONG_RUN, precision=0.01):
    """`rights` may be the system's values, by measure."""
    rights = [Right(*each) for each in rights.items()] if isinstance(rights, dict) else rights
    return Case(
        name, simrel.load(scenario), rights, asked, precision=precision, rough_events=12_000
    )


def by_name(cases):
    return {case.name: case for case in cases}
