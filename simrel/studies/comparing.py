"""Which plants `compare` sets side by side, and its verdicts."""

import itertools
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple

from simrel.errors import ScenarioError, listed
from simrel.estimation import pairing
from simrel.estimation.rows import UNSETTLED
from simrel.laws import Law
from simrel.model.building import build_plant
from simrel.model.measures import HIGHER_IS_BETTER, PERCENTILES, Estimate, Key
from simrel.model.plant import Plant
from simrel.results.nines import COMPLEMENTS
from simrel.results.record import FlatTable
from simrel.scenario.loading import Scenario, document_of, load
from simrel.scenario.overrides import Changes
from simrel.studies import emphasis, reshaping
from simrel.studies.alternatives import Alternatives
from simrel.studies.evaluating import MOST_PLANTS, Case
from simrel.studies.odds import Chance, OverTheDoubt

if TYPE_CHECKING:
    import pandas

USUAL_REPAIRS = ("exponential", "fixed", "lognormal:cv=2")
JUDGED = (
    *("availability", "throughput", "mtsf", "profit", "capital"),
    *("downtime_p90", "downtime_p99", "output_p10", "npv", "downtime", "unreliability"),
)
_OF_UP_TIME = (
    *("availability", "unavailability", "throughput", "mtsf", "profit", "capital"),
    *("mean_availability", *PERCENTILES),
)
_OF_OUTPUT = (
    *("production_availability", "throughput", "availability", "profit", "capital"),
    *("output", "output_p10"),
)


def cases_for(
    files: Sequence[Scenario],
    variants: Sequence[str],
    changes: Changes | None,
    laws: Mapping[str, Sequence[str]],
    components: Sequence[str],
) -> tuple[list[Case], str]:
    """Every combination of what is asked, and a sentence on the laws that are changed, if any are.

    A lone what-if is set against the plant as it is.
    """
    if len({each.time_unit for each in files}) > 1:
        raise ScenarioError("the scenarios have different units of time; give them one `time_unit`")
    laws = {quantity: texts for quantity, texts in laws.items() if texts}
    if len(files) == 1 and not laws and not components and len(variants) <= 1:
        others = [name for name in variants or files[0].variants if name != files[0].variant]
        variants = [files[0].variant, *others] if others else variants
    plants = [
        Case.of(
            load(file, variant=variant, set=changes),
            _joined(label * (len(files) > 1), variant * (len(variants) > 1)),
        )
        for file, label in zip(files, _file_labels(files), strict=True)
        for variant in variants or [file.variant]
    ]
    if len(plants) == 1 and not laws:
        return _with_usual_repairs(plants[0], components), _subject(["repair"], components)
    if components and not laws:
        raise ScenarioError("--component limits --repair and --failure; give one of those too")
    cases = [each for plant in plants for each in _reshapings(plant, laws, components)]
    if len(cases) == 1:
        cases.insert(0, plants[0]._replace(label=plants[0].scenario.variant))
    [(label, count)] = Counter(each.label for each in cases).most_common(1)
    if count > 1:
        raise ScenarioError(f"`{label}` is given twice; give each thing to compare once")
    if len(cases) > MOST_PLANTS:
        raise ScenarioError(f"that makes {len(cases):,} plants; the limit is {MOST_PLANTS}")
    return cases, _subject(list(laws), components) if laws else ""


def _subject(quantities: Sequence[str], components: Sequence[str]) -> str:
    of = f" of {listed(components)}" if components else ""
    return f"The {listed(quantities)} laws{of} change their shape and keep their means."


def _joined(*labels: str) -> str:
    return ", ".join(filter(None, labels))


def _file_labels(files: Sequence[Scenario]) -> list[str]:
    for labels in ([each.name for each in files], [each.source for each in files]):
        if len(set(labels)) == len(files):
            return labels
    return [f"{each.name} {number}" for number, each in enumerate(files, 1)]


def _with_usual_repairs(plant: Case, components: Sequence[str]) -> list[Case]:
    cases = list(_reshapings(plant, {"repair": USUAL_REPAIRS}, components))
    own = reshaping.laws_of(plant.plant, "repair", reshaping.owners(plant.plant, components))
    if all(law.memoryless for law in own.values()):
        return cases
    return [plant._replace(label=plant.scenario.variant), *cases]


def _reshapings(
    case: Case, laws: Mapping[str, Sequence[str]], components: Sequence[str]
) -> Iterator[Case]:
    among = reshaping.owners(case.plant, components)
    for texts in itertools.product(*laws.values()):
        asked = list(zip(laws, texts, strict=True))
        shapes = {quantity: reshaping.read_shape(text, quantity) for quantity, text in asked}
        labels = texts if len(laws) == 1 else (" ".join(each) for each in asked)
        build = partial(_reshaped_plant, shapes, among)
        yield Case(_joined(case.label, *labels), case.scenario, build(case.scenario), build)


def _reshaped_plant(shapes: Mapping[str, Law], among: set[int], scenario: Scenario) -> Plant:
    plant = build_plant(scenario)
    for quantity, shape in shapes.items():
        plant = reshaping.reshaped(plant, quantity, shape, among)
    return reshaping.with_ages_of(document_of(scenario), plant)


class Verdict(NamedTuple):
    variant: str
    difference: Estimate
    #: `better`, `worse`, `no difference` or `unknown`.
    word: str
    #: The size of the largest difference that cannot be ruled out.
    bound: float


def judged(variant: str, found: Estimate, confidence: float | None, count: int) -> Verdict:
    """`count` verdicts must hold together, so the interval has a Bonferroni correction."""
    low, high = pairing.widened(found, confidence or 0.95, count)
    bound = max(-low, high)
    if UNSETTLED in (found.note or ""):
        word = "unknown"
    elif low > 0 or high < 0:
        word = "better" if (low > 0) == (found.measure in HIGHER_IS_BETTER) else "worse"
    else:
        word = "unknown" if bound == float("inf") else "no difference"
    return Verdict(variant, found, word, bound)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ComparisonRecord(Alternatives):
    #: Which laws were changed, as a sentence; empty if none were.
    _subject: str
    _doubt: OverTheDoubt | None = None

    @cached_property
    def _measures(self) -> list[str]:
        """The headline measures. The mission's mean stands in for a long run that is missing."""
        results = self._results.values()
        scenarios = [each.scenario for each in results]
        is_about_output = all("throughput" in each or "output" in each for each in results) and any(
            map(emphasis.is_about_output, scenarios)
        )
        money = ("npv", "npv_p10") * any(map(emphasis.is_an_investment, scenarios))
        wanted = (*(_OF_OUTPUT if is_about_output else _OF_UP_TIME), *money)
        if self._has_many_nines:
            pairs = ((each, COMPLEMENTS.get(each, each)) for each in wanted)
            wanted = (*dict.fromkeys(itertools.chain(*pairs)), "unreliability")
        known = [each for each in wanted if any(each in result for result in results)]
        if len({row and row.value for row in (each.get("capital") for each in results)}) == 1:
            known = [each for each in known if each != "capital"]
        stand_ins = {"mean_availability", "downtime"} if "availability" in known else set()
        return [each for each in known if each not in stand_ins]

    @cached_property
    def _keys(self) -> dict[str, Key]:
        """The system's row of each measure. A curve is judged at its last time."""
        rows = (row for each in self._results.values() for row in each)
        return {row.measure: row.key for row in rows if row.of == "system"}

    @cached_property
    def verdicts(self) -> tuple[Verdict, ...]:
        """For each headline measure, how each variant stands to the first."""
        pairs = [
            (self._keys[measure], variant)
            for measure in self._measures
            if measure in JUDGED or (measure == "output" and "throughput" not in self._first)
            for variant in self.variants[1:]
            if all(self._keys[measure] in each for each in (self._first, self[variant]))
        ]
        return tuple(
            judged(variant, self.difference(variant, key), self.confidence, len(pairs))
            for key, variant in pairs
        )

    @property
    def _covers_doubt(self) -> bool:
        return self._doubt is not None

    @property
    def _judged_keys(self) -> list[Key]:
        return list(dict.fromkeys(each.difference.key for each in self.verdicts))

    def chance(self, variant: str, key: Key) -> Chance:
        """Over the doubt about the inputs: that the variant is better than the first one.

        For the first variant itself, it is the chance of being better than all the others.
        """
        if self._doubt is None:
            raise KeyError("there are no chances; compare with `uncertainty=True`")
        return self._doubt.chance(variant, self[variant][key].key)

    @property
    def chances(self) -> "pandas.DataFrame":
        """Over the doubt: each variant's chance of beating the first, and of being the best."""
        return (self._doubt or OverTheDoubt(0, 0, ())).table().frame()

    def _other_tables(self) -> dict[str, FlatTable]:
        return {"chances": self._doubt.table()} if self._doubt else {}

    def _flat_table(self) -> FlatTable:
        table = super()._flat_table()
        return self._doubt.joined_to(table) if self._doubt else table

    def _content(self) -> dict[str, Any]:
        verdicts = [
            {"variant": each.variant, "measure": each.difference.measure, "verdict": each.word}
            for each in self.verdicts
        ]
        doubt = self._doubt and {
            "draws": self._doubt.draws,
            "chances": self._doubt.table().objects(),
        }
        return super()._content() | {"verdicts": verdicts} | (doubt or {})
