"""What a run must know well before it stops."""

from simrel.estimation.settings import Settings
from simrel.model import fleets, structure
from simrel.model.plant import Plant


def says_more_than_outages(plant: Plant, settings: Settings) -> str | None:
    """What does, in a plant whose system may never be seen down. Outages are then a side matter."""
    if structure.is_judged_by_output(plant):
        return "lost output"
    if fleets.is_just_fleets(plant) and settings.rare != "on":
        return "the share of units up"
    return None
