"""Where a command's result goes."""

from pathlib import Path

from simrel.api.results import Presentable, text_of
from simrel.cli import console
from simrel.errors import ScenarioError
from simrel.report import export, files
from simrel.scenario.fields import read_choice

_RENDERERS = {"table": text_of, "json": export.as_json, "csv": export.as_csv}


class Destination:
    """Made before the work starts, so that a bad path does not waste it."""

    def __init__(self, form: str, paths: list[Path] | None, scenario_file: str) -> None:
        try:
            self._render = _RENDERERS[read_choice(form, tuple(_RENDERERS))]
        except ScenarioError as error:
            raise ScenarioError(f"--format: {error}") from None
        self._paths = paths or []
        for path in self._paths:
            files.check_result_path(path, scenario_file)

    def deliver(self, result: Presentable) -> None:
        console.show(self._render(result))
        console.warn(result.warnings)
        for path in self._paths:
            result.save(path)

    def deliver_unfinished(self, result: Presentable) -> None:
        """Files are left as they were: they may hold a finished result."""
        console.show(self._render(result))
        console.warn([*result.warnings, *(f"{path} was not written." for path in self._paths)])
