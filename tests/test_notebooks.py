"""What nbval does not see: the notebooks' form, and the code folded into their solutions."""

import re
import runpy
import subprocess
import sys

import nbformat
import pytest
from support import ROOT

from coea._claims import CLAIMS

NOTEBOOKS = {path.stem: nbformat.read(path, as_version=4) for path in sorted(ROOT.glob("notebooks/*.ipynb"))}
SOLUTIONS = {
    f"{name}-{number}": code
    for name, notebook in NOTEBOOKS.items()
    for number, code in enumerate(
        re.findall(r"<details>.*?```python\n(.*?)```", "".join(cell.source for cell in notebook.cells), re.S), start=1
    )
}


def test_each_claim_has_a_notebook_in_the_papers_order_with_exercises():
    names = list(NOTEBOOKS)[1:15]
    assert [name.split("_")[1] for name in names] == list(CLAIMS)
    assert all(f"{name}-2" in SOLUTIONS for name in names)


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_is_stored_as_run(name):
    code = [cell for cell in NOTEBOOKS[name].cells if cell.cell_type == "code"]
    outputs = [output for cell in code for output in cell.outputs]
    # nbval compares nothing in a cell that has no count.
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert any("assert" in cell.source for cell in code)
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert not any(output.get("name") == "stderr" for output in outputs)
    assert "widgets" not in NOTEBOOKS[name].metadata
    assert (ROOT / f"notebooks/{name}.ipynb").stat().st_size < 500_000


@pytest.mark.parametrize("name", SOLUTIONS)
def test_a_solution_runs(name, tmp_path):
    assert "assert " in SOLUTIONS[name]
    (tmp_path / "solution.py").write_text(SOLUTIONS[name], encoding="utf-8")
    runpy.run_path(str(tmp_path / "solution.py"))


def test_the_solutions_pass_ruff(tmp_path):
    for name, code in SOLUTIONS.items():
        (tmp_path / f"{name}.py").write_text(code, encoding="utf-8")
    assert (
        subprocess.call([sys.executable, "-m", "ruff", "check", "--config", "pyproject.toml", tmp_path], cwd=ROOT) == 0
    )
