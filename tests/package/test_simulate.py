import _thread
import math
import signal
import threading

import numpy as np
import pandas as pd
import pytest

import coea
from coea._model.problem import Problem
from coea._routes import streams
from coea._routes.counts import sampler

ALGORITHM, GAME = coea.CoEA(8, 0.6), coea.Diagonal(8)
ALL = [ALGORITHM, coea.EA(12, 1), coea.PDCoEA(6, 0.5)]


def test_the_streams_are_numpys_sfc64():
    states = streams.stream_states(Problem(ALGORITHM, GAME), 5, range(3))
    expected = streams.generator(states[:, 2].copy()).random(50).tolist()
    assert [streams.uniform(states, 2) for _ in range(50)] == expected


def test_neighbouring_runs_are_uncorrelated():
    x = coea.simulate(ALGORITHM, coea.Diagonal(1000), runs=100_000, budget=0).x.to_numpy()
    for lag in (1, 2, 256):
        assert abs(np.corrcoef(x[lag:], x[:-lag])[0, 1]) < 4 / math.sqrt(len(x))


@pytest.mark.parametrize("algorithm", ALL)
def test_a_run_depends_only_on_the_seed_the_configuration_and_its_number(algorithm, monkeypatch):
    options = {"restart_every": 31, "budget": 5000}
    many = coea.simulate(algorithm, GAME, runs=700, jobs=3, **options)
    monkeypatch.setattr(sampler, "_MAX_KEPT_LAWS", 2)  # nearly every law is worked out afresh
    pd.testing.assert_frame_equal(coea.simulate(algorithm, GAME, runs=300, jobs=1, **options), many[:300])
    assert not coea.simulate(algorithm, GAME, runs=300, seed=1, **options).equals(many[:300])


@pytest.mark.parametrize(("lam", "chi"), [(50, 0.6), (1e20, 2), (5, 150)])
def test_each_draw_inverts_its_own_law_though_alike_laws_share_a_line(lam, chi):
    algorithm, game = coea.CoEA(lam, chi), coea.GeneralBoundary(200, lambda X: X + 20 * np.sin(X / 7))
    path = coea.trajectory(algorithm, game, 600, start=(30, 90)).to_numpy()[:, 1:]
    draws = streams.generator(streams.stream_states(Problem(algorithm, game), 0, range(1))[:, 0]).random(602)
    for t, u in enumerate(draws[2:]):  # the start takes two
        law = coea.survivor_law(algorithm, game, *path[t], mover="yx"[t % 2])
        assert law.to_numpy()[(law.probability.cumsum() <= u).sum(), :2].tolist() == path[t + 1].tolist()


@pytest.mark.parametrize("engine", ["counts", "bits"])
@pytest.mark.parametrize("algorithm", ALL)
def test_a_trajectory_is_run_zero(algorithm, engine):
    options = {"seed": 3, "engine": engine, "restart_every": 101, "start": "zeros"}
    run = coea.simulate(algorithm, GAME, runs=1, eps=0.5, budget=3000, **options).iloc[0]
    path = coea.trajectory(algorithm, GAME, 400, **options)
    assert list(path) == ["t", "x", "y"]
    assert path.iloc[run.generations].tolist() == [run.generations, run.x, run.y]
    assert (path.x + path.y)[[0, 101, 202]].tolist() == [0, 0, 0]


@pytest.mark.parametrize("engine", ["counts", "bits"])
def test_y_moves_first_and_again_after_a_restart(engine):
    path = coea.trajectory(coea.CoEA(5, 3), GAME, 500, start=(4, 4), restart_every=5, engine=engine)
    changed = path.diff().ne(0).groupby(path.t % 5).any()
    assert changed.x[1:].tolist() == [False, True, False, True]
    assert changed.y[1:].tolist() == [True, False, True, False]


def test_censored_runs_stop_at_the_budget():
    runs = coea.simulate(coea.EA(7, 1), coea.Diagonal(50), runs=3, budget=1e2)
    assert list(runs) == ["run", "success", "generations", "evaluations", "x", "y"]
    assert runs[["success", "generations", "evaluations"]].to_numpy().tolist() == [[False, 14, 98]] * 3
    assert coea.simulate(coea.EA(7, 1), coea.Diagonal(50), runs=1).generations[0] == 50_000


def test_evaluations_do_not_overflow():
    runs = coea.simulate(coea.CoEA(1e100, 0.6), GAME, runs=3, start="zeros")
    assert runs.evaluations.tolist() == [10**100 * t for t in runs.generations.tolist()]


def test_a_users_game_plays_as_the_built_in_one():
    own = coea.Game(8, lambda x, y: np.uint8(y.sum() <= x.sum()), success=lambda x, y: x.all() and y.all())
    pd.testing.assert_frame_equal(
        coea.simulate(ALGORITHM, own, runs=5), coea.simulate(ALGORITHM, GAME, runs=5, engine="bits")
    )


def test_a_payoff_cannot_change_the_strings():
    with pytest.raises(ValueError, match="read-only"):
        coea.simulate(ALGORITHM, coea.Game(8, lambda x, y: x.fill(1)), runs=1, start="zeros")


@pytest.fixture
def interruptible():
    # A background job inherits SIGINT as ignored, and the interrupt would never arrive.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.mark.usefixtures("interruptible")
def test_an_interrupt_ends_the_workers():
    coea.simulate(ALGORITHM, GAME, runs=1)
    before = set(threading.enumerate())
    threading.Timer(0.5, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        coea.simulate(coea.EA(1, 1), coea.Diagonal(1000), budget=1e18)
    workers = set(threading.enumerate()) - before
    for worker in workers:
        worker.join(60)  # the runs would take centuries
    assert not any(worker.is_alive() for worker in workers)


BITS = coea.Game(8, lambda x, y: 0)
BAD = [
    (r"^lam", lambda: coea.CoEA(0, 1)),
    (r"^lam", lambda: coea.CoEA(2.5, 1)),
    (r"^lam", lambda: coea.CoEA(True, 1)),
    (r"^lam", lambda: coea.EA("1e999999999", 1)),
    (r"^lam", lambda: coea.EA(10**5000, 1)),
    (r"^chi", lambda: coea.EA(2, math.nan)),
    (r"^chi", lambda: coea.EA(2, 0)),
    (r"^chi", lambda: coea.simulate(coea.EA(2, 8), GAME)),
    (r"^n ", lambda: coea.Diagonal(10**6 + 1)),
    (r"^c\(0\)", lambda: coea.GeneralBoundary(3, math.log)),
    (r"^c\(0\)", lambda: coea.GeneralBoundary(3, lambda X: math.nan)),
    (r"^c ", lambda: coea.GeneralBoundary(3, "X + 1")),
    (r"optimum", lambda: coea.GeneralBoundary(3, abs, optimum=(4, 0))),
    (r"^seed", lambda: coea.simulate(ALGORITHM, GAME, seed=-1)),
    (r"^runs", lambda: coea.simulate(ALGORITHM, GAME, runs=1e12)),
    (r"^eps", lambda: coea.simulate(ALGORITHM, GAME, eps=1.5)),
    (r"^budget", lambda: coea.simulate(ALGORITHM, GAME, budget=math.inf)),
    (r"start", lambda: coea.simulate(ALGORITHM, GAME, start=(0, 9))),
    (r"^start.*'zeros'", lambda: coea.simulate(ALGORITHM, GAME, start="zero")),
    (r"^restart_every", lambda: coea.simulate(ALGORITHM, GAME, restart_every=0)),
    (r"^algorithm", lambda: coea.simulate(GAME, ALGORITHM)),
    (r'^engine="counts"', lambda: coea.simulate(ALGORITHM, BITS, engine="counts")),
    (r"^payoff", lambda: coea.simulate(ALGORITHM, coea.Game(8, lambda x, y: math.nan))),
    (r'engine="counts"', lambda: coea.simulate(coea.CoEA(1000, 1), coea.Diagonal(1000), engine="bits")),
    (r"^lam", lambda: coea.simulate(coea.PDCoEA(1e9, 1), GAME)),
    (r"^mover", lambda: coea.drift(ALGORITHM, GAME, 1, 1)),
    (r"^n .*counts", lambda: coea.expected_generations(ALGORITHM, coea.Diagonal(10**5))),
    (r"^n .*counts", lambda: coea.expected_generations(coea.EA(2, 1), coea.Diagonal(101))),
    (r"^generations", lambda: coea.runtime_distribution(ALGORITHM, GAME, 1e12)),
    (r"^algorithm", lambda: coea.expected_generations(coea.PDCoEA(2, 1), GAME)),
    (r'engine="bits"', lambda: coea.expected_generations(ALGORITHM, BITS)),
]


@pytest.mark.parametrize(("message", "call"), BAD)
def test_nonsense_gets_one_line_that_names_the_argument(message, call):
    with pytest.raises(coea.InputError, match=message) as caught:
        call()
    assert "\n" not in str(caught.value)
