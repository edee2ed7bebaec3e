"""Targets such as `availability>=0.99`: reading them, and how well a result meets them."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from simrel import units
from simrel.errors import ScenarioError, listed, shown, suggestion
from simrel.estimation import pairing
from simrel.estimation.rows import UNSETTLED
from simrel.estimation.settings import Settings
from simrel.model.measures import HIGHER_IS_BETTER, MEASURES, PERCENTILES, PHASES, Estimate, Key
from simrel.model.plant import Plant
from simrel.results import nines
from simrel.results.estimates import Estimates
from simrel.scenario.loading import Scenario, document_of
from simrel.studies import emphasis
from simrel.studies.missing_rows import why_missing

_TIMES = {"mtbf", "mut", "mdt", "wait", "mtsf", "uptime", "downtime", *PERCENTILES}
_RATES = {"failure_frequency", "job_rate", "visits", "shortfall_frequency"}
_RATES |= {"cost", "profit", "throughput", "lost_output"}
#: The measures that lie between 0 and 1.
SHARES = {
    *(each for each in MEASURES if each.endswith(("ability", "_share"))),
    *("in_maintenance", "degraded", "fill_rate", "empty", "full", "starved", "blocked", *PHASES),
}
#: The shares that the tables show as a time per year.
TIMES_PER_YEAR = {"unavailability", "in_maintenance", "shortfall_probability", *PHASES}
_OF_DOWN_TIME = {"downtime", "uptime", "availability", "mean_availability", *PERCENTILES}
_TIME_PER_TIME = re.compile(
    r"(?:operating\s+)?([^\W\d_]+)\.?\s*(?:/|\s(?:per|an?)\s)\s*([\s\w.]+)", re.IGNORECASE
)
_SIGNED = {each for each in MEASURES if "profit" in each or each.startswith("npv")}
_FORM = re.compile(r"([^<>≥≤]*)(>=|<=|>|<|≥|≤)([^<>≥≤=]*)")
_EXAMPLE = '"availability>=0.99"'
#: An exact value this close to its limit differs by rounding alone.
_ROUNDING, _LAST_DIGIT = 1e-9, 2e-16
#: The interval of a plant that has only nearly settled is taken this many times as wide.
_IF_UNSETTLED = 3
#: The shortfall of a plant that has none of what is required.
_FAR = 100.0


@dataclass(frozen=True)
class Requirement:
    text: str
    measure: str
    of: str | None
    at_least: bool
    #: In the units of the JSON.
    limit: float
    #: Whether an exact value that equals the limit falls short.
    is_strict: bool = False
    #: The limit with every digit, since one of many nines may round to 1 in a float.
    digits: Fraction | None = None

    @property
    def size(self) -> float:
        """The limit, or what it lacks of 1."""
        if is_sized_by_rest(self.measure):
            return float(1 - (self.digits or self.limit))
        return self.limit

    def key_in(
        self, results: Sequence[Estimates], plants: Sequence[Plant], settings: Settings
    ) -> Key:
        """Its row. Of a curve or of periods, the last time counts."""
        flag = f"--require {shown(self.text)}"
        return only_row(flag, self.measure, self.of, results, plants, settings)

    def slack(self, result: Estimates, key: Key) -> Estimate:
        """How far that row lies on the right side of the limit. What is unknown is None."""
        if (row := result.get(key)) is None:
            return Estimate(self.measure, self.of or "system", None, None, None, None)
        terms, limit, sign = row, self.limit, 1 if self.at_least else -1
        size, rounding = abs(limit), _LAST_DIGIT * abs(limit)
        if found := nines.complement(result, row):
            written = Fraction(limit) if self.digits is None else self.digits
            terms, limit, sign = found.rest, float(Fraction(f"{found.whole:.12g}") - written), -sign
            size, rounding = abs(limit), 0
        elif self.measure in SHARES:
            size = min(size, 1 - size)
        ends = [terms.value, terms.low, terms.high]
        value, low, high = (None if each is None else sign * (each - limit) for each in ends)
        if value and low == high and abs(value) <= _ROUNDING * size + rounding:
            value = low = high = 0.0
        low, high = (low, high) if sign > 0 else (high, low)
        return Estimate(row.measure, row.of, row.time, value, low, high, row.note)

    def allows(self, slack: float | None) -> bool:
        """Whether a value with that slack meets it."""
        return slack is not None and (slack > 0 or (slack == 0 and not self.is_strict))

    def is_met(self, result: Estimates, key: Key, count: int = 1) -> bool | None:
        """None if the interval lies on both sides of the limit.

        Of `count` plants that just miss the limit, one may pass by luck. So the interval must then
        clear it with a Bonferroni correction.
        """
        slack = self.slack(result, key)
        if self.allows(trusted_limits(slack, [result], count)[0]):
            return True
        return None if self.allows(trusted_limits(slack, [result], 1)[1]) else False


def is_unsettled(row: Estimate) -> bool:
    return UNSETTLED in (row.note or "") and row.measure != "capital"


def trusted_limits(row: Estimate, sources: Sequence[Estimates], count: int) -> tuple[float, float]:
    """The interval of one of `count` rows that are judged together. It comes from `sources`."""
    low, high = pairing.widened(row, sources[0].confidence or 0.95, count)
    if not is_unsettled(row):
        return low, high
    unsettled = (each for each in sources if any(map(is_unsettled, each)))
    if row.value is None or not all(each._nearly_settled for each in unsettled):
        return -math.inf, math.inf
    below, above = _IF_UNSETTLED * (row.value - low), _IF_UNSETTLED * (high - row.value)
    return row.value - below, row.value + above


def verdicts(
    required: Mapping[Requirement, Key], results: Sequence[Estimates]
) -> list[bool | None]:
    """Whether each plant meets all the requirements; None if it is too close to call.

    The chance that any is wrongly found to is about half of what the confidence leaves.
    """

    def verdict(result: Estimates, count: int) -> bool | None:
        found = [each.is_met(result, key, count) for each, key in required.items()]
        return False if False in found else None if None in found else True

    # Only a plant near a limit can pass by luck.
    close = sum(verdict(each, len(results)) is None for each in results)
    return [verdict(each, close) for each in results]


def shortfall(required: Mapping[Requirement, Key], result: Estimates) -> float:
    """By how much the values miss their limits: the sum of the logarithms of the factors."""
    total = 0.0
    for requirement, key in required.items():
        slack = requirement.slack(result, key)
        if requirement.allows(slack.low if slack.value is None else slack.value):
            continue
        limit, missing = requirement.size, abs(slack.value or slack.high or slack.low or 0)
        is_too_large = requirement.at_least == is_sized_by_rest(requirement.measure)
        smaller = limit if is_too_large else limit - missing
        if requirement.measure in _SIGNED or not limit:
            total += missing / (abs(limit) or 1) + _ROUNDING
        elif key in result and smaller > 0:
            total += math.log1p(missing / smaller) + _ROUNDING
        else:
            total += _FAR
    return total


def is_sized_by_rest(measure: str) -> bool:
    """99% and 99.9% differ by a factor of ten in what matters, which is what they lack of 1."""
    return measure in SHARES and measure in HIGHER_IS_BETTER


def read_measure(text: str, flag: str = "--measure") -> tuple[str, str | None]:
    """`MEASURE`, or `MEASURE:OF`."""
    measure, _, of = (part.strip() for part in str(text).partition(":"))
    if measure not in MEASURES:
        raise ScenarioError(f"{flag}: `{measure}` is no measure; {suggestion(measure, MEASURES)}")
    return measure, of or None


def only_row(
    flag: str,
    measure: str,
    of: str | None,
    results: Sequence[Estimates],
    plants: Sequence[Plant],
    settings: Settings,
) -> Key:
    """The one row that a flag means. Without `of` it is the system's, or the only one."""
    rows = {row.of: row for result in results for row in result if row.measure == measure}
    if not rows:
        reason = why_missing(measure, plants, settings)
        raise ScenarioError(" ".join([f"{flag}: {reason}", *results[0].warnings]))
    if of in rows or (of is None and "system" in rows):
        return rows[of or "system"].key
    pattern = re.escape(of or "*").replace(r"\*", ".*")
    names = [name for name in rows if re.fullmatch(pattern, name)]
    if not names:
        remedy = suggestion(of or "", rows)
        raise ScenarioError(f"{flag}: there is no `{measure}` of `{of}`; {remedy}")
    if of is None and measure.endswith("unit_availability"):
        scenario = results[0].scenario
        fleets = emphasis.leading_fleets(scenario) or emphasis.fleet_sizes(scenario)
        names = [name for name in names if name in fleets] or names
    if len(names) > 1:
        choices = listed([f"`{measure}:{name}`" for name in names], "or", most=8)
        raise ScenarioError(f"{flag}: say which one is meant: {choices}")
    return rows[names[0]].key


def read_requirements(
    texts: str | Iterable[str] | None, scenario: Scenario, hours_differ: bool = False
) -> list[Requirement]:
    """`hours_differ` if the plants to be judged do not all have that scenario's `system.hours`."""
    is_several = isinstance(texts, Iterable) and not isinstance(texts, str)
    given = list(texts or ()) if is_several or texts is None else [texts]
    if isinstance(texts, dict) or not all(isinstance(each, str) for each in given):
        raise ScenarioError(f"--require takes text such as {_EXAMPLE}, or a list of such texts")
    hours, unit = document_of(scenario).system.hours, scenario.time_unit
    operating = None if hours_differ else hours.share if hours else 1
    return [_requirement(str(each).strip(), unit, operating) for each in dict.fromkeys(given)]


def _requirement(text: str, time_unit: str, operating: float | None) -> Requirement:
    flag = f"--require {shown(text)}"
    if not (form := _FORM.fullmatch(text)) or "=" in form[1]:
        raise ScenarioError(f"{flag}: {_why_unreadable(text)}")
    measure, of = read_measure(form[1], flag)
    try:
        limit = _limit(form[3].strip(), measure, time_unit, operating)
    except ScenarioError as error:
        raise ScenarioError(f"{flag}: {error}") from None
    operator = form[2]
    return Requirement(
        text, measure, of, operator[0] in ">≥", float(limit), operator in {">", "<"}, limit
    )


def _why_unreadable(text: str) -> str:
    if len(re.findall("[<>≥≤]", text)) > 1:
        return f"give each limit a --require of its own, as in {_EXAMPLE}"
    if "=" in text:
        return f"write >= for at least, or <= for at most, as in {_EXAMPLE}"
    return (
        f"it has no limit; write it in quotes, as in {_EXAMPLE}. Without them the shell takes > "
        "for a redirection, and may have made a file such as `=0.99`"
    )


def _limit(text: str, measure: str, time_unit: str, operating: float | None) -> Fraction:
    """`operating` is the share of the calendar that the plant's hours take, if there is one."""
    if re.search(r"\d,\d", text):
        raise ScenarioError(f"it {units.DECIMAL_COMMA}")
    if not (match := re.fullmatch(rf"({units.NUMBER})\s*(.*)", text)):
        raise ScenarioError(f"the limit must be a number; {_how_to_write(measure, time_unit)}")
    limit, unit = Fraction(match[1]), match[2]
    if abs(limit) > units.LARGEST:
        raise ScenarioError(f"the limit must be below {units.LARGEST:g}")
    if limit < 0 and measure not in _SIGNED:
        raise ScenarioError(f"`{measure}` is never negative; give a limit of 0 or more")
    if unit == "%" and (measure in SHARES or measure == "busy"):
        limit /= 100
    elif measure in TIMES_PER_YEAR and (per := _TIME_PER_TIME.fullmatch(unit)):
        limit = _share_of_hours(float(limit), per[1], per[2], operating)
    elif measure in _OF_DOWN_TIME and _TIME_PER_TIME.fullmatch(unit):
        what = "a share" if measure in SHARES else "a time over the whole horizon"
        time = text if measure == "downtime" else "10 h per year"
        raise ScenarioError(
            f"`{measure}` is {what}; for the down time in the long run, write "
            + shown(f"unavailability<={time}")
        )
    elif measure in _TIMES and re.fullmatch(r"[^\W\d_]+\.?", unit):
        limit = Fraction(units.read_time(text, time_unit))
    elif measure in _RATES and re.fullmatch(r"(/|per\s)[\s\w.]+", unit, re.IGNORECASE):
        rate = units.read_rate(text.lstrip("+-"), time_unit)
        limit = Fraction(math.copysign(rate, limit))
    elif unit:
        raise ScenarioError(f"{shown(unit)} does not fit; {_how_to_write(measure, time_unit)}")
    if measure in SHARES and limit > 1:
        meant = f"write {text}% or {float(limit / 100):.12g}" if limit <= 100 else "give at most 1"
        meant += f", or a time such as {match[1]} h per year" * (measure in TIMES_PER_YEAR)
        raise ScenarioError(f"`{measure}` is a share between 0 and 1; {meant}")
    return limit


def _share_of_hours(time: float, unit: str, period: str, operating: float | None) -> Fraction:
    """The share of the operating hours that so much time in each period of the calendar takes."""
    if operating is None:
        raise ScenarioError(
            "the settings differ in `system.hours`, so a time per year is no one share of them; "
            "give a share, such as 0.1%"
        )
    seconds = units.SHORT_SECONDS.get(unit) or units.SECONDS[units.read_unit(unit)]
    share = time * seconds * units.read_rate(f"1 per {period}", "s") / operating
    if share > 1 + _ROUNDING:
        raise ScenarioError(f"the plant runs only {8760 * operating:,.0f} h per year; give less")
    return Fraction(min(share, 1))


def _how_to_write(measure: str, time_unit: str) -> str:
    if measure in TIMES_PER_YEAR:
        return f"`{measure}` is a share, such as 0.05, 5% or 10 h per year"
    if measure in SHARES:
        return f"`{measure}` is a share, such as 0.05 or 5%"
    if measure in _TIMES:
        return f"`{measure}` is a time, such as 500 (in {time_unit}) or 3 days"
    if measure in _RATES:
        return f"`{measure}` is a rate, such as 0.5 (per {time_unit}) or 20 per year"
    return f"`{measure}` is a bare number, such as 1500"
