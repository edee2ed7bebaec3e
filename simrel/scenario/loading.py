"""A checked scenario, and the ways to get one."""

import contextlib
import hashlib
import json
import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from simrel import units
from simrel.errors import KeyPath, Problem, ScenarioError, listed, suggestion
from simrel.scenario import bundled, factor_warnings, scenario_files, schema, unchecked
from simrel.scenario.checks.advice.header_units import OutputColumn, header_unit_warnings
from simrel.scenario.checks.advice.plant import advice
from simrel.scenario.checks.advice.profile_timing import timing_warnings
from simrel.scenario.checks.as_written.keys import key_problems
from simrel.scenario.checks.as_written.names import name_problems
from simrel.scenario.checks.consistency import consistency_problems
from simrel.scenario.checks.limits import tabulation_problems
from simrel.scenario.checks.schema_errors import validate
from simrel.scenario.overrides import Changes, Edit
from simrel.scenario.unchecked import Raw
from simrel.scenario.values import scipy_laws
from simrel.scenario.values.output_text import period_of
from simrel.scenario.values.profile_files import ProfileFiles, with_keys_for_flags
from simrel.scenario.values.profile_keys import file_column

if TYPE_CHECKING:
    from simrel.scenario.parts_lists.reading import PartsList
    from simrel.tables.series import Series


@dataclass(frozen=True, eq=False)
class Scenario:
    """A scenario that has passed every check. Get one from `simrel.load`."""

    name: str
    #: The variant in force; `base` is the file itself.
    variant: str
    #: What the author should know about how the scenario was read.
    warnings: tuple[str, ...]
    #: Where it came from, for messages.
    source: str = field(repr=False)
    _document: schema.Document = field(repr=False)
    _tables: Raw = field(repr=False)
    _reading_warnings: tuple[str, ...] = field(repr=False)
    _origin: "Origin" = field(repr=False)
    _files: ProfileFiles = field(repr=False)
    #: The parts list's column of capacities.
    _capacities: OutputColumn | None = field(repr=False)
    _effects: tuple[factor_warnings.FactorEffect, ...] = field(default=(), repr=False)
    #: The laws that the variant gives anew, each with a doubt of its own.
    _own_laws: frozenset[KeyPath] = field(default=frozenset(), repr=False)

    @property
    def description(self) -> str:
        return self._document.description

    @property
    def time_unit(self) -> str:
        return self._document.time_unit

    @property
    def variants(self) -> tuple[str, ...]:
        """The names of the variants that can still be chosen."""
        return tuple(self._document.variants)

    @cached_property
    def sha256(self) -> str:
        """A fingerprint of the content in force, whatever the file's comments or encoding."""
        content = {key: value for key, value in self._tables.items() if key != "variants"}
        if digests := [series.digest for _, series in _series_in(self._tables, self._files)]:
            content["profiles"] = digests
        return hashlib.sha256(json.dumps(content, default=_fingerprint).encode()).hexdigest()


class Origin(NamedTuple):
    """The input from which a scenario can be loaded again."""

    #: The file's path, or None if the scenario came from a dict.
    file: str | None
    #: The file's text, or else the dict.
    content: str | Raw
    #: The changes made since it was read, as `--set` takes them.
    changes: tuple[str, ...] = ()

    @property
    def text(self) -> str:
        if isinstance(self.content, str):
            return self.content
        return json.dumps(self.content, indent=2, ensure_ascii=False, default=_as_table)


Source = Scenario | str | os.PathLike[str] | Mapping[str, Any]


def document_of(scenario: Scenario) -> schema.Document:
    """The checked tables, for the layers above. They are no part of the public interface."""
    return scenario._document


def own_laws_of(scenario: Scenario) -> frozenset[KeyPath]:
    return scenario._own_laws


def origin_of(scenario: Scenario) -> Origin:
    return scenario._origin


def units_of_times(scenario: Scenario) -> dict[float, str]:
    """The unit that was written with each time, by that time to 12 digits."""
    found = {}
    for text in unchecked.texts(scenario._tables):
        with contextlib.suppress(ScenarioError):
            if unit := units.unit_of_time(text):
                found[float(f"{units.read_time(text, scenario.time_unit):.12g}")] = unit
    return found


def period_of_outputs(scenario: Scenario) -> str:
    """The unit of time per which most capacities and demands are written."""
    tables, document = scenario._tables, scenario._document
    owners = [
        *unchecked.tables(tables, "components").values(),
        *dict(unchecked.blocks(tables)).values(),
    ]
    periods = Counter(
        period_of(owner[key], document.output_unit, document.time_unit)
        for owner in owners
        for key in ("capacity", "demand")
        if key in owner
    )
    return max(periods, key=periods.__getitem__, default=document.time_unit)


def with_factors_explained_together(scenarios: Sequence[Scenario]) -> list[Scenario]:
    """The points of a sweep share one warning on what their factors did, instead of one each."""
    shared = tuple(
        factor_warnings.warnings_for(effect for each in scenarios for effect in each._effects)
    )

    def others(scenario: Scenario) -> list[str]:
        own = list(factor_warnings.warnings_for(scenario._effects))
        return [warning for warning in scenario.warnings if warning not in own]

    return [replace(each, warnings=(*others(each), *shared)) for each in scenarios]


def load(source: Source, *, variant: str | None = None, set: Changes | None = None) -> Scenario:
    """Read and check a scenario: a path, the name of a bundled one, or a dict.

    `variant` chooses one of its variants. `set` then changes keys, as in
    `{"components.pump.repair.mean": 4}`. Bad input raises `ScenarioError`.
    """
    scenario = source if isinstance(source, Scenario) else _open(source)
    if variant in {None, scenario.variant} and not set:
        return scenario
    try:
        return _with_changes(scenario, variant or scenario.variant, set or ())
    except ScenarioError as error:
        raise ScenarioError(error.problems, scenario.source) from None
    finally:
        scenario._files.drop_tables()


def _open(source: object) -> Scenario:
    if not isinstance(source, str | os.PathLike | Mapping):
        kind = type(source).__name__
        raise ScenarioError(f"a scenario is a path, a bundled name or a dict, not `{kind}`")
    where = "scenario" if isinstance(source, Mapping) else os.fspath(source)
    try:
        parsed, file_warnings, text = (
            (source, [], None) if isinstance(source, Mapping) else _read(where)
        )
        written = unchecked.plain_copy(parsed)
        folder = Path() if text is None else Path(where).parent
        files = ProfileFiles(folder.absolute())
        tables, parts_warnings, document, capacities = _checked_with_parts(written, folder, files)
    except ScenarioError as error:
        raise ScenarioError(error.problems, where) from None
    files.drop_tables()
    reading_warnings = (*file_warnings, *parts_warnings)
    name = document.name or Path(where).stem
    origin = Origin(None, written) if text is None else Origin(where, text)
    warnings = (
        *reading_warnings,
        *_file_warnings(document, tables, files, capacities),
        *advice(document),
    )
    return Scenario(
        name, "base", warnings, where, document, tables, reading_warnings, origin, files, capacities
    )


class _Checked(NamedTuple):
    tables: Raw
    warnings: list[str]
    document: schema.Document
    capacities: OutputColumn | None


def _checked_with_parts(written: Raw, folder: Path, files: ProfileFiles) -> _Checked:
    """Lists from before some keys were read may have columns of those names, and must open."""

    def attempt(skipped: Sequence[str]) -> _Checked:
        tables = unchecked.plain_copy(written)
        if not (parts := _with_parts(tables, folder, skipped)):
            return _Checked(tables, [], _check_with_variants(tables, files), None)
        try:
            document = _check_with_variants(parts.tables, files)
        except ScenarioError as error:
            problems = (parts.rows.pointed_to(each, written) for each in error.problems)
            raise ScenarioError(problems) from None
        return _Checked(parts.tables, parts.warnings, document, parts.capacities)

    try:
        return attempt(())
    except ScenarioError as fault:
        if not isinstance(name := written.get("components_from"), str):
            raise
        from simrel.scenario.parts_lists.reading import keys_to_skip

        for skipped in keys_to_skip(folder / name, written):
            with contextlib.suppress(ScenarioError):
                checked = attempt(skipped)
                told = _skipping_warning(skipped, fault.problems[0])
                return checked._replace(warnings=[told, *checked.warnings])
        raise


def _skipping_warning(skipped: Sequence[str], cause: Problem) -> str:
    # `mode` is skipped along with any other key, so it is named only where it is the cause.
    keys = listed([f"`{key}`" for key in skipped if key != "mode"] or ["`mode`"], "or")
    outcome = " Until then every failure stops its unit altogether." * ("derates" in skipped)
    return f"No {keys} is read from the parts list, as that fails: {cause}.{outcome}"


def _with_parts(tables: Raw, folder: Path, skipped: Sequence[str]) -> "PartsList | None":
    """The parts list, if there is one, with the scenario's own keys merged over its rows."""
    if not isinstance(name := tables.get("components_from"), str):
        if "parts_list" in tables and name is None:
            message = "has no effect without `components_from`; add that, or remove this"
            raise ScenarioError([Problem(("parts_list",), message)])
        return None
    from simrel.scenario.parts_lists.reading import read_parts

    parts = read_parts(folder / name, tables, skipped)
    edit, warnings = Edit(parts.tables), parts.warnings
    edit.merge(tables)
    system = edit.document.setdefault("system", {})
    if isinstance(system, dict) and not (
        system.keys() & {"series", "parallel"} or "blocks" in tables
    ):
        blocks = unchecked.tables(edit.document, "blocks")
        held = {name for block in blocks.values() for name in unchecked.members(block)}
        components = unchecked.table(edit.document, "components")
        system["series"] = [*blocks, *(name for name in components if name not in held)]
        warnings.append("`[system]` names no members, so all components are taken to be in series.")
    return parts._replace(tables=edit.document)


def _read(name: str) -> tuple[Raw, list[str], str]:
    return scenario_files.read_file(bundled.locate(name))


def _with_changes(scenario: Scenario, variant: str, changes: Changes) -> Scenario:
    edit = Edit(unchecked.plain_copy(scenario._tables))
    if variant != scenario.variant:
        if variant not in scenario.variants:
            remedy = suggestion(str(variant), [scenario.variant, *scenario.variants])
            raise ScenarioError(f"there is no variant `{variant}`; {remedy}")
        edit.merge(edit.document.pop("variants")[variant])
    own_laws = scenario._own_laws | edit.laws_with_new_doubt()
    edit.apply(changes)
    document = _check_edit(edit, scenario.time_unit, scenario._files)
    reading_warnings = (*scenario._reading_warnings, *edit.warnings)
    effects = (*scenario._effects, *edit.effects)
    return replace(
        scenario,
        name=document.name or scenario.name,
        variant=variant,
        warnings=(
            *reading_warnings,
            *factor_warnings.warnings_for(effects),
            *_file_warnings(document, edit.document, scenario._files, scenario._capacities),
            *advice(document),
        ),
        _effects=effects,
        _own_laws=own_laws,
        _document=document,
        _tables=edit.document,
        _reading_warnings=reading_warnings,
        _origin=scenario._origin._replace(changes=(*scenario._origin.changes, *edit.applied)),
    )


def _series_in(tables: Raw, files: ProfileFiles) -> Iterator[tuple[str, "Series"]]:
    """Of checked tables: each column that a profile comes from, after the name of its file."""
    profiles = (table for _, table in unchecked.profiles(tables) if "from" in table)
    return ((each.file, files.series(each)) for each in dict.fromkeys(map(file_column, profiles)))


def _file_warnings(
    document: schema.Document, tables: Raw, files: ProfileFiles, capacities: OutputColumn | None
) -> list[str]:
    notes = (
        f"{file}: {note}" for file, each in _series_in(tables, files) for note in each.warnings
    )
    return [
        *(with_keys_for_flags(note).removesuffix(".") + "." for note in dict.fromkeys(notes)),
        *dict.fromkeys(header_unit_warnings(document, tables, files, capacities)),
        *timing_warnings(document, tables, files),
    ]


def _time_unit(tables: Raw) -> str:
    try:
        return units.read_unit(tables.get("time_unit", "h"))
    except ScenarioError:
        return "h"  # The schema reports the fault.


def _check(
    tables: Raw, files: ProfileFiles, written: set[KeyPath] | None = None
) -> schema.Document:
    """Check everything. After an edit, only the keys that were `written` must have an effect."""
    problems = [
        problem
        for problem in (*key_problems(tables), *name_problems(tables))
        if not problem.idle or written is None or problem.path in written
    ]
    try:
        document = validate(schema.Document, tables, _time_unit(tables), files)
    except ScenarioError as error:
        newer_format = [problem for problem in error.problems if problem.path == ("format",)]
        raise ScenarioError(newer_format or [*error.problems, *problems]) from None
    if problems := problems or tabulation_problems(document):
        raise ScenarioError(problems)
    used = unchecked.reached(tables)
    document = document.model_copy(
        update={
            section: {
                name: each for name, each in getattr(document, section).items() if name in used
            }
            for section in ("components", "blocks", "buffers")
        }
    )
    if problems := list(consistency_problems(document)):
        raise ScenarioError(problems)
    return document


def _check_edit(edit: Edit, time_unit: str, files: ProfileFiles) -> schema.Document:
    if _time_unit(edit.document) != time_unit:
        message = "cannot be changed here, as it would rescale every time; edit it in the file"
        raise ScenarioError([Problem(("time_unit",), message)])
    for key in {"components_from", "parts_list"} & {path[0] for path in edit.written if path}:
        message = "cannot be changed here; write a scenario for each list, and compare the files"
        raise ScenarioError([Problem((key,), message)])
    return _check(edit.document, files, edit.written)


def _check_with_variants(tables: Raw, files: ProfileFiles) -> schema.Document:
    base = {key: value for key, value in tables.items() if key != "variants"}
    problems: list[Problem] = []
    try:
        document = _check(tables, files)
    except ScenarioError as error:
        problems += error.problems
    in_base = set(problems)
    for name, changes in unchecked.tables(tables, "variants").items():
        if name == "base" or "variants" in changes:
            message = "`base` is the file itself, and a variant cannot hold variants; rename it"
            problems.append(Problem(("variants", name), message))
            continue
        edit = Edit(unchecked.plain_copy(base))
        edit.merge(changes)
        try:
            _check_edit(edit, _time_unit(tables), files)
        except ScenarioError as error:
            new = [problem for problem in error.problems if problem not in in_base]
            problems += [problem.under("variants", name) for problem in new]
    if problems:
        raise ScenarioError(problems)
    return document


def _as_table(value: Any) -> object:
    return scipy_laws.as_table(value) if scipy_laws.is_frozen(value) else float(value)


def _fingerprint(value: Any) -> object:
    """What stands for a frozen SciPy law, or an unusual number, in the scenario's hash."""
    if hasattr(value, "ppf"):
        return [value.dist.name, [f"{time:.9g}" for time in value.ppf([0.01, 0.25, 0.5, 0.99])]]
    return str(value)
