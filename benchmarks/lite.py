"""Time each notebook in the browser against its compiled time, in one run; see docs/performance.md.

`make lite-benchmark` builds the site and runs this. Arguments keep only the notebooks whose names contain one.
Starting Python and importing the libraries is timed once for each side, and is not part of a notebook's time.
"""

import os
import platform
import subprocess
import sys
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "tests/pages"))

import lite_driver as lite  # noqa: E402
from chromium import FLAGS, Watched, find_chromium  # noqa: E402

TARGET = 4


def compiled(name: str) -> tuple[float, float]:
    """The seconds to start a kernel with its libraries, and then to run the notebook."""
    notebook = nbformat.read(ROOT / f"notebooks/{name}.ipynb", as_version=4)
    notebook.cells.insert(0, nbformat.v4.new_code_cell(f"{lite.IMPORTS}, numba"))
    ends: list[float] = []
    client = NotebookClient(notebook, resources={"metadata": {"path": ROOT / "notebooks"}})
    client.on_cell_executed = lambda **_: ends.append(time.perf_counter())
    began = time.perf_counter()
    client.execute()
    return ends[0] - began, ends[-1] - ends[0]


def compare(names: list[str], watched: Watched) -> None:
    began = time.perf_counter()
    lite.start(watched.page, watched.home)
    cold_start, starts, ratios = time.perf_counter() - began, [], []
    print(f"{'seconds':40}{'compiled':>9}{'browser':>9}{'ratio':>7}")
    for name in names:
        start, ours = compiled(name)
        lite.load(watched.page, name)
        began = time.perf_counter()
        cells = lite.run_all(watched.page)
        theirs = time.perf_counter() - began
        if found := lite.complaints(cells):
            sys.exit("\n".join([f"{name} failed in the browser:", *found]))
        starts.append(start)
        ratios.append(theirs / ours)
        verdict = "met" if ratios[-1] <= TARGET else "MISSED"
        print(f"{name:40}{ours:9.1f}{theirs:9.1f}{ratios[-1]:7.1f}  (target ≤ {TARGET}: {verdict})", flush=True)
    print(f"{'starting, and importing the libraries':40}{min(starts):9.1f}{cold_start:9.1f}", end="")
    print(f"{cold_start / min(starts):7.1f}\nThe notebooks' ratios run from {min(ratios):.1f} to {max(ratios):.1f}.")


if __name__ == "__main__":
    chosen = [name for name in lite.offered(lite.SITE) if any(word in name for word in sys.argv[1:] or [""])]
    if not chosen:
        sys.exit("There is no such notebook in the site that `make lite-for-tests` builds.")
    subprocess.run([sys.executable, "-m", "coea._routes.warm_up"], check=True)  # compiling is not compiled time
    with lite.serve(lite.SITE) as home, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=FLAGS)
        print(f"{platform.machine()}, {os.cpu_count()} cores, Chromium {browser.version}")
        compare(chosen, Watched(browser, home, 1400))
