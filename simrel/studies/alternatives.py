"""Plants side by side: each one's rows, and how far they lie from the first one's."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from simrel.errors import suggestion
from simrel.estimation import pairing
from simrel.model.measures import PARTS, Estimate, Key
from simrel.results import nines
from simrel.results.estimates import COLUMNS, Estimates, as_row
from simrel.results.record import FlatTable, Record, facts_of
from simrel.studies.evaluating import Evaluation

if TYPE_CHECKING:
    import pandas


#: Exact values that agree this closely differ by rounding alone.
_ROUNDING = 1e-9
#: The shares that have no row for their complement, and the rounding of such a share near 1.
_WITHOUT_COMPLEMENT, _LAST_DIGIT = {"point_availability", "period_availability"}, 1e-15


def shared_facts(evaluation: Evaluation, **changes: Any) -> dict[str, Any]:
    """The keywords of a study's `Record`."""
    results = evaluation.results
    methods = {each.method for each in results}
    most_general = (each for each in ("renewal", "regenerative") if each in methods)
    return facts_of(results[0]) | {
        "method": next(most_general, results[0].method),
        "events": sum(each.events for each in results),
        "warnings": evaluation.warnings,
        "_forced": tuple(part for part in PARTS if any(part in each._forced for each in results)),
        **changes,
    }


def paired_difference(ours: Estimates, theirs: Estimates, key: Key) -> Estimate:
    found = ours[key]
    if found.measure == "availability":
        # Availabilities near 1 lose digits, so their complements are subtracted instead.
        down = "unavailability", found.of
        return replace(paired_difference(theirs, ours, down), measure=found.measure)
    terms = found, theirs[key]
    one, other = nines.complement(ours, found), nines.complement(theirs, theirs[key])
    if one and other and math.isclose(one.whole, other.whole, rel_tol=1e-12):
        terms = other.rest, one.rest
    change = replace(pairing.difference(*terms, ours.confidence or 0.95), measure=found.measure)
    if change.low != change.high or not change.value:
        return change
    is_rounding = abs(change.value) < min(_rounding(each, terms[0]) for each in (ours, theirs))
    return replace(change, value=0.0, low=0.0, high=0.0) if is_rounding else change


def _rounding(result: Estimates, exact: Estimate) -> float:
    size = abs(exact.value or 0)
    if exact.measure in _WITHOUT_COMPLEMENT and 1 - size < nines.MANY_NINES:
        return _LAST_DIGIT + _ROUNDING * (1 - size)
    if exact.measure == "profit" and nines.has_many_of_any_kind(result):
        # The sales are all but whole, so only the cost has the solver's error.
        return 10 * _LAST_DIGIT * size + _ROUNDING * (result["cost"].value or 0)
    return _ROUNDING * size


def paired_ratio(ours: Estimates, theirs: Estimates, key: Key) -> Estimate | None:
    """From the paired difference of the logarithms. None unless both are known to be positive."""
    terms = [each.get(key) for each in (ours, theirs)]
    logarithms = [_mapped(each, math.log) for each in terms if each and each.low and each.value]
    if len(logarithms) < 2:
        return None
    change = pairing.difference(logarithms[0], logarithms[1], ours.confidence or 0.95)
    return _mapped(change, math.exp)


def _mapped(row: Estimate, function: Callable[[float], float]) -> Estimate:
    value, low, high = (
        None if each is None else function(each) for each in (row.value, row.low, row.high)
    )
    return replace(row, value=value, low=low, high=high)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Alternatives(Record):
    #: By label. The others are set against the first.
    _results: dict[str, Estimates]

    @property
    def variants(self) -> tuple[str, ...]:
        return tuple(self._results)

    @property
    def confidence(self) -> float | None:
        return self._first.confidence

    @property
    def _first(self) -> Estimates:
        return next(iter(self._results.values()))

    @property
    def _oldest(self) -> Estimates:
        """One whose units have ages, if there is any. It says what the mission counts from."""
        return min(self._results.values(), key=lambda each: each._starts_new)

    def __getitem__(self, variant: str) -> Estimates:
        """One variant's estimates, which are found as those of a `Result` are."""
        if variant not in self._results:
            raise KeyError(f"no variant `{variant}`; {suggestion(str(variant), self._results)}")
        return self._results[variant]

    def difference(self, variant: str, key: Key) -> Estimate:
        """That variant's measure less the first variant's, with a paired interval."""
        return paired_difference(self[variant], self._first, key)

    @cached_property
    def _has_many_nines(self) -> bool:
        return any(map(nines.has_many_of_any_kind, self._results.values()))

    @property
    def differences(self) -> "pandas.DataFrame":
        """Every difference from the first variant."""
        rows = (
            (*self._labels(variant), *as_row(each)) for variant, each in self._difference_rows()
        )
        return FlatTable([*self._label_columns, *COLUMNS], rows).frame()

    @cached_property
    def _differences(self) -> dict[str, dict[Key, Estimate]]:
        return {
            variant: {
                each.key: self.difference(variant, each.key)
                for each in self[variant]
                if each.key in self._first
            }
            for variant in self.variants[1:]
        }

    def _difference_rows(self) -> Iterator[tuple[str, Estimate]]:
        return ((name, each) for name, rows in self._differences.items() for each in rows.values())

    @property
    def _label_columns(self) -> Sequence[str]:
        return ["variant"]

    def _labels(self, variant: str) -> Sequence[Any]:
        return [variant]

    def _object(self, variant: str, estimate: Estimate) -> dict[str, Any]:
        return {"variant": variant, **dict(zip(COLUMNS, as_row(estimate), strict=True))}

    def _flat_table(self) -> FlatTable:
        def rows() -> Iterator[Sequence[Any]]:
            for variant, result in self._results.items():
                for each in result:
                    found = self._differences.get(variant, {}).get(each.key)
                    change = (found.value, found.low, found.high) if found else (None,) * 3
                    yield *self._labels(variant), *as_row(each), *change

        differences = ["difference", "difference_low", "difference_high"]
        return FlatTable([*self._label_columns, *COLUMNS, *differences], rows())

    def _content(self) -> dict[str, Any]:
        rows = ((variant, each) for variant, result in self._results.items() for each in result)
        return {
            "confidence": self.confidence,
            "precision": self._first.precision,
            "variants": list(self.variants),
            "estimates": [self._object(*each) for each in rows],
            "differences": [self._object(*each) for each in self._difference_rows()],
        }
