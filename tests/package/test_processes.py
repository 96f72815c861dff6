"""Long calls on the bits route use other processes, and nothing else shows it."""

import logging
import os
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import coea
from coea._routes import processes

ALGORITHM, OPTIONS = coea.CoEA(3, 0.6), {"runs": 12, "budget": 60}


@pytest.fixture
def given(monkeypatch):
    """Every call is long, and waits for its worker to start. The list tells how many runs of the worker's counted."""
    counts, start, collect = [], processes._Workers._start, processes._Workers.collect

    def start_and_wait(self, begun):
        start(self, begun)
        processes.wait(self._running)

    for name in ("_LOOK_SECONDS", "_SETTLE_SECONDS", "_LONG_SECONDS"):
        monkeypatch.setattr(processes, name, 0)
    monkeypatch.setattr(processes._Workers, "_start", start_and_wait)
    monkeypatch.setattr(processes._Workers, "collect", lambda *both: counts.append(len(r := collect(*both))) or r)
    return counts


def test_a_script_with_no_main_guard_and_a_module_that_prints_run_once(tmp_path):
    (tmp_path / "mine.py").write_text(
        "print('imported')\nBONUS = 0\ndef payoff(x, y): return x.sum() + BONUS >= y.sum()\n"
    )
    (tmp_path / "script.py").write_text(
        """
import os, time, dataclasses, coea, mine
from coea._routes import processes
processes._LONG_SECONDS, HOME, mine.BONUS = 0, os.getpid(), 2

@dataclasses.dataclass(frozen=True)
class Mine(coea.Algorithm):
    seen = []
    def generations(self, x, y, g, rng):
        if os.getpid() != HOME:
            open("worked", "w").close()
        deadline = time.monotonic() + 0.5
        while not os.path.exists("worked") and time.monotonic() < deadline:
            time.sleep(0.01)
        while True:
            self.seen.append(y)
            (x, _), (y, _) = self.best_design(x, self.seen[-1], g, rng), self.best_test(x, y, g, rng)
            yield x, y

both = [coea.simulate(Mine(3, 1), coea.Game(8, mine.payoff), runs=300, budget=30, jobs=jobs) for jobs in (2, 1)]
print(both[0].equals(both[1]), os.path.exists("worked"))
"""
    )
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (done.stdout, done.stderr) == ("imported\nTrue True\n", "")


def test_a_workers_runs_are_used(given):
    runs = coea.simulate(ALGORITHM, coea.Game(8, np.dot), jobs=2, **OPTIONS)
    assert given[0] > 0
    assert_frame_equal(runs, coea.simulate(ALGORITHM, coea.Game(8, np.dot), jobs=1, **OPTIONS))


def test_a_short_call_starts_no_process(monkeypatch):
    started = []
    monkeypatch.setattr(processes, "start_workers", started.append)
    monkeypatch.setattr(time, "monotonic", iter(np.arange(10**4) / 10**3).__next__)  # a generation takes 1 ms
    assert len(coea.simulate(ALGORITHM, coea.Game(8, np.dot), jobs=2, **OPTIONS)) == 12 and not started


@pytest.mark.parametrize("effect", ["log", "noise", "global noise", "lock", "logging"])
def test_code_with_side_effects_or_that_cannot_be_pickled_stays_here(effect, given, monkeypatch):
    def play(jobs):
        log, rng, lock, logger = [], np.random.default_rng(0), threading.Lock(), logging.getLogger("x")
        np.random.seed(0)  # noqa: NPY002
        payoff = {
            "log": lambda x, y: log.append(0) or x @ y,
            "noise": lambda x, y: x @ y + rng.normal(),
            "global noise": lambda x, y: x @ y + np.random.normal(),  # noqa: NPY002
            "lock": lambda x, y: x @ y + lock.locked(),
            "logging": lambda x, y: logger.debug("played") or x @ y,
        }[effect]
        return coea.simulate(ALGORITHM, coea.Game(8, payoff), jobs=jobs, **OPTIONS).assign(calls=len(log))

    started = []
    monkeypatch.setattr(processes, "start_workers", started.append)
    assert_frame_equal(play(2), play(1))
    assert not started


@pytest.mark.parametrize("effect", ["log", "print", "error"])
def test_a_worker_disowns_runs_that_left_a_trace(effect, monkeypatch):
    log = []
    trace = {"log": lambda: log.append(0), "print": lambda: print(), "error": lambda: 1 / 0}[effect]
    problem = processes.Problem(ALGORITHM, coea.Game(8, lambda x, y: trace() or 0))
    package, streams = processes._pack(problem, processes._contents(problem)), np.ones((4, 1), dtype=np.uint64)
    monkeypatch.setitem(sys.modules, __name__, sys.modules[__name__])  # a worker bars this module
    assert processes._play_in_worker(package, streams[:, :0], 60) == []
    assert processes._play_in_worker(package, streams, 60) is None


def test_the_caller_plays_the_runs_of_a_worker_that_dies(given):
    home = os.getpid()
    game = coea.Game(8, lambda x, y: x @ y if os.getpid() == home else os._exit(1))
    assert_frame_equal(*(coea.simulate(ALGORITHM, game, jobs=jobs, **OPTIONS) for jobs in (2, 1)))
    assert not any(given)
