"""Asking for forced failures, and being told of them."""

import pytest

import simrel
from tests.plants import markov, single

PAIR = single(markov(100, 1, count=2, needed=1))
BRIEF = {"engine": "simpy", "max_events": 500, "quiet": True}


@pytest.mark.parametrize(("given", "written"), [(False, "off"), ("Auto", "auto")])
def test_the_choice_is_repeated_in_the_command(given, written):
    result = simrel.simulate(PAIR, rare=given, **BRIEF)
    assert result.command.endswith(f"--rare {written} --engine simpy --max-events 500")
    assert result.rare is result.to_dict()["rare"] is False
    assert "forced" not in result.text(all=True)


@pytest.mark.parametrize("function", [simrel.simulate, simrel.verify, simrel.rank])
@pytest.mark.parametrize(
    ("rare", "words"),
    [(True, "leave out --engine simpy"), ("of", "--rare: .*`off`"), (1, "--rare: .*auto")],
)
def test_what_cannot_be_done_is_refused(function, rare, words):
    with pytest.raises(simrel.ScenarioError, match=words):
        function(PAIR, rare=rare, **BRIEF)
