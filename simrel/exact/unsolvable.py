"""Why a plant, or one of its measures, cannot be solved."""

from simrel.errors import KeyPath, Problem, ScenarioError

USE_RUN = "`simrel run` can simulate it"

# The reasons that several modules give.
NOT_MARKOV = "the regenerative-point method gives means only"
BY_MEANS = "independent units are solved from their mean times, and these rows need the whole laws"
TOO_STIFF = "its equations are too large and too stiff to be solved to full accuracy"


class UnsolvableError(ScenarioError):
    """`reason` is a clause that names what is in the way."""

    def __init__(self, reason: str, path: KeyPath = ()) -> None:
        super().__init__([Problem(path, f"{reason}; {USE_RUN}")])
        self.reason = str(Problem(path, reason))


def too_many_states(most: int) -> UnsolvableError:
    limit = f"{most:,} states, the limit for an exact solution"
    return UnsolvableError(f"the plant has more than {limit}")


def too_many_states_during(law_name: str, path: KeyPath) -> UnsolvableError:
    reason = f"the plant can pass through too many states during this {law_name} time"
    return UnsolvableError(f"{reason} to be solved to full accuracy", path)
