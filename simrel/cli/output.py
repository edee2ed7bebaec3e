"""Where a command's result goes."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from simrel.api.results import AnyResult, Drawable, Interrupted, Presentable, text_of
from simrel.cli import console
from simrel.errors import Problem, ScenarioError
from simrel.report.files import export, saving
from simrel.scenario.values.fields import read_choice

Renderer = Callable[[Presentable], str]

_RENDERERS: dict[str, Renderer] = {"table": text_of, "json": export.as_json, "csv": export.as_csv}


def deliver(
    work: Callable[..., AnyResult],
    inputs: list[str],
    result_class: type[Presentable] = Drawable,
    *,
    format: str,
    output: list[Path] | None,
    force: bool = False,
    **keywords: Any,
) -> AnyResult:
    """Call `work` with the other flags as keywords, then print its result and save it.

    The format and the paths are checked first, so that a bad one does not waste the work.
    """
    render, paths = _renderer(format), output or []
    for path in paths:
        saving.check_result_path(path, inputs, result_class._file_kinds)
    for path in paths:
        saving.check_replaceable(path, force)
    try:
        result = work(**keywords)
    except Interrupted as interruption:
        # Files are left as they were: they may hold a finished result.
        _print(interruption.result, render)
        console.warn(f"{path} was not written." for path in paths)
        raise
    _print(result, render)
    _save(result, paths, keywords["quiet"])
    return result


def _renderer(format: str) -> Renderer:
    try:
        return _RENDERERS[read_choice(format, tuple(_RENDERERS))]
    except ScenarioError as error:
        raise ScenarioError(f"--format: {error}") from None


def _print(result: Presentable, render: Renderer) -> None:
    is_data = render is not text_of
    console.show(render(result), is_data)
    if is_data:
        for line in result._notices():
            console.tell(line)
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
