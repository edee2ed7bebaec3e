"""A whole run: its parts share the budget, and say where they fell short."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from simrel.engines.interface import Engine
from simrel.estimation.long_run import LongRun
from simrel.estimation.mission import Mission
from simrel.estimation.mtsf import Mtsf
from simrel.estimation.part import Part
from simrel.estimation.settings import Settings
from simrel.estimation.workers import Watcher, Workers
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


@dataclass(frozen=True)
class Outcome:
    estimates: tuple[Estimate, ...]
    events: int
    warnings: tuple[str, ...]
    #: Whether Ctrl-C ended the run.
    interrupted: bool


def make_engine(plant: Plant, settings: Settings, watcher: Watcher) -> Engine:
    # Imported late: numba takes a while to load, and the SimPy engine does without it.
    if settings.engine == "simpy":
        from simrel.engines.reference.engine import ReferenceEngine

        return ReferenceEngine(plant, settings.seed, settings.times)
    from simrel.engines.kernel.engine import KernelEngine

    return KernelEngine(plant, settings.seed, settings.times, watcher.compiling)


def estimate(plant: Plant, settings: Settings, watcher: Watcher) -> Outcome:
    engine = make_engine(plant, settings, watcher)
    budget = settings.max_events or (math.inf if settings.replications else engine.default_events)
    absences = structure.absences(plant, settings.parts)
    interrupted = False
    with Workers(engine, settings.thread_count, watcher) as workers:
        present = [name for name in _IN_ORDER if name in settings.parts and name not in absences]
        parts = [_IN_ORDER[name](workers, settings) for name in present]
        try:
            _share_out(budget, parts)
            _share_out(budget, parts, only_the_short=True)
        except KeyboardInterrupt:
            interrupted = True
    absences |= {part.name: part.absence for part in parts if part.absence}
    warnings = [*structure.absence_warnings(absences), *_doubts(plant, settings)]
    if interrupted:
        warnings.append("The run was interrupted. It reports what it had estimated by then.")
    else:
        warnings += _shortfalls(parts, budget if budget < math.inf else engine.default_events)
    parts.sort(key=lambda part: PARTS.index(part.name))
    estimates = tuple(each for part in parts for each in part.estimates())
    return Outcome(estimates, sum(part.events for part in parts), tuple(warnings), interrupted)


def _share_out(budget: float, parts: list[Part], only_the_short: bool = False) -> None:
    """Give each part in turn an equal share of what is left."""
    takers = [part for part in parts if not only_the_short or part.shortfall()]
    for position, part in enumerate(takers):
        left = budget - sum(each.spent for each in parts)
        part.advance(part.spent + left / (len(takers) - position))


def _doubts(plant: Plant, settings: Settings) -> Iterator[str]:
    for name, law in structure.named_laws(plant):
        if math.isinf(law.sd):
            yield (
                f"A law of `{name}` has no finite variance, so the intervals may be too narrow. "
                "A law with a lighter tail, such as the lognormal, is safer."
            )
    yield from settings.warnings


def _shortfalls(parts: list[Part], budget: float) -> Iterator[str]:
    short = {part: found for part in parts if not part.absence and (found := part.shortfall())}
    if not short:
        return
    known = [found.events for found in short.values() if math.isfinite(found.events)]
    remedy = "A higher --max-events shows more, if there is more to see."
    if known:
        # Parts that can never be content take their equal share of any budget.
        needed = max(sum(known), len(short) * max(known) * (len(known) < len(short)))
        needed = _OVERHEAD * needed + sum(part.spent for part in parts if part not in short)
        figure = f"{max(needed, 2 * budget):.1e}".replace("e+0", "e").replace("e+", "e")
        remedy = f"It would take about --max-events {figure}"
        remedy += ", or more." if len(known) < len(short) else "."
    clauses = "; ".join(found.what for found in short.values())
    yield f"The budget of events ({budget:,.0f}) does not suffice: {clauses}. {remedy}"
