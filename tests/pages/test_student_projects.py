"""The first step of each project in docs/teaching.md runs after the notebook that it starts from."""

import re
import runpy

import pytest
from support import ROOT

import coea
from coea._model.problem import Problem
from coea._routes.simulate import read_engine

TEXT = (ROOT / "docs/teaching.md").read_text(encoding="utf-8").split("## Student projects")[1].split("\n## ")[0]
PROJECTS = re.findall(r"\(\.\./(notebooks/\w+\.ipynb)#([\w-]+)\).*?```python\n(.*?)```", TEXT, re.S)
definitions = runpy.run_path(ROOT / "data/ingredients/variants.py")["definitions"]


def test_each_project_has_a_first_step():
    assert len(PROJECTS) == TEXT.count("\n### ") == 5


@pytest.mark.parametrize(("notebook", "section", "code"), PROJECTS, ids=[section for _, section, _ in PROJECTS])
def test_a_first_step_is_allowed_at_its_size_and_runs(notebook, section, code, monkeypatch, capsys):
    headings = re.findall(r'"## (.+?)\??\\n"', (ROOT / notebook).read_text(encoding="utf-8"))
    assert section in [heading.lower().replace(",", "").replace(" ", "-") for heading in headings]
    simulate = coea.simulate

    def briefly(algorithm, game, runs, budget):
        problem = Problem(algorithm, game, 0, "uniform", None)
        read_engine(problem, None, runs, problem.generations_within(budget))  # the limit on work, at the full size
        played = simulate(algorithm, game, runs=1, budget=budget // 100)
        assert played.generations[0] > 5
        return played

    monkeypatch.setattr(coea, "simulate", briefly)
    exec(code.replace("in 10, 20, 40:", "in 10, 20:"), definitions(ROOT / notebook))
    printed = capsys.readouterr().out
    assert len(printed.splitlines()) >= 2
    if "chain(" in code:
        assert printed == "[141, 96, 91, 210]\n[330, 195, 186, 534]\n"
