"""A mission's accounts: the output that was not delivered, the cost, and the present loss."""

import math

from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.jit.intrinsics import rarely
from simrel.engines.kernel.records.codes import DEGRADED, NONE
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule.operating_clocks import is_open


@inlined
def finish(sim: Sim, index: int) -> None:
    """Count a job as done, and pay for it."""
    if sim.tallies_all:
        sim.activities[index].finished += 1
        if rarely(sim.call.with_accounts):
            sim.accounts.for_jobs += sim.values[sim.accounts.job_costs + index]


@inlined
def accrue_undelivered(sim: Sim) -> None:
    """It is all that a plant without prices has to book."""
    book = sim.accounts
    short = sim.shortfall.undelivered * book.output_unit if is_open(sim) else 0.0
    book.undelivered += short * (sim.head.now - book.since)
    book.since = sim.head.now


@compiled
def accrue_accounts(sim: Sim) -> None:
    """Book what was paid in the last instant, and what has run on since."""
    head, book = sim.head, sim.accounts
    paid, running = book.for_jobs, 0.0
    for index in range(book.crew_count):
        crew, busy = sim.crews[index], sim.crews[index].busy
        if sim.has_extras and crew.callouts != NONE:
            busy += sim.heaps[sim.transits[crew.callouts].heap].count
        paid += crew.visits * crew.cost_per_visit
        running += busy * crew.cost_per_time
    for index in range(head.store_count):
        store = sim.stores[index]
        paid += store.ordered * store.cost
        running += store.on_shelf * store.holding_cost
    forgone = 0.0
    if is_open(sim):
        forgone = sim.shortfall.undelivered * book.output_unit * book.revenue_per_output
        if sim.nodes[head.system].condition > DEGRADED:
            running, forgone = running + book.downtime_cost, forgone + book.revenue
    lump, elapsed = paid - book.paid, head.now - book.since
    book.cost += lump + running * elapsed
    factor = 1.0
    if book.discount:
        factor = math.exp(-book.discount * (head.origin + book.since))
        elapsed = -math.expm1(-book.discount * elapsed) / book.discount
    book.present_loss += factor * (lump + (running + forgone) * elapsed)
    book.paid = paid
    accrue_undelivered(sim)
