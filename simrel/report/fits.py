"""A fit as a page: how the file was read, and the law chosen for each thing."""

from collections.abc import Iterator

from simrel.fitting.estimating import Candidate
from simrel.fitting.findings import BASE, Findings, set_aside_sentences
from simrel.model.measures import Estimate
from simrel.report import digits
from simrel.report.layout import Page, Table
from simrel.report.summary import percent

_MOST_ROWS = 200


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
        if len(fits) > _MOST_ROWS:
            yield f"These are {_MOST_ROWS} of {len(fits):,} laws. JSON and CSV have them all."


def parameters(law: Candidate) -> str:
    texts = []
    for key, value in law.parameters.items():
        shown, interval = digits.written(Estimate("", "", None, value, *law.intervals[key]))
        texts.append(f"{key} {shown}" + f" ({interval})" * (interval != "exact"))
    return ", ".join(texts)
