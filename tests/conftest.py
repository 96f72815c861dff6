import sys
import warnings

import pytest
from chromium import browser, watch  # noqa: F401 (fixtures)
from hypothesis import settings

import coea
from coea import _cli
from coea._sweeps import workers
from coea.plots import _runs

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture
def played(monkeypatch):
    """The runs that a sweep computed. Figures are slow, and tested elsewhere."""
    runs, play = [], workers.play_batch

    def spy(problem, engine, seed, batch, *rest):
        runs.extend((problem.name, problem.n, problem.algorithm.chi, run) for run in batch)
        return play(problem, engine, seed, batch, *rest)

    monkeypatch.setattr(workers, "play_batch", spy)
    monkeypatch.setattr(_runs, "overview", lambda *_: None)
    return runs


@pytest.fixture
def call(monkeypatch, capsys):
    """The command line, as a function that returns its exit code, output and errors."""

    def run(line, *more):
        monkeypatch.setattr(sys, "argv", ["coea", *line.split(), *map(str, more)])
        monkeypatch.setattr(warnings, "formatwarning", warnings.formatwarning)
        with pytest.raises(SystemExit) as leaving:
            _cli.main()
        return leaving.value.code, *capsys.readouterr()

    return run


@pytest.fixture(scope="session")
def slow(tmp_path_factory):
    """A spec that takes a few seconds, and its runs.csv from one undisturbed job."""
    folder = tmp_path_factory.mktemp("slow")
    (folder / "spec.toml").write_text('n = 30\nlam = 5\nchi = [0.5, 0.6]\nruns = 40\nbudget = 5e3\nengine = "bits"\n')
    coea.sweep(folder / "spec.toml", folder, jobs=1)
    return folder / "spec.toml", (folder / "runs.csv").read_bytes()
