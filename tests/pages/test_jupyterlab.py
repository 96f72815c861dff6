"""Run All in a real JupyterLab, which serves a copy of the first notebook on loopback."""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time

import nbformat
import pytest
from readouts import assert_shows, first_values
from support import ROOT

pytestmark = pytest.mark.browser

NAME = "notebooks/00_start_here.ipynb"
CELLS = """() => window.jupyterapp.shell.currentWidget.model.toJSON().cells
    .filter((cell) => cell.cell_type === "code" && cell.source.length)"""


@pytest.fixture
def lab(tmp_path):
    """The address and the token of a server with settings of its own."""
    shutil.copytree(ROOT / "docs/images", tmp_path / "docs/images")
    notebook = nbformat.read(ROOT / NAME, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell("coea.sliders.drift()"))
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
    (tmp_path / "notebooks").mkdir()
    nbformat.write(notebook, tmp_path / NAME)

    token = secrets.token_hex()
    folders = {f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "DATA", "RUNTIME")}
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--expose-app-in-browser"),
        # Otherwise the server would ask the network for news, updates and extensions.
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    # As at a student's first Run All: nothing is compiled yet, and progress is shown.
    environment = os.environ | folders | {"JUPYTER_TOKEN": token, "NUMBA_CACHE_DIR": str(tmp_path / "compiled")}
    environment.pop("TQDM_DISABLE", None)
    with subprocess.Popen([sys.executable, "-m", "jupyterlab", *options], cwd=tmp_path, env=environment) as server:
        try:
            # It writes this file once it has found a free port.
            details, deadline = tmp_path / f"RUNTIME/jpserver-{server.pid}.json", time.monotonic() + 180
            while not (details.exists() and details.stat().st_size):
                assert server.poll() is None and time.monotonic() < deadline, "JupyterLab did not start"
                time.sleep(0.2)
            yield json.loads(details.read_text())["url"], token
        finally:
            server.terminate()


def test_run_all_gives_figures_that_respond(lab, watch):
    address, token = lab
    page = watch(address, 1400)
    page.goto(f"{address}lab/tree/{NAME}?token={token}")
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'", polling=500
    )
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
    failed = "cell.outputs.some((output) => output.output_type === 'error')"
    ended = f"({CELLS})().some((cell) => {failed}) || ({CELLS})().at(-1).execution_count"
    page.wait_for_function(ended, polling=500, timeout=300_000)  # the first simulation after an install compiles
    outputs = [output for cell in page.evaluate(CELLS) for output in cell["outputs"]]
    assert [output for output in outputs if output["output_type"] == "error" or output.get("name") == "stderr"] == []
    page.locator(".widget-image").wait_for()
    assert page.locator(".jp-OutputArea-output", has_text=re.compile("simulating|renderer")).count() == 0

    # JupyterLab has its own uses for these keys.
    run = page.locator("coea-live[data-figure=run]")
    run.locator("[name=lam]").focus()
    page.keyboard.press("ArrowDown")
    page.keyboard.press("ArrowLeft")
    assert_shows(run, "run", first_values("run") | {"lam": 10})

    race = page.locator("coea-live[data-figure=race]")
    race.get_by_role("button", name="Step").click()
    page.keyboard.press("Enter")
    assert race.locator("[data-result=t]").inner_text() == "3"
