"""Each fault gets a message with the file, the key and the remedy."""

import pytest

import simrel
from tests.plants import markov, series

GOOD = """
[system]
series = ["pump", "valve"]

[crews.fitters]
size = 1

[components.pump]
count = 2
needed = 1
standby = "cold"
crew = "fitters"
failure = { mean = 1000 }
repair = { mean = 8 }

[components.valve]
failure = { law = "weibull", shape = 2, scale = 500 }
repair = { mean = 2 }
"""
REPAIR, STANDBY, MEMBERS = "repair = { mean = 8 }", 'standby = "cold"', '"pump", "valve"]'
TASK = REPAIR + "\nmaintenance.oil = "

FAULTS = {
    "misspelt key": (STANDBY, 'standbye = "cold"', "pump.standbye", "did you mean `standby`"),
    "mttr": (REPAIR, "mttr = 8", "pump.mttr", "write `repair = { mean = 8 }`"),
    "misspelt member": ('"valve"]', '"vavle"]', "system.series", "did you mean `valve`"),
    "misspelt crew": ('"fitters"', '"fiters"', "pump.crew", "did you mean `fitters`"),
    "misspelt law": ('"weibull"', '"weibul"', "valve.failure.law", "did you mean `weibull`"),
    "misspelt unit": ("mean = 8", 'mean = "8 huors"', "repair.mean", "did you mean `hour`"),
    "probability of 80": (
        STANDBY,
        STANDBY + "\nswitch = { success = 80, repair.mean = 1 }",
        "switch.success",
        "for 80% write 0.8",
    ),
    "start never mended": (STANDBY, STANDBY + "\nswitch.success = 0.9", "switch", "`repair` is"),
    "negative time": ("mean = 8", "mean = -8", "repair.mean", "cannot be negative"),
    "infinite time": ("mean = 8", "mean = inf", "repair.mean", "finite"),
    "not a number": ("mean = 8", "mean = nan", "repair.mean", "finite"),
    "true as a number": ("mean = 8", "mean = true", "repair.mean", "not a number"),
    "needed too high": ("needed = 1", "needed = 3", "pump.needed", "only 2 members"),
    "needed left out": ("needed = 1", "", "components.pump", "add `needed = 1`"),
    "crew of 0": ("size = 1", "size = 0", "fitters.size", "at least 1"),
    "half a repairer": ("size = 1", "size = 1.5", "fitters.size", "whole number"),
    "life of zero": ("{ mean = 1000 }", '{ law = "fixed", value = 0 }', "failure", "life of zero"),
    "period of zero": (REPAIR, TASK + "{ every = 0, duration = 1 }", "oil.every", "above zero"),
    "task without timing": (REPAIR, TASK + "{ duration = 1 }", "oil", "either `after`"),
    "bare repair": (REPAIR, "repair = 8", "pump.repair", "ambiguous"),
    "mean and rate": ("mean = 8", "mean = 8, rate = 1", "pump.repair", "give exactly"),
    "shape without law": ("mean = 8", "mean = 8, shape = 2", "repair.shape", "name the law"),
    "negative scipy law": ("mean = 8", 'law = "scipy.norm"', "pump.repair", "negative times"),
    "idle dormancy": (STANDBY, STANDBY + "\ndormancy = 0.1", "pump.dormancy", "has no effect"),
    "warm without dormancy": ('"cold"', '"warm"', "components.pump", "needs `dormancy`"),
    "idle priority": (
        "repair = { mean = 2 }",
        "repair.mean = 2\npriority = 1",
        "priority",
        "`crew`",
    ),
    "unused component": (MEMBERS, '"pump"]', "components.valve", "not part of the system"),
    "unused crew": ('crew = "fitters"', "", "crews.fitters", "has no job"),
    "name used twice": ("fitters", "valve", "crews.valve", "also used by"),
    "member twice": (MEMBERS, '"pump", "valve", "pump"]', "system.series", "use `count`"),
    "cycle": (
        MEMBERS,
        '"pump", "x"]\n[blocks]\nx.series = ["y"]\ny.series = ["x", "valve"]',
        "blocks.",
        "a cycle",
    ),
    "unknown mode": (REPAIR, REPAIR + '\nrenews = ["wear"]', "pump.renews", "not a mode"),
    "too many units": ("count = 2", "count = 100000", "components", "limit is 100,000"),
    "newer format": ("[system]", "format = 2\n[system]", "format", "upgrade simrel"),
    "misplaced key": ("[system]", "horizon = 5\n[system]", "horizon", "belongs in `[run]`"),
    "bad variant": (
        "[system]",
        "variants.x.crews.fitters.size = 0\n[system]",
        "variants.x.crews.fitters.size",
        "at least 1",
    ),
    "decimal comma": ("mean = 8", "mean = 8,5", "line 14", "decimals with a point"),
    "quoted decimal comma": ("mean = 8", 'mean = "8,5 h"', "repair.mean", "decimals with a point"),
    "curly quotes": ('"cold"', "\u201ccold\u201d", "line 11", "curly quotes"),
    "unit without quotes": ("mean = 8", "mean = 8 h", "line 14", "unit outside quotes"),
    "table twice": ("[components.valve]", "[components.pump]", "line 16", "twice"),
    "empty file": (GOOD, "# nothing\n", "", "the file is empty"),
}


def complaint(source):
    with pytest.raises(simrel.ScenarioError) as caught:
        simrel.load(source)
    return str(caught.value)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_named_with_its_place_and_remedy(fault, tmp_path):
    old, new, place, remedy = FAULTS[fault]
    path = tmp_path / "plant.toml"
    path.write_text(GOOD.replace(old, new), encoding="utf-8")
    [line] = complaint(path).splitlines()
    assert line.startswith(f"{path}: ")
    assert place in line.removeprefix(str(path))
    assert remedy in line.removeprefix(str(path))


def test_all_faults_are_reported_together(tmp_path):
    path = tmp_path / "plant.toml"
    text = GOOD.replace("size = 1", "size = 0").replace('"valve"]', '"vavle"]')
    path.write_text(text.replace("mean = 8", "mean = -8"))
    assert len(complaint(path).splitlines()) == 3


def test_blocks_may_nest_200_deep_and_no_deeper():
    def nested(depth):
        blocks = {
            f"b{n}": {"series": [f"b{n + 1}" if n + 1 < depth else "a"]} for n in range(depth)
        }
        return series({"a": markov(9, 1)}) | {"system": {"series": ["b0"]}, "blocks": blocks}

    assert simrel.trace(nested(200), max_events=1).history[0].system == "failed"
    assert "the limit is 200" in complaint(nested(201))


def test_a_file_past_the_size_limit_is_refused(tmp_path):
    path = tmp_path / "plant.toml"
    path.write_text(GOOD + "#" * 20_000_000)
    assert "limit of 20 MB" in complaint(path)


def test_what_is_no_scenario_file_is_refused(tmp_path):
    (tmp_path / "book.xlsx").write_bytes(b"PK\x03\x04\x14\x00\x06\x00\x08\x00\x00\x00!\x00\xff\xfe")
    assert "not a text file" in complaint(tmp_path / "book.xlsx")
    assert "it is a folder" in complaint(tmp_path)
    assert "did you mean the bundled `butteroil`" in complaint("buteroil")
    assert "a path, a bundled name or a dict" in complaint(3)


def test_a_message_cannot_steer_the_terminal():
    assert "\x1b" not in complaint(series({"a": markov(9, 1) | {"\x1b[2J": 1}}))
