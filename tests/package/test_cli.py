import importlib.metadata
import json
import subprocess
import sys
from unittest.mock import Mock

import pytest

import coea
from coea._routes.exact import preconditioner


def test_run_prints_the_runs_of_simulate(call):
    _, out, _ = call("run --n 1e1 --lam 1e47 --runs 3 --seed 2 --start 3,4 --restart-every 50 --json")
    runs = coea.simulate(coea.CoEA(10**47, 0.6), coea.Diagonal(10), runs=3, seed=2, start=(3, 4), restart_every=50)
    assert json.loads(out)["runs"] == runs.to_dict("records")


def test_run_says_what_was_censored(call):
    _, out, _ = call("run --algorithm ea --runs 5 --budget 1e3")
    assert "0 of 5 runs succeeded, and 5 were censored" in out
    assert json.loads(call("run --algorithm ea --runs 5 --budget 1e3 --json")[1])["summary"]["ert"] is None


def test_exact(call):
    _, out, _ = call("exact --algorithm EA --n 10 --chi 1 --eps 0.2 --json")
    assert json.loads(out) == pytest.approx({"generations": 71792.3016255, "evaluations": 717923.016255})


def test_check(call):
    code, out, _ = call("check lemma7 --n 1000 --lam 1000 --chi 0.6 --eps 0.1")
    assert code == 0
    assert "0.9794 is not ≤ 0.3005 [fails], worst at x=900, y=898, mover=y" in out
    verdicts = json.loads(call("check --n 30 --lam 1e3 --tau 5 --json")[1])
    assert len(verdicts) == 14
    assert (verdicts[-1]["status"], verdicts[-1]["value"]) == ("inapplicable", None)


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("run --chi 100", "chi"),
        ("run --lam 0", "lam"),
        ("run --lam 2.5", "lam"),
        ("run --eps nan", "eps"),
        ("run --seed -1", "seed"),
        ("run --start 5,101", "start"),
        ("run --n ten", "n"),
        ("exact --n 1e5", "n"),
        ("check lemma11", "claim"),
        ("sweep absent.toml --out nowhere", "absent.toml"),
    ],
)
def test_nonsense_gets_one_line(call, line, name):
    code, out, err = call(line)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert f" {name}" in err


def test_lack_of_memory_gets_one_line(call, monkeypatch):
    for error in (MemoryError(), RuntimeError("SUPERLU_MALLOC fails for buf in intCalloc()")):
        monkeypatch.setattr(preconditioner, "splu", Mock(side_effect=error))
        assert call("exact --n 40")[0].startswith("error: out of memory;")


def test_version(call):
    assert coea.__version__ == importlib.metadata.version("coea")
    assert call("--version") == (0, f"coea {importlib.metadata.version('coea')}\n", "")


def test_a_sweep_refreshes_its_own_export_and_refuses_any_other_before_the_work(call, tmp_path, played):
    def sweep(out, ioh, more="runs = 2"):
        (tmp_path / "spec.toml").write_text(f"n = 6\nlam = 6\nchi = 0.6\n{more}")
        return call("sweep", tmp_path / "spec.toml", "--out", tmp_path / out, "--ioh", tmp_path / ioh)[0]

    assert [sweep("a", "ioh"), sweep("a", "ioh")] == [0, 0]
    (tmp_path / "ioh/.coea-export").unlink()  # as the first release left it
    assert sweep("a", "ioh", "runs = 3") == 0
    [description] = tmp_path.glob("ioh/*/*.json")
    assert len(json.loads(description.read_text())["scenarios"][0]["runs"]) == 3
    played.clear()
    assert [sweep("b", "ioh", "seed = 1"), sweep("b", "a"), sweep("b", "b"), sweep("b", "spec.toml")] == [2] * 4
    (tmp_path / "ioh/notes.txt").write_text("mine")
    assert (sweep("a", "ioh", "runs = 4"), played) == (2, [])
    assert (tmp_path / "ioh/notes.txt").exists()


def test_lab_never_overwrites(call, tmp_path):
    call("lab --copy-only", tmp_path)
    edited, deleted = tmp_path / "data/problem-sizes.toml", tmp_path / "data/mutation-rates.toml"
    edited.write_text("mine")
    deleted.unlink()
    _, out, _ = call("lab --copy-only", tmp_path)
    assert (edited.read_text(), deleted.exists()) == ("mine", True)
    assert "Copied 1 files" in out
    assert "problem-sizes.toml" in out


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import coea._cli", {"numba", "numpy", "pandas"}),
        ("import coea; coea.simulate, coea.check, coea.sweep", {"matplotlib", "IPython", "ipywidgets", "dask"}),
        ("from coea.plots import *; from coea.live import *", {"seaborn", "ipywidgets", "scipy.stats"}),
        ("from coea import plots; plots.panels, plots.means, plots.runtimes", {"coea._claims", "coea._routes"}),
    ],
)
def test_imports_stay_light(code, unwanted):
    loaded = subprocess.check_output([sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"], text=True)
    assert not unwanted & set(loaded.split())
