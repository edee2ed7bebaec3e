"""The validation in full, as Markdown."""

import functools
import sys

from scipy import stats

from simrel.report import digits
from validation import (
    butteroil_tables,
    coverage,
    forcing_teeth,
    generated,
    paired,
    samplers,
    teeth,
    wide,
)
from validation.closed_forms import CLOSED_FORMS, SOLVABLE_FORMS
from validation.decision_sections import DecisionSections
from validation.logistics import LOGISTICS, SOLVABLE_LOGISTICS
from validation.maintenance import MAINTENANCE, SOLVABLE_MAINTENANCE
from validation.plants import PLANTS
from validation.production import PRODUCTION, SOLVABLE_PRODUCTION
from validation.rare_sections import RareSections
from validation.references import REFERENCES, SOLVABLE_REFERENCES
from validation.sections import SEEDS, WIDE, in_parallel, label_of, prose, table

DRAWS = 2_000_000

_INTRODUCTION = """\
# Validation

simrel is checked against published studies, closed forms and its own exact solvers, which share no
code with the compiled engine. The tests run a quick form of these checks. This command runs them in
full and writes this page, in three to four hours on two cores:

```sh
python -m validation
```

Where a table shows an engine's interval, its level is 99.999%, so that chance alone hardly ever
fails a check. The SimPy engine's are wide because it is slow; on the same short run, the tests
require the compiled engine to give the same digits.
"""


class Page(RareSections, DecisionSections):
    SECTIONS = (
        *("plants", "formulas", "logistics", "production", "maintenance", "generated", "wide"),
        *("coverage", "rare", "paired", "ranges", "fitted", "search", "samplers", "teeth"),
    )

    def text(self, sections):
        parts = [_INTRODUCTION.strip()]
        for section in sections:
            print(f"Checking: {section}", file=sys.stderr)
            parts += getattr(self, f"_{section}")()
        return "\n\n".join(parts) + "\n"

    def _rows(self, case, solvable):
        """For each right value: the solver's value, and both engines' intervals."""
        results = [case.solve() if solvable else None, case.by_kernel(), case.roughly("simpy")]
        for right in case.rights:
            cells = []
            for result in results:
                if result is None:
                    cells.append("")
                    continue
                found = result[right.key]
                text = (
                    digits.plain(found.value, 7)
                    if found.low == found.high
                    else digits.written(found)[1]
                )
                cells.append(self._checked(text, right.lies_in(found), (case.name, right)))
            yield right, cells

    def _plants(self):
        yield "## Five published plants"
        yield prose(
            "Each is a bundled scenario, whose comments name the study. The exact values also "
            "match those of a separate solution of each chain, to every digit that it gives."
        )
        for case in PLANTS.values():
            yield f"### {case.name}"
            rows = [
                [label_of(r), r.published, *cells] for r, cells in self._rows(case, solvable=True)
            ]
            yield table(["Measure", "Paper", "Exact", "Compiled engine", "SimPy engine"], rows)
            if case.remarks:
                yield prose(" ".join(case.remarks))
        differences = [abs(each) for each in butteroil_tables.differences()]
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
        yield self._against_right(CLOSED_FORMS | REFERENCES, SOLVABLE_FORMS | SOLVABLE_REFERENCES)

    def _logistics(self):
        yield "## Logistics, hidden failures and wear"
        yield prose(
            "The formulas and their sources are in `validation/logistics.py`. The safety functions "
            "are those of IEC 61508-6, table B.3, with the exact values in place of the table's "
            "first-order ones. Histories worked out on paper for each rule are in `tests/engines/`."
        )
        yield self._against_right(LOGISTICS, SOLVABLE_LOGISTICS)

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
        yield self._against_right(PRODUCTION, SOLVABLE_PRODUCTION)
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
        yield self._against_right(MAINTENANCE, SOLVABLE_MAINTENANCE)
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

    def _against_right(self, cases, solvable):
        rows = []
        for case in cases.values():
            for right, cells in self._rows(case, case.name in solvable):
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
        shares = {name: _coverage_of(name) for name in cases}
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
        held, widths = in_parallel(paired.tally)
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
        for name in samplers.LAWS:
            p, error = samplers.fit(name, DRAWS), samplers.tail_error(name)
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
            for pair, errors in samplers.correlations(DRAWS).items()
        ]
        yield table(["Neighbouring streams", "Correlation, in standard errors"], rows)

    def _teeth(self):
        yield "## Would the checks notice a fault?"
        yield "Each fault is put into the simulated plant or the method, and the check run again."
        rows = []
        for fault, (name, change) in teeth.FAULTS.items():
            case = teeth.CASES[name]
            with teeth.injected(change):
                misses = len(case.misses(case.by_kernel()))
            rows.append(
                [fault, name, self._checked(f"{misses} of {len(case.rights)}", misses, fault)]
            )
        for fault, (name, check) in forcing_teeth.FAULTS.items():
            misses, count = check(has_fault=True)
            rows.append([fault, name, self._checked(f"{misses} of {count}", misses, fault)])
        yield table(["Fault", "Plant", "Values that then fail"], rows)


def _coverage_of(name):
    held, given = in_parallel(functools.partial(coverage.tally, name))
    return {measure: held[measure] / count for measure, count in given.items()}
