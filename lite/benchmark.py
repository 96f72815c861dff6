"""A student's waits in the browser, as ratios in one run; see docs/performance.md. `make lite-benchmark` runs this.

With no argument: from opening Lemma 7 to its first result, against release 0.3, whose site is built from the history.
With `all`, or with parts of names: each notebook against its compiled time, apart from the start.
"""

import io
import os
import platform
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from playwright.sync_api import Browser, sync_playwright

from . import driver as lite
from .driver import PANEL, PATIENCE, ROOT

sys.path.insert(0, str(ROOT / "tests/pages"))

from chromium import FLAGS, Watched, find_chromium

RELEASE, LEMMA_7, ROUNDS = "1daa20b", "10_lemma7_crossing_probability", 5
WAIT_TARGET, NOTEBOOK_TARGET = 0.5, 4
HAS_OUTPUT = f"{PANEL}.content.widgets.some((cell) => cell.model.outputs?.length)"


def verdict(ratio: float, target: float) -> str:
    return f"(target ≤ {target}: {'met' if ratio <= target else 'MISSED'})"


def released_site() -> Path:
    """Built once, by the release's own code."""
    site = ROOT / f"build/lite-{RELEASE}"
    if not site.exists():
        history = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, stdout=subprocess.PIPE)
        if history.returncode:
            sys.exit(f"The benchmark needs a clone that has the commit {RELEASE}.")
        with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(history.stdout)) as archive:
            archive.extractall(folder, filter="data")
            command = [sys.executable, f"{folder}/tools/build_lite.py", site, "--pyodide", lite.pyodide_for_tests()]
            subprocess.run(command, env=os.environ | {"PYTHONPATH": folder}, check=True)
    return site


def first_result(browser: Browser, site: Path) -> float:
    """The seconds for a first visitor, who chooses Run All Cells as soon as the notebook has a kernel."""
    with lite.serve(site) as home, browser.new_context() as context:
        page = context.new_page()
        began = time.perf_counter()
        page.goto(f"{home}lite/lab/index.html?path=notebooks/{LEMMA_7}.ipynb", timeout=PATIENCE)
        lite.wait_for_notebook(page, LEMMA_7)
        page.wait_for_function(f"{PANEL}.sessionContext.session?.kernel", polling=100, timeout=PATIENCE)
        lite.press_run_all(page)
        page.wait_for_function(HAS_OUTPUT, polling=100, timeout=PATIENCE)
        seconds = time.perf_counter() - began
        first = next(output for cell in page.evaluate(lite.CODE_CELLS) for output in cell["outputs"])
        if first["output_type"] == "error" or first.get("name") == "stderr":
            sys.exit(f"{site.name} gave no result, but {first}")
        return seconds


def compare_waits(browser: Browser) -> None:
    sites, rounds = (released_site(), lite.SITE), []
    print(f"{'seconds from opening Lemma 7 to a result':42}{RELEASE:>9}{'today':>9}{'ratio':>7}")
    for number in range(1, ROUNDS + 1):
        then, now = (first_result(browser, site) for site in sites)
        rounds.append((then, now))
        print(f"{f'round {number}':42}{then:9.1f}{now:9.1f}{now / then:7.2f}", flush=True)
    then, now = map(statistics.median, zip(*rounds, strict=True))
    print(f"{'medians':42}{then:9.1f}{now:9.1f}{now / then:7.2f}  {verdict(now / then, WAIT_TARGET)}")


def compiled(name: str) -> float:
    """The seconds to run the notebook in a kernel that has its libraries."""
    notebook = nbformat.read(ROOT / f"notebooks/{name}.ipynb", as_version=4)
    notebook.cells.insert(0, nbformat.v4.new_code_cell(f"{lite.IMPORTS}, numba"))
    ends: list[float] = []
    client = NotebookClient(notebook, resources={"metadata": {"path": ROOT / "notebooks"}})
    client.on_cell_executed = lambda **_: ends.append(time.perf_counter())
    client.execute()
    return ends[-1] - ends[0]


def compare_notebooks(browser: Browser, words: list[str]) -> None:
    names = [name for name in lite.offered(lite.SITE) if words == ["all"] or any(word in name for word in words)]
    if not names:
        sys.exit("There is no such notebook in the site that `make lite-for-tests` builds.")
    subprocess.run([sys.executable, "-m", "coea._routes.warm_up"], check=True)  # compiling is not compiled time
    with lite.serve(lite.SITE) as home:
        page = Watched(browser, home, 1400).page
        lite.start(page, home)
        print(f"{'seconds':42}{'compiled':>9}{'browser':>9}{'ratio':>7}")
        for name in names:
            ours = compiled(name)
            lite.load(page, name)
            began = time.perf_counter()
            cells = lite.run_all(page)
            theirs = time.perf_counter() - began
            if found := lite.complaints(cells):
                sys.exit("\n".join([f"{name} failed in the browser:", *found]))
            ratio = theirs / ours
            print(f"{name:42}{ours:9.1f}{theirs:9.1f}{ratio:7.1f}  {verdict(ratio, NOTEBOOK_TARGET)}", flush=True)


if __name__ == "__main__":
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=find_chromium(), args=FLAGS)
        print(f"{platform.machine()}, {os.cpu_count()} cores, Chromium {chromium.version}")
        if sys.argv[1:]:
            compare_notebooks(chromium, sys.argv[1:])
        else:
            compare_waits(chromium)
