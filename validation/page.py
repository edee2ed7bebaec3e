"""The validation in full, as Markdown."""

import traceback
from concurrent.futures import CancelledError, ThreadPoolExecutor

from scipy import stats

from simrel.report import digits
from validation import (
    butteroil_tables,
    coverage,
    forcing_teeth,
    generated,
    paired,
    right_values,
    samplers,
    teeth,
    wide,
)
from validation.closed_forms import CLOSED_FORMS
from validation.decision_sections import DecisionSections
from validation.logistics import LOGISTICS
from validation.maintenance import MAINTENANCE
from validation.parts import Parts, say
from validation.plants import PLANTS
from validation.production import PRODUCTION
from validation.rare import Extent
from validation.rare_sections import RareSections
from validation.references import REFERENCES
from validation.sections import SEEDS, WIDE, label_of, prose, table

DRAWS = 2_000_000

_INTRODUCTION = """\
# Validation

simrel is checked against published studies, closed forms and its own exact solvers, which share no
code with the compiled engine. The tests run a quick form of these checks. This command runs them in
full and writes this page:

```sh
python -m validation
```

{extent}

Where a table shows an engine's interval, its level is 99.999%, so that chance alone hardly ever
fails a check. The SimPy engine's are wide because it is slow; on the same short run, the compiled
engine must give the same digits.
"""


def checked(names, extent, pool, store=None):
    """The page of those sections, and the checks that failed.

    Each section waits for its parts in a thread of its own, so that the pool never runs dry.
    """
    sections = [Section(extent, Parts(pool, store)) for _ in names]
    with ThreadPoolExecutor(len(names)) as threads:
        texts = list(map(threads.submit, [each.text for each in sections], names))
        try:
            threads.shutdown()
        finally:
            pool.shutdown(cancel_futures=True)
    minutes = sum(each.parts.seconds for each in sections) / 60
    is_whole = set(names) == set(Section.NAMES) and extent == Extent()
    said = "" if is_whole else "This page has only some of the checks. "
    said += f"It took {minutes:,.0f} min of processor time, which the cores share."
    blocks = [_INTRODUCTION.format(extent=prose(said)).strip(), *(each.result() for each in texts)]
    return "\n\n".join(blocks) + "\n", [check for each in sections for check in each.failures]


class Section(RareSections, DecisionSections):
    NAMES = (
        *("plants", "formulas", "logistics", "production", "maintenance", "generated", "wide"),
        *("coverage", "rare", "paired", "ranges", "logs", "fitted", "search", "samplers", "teeth"),
    )

    def text(self, name):
        try:
            text = "\n\n".join(getattr(self, f"_{name}")())
        except CancelledError:
            raise
        except Exception:
            # The other sections go on, which may take hours.
            say(f"The section {name} has stopped.\n{traceback.format_exc()}")
            raise
        failed = "".join(f"\nFailed: {check}" for check in self.failures)
        say(f"{self.parts.seconds:7.1f} s  The section {name} is finished.{failed}")
        return text

    def _rows(self, cases):
        """Each case, with the cells of each right value: the solver's, and both engines'."""
        found = self.parts.map(right_values.estimates, zip(cases))
        for case, rows in zip(cases.values(), found, strict=True):
            pairs = zip(case.rights, rows, strict=True)
            yield case, [(right, self._cells(case, right, *row)) for right, row in pairs]

    def _cells(self, case, right, solved, kernel, simpy, rough_kernel):
        *cells, last = (self._cell(case, right, each) for each in (solved, kernel, simpy))
        is_same = right_values.have_same_digits(simpy, rough_kernel)
        return *cells, self._checked(last, is_same, (case.name, right, "the engines' digits"))

    def _cell(self, case, right, found):
        if found is None:
            return ""
        text = digits.plain(found.value, 7) if found.low == found.high else digits.written(found)[1]
        return self._checked(text, right.lies_in(found), (case.name, right))

    def _plants(self):
        yield "## Five published plants"
        yield prose(
            "Each is a bundled scenario, whose comments name the study. The exact values also "
            "match those of a separate solution of each chain, to every digit that it gives."
        )
        for case, found in self._rows(PLANTS):
            yield f"### {case.name}"
            rows = [[label_of(right), right.published, *cells] for right, cells in found]
            yield table(["Measure", "Paper", "Exact", "Compiled engine", "SimPy engine"], rows)
            if case.remarks:
                yield prose(" ".join(case.remarks))
        differences = [abs(each) for each in self.parts.call(butteroil_tables.differences)]
        passed = max(differences) < butteroil_tables.TOLERANCE
        largest = self._checked(f"{max(differences):.1e}", passed, "the butteroil tables")
        yield "### The butteroil paper's tables"
        yield prose(
            f"Its six tables give A(t) to four decimals. Over all {len(differences)} entries, the "
            f"largest difference from the exact value is {largest}."
        )

    def _formulas(self):
        yield "## Closed forms and textbook cases"
        yield prose(
            "The formulas are in `validation/closed_forms.py`, and the sources of the textbook "
            "cases in `validation/references.py`. The solver must match a formula to 1e-9. Its "
            "column is empty where lives are neither exponential nor Erlang."
        )
        yield self._against_right(CLOSED_FORMS | REFERENCES)

    def _logistics(self):
        yield "## Logistics, hidden failures and wear"
        yield prose(
            "The formulas and their sources are in `validation/logistics.py`. The safety functions "
            "are those of IEC 61508-6, table B.3, with the exact values in place of the table's "
            "first-order ones. Histories worked out on paper for each rule are in `tests/engines/`."
        )
        yield self._against_right(LOGISTICS)

    def _production(self):
        yield "## Production"
        yield prose(
            "The formulas are in `validation/production.py` and `validation/flow_formulas.py`. Two "
            "machines with a buffer follow the fluid model of Wijngaard, and of Gershwin and "
            "Schick. The values for three machines are from a separate simulation, good to 0.0002. "
            "The IEEE Reliability Test System of 1979 has 32 generators, and its data come through "
            "`simontindemans/gen_adequacy`. In its year of 8,736 hours, convolution gives 9.394 "
            "hours short, 1,176.3 MWh lost and 2.020 spells; the table has them per hour."
        )
        yield self._against_right(PRODUCTION)
        yield "### Generated scenarios with deratings"
        yield prose(
            "These are [generated scenarios](#generated-scenarios) with logistics that also have "
            "deratings, online jobs, constant stress, capital, periods and discounting."
        )
        yield self._verified(generated.PRODUCTION_GENERATORS)
        yield "### Coverage with buffers and profiles"
        yield prose(
            f"The percentage of 95% intervals that held the true value, over {SEEDS:,} seeds at a "
            f"precision of {coverage.PRODUCTION_PRECISION}, with the limits of "
            "[Coverage](#coverage). The second buffer's level takes some 6,000 hours to settle."
        )
        yield from self._shares_held(coverage.production_cases())

    def _maintenance(self):
        yield "## Backup and maintenance"
        yield prose(
            "The formulas are in `validation/maintenance.py`. A reserve that recharges follows the "
            "fluid model of a tank, and a random warning Christer's delay-time model. The values "
            "from today's ages are those of conditional survival."
        )
        yield self._against_right(MAINTENANCE)
        yield "### Generated scenarios with swing spares, joint crews and ages"
        yield prose(
            "These are [generated scenarios](#generated-scenarios) with logistics. Two or three "
            "blocks share one or two spares; or jobs need up to three crews, which may pre-empt "
            "or be called out; or units with Erlang lives have ages."
        )
        yield self._verified(generated.MAINTENANCE_GENERATORS)
        yield "### Coverage with backup and maintenance"
        yield prose(
            f"The percentage of 95% intervals that held the true value, over {SEEDS:,} seeds at a "
            f"precision of {coverage.PRODUCTION_PRECISION}, with the limits of "
            "[Coverage](#coverage)."
        )
        yield from self._shares_held(coverage.maintenance_cases())

    def _against_right(self, cases):
        rows = []
        for case, found in self._rows(cases):
            for right, cells in found:
                value = (
                    right.value if isinstance(right.value, str) else digits.plain(right.value, 7)
                )
                name = case.name if right is case.rights[0] else ""
                rows.append([name, label_of(right), value, *cells])
        return table(
            ["Case", "Measure", "Right", "Solver", "Compiled engine", "SimPy engine"], rows
        )

    def _generated(self):
        yield "## Generated scenarios"
        yield prose(
            "These mix modes, tasks, shared members, every kind of standby and switch, priorities, "
            "pre-emption, holds, Erlang laws and jobs of no length. Those with logistics add "
            "spares, call-outs, hidden failures, cover, shocks, load sharing and capacities. "
            "The last kind has units of any laws, alone or in a series that stops together. "
            "`simrel.verify` compares every row of the compiled engine with the solver's."
        )
        yield self._verified(generated.GENERATORS)

    def _wide(self):
        yield "## Wide scenarios"
        yield prose(
            "These have up to 20 like units with any `needed`, means spread over eight orders of "
            "magnitude, strong load sharing, rare shocks and nested standby. `solve` may refuse "
            "one for its size or its laws, but must never raise anything else, nor give rows that "
            "contradict each other. Each is then simulated on a hundredth of the default budget, "
            "which leaves much unmet. A run is flagged if it says that its long run or MTSF may "
            "lie outside the intervals. All other rows are judged: at 95% they must hold at least "
            f"{100 * coverage.LOWEST:g}% of the time, and no measure less often than chance "
            "allows. In a second run, at 99.9999%, a miss would show a wrong number."
        )
        yield self._wide_runs({each: (wide.GENERATORS[each], WIDE[each]) for each in WIDE})

    def _coverage(self):
        yield "## Coverage"
        yield prose(
            f"The percentage of 95% intervals that held the true value, over {SEEDS:,} seeds under "
            "the default stopping rule. A cell pools the rows of one measure, and must lie between "
            f"{100 * coverage.LOWEST:g} and {100 * coverage.HIGHEST:g}. In the last case only a "
            "handful of failures is seen, so it has no upper limit. Chance moves a cell by "
            "about 0.7."
        )
        yield from self._shares_held(coverage.cases())

    def _shares_held(self, cases):
        yield "\n".join(f"{number}. {name}" for number, name in enumerate(cases, 1))
        shares = {}
        for name in cases:
            held, given = self._summed(coverage.tally, name, seeds=range(1, SEEDS + 1), size=50)
            shares[name] = {measure: held[measure] / count for measure, count in given.items()}
        rows = [
            [f"`{measure}`", *(self._share(name, measure, each) for name, each in shares.items())]
            for measure in dict.fromkeys(measure for each in shares.values() for measure in each)
        ]
        yield table(["Measure", *(str(number + 1) for number in range(len(shares)))], rows)

    def _share(self, name, measure, shares):
        if (share := shares.get(measure)) is None:
            return ""
        return self._checked(
            f"{100 * share:.1f}", coverage.is_sound(share, name == coverage.RARE), (name, measure)
        )

    def _paired(self):
        yield "## Paired intervals"
        yield prose(
            f"Differences between plants that share their random numbers, over {SEEDS:,} seeds "
            f"at a precision of {paired.PRECISION}, against closed forms. The last column is the "
            "width of the paired interval over that of two independent runs of the same length. "
            "The limits above apply, but two kinds of interval may be too wide: a percentile's, "
            "whose ends move in steps, and one of a width under 0.1, where the allowance for an "
            "unseen event dominates."
        )
        held, widths = self._summed(paired.tally, seeds=range(1, SEEDS + 1), size=50)
        rows = [
            [
                *row,
                self._checked(
                    f"{100 * held[row] / SEEDS:.1f}",
                    coverage.is_sound(
                        held[row] / SEEDS, paired.may_be_wide(row, widths[row] / SEEDS)
                    ),
                    row,
                ),
                f"{widths[row] / SEEDS:.2f}",
            ]
            for row in widths
        ]
        yield table(["Plant", "Difference", "Measure", "Held, %", "Width"], rows)

    def _samplers(self):
        yield "## Random numbers"
        yield prose(
            f"The compiled engine's draws against SciPy's laws: a Kolmogorov-Smirnov test of "
            f"{DRAWS:,} draws, and the relative error of the probability in both tails, out to "
            f"{samplers.TAILS[0]:.0e}. Errors of under {samplers.BLUR:g} in a probability count "
            "as none."
        )
        rows = []
        fits = self.parts.map(samplers.fit, zip(samplers.LAWS), count=DRAWS)
        errors = self.parts.map(samplers.tail_error, zip(samplers.LAWS))
        for name, p, error in zip(samplers.LAWS, fits, errors, strict=True):
            cells = [
                (f"{p:.2f}", p > samplers.ALARM),
                (f"{error:.1g}", error < samplers.TAIL_TOLERANCE),
            ]
            rows.append([name, *(self._checked(*cell, name) for cell in cells)])
        yield table(["Law", "p-value", "Largest error in the tails"], rows)
        yield "All laws draw from the same stream here, so their p-values are alike."
        limit = stats.norm.isf(samplers.ALARM / 2)
        rows = [
            [pair, self._checked(f"{errors:.1f}", abs(errors) < limit, pair)]
            for pair, errors in self.parts.call(samplers.correlations, DRAWS).items()
        ]
        yield table(["Neighbouring streams", "Correlation, in standard errors"], rows)

    def _teeth(self):
        yield "## Would the checks notice a fault?"
        yield "Each fault is put into the simulated plant or the method, and the check run again."
        found = self.parts.map(teeth.misses, zip(teeth.FAULTS))
        found += [self.parts.call(check, True) for _, check in forcing_teeth.FAULTS.values()]
        faults = teeth.FAULTS | forcing_teeth.FAULTS
        rows = [
            [fault, name, self._checked(f"{misses} of {count}", misses, fault)]
            for (fault, (name, _)), (misses, count) in zip(faults.items(), found, strict=True)
        ]
        yield table(["Fault", "Plant", "Values that then fail"], rows)
