"""The page in a real browser, driven by keyboard and mouse."""

import random

import pytest
from playwright.sync_api import sync_playwright

import raybook
from tests.drawing.test_browser import CHROMIUM, FLAGS
from tests.queries.tables import event, table

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on PATH")

HOSTILE = "</script><img src=x onerror=\"document.title='run'\">{0}"


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    rng, path = random.Random(0), tmp_path_factory.mktemp("page") / "network.html"
    rows = [event(f"firm {n % 900}", rng.choice(["buy", "sue"]), f"mill {n}") for n in range(5200)]
    rows += [event(HOSTILE, "hack", "bank", text=f"{HOSTILE} {n}") for n in range(9)]
    rows += [
        event("Ann", "meet", "Tom", text=f"Meeting {n}", subject_type="PERSON") for n in range(5)
    ]
    raybook.relations(table(rows), path)
    with sync_playwright() as playwright:
        page, seen = (
            playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS[1:]).new_page(),
            [],
        )
        page.on("request", lambda request: seen.append(request.url))
        page.on("pageerror", lambda error: seen.append(str(error)))
        page.on("console", lambda message: seen.append(message.text))
        yield page, path.as_uri(), seen


@pytest.fixture
def page(opened):
    page, url, seen = opened
    seen.clear()
    page.goto(url)
    yield page
    assert seen == [url], "The page made a request, or had an error."


def test_it_shows_the_strongest_and_says_what_it_left_out(page):
    status = page.inner_text("#status")
    assert "the strongest 40 of 5,000" in status
    assert "5,000 of all 5,202" in status
    assert page.locator(".edge").count() == 40


def test_no_two_names_overlap(page):
    page.select_option("#drawn", "150")
    boxes = page.eval_on_selector_all(
        ".node rect", "all => all.map(it => it.getBoundingClientRect().toJSON())"
    )
    assert len(boxes) > 150
    for place, one in enumerate(boxes):
        for other in boxes[:place]:
            is_beside = one["right"] <= other["left"] or other["right"] <= one["left"]
            assert is_beside or one["bottom"] <= other["top"] or other["bottom"] <= one["top"]


def test_a_hub_is_narrowed_to_fit(page):
    sizes = page.evaluate("""() => {
        const nodes = Array.from({ length: 12 }, () => ({ width: 60, height: 20 }));
        const edges = [...nodes, ...nodes, ...nodes].map(to => ({ from: nodes[0], to }));
        return [2000, 400].map(available => {
            layOut(nodes, edges.filter(edge => edge.to !== nodes[0]), available);
            return Math.max(...nodes.map(node => node.x + node.width / 2)) * SMALLEST_SCALE;
        });
    }""")
    assert sizes[1] <= 400 < sizes[0]


def test_text_stays_text(page):
    assert f"{HOSTILE} hack bank" in page.inner_text("#details h2")
    assert (page.locator("img").count(), page.title()) == (0, "Relations · raybook")


def test_a_click_on_an_edge_shows_its_sentences(page):
    page.locator(".edge text", has_text="meet").click()
    assert page.inner_text("#details").count("Meeting") == 3


def test_it_works_by_keyboard(page):
    for _ in range(6):
        page.keyboard.press("Tab")
    page.keyboard.press("ArrowDown")
    assert page.inner_text("#details h2") == "Ann meet Tom"
    page.focus("#search")
    page.keyboard.type('"firm 7"')
    assert page.locator("#list button").count() == page.locator(".edge").count() == 6
    page.keyboard.type(" nothing")
    assert "No relation fits" in page.inner_text("#status")


def test_filters(page):
    page.select_option("#type", "PERSON")
    assert page.locator(".edge").count() == 1
    page.select_option("#type", "")
    page.fill("#least", "5")
    assert page.locator(".edge").count() == 2
