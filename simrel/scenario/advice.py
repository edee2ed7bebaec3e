"""Warnings about scenarios that are valid but may not say what their author meant."""

from collections.abc import Iterator

from simrel.errors import KeyPath, dotted
from simrel.laws import Law, Normal
from simrel.scenario import schema

_NOTICEABLE = 0.001


def advice(document: schema.Document) -> Iterator[str]:
    for path, law in laws_in(document):
        if isinstance(law, Normal) and law.mean - law.shift > law.centre * (1 + _NOTICEABLE):
            yield (
                f"{dotted(path)}: the normal law is truncated at zero, which moves its mean from "
                f"{law.centre + law.shift:.4g} to {law.mean:.4g}. A lognormal or gamma law keeps "
                "the mean that you give."
            )


def laws_in(table: schema.Table, path: KeyPath = ()) -> Iterator[tuple[KeyPath, Law]]:
    """Every law that is written in a table or beneath it."""
    for key in sorted(table.model_fields_set):
        value = getattr(table, key)
        if isinstance(value, Law):
            yield (*path, key), value
        elif isinstance(value, schema.Table):
            yield from laws_in(value, (*path, key))
        elif isinstance(value, dict) and key != "variants":
            for name, inner in value.items():
                yield from laws_in(inner, (*path, key, name))
