"""The panels of a study that was made with laws of another shape. Each says which laws it shows."""

from collections.abc import Callable
from functools import partial

from simrel.report.plots.canvas import Panel, PanelMakers
from simrel.report.text.studies import shapes
from simrel.studies.choices import Study


def makers(study: Study, usual: Callable[[Study], PanelMakers]) -> PanelMakers:
    """Those of the user's own laws. `NAME-reshaped` has the other laws, and is drawn if named."""
    if not study._shape:
        return usual(study)

    def marked(make: Callable[[], Panel | None], of: Study, is_usual: bool) -> Panel | None:
        if (panel := make()) is None:
            return None
        title = f"{panel.title}, with {shapes.laws(of)}"
        return panel._replace(title=title, is_telling=panel.is_telling and is_usual)

    own = study._foremost
    found: PanelMakers = {
        name: partial(marked, make, own, True) for name, make in usual(own).items()
    }
    for name, make in usual(study).items() if own is not study else ():
        is_new = name not in found
        found[name if is_new else f"{name}-reshaped"] = partial(marked, make, study, is_new)
    return found
