"""Rules that join the profiles with each other and with the operating hours."""

from collections.abc import Iterator

from simrel.errors import KeyPath, Problem
from simrel.scenario import schema, unchecked
from simrel.scenario.checks.limits import MOST_PROFILE_STEPS
from simrel.scenario.values.profiles import Profile, is_zero_within


def profile_problems(document: schema.Document) -> Iterator[Problem]:
    tables = {**document.components, **document.all_blocks}
    profiles: dict[KeyPath, Profile] = {
        (*document.path_of(name), key): value
        for name, table in tables.items()
        for key in unchecked.PROFILE_KEYS
        if isinstance(value := getattr(table, key, None), Profile)
    }
    if (steps := sum(len(each.values) for each in set(profiles.values()))) > MOST_PROFILE_STEPS:
        yield Problem(
            max(profiles, key=lambda path: len(profiles[path].values)),
            f"the plant's profiles have {steps:,} steps in all and the limit is "
            f"{MOST_PROFILE_STEPS:,}; take a longer `step`, or a shorter stretch, as they repeat",
        )
        return
    for path, profile in profiles.items():
        if path[-1] != "capacity" and is_zero_within(profile, document.system.hours):
            yield Problem(
                path,
                "is 0 throughout the system's `hours`; change one of the two. Both start on a "
                "Monday at 00:00",
            )
