"""Variants under doubt: the chance that each is the better, on the same drawn plants."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from simrel.estimation.settings import Settings
from simrel.estimation.workers import ProgressListener
from simrel.model.measures import Key, part_of
from simrel.studies.comparing import ComparisonRecord
from simrel.studies.evaluating import Case
from simrel.studies.odds import Odds, OverTheDoubt
from simrel.studies.uncertainty import chances
from simrel.studies.uncertainty.drawing import FEWEST_DRAWS, Accuracy, DrawnPlants, Request
from simrel.studies.uncertainty.ranges import Ranges
from simrel.studies.uncertainty.study import CHANCE_PER_PRECISION, INTERRUPTED

Record = TypeVar("Record", bound=ComparisonRecord)


def with_chances(
    comparison: Record,
    cases: Sequence[Case],
    settings: Settings,
    request: Request,
    listener: ProgressListener,
) -> tuple[Record, bool]:
    """Also whether Ctrl-C cut it short. Draws go on until the first measure's chances are known."""
    keys = comparison._judged_keys
    settings = replace(settings, only=tuple(dict.fromkeys(part_of(key[0]) for key in keys)))
    if budget := settings.max_events:
        settings = replace(settings, max_events=max(1, budget - comparison.events))
    plants = DrawnPlants(cases, settings, request, listener)

    def ranges() -> dict[str, Ranges]:
        pairs = zip(cases, plants.draws, strict=True)
        return {case.label: Ranges(plants, draws) for case, draws in pairs}

    def given() -> list[Key]:
        return [key for key in keys if all(key in each.values for each in plants.draws)]

    def accuracy() -> Accuracy:
        found = [Accuracy(0, is_noisy=False)]
        for lead in (lead for key in given()[:1] for lead in chances.leads(ranges(), key).values()):
            _, low, high = chances.chance_of([lead], plants.count)
            wanted = CHANCE_PER_PRECISION * settings.precision
            found.append(Accuracy((high - low) / 2 / wanted, lead.is_noisy))
        return max(found)

    with contextlib.suppress(KeyboardInterrupt):
        plants.run(accuracy)
    warnings = [*comparison.warnings]
    if plants.count < FEWEST_DRAWS:
        warnings.append("The study was interrupted before it had the chances over the doubt.")
        return replace(comparison, warnings=tuple(warnings)), True
    final = ranges()
    odds = tuple(each for key in given() for each in _odds(final, key, plants.count))
    warnings += [
        text for text in plants.warnings() if not any(each.endswith(text) for each in warnings)
    ]
    found = replace(
        comparison,
        seed=settings.seed,
        events=comparison.events + plants.events,
        warnings=tuple(dict.fromkeys(warnings + [INTERRUPTED] * plants.interrupted)),
        _doubt=OverTheDoubt(plants.count, len(plants.inputs.by_name), odds),
    )
    return found, plants.interrupted


def _odds(ranges: dict[str, Ranges], key: Key, draws: int) -> Iterator[Odds]:
    leads = chances.leads(ranges, key)
    for number, (variant, lead) in enumerate(leads.items()):
        best = chances.chance_of(list(chances.over_each_other(leads, variant)), draws)
        better = chances.chance_of([lead], draws) if number else best
        yield Odds(
            variant, key, better, best, bool(number) and not (lead.error or lead.members.any())
        )
