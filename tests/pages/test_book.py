"""The built book, opened from its files as a reader would. COEA_BOOK names its folder, if not build/book."""

import inspect
import os
import pkgutil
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
from coea._claims import CLAIMS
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
    for file in [*(BOOK / f"{name}.html" for name in PAGES), *BOOK.glob("source/**/*.html")]:
        name = file.relative_to(BOOK)
        links = re.findall(r'<(?:a|link|img|script)\b[^>]* (?:href|src)="([^"]+)"', file.read_text(encoding="utf-8"))
        assert links
        for link in (urlsplit(unescape(link)) for link in set(links)):
            if not link.scheme:
                target = (file.parent / unquote(link.path)).resolve() if link.path else file
                assert target.is_file() and target.is_relative_to(BOOK), f"{name} links to {link.path}"
                assert not link.fragment or unquote(link.fragment) in anchors(target), f"{name}: #{link.fragment}"


@cache
def source_lines(file):
    lines = re.split(r'<span id="line-\d+">', file.read_text(encoding="utf-8").rpartition("</pre>")[0])
    return [text_of(line) for line in lines]


def text_of(html):
    return unescape(re.sub(r"<[^>]*>", "", html))


def landing(file, link):
    """The line of source to which a link on that page leads."""
    path, _, line = link.partition("#line-")
    return source_lines((file.parent / path).resolve())[int(line)]


def test_a_linked_name_leads_to_its_own_definition():
    for file in [*(BOOK / f"{name}.html" for name in PAGES), *BOOK.glob("source/**/*.html")]:
        for link, name in re.findall(r'<a class="name" href="([^"]+)"><span[^>]*>@?(\w+)', file.read_text("utf-8")):
            if "#line-" in link:
                assert re.search(rf"(def|class) {name}\b|\b{name}\b(:|.* = )", landing(file, link)), (file, name)
            else:
                entry = link.partition("#")[2]
                assert entry.endswith(f".{name}") or inspect.isclass(pkgutil.resolve_name(entry)), (file, name)


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_every_name_of_ours_in_a_cell_links_to_the_api(name):
    cells = "".join(re.findall(r"highlight-python.*?</pre>", (BOOK / f"{name}.html").read_text("utf-8"), re.S))
    code = text_of(re.sub(r'<a class="name" href="../docs/api.html#([^"]+)">.*?</a>', r"[\1]", cells))
    assert "[coea." in code
    assert re.findall(r"(?<![\w.\[])(?:coea|bounds|plots)\.(?!bounds|plots|sliders|live)[A-Za-z]\w*", code) == []


def test_every_function_and_class_of_the_api_links_to_its_source():
    file = BOOK / "docs/api.html"
    entries = r'<dl class="py (?:function|class|method|property|exception)">\s*<dt [^>]*id="([^"]+)">(.*?)</dt>'
    signatures = dict(re.findall(entries, file.read_text("utf-8"), re.S))
    assert {"coea.check", "coea.CoEA", "coea.bounds.lemma7_miss"} <= set(signatures)
    for name, signature in signatures.items():
        [link] = re.findall(r'href="(../source/[^"]+)"', signature)
        assert re.match(rf"\s*(def|class) {name.split('.')[-1]}\b", landing(file, link))
    assert [name for name in signatures if name.endswith(".generations")] == ["coea.Algorithm.generations"]


@pytest.mark.parametrize("claim", CLAIMS)
def test_a_claims_page_links_to_its_check_and_its_bound(claim):
    [file] = BOOK.glob(f"notebooks/*_{claim}_*.html")
    [line] = re.findall(r'<p class="trail">.*?</p>', file.read_text("utf-8"))
    check, *formulas = (landing(file, link) for link in re.findall(r'href="([^"]+)"', line))
    assert inspect.getsource(CLAIMS[claim].examine).startswith(check)
    assert any(f"{claim}_" in formula for formula in formulas) or claim == "lemma1"  # which has no bound


@pytest.mark.parametrize("width", [PHONE, DESKTOP])
def test_a_reader_clicks_from_a_cell_to_the_private_function_that_does_the_work(visit, width):
    page = visit(LEMMA_7, width)
    press(page, page.locator(".cell_input a:visible", has_text="mutation_law").first)
    press(page, page.locator("dt:target").get_by_role("link", name="[source]"))
    assert page.locator("pre > :target").inner_text().startswith("def mutation_law(")
    press(page, page.locator("pre > :target ~ span a", has_text="mutation_window").first)
    line = page.locator("pre > :target", has_text="def mutation_window(")
    settle(page)
    page.wait_for_function("line => line.getBoundingClientRect().bottom < innerHeight", arg=line.element_handle())
    assert page.evaluate(CUT) == []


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


@pytest.mark.parametrize(
    ("query", "definition", "claims"),
    [
        ("tube", "tube", {"lemma7", "lemma9"}),
        ("gap", "loser-and-gap", {"lemma7"}),
        ("drift", "drift", {"theorem1", "theorem2"}),
        ("κ", "symbols", {"lemma7", "lemma8", "lemma9"}),
        ("kappa", "symbols", {"lemma7", "lemma8", "lemma9"}),
        ("ε", "symbols", {"lemma7", "theorem3"}),
    ],
)
def test_a_search_finds_the_definition_and_then_the_claims(watch, query, definition, claims):
    page = watch(BOOK.as_uri(), DESKTOP)
    page.goto(f"{BOOK.as_uri()}/search.html?q={query}")
    page.get_by_text("Search finished").wait_for()
    found = page.locator("ul.search li a").evaluate_all("links => links.map((a) => a.getAttribute('href'))")
    assert found[0] == f"docs/notation.html#{definition}"
    assert claims <= {word for link in found for word in link.split("_")}
    assert not any(link.startswith("source/") for link in found)


def test_the_notation_is_at_hand_at_the_foot_of_a_page(visit):
    page = visit(LEMMA_7, PHONE)
    page.keyboard.press("End")
    page.wait_for_function("scrollY + innerHeight > document.documentElement.scrollHeight - 2")
    link = page.locator(".bd-header-article").get_by_role("link", name="Notation")
    assert 0 <= link.bounding_box()["y"] < 100
    link.tap()
    page.wait_for_url("**/docs/notation.html")


def test_the_tab_key_passes_formulas_that_do_not_scroll(visit):
    page = visit(LEMMA_7, DESKTOP)
    page.locator("article a:visible").first.focus()
    for _ in range(25):
        page.keyboard.press("Tab")
        assert page.locator(".math:focus-within:not(:has(+ .scroll-sign))").count() == 0
        if page.locator("coea-live:focus-within").count():
            return
    pytest.fail("the first slider is over 25 presses away")


def test_each_fold_of_code_has_a_name_of_its_own(visit):
    page = visit(LEMMA_7, DESKTOP)
    page.evaluate("document.querySelectorAll('details.audit').forEach((fold) => (fold.open = true))")
    tree = page.context.new_cdp_session(page).send("Accessibility.getFullAXTree")["nodes"]
    names = [node["name"]["value"] for node in tree if node["role"]["value"] == "DisclosureTriangle"]
    folds = [name for name in names if name.endswith("(code)")]
    assert len(set(folds)) == page.locator("details.hide:visible").count() > 3


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_a_claims_inequality_stands_out_from_its_box(visit, scheme):
    def luminance(colour):  # as WCAG defines it, and the 7 below is its highest level
        shares = [int(part) / 255 for part in re.findall(r"\d+", colour)]
        linear = [s / 12.92 if s <= 0.04045 else ((s + 0.055) / 1.055) ** 2.4 for s in shares]
        return sum(weight * share for weight, share in zip((0.2126, 0.7152, 0.0722), linear, strict=True))

    formula = visit(LEMMA_7, DESKTOP, color_scheme=scheme).locator("blockquote div.math mjx-math").first
    colours = "(f) => [getComputedStyle(f).color, getComputedStyle(f.closest('blockquote')).backgroundColor]"
    darker, lighter = sorted(map(luminance, formula.evaluate(colours)))
    assert (lighter + 0.05) / (darker + 0.05) >= 7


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
    board = coea.scoreboard().status
    assert (board["lemma2"], board["theorem4"]) == ("vacuous", "holds")
    labels = {claim: "holds" if status == "holds" else "needs larger λ" for claim, status in board.items()}
    return labels | {"lemma2": "true for any λ", "theorem4": "holds at its λ"}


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
    live = page.locator("div.cell", has=page.locator("coea-live"))
    assert (live.count(), live.locator("img").count()) == (1, 0), "the live figure replaces its still"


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
