"""The estimates of one setting from a given number of events, or exactly."""

from dataclasses import replace

from simrel.estimation.estimator import SampleSize
from simrel.estimation.rows import known_row
from simrel.estimation.run import PlantRun
from simrel.estimation.settings import Settings
from simrel.estimation.workers import ProgressListener
from simrel.model.measures import LONG_RUN
from simrel.results.estimates import Estimates
from simrel.studies.evaluating import Case, as_estimates, evaluate

#: The replications of a short long run, and of one of `_MANY_EVENTS` or more.
FEW_REPLICATIONS, _REPLICATIONS = 16, 32
#: Fewer events than this take less time than sending them to a cluster.
_MANY_EVENTS = 1_000_000
#: A huge run has more replications instead of longer ones, so that a cluster can share it.
_LONGEST = 5_000_000
#: No run reaches this precision, so each spends the events that it is given.
_OUT_OF_REACH = 1e-4
_TOO_FEW = "The budget of events does not suffice for the --replications. Raise --max-events."
_NOT_FORCED = "--rare on is not used"


class Sampler(ProgressListener):
    """Keeps count of the events, and shows the progress of all its runs as one bar."""

    def __init__(self, settings: Settings, listener: ProgressListener, exact: bool) -> None:
        self.settings, self.exact, self._listener = settings, exact, listener
        #: `spent` is what the runs were given; the work of forced failures counts there too.
        self.events = self.spent = 0
        self._title, self._start, self._expected = "", 0, 0.0

    def begin(self, title: str, expected: float) -> None:
        """A stage that may take so many events, or exact solutions."""
        self._title, self._start, self._expected = title, self.spent, expected

    def compiling(self, kept: bool) -> None:
        self._listener.compiling(kept)

    def progress(self, part: str, spent: int, expected: float) -> None:
        self._listener.progress(self._title, self.spent - self._start + spent, self._expected)

    def estimates(
        self, case: Case, events: int, settings: Settings, forced: bool, count: int | None = None
    ) -> Estimates:
        """Plants that are given one seed and as many events share all their random numbers.

        `count` replaces the usual number of the long run's replications.
        """
        self.progress("", 0, 0)
        result, capital = self._estimates(case, events, settings, forced, count), case.plant.capital
        if capital is None or "capital" in result:
            return result
        # A plant that is never repaired has a capital too, though it has no long run.
        return replace(result, estimates=(*result.estimates, known_row("capital", capital)))

    def _estimates(
        self, case: Case, events: int, settings: Settings, forced: bool, count: int | None
    ) -> Estimates:
        if self.exact:
            self.spent += 1
            return evaluate([case], settings, self, exact=True).results[0]
        own = replace(
            settings,
            paired=True,
            precision=_OUT_OF_REACH,
            max_events=events,
            rare="on" if forced or settings.rare == "on" else "off",
            cluster=settings.cluster if events >= _MANY_EVENTS else None,
        )
        with PlantRun.opened(case.plant, own, self) as run:
            run.budget = events
            if own.replications or own.rare == "on":
                run.advance()
            else:
                _spend_evenly(run, events, count)
        outcome = run.outcome(interrupted=False, plants=1)
        self.events += outcome.events
        used_all = outcome.estimates and not own.replications
        self.spent += max(events if used_all else 0, outcome.events)
        warnings = [w for w in outcome.warnings if not (forced and w.startswith(_NOT_FORCED))]
        if own.replications and outcome.shortfall:
            warnings.append(_TOO_FEW)
        return as_estimates(case, replace(outcome, warnings=tuple(warnings)), settings)


def replications_for(events: float) -> int:
    """The usual number, in a long run of so many events."""
    if events < _MANY_EVENTS:
        return FEW_REPLICATIONS
    return max(_REPLICATIONS, int(events / _LONGEST))


def _spend_evenly(run: PlantRun, events: int, count: int | None) -> None:
    """The long run gets a sample of a fixed size: a plan of its own would undo the pairing."""
    share = events / max(1, len(run.estimators))
    for estimator in run.estimators:
        if estimator.name == LONG_RUN:
            count = count or replications_for(share)
            # What is left over pays for counting the events of a period.
            estimator.catch_up(SampleSize(max(10, int(0.95 * share / count)), count), share)
        else:
            estimator.advance(share)
