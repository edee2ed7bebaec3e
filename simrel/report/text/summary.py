"""The titles and notes that the pages of results and of studies share."""

from simrel.errors import listed
from simrel.results.estimates import Estimates
from simrel.results.record import Record
from simrel.scenario.loading import Scenario

#: The last line of a short page.
MORE = "--all shows more; in Python, text(all=True)."
_FORCED = (
    "To see rare outages, failures were forced, and weighted by their true chance. "
    "Blocks, crews, stores and percentiles come from ordinary simulation, and may show no outage."
)
_EXACT_METHODS = {
    "markov": "as a Markov chain",
    "regenerative": "by regeneration points",
    "renewal": "by renewal theory",
}


def title(record: Record) -> str:
    return listed([scenario_title(each) for each in record._subjects], most=4)


def scenario_title(scenario: Scenario) -> str:
    return scenario.name + ("" if scenario.variant == "base" else f" (variant {scenario.variant})")


def percent(share: float) -> str:
    return f"{100 * share:.10g}%"


def simulated(record: Record) -> str:
    how = f"{record.method} engine" + ", forced failures" * record.rare
    return f"{record.events:,} events simulated with seed {record.seed} ({how})"


def on_forcing(record: Record) -> list[str]:
    """Without it, a block that was never seen down would seem to contradict the system's rows."""
    return [_FORCED] * record.rare


def origin(result: Estimates) -> str:
    if result.states is None:
        return simulated(result)
    how = _EXACT_METHODS[result.method]
    return f"Solved exactly {how}, with {result.states:,} state{'s' * (result.states > 1)}"
