"""A sweep's measures, and its best point."""

import re
from abc import abstractmethod
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from simrel.errors import ScenarioError, suggestion
from simrel.estimation.settings import Settings
from simrel.model.measures import HIGHER_IS_BETTER, PARTS, Estimate, Key, part_of
from simrel.model.plant import Plant
from simrel.results import nines
from simrel.results.estimates import COLUMNS, Estimates, as_row
from simrel.results.record import FlatTable
from simrel.scenario.loading import document_of
from simrel.scenario.overrides import write_value
from simrel.studies import first_look, requirements
from simrel.studies.alternatives import Alternatives, paired_difference
from simrel.studies.choices import FLEET_SHARES, Choice, Choosing, Criteria
from simrel.studies.grids import Axes
from simrel.studies.missing_rows import why_missing
from simrel.studies.requirements import Requirement, read_measure

_MOST_NAMES = 8


def chosen_rows(
    results: Sequence[Estimates],
    asked: Sequence[str],
    required: Collection[Requirement],
    plants: Sequence[Plant],
    settings: Settings,
) -> list[list[Key]]:
    """For each measure to show, its rows. The best point is judged by the first measure."""
    criteria = Criteria.of([each.scenario for each in results])
    asked = asked or _usual_measures(results, plants, criteria, required, settings)
    measures = [read_measure(text) for text in asked]
    given = {each.measure for result in results for each in result}
    for measure in (measure for measure, _ in measures if measure not in given):
        reason = why_missing(measure, plants, settings)
        raise ScenarioError(" ".join([f"--measure {measure}: {reason}", *results[0].warnings]))
    chosen = [_rows(results, *each, criteria) for each in measures]
    if not chosen:
        raise ScenarioError(" ".join(["there is nothing to show.", *results[0].warnings]))
    return chosen


def _usual_measures(
    results: Sequence[Estimates],
    plants: Sequence[Plant],
    criteria: Criteria,
    required: Collection[Requirement],
    settings: Settings,
) -> list[str]:
    def known(*measures: str) -> list[str]:
        return [each for each in measures if any(each in result for result in results)]

    money = known(*["npv"] * (criteria.is_investment and criteria.is_money), "profit")
    shares = [key[0] for key in criteria.fleet_rows(results)[:1]]
    others = known("throughput", "output")[:1]
    if not (criteria.is_output and others):
        others += known("availability", "mtsf", "mean_availability") * criteria.has_outages
    elif len({each.demand for each in plants}) == 1:
        share = known("production_availability", "mean_production_availability")[:1]
        # Beside the money, the share of the demand says more than the amount.
        others = [*share, *others] if money else [*others, *share]
    if not shares:
        usual = [*money, *others]
    else:
        aims = [*others[:1], *shares] if criteria.is_output else [*shares, *others[:1]]
        # A fleet that earns nothing is best for being cheapest only if it must meet a target.
        is_held = any(each.measure not in {"cost", "profit", "capital"} for each in required)
        costs = money if criteria.is_money else known("cost")
        usual = [*costs, *aims] if criteria.is_money or is_held else [*aims, *costs]
    shown = usual[:3]
    for part in settings.only if settings.only != PARTS else ():
        spare = [*usual, *FLEET_SHARES * bool(shares), *known("mtsf", "mean_availability")]
        if not any(part_of(each) == part for each in shown):
            shown += [each for each in spare if part_of(each) == part][:1]
    if any(map(nines.has_many_of_any_kind, results)):
        shown = _with_complements(shown)
    # The profit leaves out the capital, so that must be seen beside it.
    return shown + known("capital")


def with_required(shown: list[list[Key]], required: Iterable[Key]) -> list[list[Key]]:
    """The rows of the requirements come second, unless they are shown already."""
    missing = [[key] for key in dict.fromkeys(required) if not any(key in rows for rows in shown)]
    return [shown[0], *missing, *shown[1:]]


def _with_complements(measures: Sequence[str]) -> list[str]:
    """They replace the rows of nines, except the first, which decides."""
    others = [nines.COMPLEMENTS.get(each, each) for each in measures]
    if "unavailability" in others:
        others = [each for each in others if each != "downtime"]
    return list(dict.fromkeys([*measures[:1], *others]))


def _rows(
    results: Sequence[Estimates], measure: str, of: str | None, criteria: Criteria
) -> list[Key]:
    rows = {each.key: each for result in results for each in result if each.measure == measure}
    names = list(dict.fromkeys(each.of for each in rows.values()))
    pattern = re.escape(of or "*").replace(r"\*", ".*")
    wanted = [name for name in names if re.fullmatch(pattern, name)]
    if not wanted:
        remedy = suggestion(of or "", names)
        raise ScenarioError(f"--measure: there is no `{measure}` of `{of}`; {remedy}")
    # A crew's `busy` is a share and a mode's is not, so the two never stand together.
    crews = [name for name in wanted if name in document_of(results[0].scenario).crews]
    if of is None:
        fleets = [
            name for name in criteria.fleets if name in wanted and measure.endswith(FLEET_SHARES)
        ]
        wanted = ["system"] if "system" in wanted else fleets or crews or wanted
    else:
        wanted = crews or wanted
    wanted = wanted[:_MOST_NAMES]
    return [key for key, each in rows.items() if each.of in wanted]


def deciding_row(keys: list[Key]) -> Key:
    """A curve is judged at its last time, and a measure of several names by the first name."""
    return [each for each in keys if each[1] == keys[0][1]][-1]


def _every_digit(result: Estimates, row: Estimate) -> Fraction | float | None:
    """Its value, or else its lower bound. An availability may round to 1 in a float."""
    if found := nines.complement(result, row):
        # Wholes that are alike must not differ by rounding.
        return Fraction(f"{found.whole:.12g}") - Fraction(found.rest.value or 0)
    return row.low if row.value is None else row.value


def is_shown_worse(
    ours: Estimates, theirs: Estimates, key: Key, more_is_better: bool, count: int
) -> bool:
    """For one of `count` plants that are set against theirs."""
    difference = paired_difference(ours, theirs, key)
    low, high = requirements.trusted_limits(difference, [ours, theirs], count)
    return high < 0 if more_is_better else low > 0


class _BestRow(NamedTuple):
    variant: str
    settings: dict[str, Any]
    estimate: Estimate
    #: The other variants that cannot be told apart from it.
    rivals: tuple[str, ...]


class Best(_BestRow):
    #: Whether the intervals show every requirement met. Programs may unpack the other four.
    feasible: bool = True

    def judged(self, verdict: bool | None) -> "Best":
        self.feasible = verdict is True
        return self


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SettingsRecord(Alternatives, Choosing):
    """Settings side by side, of which one is the best."""

    _axes: Axes
    #: By variant: each key with its value.
    settings: dict[str, dict[str, Any]]
    #: Each requirement with its row.
    _required: dict[Requirement, Key]
    #: By variant: whether it meets them all; None if that is too close to call.
    _verdicts: dict[str, bool | None]

    @property
    @abstractmethod
    def best(self) -> Best | None: ...

    @property
    @abstractmethod
    def _more_is_better(self) -> bool: ...

    def _choice(self) -> Choice | None:
        if (best := self.best) is None:
            return None
        return Choice(best.variant, best.rivals, best.estimate, self[best.variant], best.feasible)

    def _with_rivals(self, best: str, key: Key, contenders: Iterable[str]) -> Best:
        """A setting that is shown to miss a requirement is no rival."""
        others = [each for each in contenders if each != best and self._verdicts[each] is not False]
        rivals = tuple(
            each
            for each in others
            if not is_shown_worse(self[each], self[best], key, self._more_is_better, len(others))
        )
        return Best(best, self.settings[best], self[best][key], rivals).judged(self._verdicts[best])

    def _is_open_as_unsettled(self, variant: str) -> bool:
        """Whether a requirement is undecided only because that setting's run had not settled."""
        result = self[variant]
        undecided = [
            (each, each.slack(result, key))
            for each, key in self._required.items()
            if each.is_met(result, key) is None
        ]
        return bool(undecided) and all(
            requirements.is_unsettled(slack) and each.allows(slack.low) == each.allows(slack.high)
            for each, slack in undecided
        )

    @property
    def _close_calls(self) -> tuple[str, ...]:
        """The rivals that are ahead of the best, and may or may not meet the requirements."""
        if (best := self.best) is None:
            return ()
        sign, key = 1 if self._more_is_better else -1, best.estimate.key
        return tuple(
            each
            for each in best.rivals
            if self._verdicts[each] is None
            and sign * (paired_difference(self[each], self[best.variant], key).value or 0) > 0
        )

    @property
    def _label_columns(self) -> Sequence[str]:
        return ["variant", *self._axes]

    def _labels(self, variant: str) -> Sequence[Any]:
        values = self.settings[variant].values()
        return [variant, *(v if isinstance(v, int | float) else write_value(v) for v in values)]

    def _flat_table(self) -> FlatTable:
        columns, rows = table = super()._flat_table()
        if not self._required:
            return table
        rows = ((*row, self._verdicts[row[0]] is True) for row in rows)
        return FlatTable([*columns, "feasible"], rows)

    def _object(self, variant: str, estimate: Estimate) -> dict[str, Any]:
        point = dict(zip(self._axes, self._labels(variant)[1:], strict=True))
        return super()._object(variant, estimate) | {"settings": point}

    def _judged_object(self, variant: str, estimate: Estimate) -> dict[str, Any]:
        """With whether it is feasible, and the row of each requirement."""
        result, rows = self[variant], []
        for each, key in self._required.items():
            row = result.get(key) or each.slack(result, key)
            limit = {"require": each.text, "limit": each.limit, "met": each.is_met(result, key)}
            rows.append(dict(zip(COLUMNS, as_row(row), strict=True)) | limit)
        feasible = self._verdicts[variant] is True
        return self._object(variant, estimate) | {"feasible": feasible, "requirements": rows}

    def _content(self) -> dict[str, Any]:
        found = None
        if best := self.best:
            others = {"rivals": list(best.rivals), "close_calls": list(self._close_calls)}
            found = self._judged_object(best.variant, best.estimate) | others
        return super()._content() | {"best": found} | self._content_on_shapes()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SweepRecord(SettingsRecord):
    _shown: list[list[Key]]

    @cached_property
    def best(self) -> Best | None:
        """None if no point has a value of the chosen measure.

        It is the best of those shown to meet the requirements, or else the nearest to them.
        """
        key, sign = deciding_row(self._shown[0]), 1 if self._more_is_better else -1
        found = {variant: self[variant][key] for variant in self.variants if key in self[variant]}
        known = {
            variant: (
                self._verdicts[variant] is True,
                -requirements.shortfall(self._required, self[variant]),
                sign * value,
            )
            for variant, each in found.items()
            if (value := _every_digit(self[variant], each)) is not None
        }
        if not known:
            return None
        return self._with_rivals(max(known, key=known.__getitem__), key, found)

    @property
    def _more_is_better(self) -> bool:
        return self._shown[0][0][0] in HIGHER_IS_BETTER

    @property
    def _is_clear(self) -> bool:
        keys = [*map(deciding_row, self._shown)]
        is_known = first_look.have_settled([*self._results.values()], keys)
        if not (is_known and (best := self.best)) or None in self._verdicts.values():
            return False
        rivals = [self[each] for each in best.rivals]
        worse = [self[each] for each in self.variants if each not in {best.variant, *best.rivals}]
        return first_look.leaves_little_open(self[best.variant], rivals, worse, keys[0])

    @property
    def _has_a_winner(self) -> bool:
        """Whether the best point is known to beat some other, or has no other to beat."""
        return self.best is not None and len(self.best.rivals) < max(1, len(self.variants) - 1)
