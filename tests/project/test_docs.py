import re
import shlex

import pytest
from typer.main import get_command

from simrel.cli import app
from tests.project.doc_examples import PAGES, ROOT, refreshed


def to_eight_digits(text):
    """The last digits of a number at full precision depend on the machine's maths library."""
    return re.sub(r"(\d\.\d{8})\d+", r"\1", text)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_every_example_runs_and_shows_its_true_output(page):
    assert to_eight_digits(refreshed(page)) == to_eight_digits(page.read_text(encoding="utf-8"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_every_question_leads_to_a_command_with_flags_that_it_takes():
    patterns = re.findall(r"`simrel (.*?)`", (ROOT / "docs/questions.md").read_text("utf-8"))
    assert patterns
    for name, *words in map(shlex.split, patterns):
        get_command(app).commands[name].make_context(name, words)
