"""Why a plant, or one of its measures, cannot be solved."""

from simrel.errors import KeyPath, Problem, ScenarioError

MOST_STATES = 100_000
#: A state has an entry for each component, so the larger the plant, the fewer states fit.
MOST_ENTRIES = 10_000_000

USE_RUN = "`simrel run` can simulate it"


class UnsolvableError(ScenarioError):
    """`reason` is a clause that names what is in the way."""

    def __init__(self, reason: str, path: KeyPath = ()) -> None:
        super().__init__([Problem(path, f"{reason}; {USE_RUN}")])
        self.reason = str(Problem(path, reason))
