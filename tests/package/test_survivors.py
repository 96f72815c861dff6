"""`best_design` and `best_test`: real strings, with the law of a real brood's survivor."""

import itertools
import math
from collections import Counter
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from scipy import stats
from support import LEVEL, assert_mean, assert_sampled_from

import coea
from coea._routes.bits.referee import Referee
from coea._routes.bits.review import Review


class Paper(coea.Algorithm):
    def generations(self, x, y, g, rng):
        while True:
            y, _ = self.best_test(x, y, g, rng)
            yield x, y
            x, _ = self.best_design(x, y, g, rng)
            yield x, y


def survivors(game, x, y, mover, count, **options):
    g, rng, algorithm = (Referee(game, math.inf, False, Review()), np.random.default_rng(0), Paper(2, 0.5))
    method = algorithm.best_design if mover == "x" else algorithm.best_test
    strings, payoffs = zip(*(method(x, y, g, rng, **options) for _ in range(count)), strict=True)
    assert g.evaluations == count * options["lam"]
    for string, payoff in zip(strings[:200], payoffs, strict=False):
        assert payoff == (game.payoff(string, y) if mover == "x" else game.payoff(x, string))
    return np.array(strings)


def law_of_strings(game, x, y, mover, lam, chi):
    """From every brood of strings, and every way to break a tie."""
    parent, p, mutants, law = x if mover == "x" else y, Fraction(str(chi)) / game.n, [], Counter()
    for child in itertools.product((0, 1), repeat=game.n):
        flips, bits = int((child != parent).sum()), np.array(child)
        fitness = int(game.payoff(bits, y)) if mover == "x" else -int(game.payoff(x, bits))
        mutants.append((child, fitness, float(p**flips * (1 - p) ** (game.n - flips))))
    for brood in itertools.product(mutants, repeat=lam):
        most = max(fitness for _, fitness, _ in brood)
        best = [child for child, fitness, _ in brood if fitness == most]
        for child in best:
            law[child] += math.prod(chance for *_, chance in brood) / len(best)
    return law


GAMES = {
    "diagonal": coea.Diagonal(4),
    "zigzag": coea.GeneralBoundary(4, [3, 0, 1, 4, 0].__getitem__),
    "graded": coea.Game(4, lambda x, y: (x * y).sum(axis=-1) + x[..., 0], batched=True),
}


@pytest.mark.parametrize("mover", "xy")
@pytest.mark.parametrize(("name", "chi"), [("diagonal", 1), ("diagonal", 3.2), ("zigzag", 1.5), ("graded", 1)])
def test_every_string_is_as_likely_as_from_a_real_brood(name, chi, mover):
    game, x, y = GAMES[name], np.array([1, 0, 0, 1]), np.array([1, 1, 0, 1])
    drawn = survivors(game, x, y, mover, 3000, lam=3, chi=chi)
    assert_sampled_from(list(map(tuple, drawn.tolist())), law_of_strings(game, x, y, mover, 3, chi))
    assert (x.tolist(), y.tolist()) == ([1, 0, 0, 1], [1, 1, 0, 1])


@pytest.mark.parametrize("mover", "xy")
@pytest.mark.parametrize(
    ("lam", "chi", "gap"), [(16_000, 0.6, 5), (10**47, 6, 52), (10**250, 0.6, 122), (10**250, 3, 0), (50, 120, 20)]
)
def test_ones_are_lost_and_gained_by_their_joint_law_and_in_uniform_places(lam, chi, gap, mover):
    n, ones, rng = 400, 150, np.random.default_rng(1)
    parent, rival = (rng.permutation(n) < k for k in (ones, ones + gap - (mover == "y")))
    drawn = survivors(coea.Diagonal(n), *[parent, rival][:: 1 if mover == "x" else -1], mover, 2000, lam=lam, chi=chi)
    chances = np.outer(*(stats.binom.pmf(range(k + 1), k, chi / n) for k in (ones, n - ones)))
    lost, gained = np.indices(chances.shape)
    wins = gained - lost >= gap
    none = float(mpmath.exp(lam * mpmath.log1p(-mpmath.mpf(chances[wins].sum()))))
    law = chances * np.where(wins, (1 - none) / chances[wins].sum(), none / chances[~wins].sum())
    flips = drawn != parent
    counts = zip(flips[:, parent].sum(axis=1).tolist(), flips[:, ~parent].sum(axis=1).tolist(), strict=True)
    assert_sampled_from(list(counts), dict(np.ndenumerate(law)))
    for places in (parent, ~parent):
        assert stats.chisquare(flips[:, places].sum(axis=0).reshape(10, -1).sum(axis=1)).pvalue > LEVEL


@pytest.mark.parametrize(("chi", "expected"), [(0, [1, 0, 0]), (3, [0, 1, 1])])
def test_the_extreme_rates_leave_no_choice(chi, expected):
    assert survivors(coea.Diagonal(3), [1, 0, 0], [1, 1, 0], "x", 1, lam=10**9, chi=chi).tolist() == [expected]


@pytest.mark.parametrize("lam", [12, 10**250])
def test_the_papers_algorithm_in_these_terms_has_its_exact_runtime(lam):
    game, options = coea.Diagonal(12), {"start": "zeros", "eps": 0.3}
    runs = coea.simulate(Paper(lam, 0.6), game, runs=150, **options)
    assert runs.evaluations.tolist() == [lam * t for t in runs.generations.tolist()]
    assert_mean(runs.generations, coea.expected_generations(coea.CoEA(lam, 0.6), game, **options))


def test_a_huge_lam_meets_its_budget_and_is_stored_whole(tmp_path, played):
    spec = {"algorithm": Paper, "n": 1000, "lam": 1e250, "chi": 0.6, "runs": 2, "budget": 3.5e250, "start": "zeros"}
    runs = coea.sweep(spec, tmp_path, jobs=1)
    assert runs.evaluations.tolist() == coea.load_runs(tmp_path).evaluations.tolist() == [3 * 10**250] * 2


def test_an_overridden_mutation_is_used_even_on_a_boundary_game():
    class Upward(Paper):
        def mutate(self, bits, rng, chi=None):
            return bits | super().mutate(bits, rng, chi)

    assert coea.trajectory(Upward(3, 2), coea.Diagonal(30), 100).x.is_monotonic_increasing
    assert not coea.trajectory(Paper(3, 2), coea.Diagonal(30), 100).x.is_monotonic_increasing


def test_any_function_will_do_for_g():
    def g(x, y):
        return y.sum(axis=-1) <= x.sum(axis=-1)

    y, payoff = Paper(500, 1).best_test(np.array([1, 0, 0]), np.array([0, 0, 0]), g, np.random.default_rng(0))
    assert y.sum() > 1 and payoff == 0


@pytest.mark.parametrize(
    ("message", "options"),
    [("^lam", {"lam": 0}), ("^lam", {"lam": 1e251}), ("^lam", {"lam": 2.5}), ("^chi", {"lam": 1, "chi": 5})],
)
def test_nonsense_is_refused(message, options):
    with pytest.raises(coea.InputError, match=message):
        survivors(coea.Diagonal(3), [1, 0, 0], [1, 1, 0], "x", 1, **options)
