"""The package as a browser has it: no numba, loky, threads, fcntl or python-flint."""

import json
import subprocess
import sys

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from support import ROOT

import coea
from coea._model.problem import Problem
from coea._routes.counts.plain import PlainSampler
from coea._routes.counts.sampler import CompiledSampler, build_model
from coea._routes.streams import stream_states

BARE = """
import sys, threading
sys.modules.update(dict.fromkeys(["numba", "loky", "fcntl", "flint", "_multiprocessing"]))
def refuse(thread):
    raise RuntimeError("can't start new thread")
threading.Thread.start = refuse
"""
WORK = """
import json, runpy, sys, coea
seeds, folder = sys.argv[1:]
spec = {"algorithm": ["coea", "ea", "pdcoea"], "n": 8, "lam": 12, "chi": 0.6, "runs": 3, "budget": 2000}
print(json.dumps({
    "runs": runpy.run_path(seeds)["runs"](),
    "sweeps": [coea.sweep(spec | {"engine": e}, f"{folder}/{e}", jobs=JOBS).to_csv() for e in ("counts", "bits")],
    "verdicts": coea.scoreboard(n=40, eps=0.2).to_csv(),
    "mean": f"{coea.expected_generations(coea.CoEA(40, 0.6), coea.Diagonal(40)):.6g}",
    "law at a tiny rate": coea.mutation_law(10**4, 5000, 1e-30)[4999:5002].tolist(),
}))
"""


def test_runs_sweeps_and_verdicts_are_the_same(tmp_path, capsys, monkeypatch):
    seeds = str(ROOT / "tests/stored/seeds.py")
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", BARE + "JOBS = 2" + WORK, seeds, tmp_path / "bare"]
    bare = json.loads(subprocess.check_output(command))
    monkeypatch.setattr(sys, "argv", ["", seeds, str(tmp_path / "full")])
    exec(WORK, {"JOBS": 1})
    assert bare == json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("kind", [coea.CoEA, coea.EA, coea.PDCoEA])
@given(
    n=st.sampled_from([1, 2, 9, 60, 3000]),
    lam=st.sampled_from([1, 2, 8, 9, 40, 10**13, 10**250]),
    rate=st.sampled_from([1e-30, 0.001, 0.03, 0.5, 0.99]),
    wavy=st.booleans(),
    start=st.sampled_from(["uniform", "zeros", (0, 1)]),
    period=st.sampled_from([None, 1, 7, 20]),
    generations=st.sampled_from([0, 1, 40]),
)
@example(n=60, lam=40, rate=0.01, wavy=False, start="uniform", period=None, generations=1000)
def test_both_samplers_play_the_same_runs(kind, n, lam, rate, wavy, start, period, generations):
    game = coea.GeneralBoundary(n, lambda X: X + X % 5 - 2, optimum=(n, n // 2)) if wavy else coea.Diagonal(n)
    problem = Problem(kind(min(lam, 40) if kind is coea.PDCoEA else lam, rate * n), game, 0.2, start, period)
    compiled, plain = (
        sampler(problem, build_model(problem)).play(stream_states(problem, 0, range(4)), generations, lambda _: None)
        for sampler in (CompiledSampler, PlainSampler)
    )
    assert plain.tolist() == compiled.tolist()
