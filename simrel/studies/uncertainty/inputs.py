"""The inputs in doubt of one or more plants, and which of them share a draw."""

from collections.abc import Sequence

from simrel.engines.interface import Floats
from simrel.errors import ScenarioError
from simrel.scenario import schema
from simrel.scenario.loading import Scenario, document_of, origin_of
from simrel.scenario.uncertain_inputs import UncertainInput, uncertain_inputs

_MOST_COLUMNS = 5000
_IDLE_FACTOR = (
    "--error-factor adds no doubt here. It goes only to laws that state no `uncertainty`; change "
    "the others with --set."
)
_NO_DOUBT = (
    "no law has an `uncertainty`, so there is no doubt to draw from; add one to a law, as in "
    "`uncertainty = { error_factor = 3 }`, or give every law one with --error-factor 2"
)


class Inputs:
    """Inputs of one name share their scores, unless two files give them unlike estimates."""

    def __init__(self, scenarios: Sequence[Scenario], error_factor: float | None) -> None:
        self.by_name: dict[str, UncertainInput] = {}
        #: By scenario and the name that it gives an input: the name here.
        self._names: dict[Scenario, dict[str, str]] = {}
        self._estimates: dict[str, tuple[object, object]] = {}
        for scenario in dict.fromkeys(scenarios):
            self._add(scenario, error_factor)
        is_idle = error_factor is not None and all(
            len(uncertain_inputs(each)) == len(self._names[each]) for each in self._names
        )
        self.warnings = [_IDLE_FACTOR] * is_idle
        #: Of each input, its columns in a row of scores.
        self.columns: dict[str, range] = {}
        self.width = 0
        for name, each in self.by_name.items():
            self.columns[name] = range(self.width, self.width + each.dimensions)
            self.width += each.dimensions
        if not self.width:
            raise ScenarioError(_NO_DOUBT, scenarios[0].source)
        if self.width > _MOST_COLUMNS:
            raise ScenarioError(
                f"{len(self.by_name):,} laws are in doubt, too many to tell apart; give like laws "
                "one `group` in their `uncertainty`",
                scenarios[0].source,
            )

    def _add(self, scenario: Scenario, error_factor: float | None) -> None:
        laws, file = dict(schema.laws_in(document_of(scenario))), origin_of(scenario).content
        self._names[scenario] = {}
        for each in uncertain_inputs(scenario, error_factor):
            law, name = laws[each.paths[0]], each.name
            stated = (law, law.uncertainty) if law.uncertainty and not law.uncertainty.group else ()
            # Estimates that differ come from other records, whose errors are unrelated.
            while (known := self._estimates.setdefault(name, (file, stated)))[0] != file and (
                stated and known[1] and known[1] != stated
            ):
                name += "'"
            self._names[scenario][each.name] = name
            if each.dimensions >= self.by_name.get(name, each).dimensions:
                self.by_name[name] = each

    def named(self, scenario: Scenario, scores: Floats) -> dict[str, list[float]]:
        """That scenario's part of a row of scores."""
        names = self._names[scenario].items()
        return {own: scores[self.columns[name]].tolist() for own, name in names}
