"""A verification as a page: the headlines side by side, every disagreement, and the verdict."""

from simrel.model.measures import Estimate
from simrel.report import digits
from simrel.report.quantities import Quantity, has_many_nines
from simrel.report.text import headlines, summary
from simrel.report.text.scenario.wording import counted
from simrel.report.text_tables import Page, TextTable
from simrel.results.nines import COMPLEMENTS
from simrel.studies.verifying import Check, VerificationRecord

_VERDICTS = {True: "agrees", False: "DIFFERS", None: "not compared"}
_COLUMNS = ("Exact", "Simulated", "Interval", "", "")
_MOST_DISAGREEMENTS = 20


def page(result: VerificationRecord) -> Page:
    by_estimate = {check.simulated: check for check in result.checks}
    tables = []
    for heading, lines in headlines.sections(result.simulation):
        # Rows of nines say nothing that their complements do not, and are too long to stand so.
        measures = {line.estimate.measure for line in lines} if has_many_nines(result) else set()
        legible = (each for each in lines if COMPLEMENTS.get(each.estimate.measure) not in measures)
        rows = [
            _row(result, by_estimate[line.estimate], line)
            for line in legible
            if line.estimate in by_estimate
        ]
        if rows:
            tables.append(TextTable([(heading, *_COLUMNS), *rows], "<>>><<"))
    differing = [check for check in result.checks if check.agrees is False]
    if differing:
        shown = differing[:_MOST_DISAGREEMENTS]
        rows = [
            _row(result, c, headlines.Headline(_name(c.simulated), c.simulated, Quantity("")))
            for c in shown
        ]
        tables.append(TextTable([("Rows that differ", *_COLUMNS), *rows], "<>>><<"))
    origins = map(summary.origin, (result.solution, result.simulation))
    return ["\n".join([summary.title(result), *origins]), *tables, _verdict(result, len(differing))]


def _name(estimate: Estimate) -> str:
    at = "" if estimate.time is None else f" at {digits.plain(estimate.time)}"
    return f"{estimate.measure} of {estimate.of}{at}"


def _row(result: VerificationRecord, check: Check, line: headlines.Headline) -> tuple[str, ...]:
    solution = result.solution
    right = line.quantity.of(solution).written(solution[check.simulated.key])[0]
    value, interval = line.quantity.written(check.simulated)
    return (
        f"  {line.label}",
        right or "-",
        value or "-",
        interval,
        line.quantity.unit,
        _VERDICTS[check.agrees],
    )


def _verdict(result: VerificationRecord, differing: int) -> str:
    compared = sum(check.agrees is not None for check in result.checks)
    chance = summary.percent(1 - result.confidence)
    if differing:
        return (
            f"They DISAGREE: {differing:,} of {compared:,} exact values lie outside their "
            f"intervals. Chance alone does that in at most {chance} of runs. If it happens with "
            "another --seed too, trust neither result and report the scenario."
        )
    skipped = len(result.checks) - compared
    agreement = f"all {compared:,} exact values lie within their intervals. These are"
    if compared == 1:
        agreement = "the exact value lies within its interval. That is"
    return f"{counted(skipped, 'row')} had too little to compare. " * bool(skipped) + (
        f"They agree: {agreement} widened so that chance alone puts a value outside in at most "
        f"{chance} of runs."
    )
