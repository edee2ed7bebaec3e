"""Where a command's result goes."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from simrel.api.results import AnyResult, Drawable, Interrupted, Presentable, text_of
from simrel.cli import console
from simrel.errors import Problem, ScenarioError
from simrel.report.files import export, saving
from simrel.scenario.values.fields import read_choice

_DATA: dict[str, Callable[[Presentable], str]] = {"json": export.as_json, "csv": export.as_csv}


def deliver(
    work: Callable[..., AnyResult],
    inputs: list[str],
    result_class: type[Presentable] = Drawable,
    *,
    format: str,
    output: list[Path] | None,
    force: bool = False,
    all: bool = False,
    **keywords: Any,
) -> AnyResult:
    """Call `work` with the other flags as keywords, then print its result and save it.

    The format and the paths are checked first, so that a bad one does not waste the work.
    """
    format, paths = _checked(format), output or []
    for path in paths:
        saving.check_result_path(path, inputs, result_class._file_kinds)
    for path in paths:
        saving.check_replaceable(path, force)
    try:
        result = work(**keywords)
    except Interrupted as interruption:
        # Files are left as they were: they may hold a finished result.
        _print(interruption.result, format, all)
        console.warn(f"{path} was not written." for path in paths)
        raise
    _print(result, format, all)
    _save(result, paths, keywords["quiet"])
    return result


def _checked(format: str) -> str:
    try:
        return read_choice(format, ("table", *_DATA))
    except ScenarioError as error:
        raise ScenarioError(f"--format: {error}") from None


def _print(result: Presentable, format: str, all: bool) -> None:
    if format in _DATA:
        console.show(_DATA[format](result), is_data=True)
        needless = f"--all adds nothing here: {format.upper()} always has every row."
        for line in [*result._notices(), *[needless] * all]:
            console.tell(line)
    else:
        console.show(text_of(result, all))
    console.warn(result.warnings)


def _save(result: Presentable, paths: list[Path], quiet: bool) -> None:
    """A file that fails does not stop the others."""
    problems: list[Problem] = []
    with console.warning_of_drawings():
        for path in paths:
            try:
                result._write(path, quiet)
            except ScenarioError as error:
                problems += [Problem((), f"{path}: {each}") for each in error.problems]
    if problems:
        raise ScenarioError(problems)
