"""A fit as a page: how the file was read, and the law chosen for each thing."""

from collections.abc import Iterator

from simrel.errors import listed
from simrel.fitting.samples import Subject
from simrel.fitting.statistics.maximum_likelihood import Candidate
from simrel.fitting.table_fit import BASE, Findings, Fitted, set_aside_sentences
from simrel.model.measures import Estimate
from simrel.report import digits
from simrel.report.text.summary import percent
from simrel.report.text_tables import Page, Table

_MOST_ROWS = 200
#: The data's mean is shown if this share of the times is complete, and the law's is so far from it.
_COMPLETE, _APART = 0.95, 0.1


def account(findings: Findings) -> list[str]:
    return [*findings.account, *set_aside_sentences(findings.set_aside)]


def page(findings: Findings) -> Page:
    opening = "\n".join([findings.source, *(f"  {line}" for line in account(findings))])
    return [opening, *tables(findings)]


def tables(findings: Findings) -> Iterator[str | Table]:
    level = percent(findings.request.confidence)
    yield f"Times are in {digits.plural(findings.time_unit)}. In brackets are {level} intervals."
    for variant, fits in findings.fits.items():
        title = (
            "Of"
            if len(findings.fits) == 1
            else "All rows"
            if variant == BASE
            else f"Variant {variant}"
        )
        rows = [(title, "", "Events", "Law", "Mean", "Parameters")]
        for subject, (_, laws) in list(fits.items())[:_MOST_ROWS]:
            law = laws[0]
            quantity = "duration" if subject.is_task else subject.quantity
            mean = digits.plain(law.as_law.mean, 4)
            rows.append(
                (f"  {subject.name}", quantity, f"{law.events:,}", law.law, mean, parameters(law))
            )
        yield Table(rows, "<<><><")
        if apart := [text for each in fits.items() if (text := _own_mean(*each))]:
            yield f"The data's own mean differs from the law's: {listed(apart, most=6)}."
        if len(fits) > _MOST_ROWS:
            yield f"These are {_MOST_ROWS} of {len(fits):,} laws. JSON and CSV have them all."


def _own_mean(subject: Subject, fitted: Fitted) -> str | None:
    """A lognormal or Weibull law need not keep the mean, on which availability rests."""
    sample, totals = fitted.sample, fitted.sample.totals
    if sample.is_totals or sample.lowers is not None or sample.entries.any():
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
