"""A reader's code is run, and never read: the rules in docs/algorithms.md, on code that is hard to read."""

import contextlib
import copy
import functools
import importlib
import itertools
import os
import random
import subprocess
import sys
import threading
from typing import ClassVar

import numba
import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import coea
from coea._routes.bits import review

pytestmark = [pytest.mark.filterwarnings("error::UserWarning"), pytest.mark.usefixtures("played")]

GAME, COEA = coea.Diagonal(10), coea.CoEA(10, 0.6)
SPEC = {"n": 10, "lam": 10, "chi": 0.6, "runs": 8, "budget": 3000}
ALONE = "the sweep goes on in one process"


def ones(bits):
    return bits.sum(axis=-1)


def games(payoff, **options):
    return lambda n: coea.Game(n, payoff, **options)


class Paper(coea.Algorithm):
    def begin(self):
        pass

    def rate(self, x, y, rng):
        return self.chi

    def generations(self, x, y, g, rng):
        self.begin()
        while True:
            y, _ = self.best_test(x, y, g, rng, chi=self.rate(x, y, rng))
            yield x, y
            x, _ = self.best_design(x, y, g, rng, chi=self.rate(x, y, rng))
            yield x, y


def mine(**members):
    return type("Mine", (Paper,), members)


@pytest.fixture
def settings(tmp_path, monkeypatch):
    """A module of the reader's, which a worker imports afresh."""
    (tmp_path / "settings.py").write_text("import numpy\nSHIFT, NOISE = 0, numpy.random.default_rng(0)\n")
    monkeypatch.syspath_prepend(tmp_path)
    yield importlib.import_module("settings")
    del sys.modules["settings"]


# Each run is played once, in order, where it was asked for.


def test_simulate_plays_in_the_calling_thread_whatever_jobs_says(settings):
    namespace, places = {"np": np, "BONUS": 0}, set()
    exec("def beats(x, y): return y.sum() <= x.sum() + BONUS", namespace)
    compiled = numba.njit(namespace["beats"])

    def payoff(x, y):
        places.add((os.getpid(), threading.get_ident()))
        return compiled(x, y) + settings.SHIFT * x[0] + hash(x.tobytes()) % 2

    settings.SHIFT, options = -8, {"runs": 20, "budget": 200}
    alone = coea.simulate(COEA, coea.Game(10, payoff), jobs=1, **options)
    namespace["BONUS"] = 5
    assert_frame_equal(coea.simulate(COEA, coea.Game(10, payoff), jobs=2, **options), alone)
    assert places == {(os.getpid(), threading.get_ident())}


def test_a_record_gets_one_entry_for_each_run(tmp_path, capsys):
    record = []
    kind = mine(begin=lambda self: print("begun") or record.append(self.lam))
    coea.simulate(kind(10**4, 0.6), coea.Diagonal(1000), runs=100, budget=10**5)
    for jobs in (1, None):
        coea.sweep(SPEC | {"algorithm": kind}, tmp_path / str(jobs), jobs=jobs)
    assert record == [10**4] * 100 + [10] * 16
    assert capsys.readouterr().out == "begun\n" * 116


def test_no_run_is_played_at_another_lam():
    class Weighted(coea.Algorithm):
        def __init__(self, lam, chi):
            super().__init__(lam, chi)
            self.weights = np.linspace(1, 2, lam)

        def generations(self, x, y, g, rng):
            while True:
                brood = self.offspring(x, rng)
                yield self.best(brood, g(brood, y) * self.weights, rng) | 1, y | 1

    assert coea.simulate(Weighted(1000, 0.6), coea.Diagonal(200), runs=100).success.all()


@pytest.mark.parametrize("jobs", [None, 2])
def test_no_run_goes_past_the_optimum(jobs, tmp_path):
    class Cooling(coea.Algorithm):
        def generations(self, x, y, g, rng):
            while True:
                y, _ = self.best_test(x, y, g, rng, chi=1 / int(20 - x.sum() - y.sum()))
                x, _ = self.best_design(x, y, g, rng)
                yield x, y

    direct = coea.simulate(Cooling(1000, 0.6), GAME, runs=8)
    for _ in range(2):
        runs = coea.sweep({"algorithm": Cooling, "n": 10, "lam": 1000, "chi": 0.6, "runs": 8}, tmp_path, jobs=jobs)
        assert_frame_equal(runs[list(direct)], direct)
    assert direct.success.all()


# Each run has its own copy of the algorithm.


@pytest.mark.parametrize("law", [stats.zipfian(1.5, 3).rvs, np.random.random, random.random])
def test_the_global_generators_are_not_copied(law):
    draws = []
    kind = mine(laws=(law,), begin=lambda self: draws.append(tuple(self.laws[0]() for _ in range(60))))
    coea.simulate(kind(10, 0.6), GAME, runs=5, budget=10)
    assert len(set(draws)) == 5


def test_a_class_may_fill_a_cache_of_its_own():
    class Cached(Paper):
        rates: ClassVar[dict] = {}

        @classmethod
        def rate_at(cls, ones):
            return cls.rates.setdefault(ones, 0.6)

        def rate(self, x, y, rng):
            return self.rate_at(int(x.sum()))

    assert_frame_equal(*(coea.simulate(Cached(10, 0.6), GAME, runs=3) for _ in range(2)))
    assert Cached.rates


def test_a_table_on_the_class_is_only_copied_and_once_for_each_run():
    touched = []

    class Table:
        def __deepcopy__(self, memo):
            touched.append("copied")
            return self

        def __reduce_ex__(self, protocol):
            touched.append("read")

    coea.simulate(mine(table={0: Table()})(10, 0.6), GAME, runs=10)
    assert touched == ["copied"] * 10


@pytest.mark.parametrize("slots", [(), ("k",)])
@pytest.mark.parametrize("value", [int, np.ones, lambda k: [np.arange(2) + k]])
def test_algorithms_that_differ_are_unequal(value, slots):
    class Mine(Paper):
        __slots__ = slots

        def __init__(self, lam, chi, k):
            super().__init__(lam, chi)
            self.k = value(k)

        @functools.cache  # noqa: B019
        def total(self):
            return np.sum(self.k)

    first, second = Mine(20, 0.6, 1), Mine(20, 0.6, 10)
    assert len({first, second, copy.copy(first)}) == 2
    assert first.total() != second.total()
    first.k, second.k = [first], [second]
    assert first == first != second
    assert Paper(20, 0.6) == Paper(20.0, 0.6) != coea.CoEA(20, 0.6)


# A game's own payoff and success are played.


class Harder(coea.Diagonal):
    def payoff(self, x, y):
        return super().payoff(x, y) * x[0]


class Nearer(coea.Diagonal):
    def success(self, x, y):
        return x.sum() >= 8


def assigned(**members):
    vars(game := coea.Diagonal(10)).update(members)
    return game


@pytest.mark.parametrize(
    ("game", "payoff", "success"),
    [
        (Harder(10), lambda x, y: (ones(y) <= ones(x)) * x[0], None),
        (Nearer(10), GAME.payoff, lambda x, y: ones(x) >= 8),
        (assigned(payoff=np.dot), np.dot, None),
        (assigned(success=np.array_equal), GAME.payoff, np.array_equal),
    ],
)
def test_a_boundarys_payoff_or_success_may_be_replaced(game, payoff, success, tmp_path):
    options = {"runs": 8, "budget": 3000}
    for algorithm in (Paper(10, 0.6), COEA):
        runs = coea.simulate(algorithm, game, **options)
        assert_frame_equal(runs, coea.simulate(algorithm, coea.Game(10, payoff, success), **options))
        assert not runs.equals(coea.simulate(algorithm, GAME, engine="bits", **options))
    assert_frame_equal(coea.sweep(SPEC, tmp_path, game=lambda n: game)[list(runs)], runs)
    for by_ones in (functools.partial(coea.simulate, engine="counts"), coea.expected_generations):
        with pytest.raises(coea.InputError, match="no payoff or success of your own"):
            by_ones(COEA, game)


def test_a_replaced_payoff_has_no_table():
    with pytest.raises(coea.InputError, match="was replaced"):
        Harder(10).payoff_table()


@pytest.mark.parametrize("jobs", [None, 2])
def test_none_means_no_and_warns_only_if_it_is_the_only_answer(jobs, tmp_path):
    class Goals(coea.Game):
        def __init__(self, n, goals):
            super().__init__(n, lambda x, y: y.sum() <= x.sum())
            self.goals = goals

        def success(self, x, y):
            return self.goals.get(int(x.sum()))

    assert coea.simulate(COEA, Goals(10, {10: True}), runs=3).success.all()
    assert coea.sweep(SPEC, tmp_path / "met", game=lambda n: Goals(n, {10: True}), jobs=jobs).success.any()
    with pytest.warns(UserWarning, match="only ever gave None"):
        assert not coea.simulate(COEA, Goals(10, {}), runs=3, budget=100).success.any()
    with pytest.warns(UserWarning, match="only ever gave None"):
        coea.sweep(SPEC | {"budget": 100}, tmp_path / "never", game=lambda n: Goals(n, {}), jobs=jobs)
    coea.sweep(SPEC | {"budget": 100}, tmp_path / "never", game=lambda n: Goals(n, {}))  # a replay is no evidence


def test_the_look_for_a_forgotten_axis_leaves_a_random_landscape_alone(tmp_path, monkeypatch):
    def game(n):
        rng = np.random.default_rng(0)
        height = np.vectorize(functools.cache(lambda string: rng.random()), otypes=[float])
        return coea.Game(n, lambda x, y: height(x @ 2 ** np.arange(n)) - height(y @ 3 ** np.arange(n)), batched=True)

    def play(folder):
        return coea.simulate(COEA, game(10), runs=8, budget=200), coea.sweep(SPEC | {"budget": 200}, folder, game=game)

    checked = play(tmp_path / "checked")
    monkeypatch.setattr(review, "require_independent_pairs", lambda *_: None)
    for both in zip(checked, play(tmp_path / "unchecked"), strict=True):
        assert_frame_equal(*both)


@pytest.mark.parametrize("drift", [lambda t: -0.01 * t, lambda t: t % 2, lambda t: t % 4 < 2, lambda t: 0.99**t])
def test_a_batched_payoff_may_drift_with_time(drift):
    calls = itertools.count()
    game = coea.Game(10, lambda x, y: (ones(y) <= ones(x)) + 1.0 * drift(next(calls)), batched=True)
    plain = coea.Game(10, lambda x, y: ones(y) <= ones(x), batched=True)
    assert_frame_equal(*(coea.simulate(COEA, each, runs=3) for each in (game, plain)))


# A sweep uses other processes only if asked, and only if they play the same runs.


def test_workers_play_a_cells_code_when_they_are_asked_to(tmp_path, played):
    options = {"spec": SPEC | {"algorithm": "ea"}, "game": games(lambda x, y: y.sum() <= x.sum())}
    shared = coea.sweep(out=tmp_path / "shared", jobs=2, **options)
    assert not played
    assert_frame_equal(shared, coea.sweep(out=tmp_path / "alone", **options))
    assert [run for *_, run in played] == [*range(8)]


@pytest.mark.parametrize("reader", ["payoff", "success", "boundary"])
def test_a_changed_setting_holds_with_any_jobs(reader, settings, tmp_path):
    game = {
        "payoff": games(lambda x, y: y.sum() <= x.sum() + settings.SHIFT),
        "success": games(coea.Diagonal(10).payoff, success=lambda x, y: x.sum() + settings.SHIFT >= 9),
        "boundary": lambda n: coea.GeneralBoundary(n, lambda X: X + settings.SHIFT),
    }[reader]
    spec = SPEC | {"engine": "bits"}
    unchanged, settings.SHIFT = coea.sweep(spec, tmp_path / "unchanged", game=game), -8
    alone = coea.sweep(spec, tmp_path / "alone", game=game)
    assert unchanged.success.any() and not alone.success.any()
    with pytest.warns(UserWarning, match=f"plays other runs.*{ALONE}"):
        assert_frame_equal(coea.sweep(spec, tmp_path / "shared", game=game, jobs=2), alone)


def test_so_does_one_that_only_some_configurations_meet(settings, tmp_path):
    kind = mine(begin=lambda self: setattr(self, "lam", min(self.lam, 100 + settings.SHIFT)))
    settings.SHIFT = 900
    with pytest.warns(UserWarning, match=f"plays other runs.*{ALONE}"):
        runs = coea.sweep(SPEC | {"algorithm": kind, "lam": [50, 500, 60], "chi": [0.6, 1]}, tmp_path, jobs=2)
    assert (runs.evaluations == runs.lam * runs.generations).all()


@pytest.mark.parametrize("jobs", [None, 2])
@pytest.mark.parametrize("home", ["a cell", "a module", "the game"])
def test_seeded_noise_is_never_replayed(home, jobs, settings, tmp_path):
    draws, in_a_cell = [], np.random.default_rng(0)

    def game(n):
        rng = {"a cell": in_a_cell, "a module": settings.NOISE, "the game": np.random.default_rng(0)}[home]
        return coea.Game(n, lambda x, y: draws.append(rng.random()) or draws[-1])

    with pytest.warns(UserWarning, match=ALONE) if jobs else contextlib.nullcontext():
        runs = coea.sweep(SPEC | {"budget": 200}, tmp_path / "out", game=game, jobs=jobs)
    assert len(set(draws)) == len(draws) >= runs.evaluations.sum()


def test_a_landscape_that_is_drawn_as_runs_meet_it_stays_one_landscape(tmp_path):
    rng, heights = np.random.default_rng(0), {}

    def payoff(x, y):
        if (pair := (x.tobytes(), y.tobytes())) not in heights:
            heights[pair] = rng.random()
        return heights[pair]

    with pytest.warns(UserWarning, match=f"plays other runs.*{ALONE}"):
        coea.sweep(SPEC | {"budget": 200}, tmp_path, game=games(payoff), jobs=2)


def test_code_that_cannot_be_sent_is_played_here(tmp_path):
    lock = threading.Lock()
    with pytest.warns(UserWarning, match=f"cannot be sent.*{ALONE}"):
        assert len(coea.sweep(SPEC | {"budget": 50}, tmp_path, game=games(lambda x, y: lock.locked()), jobs=2)) == 8


SCRIPT = """
import functools, multiprocessing, os, warnings, coea, coea.plots._runs, helpers
coea.plots._runs.overview = lambda *_: None

@functools.lru_cache
def cached(ones):
    return ones

def sweep(name, count, jobs):
    game = count and (lambda n: coea.Game(n, lambda x, y: count(int(y.sum())) <= x.sum()))
    spec = dict(n=10, lam=10, chi=0.6, runs=4, budget=300, engine="bits")
    with warnings.catch_warnings(action="ignore"):
        return coea.sweep(spec, f"{name}{jobs}", game=game, jobs=jobs).generations.tolist()

found = [sweep("cached", cached, jobs) for jobs in (1, None, 2)]
with multiprocessing.get_context("fork").Pool(1) as pool:
    found += pool.starmap(sweep, [("pool", int, None), ("pool", int, 2), ("built-in", None, 2)])
os.chdir("elsewhere")
found += [sweep("moved", helpers.same, jobs) for jobs in (None, 2)]
print(len(found), all(each == found[0] for each in found))
"""


def test_a_script_that_workers_cannot_follow_still_gets_its_runs(tmp_path):
    (tmp_path / "helpers.py").write_text("def same(ones): return ones")
    (tmp_path / "elsewhere").mkdir()
    done = subprocess.run([sys.executable, "-"], input=SCRIPT, cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "8 True\n", done.stderr


# Code is the same if it plays the same runs.

CELL = """
import time, coea
from scipy.stats import zipfian

BEGAN, LIMIT = time.time(), 3

class Mine(coea.Algorithm):
    factor = 2

    def generations(self, x, y, g, rng):
        for t in range(10**9):
            assert time.time() >= BEGAN
            chi = zipfian.rvs(1.5, LIMIT, random_state=rng) / self.factor * (1 + (t > 70))
            y, _ = self.best_test(x, y, g, rng, chi=chi)
            x, _ = self.best_design(x, y, g, rng, chi=chi)
            yield x, y
"""


def sweep_cell(source, folder, runs):
    exec(source, names := {"__name__": "__main__"})
    return coea.sweep({"algorithm": names["Mine"], "n": 40, "lam": 2, "chi": 1, "runs": runs, "budget": 400}, folder)


def test_a_sweep_resumes_after_an_edit_that_changes_no_run(tmp_path, played):
    sweep_cell(CELL, tmp_path, 2)
    sweep_cell(CELL, tmp_path, 3)
    sweep_cell(CELL.replace("    factor = 2", '    "A docstring."\n    factor = 4 / 2'), tmp_path, 4)
    assert [run for *_, run in played] == [0, 1, 2, 3]


@pytest.mark.parametrize(("old", "new"), [("), 3", "), 2"), ("factor = 2", "factor = 3"), ("t > 70", "t > 80")])
def test_an_edit_that_changes_the_stored_runs_is_refused_and_changes_no_file(old, new, tmp_path):
    sweep_cell(CELL, tmp_path, 2)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(coea.InputError, match=r"another mine.*now ends otherwise"):
        sweep_cell(CELL.replace(old, new), tmp_path, 3)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_an_edit_that_only_the_longest_run_meets_is_refused(tmp_path):
    def giving_up_after(patience):
        def generations(self, x, y, g, rng):
            for t, pair in enumerate(Paper.generations(self, x, y, g, rng), start=1):
                yield pair if t <= patience else (x | 1, y | 1)

        return SPEC | {"algorithm": mine(generations=generations), "budget": 10**5}

    times = coea.sweep(giving_up_after(10**9), tmp_path).generations
    assert times[0] < times.max() - 1
    with pytest.raises(coea.InputError, match=f"run {times.idxmax()} at n = 10"):
        coea.sweep(giving_up_after(times.max() - 2), tmp_path)


def test_a_noisy_game_resumes_with_a_warning(tmp_path):
    rng = np.random.default_rng(0)
    game = games(lambda x, y: ones(x) - ones(y) + 3 * rng.random())
    before = coea.sweep(SPEC | {"n": 200, "budget": 2000}, tmp_path, game=game)
    with pytest.warns(UserWarning, match="noisy"):
        after = coea.sweep(SPEC | {"n": 200, "budget": 2000, "runs": 9}, tmp_path, game=game)
    assert_frame_equal(after[:8], before)


def test_a_noisy_success_resumes_too_though_its_stored_run_was_short(tmp_path):
    answers = itertools.chain([True], *([False] * wait + [True] for wait in (20, 30)))
    game = games(np.dot, success=lambda x, y: next(answers))
    assert coea.sweep(SPEC | {"runs": 1}, tmp_path, game=game).generations[0] == 0
    with pytest.warns(UserWarning, match="noisy"):
        coea.sweep(SPEC | {"runs": 1}, tmp_path, game=game)


def test_a_game_that_is_drawn_anew_is_one_game_in_a_sweep_and_noisy_in_the_next(tmp_path):
    shifts = itertools.count()

    def game(n):
        shift = next(shifts)
        return coea.Game(n, lambda x, y: ones(y) + shift <= ones(x))

    direct = coea.simulate(COEA, GAME, runs=8, budget=3000, engine="bits")
    assert_frame_equal(coea.sweep(SPEC, tmp_path, game=game)[list(direct)], direct)
    with pytest.warns(UserWarning, match="noisy"):
        coea.sweep(SPEC, tmp_path, game=game)


def test_a_game_that_remembers_earlier_runs_resumes_with_a_warning(tmp_path):
    def game(n):
        rng = np.random.default_rng(0)
        height = functools.cache(lambda string: 3 * rng.random())
        return coea.Game(n, lambda x, y: ones(x) - ones(y) + height(x.tobytes()), lambda x, y: ones(x) >= 8)

    before = coea.sweep(SPEC | {"runs": 40}, tmp_path, game=game)
    assert before.generations.idxmax() > 1, "the longest run has a past that its replay lacks"
    with pytest.warns(UserWarning, match="noisy"):
        assert_frame_equal(coea.sweep(SPEC | {"runs": 40}, tmp_path, game=game), before)
