"""A sparse polynomial chaos expansion: a measure as a polynomial in the scores of the inputs.

Its terms are products of Hermite polynomials, chosen by forward selection.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy import special

from simrel.engines.interface import Floats

#: The columns that a term depends on, each as often as its degree in that column, in order.
Term = tuple[int, ...]
#: The scores of a column, in any number of plants.
Columns = Callable[[int], Floats]

_HIGHEST_DEGREE = 4
#: A term needs so many draws. A fit of all the linear terms at once needs fewer for each.
_DRAWS_PER_TERM, DRAWS_PER_COLUMN = 5, 2.5
#: Higher terms are looked for in so many of the columns that matter most.
_MOST_INTERACTING = 12
#: What is left below this share of the variance changes no digit that is shown.
_NEGLIGIBLE = 1e-7


@dataclass(frozen=True)
class Surrogate:
    constant: float
    terms: tuple[Term, ...]
    coefficients: Floats

    @cached_property
    def columns(self) -> set[int]:
        return {column for term in self.terms for column in term}

    def at(self, columns: Columns, size: int) -> Floats:
        total, basis = np.full(size, self.constant), _basis(columns)
        for term, coefficient in zip(self.terms, self.coefficients, strict=True):
            total += coefficient * basis(term)
        return total


def _basis(columns: Columns) -> Callable[[Term], Floats]:
    """Each term has mean 0 and variance 1 under independent normal scores."""

    @cache
    def hermite(column: int, degree: int) -> Floats:
        z = columns(column)
        if degree == 1:
            return z
        below = hermite(column, degree - 2) if degree > 2 else 1
        before = hermite(column, degree - 1)
        return np.asarray((z * before - math.sqrt(degree - 1) * below) / math.sqrt(degree))

    def of_term(term: Term) -> Floats:
        first, *others = (hermite(column, term.count(column)) for column in dict.fromkeys(term))
        return math.prod(others, start=first)

    return of_term


def fitted(scores: Floats, values: Floats, most_terms: int) -> Surrogate:
    """`scores` has a row for each value. Only terms that stand out from the scatter are kept."""
    count, width = scores.shape
    basis = _basis(np.ascontiguousarray(scores.T).__getitem__)
    terms: list[Term] = [(column,) for column in _linear_columns(scores, values)]
    most = len(terms) + min(most_terms, max(0, count // _DRAWS_PER_TERM - len(terms) // 2))
    design = np.column_stack([np.ones(count), *map(basis, terms)])
    coefficients = np.linalg.lstsq(design, values, rcond=None)[0]
    while len(terms) < most and (candidates := _candidates(terms, coefficients[1:], width)):
        columns = np.column_stack([basis(each) for each in candidates])
        if not (chosen := _selected(design, columns, values, most - len(terms))):
            break
        terms += [candidates[at] for at in chosen]
        design = np.column_stack([design, columns[:, chosen]])
        coefficients = np.linalg.lstsq(design, values, rcond=None)[0]
    return Surrogate(float(coefficients[0]), tuple(terms), coefficients[1:])


def _linear_columns(scores: Floats, values: Floats) -> list[int]:
    """Taken one by one, many like inputs would hide each other. So all are fitted at once."""
    count, width = scores.shape
    if count < DRAWS_PER_COLUMN * width:
        return []
    centred = scores - scores.mean(axis=0)
    inverse = np.linalg.inv(centred.T @ centred)
    slopes = inverse @ (centred.T @ values)
    scatter = np.var(values - centred @ slopes) * count / (count - width - 1)
    errors = np.sqrt(np.diag(inverse) * max(scatter, _NEGLIGIBLE * values.var()))
    return [int(each) for each in np.flatnonzero(np.abs(slopes) > 2.5 * errors)]


def _candidates(terms: Sequence[Term], coefficients: Floats, width: int) -> list[Term]:
    """Every linear term and square, and the larger terms that are in with one more factor."""
    by_size = [terms[at] for at in np.argsort(-np.abs(coefficients))[: 2 * _MOST_INTERACTING]]
    leading = list(dict.fromkeys(column for term in by_size for column in term))
    raised = (
        tuple(sorted((*term, column)))
        for term in by_size
        if len(term) < _HIGHEST_DEGREE
        for column in leading[:_MOST_INTERACTING]
    )
    alone = ((column,) * degree for column in range(width) for degree in (1, 2))
    higher = ((column,) * degree for column in leading for degree in (3, 4))
    taken = set(terms)
    return [each for each in dict.fromkeys([*alone, *higher, *raised]) if each not in taken]


def _selected(design: Floats, candidates: Floats, values: Floats, most: int) -> list[int]:
    """Greedy least squares, for as long as chance would hardly give so good a candidate."""
    orthonormal = np.linalg.qr(design)[0]
    rest = values - orthonormal @ (orthonormal.T @ values)
    candidates = candidates - orthonormal @ (orthonormal.T @ candidates)
    threshold = special.ndtri(0.05 / candidates.shape[1]) ** 2
    chosen: list[int] = []
    while len(chosen) < most and rest @ rest > _NEGLIGIBLE * len(values) * values.var():
        # The floor keeps out a candidate that the draws hardly tell from the terms that are in.
        sizes = np.maximum(np.einsum("ij,ij->j", candidates, candidates), 0.05 * len(values))
        gains = (rest @ candidates) ** 2 / sizes
        best = int(gains.argmax())
        freedom = len(values) - design.shape[1] - len(chosen) - 1
        if gains[best] * freedom <= threshold * (rest @ rest - gains[best]):
            break
        chosen.append(best)
        direction = candidates[:, best] / np.linalg.norm(candidates[:, best])
        rest = rest - direction * (direction @ rest)
        candidates -= np.outer(direction, direction @ candidates)
    return chosen


def shapley_effects(
    function: Callable[[Columns], Floats], one: Columns, other: Columns, groups: Sequence[range]
) -> Floats:
    """The variance of the function, shared out among groups of columns, by Goda's estimator.

    The groups go over from `one` set of scores to the `other` in a random order. What acts only
    together is so split evenly, and the parts add up to the whole.
    """
    first = function(one)
    rng = np.random.default_rng(0)
    places = rng.permuted(np.tile(np.arange(len(groups)), (len(first), 1)), axis=1)
    group_of = {column: at for at, columns in enumerate(groups) for column in columns}

    def after(steps: int) -> Columns:
        return lambda at: np.where(places[:, group_of[at]] < steps, other(at), one(at))

    effects, before = np.zeros(len(groups)), first
    for step, moved in enumerate(np.argsort(places, axis=1).T):
        now = function(after(step + 1))
        effects += np.bincount(moved, (first - (before + now) / 2) * (before - now), len(groups))
        before = now
    return np.asarray(np.maximum(effects, 0) / len(first))
