"""Algorithms and batched games that a reader writes."""

import itertools
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import LEVEL, assert_mean, assert_sampled_from

import coea
from coea import plots
from coea._routes.bits import referee

GAME = coea.Diagonal(5)


def diagonal(x, y):
    return y.sum(axis=-1) <= x.sum(axis=-1)


class Copycat(coea.Algorithm):
    def generations(self, x, y, g, rng):
        while True:
            ys = [self.mutate(y, rng) for _ in range(self.lam)]
            y = self.best(ys, [-g(x, each) for each in ys], rng)
            yield x, y
            xs = self.offspring(x, rng)
            x = self.best(xs, g(xs, y), rng)
            yield x, y


class Growing(coea.Algorithm):
    def generations(self, x, y, g, rng):
        while True:
            g(self.offspring(x, rng)[:, None], self.offspring(y, rng, lam=2))
            self.lam += 1
            yield x, y


def with_body(body):
    class Mine(coea.Algorithm):
        generations = body

    return Mine(2, 0.6)


def repeating(step):
    def generations(self, x, y, g, rng):
        while True:
            yield step(self, x, y, g, rng)

    return with_body(generations)


@pytest.mark.parametrize("options", [{}, {"start": "zeros", "restart_every": 7}])
def test_a_copy_of_the_coea_has_its_exact_runtime(options):
    runs = coea.simulate(Copycat(4, 1), coea.Diagonal(3), runs=300, eps=0.5, **options)
    assert (runs.evaluations == 4 * runs.generations).all()
    assert_mean(runs.generations, coea.expected_generations(coea.CoEA(4, 1), coea.Diagonal(3), eps=0.5, **options))


@pytest.mark.parametrize("game", [GAME, coea.Game(5, diagonal), coea.Game(5, diagonal, batched=True)])
def test_evaluations_are_counted_and_each_start_gets_a_fresh_algorithm(game):
    algorithm, options = Growing(1, 0.6), {"runs": 2, "start": "zeros", "budget": 29}
    ends = [coea.simulate(algorithm, game, restart_every=period, **options) for period in (None, 2)]
    assert [end[["generations", "evaluations"]].to_numpy().tolist() for end in ends] == [[[4, 20]] * 2, [[9, 26]] * 2]
    assert algorithm.lam == 1


def test_the_count_is_what_the_payoff_saw():
    seen = []
    game = coea.Game(5, lambda x, y: seen.append(1) or 0)
    assert coea.simulate(Copycat(7, 0.6), game, runs=3, start="zeros", budget=24).evaluations.sum() == len(seen) == 63


def test_a_trajectory_is_run_zero_and_the_plots_take_it():
    runs, path = coea.simulate(Copycat(9, 0.6), GAME, runs=4), coea.trajectory(Copycat(9, 0.6), GAME, 400)
    assert (path.x + path.y == 10).idxmax() == runs.generations[0]
    ax = plots.panels({})
    plots.runtimes(ax, runs.assign(size=5), "size")
    assert ax.lines[0].get_ydata().tolist() == runs.evaluations.tolist()


def test_more_parameters_and_overridden_parts():
    @dataclass(frozen=True)
    class Frozen(coea.CoEA):
        still: bool = False

        def mutate(self, bits, rng, chi=None):
            return super().mutate(bits, rng, 0 if self.still else chi)

    class Renamed(coea.CoEA):
        pass

    moved = [coea.trajectory(Frozen(5, 2, still), GAME, 20, start="zeros").x.any() for still in (True, False)]
    assert moved == [False, True]
    pd.testing.assert_frame_equal(coea.simulate(Renamed(5, 1), GAME), coea.simulate(coea.CoEA(5, 1), GAME))
    with pytest.raises(AttributeError):
        coea.CoEA(5, 1).lam = 6


def stops(self, x, y, g, rng):
    yield x, y


def never_yields(self, x, y, g, rng):
    while g(x, y) < 2:
        pass
    yield x, y


NONSENSE = [
    ("needs a method generations", coea.Algorithm(2, 0.6)),
    ("needs a method generations", with_body(lambda self, x, y, g, rng: (x, y))),
    ("needs its parameters", Copycat),
    ("stopped after 1 generations", with_body(stops)),
    ("10000 generations without calling g", repeating(lambda self, x, y, g, rng: (x, y))),
    ("must yield a pair", repeating(lambda self, x, y, g, rng: x)),
    ("must yield a pair", repeating(lambda self, x, y, g, rng: None)),
    ("n = 5 bits", repeating(lambda self, x, y, g, rng: (x.sum(), y))),
    ("n = 5 bits", repeating(lambda self, x, y, g, rng: (x, y[1:]))),
    ("only zeros and ones, not -1", repeating(lambda self, x, y, g, rng: (x - 1, y))),
    ("only zeros and ones, not 0.5", repeating(lambda self, x, y, g, rng: g(x, y + 0.5))),
    ("cannot pair", repeating(lambda self, x, y, g, rng: g([x] * 2, [y] * 3))),
    ("one fitness for each", repeating(lambda self, x, y, g, rng: self.best([x, x], [1], rng))),
    ("^lam", repeating(lambda self, x, y, g, rng: self.offspring(x, rng, lam=10**12))),
    ("^chi", repeating(lambda self, x, y, g, rng: self.mutate(x, rng, chi=6))),
    ("^chi", repeating(lambda self, x, y, g, rng: self.best_design(x, y, g, rng, chi=x))),
    ("not a population", repeating(lambda self, x, y, g, rng: self.best_test(x, [y, y], g, rng))),
    ("its payoff", repeating(lambda self, x, y, g, rng: (self.best_design(x, y, g, rng), y))),
    ("its payoff", repeating(lambda self, x, y, g, rng: self.best_test(self.best_design(x, y, g, rng), y, g, rng))),
    ("overrides best_test", type("Unheard", (coea.CoEA,), {"best_test": print})(2, 0.6)),
]


@pytest.mark.parametrize(("message", "algorithm"), NONSENSE)
def test_nonsense_gets_a_clear_error(message, algorithm):
    with pytest.raises(coea.InputError, match=message):
        coea.simulate(algorithm, GAME, runs=1, start="zeros")


def test_a_generation_without_end_is_ended_and_other_routes_refuse():
    assert coea.simulate(with_body(never_yields), GAME, runs=1, start="zeros", budget=50).evaluations[0] == 50
    with pytest.raises(coea.InputError, match="in generation 1 alone"):
        coea.trajectory(with_body(never_yields), GAME)
    with pytest.raises(coea.InputError, match="only the built-in"):
        coea.expected_generations(Copycat(2, 1), GAME)


@pytest.mark.parametrize(("n", "chi"), [(50, 0.6), (3000, 2), (50, 30)])
def test_offspring_follow_the_mutation_law_at_every_position(n, chi):
    parent, rng = np.arange(n) < n // 3, np.random.default_rng(0)
    brood = coea.Algorithm(3000, chi).offspring(parent, rng)
    assert_sampled_from(brood.sum(axis=1).tolist(), dict(enumerate(coea.mutation_law(n, n // 3, chi))))
    assert stats.chisquare((brood != parent).reshape(-1, 50).sum(axis=0)).pvalue > LEVEL


@pytest.mark.parametrize(("kind", "mover"), [(coea.CoEA, "y"), (coea.EA, None)])
def test_a_batched_game_follows_the_survivor_law(kind, mover):
    calls, algorithm = [], kind(120, 1)
    game = coea.Game(20, lambda x, y: calls.append(1) or diagonal(x, y), batched=True)
    runs = coea.simulate(algorithm, game, runs=1500, start=(10, 9 if mover else 12), budget=120)
    law = coea.survivor_law(algorithm, coea.Diagonal(20), 10, 9 if mover else 12, mover)
    assert 1500 < len(calls) <= 1500 + 64  # the look for a forgotten axis
    assert_sampled_from(list(zip(runs.x, runs.y, strict=True)), law.set_index(["x", "y"]).probability.to_dict())


def test_the_pdcoea_on_a_batched_game_is_the_same_by_counts():
    games = coea.Game(5, diagonal, batched=True), GAME
    times = [coea.simulate(coea.PDCoEA(6, 0.5), game, runs=300, start="zeros", eps=0.5).generations for game in games]
    assert stats.ks_2samp(*times, method="asymp").pvalue > LEVEL


@pytest.mark.parametrize(
    ("message", "payoff"),
    [
        ("one number for each pair", lambda x, y: y.sum() <= x.sum()),
        ("one number for each pair", lambda x, y: x == y),
        ("no NaN", lambda x, y: diagonal(x, y) * np.nan),
        ("must return numbers", lambda x, y: None),
    ],
)
def test_a_batched_payoff_that_is_not_one_is_refused(message, payoff):
    with pytest.raises(coea.InputError, match=message):
        coea.simulate(coea.CoEA(4, 1), coea.Game(5, payoff, batched=True), runs=1, start="zeros")


@pytest.mark.parametrize("algorithm", [coea.CoEA(401, 2), coea.EA(401, 2), coea.PDCoEA(401, 0.3), Growing(401, 2)])
def test_a_large_brood_is_played_in_slices_of_int64_with_the_same_result(algorithm, monkeypatch):
    sizes = []

    def payoff(x, y):
        assert x.dtype == y.dtype == np.int64 and x.ndim == y.ndim
        sizes.append(max(x.size, y.size))
        return diagonal(x, y)

    game = coea.Game(600, payoff, success=lambda x, y: x.dtype != np.int64, batched=True)
    options = {"runs": 1, "start": (300, 300), "budget": 401 * (3 if isinstance(algorithm, coea.PDCoEA) else 20)}
    game.success = None if isinstance(algorithm, coea.PDCoEA) else game.success  # it would be asked λ² times
    sliced = coea.simulate(algorithm, game, **options)
    assert max(sizes) <= 10**5 and not sliced.success[0]
    monkeypatch.setattr(referee, "_SLICE_BITS", 10**9)
    pd.testing.assert_frame_equal(sliced, coea.simulate(algorithm, game, **options))


def test_a_batched_payoff_may_ignore_one_string():
    game = coea.Game(30, lambda x, y: x.sum(axis=-1).astype(np.uint8), batched=True)
    assert coea.trajectory(coea.CoEA(200, 1), game, 80).x.iloc[-1] == 30


def from_a_cell(extra):
    class Cell(coea.Algorithm):
        def generations(self, x, y, g, rng):
            for t in itertools.count():
                z = self.offspring(np.array([x, y]), rng, lam=self.lam + t % 2 * extra)
                x, y = self.best(z, g(z[:, 0], z[:, 1]), rng)
                yield x, y

    return Cell


def test_a_sweep_of_ones_own_runs_in_parallel_resumes_and_loads(tmp_path):
    spec = {"algorithm": [from_a_cell(1), "coea"], "n": [3, 4], "lam": "2n", "chi": 1, "runs": 3, "budget": 200}
    coea.sweep(spec, tmp_path, jobs=2)
    runs = coea.sweep(spec | {"algorithm": [from_a_cell(1), coea.CoEA], "runs": 5}, tmp_path, jobs=1)
    direct = coea.simulate(from_a_cell(1)(8, 1), coea.Diagonal(4), runs=5, budget=200)
    pd.testing.assert_frame_equal(
        runs.query("algorithm == 'cell' and n == 4")[list(direct)].reset_index(drop=True), direct
    )
    pd.testing.assert_frame_equal(coea.load_runs(tmp_path), runs)
    assert set(zip(runs.algorithm, runs.engine, strict=True)) == {("cell", "bits"), ("coea", "counts")}
    with pytest.raises(coea.InputError, match="another cell"):
        coea.sweep(spec | {"algorithm": [from_a_cell(2), "coea"], "runs": 6}, tmp_path, jobs=1)
