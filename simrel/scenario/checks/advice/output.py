"""Warnings about a plant's demand, capacities and operating hours."""

import re
from collections.abc import Iterator

from simrel.errors import dotted, shown
from simrel.scenario import schema
from simrel.scenario.checks.capacities import full_capacities, full_capacity, greatest_capacities
from simrel.scenario.checks.copies import written_out
from simrel.scenario.checks.line import stage_capacity, stages_of
from simrel.scenario.values.profiles import Profile, is_zero_within, mean_within

#: A capacity within this share of the demand differs from it by rounding alone.
_ROUNDING = 1e-13
#: The mean of a profile is a long sum, with more rounding.
_ROUNDING_OF_A_MEAN = 1e-9


def output_advice(document: schema.Document) -> Iterator[str]:
    if re.search(r"/|\bper\b|^\s*[kMG]?W\s*$", document.output_unit):
        yield (
            f"output_unit: {shown(document.output_unit)} looks like a rate, but results add "
            f'"per {document.time_unit}" to it. Write an amount, such as "t" or "MWh".'
        )
    hours = document.system.hours
    yield from (f"system.hours: {warning}" for warning in (hours.warnings if hours else ()))
    yield from list(_on_demand(document)) or _on_last_buffer(document)


def _on_demand(document: schema.Document) -> Iterator[str]:
    if (demand := document.system.demand) is None:
        return
    full, hours = full_capacity(document), document.system.hours
    if not isinstance(demand, Profile):
        if full < demand * (1 - _ROUNDING):
            yield (
                f"system.demand: {demand:g} is more than the new plant's capacity of {full:.12g}, "
                "so it falls short even then."
            )
        return
    if full < (mean := mean_within(demand, hours)) * (1 - _ROUNDING_OF_A_MEAN):
        yield (
            f"system.demand: its mean of {mean:g} is more than the new plant's capacity of "
            f"{full:.12g}, so it falls short even then."
        )
        return
    # A buffer covers the peaks for the stages before it.
    whole, _ = written_out(document) if document.buffers else (document, None)
    last = stage_capacity(whole, stages_of(whole)[-1], full_capacities(whole))
    if last < demand.peak * (1 - _ROUNDING):
        excess = demand.mapped(lambda value: float(last < value * (1 - _ROUNDING)))
        if not is_zero_within(excess, hours):
            where = " after its last buffer" * bool(document.buffers)
            yield (
                f"system.demand: at times it is more than the new plant's capacity of {last:.12g}"
                f"{where}, so it falls short even then."
            )


def _on_last_buffer(document: schema.Document) -> Iterator[str]:
    """A buffer that only the demand draws on fills only from capacity to spare."""
    demand, name = document.system.demand, document.system.members[-1]
    while name in document.blocks and document.blocks[name].capacity is None:
        name = document.blocks[name].members[-1]
    if name not in document.buffers or isinstance(demand, Profile):
        return
    if document.system.capacity is not None or not document.buffers[name].size.amount:
        return
    whole, copies = written_out(document)
    if stages_of(whole)[-1].draws_on in copies:
        return  # Its other copies stand between machines.
    supply = stage_capacity(whole, stages_of(whole)[-2], greatest_capacities(whole))
    if supply <= (demand or full_capacity(document)) * (1 + _ROUNDING):
        remedy = "Give `[system]` a `demand` below that" if demand is None else "Raise that"
        yield (
            f"{dotted(('buffers', name))}: once drawn on it never fills again, as the demand takes "
            f"all of the capacity of {supply:.12g} before it. {remedy}, or the buffer does nothing "
            "in the long run."
        )
