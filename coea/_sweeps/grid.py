"""The configurations that a spec stands for, and how a stored one becomes a problem again."""

import copy
import hashlib
import itertools
import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .._helpers.validate import InputError, intended, shown, warn
from .._model.algorithms import ALGORITHMS, OWN, Algorithm
from .._model.formula import lam_at
from .._model.games import Diagonal, Game, GeneralBoundary
from .._model.problem import Problem, Start
from .._routes.simulate import read_engine

GameFactory = Callable[[int], Game]


class Configuration(NamedTuple):
    """The parameter columns of runs.csv, in their order."""

    algorithm: str
    game: str
    n: int
    lam: int
    chi: float
    eps: float
    start: Start
    budget: int
    restart_every: int
    engine: str
    seed: int

    def cells(self) -> "Configuration":
        # Not "3,4" or "3/4": a spreadsheet would make a number or a date of those.
        return self._replace(start=self.start if isinstance(self.start, str) else "X={} Y={}".format(*self.start))

    @property
    def head(self) -> str:
        """What all its rows begin with."""
        return ",".join(map(str, self.cells()))


@dataclass(frozen=True)
class Code:
    """What the names in a configuration stand for. Workers get a copy."""

    make_game: GameFactory
    own_algorithms: Mapping[str, type[Algorithm]]
    noisy_sizes: frozenset[int] = frozenset()  # where stored runs were played with a boundary's rounding noise
    games: dict[int, Game] = field(default_factory=dict)  # a reader's game is made once for each n

    def is_own(self, configuration: Configuration) -> bool:
        """Whether it has any code of a reader's."""
        return self.make_game is not Diagonal or configuration.algorithm in self.own_algorithms

    def game(self, n: int) -> Game:
        game = self.games[n] if n in self.games else self.make_game(n)
        if not isinstance(game, Game) or game.n != n:
            raise InputError(f"game({n}) must return a game with n = {n}, not {shown(game)}")
        if self.make_game is not Diagonal:
            self.games[n] = game
        if n in self.noisy_sizes and isinstance(game, GeneralBoundary):
            game = copy.deepcopy(game)
            game._ceiling = getattr(game, "_noisy_ceiling", game._ceiling)  # a pickle of version 0.1 has only one
        return game

    def algorithm(self, name: str, lam: int, chi: float) -> Algorithm:
        kind = self.own_algorithms.get(name) or ALGORITHMS[name]
        try:
            return kind(lam=lam, chi=chi)
        except TypeError as error:
            raise InputError(f"a sweep calls {kind.__name__}(lam=..., chi=...), which failed: {error}") from None

    def problem(self, configuration: Configuration) -> Problem:
        """A row means just what its digits say, so that every release plays it alike."""
        name, _, n, lam, chi, eps, start, _, restart_every, *_ = configuration
        return Problem(self.algorithm(name, lam, chi), self.game(n), Fraction(str(eps)), start, restart_every or None)


class Plan(NamedTuple):
    code: Code
    typed: dict[Configuration, Configuration]  # for each configuration, the same with its numbers just as typed
    fingerprints: dict[str, str]
    renamed: Mapping[str, str]  # the subclasses that are a built-in algorithm in all but name, and that one

    @property
    def grid(self) -> list[Configuration]:
        return sorted(self.typed)


def _eps_for_a_row(eps: float, n: int) -> float:
    """A float whose digits, read exactly, give the target that ε was meant to."""
    exact = intended("eps", eps)
    near = float(exact)
    return near if math.ceil(Fraction(str(near)) * n) == math.ceil(exact * n) else math.nextafter(near, 0)


def built_in_cost(name: str, lam: int) -> int | None:
    """A generation's evaluations, or None for an algorithm of one's own, whose cost varies."""
    return ALGORITHMS[name](lam, 1).evaluations_per_generation if name in ALGORITHMS else None


def fingerprint(game: Game) -> str | None:
    """A boundary is known by its whole table. Any other game is known only by its runs."""
    if not isinstance(game, GeneralBoundary):
        return None
    return hashlib.sha256(np.append(game._ceiling, game.optimum).astype("<i8").tobytes()).hexdigest()[:16]


def expand(spec: dict[str, Any], code: Code, name: str) -> Plan:
    """Every configuration, checked, and the fingerprints of the boundaries."""
    typed, marks, renamed = {}, {}, dict[str, str]()
    for n in spec["n"]:
        game, lams = code.game(n), [lam_at(lam, n) for lam in spec["lam"]]
        if mark := fingerprint(game):
            marks[str(n)] = mark
        for kind, lam, chi, eps in itertools.product(spec["algorithm"], lams, spec["chi"], spec["eps"]):
            problem = Problem(code.algorithm(kind, lam, chi), game, eps, spec["start"], spec.get("restart_every"))
            cost = problem.algorithm.evaluations_per_generation
            given = spec.get("budget", spec.get("generations_per_n", 1000) * n * cost)
            budget = problem.budget(given)
            engine = read_engine(problem, spec.get("engine"), spec["runs"], problem.generations_within(budget))
            as_typed = Configuration(
                kind, name, n, lam, chi, eps, spec["start"], given, problem.restart_every, engine, spec["seed"]
            )
            configuration = as_typed._replace(eps=_eps_for_a_row(eps, n), budget=budget)
            if configuration != as_typed or configuration not in typed:
                typed[configuration] = as_typed
            if kind in code.own_algorithms:
                ours = problem.algorithm.lam, problem.algorithm.chi, cost
                same = ours == (lam, chi, built_in_cost(problem.name, lam))
                renamed[kind] = renamed.get(kind, problem.name) if same else OWN
    return Plan(code, typed, marks, renamed)


def _under_stored_names(plan: Plan, stored: Collection[str]) -> Plan:
    """Version 0.2 stored a mere renaming under the built-in algorithm's name, and such a folder goes on so."""
    missing = {head.partition(",")[0] for head in stored} - {each.algorithm for each in plan.typed}
    names = {name: built_in for name, built_in in plan.renamed.items() if built_in in missing}

    def as_stored(each: Configuration) -> Configuration:
        return each._replace(algorithm=names.get(each.algorithm, each.algorithm))

    return plan._replace(typed={as_stored(ours): as_stored(theirs) for ours, theirs in plan.typed.items()})


def continuing(plan: Plan, stored: Collection[str], stored_marks: Mapping[str, str]) -> Plan:
    """The plan, but wherever a folder's runs were played with rounding noise, going on with the same noise."""
    plan = _under_stored_names(plan, stored)
    noisy_pairs = {ours: theirs for ours, theirs in plan.typed.items() if ours != theirs}
    begun = any(theirs.head in stored for theirs in noisy_pairs.values())
    kept = {o: t for o, t in noisy_pairs.items() if t.head in stored or (begun and o.head not in stored)}
    typed = {ours: ours for ours in plan.typed if ours not in kept or ours.head in stored}
    marks, noisy_sizes = dict(plan.fingerprints), set()
    for n, mark in plan.fingerprints.items() if stored else ():
        noisy = replace(plan.code, noisy_sizes=frozenset([int(n)]))
        if stored_marks.get(n, mark) != mark and fingerprint(noisy.game(int(n))) == stored_marks[n]:
            marks[n] = stored_marks[n]
            noisy_sizes.add(int(n))
    moved = [theirs for ours, theirs in kept.items() if _differ_in_play(ours, theirs)]
    if moved or noisy_sizes:
        what = f"eps = {moved[0].eps} or the budget" if moved else "the game's boundary"
        warn(
            f"this folder's runs were played with rounding noise in {what}, which moved a whole-number boundary. "
            "The sweep goes on in the same way; for the runs that were meant, use a new folder"
        )
    typed |= {theirs: theirs for theirs in kept.values()}
    return Plan(replace(plan.code, noisy_sizes=frozenset(noisy_sizes)), typed, marks, {})


def _differ_in_play(one: Configuration, other: Configuration) -> bool:
    return one.budget != other.budget or len({math.ceil(Fraction(str(c.eps)) * c.n) for c in (one, other)}) > 1
