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
from coea._routes import referee, work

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
    "under noise": lambda x, y: (ones(y) <= x.sum()) + np.random.default_rng(int(NOISE.integers(10**9))).normal(0, 0.1),
}
NOISE = np.random.default_rng(0)


@pytest.mark.parametrize("algorithm", [coea.CoEA(20, 0.6), coea.CoEA(2, 0.6), coea.EA(20, 0.6), Paper(20, 0.6)])
@pytest.mark.parametrize("slip", SLIPS)
def test_a_batched_payoff_that_mixes_its_pairs_is_refused(slip, algorithm):
    if isinstance(algorithm, coea.EA) and slip in ("zip", "len"):
        algorithm = coea.CoEA(7, 0.6)  # these two are right when both strings come in broods, as the EA's do
    with pytest.raises(coea.InputError, match=r"batched payoff.*axis=-1"):
        coea.simulate(algorithm, coea.Game(20, SLIPS[slip], batched=True), runs=1, budget=100)


def test_a_sweep_refuses_it_too(tmp_path):
    def game(n):
        return coea.Game(n, SLIPS["no axis for x"], batched=True)

    with pytest.raises(coea.InputError, match="alone"):
        coea.sweep({"n": 20, "lam": "n", "chi": 0.6}, tmp_path, game=game, jobs=1)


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
    monkeypatch.setattr(referee, "require_independent_pairs", lambda *_: None)
    assert_frame_equal(checked, play())


@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize("returned", [None, (1, None), "1", 1j, [[1], [1, 2]]])
def test_a_sweep_refuses_a_payoff_that_is_no_number(returned, batched, tmp_path):
    with pytest.raises(coea.InputError, match=r"^payoff must return"):
        coea.sweep(
            {"n": 3, "lam": 2, "chi": 1}, tmp_path, game=lambda n: coea.Game(n, lambda *_: returned, None, batched)
        )


def forgetful(x, y):
    x.all() and y.all()


@pytest.mark.parametrize(
    "success",
    [
        lambda x, y: x == 1,
        lambda x, y: (x.all(), y.all()),
        lambda x, y: (bit == 1 for bit in x),
        lambda x, y: x.all,
        lambda x, y: "no",
        lambda x, y: np.nan,
        forgetful,
        lambda x, y: forgetful(x, y),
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
def test_changing_the_class_itself_is_refused_by_name(memory, remember):
    with pytest.raises(coea.InputError, match=r"a run changed (Heir|Mine)\.seen"):
        coea.simulate(remembering(memory(), remember, where=type), GAME, runs=1, budget=20)


def test_so_are_the_other_ways_past_a_runs_copy():
    class Default(Paper):
        def generations(self, x, y, g, rng, seen=[]):  # noqa: B006
            seen.append(y)
            yield from super().generations(x, y, g, rng)

    class Closure(Paper):
        def __init__(self, lam, chi):
            super().__init__(lam, chi)
            self.seen = []
            self.step = lambda x, y, g, rng: self.seen.append(g(x, y)) or (x, y)

    inner = type(remembering([], MEMORIES[0][1]))

    class Outer(Paper):
        def step(self, x, y, g, rng):
            return inner(1, 1).step(x, y, g, rng)

    for kind, name in [(Default, "Default.generations.__defaults__"), (Closure, "self.seen"), (Outer, "Heir.seen")]:
        with pytest.raises(coea.InputError, match=f"a run changed {name}"):
            coea.trajectory(kind(2, 1), GAME, 3)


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


CELL = """
import numpy as np
import coea

LIMIT, RATES, LOG, LATE_LOG = 200, {"late": np.array([1.0])}, [], []

def boost(t, factor=3):
    return factor if t > LIMIT else 1

class Mixin:
    scale = 1.0

class Mine(Mixin, coea.Algorithm):
    "A docstring."
    mode = "triple"

    def __init__(self, lam, chi, patience=1000):
        super().__init__(lam, chi)
        self.patience, self.kinds, self.born = patience, {"a", "b"}, np.random.default_rng().random()

    @property
    def late(self):
        return 300

    def generations(self, x, y, g, rng):
        for t in range(10**9):  # a comment
            LOG.append(t)
            if t == 70:
                LATE_LOG.append(t)
            chi = self.chi * boost(t)
            if t > min(self.patience, self.late) and self.mode == "triple" and "a" in self.kinds:
                chi *= RATES["late"][0] * self.scale
            if t == 40:
                x = x ^ eval("HIDDEN")
            y, _ = self.best_test(x, y, g, rng, chi=chi)
            x, _ = self.best_design(x, y, g, rng, chi=chi)
            yield x, y

HIDDEN = 0
"""
SPEC = {"n": 60, "lam": 2, "chi": 0.6, "runs": 1, "budget": 320}


def sweep_cell(source, folder, **changes):
    names = {"__name__": "__main__"}
    exec(source, names)
    return coea.sweep(SPEC | {"algorithm": names["Mine"]} | changes, folder, jobs=1), names


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("patience=1000", "patience=100", "Mine.__init__"),
        ('mode = "triple"', 'mode = "double"', "Mine.mode"),
        ('== "triple"', '== "double"', "Mine.generations"),
        ('{"a", "b"}', '{"c", "b"}', "Mine.__init__"),
        ("= 200,", "= 100,", "LIMIT"),
        ("[1.0]", "[2.0]", "RATES"),
        ("factor=3", "factor=2", "boost"),
        ("t > LIMIT", "t >= LIMIT", "boost"),
        ("scale = 1.0", "scale = 2.0", "Mixin.scale"),
        ("return 300", "return 100", "Mine.late"),
        ("HIDDEN = 0", "HIDDEN = 1", "how a run begins"),
    ],
)
def test_a_folder_refuses_an_edited_algorithm_and_names_the_edit(old, new, named, tmp_path, played):
    sweep_cell(CELL, tmp_path)
    with pytest.raises(coea.InputError, match=f"another mine: {named} differs"):
        sweep_cell(CELL.replace(old, new), tmp_path, runs=2)


def test_but_not_comments_names_logs_or_other_globals(tmp_path, played):
    _, names = sweep_cell(CELL, tmp_path)
    coea.sweep(SPEC | {"algorithm": names["Mine"], "runs": 2}, tmp_path, jobs=1)
    edited = CELL.replace("A docstring", "Another").replace("# a comment", "\n").replace("factor", "times")
    sweep_cell(edited + "lam = scale = 5", tmp_path, runs=3)
    assert [run for *_, run in played] == [0, 1, 2]


class Broods(coea.Algorithm):
    def generations(self, x, y, g, rng):
        while True:
            x = self.best(xs := self.offspring(x, rng), g(xs, y), rng)
            yield x, y


class OwnBroods(coea.Algorithm):
    def generations(self, x, y, g, rng):
        while True:
            g(x ^ (rng.random((self.lam, len(x))) < 0.01), y)
            yield x, y


class Thrifty(coea.Algorithm):
    def generations(self, x, y, g, rng):
        while True:
            g(self.offspring(x, rng)[0], y)
            yield x, y


class Single(coea.Algorithm):
    def generations(self, x, y, g, rng):
        while True:
            g(self.mutate(x, rng), y)
            yield x, y


def passes(kind, lam, runs, budget=None):
    problem = work.Problem(kind(float(lam), 0.6), coea.Diagonal(1000))
    work.require_feasible(problem, int(float(runs)), problem.generations_within(problem.budget(budget)))
    return True


@pytest.mark.parametrize(("kind", "lam"), [(Paper, 16_000), (Paper, 1e250), (Single, 10**9)])
def test_lam_is_no_work_if_no_brood_is_made(kind, lam):
    assert passes(kind, lam, runs=100)


@pytest.mark.parametrize(
    ("kind", "lam", "runs", "offered"),
    [
        (coea.CoEA, 2000, 5, ["runs", "budget", "lam"]),
        (Broods, 16_000, 1, ["budget", "lam"]),
        (Thrifty, 3000, 50, ["runs", "budget", "lam"]),
        (OwnBroods, 1e12, 1, ["lam"]),
        (Paper, 1e47, 10**5, ["runs", "budget"]),
    ],
)
def test_a_refusal_says_what_size_would_pass(kind, lam, runs, offered):
    with pytest.raises(coea.InputError, match="too much work") as refusal:
        coea.simulate(kind(lam, 0.6), coea.Diagonal(1000), runs=runs, engine="bits")
    sizes = dict(re.findall(r"(runs|budget|lam) = ([\d.e]+)", str(refusal.value)))
    assert list(sizes) == offered
    for name, size in sizes.items():
        assert passes(kind, **{"lam": lam, "runs": runs} | {name: size})
        with pytest.raises(coea.InputError):
            passes(kind, **{"lam": lam, "runs": runs} | {name: 2 * float(size)})
