"""Laws, jobs, crews and stores in plain words, for the description of a scenario."""

import math
from collections.abc import Iterator

from simrel import laws
from simrel.errors import listed, printable
from simrel.model.jobs import Activity, Crew, JobType, Kind, Store
from simrel.model.plant import Plant
from simrel.report.digits import plain
from simrel.report.text.summary import percent
from simrel.report.times import Scale, scale_for, singular, span
from simrel.units import SECONDS


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _is_round(number: float) -> bool:
    """Whether someone is likely to have written that number, and not to have worked it out."""
    return math.isclose(number, float(f"{number:.6g}"), rel_tol=1e-11)


def _to_four_digits(time: float, scale: Scale) -> str:
    return scale.text(float(f"{time * scale.factor:.4g}") / scale.factor)


class Wording:
    def __init__(self, plant: Plant, unit: str, currency: str, written: dict[float, str]) -> None:
        """`written` has the unit in which the author gave each time that has one."""
        self.plant, self.unit, self.currency, self.written = plant, unit, currency, written

    def time(self, time: float) -> str:
        """As its author wrote it, or else in a unit that suits it. But "240 min" is 4 h."""
        if unit := self.written.get(float(f"{time:.12g}")):
            scale = Scale.between(self.unit, unit)
            is_roundabout = scale.factor > 1 and math.isclose(time, round(time))
            if 1 <= time * scale.factor < 10_000 and not is_roundabout:
                return scale.text(time)
        if _is_round(time):
            # Its author needs no second form of it.
            return span(time, self.unit).partition(" (")[0]
        return _to_four_digits(time, scale_for(time, self.unit))

    def per_period(self, rate: float, preferred: str | None = None) -> tuple[float, str]:
        """An amount per unit of time, for the period in which it is round."""
        periods = (preferred or self.unit, self.unit, "h", "day", "year", "month", "week", "min")
        amounts = ((rate * SECONDS[each] / SECONDS[self.unit], each) for each in periods)
        return next((each for each in amounts if _is_round(each[0])), (rate, self.unit))

    def pay(self, rate: float) -> str:
        amount, period = self.per_period(rate)
        return f"{self.total(amount)} per {period}"

    def money(self, amount: float, digits: int = 12) -> str:
        return f"{plain(amount, digits)} {printable(self.currency)}".strip()

    def total(self, amount: float) -> str:
        """A sum that was worked out, to the cent or else to six digits."""
        return self.money(amount, min(12, max(6, len(f"{abs(amount):.0f}") + 2)))

    def law(self, law: laws.Law) -> str:
        if law.sd == 0:
            return f"exactly {self.time(law.mean)}"
        name = {"weibull": "Weibull", "erlang": "Erlang"}.get(law.name, law.name)
        if isinstance(law, laws.Weibull | laws.Gamma):
            name += f" of shape {plain(law.shape, 4)}"
        mean = self.time(law.mean) if math.isfinite(law.mean) else "infinite"
        if isinstance(law, laws.Weibull) and law.shape != 1 and self._is_given(law.scale):
            scale = self.time(law.scale)
            name += f" and scale {scale}"
            alike = Scale.between(self.unit, singular(scale.split()[-1]))
            mean = _to_four_digits(law.mean, alike)
        if law.shift:
            name += f" shifted by {self.time(law.shift)}"
        if isinstance(law, laws.Exponential) and not law.shift:
            return f"{name}, mean {mean}"
        return f"{name}, mean {mean}, cv {plain(law.cv, 3) if law.cv < math.inf else 'infinite'}"

    def _is_given(self, time: float) -> bool:
        return float(f"{time:.12g}") in self.written or _is_round(time)

    def calendar(self, every: float, firsts: list[float]) -> str:
        """`firsts` has the first due of each unit."""
        text = f"Due every {self.time(every)}, first at {self.time(firsts[0])}"
        if firsts[-1] == firsts[0]:
            return f"{text}."
        return f"{text}, and {self.time(firsts[1] - firsts[0])} later for each further unit."

    def job(self, job: JobType, what: str) -> str:
        if job.duration is None:
            return f"{what}: {'only by a shutdown' if job.ends_at_shutdown else 'never'}."
        details = [self.law(job.duration)]
        if job.store is not None:
            details.append(f"needs a part from {self.plant.stores[job.store].name}")
        priority = "" if math.isinf(job.priority) else f" at priority {plain(job.priority)}"
        crews = listed([self.plant.crews[each].name for each in job.crews])
        if job.crews[1:]:
            details.append(f"by one each from {crews}, taken together{priority}")
        elif job.crews:
            details.append(f"by {crews}{priority}")
        else:
            details.append("starts at once" if job.store is None else f"needs no crew{priority}")
        if job.cost:
            details.append(f"costs {self.money(job.cost)}")
        return f"{what}: {'; '.join(details)}."

    def renewal(self, activity: Activity, mode_count: int) -> str:
        restarted = [self.plant.activities[index] for index in activity.restarts]
        modes = [each.stream[-1] for each in restarted if each.type.kind is Kind.MODE]
        which = "every mode" if 1 < len(modes) == mode_count else listed(modes) or "no mode"
        if (share := activity.type.restores) == 1 or not modes:
            return f"It renews {which}."
        which = "the unit" if mode_count == 1 else which
        if share == 0:
            return f"It leaves {which} as old as before."
        return f"It removes {percent(share)} of the age of {which}."

    def crew(self, crew: Crew) -> Iterator[str]:
        jobs = f"up to {crew.size:,} jobs" if crew.size > 1 else "one job"
        yield f"A crew of {crew.size:,}, so {jobs} at a time."
        if crew.hours:
            weekly = plain(168 * crew.hours.share, 6)
            yield f"It works {crew.hours.text}, which is {weekly} h a week; jobs wait in between."
        if crew.callout:
            again = ", also to resume a job in the next shift" * bool(crew.hours)
            yield f"Each visit starts with a call-out{again}: {self.law(crew.callout)}."
        if crew.preempts:
            later = "starts over" if crew.restarts else "resumes"
            yield f"A job of better priority displaces a running one, which {later} later."
        if crew.salary:
            always = ", also outside the working hours" * bool(crew.hours)
            yield f"Each repairer is paid {self.pay(crew.salary)}, busy or not{always}."
        if crew.cost_per_time:
            yield f"A busy repairer costs {self.pay(crew.cost_per_time)}."
        if crew.cost_per_visit:
            yield f"A visit costs {self.money(crew.cost_per_visit)}."

    def store(self, store: Store) -> Iterator[str]:
        yield f"{counted(store.stock, 'part')} in stock, each reordered when it is asked for."
        yield f"Lead time: {self.law(store.lead_time)}."
        if store.cost:
            yield f"A part costs {self.money(store.cost)}."
        if store.capital_cost != store.cost:
            yield f"A part of the first stock costs {self.money(store.capital_cost)}."
        if store.holding_cost:
            yield f"A part on the shelf costs {self.pay(store.holding_cost)}."
