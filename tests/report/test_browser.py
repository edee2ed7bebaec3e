"""The report in headless Chromium."""

import os
import re

import pytest

import simrel
from tests.browser import CHROMIUM, offline_page
from tests.plants import markov, series

pytestmark = pytest.mark.skipif(
    not CHROMIUM and "SIMREL_REQUIRE_BROWSER" not in os.environ, reason="Chromium is not installed"
)
_TEXTS_OUTSIDE = """[...document.querySelectorAll(".box")].flatMap(box => {
    const room = box.getBBox(), name = box.nextElementSibling;
    return name.tagName == "text" && name.getBBox().width > room.width ? [name.textContent] : [];
})"""


@pytest.fixture
def opened(tmp_path):
    with offline_page() as page:
        seen = []
        page.on("request", lambda request: seen.append(request.url))
        page.on("console", lambda message: seen.append(message.text))

        def show(result):
            result.save(tmp_path / "report.html")
            page.goto((tmp_path / "report.html").as_uri())
            assert [each for each in seen if not each.startswith("data:")] == [page.url]
            assert page.evaluate("[...document.images].every(image => image.naturalWidth > 300)")
            assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
            return page

        yield show


def test_a_report_needs_nothing_else_and_has_its_sections_in_order(opened):
    page = opened(simrel.simulate("butteroil", precision=0.05))
    assert page.locator("h2").all_inner_texts()[:4] == [
        *("Findings", "What to do", "In words", "The plant")
    ]
    assert page.locator("h2").last.inner_text() == "Assumptions"
    assert "h per year (" in page.locator("#words li").first.inner_text()
    assert re.match(r"Availability\s+9\d\.\d+%\s+\(9", page.locator(".card").first.inner_text())
    assert page.locator("#advice pre").first.inner_text() == "simrel rank butteroil"
    assert page.locator("img").count() == 8
    # The repair that ends an outage never waits here, so the phases would be one bar.
    assert page.get_by_alt_text("Where the down time").count() == 0
    colours = page.eval_on_selector_all(".box", "all => all.map(e => getComputedStyle(e).fill)")
    assert colours[0] != colours[-1]
    assert 3 <= page.pdf().count(b"/Type /Page\n") <= 9
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert page.eval_on_selector_all(
        ".card", "all => all.every(e => e.scrollWidth <= e.clientWidth)"
    )


def test_phases_that_need_a_run_of_their_own_say_so(opened):
    plant = series({name: markov(10, 2, crew="c") for name in "ab"}) | {"crews": {"c": {"size": 1}}}
    page = opened(simrel.simulate(plant, only="long-run", precision=0.1))
    assert "a run of their own" in page.get_by_alt_text("Where the down time").get_attribute("alt")


def test_names_stay_text(opened):
    names = ["<b>", "<img src=x onerror=alert(1)>", "</pre>", "{{ 7 * 7 }}"]
    plant = series({name: markov(9, 1) for name in names}) | {"name": "</title><i>x"}
    page = opened(simrel.rank(plant, exact=True))
    assert page.title() == page.locator("h1").inner_text() == "</title><i>x"
    assert page.locator(".box title").all_text_contents() == names
    assert page.locator("i, img:not([alt])").count() == 0


def test_a_plant_of_500_components_fits_two_legible_pages(opened):
    units = {f"unit{number}": markov(2e4 / (1 + number % 7) ** 2, 2) for number in range(500)}
    blocks = {f"area{at}": {"series": list(units)[at::20]} for at in range(20)}
    plant = {"system": {"series": list(blocks)}, "blocks": blocks, "components": units}
    page = opened(simrel.simulate(plant, precision=0.05))
    assert 20 <= page.locator(".box", has_text="unit").count() <= 150
    assert page.locator("#plant").bounding_box()["height"] < 2900
    assert "The diagrams end at 2 pages" in page.locator("#plant").inner_text()
    assert page.evaluate("document.body.scrollHeight") < 11_000
    assert page.evaluate(_TEXTS_OUTSIDE) == []
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.locator("#plant").evaluate("e => e.scrollWidth <= innerWidth")
    assert page.locator(".sheet text").last.bounding_box()["height"] > 8
