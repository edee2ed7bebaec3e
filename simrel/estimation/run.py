"""A whole run: its parts share the budget, and say where they fell short."""

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from simrel.engines.choosing import engine_named
from simrel.engines.interface import Engine
from simrel.estimation.estimator import Part, Shortfall
from simrel.estimation.long_run import LongRun
from simrel.estimation.mission import Mission
from simrel.estimation.mtsf import Mtsf
from simrel.estimation.settings import Settings
from simrel.estimation.workers import Threads, Watcher, Workers
from simrel.model import structure
from simrel.model.measures import LONG_RUN, MISSION, MTSF, PARTS, Estimate
from simrel.model.plant import Plant

# The MTSF of a reliable plant can use any number of events, so it comes last.
_IN_ORDER: dict[str, Callable[[Workers, Settings], Part]] = {
    LONG_RUN: LongRun,
    MISSION: Mission,
    MTSF: Mtsf,
}
# Short rounds and warm-ups that are thrown away add to what a precise run takes.
_OVERHEAD = 1.4
#: Several plants share this many default budgets.
_DEFAULTS_PER_STUDY = 2
_KEPT_BACK = 0.02


@dataclass(frozen=True)
class Outcome:
    estimates: tuple[Estimate, ...]
    events: int
    warnings: tuple[str, ...]
    #: A warning, if the budget ended the run.
    shortfall: Shortfall | None
    #: Whether Ctrl-C ended the run.
    interrupted: bool


def make_engine(plant: Plant, settings: Settings, watcher: Watcher) -> Engine:
    return engine_named(settings.engine, plant, settings.seed, settings.times, watcher.compiling)


def workers_for(plant: Plant, settings: Settings, watcher: Watcher) -> Workers:
    engine = make_engine(plant, settings, watcher)
    if settings.cluster is None:
        return Threads(engine, settings.thread_count, watcher)
    from simrel.estimation.cluster.dispatching import ClusterWorkers

    return ClusterWorkers(engine, settings, watcher)


def estimate(plant: Plant, settings: Settings, watcher: Watcher) -> Outcome:
    return estimate_together([plant], settings, watcher)[0]


def estimate_together(
    plants: Iterable[Plant], settings: Settings, watcher: Watcher, leaders: int | None = None
) -> list[Outcome]:
    """Run the plants on the same replications, within one budget.

    Only the first `leaders` need reach the precision. By default all must.
    """
    interrupted = False
    with contextlib.ExitStack() as stack:
        runs = [stack.enter_context(Run.opened(plant, settings, watcher)) for plant in plants]
        for run in runs:
            run.budget = _budget(settings, run.engine, len(runs))
        try:
            for number, run in enumerate(runs):
                watcher.plant(number, len(runs))
                run.match(runs[:number])
                if leaders is None or number < leaders:
                    run.advance()
            for number, run in enumerate(runs[:-1]):
                watcher.plant(number, len(runs))
                run.match(runs)
        except KeyboardInterrupt:
            interrupted = True
    return [run.outcome(interrupted, len(runs)) for run in runs]


def _budget(settings: Settings, engine: Engine, plants: int) -> float:
    """Each plant's share."""
    if settings.max_events:
        return settings.max_events / plants
    if settings.replications:
        return math.inf
    return engine.default_events * min(1, _DEFAULTS_PER_STUDY / plants)


class Run:
    """The parts of one plant."""

    def __init__(self, workers: Workers, settings: Settings) -> None:
        self.engine, self.settings = workers.engine, settings
        self.budget = math.inf
        self._absences = structure.absences(self.engine.plant, settings.parts)
        present = [name for name in settings.parts if name not in self._absences]
        self.parts = [
            make(workers, settings) for name, make in _IN_ORDER.items() if name in present
        ]

    @classmethod
    @contextlib.contextmanager
    def opened(cls, plant: Plant, settings: Settings, watcher: Watcher) -> Iterator["Run"]:
        with workers_for(plant, settings, watcher) as workers:
            yield cls(workers, settings)

    def advance(self) -> None:
        self._share_out(self.parts)
        self._share_out([part for part in self.parts if part.shortfall()])

    def match(self, others: list["Run"]) -> None:
        for part in self.parts:
            efforts = [
                each.effort for run in others for each in run.parts if each.name == part.name
            ]
            if efforts and max(efforts) > part.effort:
                # Parts that have not begun keep a little, so that each has its say.
                waiting = sum(not each.spent for each in self.parts if each is not part)
                part.match(max(efforts), part.spent + self._left * (1 - _KEPT_BACK * waiting))

    @property
    def _left(self) -> float:
        return self.budget - sum(part.spent for part in self.parts)

    def _share_out(self, takers: list[Part]) -> None:
        """Give each part in turn an equal share of what is left."""
        for position, part in enumerate(takers):
            part.advance(part.spent + self._left / (len(takers) - position))

    def outcome(self, interrupted: bool, plants: int) -> Outcome:
        absences = self._absences | {part.name: part.absence for part in self.parts if part.absence}
        warnings = [
            *structure.absence_warnings(absences),
            *(warning for part in self.parts for warning in part.warnings()),
            *_doubts(self.engine.plant, self.settings),
        ]
        if interrupted:
            warnings.append("The run was interrupted. It reports what it had estimated by then.")
        budget = self.budget if self.budget < math.inf else self.engine.default_events
        parts = sorted(self.parts, key=lambda part: PARTS.index(part.name))
        return Outcome(
            tuple(each for part in parts for each in part.estimates()),
            sum(part.events for part in parts),
            tuple(warnings),
            None if interrupted else _shortfall(self.parts, budget, plants),
            interrupted,
        )


def _doubts(plant: Plant, settings: Settings) -> Iterator[str]:
    for name, law in structure.named_laws(plant):
        if math.isinf(law.sd):
            yield (
                f"A law of `{name}` has no finite variance, so the intervals may be too narrow. "
                "A law with a lighter tail, such as the lognormal, is safer."
            )
    yield from settings.warnings


def _shortfall(parts: list[Part], budget: float, plants: int) -> Shortfall | None:
    short = {part: found for part in parts if not part.absence and (found := part.shortfall())}
    if not short:
        return None
    known = [found.events for found in short.values() if math.isfinite(found.events)]
    remedy, needed = "A higher --max-events shows more, if there is more to see.", 0.0
    if known:
        # Parts that can never be content take their equal share of any budget.
        needed = max(sum(known), len(short) * max(known) * (len(known) < len(short)))
        needed = _OVERHEAD * needed + sum(part.spent for part in parts if part not in short)
        needed = plants * max(needed, 2 * budget)
        figure = f"{needed:.1e}".replace("e+0", "e").replace("e+", "e")
        remedy = f"It would take about --max-events {figure}"
        remedy += ", or more." if len(known) < len(short) else "."
    clauses = "; ".join(found.what for found in short.values())
    remedy = " ".join([*(found.advice for found in short.values() if found.advice), remedy])
    text = f"The budget of events ({budget * plants:,.0f}) does not suffice: {clauses}. {remedy}"
    return Shortfall(text, needed)
