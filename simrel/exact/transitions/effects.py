"""What the measures need to know of a transition, beside its source and its target."""

from typing import NamedTuple

from simrel.exact.states.structure_function import MemberSummary
from simrel.model.plant import Condition


class ConditionChange(NamedTuple):
    """A failure of a reported node, or a change in the summary of the top nodes."""

    #: The job type whose event it was.
    cause: int
    #: A bit for each reported node that has just failed.
    failures: int
    before: MemberSummary
    after: MemberSummary


class PartRequest(NamedTuple):
    store: int
    in_stock: bool
    reordered: bool


class TransitionEffects(NamedTuple):
    changes: tuple[ConditionChange, ...]
    #: The job types that finished, and the crews that made a visit.
    finished: tuple[int, ...]
    visits: tuple[int, ...]
    requests: tuple[PartRequest, ...]
    #: Whether a time with a general law began.
    regenerates: bool

    @property
    def has_top_failure(self) -> bool:
        """Whether one of the subsystem's top nodes fails."""
        return any(change.after.worst is Condition.FAILED for change in self.changes)
