"""Whether a profile or some hours go by the day of the week, or by the hour of the day."""

import numpy as np

from simrel.scenario.values.hours import Hours
from simrel.scenario.values.profiles import Profile

#: A pattern counts if it spans this share of the mean.
_NOTICEABLE = 0.02
#: Noise gives this ratio of variances about once in 10,000 profiles of a year.
_BEYOND_CHANCE = 5
#: In a short profile, the share of its spread by which one cycle may differ from the last.
_ALIKE = 0.25
_MOST_CYCLES = 520
_MINUTES_IN_A_DAY = 1440


def has_cycle(profile: Profile, part: float, parts: int) -> bool:
    """Whether its means over stretches of length `part` repeat after that many `parts`."""
    count = min(int(profile.period / part + 1e-9), _MOST_CYCLES * parts)
    if count <= parts:
        return False
    means = np.diff(profile.integral(part * np.arange(count + 1))) / part
    least = _NOTICEABLE * profile.mean
    if count < 3 * parts:
        change = abs(means[parts:] - means[:-parts]).mean()
        return bool(np.ptp(means[:parts]) > least and change < _ALIKE * means.std())
    # The moving mean takes out seasons and growth.
    trend = np.convolve(means, np.full(parts, 1 / parts), "valid")
    rest = means[parts // 2 :][: len(trend)] - trend
    cycles = rest[: len(rest) // parts * parts].reshape(-1, parts)
    pattern, noise = cycles.mean(axis=0), cycles.var(axis=0, ddof=1).mean()
    return bool(np.ptp(pattern) > least and len(cycles) * pattern.var() > _BEYOND_CHANCE * noise)


def differs_by_day(hours: Hours) -> bool:
    week = 7 * _MINUTES_IN_A_DAY
    minutes = {round(edge / hours.week * week) for edge in hours.edges}
    return minutes != {(minute + _MINUTES_IN_A_DAY) % week for minute in minutes}
