"""`--where`: keeping only the rows whose cells match what the user typed."""

import numpy as np

from simrel.errors import ScenarioError, suggestion
from simrel.fitting.columns.by_role import Mask
from simrel.tables.table import Table
from simrel.tables.vocabulary import folded


def matches_typed(name: str, typed: str) -> bool:
    """Whether a name matches what a user has typed, where `*` stands for anything."""
    rest, (first, *pieces) = folded(name), folded(typed).rstrip(". ").split("*")
    if not pieces or not rest.startswith(first):
        return rest == first
    rest = rest[len(first) :]
    for piece in pieces[:-1]:
        if piece not in rest:
            return False
        rest = rest[rest.index(piece) + len(piece) :]
    return rest.endswith(pieces[-1])


def apply_filters(table: Table, filters: list[tuple[str, bool, str]]) -> None:
    """Drop the rows that fail a filter. A row may match any of the values given for one column."""
    wanted: dict[int, Mask] = {}
    for header, must_match, value in filters:
        column = table.column(header, "--where")
        codes, names = table.factorize_names(column)
        fits = np.array([matches_typed(name, value) for name in names])
        if not fits.any():
            remedy = suggestion(value, [name for name in names[:1000] if name])
            raise ScenarioError(
                f"--where: no row has `{value}` under {table.title(column)}; {remedy}"
            )
        if must_match:
            wanted[column] = wanted.get(column, False) | fits[codes]
        else:
            table.drop(fits[codes], "left out by --where")
    for fits in wanted.values():
        table.drop(~fits, "left out by --where")
    if not table.kept.any():
        raise ScenarioError("no row passes every --where; loosen one")
