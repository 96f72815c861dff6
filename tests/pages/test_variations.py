"""The notebooks as readers run them: with other values, and from another folder."""

import json
from copy import deepcopy

import pytest
from support import ROOT, execute, figures, notebooks, reads_data, tagged

pytestmark = pytest.mark.variations

NOTEBOOKS = notebooks()
# For each notebook two sets of values that it takes, and a third that it must answer with a sentence.
VALUES = json.loads((ROOT / "tests/pages/other-values.json").read_text())


@pytest.mark.parametrize("which", range(3), ids=["first", "second", "outside"])
@pytest.mark.parametrize("name", VALUES)
def test_a_notebook_runs_with_other_values(name, which):
    notebook = deepcopy(NOTEBOOKS[name])
    [cell] = tagged(notebook, "parameters")
    cell.source += "".join(f"\n{key} = {value!r}" for key, value in VALUES[name][which].items())
    printed = execute(notebook, ROOT / "notebooks")
    stored = "".join(output.get("text", "") for cell in NOTEBOOKS[name].cells for output in cell.get("outputs", []))
    assert ("The cells below use" in printed) == (which == 2)
    assert printed != stored
    assert figures(notebook) > 0


@pytest.mark.parametrize("name", [name for name, notebook in NOTEBOOKS.items() if reads_data(notebook)])
def test_a_notebook_finds_its_data_from_the_projects_root(name):
    notebook = deepcopy(NOTEBOOKS[name])
    execute(notebook, ROOT)
    assert figures(notebook) == figures(NOTEBOOKS[name])
