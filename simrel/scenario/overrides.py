"""Variants and `--set`: changes merged over a scenario's tables."""

import contextlib
import copy
import fnmatch
import json
import math
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from simrel import units
from simrel.errors import KeyPath, Problem, ScenarioError, dotted, listed, shown, suggestion
from simrel.scenario import factor_warnings, schema, unchecked
from simrel.scenario.checks.unknown_keys import complaint_about_path
from simrel.scenario.unchecked import Raw
from simrel.scenario.values import law_uncertainty, scipy_laws
from simrel.scenario.values.law_parameters import read_law
from simrel.scenario.values.profile_keys import FILE_KEYS

#: What `--set` gives: a mapping from key to value, or texts of the form `KEY=VALUE`.
Changes = Mapping[str, Any] | Iterable[str]

_LAW_KEYS = {"failure", "repair", "after", "duration", "time", "lead_time", "callout", "warning"}
_WHOLE_TABLES = {"ramp", "defect", "opportunity"}
_SCALE_KEYS = ("mean", "rate", "scale", "median", "mu", "value")
# Keys that say the same thing in different ways. Setting one drops the others.
_EXCLUSIVE_LAW_KEYS = (_SCALE_KEYS, ("cv", "sd", "shape", "sigma"))
_EXCLUSIVE_KEYS = (
    ("series", "parallel"),
    ("after", "every"),
    ("capital_cost", "capital_cost_per_size"),
)
_NAME_TABLES = {
    *("components", "blocks", "buffers", "crews", "spares", "common_causes"),
    *("modes", "maintenance", "inspections"),
}
_KEY_PART = re.compile(r'\s*(?:"([^"]*)"|((?:\{[^}]*\}|[^."{])+?))\s*(?:\.(?!$)|$)')


@dataclass
class Edit:
    """A copy of a scenario's tables that is being changed."""

    document: Raw
    #: The keys that the changes wrote.
    written: set[KeyPath] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)
    #: The changes applied so far, as `KEY=VALUE`.
    applied: list[str] = field(default_factory=list)
    effects: list[factor_warnings.FactorEffect] = field(default_factory=list)
    #: For each `low` and `high` of an `uncertainty` whose law is being changed: the law before.
    _ranges: dict[KeyPath, Raw] = field(default_factory=dict)

    def merge(self, changes: Raw) -> None:
        self._merge(self.document, changes, ())
        self._move_ranges()

    def apply(self, changes: Changes) -> None:
        """Apply `--set` changes. A new `law` goes first, since it clears the law's parameters."""
        problems = []
        for key, value in sorted(
            _keys_and_values(changes), key=lambda pair: not pair[0].endswith(".law")
        ):
            try:
                self._set(key, value)
                self.applied.append(f"{key}={write_value(value)}")
            except ScenarioError as error:
                problems += [Problem((), f"--set {key}: {problem}") for problem in error.problems]
        if problems:
            raise ScenarioError(problems)
        self._move_ranges()

    def laws_with_new_doubt(self) -> set[KeyPath]:
        """The laws that were given both an `uncertainty` and some parameter."""
        changed = {path[:-1] for path in self.written if not _is_uncertainty(path)}
        return changed & {path[:-1] for path in self.written if _is_uncertainty(path)}

    def _merge(self, table: Raw, changes: Raw, path: KeyPath) -> None:
        for key in changes.keys() - table.keys():
            for excluded in _excluded_by(key, table, path):
                table.pop(excluded, None)
        for key, value in changes.items():
            at = (*path, key)
            self.written.add(at)
            if at in self._ranges:
                self._ranges[at] = {}
            if not isinstance(value, dict):
                table[key] = copy.copy(value) if isinstance(value, list) else value
                continue
            if _is_profile(at):
                self._warn_of_kept_scale(unchecked.table(table, key), value, at)
            if _is_law(at):
                table[key] = {} if "law" in value else _as_law_table(table.get(key), value)
                for end in ("low", "high"):
                    law = {k: v for k, v in table[key].items() if k != "uncertainty"}
                    self._ranges.setdefault((*at, "uncertainty", end), law)
            elif not isinstance(table.get(key), dict):
                table[key] = {}
            self._merge(table[key], value, at)

    def _move_ranges(self) -> None:
        """A `low` or `high` that the changes left alone follows the mean of its law."""
        for path, old in self._ranges.items():
            doubt, end = self._parent_table(path), path[-1]
            new = {k: v for k, v in self._parent_table(path[:-1]).items() if k != "uncertainty"}
            if end in doubt and old and old != new:
                # The check of the whole scenario reports any fault.
                with contextlib.suppress(ScenarioError, ZeroDivisionError):
                    unit = units.read_unit(self.document.get("time_unit", "h"))
                    factor = read_law(new, unit).mean / read_law(old, unit).mean
                    if 0 < factor < math.inf:
                        doubt[end] = units.read_time(doubt[end], unit) * factor
        self._ranges.clear()

    def _warn_of_kept_scale(self, old: Raw, new: Raw, path: KeyPath) -> None:
        """What looks like a whole new profile is still merged over the old one."""
        is_whole = "step" in new and new.keys() & {"values", "from"}
        if is_whole and "scale" not in new and old.get("scale", 1) != 1:
            self.warnings.append(
                f"{dotted(path)}: the new profile keeps the `scale` of the old one, "
                f"{shown(old['scale'])}. Write its `scale` to say which is meant."
            )

    def _set(self, key: str, value: Any) -> None:
        parts = _split_key(key)
        self._refuse_bare_name(parts)
        paths = list(self._expand(self.document, parts, (), isinstance(value, dict)))
        factor = _factor(value)
        applicable = [path for path in paths if self._applies(path, factor, len(paths) > 1)]
        if not applicable:
            for complaint in filter(None, map(complaint_about_path, paths)):
                raise ScenarioError(complaint)
            reason = "matches nothing" if factor is None else "finds no value there to multiply"
            remedy = "check the key against the scenario"
            if factor is None and "maintenance" in parts[:-2]:
                whole = dotted(tuple(parts[: parts.index("maintenance") + 2]))
                remedy += f", or add a new table whole, as {whole}={{every = ..., duration = ...}}"
            raise ScenarioError(f"{reason}; {remedy}")
        if skipped := sorted(set(paths) - set(applicable)):
            where = listed([dotted(path) for path in skipped], most=5)
            self.warnings.append(f"--set {key} does not apply to {where}, left unchanged.")
        for path in applicable:
            change = {path[-1]: value} if factor is None else self._multiplied(path, factor)
            if factor is not None and _is_law(path[:-1]):
                unit = self.document.get("time_unit", "h")
                self.effects += factor_warnings.effects(
                    path, factor, self._parent_table(path), change, unit
                )
            for part in reversed(path[:-1]):
                change = {part: change}
            self._merge(self.document, change, ())

    def _refuse_bare_name(self, parts: list[str]) -> None:
        if len(parts) == 1 or parts[0] in schema.Document.model_fields:
            return
        for section in sorted(_NAME_TABLES):
            if parts[0] in unchecked.table(self.document, section):
                raise ScenarioError(
                    f"a key begins with its section; write {section}.{'.'.join(parts)}"
                )

    def _expand(
        self, table: Raw, parts: list[str], path: KeyPath, is_table: bool
    ) -> Iterator[KeyPath]:
        """The paths that a key with `*` and `{a,b}` stands for."""
        if not parts:
            yield path
            return
        for pattern in [parts[0]] if parts[0] in table else _expand_braces(parts[0]):
            names = [pattern]
            if "*" in pattern and pattern not in table:
                literal = re.sub(r"([\[?])", r"[\1]", pattern)
                names = [name for name in table if fnmatch.fnmatchcase(name, literal)]
            elif pattern not in table and _must_exist(path) and not (is_table and len(parts) == 1):
                if table:
                    remedy = suggestion(pattern, table)
                    raise ScenarioError(f"`{pattern}` is not in {dotted(path)}; {remedy}")
                names = []
            for name in names:
                yield from self._expand(
                    unchecked.table(table, name), parts[1:], (*path, name), is_table
                )

    def _parent_table(self, path: KeyPath) -> Raw:
        """The table that holds the last key of `path`."""
        table = self.document
        for depth, key in enumerate(path[:-1], 1):
            is_law = _is_law(path[:depth])
            inner = table.get(key)
            table = (
                _as_law_table(inner, path[depth:][:1]) if is_law else unchecked.table(table, key)
            )
        return table

    def _applies(self, path: KeyPath, factor: float | None, one_of_many: bool) -> bool:
        if factor is not None:
            return self._multiplied(path, factor) != {}
        # A pattern changes the laws, profiles and such tables that are there, and adds none.
        path = path[:-1] if _is_uncertainty(path[:-1]) else path
        is_part = _is_law(path[:-1]) or _is_profile(path[:-1]) or _is_whole(path[:-1])
        return not (one_of_many and is_part and not self._parent_table(path))

    def _multiplied(self, path: KeyPath, factor: float) -> Raw:
        """The change that multiplies the value at `path`, or none if there is no such value."""
        table, key = self._parent_table(path), path[-1]
        if key not in table and key in {"mean", "rate"} and _is_law(path[:-1]):
            return _stretched(table, factor if key == "mean" else 1 / factor)
        if _is_profile(path) and isinstance(table.get(key), dict):
            scale = self._multiplied((*path, "scale"), factor)
            return {key: scale} if scale else {}
        is_scale = key == "scale" and _is_profile(path[:-1]) and table
        is_stress = key == "stress" and _is_profile(path) and table
        product = _product(table.get(key, 1 if is_scale or is_stress else None), factor)
        return {} if product is None else {key: product}


def read_value(text: str) -> Any:
    """A value from the command line: as TOML if it is that, else as text."""
    if re.fullmatch("[0-9]{1,30}", text):
        return int(text)
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return float(text) if re.fullmatch(units.NUMBER, text.strip()) else text.strip()


def write_value(value: Any) -> str:
    """The text from which `read_value` gets that value."""
    return value if isinstance(value, str) and read_value(value) == value else _as_toml(value)


def _as_toml(value: Any) -> str:
    if scipy_laws.is_frozen(value):
        value = scipy_laws.as_table(value)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{dotted((k,))} = {_as_toml(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_as_toml, value))}]"
    return json.dumps(value, ensure_ascii=False, default=str)


def _keys_and_values(changes: Changes) -> Iterator[tuple[str, Any]]:
    if isinstance(changes, Mapping):
        yield from unchecked.plain_copy(changes).items()
        return
    for change in [changes] if isinstance(changes, str) else changes:
        match = re.fullmatch(r'((?:"[^"]*"|[^="])+)=(.+)', change, re.DOTALL)
        if not match:
            example = "components.pump.repair.mean=4"
            raise ScenarioError(f"--set {change}: write KEY=VALUE, such as {example}")
        yield match[1].strip(), read_value(match[2])


def _split_key(key: str) -> list[str]:
    parts: list[str] = []
    position = 0
    while position < len(key) or not parts:
        match = _KEY_PART.match(key, position)
        if not match:
            raise ScenarioError("is not a key; write one such as components.pump.repair.mean")
        parts.append(match[2] if match[1] is None else match[1])
        position = match.end()
    if parts[0] == "variants":
        raise ScenarioError("cannot change a variant; choose it with --variant and set its keys")
    return parts


def _expand_braces(pattern: str) -> list[str]:
    """Brace expansion: `{a,b}x` gives `ax` and `bx`."""
    match = re.search(r"\{([^}]*)\}", pattern)
    if not match:
        return [pattern]
    before, after = pattern[: match.start()], _expand_braces(pattern[match.end() :])
    choices = dict.fromkeys(choice.strip() for choice in match[1].split(","))
    return [before + choice + rest for choice in choices for rest in after]


def _holds_names(path: KeyPath) -> bool:
    """Whether the keys of the table at `path` are names that the author chose."""
    if path == ("system", "maintenance"):
        return True
    return len(path) in {1, 3} and path[-1] in _NAME_TABLES and path[0] in _NAME_TABLES


def _must_exist(path: KeyPath) -> bool:
    """A misspelt name must not make a new table, unless its keys could add up to a whole one."""
    may_be_new = {"crews", "spares", "common_causes", "inspections"}
    return _holds_names(path) and path[-1] not in may_be_new


def _is_law(path: KeyPath) -> bool:
    is_time = path[-2:] == ("opportunity", "after") and _is_whole(path[:-1])
    return len(path) > 2 and path[-1] in _LAW_KEYS and not (is_time or _holds_names(path[:-1]))


def _is_uncertainty(path: KeyPath) -> bool:
    return path[-1:] == ("uncertainty",) and _is_law(path[:-1])


def _is_profile(path: KeyPath) -> bool:
    """Whether the key at `path` takes a profile."""
    return _is_of_a_member(path) and path[-1] in unchecked.PROFILE_KEYS


def _is_whole(path: KeyPath) -> bool:
    """Whether the table at `path` needs several keys, so that no single one can make it."""
    return len(path) > 1 and path[-1] in _WHOLE_TABLES and not _holds_names(path[:-1])


def _is_of_a_member(path: KeyPath) -> bool:
    """Whether `path` is that of a key of the system, a block or a component."""
    return path[:-1] == ("system",) or (len(path) == 3 and path[0] in {"blocks", "components"})


def _as_law_table(law: Any, keys: Iterable[str]) -> Raw:
    """The table in which to set those keys. Any but `uncertainty` replace a frozen SciPy law."""
    if isinstance(law, dict):
        return law
    if scipy_laws.is_frozen(law) and list(keys) == ["uncertainty"]:
        return scipy_laws.as_table(law)
    return {} if _product(law, 1) is None else {"law": "fixed", "value": law}


def _excluded_by(key: str, table: Raw, path: KeyPath) -> Iterable[str]:
    """The keys that setting `key` replaces, because they say the same thing in another way."""
    if _holds_names(path) or str(table.get("law")).startswith("scipy."):
        return ()
    if _is_uncertainty(path):
        others = (form for form in law_uncertainty.FORMS if key not in form)
        return () if key == "group" else [other for form in others for other in form]
    if _is_profile(path):
        return {"values": FILE_KEYS, "from": ["values"]}.get(key, ())
    groups = _EXCLUSIVE_LAW_KEYS if _is_law(path) else _EXCLUSIVE_KEYS
    return next((group for group in groups if key in group), ())


def is_factor(value: Any) -> bool:
    return isinstance(value, str) and bool(re.fullmatch(f"x{units.NUMBER}", value))


def _factor(value: Any) -> float | None:
    if not is_factor(value):
        return None
    if not 0 < float(value[1:]) < math.inf:
        raise ScenarioError(f"the factor in {shown(value)} must be above zero")
    return float(value[1:])


def _product(value: Any, factor: float) -> Any:
    """A number, a quantity with its unit, or a list of them, times `factor`; else None."""
    if isinstance(value, list):
        products = [_product(item, factor) for item in value]
        return None if None in products else products
    if isinstance(value, str):
        match = re.fullmatch(f"({units.NUMBER})(.+)", value.strip())
        return f"{float(match[1]) * factor!r}{match[2]}" if match else None
    return (
        value * factor if isinstance(value, int | float) and not isinstance(value, bool) else None
    )


def _stretched(law: Raw, factor: float) -> Raw:
    """The change that multiplies every draw of a law by `factor`, whatever its parameters."""
    if str(law.get("law")).startswith("scipy."):
        law = {"scale": 1.0} | {key: law[key] for key in ("loc", "scale", "shift") if key in law}
    times = ("mean", "scale", "median", "value", "values", "sd", "low", "mode", "high", "loc")
    change = {key: _product(law[key], factor) for key in (*times, "shift") if key in law}
    if "rate" in law:
        change["rate"] = _product(law["rate"], 1 / factor)
    if "mu" in law:
        change["mu"] = unchecked.number(law, "mu", 0) + math.log(factor)
    return change
