"""The part of the validation's page that is on doubt and on the best setting."""

import itertools
from collections import Counter

from scipy import stats

from validation import fitted_doubt, fitted_logs, ranges, search
from validation.search_problems import STORES_OPTIMA
from validation.sections import Sections, prose, table


class DecisionSections(Sections):
    def _ranges(self):
        yield "## Ranges over the doubt"
        yield prose(
            "`uncertainty` with its default precision, against formulas for the unavailability in "
            "`validation/ranges.py`. The errors are the largest over "
            f"{len(ranges.SEEDS)} seeds, and each must be within {ranges.TOLERANCE:.0%}. Each "
            f"study also has a target whose true chance is {ranges.TARGET:.0%}."
        )
        rows, held = [], Counter()
        for number, case in enumerate(ranges.CASES):
            runs = self.parts.map(ranges.outcome, [(number, seed) for seed in ranges.SEEDS])
            first, true = runs[0], runs[0].true_points
            errors = (max((run.errors[at] for run in runs), key=abs) for at in range(3))
            cells = [
                self._checked(f"{each:+.1%}", abs(each) < ranges.TOLERANCE, case.name)
                for each in errors
            ]
            rows.append(
                [case.name, first.how, f"{true[0]:.3g} to {true[2]:.3g}", str(first.draws), *cells]
            )
            for run in runs:
                held.update(runs=1, means=int(run.holds_mean), chances=int(run.holds_chance))
        yield table(["Plant", "Each draw", "True range", "Draws", "5%", "50%", "95%"], rows)
        least = stats.binom.ppf(0.001, held["runs"], 0.95)
        means, chances = (
            self._checked(str(held[k]), held[k] >= least, k) for k in ("means", "chances")
        )
        yield prose(
            f"Of the {held['runs']} studies, the interval of the mean held the true one in "
            f"{means}, and that of the chance in {chances}."
        )

    def _logs(self):
        yield "## Laws from a simulated log"
        count = fitted_logs.LOGS
        yield prose(
            f"A pump has two failure modes and an overhaul. Each of {count} histories of "
            f"{fitted_logs.HOURS:,} hours is written as a log and fitted. The 95% intervals must "
            "hold the true parameters as often as chance allows, and the fit must choose the true "
            "family in most logs."
        )
        held, chosen = self._summed(fitted_logs.tally, seeds=range(count), size=50)
        rows = []
        for law, key in fitted_logs.PARAMETERS:
            checks = (held[law, key], fitted_logs.is_plausible), (chosen[law], fitted_logs.is_usual)
            cells = [
                self._checked(f"{100 * found / count:.1f}", passes(found, count), (law, key))
                for found, passes in checks
            ]
            rows.append([f"`{law}`", f"`{key}`", *cells])
        yield table(["Family", "Parameter", "Held, %", "Family chosen, %"], rows)

    def _fitted(self):
        yield "## The doubt that `fit` writes"
        count, (least, most) = fitted_doubt.DATA_SETS, fitted_doubt.BAND
        yield prose(
            f"For each row and number of events, {count} sets of lives and repair times are drawn "
            "from known laws, and fitted. Each cell is the percentage of them in which the 90% "
            "range of the unit's unavailability holds the true value: with both laws in doubt, "
            "with the life alone, and with the repair alone. After a Weibull law stands its "
            "shape, and after a lognormal one its cv. Censoring takes "
            f"{fitted_doubt.CENSORED:.0%} of the lives, and the number of events is then a mean."
        )
        sizes, rows, shares = (12, 50), [], []
        every = [case for size in sizes for case in fitted_doubt.cases(size)]
        counts = self.parts.map(fitted_doubt.tally, zip(every), seeds=range(1, count + 1))
        tallies = dict(zip(every, counts, strict=True))
        for cases in zip(*map(fitted_doubt.cases, sizes), strict=True):
            life, repair, _, censoring, is_named = cases[0]
            rows.append([life, repair, censoring, "by `--law`" if is_named else "by the fit"])
            for case in cases:
                found = [tallies[case][key] for key in fitted_doubt.IN_DOUBT]
                shares += [each / count for each in found]
                passed = all(fitted_doubt.is_plausible(each, count) for each in found)
                text = ", ".join(f"{100 * each / count:.1f}" for each in found)
                rows[-1].append(self._checked(text, passed, case))
        heading = ["Life", "Repair", "Censored", "Family chosen", *(f"{n} events" for n in sizes)]
        yield table(heading, rows)
        within = sum(least <= each <= most for each in shares)
        yield prose(
            f"The mean is {sum(shares) / len(shares):.1%}, and {within} of the {len(shares)} "
            f"figures lie between {least:.0%} and {most:.0%}. Each has a standard error of "
            f"{100 * (0.9 * 0.1 / count) ** 0.5:.1f} points, so a figure fails only if it lies "
            "outside that band by more than chance would put it one time in a hundred."
        )
        yield from self._fitted_reliability(sizes, tallies)

    def _fitted_reliability(self, sizes, tallies):
        count, sides = fitted_doubt.DATA_SETS, fitted_doubt.SIDES
        yield prose(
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
        yield table(["Life", "Censored", "Family chosen", *(f"{n} events" for n in sizes)], rows)
        within = sum(0.85 <= each <= 0.96 for each in shares)
        yield prose(
            f"The mean is {sum(shares) / len(shares):.1%}, the least is {min(shares):.0%}, and "
            f"{within} of the {len(shares)} figures lie between 85% and 96%. A cell fails if the "
            f"misses on one side exceed {fitted_doubt.ONE_SIDED:.0%} by more than chance would "
            "one time in a hundred."
        )

    def _search(self):
        yield "## The best setting"
        yield prose(
            "`optimise` with its default flags. The problems are in "
            "`validation/search_problems.py`. First come Barlow and Proschan's four stores, each "
            "with a stock of 0 to 9: the least mean number of parts waited for, with so much to "
            "spend. The optima are known by enumeration."
        )
        calls = itertools.product(STORES_OPTIMA, (True, False))
        rows = [
            [*cells, self._checked(found, is_right, ("four stores", *cells)), *rest]
            for cells, found, is_right, rest in self.parts.map(search.four_stores_row, calls)
        ]
        heading = ["To spend", "Method", "Right", "Found", "Waited for", "Settings tried"]
        yield table(heading, rows)
        yield prose(
            "Each generated problem has two banks of units and a gearbox, and 10,080 settings of "
            "six keys: two counts of units, two stocks, a crew, and an age of replacement. Small "
            "Markov chains and renewal theory give the true values of every setting. *Near* is "
            "the number of feasible settings within 2% of the optimum, and *excess* is how far the "
            "true aim of the reported setting lies above the optimum. The grid's events are 10,080 "
            f"times the mean of `run --only long-run` on {search.SAMPLED} random settings."
        )
        outcomes = self.parts.map(search.outcome, zip(search.PROBLEMS))
        heading = ["Problem", "Least", "Limits", "Near", "Excess, %", "Tried", "Million events"]
        yield table([*heading, "Of the grid's, %"], [each.cells for each in outcomes])
        near = sum(each.is_near for each in outcomes)
        wrong = sum(each.is_wrongly_feasible for each in outcomes)
        share = max(each.share for each in outcomes)
        yield prose(
            f"{self._checked(str(near), near >= search.LEAST_NEAR, 'near the optimum')} of "
            f"{len(outcomes)} are feasible and within 2%, where {search.LEAST_NEAR} must be. "
            f"{self._checked(str(wrong), wrong <= 1, 'wrongly feasible')} were wrongly called "
            "feasible. The largest share of a grid's events is "
            f"{self._checked(f'{share:.1%}', share < 1 / 20, 'events of a search')}, and must be "
            "under 5%."
        )
        seeds = range(1, search.SEEDS + 1)
        found = self.parts.map(search.at_the_limit, [(seeds[at::10],) for at in range(10)])
        wrong, held = map(sum, zip(*found, strict=True))
        most, least = search.allowed(search.SEEDS)
        yield prose(
            "The hardest case for `feasible` is one where the four cheapest of eight settings all "
            f"miss the limit by a hair. Over {search.SEEDS} seeds at `--max-events 2e6`, one of "
            "them was called feasible "
            f"in {self._checked(str(wrong), wrong <= most, 'feasible at the limit')}, where the "
            "confidence allows 5%. The interval of the best setting's cost held the true value in "
            f"{self._checked(str(held), held >= least, 'the interval of the best')}."
        )
