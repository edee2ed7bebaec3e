"""A whole run: its estimators share the budget of events, and say where they fell short."""

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from simrel.engines.choosing import engine_named
from simrel.engines.interface import Engine
from simrel.estimation.copies import curves_of_copies_together
from simrel.estimation.estimator import Estimator, Shortfall
from simrel.estimation.rare.choosing import ForcingChoice
from simrel.estimation.settings import Settings
from simrel.estimation.shortfalls import shortfall_of_run
from simrel.estimation.steady_state.long_run import LongRunEstimator
from simrel.estimation.transient.mission import MissionEstimator
from simrel.estimation.transient.mtsf import MtsfEstimator
from simrel.estimation.workers import OwnThread, ProgressListener, Threads, Workers
from simrel.model import structure
from simrel.model.measures import LONG_RUN, MISSION, MTSF, PARTS, Estimate
from simrel.model.plant import Plant

# The MTSF of a reliable plant can use any number of events, so it comes last.
_IN_ORDER: dict[str, Callable[[Workers, Settings], Estimator]] = {
    LONG_RUN: LongRunEstimator,
    MISSION: MissionEstimator,
    MTSF: MtsfEstimator,
}
#: Several plants share this many default budgets.
_DEFAULTS_PER_STUDY = 2
_RESERVED_SHARE = 0.02


@dataclass(frozen=True)
class Outcome:
    estimates: tuple[Estimate, ...]
    events: int
    warnings: tuple[str, ...]
    #: A warning, if the budget ended the run.
    shortfall: Shortfall | None
    #: Whether Ctrl-C ended the run.
    interrupted: bool
    #: The parts in which failures were forced.
    forced: tuple[str, ...] = ()


def make_engine(plant: Plant, settings: Settings, listener: ProgressListener) -> Engine:
    return engine_named(settings.engine, plant, settings.seed, settings.times, listener.compiling)


def workers_for(plant: Plant, settings: Settings, listener: ProgressListener) -> Workers:
    engine = make_engine(plant, settings, listener)
    if settings.cluster is None:
        return Threads(engine, settings.thread_count, listener)
    from simrel.estimation.cluster.dispatching import ClusterWorkers

    return ClusterWorkers(engine, settings, listener)


def estimate(plant: Plant, settings: Settings, listener: ProgressListener) -> Outcome:
    return estimate_together([plant], settings, listener)[0]


def estimate_together(
    plants: Iterable[Plant],
    settings: Settings,
    listener: ProgressListener,
    leaders: int | None = None,
) -> list[Outcome]:
    """Run the plants with common random numbers, within one budget.

    Only the first `leaders` need reach the precision. By default all must.
    """
    interrupted = False
    with contextlib.ExitStack() as stack:
        runs = [stack.enter_context(PlantRun.opened(plant, settings, listener)) for plant in plants]
        for run in runs:
            run.budget = _budget(settings, run.engine, len(runs))
        try:
            for number, run in enumerate(runs):
                listener.plant(number, len(runs))
                run.catch_up(runs[:number])
                if leaders is None or number < leaders:
                    run.advance()
            for number, run in enumerate(runs[:-1]):
                listener.plant(number, len(runs))
                run.catch_up(runs)
            for run in runs[leaders:] if leaders else ():
                run.advance(only_if_empty=True)
        except KeyboardInterrupt:
            interrupted = True
    return [run.outcome(interrupted, len(runs)) for run in runs]


def estimate_alone(plant: Plant, settings: Settings, listener: ProgressListener) -> Outcome:
    """In the caller's own thread, which has no way to stop it but through the listener."""
    engine = make_engine(plant, settings, listener)
    run = PlantRun(OwnThread(engine, listener), settings)
    run.budget = _budget(settings, engine, 1)
    run.advance()
    return run.outcome(interrupted=False, plants=1)


def _budget(settings: Settings, engine: Engine, plants: int) -> float:
    """The events that each plant may spend."""
    if settings.max_events:
        return settings.max_events / plants
    if settings.replications:
        return math.inf
    return engine.default_events * min(1, _DEFAULTS_PER_STUDY / plants)


class PlantRun:
    """The estimators of one plant, and the budget that they share."""

    def __init__(self, workers: Workers, settings: Settings) -> None:
        self.engine, self.settings, self._workers = workers.engine, settings, workers
        self.budget = math.inf
        self._choice: ForcingChoice | None = None
        self._absences = structure.absences(self.engine.plant, settings.parts)
        present = [name for name in settings.parts if name not in self._absences]
        self.estimators = [
            make(workers, settings) for name, make in _IN_ORDER.items() if name in present
        ]

    @classmethod
    @contextlib.contextmanager
    def opened(
        cls, plant: Plant, settings: Settings, listener: ProgressListener
    ) -> Iterator["PlantRun"]:
        with workers_for(plant, settings, listener) as workers:
            yield cls(workers, settings)

    def _choose_methods(self) -> None:
        """Once the budget is known, and before anything is estimated."""
        if self._choice is None:
            self._choice = ForcingChoice(self._workers, self.settings, self.budget)
            forced = self._choice.estimators([each.name for each in self.estimators])
            given = {part for each in forced for part in each.parts}
            found = [*forced, *(each for each in self.estimators if each.name not in given)]
            self.estimators = sorted(found, key=lambda each: list(_IN_ORDER).index(each.name))

    def advance(self, only_if_empty: bool = False) -> None:
        """An estimator may be empty because it could not catch up with those of other plants."""
        self._choose_methods()
        wanted = [e for e in self.estimators if not (only_if_empty and e.sample_size.replications)]
        self._share_out(wanted)
        self._share_out([estimator for estimator in wanted if estimator.shortfall()])
        for each in wanted if not self.settings.replications else ():
            each.spend(self.settings.rough_events / len(wanted), each.spent + self._left)

    def catch_up(self, others: list["PlantRun"]) -> None:
        """Give each estimator the largest sample that it has in any of the other runs."""
        self._choose_methods()
        for estimator in self.estimators:
            sizes = [
                each.sample_size
                for run in others
                for each in run.estimators
                if (each.name, each.is_forced) == (estimator.name, estimator.is_forced)
            ]
            if sizes and max(sizes) > estimator.sample_size:
                # Some events are reserved, so that every estimator gives some estimate.
                not_begun = sum(not each.spent for each in self.estimators if each is not estimator)
                available = self._left * (1 - _RESERVED_SHARE * not_begun)
                estimator.catch_up(max(sizes), estimator.spent + available)

    @property
    def _left(self) -> float:
        on_choosing = self._choice.spent if self._choice else 0
        return self.budget - on_choosing - sum(estimator.spent for estimator in self.estimators)

    def _share_out(self, estimators: list[Estimator]) -> None:
        """Give each estimator in turn an equal share of what is left."""
        for position, estimator in enumerate(estimators):
            estimator.advance(estimator.spent + self._left / (len(estimators) - position))

    def outcome(self, interrupted: bool, plants: int) -> Outcome:
        found = {part: e.absence for e in self.estimators if e.absence for part in e.parts}
        absences = self._absences | found
        warnings = [
            *structure.absence_warnings(absences),
            *(warning for estimator in self.estimators for warning in estimator.warnings()),
            *_input_warnings(self.engine.plant, self.settings),
        ]
        forced = tuple(part for each in self.estimators if each.is_forced for part in each.parts)
        reasons = self._choice.reasons if self._choice else {}
        if self.settings.rare == "on" and not (forced or interrupted):
            why = next(iter(reasons.values()), "nothing in what was asked for can be forced")
            warnings.append(f"--rare on is not used, and the run is plain: {why}.")
            reasons = {}
        if interrupted:
            warnings.append("The run was interrupted. It reports what it had estimated by then.")
        budget = self.budget if self.budget < math.inf else self.engine.default_events
        estimators = sorted(self.estimators, key=lambda estimator: PARTS.index(estimator.name))
        return Outcome(
            tuple(each for estimator in estimators for each in self._rows_of(estimator)),
            sum(each.events for each in (*estimators, self._choice) if each),
            tuple(warnings),
            None if interrupted else shortfall_of_run(self.estimators, budget, plants, reasons),
            interrupted,
            forced,
        )

    def _rows_of(self, estimator: Estimator) -> Iterator[Estimate]:
        plant, rows = self.engine.plant, estimator.estimates()
        if estimator.name != MISSION or not plant.copy_of:
            return rows
        replications = estimator.sample_size.replications
        return curves_of_copies_together(plant, rows, replications, self.settings.confidence)


def _input_warnings(plant: Plant, settings: Settings) -> Iterator[str]:
    for name in {name: None for name, law in structure.named_laws(plant) if math.isinf(law.sd)}:
        yield (
            f"A law of `{name}` has no finite variance, so the intervals may be too narrow. "
            "A law with a lighter tail, such as the lognormal, is safer."
        )
    yield from settings.warnings
