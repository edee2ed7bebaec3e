"""The scenario that a fit stands for, with comments on where each law came from."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import tomlkit

from simrel.errors import ScenarioError, listed, printable
from simrel.fitting.samples import FAILURE, REPAIR, Subject
from simrel.fitting.table_fit import BASE, SampleFit, TableFit
from simrel.scenario.values.fields import FORMAT


def _rounded(value: float) -> float:
    return float(f"{value:.7g}")


def provenance(fitted: SampleFit, confidence: float) -> str:
    """One line on the data behind a law, its confidence intervals and the runner-up."""
    chosen, *others = fitted.candidates
    censored = int((~fitted.sample.ended).sum())
    text = f"{chosen.events:,} event{'s' * (chosen.events > 1)}"
    if bounded := fitted.sample.interval_censored:
        text += f" ({bounded:,} left or interval censored)"
    text += f" and {censored:,} censored" if censored else ""
    limits = ", ".join(
        f"{key} {low:.4g} to {high:.4g}" for key, (low, high) in chosen.intervals.items()
    )
    text += f"; {100 * confidence:g}% interval: {limits}"
    if others and chosen.aicc and others[0].aicc:
        text += f"; runner-up: {others[0].law} (AICc {others[0].aicc - chosen.aicc:+.1f})"
    return text


class ScenarioWriter:
    def __init__(self, fit: TableFit) -> None:
        self.fit, self.base = fit, fit.fits[BASE]
        #: For each asset, the modes whose lives are known.
        self.modes: dict[str, list[str]] = {}
        for subject in (each for each in self.base if each.quantity == FAILURE):
            self.modes.setdefault(subject.asset, []).append(subject.mode)
        self.tasks = {s.asset: s for s in self.base if s.is_task and s.asset in fit.task_intervals}

    def warnings(self) -> Iterator[str]:
        """Warnings on what the scenario lacks."""
        never_repaired = [
            s.name
            for s in self.base
            if s.quantity == FAILURE and s._replace(quantity=REPAIR) not in self.base
        ]
        if never_repaired:
            yield (
                f"No repair time is known for {listed(never_repaired, most=6)}, so the scenario "
                'says `repair = "none"`. Put in a law to get an availability.'
            )
        left_out = [s.name for s in self.base if s.quantity == REPAIR and not self._is_written(s)]
        if left_out and self.modes:
            yield (
                f"The scenario leaves out {listed(left_out, most=6)}, since it is not known how "
                "often they come. Its availability is therefore too high."
            )

    def _is_written(self, subject: Subject) -> bool:
        if subject.is_task:
            return subject.asset in self.modes and subject.asset in self.tasks
        return subject.mode in self.modes.get(subject.asset, ())

    def _name(self, asset: str) -> str:
        return f"{asset} (asset)" if asset == "system" else asset

    def text(self) -> str:
        fit = self.fit
        if not self.modes:
            raise ScenarioError("a scenario needs lives, and none were fitted", fit.source)
        document = tomlkit.document()
        for line in [
            f"Fitted by simrel from {Path(fit.source).name}.",
            "`simrel run` takes each law as written; `simrel uncertainty` draws from its doubt.",
            "Factors are the 5%, 50% and 95% points of the true value, over the written one.",
            *fit.warnings,
            *self.warnings(),
        ]:
            document.add(tomlkit.comment(printable(line)))
        document.add(tomlkit.nl())
        name = printable(Path(fit.source).stem)
        document.update({"format": FORMAT, "name": name, "time_unit": fit.time_unit})
        system = tomlkit.table()
        system.add(
            tomlkit.comment(
                "An assumption, which the records do not show: the plant needs every asset,"
            )
        )
        system.add(
            tomlkit.comment(
                "and each fails and is repaired on its own. Change it if some are redundant."
            )
        )
        members = tomlkit.item([self._name(asset) for asset in self.modes])
        document["system"] = system.add("series", members.multiline(len(members) > 5))
        document["components"] = self._components(BASE)
        if others := list(fit.fits)[1:]:
            document["variants"] = variants = tomlkit.table(is_super_table=True)
            for variant in others:
                variants[variant] = tomlkit.table(is_super_table=True).add(
                    "components", self._components(variant)
                )
        return tomlkit.dumps(document)

    def _components(self, variant: str) -> Any:
        components = tomlkit.table(is_super_table=True)
        for asset, modes in self.modes.items():
            table = tomlkit.table(is_super_table=False)
            if variant == BASE and self.fit.pool_size > 1:
                table.update({"count": self.fit.pool_size, "needed": self.fit.pool_size})
            if modes == [""]:
                self._add_laws(table, variant, asset, "")
            else:
                if variant == BASE and self.fit.request.renews_all:
                    table["renews"] = "all"
                table["modes"] = named = tomlkit.table(is_super_table=True)
                for mode in modes:
                    named[mode] = self._add_laws(tomlkit.table(), variant, asset, mode)
            if asset in self.tasks:
                self._add_task(table, variant, self.tasks[asset], modes)
            components[self._name(asset)] = table
        return components

    def _add_laws(self, table: Any, variant: str, asset: str, mode: str) -> Any:
        for quantity in (FAILURE, REPAIR):
            self._add_law(table, quantity, variant, Subject(asset, mode, quantity))
        return table

    def _add_task(self, table: Any, variant: str, subject: Subject, modes: list[str]) -> None:
        task = tomlkit.table()
        if variant == BASE:
            task.add(tomlkit.comment("The median time from one preventive job to the next."))
            task["every"] = _rounded(self.fit.task_intervals[subject.asset])
        self._add_law(task, "duration", variant, subject)
        name = subject.mode + " (task)" * (subject.mode in modes)
        table["maintenance"] = tomlkit.table(is_super_table=True).add(name, task)

    def _add_law(self, table: Any, key: str, variant: str, subject: Subject) -> None:
        if fitted := self.fit.fits[variant].get(subject):
            chosen, law = fitted.candidates[0], tomlkit.inline_table()
            law.update({"law": chosen.law} | {k: _rounded(v) for k, v in chosen.parameters.items()})
            law["uncertainty"] = doubt = tomlkit.inline_table()
            doubt.update(fitted.uncertainty)
            table.add(tomlkit.comment(provenance(fitted, self.fit.request.confidence)))
            table[key] = law
        elif variant == BASE:
            table.add(
                tomlkit.comment("The records have no repair times. Write one as { mean = 8 }.")
            )
            table[key] = "none"
        else:
            table.add(
                tomlkit.comment(f"Too few records here: `{key}` stays as in the whole plant.")
            )
