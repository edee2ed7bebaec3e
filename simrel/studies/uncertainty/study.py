"""One plant under doubt: its ranges, the inputs that drive them, and the chance of each target."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from simrel.engines.interface import Floats
from simrel.errors import ScenarioError
from simrel.estimation.settings import Settings
from simrel.estimation.workers import ProgressListener
from simrel.model.measures import LONG_RUN, PARTS, Key
from simrel.results.estimates import COLUMNS, Estimates
from simrel.results.record import FlatTable, facts_of
from simrel.scenario.uncertain_inputs import UncertainInput
from simrel.studies import emphasis
from simrel.studies.choices import FLEET_SHARES, Criteria
from simrel.studies.evaluating import LOST, Case
from simrel.studies.odds import Chance
from simrel.studies.requirements import Requirement
from simrel.studies.uncertainty import chances
from simrel.studies.uncertainty.drawing import Accuracy, DrawnPlants, Request
from simrel.studies.uncertainty.ranges import ROUGH, Mirror, Range, Ranges, place
from simrel.studies.uncertainty.spread import Spread

if TYPE_CHECKING:
    import pandas

_COLUMNS = (*COLUMNS[:3], "p05", "p50", "p95", *COLUMNS[3:])
_OF_UP_TIME = ("availability", "unavailability", "failure_frequency", "mtsf")
_OF_OUTPUT = ("production_availability", "throughput", "lost_output")
_WITHOUT_LONG_RUN = ("mean_availability", "downtime", "output")
_OF_OUTAGES = {*_OF_UP_TIME, "mean_availability", "downtime", "unreliability"}
_MOST_FLEETS = 3
CHANCES = np.linspace(0.005, 0.995, 199)
#: A chance is wanted to this many times the precision of a range.
CHANCE_PER_PRECISION = 2.5
INTERRUPTED = "The study was interrupted. It reports on the plants that it had drawn by then."
_IMPRECISE = "The ends of the ranges are {}. A higher --max-events, or more --draws, would help."


class Driver(NamedTuple):
    """What the doubt about one input does to one measure."""

    measure: str
    #: The input.
    of: str
    #: Its share of the measure's variance.
    share: float
    #: The measure's 5% or 95% point if only this input is in doubt, by which way its law errs.
    if_shorter: float
    if_longer: float
    #: What the measure is of, and its time.
    measure_of: str
    time: float | None


class Target(NamedTuple):
    requirement: Requirement
    key: Key
    chance: Chance


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class UncertaintyRecord(Estimates):
    estimates: tuple[Range, ...]
    #: How many plants were drawn.
    draws: int
    #: How well the 5% and 95% points of the leading measures are known, as a share of them.
    accuracy: float
    #: The chance that all the requirements are met. None if there are none.
    chance: Chance | None
    _inputs: tuple[UncertainInput, ...]
    _headlines: tuple[Key, ...]
    _drivers: dict[Key, list[Driver]]
    _targets: tuple[Target, ...]
    #: By headline: its values over the doubt, at even steps of chance.
    _quantiles: dict[Key, Floats]
    #: And its value with every input at the middle of its doubt.
    _centres: dict[Key, float]
    _mirrors: dict[Key, Mirror]
    _settings: Settings

    @property
    def _covers_doubt(self) -> bool:
        return True

    def __getitem__(self, key: Key) -> Range:
        found = super().__getitem__(key)
        assert isinstance(found, Range)
        return found

    @property
    def drivers(self) -> "pandas.DataFrame":
        """For each headline measure and each input in doubt: its share of the variance."""
        return self._driver_table().frame()

    @property
    def requirements(self) -> "pandas.DataFrame":
        """For each requirement: the chance that it is met, and how well that is known."""
        return self._target_table().frame()

    def _driver_table(self) -> FlatTable:
        return FlatTable(Driver._fields, (row for rows in self._drivers.values() for row in rows))

    def _target_table(self) -> FlatTable:
        rows = ((each.requirement.text, *each.key[:2], *each.chance) for each in self._targets)
        return FlatTable(("require", "measure", "of", "chance", "low", "high"), rows)

    def _flat_table(self) -> FlatTable:
        return FlatTable(_COLUMNS, map(attrgetter(*_COLUMNS), self.estimates))

    def _other_tables(self) -> dict[str, FlatTable]:
        tables = {"drivers": self._driver_table()}
        return tables | ({"requirements": self._target_table()} if self._targets else {})

    def _content(self) -> dict[str, Any]:
        return super()._content() | {
            "draws": self.draws,
            "accuracy": self.accuracy,
            "inputs": [{"name": each.name, "doubt": each.description} for each in self._inputs],
            "drivers": self._driver_table().objects(),
            "requirements": self._target_table().objects(),
            "chance": self.chance and self.chance._asdict(),
        }


def _headline_keys(result: Estimates, settings: Settings) -> list[Key]:
    """The one that says most about the plant comes first. A curve counts at its last time."""
    system = {row.measure: row.key for row in result if row.of == "system"}
    criteria = Criteria.of([result.scenario])
    both = [_OF_UP_TIME, _OF_OUTPUT][:: -1 if criteria.is_output else 1]
    measures = [*both[0], *both[1], "cost", *["profit"] * criteria.is_money, "unreliability"]
    measures += ["npv"] * criteria.is_investment
    if "availability" not in system:
        measures = [*_WITHOUT_LONG_RUN, *measures]
    shares = [(each, name) for each in FLEET_SHARES for name in criteria.fleets]
    shares = [each for each in shares if each in result]
    if shares and not criteria.has_outages:
        named = {"mtsf"} if settings.only != PARTS else set()
        measures = [each for each in measures if each not in _OF_OUTAGES - named]
    of_system = [system[each] for each in measures if each in system]
    others = [("unit_availability", name) for name in emphasis.fleet_names(result.scenario)]
    keys = [*shares, *of_system] if criteria.is_fleet else [*of_system, *shares]
    return [*dict.fromkeys([*keys, *[each for each in others if each in result][:_MOST_FLEETS]])]


def _facts_of_draws(plants: DrawnPlants) -> dict[str, Any]:
    """The keywords of a `Record`, but for its warnings."""
    last = plants.draws[0].first[-1]
    return facts_of(
        last, seed=plants.settings.seed, events=plants.events, _forced=(LONG_RUN,) * plants.forced
    )


class _Study:
    def __init__(self, plants: DrawnPlants, requirements: Sequence[Requirement]) -> None:
        self._plants, [draws] = plants, plants.draws
        self.ranges = Ranges(plants, draws)
        shown = replace(draws.first[0], estimates=tuple(row for e in draws.first for row in e))
        plant, settings = plants.cases[0].plant, plants.settings
        self._required = [(each, each.key_in([shown], [plant], settings)) for each in requirements]
        self._notes = {row.key: row.note for row in shown}
        required = [key for _, key in self._required]
        self.headlines = list(dict.fromkeys([*_headline_keys(shown, settings), *required]))
        if not self.headlines:
            raise ScenarioError(" ".join(["there is nothing to show.", *shown.warnings]))
        varying = (key for key in self.headlines if np.ptp(self._modelled_values(key)) != 0)
        self._deciding = [next(varying, self.headlines[0]), *required]

    def _modelled_values(self, key: Key) -> Floats:
        return self.ranges.values(self.ranges.mirror(key).key)

    def _errors(self) -> Iterator[tuple[float, bool]]:
        for key in self._deciding:
            if spread := self.ranges.spread(self.ranges.mirror(key).key):
                yield spread.relative_error(self.ranges.z), spread.is_mostly_noise
            else:
                values = self._modelled_values(key)
                is_unseen = not (self._plants.is_exact or np.all(values > 0))
                is_unseen &= not (self._notes.get(key) or "").startswith("exact")
                yield float(is_unseen), is_unseen

    def accuracy(self) -> Accuracy:
        error, is_noisy = max(self._errors())
        return Accuracy(error / self._plants.settings.precision, is_noisy)

    def _drivers(self, key: Key, mirror: Mirror, spread: Spread) -> list[Driver]:
        columns = self._plants.inputs.columns
        measure, of, time = place(key)
        shares = spread.shares(list(columns.values())).tolist()
        swings = (mirror.of(spread.swing(at)).tolist() for at in columns.values())
        found = [
            Driver(measure, name, share, shorter, longer, of, time)
            for name, share, (shorter, longer) in zip(columns, shares, swings, strict=True)
        ]
        return sorted(found, key=lambda each: -each.share)

    def facts(self, is_precision_asked: bool) -> dict[str, Any]:
        plants, settings = self._plants, self._plants.settings
        mirrors = {key: self.ranges.mirror(key) for key in self.headlines}
        spreads = [
            (key, at, each) for key, at in mirrors.items() if (each := self.ranges.spread(at.key))
        ]
        drivers: dict[Key, list[Driver]] = {key: [] for key in self.headlines}
        drivers |= {each[0]: self._drivers(*each) for each in spreads}
        margins = [chances.against_limit(self.ranges, *each) for each in self._required]
        error = max(self._errors())[0]
        warnings = [*plants.warnings(), *settings.warnings]
        if plants.interrupted:
            warnings.append(INTERRUPTED)
        elif error > (settings.precision if is_precision_asked else max(settings.precision, ROUGH)):
            known = f"known to about ±{100 * error:.2g}%, not ±{100 * settings.precision:g}%"
            warnings.append(_IMPRECISE.format(known if error < LOST else "hardly known"))
        return _facts_of_draws(plants) | {
            "warnings": tuple(dict.fromkeys(warnings)),
            "estimates": tuple(self.ranges.rows(self._notes)),
            "confidence": settings.confidence,
            "precision": settings.precision,
            "draws": plants.count,
            "accuracy": error,
            "chance": chances.chance_of(margins, plants.count) if margins else None,
            "_starts_new": plants.cases[0].plant.starts_new,
            "_inputs": tuple(plants.inputs.by_name.values()),
            "_headlines": tuple(self.headlines),
            "_drivers": drivers,
            "_mirrors": mirrors,
            "_quantiles": {
                key: np.sort(at.of(each.quantiles(CHANCES))) for key, at, each in spreads
            },
            "_centres": {key: float(at.of(each.swing(range(0)))[0]) for key, at, each in spreads},
            "_targets": tuple(
                Target(*each, chances.chance_of([margin], plants.count))
                for each, margin in zip(self._required, margins, strict=True)
            ),
        }


def study(
    case: Case,
    settings: Settings,
    request: Request,
    requirements: Sequence[Requirement],
    listener: ProgressListener,
    is_precision_asked: bool,
) -> tuple[dict[str, Any], bool]:
    """The keywords of an `UncertaintyRecord`, and whether Ctrl-C cut the study short."""
    request = request._replace(measures=[each.measure for each in requirements])
    plants = DrawnPlants([case], settings, request, listener)
    # A measure that the plant lacks is refused after one draw, and not after all of them.
    plants.draw_first()
    _Study(plants, requirements)
    latest: list[_Study] = []

    def accuracy() -> Accuracy:
        latest[:] = [_Study(plants, requirements)]
        return latest[0].accuracy()

    plants.run(accuracy)
    final = _Study(plants, requirements) if plants.interrupted else latest[0]
    return final.facts(is_precision_asked), plants.interrupted
