"""The built book, opened from its files as a reader would. COEA_BOOK names its folder, if not build/book."""

import os
import re
from functools import cache
from html import unescape
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from PIL import Image
from readouts import READ, assert_printed, assert_shows, first_values, race_generations
from support import ROOT

import coea
from coea.plots._controls import CONTROLS

pytestmark = pytest.mark.browser

BOOK = Path(os.environ.get("COEA_BOOK", ROOT / "build/book")).resolve()
PHONE, TABLET, DESKTOP = 390, 900, 1400
NOTEBOOKS = [f"notebooks/{path.stem}" for path in sorted(ROOT.glob("notebooks/*.ipynb"))]
PAGES = [*NOTEBOOKS, *(f"docs/{path.stem}" for path in sorted(ROOT.glob("docs/*.md"))), "docs/api", "README"]
LEMMA_7 = "notebooks/10_lemma7_crossing_probability"
HOMES = {
    "run": "docs/index",
    "race": "notebooks/00_start_here",
    "drift": "notebooks/03_theorem3_ea_is_slow",
    "crossing": LEMMA_7,
    "escape": "notebooks/12_lemma9_escape_probability",
}
# Whatever is wider than its box or sticks out of the page, and has no sign on it or around it.
CUT = """() => [...document.querySelectorAll("article :is(div, span.math, pre, table, img, p, mjx-math, coea-live)")]
    .filter((box) => box.checkVisibility() && !box.closest(":has(+ .scroll-sign), mjx-assistive-mml"))
    .filter((box) => (box.scrollWidth > box.clientWidth + 2 && getComputedStyle(box).overflowX !== "visible")
        || box.getBoundingClientRect().right > innerWidth)
    .map((box) => box.outerHTML.slice(0, 200))"""
NEEDLESS_SIGNS = """() => [...document.querySelectorAll("span.math:has(+ .scroll-sign)")]
    .filter((box) => box.offsetWidth < box.parentElement.offsetWidth / 2).length"""
HEIGHTS = """() => [document.documentElement.scrollHeight, [...document.querySelectorAll("article .cell_input")]
    .filter((code) => code.checkVisibility()).reduce((sum, code) => sum + code.offsetHeight, 0)]"""
UNDESCRIBED = """() => [...document.querySelectorAll("article :is(img, coea-live)")].filter((picture) => {
    const caption = picture.closest("figure")?.querySelector("figcaption")?.textContent ?? "";
    return caption.length < 40 || !caption.includes(picture.alt ?? "") || picture.alt === "";
}).map((picture) => picture.outerHTML.slice(0, 100))"""
PROSE = """() => {
    const article = document.querySelector("article").cloneNode(true);
    article.querySelectorAll("pre, code, script, mjx-container").forEach((part) => part.remove());
    return article.textContent;
}"""


@pytest.fixture
def visit(watch):
    assert (BOOK / "index.html").exists(), "there is no book yet; run make book"

    def open_page(name, width, **options):
        page = watch(BOOK.as_uri(), width, **options)
        page.goto(f"{BOOK.as_uri()}/{name}.html")
        settle(page)
        return page

    return open_page


def settle(page):
    page.wait_for_function("document.documentElement.dataset.fitted == innerWidth")


def press(page, target):
    target.tap() if page.viewport_size["width"] < DESKTOP else target.click()


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_short_and_whole(visit, name):
    page = visit(name, PHONE)
    if name in NOTEBOOKS:
        height, code = page.evaluate(HEIGHTS)
        assert height / 800 <= (12 if "_lemma" in name else 15), "screens, with the folds closed"
        assert code / height <= 0.15
    page.set_viewport_size({"width": DESKTOP, "height": 800})
    settle(page)
    page.evaluate("document.querySelectorAll('details').forEach((fold) => (fold.open = true))")
    assert page.locator("mjx-merror").count() == 0
    assert re.findall(r"\$\S[^$]*\$|\\\(|\\\[", page.evaluate(PROSE)) == [], "a formula was left as text"
    assert page.locator(".cell_input .scroll-sign").count() == 0, "code is cut on a desktop"
    assert page.evaluate("[...document.images].every((image) => image.naturalWidth > 0)")
    assert page.evaluate(UNDESCRIBED) == []
    for width in (DESKTOP, TABLET, PHONE):
        page.set_viewport_size({"width": width, "height": 850})
        settle(page)
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate(CUT) == []
        assert page.evaluate(NEEDLESS_SIGNS) == 0


@cache
def anchors(file):
    return set(re.findall(r'\bid="([^"]+)"', file.read_text(encoding="utf-8")))


def test_every_link_leads_somewhere():
    for name in PAGES:
        file = BOOK / f"{name}.html"
        links = re.findall(r'<(?:a|link|img|script)\b[^>]* (?:href|src)="([^"]+)"', file.read_text(encoding="utf-8"))
        assert links
        for link in (urlsplit(unescape(link)) for link in links):
            if not link.scheme:
                target = (file.parent / unquote(link.path)).resolve() if link.path else file
                assert target.is_file() and target.is_relative_to(BOOK), f"{name} links to {link.path}"
                assert not link.fragment or unquote(link.fragment) in anchors(target), f"{name}: #{link.fragment}"


@pytest.mark.parametrize("width", [PHONE, TABLET])
def test_the_menu_and_the_contents_open(visit, width):
    page = visit("docs/index", width)
    page.locator(".primary-toggle").tap()
    page.locator("dialog[open]").get_by_role("link", name=re.compile("^Lemma 7")).tap()
    page.wait_for_url(f"**/{LEMMA_7}.html")
    settle(page)
    page.locator(".secondary-toggle").tap()
    page.locator("dialog[open]").get_by_role("link", name="What we found", exact=True).tap()
    page.wait_for_url("**#what-we-found")


def test_the_menu_has_every_page_and_the_notebooks_in_order(visit):
    links = visit("docs/index", DESKTOP).locator(".bd-docs-nav a").evaluate_all("links => links.map((a) => a.href)")
    names = [link.removeprefix(f"{BOOK.as_uri()}/").removesuffix(".html") for link in links]
    appendix_last = sorted(NOTEBOOKS, key=lambda name: "10a_" in name)
    assert [name for name in names if name.startswith("notebooks/")] == appendix_last
    assert set(PAGES) - set(names) == {"docs/index"}


@pytest.mark.parametrize(("width", "query"), [(PHONE, "Lemma 7"), (DESKTOP, "lemma 1"), (DESKTOP, "Theorem 4")])
def test_a_search_for_a_claim_finds_its_notebook_first(visit, width, query):
    page = visit("docs/index", width)
    assert page.locator(".search-button-field:visible").count() <= 1
    press(page, page.locator(".search-button__button:visible").first)
    page.keyboard.type(query)
    page.keyboard.press("Enter")
    page.wait_for_url("**/search.html?*")
    press(page, page.locator("ul.search li a").first)
    page.wait_for_url(re.compile(rf"/\d+_{query.lower().replace(' ', '')}_"))


def test_the_front_door_opens_on_the_question_and_the_papers_message(visit):
    page = visit("index", PHONE)
    assert "?" in page.locator("article h1").inner_text()
    assert page.locator("article figure img[src*=message]").bounding_box()["y"] < page.viewport_size["height"]
    assert page.locator("article pre").count() == 0


@pytest.mark.parametrize("name", ["docs/index", "notebooks/00_start_here"])
def test_the_diagram_shows_the_scoreboard_and_leads_to_the_claims(visit, name):
    page = visit(name, PHONE)
    for claim, status in statuses().items():
        box = page.locator(f"svg.claims a[href*=_{claim}_]")
        assert box.locator("text").last.text_content() == status
    page.locator("svg.claims a[href*=_lemma7_]").tap()
    page.wait_for_url(f"**/{LEMMA_7}.html")


@cache
def statuses():
    return {
        claim: "holds" if status == "holds" else "needs larger λ" for claim, status in coea.scoreboard().status.items()
    }


def test_the_diagrams_still_is_up_to_date():
    with Image.open(ROOT / "docs/images/claims.png") as still:
        assert still.text["verdicts"] == str(statuses()), "run tools/draw_images.py claims"


def test_the_check_is_in_plain_view_and_the_audit_opens_on_a_click(visit):
    page = visit(LEMMA_7, PHONE)
    slip, setup = page.get_by_text("Lambert’s function"), page.locator(".cell_input", has_text="coea.Setting")
    assert page.locator(".cell_input", has_text="def log_miss").is_visible()
    assert not slip.is_visible() and not setup.is_visible()
    page.locator("summary", has_text="How the printed proof differs").tap()
    page.locator("summary", has_text="Setup").tap()
    assert slip.is_visible() and setup.is_visible()
    assert page.locator("article img:visible").count() == 1, "the live figure replaces its still"


@pytest.mark.parametrize("width", [PHONE, DESKTOP])
def test_a_figure_can_be_enlarged(visit, width):
    page = visit(LEMMA_7, width)
    figure, enlarged = page.locator("article figure img").first, page.locator("dialog.enlarged img")
    press(page, figure)
    assert enlarged.bounding_box()["width"] > 1.9 * figure.bounding_box()["width"]
    page.keyboard.press("Escape")
    enlarged.wait_for(state="detached")


@pytest.mark.parametrize(("name", "most"), [("docs/problems", 2), (LEMMA_7, 7)])
def test_a_page_prints_on_few_sheets(visit, name, most):
    printed = visit(name, DESKTOP).pdf(format="A4")
    assert 0 < len(re.findall(rb"/Type\s*/Page\b", printed)) <= most


@pytest.mark.parametrize("width", [PHONE, DESKTOP])
@pytest.mark.parametrize("name", HOMES)
def test_each_control_works_by_keyboard_and_by_touch_or_mouse(visit, name, width):
    page, values = visit(HOMES[name], width), first_values(name)
    figure = page.locator(f"coea-live[data-figure={name}]")
    assert_shows(figure, name, values)
    for key, control in CONTROLS[name].items():
        inputs = figure.locator(f"[name={key}]")
        inputs.first.focus()
        page.keyboard.press("ArrowRight")
        values[key] = control.values[control.values.index(control.first) + 1]
        assert_shows(figure, name, values)
        if inputs.count() > 1:  # a choice between words
            press(page, inputs.first)
            values[key] = control.values[0]
        else:
            far_end = {"x": inputs.bounding_box()["width"] - 2, "y": 18}
            inputs.tap(position=far_end) if width == PHONE else inputs.click(position=far_end)
            values[key] = control.values[-1]
            assert inputs.get_attribute("aria-valuetext") == control.labels[-1]
        assert_shows(figure, name, values)
    assert figure.evaluate("box => box.scrollWidth <= box.clientWidth && box.scrollHeight <= box.clientHeight")


@pytest.mark.parametrize("width", [PHONE, DESKTOP])
def test_the_race_steps_plays_pauses_and_restarts(visit, width):
    page = visit(HOMES["race"], width)
    figure = page.locator("coea-live[data-figure=race]")
    generations = race_generations(**first_values("race"))
    expected = [next(generations)[1] for _ in range(10)]
    page.clock.install(time=0)
    page.clock.pause_at(1000)

    def shown_after(label, milliseconds):
        press(page, figure.get_by_role("button", name=label))
        page.clock.run_for(milliseconds)
        printed = figure.evaluate(READ)
        assert_printed(printed, expected[int(printed["t"]) - 1])
        return int(printed["t"])

    assert shown_after("Step", 2000) == 2
    played = shown_after("Play", 2000)
    assert played > 3
    assert shown_after("Pause", 2000) == played
    assert shown_after("Back", 2000) == played - 1
    assert shown_after("Restart", 2000) == 1


def test_a_live_figure_turns_dark_with_the_page(visit):
    figure = visit(LEMMA_7, PHONE, color_scheme="dark").locator("coea-live")
    ink = figure.locator("text").first.evaluate("text => getComputedStyle(text).fill")
    ground = figure.evaluate("box => getComputedStyle(box.closest('.output')).backgroundColor")
    assert min(map(int, re.findall(r"\d+", ink))) > 180
    assert ground == "rgba(0, 0, 0, 0)"
