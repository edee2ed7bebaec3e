"""A coarse run of a study, which stands if its answer is clear.

A plant that is judged by its output may lose so little that 1% of the loss takes minutes to find,
in every plant of the study. The differences between them are often plain long before.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from simrel.estimation.settings import Settings
from simrel.model.measures import Key
from simrel.model.plant import Plant
from simrel.results.estimates import Estimates
from simrel.studies.alternatives import paired_difference
from simrel.studies.choices import Study
from simrel.studies.requirements import is_unsettled

_PRECISION = 0.05
#: In default budgets of one run: the events for each plant, and the most for them all.
_FOR_EACH, _FOR_ALL = 0.08, 1.2
#: A study whose first look takes less is quick at the usual precision too.
_QUICK = 0.04
#: What is left open may be this share of a difference that is shown.
OPEN_SHARE = 0.25


def studied(
    study: Callable[[Settings], tuple[Study, bool]], settings: Settings, plant: Plant, count: int
) -> tuple[Study, bool]:
    """`study` is of about `count` such plants. It also says whether Ctrl-C cut it short."""
    # Imported late, as numba takes a while to load.
    from simrel.engines.kernel.event_budget import default_events

    usual = default_events(plant)
    budget = int(usual * min(count * _FOR_EACH, _FOR_ALL))
    found, interrupted = study(replace(settings, precision=_PRECISION, max_events=budget))
    if interrupted:
        return found, True
    if found.events < _QUICK * usual or not found._is_clear:
        return study(settings)
    # Only side parts can have fallen short, and their intervals show it.
    warnings = tuple(each for each in found.warnings if each not in found._shortfalls)
    return replace(found, warnings=warnings, _is_first_look=True), False


def have_settled(results: Sequence[Estimates], keys: Sequence[Key]) -> bool:
    rows = (each.get(key) for each in results for key in keys)
    return all(row and row.value is not None and not is_unsettled(row) for row in rows)


def leaves_little_open(
    best: Estimates, rivals: Sequence[Estimates], worse: Sequence[Estimates], key: Key
) -> bool:
    """Whether the differences are well known, beside the smallest of those that are shown."""

    def half_width(result: Estimates) -> float:
        row = paired_difference(result, best, key)
        return float("inf") if row.low is None or row.high is None else (row.high - row.low) / 2

    gaps = {abs(paired_difference(each, best, key).value or 0): each for each in worse}
    return bool(gaps) and all(
        half_width(each) <= OPEN_SHARE * min(gaps) for each in (*rivals, gaps[min(gaps)])
    )
