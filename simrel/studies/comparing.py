"""Which plants `compare` sets side by side, and its verdicts."""

import itertools
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from simrel.errors import ScenarioError
from simrel.estimation import pairing
from simrel.estimation.rows import UNSETTLED
from simrel.laws import Law
from simrel.model.measures import HIGHER_IS_BETTER, MEASURES, PERCENTILES, Estimate, Key, part_of
from simrel.results.nines import COMPLEMENTS, has_many
from simrel.results.record import FlatTable
from simrel.scenario.loading import Scenario, load
from simrel.scenario.overrides import Changes
from simrel.studies import emphasis, first_look, reshaping
from simrel.studies.alternatives import Alternatives, paired_difference
from simrel.studies.choices import AS_WRITTEN, FLEET_SHARES, Choice, Choosing, Criteria
from simrel.studies.evaluating import MOST_PLANTS, Case
from simrel.studies.odds import Chance, OverTheDoubt

if TYPE_CHECKING:
    import pandas

#: What `--variant` takes for the file itself and each of its variants.
ALL = "all"
USUAL_REPAIRS = ("exponential", "fixed", "lognormal:cv=2")
JUDGED = (
    *("availability", "throughput", "mtsf", "profit", "capital"),
    *("downtime_p90", "downtime_p99", "output_p10", "npv", "downtime", "unreliability"),
    *("cost", *FLEET_SHARES),
)
_OF_UP_TIME = (
    *("availability", "unavailability", "throughput", "mtsf", "profit", "capital"),
    *("mean_availability", *PERCENTILES),
)
_OF_OUTAGES = {"availability", "unavailability", "mtsf", "mean_availability", *PERCENTILES}
_OF_ANY_PLANT = ("unavailability", "mtsf", "downtime")
_OF_OUTPUT = (
    *("production_availability", "throughput", "availability", "profit", "capital"),
    *("output", "output_p10"),
)


class Plan(NamedTuple):
    """The plants of a comparison."""

    cases: list[Case]
    #: Which laws are changed, as a sentence; empty if none are.
    subject: str
    #: By shape of the laws, then by design: the label of that case.
    groups: dict[str, dict[str, str]]
    #: The designs with their own laws, if a lone shape is to be set against those.
    as_written: Sequence[Case] = ()

    @classmethod
    def of(cls, cases: Sequence[Case], subject: str = "") -> "Plan":
        """With all of them in one group."""
        return cls(list(cases), subject, {"": {each.label: each.label for each in cases}})


def plan_for(
    files: Sequence[Scenario],
    variants: Sequence[str],
    changes: Changes | None,
    laws: Mapping[str, Sequence[str]],
    components: Sequence[str],
) -> Plan:
    """Every combination of what is asked. A lone what-if is set against the plant as it is."""
    if len({each.time_unit for each in files}) > 1:
        raise ScenarioError("the scenarios have different units of time; give them one `time_unit`")
    laws = {quantity: texts for quantity, texts in laws.items() if texts}
    designs = _designs(files, variants, changes, has_laws=bool(laws or components))
    if components and not laws and len(designs) > 1:
        raise ScenarioError("--component limits --repair and --failure; give one of those too")
    shapes = list(_shapes(laws or ({} if designs[1:] else {"repair": USUAL_REPAIRS})))
    cases, groups = [], dict[str, dict[str, str]]()
    if len(designs) * len(shapes) > MOST_PLANTS:
        count = len(designs) * len(shapes)
        raise ScenarioError(f"that makes {count:,} plants; the limit is {MOST_PLANTS}")
    for design, (name, shape) in itertools.product(designs, shapes):
        case = reshaping.reshaped(design, shape, components)
        cases.append(case._replace(label=_joined(design.label, name)))
        groups.setdefault(name, {})[design.label] = cases[-1].label
    first = shapes[0][1]
    is_new = not all(reshaping.have_shapes(each.plant, first, components) for each in designs)
    if len(cases) == 1 or (is_new and not laws):
        cases.insert(0, designs[0]._replace(label=designs[0].scenario.variant))
    [(label, count)] = Counter(each.label for each in cases).most_common(1)
    if count > 1:
        raise ScenarioError(f"`{label}` is given twice; give each thing to compare once")
    subject = reshaping.in_words(list(first), components) if first else ""
    if len(designs) == 1:
        return Plan.of(cases, subject)
    return Plan(cases, subject, groups, designs if is_new and len(shapes) == 1 else ())


def _designs(
    files: Sequence[Scenario], variants: Sequence[str], changes: Changes | None, has_laws: bool
) -> list[Case]:
    first = files[0]
    if ALL in variants and ALL not in first.variants:
        variants = [*dict.fromkeys([first.variant, *first.variants, *variants])]
        variants.remove(ALL)
        if len(files) == len(variants) == 1:
            raise ScenarioError(f"--variant {ALL}: there are no `[variants]`", first.source)
    if len(files) == 1 and not has_laws and len(variants) <= 1:
        others = [name for name in variants or first.variants if name != first.variant]
        variants = [first.variant, *others] if others else variants
    return [
        Case.of(
            load(file, variant=variant, set=changes),
            _joined(label * (len(files) > 1), variant * (len(variants) > 1)),
        )
        for file, label in zip(files, _file_labels(files), strict=True)
        for variant in variants or [file.variant]
    ]


def _shapes(laws: Mapping[str, Sequence[str]]) -> Iterator[tuple[str, dict[str, Law]]]:
    """Each combination, with its name. Without laws there is one, which changes nothing."""
    for texts in itertools.product(*laws.values()):
        asked = list(zip(laws, texts, strict=True))
        names = texts if len(laws) == 1 else (" ".join(each) for each in asked)
        yield _joined(*names), {of: reshaping.read_shape(text, of) for of, text in asked}


def _joined(*labels: str) -> str:
    return ", ".join(filter(None, labels))


def _file_labels(files: Sequence[Scenario]) -> list[str]:
    for labels in ([each.name for each in files], [each.source for each in files]):
        if len(set(labels)) == len(files):
            return labels
    return [f"{each.name} {number}" for number, each in enumerate(files, 1)]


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
class ComparisonRecord(Alternatives, Choosing):
    #: By shape of the laws, then by design: its variant. Those of one shape are to choose from.
    _groups: dict[str, dict[str, str]]
    _has_one_demand: bool
    #: The parts that were asked for by name, each of which the first screen shows.
    _named_parts: tuple[str, ...] = ()
    _doubt: OverTheDoubt | None = None

    @cached_property
    def _criteria(self) -> Criteria:
        return Criteria.of([each.scenario for each in self._results.values()])

    @property
    def _subjects(self) -> tuple[Scenario, ...]:
        """One for each file. A variant may have a name of its own, but is no other file."""
        scenarios = [each.scenario for each in self._results.values()]
        named = {each.name: each for each in scenarios if each.variant == self.scenario.variant}
        return tuple(named.values())

    @property
    def _is_of_shapes(self) -> bool:
        """Whether its plants differ in nothing but the shape of their laws."""
        return bool(self._subject) and "" in self._groups

    @property
    def _is_about_output(self) -> bool:
        results = self._results.values()
        return self._criteria.is_output and all("throughput" in e or "output" in e for e in results)

    @cached_property
    def _measures(self) -> list[str]:
        """The headline measures. The mission's mean stands in for a long run that is missing."""
        results, criteria = list(self._results.values()), self._criteria
        wanted = [*(_OF_OUTPUT if self._is_about_output else _OF_UP_TIME)]
        if not criteria.has_outages:
            wanted = [each for each in wanted if each not in _OF_OUTAGES]
        wanted += ["npv", "npv_p10"] * criteria.is_investment
        if shares := criteria.fleet_rows(results):
            wanted = [shares[0][0], *wanted]
            wanted = ["cost" if e == "profit" and not criteria.is_money else e for e in wanted]
        if self._has_many_nines and criteria.has_outages:
            pairs = ((each, COMPLEMENTS.get(each, each)) for each in wanted)
            wanted = [*dict.fromkeys(itertools.chain(*pairs)), "unreliability"]
        known = [each for each in wanted if each in self._keys]
        if len({row and row.value for row in (each.get("capital") for each in results)}) == 1:
            known = [each for each in known if each != "capital"]
        stand_ins = {"mean_availability", "downtime"} if "availability" in known else set()
        return [each for each in known if each not in stand_ins]

    @cached_property
    def _keys(self) -> dict[str, Key]:
        """The system's row of each measure, or the first fleet's. A curve's is its last."""
        names = {"system": MEASURES} | dict.fromkeys(self._criteria.fleets[:1], FLEET_SHARES)
        rows = (row for each in self._results.values() for row in each)
        return {row.measure: row.key for row in rows if row.measure in names.get(row.of, ())}

    @cached_property
    def _leading(self) -> list[Key]:
        """The few rows that say what the plants are for. The first decides which is the best."""
        criteria, results = self._criteria, list(self._results.values())

        def first_of(*measures: str) -> list[Key]:
            return [self._keys[each] for each in measures if each in self._keys][:1]

        money = first_of(*["npv"] * criteria.is_investment, "profit")
        rows = [*money] if criteria.is_money else []
        if self._is_about_output:
            amounts = ["lost_output"] * self._has_many_nines
            amounts += ["production_availability", "mean_production_availability"]
            rows += first_of(*amounts * self._has_one_demand, "throughput", "output")
        rows += criteria.fleet_rows(results)
        if criteria.has_outages and not self._is_about_output:
            rows += first_of("unavailability", "downtime")
            rows += first_of(*["unreliability"] * self._is_seldom_down, "mtsf")
            rows += first_of("throughput")
        rows += [] if criteria.is_money else first_of("cost")
        rows += first_of("capital") * ("capital" in self._measures)
        if self._is_of_shapes:
            rows += first_of(*(e for e in ("output_p10", "downtime_p99") if self._says_much(e)))
        for part in self._named_parts:
            if not any(part_of(key[0]) == part for key in rows):
                usual = [*FLEET_SHARES, *filter(self._says_much, self._measures), *_OF_ANY_PLANT]
                rows += first_of(*(each for each in usual if part_of(each) == part))
        return list(dict.fromkeys(rows)) or first_of(*self._measures, *_OF_ANY_PLANT)

    @property
    def _is_seldom_down(self) -> bool:
        """Whether some plant is more likely than not to see no failure within the horizon."""
        rows = (each.get(self._keys.get("unreliability", "")) for each in self._results.values())
        return any(row and (row.high or 1) < 0.5 for row in rows)

    def _says_much(self, measure: str) -> bool:
        """Where outages are rare, the percentiles of the down time cannot be told from 0."""
        results = self._results.values()
        is_idle = measure in PERCENTILES and all(
            (each.rare or has_many(each)) and not ((row := each.get("downtime_p99")) and row.low)
            for each in results
        )
        return measure in self._measures and not is_idle

    @cached_property
    def _judged_pairs(self) -> list[tuple[Key, str]]:
        keys = [
            key
            for measure in self._measures
            if measure in JUDGED or (measure == "output" and "throughput" not in self._first)
            for key in (
                self._criteria.fleet_rows([self._first])
                if measure in FLEET_SHARES
                else [self._keys[measure]]
            )
        ]
        return [
            (key, variant)
            for key, variant in itertools.product(keys, self.variants[1:])
            if key in self._first and key in self[variant]
        ]

    @cached_property
    def verdicts(self) -> tuple[Verdict, ...]:
        """For each headline measure, how each variant stands to the first."""
        first = self.variants[0]
        return tuple(self._verdict(variant, first, key) for key, variant in self._judged_pairs)

    def _verdict(self, variant: str, against: str, key: Key) -> Verdict:
        found = paired_difference(self[variant], self[against], key)
        return judged(variant, found, self.confidence, len(self._judged_pairs))

    def _best_of(self, group: Mapping[str, str]) -> Choice | None:
        """By the first leading row. `group` has each design's variant."""
        if not self._leading:
            return None
        key = self._leading[0]
        sign = 1 if key[0] in HIGHER_IS_BETTER else -1
        rows = {design: row for design, each in group.items() if (row := self[each].get(key))}
        known = {design: sign * row.value for design, row in rows.items() if row.value is not None}
        if len(known) < 2:
            return None
        best = max(known, key=known.__getitem__)
        rivals = (
            design
            for design in rows
            if design != best and self._verdict(group[design], group[best], key).word != "worse"
        )
        return Choice(best, tuple(rivals), rows[best], self[group[best]])

    def _choice(self) -> Choice | None:
        return self._best_of(next(iter(self._groups.values())))

    @property
    def _is_clear(self) -> bool:
        if not first_look.have_settled([*self._results.values()], self._leading):
            return False

        def is_clear(group: Mapping[str, str]) -> bool:
            if (best := self._best_of(group)) is None:
                return False
            rivals = [self[group[each]] for each in best.rivals]
            worse = [self[group[e]] for e in group if e not in {best.name, *best.rivals}]
            return first_look.leaves_little_open(best.result, rivals, worse, self._leading[0])

        return all(map(is_clear, self._groups.values()))

    @cached_property
    def _is_of_a_trip(self) -> bool:
        return emphasis.purpose(self._first) is emphasis.Purpose.SAFETY

    @cached_property
    def _choices(self) -> dict[str, Choice | None]:
        found = {AS_WRITTEN: self._yardstick._choice()} if self._yardstick else {}
        found |= {shape: self._best_of(group) for shape, group in self._groups.items()}
        return found if len(found) > 1 else {}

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
            | ({"of": each.difference.of} if each.difference.of != "system" else {})
            for each in self.verdicts
        ]
        doubt = self._doubt and {
            "draws": self._doubt.draws,
            "chances": self._doubt.table().objects(),
        }
        return (
            super()._content() | {"verdicts": verdicts} | (doubt or {}) | self._content_on_shapes()
        )
