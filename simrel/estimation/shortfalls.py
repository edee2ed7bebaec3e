"""The warning of a run that its budget has ended: what is missing, and what a user can do."""

import math

from simrel.estimation.estimator import Estimator, Shortfall

# Short rounds and warm-ups that are thrown away add to what a precise run takes.
_OVERHEAD = 1.4
_LARGE_SHARE = 0.25
#: So many default budgets take an hour or two. Nobody is advised to wait for longer.
_MOST_DEFAULTS = 300
_PRECISIONS = (0.002, 0.005, 0.01, 0.02, 0.03, 0.05, 0.1, 0.2, 0.3, 0.5)
#: Another run may come out this much less precise.
_MARGIN = 1.15
_OUT_OF_REACH = "No practical --max-events would mend that"


def shortfall_of_run(
    estimators: list[Estimator], budget: float, plants: int, not_forced: dict[str, str]
) -> Shortfall | None:
    """`not_forced` says, by part, why forced failures would not have helped."""
    short = {each: found for each in estimators if not each.absence and (found := each.shortfall())}
    if not short:
        return None
    needed = _events_needed(estimators, short)
    needed = plants * max(needed, 2 * budget) if needed else 0.0
    clauses = "; ".join(found.what for found in short.values())
    advice = [found.advice for found in short.values()]
    reasons = [not_forced[e.name] for e in short if e.name in not_forced and not e.is_forced]
    advice += [f"Forcing failures would not help, so the run was plain: {e}." for e in reasons[:1]]
    most = max(_MOST_DEFAULTS * estimators[0].engine.default_events, 10 * budget * plants)
    advice.append(_remedy([*short.values()], needed, most))
    starts = sum(each.spent - each.events for each in estimators if not each.is_forced) / budget
    used = f", of which starting replications took {min(starts, 1):.0%}" * (starts > _LARGE_SHARE)
    if any(each.is_forced for each in estimators):
        used += ", where each event of a forced failure counts as several"
    remedy = " ".join(dict.fromkeys(filter(None, advice)))
    whole = f"The budget of events ({budget * plants:,.0f}{used})"
    return Shortfall(f"{whole} does not suffice: {clauses}. {remedy}", needed)


def _events_needed(estimators: list[Estimator], short: dict[Estimator, Shortfall]) -> float:
    """For one plant; 0 if that cannot be told."""
    known = [found.events for found in short.values() if math.isfinite(found.events)]
    if not known:
        return 0.0
    # An estimator that may never reach its goal takes an equal share of any budget.
    needed = max(sum(known), len(short) * max(known) * (len(known) < len(short)))
    return _OVERHEAD * needed + sum(each.spent for each in estimators if each not in short)


def _remedy(short: list[Shortfall], needed: float, most: float) -> str:
    if not needed:
        return "A higher --max-events shows more, if there is more to see."
    if needed <= most:
        figure = f"{needed:.1e}".replace("e+0", "e").replace("e+", "e")
        is_least = any(math.isinf(each.events) for each in short)
        return f"It would take about --max-events {figure}{', or more' * is_least}."
    reached = _MARGIN * max(each.half_width for each in short)
    if coarser := next((each for each in _PRECISIONS if each >= reached), None):
        return f"{_OUT_OF_REACH}, but --precision {coarser:g} is within reach."
    if any(each.advice for each in short):
        return f"{_OUT_OF_REACH}."
    return (
        f"{_OUT_OF_REACH}. Go by the limits of the intervals, or leave that part out with --only."
    )
