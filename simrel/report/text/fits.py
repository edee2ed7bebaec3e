"""A fit as a page: how the file was read, and the law chosen for each sample."""

from collections.abc import Iterator

from simrel.errors import listed
from simrel.fitting.samples import FAILURE, Subject
from simrel.fitting.statistics.maximum_likelihood import Candidate
from simrel.fitting.table_fit import BASE, SampleFit, TableFit, set_aside_sentences
from simrel.model.measures import Estimate
from simrel.report import digits, times
from simrel.report.text.summary import percent
from simrel.report.text_tables import Page, TextTable

_MOST_ROWS = 200
#: The data's mean is shown if this share of the times is complete, and the law's mean differs from
#: it by this share.
_COMPLETE, _APART = 0.95, 0.1
_NEXT = (
    "The scenario (-o FILE.toml) holds the doubt about each law. `simrel uncertainty FILE.toml` "
    "then gives the range of each result."
)


def notes(fit: TableFit) -> list[str]:
    return [*fit.notes, *set_aside_sentences(fit.set_aside)]


def page(fit: TableFit) -> Page:
    opening = "\n".join([fit.source, *(f"  {line}" for line in notes(fit))])
    return [opening, *tables(fit)]


def tables(fit: TableFit) -> Iterator[str | TextTable]:
    level = percent(fit.request.confidence)
    yield f"Times are in {times.plural(fit.time_unit)}. In brackets are {level} intervals."
    for variant, fits in fit.fits.items():
        title = (
            "Of" if len(fit.fits) == 1 else "All rows" if variant == BASE else f"Variant {variant}"
        )
        rows = [(title, "", "Events", "Law", "Mean", "Parameters")]
        for subject, fitted in list(fits.items())[:_MOST_ROWS]:
            law = fitted.candidates[0]
            quantity = "duration" if subject.is_task else subject.quantity
            mean = digits.plain(law.as_law.mean, 4)
            rows.append(
                (f"  {subject.name}", quantity, f"{law.events:,}", law.law, mean, parameters(law))
            )
        yield TextTable(rows, "<<><><")
        if apart := [text for each in fits.items() if (text := _data_mean(*each))]:
            yield f"The data's own mean differs from the law's: {listed(apart, most=6)}."
        if len(fits) > _MOST_ROWS:
            yield f"These are {_MOST_ROWS} of {len(fits):,} laws. JSON and CSV have them all."
    if any(subject.quantity == FAILURE for subject in fit.fits[BASE]):
        yield _NEXT


def _data_mean(subject: Subject, fitted: SampleFit) -> str | None:
    """The data's mean, if the law's differs. A lognormal or Weibull fit need not keep the mean."""
    sample, totals = fitted.sample, fitted.sample.totals
    if sample.is_totals or sample.lower_bounds is not None or sample.entries.any():
        return None
    mean = totals.time / totals.events if totals.events else 0
    if (
        sample.ended.mean() < _COMPLETE
        or abs(fitted.candidates[0].as_law.mean - mean) <= _APART * mean
    ):
        return None
    return f"{digits.plain(mean, 4)} for {subject.name} ({subject.quantity})"


def parameters(law: Candidate) -> str:
    texts = []
    for key, value in law.parameters.items():
        shown, interval = digits.written(Estimate("", "", None, value, *law.intervals[key]))
        texts.append(f"{key} {shown}" + f" ({interval})" * (interval != "exact"))
    return ", ".join(texts)
