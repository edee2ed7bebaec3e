"""The system's tallies, to which each history that is not silent adds by its weight."""

from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.records.codes import DEGRADED
from simrel.engines.kernel.records.forcing import OF_DOWNTIME, OF_FAILURES, OF_LOSS, History
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule.operating_clocks import is_open
from simrel.engines.kernel.tallies.losses import share_out_loss
from simrel.model.production import FULL_SCALE


@inlined
def tally_span(sim: Sim, history: History, time: float) -> None:
    is_short = sim.shortfall.unmet | sim.shortfall.undelivered != 0
    if is_open(sim) and (is_short or sim.nodes[sim.head.system].condition > DEGRADED):
        _tally_outage(sim, history, time)


@compiled
def _tally_outage(sim: Sim, history: History, time: float) -> None:
    head, shortfall, weighted = sim.head, sim.shortfall, sim.weighted
    condition, stop = sim.nodes[head.system].condition, sim.weighted_stops[history.stop]
    share = history.weight * time
    if condition > DEGRADED:
        weighted.time_in[condition] += share
        sim.weighted_causes[head.blamed].outage_time += share
        stop.downtime += share
        if head.has_phases_or_cover:
            weighted.phases[sim.derived[head.system].phase] += share
        _add(sim, history, OF_DOWNTIME, time)
    weighted.lost_output += share * shortfall.unmet / FULL_SCALE
    weighted.short_time += share if shortfall.undelivered > 0 else 0.0
    stop.undelivered += share * shortfall.undelivered * sim.accounts.output_unit
    if shortfall.loss_weight > 0:
        weighted.loss_anyway += share_out_loss(sim, share * shortfall.loss_weight)
        weighted.work += shortfall.loss_steps / 8
    lost = shortfall.unmet if sim.call.is_long_run else shortfall.undelivered
    _add(sim, history, OF_LOSS, time * max(0, lost) / FULL_SCALE)


@compiled
def tally_instant(sim: Sim, history: History, failures_before: int, spells_before: int) -> None:
    head, weight = sim.head, history.weight
    failures = sim.nodes[head.system].failures - failures_before
    sim.weighted.spells += weight * (sim.shortfall.spells - spells_before)
    if failures:
        stop, first = sim.weighted_stops[history.stop], weight * (failures_before == 0)
        sim.weighted.failures += weight * failures
        sim.weighted.first_failures += first
        sim.weighted_causes[head.blamed].outage_failures += weight * failures
        stop.failures += weight * failures
        stop.first_failures += first
        _add(sim, history, OF_FAILURES, 1.0 * failures)


@inlined
def take_restorations(sim: Sim, weight: float) -> None:
    """The kernel has counted the system's in the state, where they do not stay."""
    first = sim.nodes[sim.head.system].restored
    for column in range(sim.head.time_count + 1):
        sim.weighted_restored[column] += weight * sim.counts[first + column]
        sim.counts[first + column] = 0


@inlined
def allow_for_unforced(
    sim: Sim, failures: float, most: float, chance: float, length: float
) -> None:
    """An event that was left to itself, with that chance, would have brought so many failures.

    Their outages would have that share of the usual `length`.
    """
    weighted = sim.weighted
    weighted.unforced += failures * chance
    weighted.largest_unforced = max(weighted.largest_unforced, min(failures, most))
    weighted.longest_unforced = max(weighted.longest_unforced, min(failures, most) * length)


@inlined
def _add(sim: Sim, history: History, target: int, amount: float) -> None:
    forcing = sim.forcing
    history.value[target] += amount
    added = history.weight * amount
    if forcing.depth:
        forcing.added[target] += added
        added = forcing.added[target]
    sim.weighted.largest[target] = max(sim.weighted.largest[target], added)
