"""Compile the kernel once, before the test processes would each do so."""

import hypothesis

import simrel

hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("seeded")


def pytest_configure(config):
    if not hasattr(config, "workerinput") and not config.option.help:
        simrel.trace("two-pumps", max_events=1)
