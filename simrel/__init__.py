"""Availability, MTSF, crew load and profit of repairable systems, with confidence intervals.

Names are imported when they are first used, so that the command line starts quickly.
"""

import importlib
from typing import TYPE_CHECKING, Any

from simrel.version import __version__

if TYPE_CHECKING:
    from simrel.api.checking import check
    from simrel.api.doubting import Uncertainty, uncertainty
    from simrel.api.embedding import embed
    from simrel.api.fitting import Fit, fit
    from simrel.api.optimising import Optimum, optimise, optimize
    from simrel.api.results import Result, Trace, Verification
    from simrel.api.simulating import simulate, trace
    from simrel.api.solving import solve, verify
    from simrel.api.study_results import Comparison, Ranking, Sweep
    from simrel.api.studying import compare, rank, sweep
    from simrel.engines.reference.live import LivePlant
    from simrel.errors import ScenarioError
    from simrel.model.measures import Estimate
    from simrel.scenario.bundled import examples
    from simrel.scenario.loading import Scenario, load

__all__ = [
    "Comparison",
    "Estimate",
    "Fit",
    "LivePlant",
    "Optimum",
    "Ranking",
    "Result",
    "Scenario",
    "ScenarioError",
    "Sweep",
    "Trace",
    "Uncertainty",
    "Verification",
    "__version__",
    "check",
    "compare",
    "embed",
    "examples",
    "fit",
    "load",
    "optimise",
    "optimize",
    "rank",
    "simulate",
    "solve",
    "sweep",
    "trace",
    "uncertainty",
    "verify",
]

_HOMES = {
    **dict.fromkeys(["Fit", "fit"], "api.fitting"),
    **dict.fromkeys(["Comparison", "Ranking", "Sweep"], "api.study_results"),
    **dict.fromkeys(["compare", "rank", "sweep"], "api.studying"),
    **dict.fromkeys(["Uncertainty", "uncertainty"], "api.doubting"),
    **dict.fromkeys(["Optimum", "optimise", "optimize"], "api.optimising"),
    "Estimate": "model.measures",
    "LivePlant": "engines.reference.live",
    "Result": "api.results",
    "Scenario": "scenario.loading",
    "ScenarioError": "errors",
    "Trace": "api.results",
    "Verification": "api.results",
    "check": "api.checking",
    "embed": "api.embedding",
    "examples": "scenario.bundled",
    "load": "scenario.loading",
    "simulate": "api.simulating",
    "solve": "api.solving",
    "trace": "api.simulating",
    "verify": "api.solving",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'simrel' has no attribute {name!r}")
    return getattr(importlib.import_module(f"simrel.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
