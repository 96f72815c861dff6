"""What nbval does not see: the notebooks' form, and the code folded into their solutions."""

import ast
import itertools
import json
import re
import runpy
import subprocess
import sys

import matplotlib.pyplot as plt
import pytest
from support import ROOT, notebooks, tagged

from coea._claims import CLAIMS

NOTEBOOKS = notebooks()
CLAIM_NOTEBOOKS = [name for name in NOTEBOOKS if name.split("_")[1] in CLAIMS]
SECTIONS = ["The claim", "Your values", "The check", "The proof", "What we found", "Exercises"]


def cells(name, kind):
    return [cell for cell in NOTEBOOKS[name].cells if cell.cell_type == kind]


def source(name, kind):
    return "\n".join(cell.source for cell in cells(name, kind))


def solutions(name):
    """For each exercise its solution's code, which is empty for one with pencil and paper."""
    folds = re.findall(r"<summary>Solution.*?</details>", source(name, "markdown"), re.S)
    return ["".join(re.findall(r"```python\n(.*?)```", fold, re.S)) for fold in folds]


SOLUTIONS = {f"{name}-{k}": code for name in NOTEBOOKS for k, code in enumerate(solutions(name), start=1) if code}


def calls(code):
    """The names of the package that the code uses."""
    return set(re.findall(r"\b(?:coea\.)?(?:coea|bounds|plots)\.(\w+)\(", code))


def pictures(cell):
    return sum("image/png" in output.get("data", {}) for output in cell.get("outputs", []))


def test_each_claim_has_a_notebook_in_the_papers_order():
    assert [name.split("_")[1] for name in CLAIM_NOTEBOOKS] == list(CLAIMS)


@pytest.mark.parametrize("name", CLAIM_NOTEBOOKS)
def test_a_claims_notebook_has_the_form_of_the_others(name):
    text = source(name, "markdown")
    assert [title for title in re.findall(r"^## (.+)", text, re.M) if title in SECTIONS] == SECTIONS
    assert re.search(r"^> \*\*(Lemma|Theorem) \d+", text, re.M) and "arxiv.org/abs/2407.17875" in text
    assert tagged(NOTEBOOKS[name], "parameters") and tagged(NOTEBOOKS[name], "proof")
    assert "setting.report()" in source(name, "code")
    assert {bool(code) for code in solutions(name)} == {True, False}, "one with pencil and paper, and one in code"


@pytest.mark.parametrize("name", [name for name in NOTEBOOKS if tagged(NOTEBOOKS[name], "parameters")])
def test_each_parameter_is_tried_with_other_values(name):
    [parameters] = tagged(NOTEBOOKS[name], "parameters")
    lines = ast.parse(parameters.source).body
    names = {line.targets[0].id for line in lines}
    assert len(names) == len(lines) == len({line.lineno for line in lines})
    first, second, _ = json.loads((ROOT / "tests/pages/other-values.json").read_text())[name]
    assert set(first) == set(second) == names


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_plumbing_is_folded_in_jupyterlab_and_in_the_book(name):
    for cell in cells(name, "code"):
        folded = cell.metadata.get("jupyter", {}).get("source_hidden", False)
        assert folded == ("hide-input" in cell.metadata.get("tags", []))
        if folded:
            assert cell.source.startswith("# "), "its first line labels the fold"
        else:
            assert len(cell.source.splitlines()) <= 20
            assert not re.search(r"at_defaults|Setting\(|plots\.", cell.source)
    for cell in cells(name, "markdown"):
        if cell.metadata.get("jp-MarkdownHeadingCollapsed"):
            assert re.fullmatch(r"### .+", cell.source), "JupyterLab shows all of a collapsed heading's cell"


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_each_figure_has_a_caption_that_can_be_its_alt_text(name):
    for cell, following in itertools.pairwise(NOTEBOOKS[name].cells):
        is_figure = pictures(cell) or cell.source.startswith("live.")
        assert pictures(cell) <= 1
        assert bool(is_figure) == ("caption" in following.metadata.get("tags", [])), cell.source
        assert not is_figure or re.fullmatch(r"\*[^*$`\[\n]{40,}\*", following.source), following.source


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_each_question_has_its_answer_and_each_exercise_its_cell(name):
    text = source(name, "markdown")
    assert len(tagged(NOTEBOOKS[name], "exercise")) == sum(map(bool, solutions(name)))
    assert text.count("**Predict") <= text.count("<summary>Answer")
    assert calls("".join(solutions(name))) <= calls(source(name, "code"))


def test_each_notebook_leads_to_the_next_and_is_on_the_map():
    for name, following in itertools.pairwise(name for name in NOTEBOOKS if not name.startswith("10a")):
        assert f"({following}.ipynb)" in tagged(NOTEBOOKS[name], "navigation")[0].source
    on_the_map = source("00a_map_and_algorithms", "markdown")
    assert [name for name in NOTEBOOKS if f"({name}.ipynb" not in on_the_map] == ["00a_map_and_algorithms"]


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_is_stored_as_run(name):
    code = cells(name, "code")
    outputs = [output for cell in code for output in cell.outputs]
    # nbval compares nothing in a cell that has no count.
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert any("assert" in cell.source for cell in code)
    assert any(map(pictures, code))
    assert not any(output.get("name") == "stderr" for output in outputs)
    assert "widgets" not in NOTEBOOKS[name].metadata
    assert (ROOT / f"notebooks/{name}.ipynb").stat().st_size < 600_000


@pytest.mark.parametrize("name", SOLUTIONS)
def test_a_solution_runs_and_shows_its_answer(name, tmp_path, capsys):
    plt.close("all")
    assert "assert " in SOLUTIONS[name]
    (tmp_path / "solution.py").write_text(SOLUTIONS[name], encoding="utf-8")
    runpy.run_path(str(tmp_path / "solution.py"))
    assert capsys.readouterr().out or plt.get_fignums()


@pytest.mark.parametrize("name", sorted({key.split("-")[0] for key in SOLUTIONS}))
def test_the_solutions_pass_ruff(name, tmp_path):
    for k, code in enumerate(solutions(name)):
        (tmp_path / f"solution{k}.py").write_text(code, encoding="utf-8")
    command = [sys.executable, "-m", "ruff", "check", "--config", "notebooks/.ruff.toml", "--ignore=ANN", tmp_path]
    assert subprocess.call(command, cwd=ROOT) == 0
