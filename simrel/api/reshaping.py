"""A study with laws of another shape, set against the same study with the laws as written."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

from simrel.api.keywords import as_list
from simrel.errors import ScenarioError
from simrel.estimation.settings import Settings
from simrel.laws import Law
from simrel.model.building import build_plant
from simrel.scenario.loading import Scenario
from simrel.studies import reshaping
from simrel.studies.choices import Study


class Repairs(NamedTuple):
    """What `repair` asks of a sweep, a search or a ranking."""

    text: str | None
    shapes: dict[str, Law]
    #: Whether the scenario's own laws have another shape.
    differs: bool

    @classmethod
    def read(
        cls, repair: str | Iterable[str] | None, scenario: Scenario, varied: Iterable[str] = ()
    ) -> "Repairs":
        if not (texts := as_list(repair)):
            return cls(None, {}, differs=False)
        if texts[1:]:
            raise ScenarioError("give --repair once; it is set against the laws as written")
        reshaping.check_varied(varied)
        shapes = {"repair": reshaping.read_shape(texts[0], "repair")}
        return cls(texts[0], shapes, not reshaping.have_shapes(build_plant(scenario), shapes))

    def studied(
        self, study: Callable[[dict[str, Law], Settings], tuple[Study, bool]], settings: Settings
    ) -> tuple[Study, bool]:
        """`study` takes the shapes. It also says whether Ctrl-C cut it short, as this does."""
        if not self.text:
            return study({}, settings)
        settings = halved(settings) if self.differs else settings
        found, interrupted = study(self.shapes, settings)
        found = replace(found, _subject=reshaping.in_words(["repair"]), _shape=self.text)
        if not self.differs:
            same = f"The repair laws are {self.text} already. Give --repair another shape."
            return replace(found, warnings=(*found.warnings, same)), interrupted
        return (found, True) if interrupted else beside(found, lambda: study({}, settings))


def halved(settings: Settings) -> Settings:
    """For one of two studies that share a budget."""
    return replace(settings, max_events=settings.max_events and max(1, settings.max_events // 2))


def beside(found: Study, as_written: Callable[[], tuple[Study, bool]]) -> tuple[Study, bool]:
    """The study with its yardstick. It stands without one if that cannot be had."""
    try:
        yardstick, interrupted = as_written()
    except KeyboardInterrupt:
        interrupted = True
    except ScenarioError as error:
        lack = f"It is not set against the laws as written: {error.problems[0]}"
        return replace(found, warnings=(*found.warnings, lack.removesuffix(".") + ".")), False
    if interrupted:
        lack = "The study was interrupted before it was set against the laws as written."
        return replace(found, warnings=(*found.warnings, lack)), True
    own = (each for each in yardstick.warnings if each not in found.warnings)
    warnings = (*found.warnings, *(f"With the laws as written: {each}" for each in own))
    events = found.events + yardstick.events
    return replace(found, _yardstick=yardstick, events=events, warnings=warnings), False
