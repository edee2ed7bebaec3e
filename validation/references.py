"""Textbook cases, each with its source."""

import simrel
from tests.plants import clockwork, fixed, markov, parallel, series, single
from validation.cases import Case, Right, by_name

#: ReliaWiki, "Repairable Systems Analysis Through Simulation".
FIXED_TIMES = simrel.load(
    series({"A": clockwork(100, 10), "B": clockwork(120, 10)}, stops_together=True)
    | {"run": {"horizon": 300}}
)


def _warm_standby(name, reliability, mtsf, **keys):
    """Ebeling, examples 6.2 and 6.5."""
    units = {"main": markov(100, None), "spare": markov(10, None)}
    scenario = simrel.load(parallel(units, standby="warm", dormancy=0.01, **keys))
    rights = [Right("reliability", reliability, time=30), Right("mtsf", mtsf)]
    return Case(name, scenario, rights, {"horizon": 30, "only": ["mtsf", "mission"]})


def _age_replacement(age, cost):
    """Renewal and reward: Weibull lives, a cost of 5 on failure and of 1 at that age."""
    life = {"law": "weibull", "shape": 2.5, "scale": 1000}
    part = {"failure": life, "repair": fixed(0), "cost": 5}
    if age:
        part["maintenance"] = {"replace": {"after": age, "duration": 0, "cost": 1}}
    name = f"Age replacement at {age} h" if age else "No age replacement"
    return Case(name, simrel.load(single(part)), [Right("cost", cost)], {"only": "long-run"})


# Ross, "Simulation": the repair problem.
_TEN_OF_THIRTEEN = single(
    markov(100, 1, count=13, needed=10, standby="cold", crew="fitter"), {"fitter": {"size": 1}}
)

REFERENCES = by_name(
    [
        Case(
            "Fixed times", FIXED_TIMES, [Right("mean_availability", "0.86667")], {"only": "mission"}
        ),
        _warm_standby("Warm standby", "0.816002", "109.0909"),
        _warm_standby(
            "Switch failure", "0.808484", "108.1818", switch={"success": 0.9, "repair": "none"}
        ),
        Case(
            "Ten of thirteen",
            simrel.load(_TEN_OF_THIRTEEN),
            [Right("mtsf", "12340")],
            {"only": "mtsf"},
            # Each of its failures takes thousands of events.
            precision=0.03,
        ),
        _age_replacement(493.05, "0.00346204"),
        _age_replacement(400, "0.00356244"),
        _age_replacement(None, "0.00563530"),
    ]
)
SOLVABLE_REFERENCES = {
    name: REFERENCES[name] for name in ("Warm standby", "Switch failure", "Ten of thirteen")
}
