"""Erlang's method of stages: a time as a series of exponential stages, where its law allows."""

from typing import NamedTuple

from simrel import laws
from simrel.errors import KeyPath


class Timing(NamedTuple):
    """A law as the solvers see it: no time at all, exponential stages, or a *general* law."""

    law: laws.Law
    #: The key at which the law was given, for messages.
    path: KeyPath
    #: 0 if it takes no time. A general law counts as one stage.
    stages: int
    #: The rate of each stage; 0 if the law is not made of exponential stages, or never ends.
    rate: float

    @property
    def is_general(self) -> bool:
        return self.stages > 0 and self.rate == 0 and not self.law.memoryless

    @property
    def law_name(self) -> str:
        return f"{'shifted ' * bool(self.law.shift)}{self.law.name}"


def timing_of(law: laws.Law, path: KeyPath) -> Timing:
    if law.mean == 0:
        return Timing(law, path, 0, 0.0)
    if law.memoryless:
        return Timing(law, path, 1, 1 / law.mean)
    if isinstance(law, laws.Gamma) and float(law.shape).is_integer() and not law.shift:
        return Timing(law, path, int(law.shape), 1 / law.scale)
    return Timing(law, path, 1, 0.0)
