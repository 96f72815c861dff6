"""The book with JupyterLite, as a student uses it. `make lite-test` builds it and runs this."""

import gzip
import json
import re
import zipfile

import pytest
from chromium import Watched
from support import ROOT, notebooks
from test_notebooks import solutions as solutions_of

import coea

from . import build
from . import driver as lite
from .driver import PANEL, SITE

pytestmark = pytest.mark.lite

NOTEBOOKS = notebooks()
PROMISED = [name for name in NOTEBOOKS if name < "16" and not name.startswith("10a")]
LEMMA_7 = "10_lemma7_crossing_probability"
SIGN = "#coea-status"


@pytest.fixture(scope="session")
def home():
    """Under a sub-path, as GitHub Pages serves it."""
    assert (SITE / "lite").exists(), "there is no site yet; run make lite-test"
    with lite.serve(SITE.parent) as address:
        yield f"{address}{SITE.name}/"


def real(faults):
    """JupyterLab asks for an image too early, and for the files of a traceback. Chromium asks for an icon."""
    harmless = r"status of 404 .*/lite/(docs/images|api/contents/lib)/|http://127\.0\.0\.1:\d+/favicon\.ico$"
    return [fault for fault in faults if not re.search(harmless, fault)]


@pytest.fixture
def visitor(browser, home):
    """A page in a browser that has never seen the site."""
    watched = Watched(browser, home, 1400)
    yield watched.page
    watched.context.close()
    assert real(watched.faults) == []


@pytest.fixture(scope="session")
def running(browser, home):
    """One kernel for many tests, since a cold start takes longer than most notebooks."""
    watched = Watched(browser, home, 1400)
    lite.start(watched.page, home)
    yield watched
    watched.context.close()


@pytest.fixture
def page(running):
    yield running.page
    faults, running.faults[:] = running.faults[:], []
    assert real(faults) == []


def printed(cell):
    return "".join("".join(output["text"]) for output in cell["outputs"] if output.get("name") == "stdout")


def shown(cell):
    """The words and numbers of a cell's tables and formulas, and how many pictures it has."""
    data = [output.get("data", {}) for output in cell["outputs"]]
    kinds = ("text/html", "text/markdown", "text/latex", "text/plain")
    texts = [next((each[kind] for kind in kinds if kind in each), "") for each in data if "image/png" not in each]
    words = re.sub(r"<style.*?</style>|</?[a-z][^>]*>", " ", " ".join(map("".join, texts)), flags=re.S).split()
    return words, sum("image/png" in each for each in data)


def in_view(element):
    box = element.bounding_box()
    return box is not None and 0 < box["y"] < element.page.viewport_size["height"]


def test_a_student_changes_lambda_in_lemma_7_and_keeps_the_change(visitor, home):
    page = visitor
    lite.open_from_its_page(page, home, LEMMA_7)
    [parameters] = [cell for cell in page.evaluate(lite.CODE_CELLS) if "parameters" in cell["metadata"].get("tags", [])]
    index = [cell.source for cell in NOTEBOOKS[LEMMA_7].cells].index(parameters["source"])
    page.evaluate(f"{PANEL}.content.scrollToItem({index})")
    line = page.locator(".cm-line", has_text=re.compile(r"^lam = ")).first
    line.click()
    page.keyboard.press("Home")
    page.keyboard.press("Shift+End")
    page.keyboard.type("lam = 1e58")
    page.get_by_role("menuitem", name="Run").click()
    page.get_by_text("Run All Cells", exact=True).click()
    page.locator(SIGN, has_text=re.compile(r"Running cell \d+ of \d+")).wait_for(timeout=lite.PATIENCE)
    assert in_view(line)
    page.locator(SIGN).wait_for(state="hidden", timeout=lite.PATIENCE)
    assert in_view(line)
    cells = page.evaluate(lite.CODE_CELLS)
    assert lite.complaints(cells) == []

    stored = {}
    exec(parameters["source"], {}, stored)
    verdict = coea.check("lemma7", **stored | {"lam": 1e58})
    assert verdict.status != coea.check("lemma7", **stored).status, "this λ is meant to change the verdict"
    [report] = [printed(cell) for cell in cells if "setting.report()" in cell["source"]]
    assert re.search(rf"lam=1e\+?58, .*Lemma 7 {verdict.status}\.", report)
    assert f"{verdict.parts[0].value:.4g}" in report

    page.wait_for_function(f"!{PANEL}.model.dirty", timeout=30_000)  # nobody presses Save
    lite.open_from_its_page(page, home, LEMMA_7)
    assert any("lam = 1e58" in cell["source"] for cell in page.evaluate(lite.CODE_CELLS))

    # Deleting the file brings back the site's copy.
    files, path = "window.jupyterapp.serviceManager.contents", f"notebooks/{LEMMA_7}.ipynb"
    page.evaluate(f"(path) => {files}.delete(path)", path)
    original = page.evaluate(f"(path) => {files}.get(path, {{content: true}})", path)["content"]
    assert parameters["source"] in ["".join(cell["source"]) for cell in original["cells"]]


@pytest.mark.parametrize("name", PROMISED)
def test_a_notebook_and_its_solutions_give_the_stored_results(page, name):
    stored = [cell for cell in NOTEBOOKS[name].cells if cell.cell_type == "code"]
    solutions = list(filter(None, solutions_of(name)))
    lite.load(page, name)
    lite.add_cells(page, solutions)
    cells = lite.run_all(page)
    if found := lite.complaints(cells):
        pytest.fail("\n".join(found), pytrace=False)
    assert [cell["source"] for cell in cells] == [cell.source for cell in stored] + solutions
    assert all(cell["outputs"] for cell in cells[len(stored) :])
    for theirs, ours in zip(cells, stored, strict=False):
        if not {"nbval-ignore-output", "differs-in-browser"} & set(ours.metadata.get("tags", [])):
            assert (printed(theirs), shown(theirs)) == (printed(ours), shown(ours)), ours.source


def results(page, *sources):
    lite.clear(page)
    lite.add_cells(page, sources)
    cells = lite.run_all(page)
    assert lite.complaints(cells) == []
    return [printed(cell) for cell in cells if cell["source"]]


RUNS = """
import coea

class Mine(coea.Algorithm):
    def generations(self, x, y, g, rng):
        while True:
            y, _ = self.best_test(x, y, g, rng)
            yield x, y
            xs = self.offspring(x, rng)
            x = self.best(xs, g(xs, y), rng)
            yield x, y

for algorithm in (coea.CoEA(20, 0.6), coea.EA(20, 0.6), coea.PDCoEA(20, 0.1), Mine(20, 0.6)):
    runs = coea.simulate(algorithm, coea.Diagonal(12), runs=5, seed=1, budget=20_000)
    print(runs.generations.tolist(), runs.success.tolist())
"""


def test_each_algorithm_and_a_students_own_give_the_runs_of_an_install(page, capsys):
    exec(RUNS, {"__name__": "__main__"})
    expected = capsys.readouterr().out
    assert "True" in expected.splitlines()[-1]
    assert results(page, RUNS) == [expected]


def test_any_library_can_be_imported_and_its_source_read(page):
    libraries = "ipywidgets, mpmath, PIL.Image, scipy.signal, seaborn, sqlite3, ssl"
    pdf = "from matplotlib.figure import Figure\nFigure().text(0, 0, 'λ').figure.savefig('/tmp/a.pdf')"
    hints = "print(get_ipython().kernel.complete('str(1).isdig', None)['matches'])"
    assert results(page, f"import coea, {libraries}", pdf, hints)[-1] == "['isdigit']\n"
    lite.clear(page)
    lite.add_cells(page, ["coea.CoEA??", "import scipy.stats\nscipy.stats.binomtest(3, 2)"])
    cells = lite.run_all(page)[-2:]
    assert "class CoEA(" in lite.plain(printed(cells[0]))
    assert "raise ValueError(" in lite.complaints(cells)[0]


def test_modules_load_from_bytecode(page):
    """If this fails, the site was built with no CPython 3.12."""
    check = """import importlib.util, json, scipy.stats, coea
print(json.__file__.endswith(".pyc"), end=" ")
for module in (scipy.stats, coea):
    print(open(module.__cached__, "rb").read(5) == importlib.util.MAGIC_NUMBER + b"\\1", end=" ")"""
    assert results(page, check) == ["True True True "]


def test_a_build_that_cannot_precompile_lacks_only_bytecode_and_says_so(tmp_path, capsys):
    """Without bytecode a module loads as mpmath does above, which is never precompiled."""
    (tmp_path / "book").mkdir()
    (tmp_path / "book/index.html").touch()
    build.build(tmp_path / "book", tmp_path / "site", str(lite.pyodide_for_tests()), compiler=None)
    assert "will start slowly" in capsys.readouterr().err
    for site in (SITE, tmp_path / "site"):
        assert ("without precompiling" in (site / "lite/lab/index.html").read_text(encoding="utf-8")) == (site != SITE)
    assert python_files(tmp_path / "site") == {name for name in python_files(SITE) if not name.endswith(".pyc")}


def python_files(site):
    """The names of all that python.js loads."""
    folder, names = site / "lite/python", set()
    for name in re.findall(r'"(\w+-\w+\.(?:pack|zip))"', (folder / "python.js").read_text(encoding="utf-8")):
        with (gzip.open if name.endswith(".pack") else zipfile.ZipFile)(folder / name) as file:
            names |= set(dict(json.loads(file.readline())) if name.endswith(".pack") else file.namelist())
    assert {"os.py", "coea/__init__.py"} < names
    return names


def test_live_figures_and_sliders_show(page):
    results(page, "import coea\ncoea.live.race()", "coea.sliders.drift()")
    race = page.locator("coea-live[data-figure=race]")
    before = race.locator("[data-result=t]").inner_text()
    race.get_by_role("button", name="Step").click()
    assert int(race.locator("[data-result=t]").inner_text()) == int(before) + 1
    page.locator(".widget-image").wait_for()


def test_an_outside_request_would_be_noticed_even_from_the_kernel(page, running, home):
    """Our own server, but outside the site's folder."""
    address = home.removesuffix(f"{SITE.name}/") + "outside"
    lite.clear(page)
    lite.add_cells(page, [f"from pyodide.http import pyfetch\nawait pyfetch({address!r})"])
    lite.run_all(page)
    assert f"outside request: {address}" in running.faults
    running.faults.clear()


def test_a_notebooks_images_and_links_work(visitor, home):
    page = visitor
    page.goto(f"{home}lite/lab/index.html?path=notebooks/00_start_here.ipynb")
    lite.wait_for_notebook(page, "00_start_here")
    sources = [cell.source for cell in NOTEBOOKS["00_start_here"].cells]

    def scroll_to(text):
        index = next(index for index, source in enumerate(sources) if text in source)
        page.evaluate(f"{PANEL}.content.scrollToItem({index})")
        return f"{PANEL}.content.widgets[{index}].node"

    cell = scroll_to("../docs/images/")
    page.wait_for_function(f"{cell}.querySelector('.jp-RenderedMarkdown img')?.naturalWidth > 0")
    link = f"{scroll_to(f'({LEMMA_7}.ipynb')}.querySelector('a[data-commandlinker-args*=\"{LEMMA_7}\"]')"
    page.wait_for_function(link).evaluate("(link) => link.click()")  # it may be under a collapsed heading
    lite.wait_for_notebook(page, LEMMA_7)


def test_all_that_the_notebooks_link_to_is_there():
    files = SITE / "lite/files/notebooks"
    for name, notebook in NOTEBOOKS.items():
        text = "".join(cell.source for cell in notebook.cells)
        for target in re.findall(r'(?:\]\(|src=")([\w./-]+\.(?:md|ipynb|png|gif|svg|csv|py))[)#"]', text):
            assert (files / target).is_file(), f"{name} links to {target}"


def test_each_page_says_where_it_runs():
    assert lite.offered(SITE) == PROMISED
    for name in NOTEBOOKS:
        page, copy = (SITE / f"notebooks/{name}.html"), (SITE / f"lite/files/notebooks/{name}.ipynb")
        assert ("Run on your machine" in page.read_text(encoding="utf-8")) == (name not in PROMISED)
        assert ("needs-an-install" in copy.read_text(encoding="utf-8")) == (name not in PROMISED)


@pytest.mark.parametrize("name", [LEMMA_7, list(NOTEBOOKS)[-1]], ids=["runs", "needs-an-install"])
def test_the_links_take_one_line_on_a_phone_and_none_in_print(watch, home, name):
    page = watch(home, 360)
    page.goto(f"{home}notebooks/{name}.html")
    line = page.locator("h1 + .launch")
    lines = line.evaluate("(line) => line.offsetHeight / parseFloat(getComputedStyle(line).lineHeight)")
    assert round(lines) <= 1 + ("Binder" in line.inner_text())
    with page.expect_download() as download:
        line.get_by_role("link", name="Download").tap()
    assert download.value.suggested_filename == f"{name}.ipynb"
    assert download.value.path().read_bytes() == (ROOT / f"notebooks/{name}.ipynb").read_bytes()
    page.emulate_media(media="print")
    assert not line.is_visible()


def test_a_notebook_downloads_from_a_book_that_is_opened_as_a_file(watch):
    page = watch(f"{SITE.as_uri()}/", 1400)
    page.goto((SITE / f"notebooks/{LEMMA_7}.html").as_uri())
    with page.expect_download() as download:
        page.get_by_role("link", name="Download .ipynb").click()
    assert download.value.suggested_filename == f"{LEMMA_7}.ipynb"
    assert download.value.path().read_bytes() == (ROOT / f"notebooks/{LEMMA_7}.ipynb").read_bytes()
