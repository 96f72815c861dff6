"""Slips in a reader's own algorithm or game, which must be harmless or refused by name."""

import dataclasses
import itertools
import random
import re
import threading
from dataclasses import dataclass, field

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import coea
from coea._model.problem import Problem
from coea._routes.bits import limits, review

GAME = coea.Diagonal(20)


def ones(bits):
    return bits.sum(axis=-1)


class Paper(coea.Algorithm):
    def step(self, x, y, g, rng):
        y, _ = self.best_test(x, y, g, rng)
        return self.best_design(x, y, g, rng)[0], y

    def generations(self, x, y, g, rng):
        while True:
            x, y = self.step(x, y, g, rng)
            yield x, y


SLIPS = {
    "no axis for x": lambda x, y: ones(y) <= x.sum(),
    "no axis for y": lambda x, y: y.sum() <= ones(x),
    "axis 0": lambda x, y: y.sum(axis=0) <= x.sum(axis=0),
    "Python's sum": lambda x, y: sum(y) <= sum(x),
    "zip": lambda x, y: np.array([b.sum() <= a.sum() for a, b in zip(x, y, strict=False)]),
    "len": lambda x, y: ones(y) / len(y) <= ones(x) / len(x),
    "size": lambda x, y: ones(x) / x.size - ones(y) / y.size,
    "the first row": lambda x, y: ones(y) <= ones(x[0]),
    "all": lambda x, y: (ones(y) <= ones(x)) + 2 * x.all(),
    "cumprod": lambda x, y: ones(x.cumprod(axis=0)) - ones(y),
    "sorted rows": lambda x, y: np.sort(ones(x) - ones(y)),
    "under drift": lambda x, y: (ones(y) <= x.sum()) - 0.01 * next(CALLS),
    "under noise": lambda x, y: (ones(y) <= x.sum()) + np.random.default_rng(int(NOISE.integers(10**9))).normal(0, 0.1),
}
NOISE, CALLS = np.random.default_rng(0), itertools.count()


@pytest.mark.parametrize("algorithm", [coea.CoEA(20, 0.6), coea.CoEA(2, 0.6), coea.EA(20, 0.6), Paper(20, 0.6)])
@pytest.mark.parametrize("slip", SLIPS)
def test_a_batched_payoff_that_mixes_its_pairs_is_refused(slip, algorithm):
    if isinstance(algorithm, coea.EA) and slip in ("zip", "len"):
        algorithm = coea.CoEA(7, 0.6)  # these two are right when both strings come in broods, as the EA's do
    with pytest.raises(coea.InputError, match=r"batched payoff.*axis=-1"):
        coea.simulate(algorithm, coea.Game(20, SLIPS[slip], batched=True), runs=1, budget=100)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_sweep_refuses_it_too_and_keeps_none_of_its_runs(jobs, tmp_path, played):
    def sweep(payoff):
        spec = {"n": 20, "lam": "n", "chi": 0.6, "runs": 5, "budget": 400}
        return coea.sweep(spec, tmp_path, game=lambda n: coea.Game(n, payoff, batched=True), jobs=jobs)

    with pytest.raises(coea.InputError, match="alone"):
        sweep(lambda x, y: y.sum(axis=-1) <= x.sum())
    assert not [*tmp_path.glob("unfinished/*"), *tmp_path.glob("*.csv")]
    assert len(sweep(lambda x, y: y.sum(axis=-1) <= x.sum(axis=-1))) == 5


@pytest.mark.parametrize(("axis", "outcome"), [(None, coea.InputError), (-1, KeyboardInterrupt)])
def test_ctrl_c_tells_of_a_forgotten_axis(axis, outcome):
    calls = itertools.count()

    def payoff(x, y):
        if next(calls) == 10:
            raise KeyboardInterrupt
        return ones(y) <= x.sum(axis=axis)

    with pytest.raises(outcome):
        coea.simulate(coea.CoEA(20, 0.6), coea.Game(20, payoff, batched=True))


def stateful_payoffs():
    """Each is right, and each would give other runs after one call too many."""
    rng, old, plain, lock = np.random.default_rng(0), np.random.RandomState(0), random.Random(0), threading.Lock()
    clock, calls, weights = itertools.count(), [], np.linspace(0.1, 1, 20, dtype=np.float32)
    np.random.seed(0)  # noqa: NPY002

    def noisy(draw):
        return lambda x, y: ones(x) - ones(y) + 3 * draw(np.broadcast(ones(x), ones(y)).shape)

    class Counting:
        count = 0

        def __call__(self, x, y):
            with lock:
                self.count += 1
            return (ones(x) - ones(y)) * (self.count % 7 > 0)

    return [
        noisy(rng.standard_cauchy),
        noisy(old.standard_normal),
        noisy(lambda shape: np.random.random(shape)),  # noqa: NPY002
        noisy(lambda shape: np.reshape([plain.random() for _ in np.ndindex(shape)], shape)),
        noisy(lambda shape: rng.random(shape) < 0.05),
        lambda x, y: (ones(x) - ones(y)) * (next(clock) % 7 > 0),
        lambda x, y: calls.append(0) or (ones(x) - ones(y)) * (len(calls) % 7 > 0),
        Counting(),
        lambda x, y: x.astype(np.float32) @ weights - y.astype(np.float32) @ weights,
        lambda x, y: np.where(ones(y) <= ones(x), np.inf, -np.inf),
    ]


@pytest.mark.parametrize("which", range(10))
def test_the_check_passes_a_right_payoff_and_changes_no_run(which, monkeypatch):
    def play():
        game = coea.Game(20, stateful_payoffs()[which], batched=True)
        return coea.simulate(coea.CoEA(20, 0.6), game, runs=4, budget=600)

    checked = play()
    monkeypatch.setattr(review, "require_independent_pairs", lambda *_: None)
    assert_frame_equal(checked, play())


@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize("returned", [None, (1, None), "1", 1j, [[1], [1, 2]]])
def test_a_sweep_refuses_a_payoff_that_is_no_number(returned, batched, tmp_path):
    with pytest.raises(coea.InputError, match=r"^payoff must return"):
        coea.sweep(
            {"n": 3, "lam": 2, "chi": 1}, tmp_path, game=lambda n: coea.Game(n, lambda *_: returned, None, batched)
        )


@pytest.mark.parametrize(
    "success",
    [
        lambda x, y: x == 1,
        lambda x, y: (x.all(), y.all()),
        lambda x, y: (bit == 1 for bit in x),
        lambda x, y: x.all,
        lambda x, y: "no",
        lambda x, y: np.nan,
    ],
)
def test_a_success_that_is_no_answer_is_refused(success, tmp_path):
    def game(n):
        return coea.Game(n, np.dot, success)

    with pytest.raises(coea.InputError, match=r"^success must return"):
        coea.simulate(coea.CoEA(2, 1), game(3))
    with pytest.raises(coea.InputError, match=r"^success must return"):
        coea.sweep({"n": 3, "lam": 2, "chi": 1}, tmp_path, game=game, jobs=1)


def test_a_success_may_return_only_when_it_is_met():
    def success(x, y):
        if x.all():
            return True

    runs = [
        coea.simulate(coea.CoEA(4, 1), coea.Game(5, np.dot, each), runs=9) for each in (success, lambda x, y: x.all())
    ]
    assert_frame_equal(*runs)


class Tally:
    def __init__(self):
        self.steps = []


def remembering(memory, remember, where=None):
    """An algorithm whose fifth generation, counted through its memory, jumps to the optimum."""

    class Mine(Paper):
        numpy, lock = np, threading.Lock()  # these cannot be copied, and need not be

        def step(self, x, y, g, rng):
            g(x, y)
            return (x | 1, y | 1) if remember(where(self) if where else self) == 5 else (x, y)

    Mine.seen = memory
    return type("Heir", (Mine,), {})(1, 1)


def count_up(owner):
    owner.seen += 1
    return np.max(owner.seen)


MEMORIES = [
    (list, lambda owner: owner.seen.append(0) or len(owner.seen)),
    (set, lambda owner: owner.seen.add(len(owner.seen)) or len(owner.seen)),
    (lambda: ({"tests": []},), lambda owner: owner.seen[0]["tests"].append(0) or len(owner.seen[0]["tests"])),
    (Tally, lambda owner: owner.seen.steps.append(0) or len(owner.seen.steps)),
    (lambda: np.zeros(2), count_up),
    (int, count_up),
]


@pytest.mark.parametrize(("memory", "remember"), MEMORIES)
def test_each_run_and_restart_gets_its_own_class_attributes(memory, remember):
    algorithm = remembering(memory(), remember)
    assert coea.simulate(algorithm, GAME, runs=3, budget=20).generations.tolist() == [5, 5, 5]
    assert not coea.simulate(algorithm, GAME, runs=3, budget=20, restart_every=4).success.any()


@pytest.mark.parametrize(("memory", "remember"), MEMORIES)
def test_what_is_written_through_the_class_is_shared(memory, remember):
    algorithm = remembering(memory(), remember, where=type)
    assert coea.simulate(algorithm, GAME, runs=2, budget=20).success.tolist() == [True, False]


@pytest.mark.parametrize("slots", [False, True])
def test_a_frozen_dataclass_stays_a_value_though_its_runs_change_their_copies(slots):
    @dataclass(frozen=True, slots=slots)
    class Adaptive(Paper):
        growth: int = 2
        archive: list = field(default_factory=list, compare=False)

        def step(self, x, y, g, rng):
            self.archive, self.last = [*self.archive, y], y
            self.lam *= self.growth
            return Paper.step(self, x, y, g, rng)

    for kind in (Adaptive, type("Heir", (Adaptive,), {})):
        algorithm = kind(1, 0.6, growth=3)
        assert coea.simulate(algorithm, GAME, runs=2, budget=100).evaluations.tolist() == [2 * (3 + 9 + 27)] * 2
        assert {algorithm} == {dataclasses.replace(kind(5, 0.6, 3), lam=1.0)} and not algorithm.archive
        assert repr(algorithm).endswith("(lam=1, chi=0.6, growth=3, archive=[])")
        with pytest.raises(dataclasses.FrozenInstanceError):
            algorithm.lam = 2


@pytest.mark.parametrize("base", [coea.Algorithm, coea.CoEA])
def test_a_plain_subclass_is_an_ordinary_object(base):
    class Plain(base):
        def __init__(self, lam, chi):
            self.lam, self.chi = 2 * lam, chi

        generations = coea.CoEA.generations

    assert coea.simulate(Plain(3, 1), GAME, runs=1, budget=11, engine="bits").evaluations[0] == 6


def test_a_subclass_of_a_built_in_cannot_slip_in_a_senseless_lam():
    algorithm = type("Halved", (coea.CoEA,), {})(5, 1)
    algorithm.lam /= 2
    with pytest.raises(coea.InputError, match="lam must be a whole number"):
        coea.simulate(algorithm, GAME)


class Tenfold(coea.CoEA):
    def __init__(self, lam, chi):
        super().__init__(10 * lam, chi)


@dataclass(frozen=True)
class Hotter(coea.EA):
    def __post_init__(self):
        object.__setattr__(self, "chi", 2 * self.chi)


@pytest.mark.parametrize("kind", [Tenfold, Hotter, type("Renamed", (coea.PDCoEA,), {})])
def test_a_sweep_calls_any_subclass_and_stores_it_under_its_name(kind, tmp_path, played):
    spec = {"algorithm": [kind, "coea"], "n": 20, "lam": 20, "chi": 0.6, "runs": 4, "budget": 10**4}
    runs, direct = coea.sweep(spec, tmp_path, jobs=1), coea.simulate(kind(20, 0.6), GAME, runs=4, budget=10**4)
    assert_frame_equal(runs[runs.algorithm == kind.__name__.lower()][list(direct)].reset_index(drop=True), direct)
    assert_frame_equal(coea.load_runs(tmp_path), runs)


def passes(kind, lam, runs, budget=None):
    problem = Problem(kind(float(lam), 0.6), coea.Diagonal(1000))
    limits.require_feasible(problem, int(float(runs)), problem.generations_within(problem.budget(budget)))
    return True


def test_a_refusal_says_what_size_would_pass():
    asked = {"lam": 2000, "runs": 5}
    with pytest.raises(coea.InputError, match="too much work") as refusal:
        coea.simulate(coea.CoEA(2000, 0.6), coea.Diagonal(1000), runs=5, engine="bits")
    sizes = dict(re.findall(r"(runs|budget|lam) = ([\d.e]+)", str(refusal.value)))
    assert list(sizes) == ["runs", "budget", "lam"]
    for name, size in sizes.items():
        assert passes(coea.CoEA, **asked | {name: size})
        with pytest.raises(coea.InputError):
            passes(coea.CoEA, **asked | {name: 2 * float(size)})


def test_of_ones_own_algorithm_only_the_sizes_are_limited():
    assert passes(Paper, 1e250, runs=10**7)
    with pytest.raises(coea.InputError, match="lam = "):
        passes(type("Mine", (coea.PDCoEA,), {"mutate": print}), 1e12, runs=1)
