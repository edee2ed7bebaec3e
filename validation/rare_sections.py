"""The part of the validation's page that is on rare events."""

from validation import generated, rare, rare_cases, wide
from validation.cases import Right
from validation.sections import WIDE, Sections, label_of, prose, table


class RareSections(Sections):
    def _rare(self):
        yield "## Rare events"
        yield prose(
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
        yield prose(
            "The pipeline has 20 nodes and one repairer, and is down while K neighbours are. Its "
            "values are from an embedded Markov chain, good to "
            f"{rare_cases.PIPELINE_ERROR:.1%}. The database has ten groups, and is down when R "
            "units of one are. Each run has the default flags. Its unavailability must be known "
            f"to {rare.PRECISION:.0%} within the default budget, and agree at 99.999%."
        )
        runs, rows = self.parts.map(rare.default_run, [(case.name,) for case in cases]), []
        for (name, _, _, true), (found, events, is_forced) in zip(cases, runs, strict=True):
            value = true["unavailability", "system"]
            agrees, width = rare.agrees_with_published(found, value), rare.half_width(found)
            reached = next((each for each in (0.01, rare.PRECISION) if width <= each), None)
            cells = [
                self._checked(f"{found.value or 0:.3e}", agrees, (name, "value")),
                f"{width:.1%}",
                self._checked(f"To {reached:.0%}" if reached else "No", reached, (name, "budget")),
                f"{events / 1e6:.1f}",
                "Yes" if is_forced else "No",
            ]
            rows.append([name, f"{value:.3e}", *cells])
        heading = ["Case", "True", "Run", "Half-width", "Within the budget", "Million events"]
        yield table([*heading, "Forced"], rows)

    def _rare_coverage(self, cases, seeds):
        yield "### Coverage of rare events"
        yield prose(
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
            held, counts = self._summed(rare.tally, case.name, seeds=range(1, seeds + 1), size=20)
            name, runs = (
                case.name,
                [f"{counts[each] / seeds:.0%}" for each in ("forced", "precise")],
            )
            runs.append(f"{counts['events'] / seeds / 1e6:.1f}")
            for key, value in case.true.items():
                share, label = held[key] / seeds, label_of(Right(key[0], value, *key[1:]))
                cell = self._checked(f"{100 * share:.1f}", share >= rare.LOWEST, (case.name, key))
                rows.append([name, label, f"{value:.3e}", cell, *runs])
                name, runs = "", [""] * len(runs)
        heading = ["Case", "Measure", "True", "Held, %", "Forced", "Precise", "Million events"]
        yield table(heading, rows)
        if len(cases) < len(rare_cases.COVERAGE):
            return
        yield prose(
            "Likewise for the paired intervals of `compare` against exponential repairs, and of "
            f"`sweep` against lives of a million hours. The plant is: {cases[1].name}."
        )
        [held] = self._summed(rare.paired_tally, seeds=range(1, seeds + 1), size=20)
        rows = [
            [
                *(f"`{each.removeprefix('components.a.')}`" for each in row),
                self._checked(f"{100 * count / seeds:.1f}", count / seeds >= rare.LOWEST, row),
            ]
            for row, count in held.items()
        ]
        yield table(["Change", "Measure", "Held, %"], rows)

    def _rare_generated(self):
        yield "### Generated scenarios with forced failures"
        yield prose(
            "These are the [wide scenarios](#wide-scenarios) with `--rare on`, judged as they are "
            f"there: first as they stand, and then with all lives {rare.LONGER} times as long."
        )
        generators = {}
        for generator, count in WIDE.items():
            name, count = wide.GENERATORS[generator], self.extent.scenarios(count)
            generators[generator] = name, count
            generators[rare.RELIABLE[generator]] = f"{name}, longer lives", count
        yield self._wide_runs(generators, **rare.FORCED)
        yield prose(
            "These are the [generated scenarios](#generated-scenarios) of every kind, with "
            "`--rare on` and those longer lives. Flagged rows are not compared."
        )
        usual = generated.GENERATORS | generated.PRODUCTION_GENERATORS
        generators = {
            generator: (f"{name}, longer lives", self.extent.scenarios(count))
            for generator, (name, count) in (usual | generated.MAINTENANCE_GENERATORS).items()
        }
        yield self._verified(generators, is_rare=True)
