"""The validation in full, as Markdown."""

import functools
import multiprocessing
import sys
import textwrap
from collections import Counter

from scipy import stats

import simrel
from simrel.report import digits
from validation import (
    butteroil_tables,
    coverage,
    fitted_doubt,
    forcing_teeth,
    generated,
    paired,
    ranges,
    rare,
    rare_cases,
    samplers,
    search,
    teeth,
    wide,
    wide_runs,
)
from validation.cases import Right
from validation.closed_forms import CLOSED_FORMS, SOLVABLE_FORMS
from validation.logistics import LOGISTICS, SOLVABLE_LOGISTICS
from validation.maintenance import MAINTENANCE, SOLVABLE_MAINTENANCE
from validation.plants import PLANTS
from validation.production import PRODUCTION, SOLVABLE_PRODUCTION
from validation.references import REFERENCES, SOLVABLE_REFERENCES

SEEDS = 1000
DRAWS = 2_000_000
WIDE = {wide.WideGenerator: 400, wide.WideRegenerativeGenerator: 200}

_INTRODUCTION = """\
# Validation

simrel is checked against published studies, closed forms and its own exact solvers, which share no
code with the compiled engine. The tests run a quick form of these checks. This command runs them in
full and writes this page, in one to two hours on two cores:

```sh
python -m validation
```

Where a table shows an engine's interval, its level is 99.999%, so that chance alone hardly ever
fails a check. The SimPy engine's are wide because it is slow; on the same short run, the tests
require the compiled engine to give the same digits.
"""


def _table(heading, rows):
    lines = [heading, ["---"] * len(heading), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _prose(text):
    return textwrap.fill(text, 100, break_on_hyphens=False)


def _label(right):
    of = "" if right.of == "system" else f" of `{right.of}`"
    return f"`{right.measure}`{of}" + ("" if right.time is None else f" at {right.time}")


class Page:
    SECTIONS = (
        *("plants", "formulas", "logistics", "production", "maintenance", "generated", "wide"),
        *("coverage", "rare", "paired", "ranges", "fitted", "search", "samplers", "teeth"),
    )

    def __init__(self, extent):
        #: Of the section on rare events, which takes the longest.
        self.extent = extent
        self.failures = []

    def text(self, sections):
        parts = [_INTRODUCTION.strip()]
        for section in sections:
            print(f"Checking: {section}", file=sys.stderr)
            parts += getattr(self, f"_{section}")()
        return "\n\n".join(parts) + "\n"

    def _checked(self, text, passed, what):
        if not passed:
            self.failures.append(what)
        return text if passed else f"**{text} (fails)**"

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
        yield _prose(
            "Each is a bundled scenario, whose comments name the study. The exact values also "
            "match those of a separate solution of each chain, to every digit that it gives."
        )
        for case in PLANTS.values():
            yield f"### {case.name}"
            rows = [
                [_label(r), r.published, *cells] for r, cells in self._rows(case, solvable=True)
            ]
            yield _table(["Measure", "Paper", "Exact", "Compiled engine", "SimPy engine"], rows)
            if case.remarks:
                yield _prose(" ".join(case.remarks))
        differences = [abs(each) for each in butteroil_tables.differences()]
        passed = max(differences) < butteroil_tables.TOLERANCE
        largest = self._checked(f"{max(differences):.1e}", passed, "the butteroil tables")
        yield "### The butteroil paper's tables"
        yield _prose(
            f"Its six tables give A(t) to four decimals. Over all {len(differences)} entries, the "
            f"largest difference from the exact value is {largest}."
        )

    def _formulas(self):
        yield "## Closed forms and textbook cases"
        yield _prose(
            "The formulas are in `validation/closed_forms.py`, and the sources of the textbook "
            "cases in `validation/references.py`. The solver must match a formula to 1e-9. Its "
            "column is empty where lives are neither exponential nor Erlang."
        )
        yield self._against_right(CLOSED_FORMS | REFERENCES, SOLVABLE_FORMS | SOLVABLE_REFERENCES)

    def _logistics(self):
        yield "## Logistics, hidden failures and wear"
        yield _prose(
            "The formulas and their sources are in `validation/logistics.py`. The safety functions "
            "are those of IEC 61508-6, table B.3, with the exact values in place of the table's "
            "first-order ones. Histories worked out on paper for each rule are in `tests/engines/`."
        )
        yield self._against_right(LOGISTICS, SOLVABLE_LOGISTICS)

    def _production(self):
        yield "## Production"
        yield _prose(
            "The formulas are in `validation/production.py` and `validation/flow_formulas.py`. Two "
            "machines with a buffer follow the fluid model of Wijngaard, and of Gershwin and "
            "Schick. The values for three machines are from a separate simulation, good to 0.0002. "
            "The IEEE Reliability Test System of 1979 has 32 generators, and its data come through "
            "`simontindemans/gen_adequacy`. In its year of 8,736 hours, convolution gives 9.394 "
            "hours short, 1,176.3 MWh lost and 2.020 spells; the table has them per hour."
        )
        yield self._against_right(PRODUCTION, SOLVABLE_PRODUCTION)
        yield "### Generated scenarios with deratings"
        yield _prose(
            "These are [generated scenarios](#generated-scenarios) with logistics that also have "
            "deratings, online jobs, constant stress, capital, periods and discounting."
        )
        yield self._verified(generated.PRODUCTION_GENERATORS)
        yield "### Coverage with buffers and profiles"
        yield _prose(
            f"The percentage of 95% intervals that held the true value, over {SEEDS:,} seeds at a "
            f"precision of {coverage.PRODUCTION_PRECISION}, with the limits of "
            "[Coverage](#coverage). The second buffer's level takes some 6,000 hours to settle."
        )
        yield from self._shares_held(coverage.production_cases())

    def _maintenance(self):
        yield "## Backup and maintenance"
        yield _prose(
            "The formulas are in `validation/maintenance.py`. A reserve that recharges follows the "
            "fluid model of a tank, and a random warning Christer's delay-time model. The values "
            "from today's ages are those of conditional survival."
        )
        yield self._against_right(MAINTENANCE, SOLVABLE_MAINTENANCE)
        yield "### Generated scenarios with swing spares, joint crews and ages"
        yield _prose(
            "These are [generated scenarios](#generated-scenarios) with logistics. Two or three "
            "blocks share one or two spares; or jobs need up to three crews, which may pre-empt "
            "or be called out; or units with Erlang lives have ages."
        )
        yield self._verified(generated.MAINTENANCE_GENERATORS)
        yield "### Coverage with backup and maintenance"
        yield _prose(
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
                rows.append([name, _label(right), value, *cells])
        return _table(
            ["Case", "Measure", "Right", "Solver", "Compiled engine", "SimPy engine"], rows
        )

    def _generated(self):
        yield "## Generated scenarios"
        yield _prose(
            "These mix modes, tasks, shared members, every kind of standby and switch, priorities, "
            "pre-emption, holds, Erlang laws and jobs of no length. Those with logistics add "
            "spares, call-outs, hidden failures, cover, shocks, load sharing and capacities. "
            "The last kind has units of any laws, alone or in a series that stops together. "
            "`simrel.verify` compares every row of the compiled engine with the solver's."
        )
        yield self._verified(generated.GENERATORS)

    def _verified(self, generators, **options):
        rows = []
        for generator, (name, count) in generators.items():
            found = generated.verifications(generator, count, **options)
            checks = (check for _, each in found for check in each.checks)
            if options == rare.FORCED:
                checks = (each for each in checks if not wide_runs.is_flagged(each.simulated))
            verdicts = Counter(check.agrees for check in checks)
            differing = self._checked(str(verdicts[False]), not verdicts[False], name)
            rows.append([name, str(count), f"{verdicts[True] + verdicts[False]:,}", differing])
        return _table(["Kind", "Scenarios", "Rows compared", "Rows that differ"], rows)

    def _wide(self):
        yield "## Wide scenarios"
        yield _prose(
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

    def _wide_runs(self, generators, **options):
        columns = []
        for generator, (name, count) in generators.items():
            tally = functools.partial(wide_runs.tally, generator, **options)
            counts, given, missed, gross = _in_parallel(tally, range(count), 10)
            held = 1 - missed.total() / given.total()
            usual = [measure for measure, rows in given.items() if rows >= 100]
            lowest = max(usual or given, key=lambda measure: missed[measure] / given[measure])
            least = 1 - missed[lowest] / given[lowest]
            columns.append(
                {
                    "Scenarios": str(count),
                    "Solved": str(counts["solved"]),
                    "Refused, with the cause": str(counts["refused"]),
                    "Raised": self._checked(str(counts["raised"]), not counts["raised"], name),
                    "Unsound": self._checked(str(counts["unsound"]), not counts["unsound"], name),
                    "Runs with forced failures": self._checked(
                        str(counts["forced"]), counts["forced"] or options != rare.FORCED, name
                    ),
                    "Runs flagged": str(counts["flagged"]),
                    "Rows judged": f"{given.total():,}",
                    "Held at 95%": self._checked(f"{held:.1%}", held >= coverage.LOWEST, name),
                    "Least, of a measure with 100 rows": self._checked(
                        f"`{lowest}`, {least:.1%}",
                        not wide_runs.too_often(given, missed, counts["solved"]),
                        (name, lowest),
                    ),
                    "Missed at 99.9999%": self._checked(str(len(gross)), not gross, [*gross]),
                }
            )
        rows = [[label, *(column[label] for column in columns)] for label in columns[0]]
        return _table(["", *(name for name, _ in generators.values())], rows)

    def _coverage(self):
        yield "## Coverage"
        yield _prose(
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
        yield _table(["Measure", *(str(number + 1) for number in range(len(shares)))], rows)

    def _share(self, name, measure, shares):
        if (share := shares.get(measure)) is None:
            return ""
        return self._checked(
            f"{100 * share:.1f}", coverage.is_sound(share, name == coverage.RARE), (name, measure)
        )

    def _rare(self):
        yield "## Rare events"
        yield _prose(
            "The plants are in `validation/rare_cases.py`. Their true values are published, or "
            "come from `solve` or from the formulas in `validation/rare_formulas.py`. The tests "
            "check each formula against a plain run of a plant that fails often."
        )
        if published := self.extent.chosen(rare_cases.PIPELINE + rare_cases.DATABASE):
            yield from self._rare_published(published)
        if self.extent.seeds and (cases := self.extent.chosen(rare_cases.COVERAGE)):
            yield from self._rare_coverage(cases, self.extent.seeds)
        if self.extent.share:
            yield from self._rare_generated()

    def _rare_published(self, cases):
        yield "### A pipeline and a database"
        yield _prose(
            "The pipeline has 20 nodes and one repairer, and is down while K neighbours are. Its "
            "values are from an embedded Markov chain, good to "
            f"{rare_cases.PIPELINE_ERROR:.1%}. The database has ten groups, and is down when R "
            "units of one are. Each run has the default flags. Its unavailability must be known "
            f"to {rare.PRECISION:.0%} within the default budget, and agree at 99.999%."
        )
        rows = []
        for name, scenario, _, true in cases:
            result = simrel.simulate(scenario, quiet=True)
            found, value = result["unavailability"], true["unavailability", "system"]
            agrees, width = rare.agrees_with_published(found, value), rare.half_width(found)
            reached = next((each for each in (0.01, rare.PRECISION) if width <= each), None)
            cells = [
                self._checked(f"{found.value or 0:.3e}", agrees, (name, "value")),
                f"{width:.1%}",
                self._checked(f"To {reached:.0%}" if reached else "No", reached, (name, "budget")),
                f"{result.events / 1e6:.1f}",
                "Yes" if result.rare else "No",
            ]
            rows.append([name, f"{value:.3e}", *cells])
        heading = ["Case", "True", "Run", "Half-width", "Within the budget", "Million events"]
        yield _table([*heading, "Forced"], rows)

    def _rare_coverage(self, cases, seeds):
        yield "### Coverage of rare events"
        yield _prose(
            f"The percentage of 95% intervals that held the true value, over {seeds:,} seeds at a "
            f"precision of {rare.OF_COVERAGE}, with `--rare on`. Each must be at least "
            f"{100 * rare.LOWEST:g}. A run "
            "that sees no failure counts as a miss. Chance moves a percentage by about "
            f"{100 * (0.95 * 0.05 / seeds) ** 0.5:.1f}. The last columns have "
            "the share of the runs that forced failures, the share that reached the precision in "
            "the case's first row, and the mean length of a run."
        )
        rows = []
        for case in cases:
            print(f"  {case.name}", file=sys.stderr)
            tally = functools.partial(rare.tally, case.name)
            held, counts = _in_parallel(tally, range(1, seeds + 1), 10)
            name, runs = (
                case.name,
                [f"{counts[each] / seeds:.0%}" for each in ("forced", "precise")],
            )
            runs.append(f"{counts['events'] / seeds / 1e6:.1f}")
            for key, value in case.true.items():
                share, label = held[key] / seeds, _label(Right(key[0], value, *key[1:]))
                cell = self._checked(f"{100 * share:.1f}", share >= rare.LOWEST, (case.name, key))
                rows.append([name, label, f"{value:.3e}", cell, *runs])
                name, runs = "", [""] * len(runs)
        heading = ["Case", "Measure", "True", "Held, %", "Forced", "Precise", "Million events"]
        yield _table(heading, rows)
        if len(cases) < len(rare_cases.COVERAGE):
            return
        yield _prose(
            "Likewise for the paired intervals of `compare` against exponential repairs, and of "
            f"`sweep` against lives of a million hours. The plant is: {cases[1].name}."
        )
        [held] = _in_parallel(rare.paired_tally, range(1, seeds + 1), 10)
        rows = [
            [
                *(f"`{each.removeprefix('components.a.')}`" for each in row),
                self._checked(f"{100 * count / seeds:.1f}", count / seeds >= rare.LOWEST, row),
            ]
            for row, count in held.items()
        ]
        yield _table(["Change", "Measure", "Held, %"], rows)

    def _rare_generated(self):
        yield "### Generated scenarios with forced failures"
        yield _prose(
            "These are the [wide scenarios](#wide-scenarios) with `--rare on`, judged as they are "
            f"there: first as they stand, and then with all lives {rare.LONGER} times as long."
        )
        generators = {}
        for generator, count in WIDE.items():
            name, count = wide.GENERATORS[generator], self.extent.scenarios(count)
            generators[generator] = name, count
            generators[rare.RELIABLE[generator]] = f"{name}, longer lives", count
        yield self._wide_runs(generators, **rare.FORCED)
        yield _prose(
            "These are the [generated scenarios](#generated-scenarios) of every kind, with "
            "`--rare on` and those longer lives. Flagged rows are not compared."
        )
        generators = {
            generator: (f"{name}, longer lives", self.extent.scenarios(count))
            for generator, (name, count) in rare.reliable_generators().items()
        }
        yield self._verified(generators, **rare.FORCED)

    def _paired(self):
        yield "## Paired intervals"
        yield _prose(
            f"Differences between plants that share their random numbers, over {SEEDS:,} seeds "
            f"at a precision of {paired.PRECISION}, against closed forms. The last column is the "
            "width of the paired interval over that of two independent runs of the same length. "
            "The limits above apply, but two kinds of interval may be too wide: a percentile's, "
            "whose ends move in steps, and one of a width under 0.1, where the allowance for an "
            "unseen event dominates."
        )
        held, widths = _in_parallel(paired.tally)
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
        yield _table(["Plant", "Difference", "Measure", "Held, %", "Width"], rows)

    def _ranges(self):
        yield "## Ranges over the doubt"
        yield _prose(
            "`uncertainty` with its default precision, against formulas for the unavailability in "
            "`validation/ranges.py`. The errors are the largest over "
            f"{len(ranges.SEEDS)} seeds, and each must be within {ranges.TOLERANCE:.0%}. Each "
            f"study also has a target whose true chance is {ranges.TARGET:.0%}."
        )
        rows, held = [], Counter()
        for number, case in enumerate(ranges.CASES):
            runs = [ranges.found(number, seed=seed) for seed in ranges.SEEDS]
            first, true = runs[0].result, ranges.truth(number).points
            errors = (max((run.errors[at] for run in runs), key=abs) for at in range(3))
            cells = [
                self._checked(f"{each:+.1%}", abs(each) < ranges.TOLERANCE, case.name)
                for each in errors
            ]
            how = "Forced" if first.rare else "Simulated" if first.events else "Solved"
            rows.append(
                [case.name, how, f"{true[0]:.3g} to {true[2]:.3g}", str(first.draws), *cells]
            )
            for run in runs:
                held.update(runs=1, means=int(run.holds_mean), chances=int(run.holds_chance))
        yield _table(["Plant", "Each draw", "True range", "Draws", "5%", "50%", "95%"], rows)
        least = stats.binom.ppf(0.001, held["runs"], 0.95)
        means, chances = (
            self._checked(str(held[k]), held[k] >= least, k) for k in ("means", "chances")
        )
        yield _prose(
            f"Of the {held['runs']} studies, the interval of the mean held the true one in "
            f"{means}, and that of the chance in {chances}."
        )

    def _fitted(self):
        yield "## The doubt that `fit` writes"
        count, (least, most) = fitted_doubt.DATA_SETS, fitted_doubt.BAND
        yield _prose(
            f"For each row and number of events, {count} sets of lives and repair times are drawn "
            "from known laws, and fitted. Each cell is the percentage of them in which the 90% "
            "range of the unit's unavailability holds the true value: with both laws in doubt, "
            "with the life alone, and with the repair alone. After a Weibull law stands its "
            "shape, and after a lognormal one its cv. Censoring takes "
            f"{fitted_doubt.CENSORED:.0%} of the lives, and the number of events is then a mean."
        )
        sizes, rows, shares, tallies = (12, 50), [], [], {}
        for cases in zip(*map(fitted_doubt.cases, sizes), strict=True):
            life, repair, _, censoring, is_named = cases[0]
            rows.append([life, repair, censoring, "by `--law`" if is_named else "by the fit"])
            for case in cases:
                held = tallies[case] = fitted_doubt.tally(case, range(1, count + 1))
                found = [held[key] for key in fitted_doubt.IN_DOUBT]
                shares += [each / count for each in found]
                passed = all(fitted_doubt.is_plausible(each, count) for each in found)
                text = ", ".join(f"{100 * each / count:.1f}" for each in found)
                rows[-1].append(self._checked(text, passed, case))
        heading = ["Life", "Repair", "Censored", "Family chosen", *(f"{n} events" for n in sizes)]
        yield _table(heading, rows)
        within = sum(least <= each <= most for each in shares)
        yield _prose(
            f"The mean is {sum(shares) / len(shares):.1%}, and {within} of the {len(shares)} "
            f"figures lie between {least:.0%} and {most:.0%}. Each has a standard error of "
            f"{100 * (0.9 * 0.1 / count) ** 0.5:.1f} points, so a figure fails only if it lies "
            "outside that band by more than chance would put it one time in a hundred."
        )
        yield from self._fitted_reliability(sizes, tallies)

    def _fitted_reliability(self, sizes, tallies):
        count, sides = fitted_doubt.DATA_SETS, fitted_doubt.SIDES
        yield _prose(
            "Next is the 90% range of the reliability, from the same fits, at the ages by which "
            "10%, 30% and 50% of the true lives have ended. Each cell has the percentage of ranges "
            "that hold the truth at each age. In brackets are the percentages that lie wholly "
            "above it and wholly below it, each at its worst age."
        )
        rows, shares = [], []
        for cases in zip(*map(fitted_doubt.cases, sizes), strict=True):
            life, _, _, censoring, is_named = cases[0]
            rows.append([life, censoring, "by `--law`" if is_named else "by the fit"])
            for case in cases:
                counts = tallies[case]
                misses = [[counts[each, side] for side in sides] for each in fitted_doubt.FAILED]
                held = [(count - sum(each)) / count for each in misses]
                above, below = (100 * max(each) / count for each in zip(*misses, strict=True))
                shares += held
                text = ", ".join(f"{100 * each:.0f}" for each in held)
                passed = not fitted_doubt.is_one_sided(counts, count)
                rows[-1].append(self._checked(f"{text} ({above:.0f}, {below:.0f})", passed, case))
        yield _table(["Life", "Censored", "Family chosen", *(f"{n} events" for n in sizes)], rows)
        within = sum(0.85 <= each <= 0.96 for each in shares)
        yield _prose(
            f"The mean is {sum(shares) / len(shares):.1%}, the least is {min(shares):.0%}, and "
            f"{within} of the {len(shares)} figures lie between 85% and 96%. A cell fails if the "
            f"misses on one side exceed {fitted_doubt.ONE_SIDED:.0%} by more than chance would "
            "one time in a hundred."
        )

    def _search(self):
        yield "## The best setting"
        yield _prose(
            "`optimise` with its default flags. The problems are in "
            "`validation/search_problems.py`. First come Barlow and Proschan's four stores, each "
            "with a stock of 0 to 9: the least mean number of parts waited for, with so much to "
            "spend. The optima are known by enumeration."
        )
        rows = [
            [*cells, self._checked(found, is_right, ("four stores", *cells)), *rest]
            for cells, found, is_right, rest in search.four_stores_rows()
        ]
        heading = ["To spend", "Method", "Right", "Found", "Waited for", "Settings tried"]
        yield _table(heading, rows)
        yield _prose(
            "Each generated problem has two banks of units and a gearbox, and 10,080 settings of "
            "six keys: two counts of units, two stocks, a crew, and an age of replacement. Small "
            "Markov chains and renewal theory give the true values of every setting. *Near* is "
            "the number of feasible settings within 2% of the optimum, and *excess* is how far the "
            "true aim of the reported setting lies above the optimum. The grid's events are 10,080 "
            f"times the mean of `run --only long-run` on {search.SAMPLED} random settings."
        )
        outcomes = [search.outcome(seed) for seed in search.PROBLEMS]
        heading = ["Problem", "Least", "Limits", "Near", "Excess, %", "Tried", "Million events"]
        yield _table([*heading, "Of the grid's, %"], [each.cells for each in outcomes])
        near = sum(each.is_near for each in outcomes)
        wrong = sum(each.is_wrongly_feasible for each in outcomes)
        share = max(each.share for each in outcomes)
        yield _prose(
            f"{self._checked(str(near), near >= search.LEAST_NEAR, 'near the optimum')} of "
            f"{len(outcomes)} are feasible and within 2%, where {search.LEAST_NEAR} must be. "
            f"{self._checked(str(wrong), wrong <= 1, 'wrongly feasible')} were wrongly called "
            "feasible. The largest share of a grid's events is "
            f"{self._checked(f'{share:.1%}', share < 1 / 20, 'events of a search')}, and must be "
            "under 5%."
        )
        wrong, held = search.at_the_limit(range(1, search.SEEDS + 1))
        most, least = search.allowed(search.SEEDS)
        yield _prose(
            "The hardest case for `feasible` is one where the four cheapest of eight settings all "
            f"miss the limit by a hair. Over {search.SEEDS} seeds at `--max-events 2e6`, one of "
            "them was called feasible "
            f"in {self._checked(str(wrong), wrong <= most, 'feasible at the limit')}, where the "
            "confidence allows 5%. The interval of the best setting's cost held the true value in "
            f"{self._checked(str(held), held >= least, 'the interval of the best')}."
        )

    def _samplers(self):
        yield "## Random numbers"
        yield _prose(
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
        yield _table(["Law", "p-value", "Largest error in the tails"], rows)
        yield "All laws draw from the same stream here, so their p-values are alike."
        limit = stats.norm.isf(samplers.ALARM / 2)
        rows = [
            [pair, self._checked(f"{errors:.1f}", abs(errors) < limit, pair)]
            for pair, errors in samplers.correlations(DRAWS).items()
        ]
        yield _table(["Neighbouring streams", "Correlation, in standard errors"], rows)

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
        yield _table(["Fault", "Plant", "Values that then fail"], rows)


def _in_parallel(tally, seeds=range(1, SEEDS + 1), size=50):
    """The sums of the counters that `tally` gives for each run of seeds."""
    chunks = [seeds[first : first + size] for first in range(0, len(seeds), size)]
    with multiprocessing.get_context("spawn").Pool() as pool:
        tallies = pool.map(tally, chunks, chunksize=1)
    return [sum(counters, Counter()) for counters in zip(*tallies, strict=True)]


def _coverage_of(name):
    held, given = _in_parallel(functools.partial(coverage.tally, name))
    return {measure: held[measure] / count for measure, count in given.items()}
