"""The algorithms, on bit strings. The counts and exact routes reach the same laws by other means."""

import inspect
import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import FrozenInstanceError, dataclass
from typing import Any

import numpy as np

from .._helpers.validate import InputError, integer, positive, shown
from .mutation import flip_by_gaps

Bits = np.ndarray
Payoff = Callable[[Bits, Bits], Any]
Rng = np.random.Generator
Generations = Iterator[tuple[Bits, Bits]]

MAX_LAM = 10**250  # a jump of chance 10^-30/λ must still fit in a double
MIN_CHI = 1e-30
MAX_OFFSPRING_BITS = 4 * 10**7  # 320 MB


def _read_chi(chi: Any, n: int) -> Any:
    try:
        if 0 <= chi <= n:
            return chi
    except (TypeError, ValueError):  # not a single number
        pass
    raise InputError(f"chi must be between 0 and n = {n} for a mutation, not {shown(chi)}")


def _attributes(thing: object) -> dict[str, Any]:
    state: Any = object.__getstate__(thing) or {}
    return (state[0] or {}) | state[1] if isinstance(state, tuple) else state  # the second part has the slots


def _same(one: Any, other: Any) -> bool:
    try:
        return one is other or bool(np.array_equal(one, other) if isinstance(one, np.ndarray) else one == other)
    except (ValueError, RecursionError):  # a list of arrays, or one that leads back to its algorithm
        return False


@dataclass(frozen=True)
class _Parameters:
    """Gives every algorithm its constructor, hash and repr, and lets a dataclass add fields to these two."""

    lam: int
    chi: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "lam", integer("lam", self.lam, 1, MAX_LAM))
        object.__setattr__(self, "chi", positive("chi", self.chi))
        if self.chi < MIN_CHI:
            raise InputError(f"chi must be at least {MIN_CHI}, not {self.chi}")


class Algorithm(_Parameters):
    """The base of all algorithms. For one of your own, write a subclass with the method `generations`.

    It then works wherever the bits route does. Its evaluations are the pairs that it gives to `g`, and λ for each
    call of `best_design` or `best_test`.

    Examples
    --------
    >>> from coea import Diagonal, simulate
    >>> class Together(Algorithm):
    ...     def generations(self, x, y, g, rng):
    ...         while True:
    ...             (x, _), (y, _) = self.best_design(x, y, g, rng), self.best_test(x, y, g, rng)
    ...             yield x, y
    >>> runs = simulate(Together(lam=10, chi=0.6), Diagonal(10), runs=3)
    >>> (runs.evaluations / runs.generations).tolist()
    [20.0, 20.0, 20.0]
    """

    _flip = staticmethod(flip_by_gaps)

    def __setattr__(self, name: str, value: Any) -> None:
        """An algorithm of your own is an ordinary object. Only the λ and χ of the three built-in ones are fixed."""
        if name in ("lam", "chi") and type(self) in ALGORITHMS.values():
            raise FrozenInstanceError(f"cannot assign to field {name!r}")
        object.__setattr__(self, name, value)

    def __eq__(self, other: object) -> bool:
        """Algorithms are equal if they have one class and the same attributes."""
        if type(self) is not type(other):
            return NotImplemented
        ours, theirs = _attributes(self), _attributes(other)
        return ours.keys() == theirs.keys() and all(_same(value, theirs[name]) for name, value in ours.items())

    __hash__ = _Parameters.__hash__

    @property
    def evaluations_per_generation(self) -> int:
        """How many payoffs one generation asks for. For an algorithm of your own it only sets the default budget."""
        return self.lam

    def generations(self, x: Bits, y: Bits, g: Payoff, rng: Rng) -> Generations:
        """Yield the pair after each generation, for ever, from the starting strings `x` and `y`.

        ``g(x, y)`` is the payoff. Given arrays whose last axis is the string, it broadcasts over the other axes.
        All randomness must come from `rng`. Each run and each restart gets its own copy of `self`, and may change it.
        """
        raise NotImplementedError

    def mutate(self, bits: Bits, rng: Rng, chi: float | None = None) -> Bits:
        """A copy of a string, or of an array of strings, with each bit flipped with probability `chi`/n."""
        bits = np.asarray(bits)
        if bits.ndim == 0 or bits.dtype.kind not in "biu":
            raise InputError(f"only arrays of whole zeros and ones can mutate, not {shown(bits)}")
        n = bits.shape[-1]
        return self._flip(bits, _read_chi(self.chi if chi is None else chi, n) / n, rng)

    def offspring(self, parent: Bits, rng: Rng, lam: int | None = None, chi: float | None = None) -> Bits:
        """`lam` mutants of one parent, a row each. By default `lam` and `chi` are the algorithm's own."""
        lam, parent = self.lam if lam is None else lam, np.asarray(parent)
        if type(lam) is not int or not 1 <= lam * parent.size <= MAX_OFFSPRING_BITS:
            lam, most = integer("lam", lam, 1), MAX_OFFSPRING_BITS // max(parent.size, 1)
            if lam > most:
                raise InputError(
                    f"lam must be at most {most} for a brood of real strings, not {shown(lam)}; "
                    "on a boundary game, best_design and best_test make none, and take any lam"
                )
        return self.mutate(np.broadcast_to(parent, (lam, *parent.shape)), rng, chi)

    def best(self, candidates: Sequence | Bits, fitness: Sequence | np.ndarray, rng: Rng) -> Any:
        """A candidate of highest fitness, with ties broken uniformly."""
        fitness = np.asarray(fitness)
        if fitness.shape != (len(candidates),) or not fitness.size:
            raise InputError(f"best needs one fitness for each of {len(candidates)} candidates, not {fitness.shape}")
        ties = (fitness == fitness.max()).nonzero()[0]
        if not ties.size:
            raise InputError("best cannot compare a fitness of NaN")
        winner = candidates[ties[int(rng.random() * ties.size)]]
        return winner.copy() if isinstance(winner, np.ndarray) else winner  # a view would keep the whole brood alive

    def best_design(
        self, x: Bits, y: Bits, g: Payoff, rng: Rng, lam: int | None = None, chi: float | None = None
    ) -> tuple[Bits, Any]:
        """Of `lam` mutants of `x`, one with the most payoff against `y`, and that payoff. It costs `lam` evaluations.

        Ties are broken uniformly. On a boundary game the survivor is drawn from its law and no brood is made, so `lam`
        may be up to 10**250. On any other game, or if you override `mutate`, `offspring` or `best`, the brood is real.
        """
        return self._survivor(x, y, g, rng, lam, chi, design=True)

    def best_test(
        self, x: Bits, y: Bits, g: Payoff, rng: Rng, lam: int | None = None, chi: float | None = None
    ) -> tuple[Bits, Any]:
        """Of `lam` mutants of `y`, one that leaves `x` the least payoff, and that payoff. See `best_design`."""
        return self._survivor(x, y, g, rng, lam, chi, design=False)

    def _survivor(self, x: Bits, y: Bits, g: Any, rng: Rng, lam: Any, chi: Any, design: bool) -> tuple[Bits, Any]:
        x, y = g.checked(x, y) if hasattr(g, "checked") else (np.asarray(x), np.asarray(y))  # any function will do as g
        if x.ndim != 1 or y.ndim != 1:
            raise InputError("best_design and best_test take one string x and one string y, not a population")
        if getattr(g, "ceiling", None) is not None and not overrides(self, Algorithm, ("mutate", "offspring", "best")):
            lam = self.lam if lam is None else lam
            if type(lam) is not int or not 1 <= lam <= MAX_LAM:
                lam = integer("lam", lam, 1, MAX_LAM)
            return g.survivor(x, y, design, lam, float(_read_chi(self.chi if chi is None else chi, g.game.n)), rng)
        # An overriding `offspring` need not know the options that nobody gave.
        options = {name: value for name, value in (("lam", lam), ("chi", chi)) if value is not None}
        brood = np.asarray(self.offspring(x if design else y, rng, **options))
        payoffs = np.asarray(g(brood, y) if design else g(x, brood))
        payoffs = payoffs.astype(np.int64) if payoffs.dtype.kind in "bu" else payoffs  # these cannot be negated
        winner = self.best(np.arange(len(brood)), payoffs if design else -payoffs, rng)
        return brood[winner].copy(), payoffs.item(winner)


class EA(Algorithm):
    """The (1,λ)-EA, the paper's Algorithm 1, on the joined string (x, y).

    Each of `lam` offspring flips each of its 2n bits with probability `chi`/n. One of highest payoff
    replaces the parent.
    """

    def generations(self, x: Bits, y: Bits, g: Payoff, rng: Rng) -> Generations:
        z = np.array([x, y])
        while True:
            zs = self.offspring(z, rng)
            z = self.best(zs, g(zs[:, 0], zs[:, 1]), rng)
            yield z[0], z[1]


class CoEA(Algorithm):
    """The alternating (1,λ)-CoEA, the paper's Algorithm 2.

    y moves in odd generations and x in even ones. The mover has `lam` offspring, with bits flipped at rate
    `chi`/n, and one that does best against the other string replaces it.
    """

    def generations(self, x: Bits, y: Bits, g: Payoff, rng: Rng) -> Generations:
        for t in itertools.count(1):
            if t % 2 == 0:
                brood = self.offspring(x, rng)
                x = self.best(brood, g(brood, y), rng)
            else:
                brood = self.offspring(y, rng)
                y = self.best(brood, -g(x, brood), rng)
            yield x, y


class PDCoEA(Algorithm):
    """The pairwise-dominance CoEA: two populations of `lam` strings, with bits flipped at rate `chi`/n.

    References
    ----------
    Per Kristian Lehre, Algorithmica 86 (2024), doi:10.1007/s00453-024-01218-3.
    """

    @property
    def evaluations_per_generation(self) -> int:
        """Three payoffs decide each of the λ slots."""
        return 3 * self.lam

    def generations(self, x: Bits, y: Bits, g: Payoff, rng: Rng) -> Generations:
        while True:  # each row of x and of y is one member
            i1, i2, j1, j2 = slots = (rng.random((self.lam, 4)) * self.lam).astype(int).T
            if getattr(g, "one_by_one", False):  # a noisy payoff's runs depend on the order of its calls
                dominates = np.array([g(x[a], y[d]) >= g(x[a], y[c]) >= g(x[b], y[c]) for a, b, c, d in slots.T])
            else:
                middle = g(x[i1], y[j1])
                dominates = (g(x[i1], y[j2]) >= middle) & (middle >= g(x[i2], y[j1]))
            x = self.mutate(x[np.where(dominates, i1, i2)], rng)
            y = self.mutate(y[np.where(dominates, j1, j2)], rng)
            yield x, y


ALGORITHMS: dict[str, type[Algorithm]] = {"coea": CoEA, "ea": EA, "pdcoea": PDCoEA}
OWN = "own"
_METHODS = [name for name, member in vars(Algorithm).items() if inspect.isfunction(member) and name[0] != "_"]


def overrides(algorithm: Algorithm, base: type[Algorithm], methods: Sequence[str] = _METHODS) -> list[str]:
    """The methods of `base`, among these, that this algorithm replaces."""
    kind, attributes = type(algorithm), vars(algorithm)
    return [name for name in methods if name in attributes or getattr(kind, name) is not getattr(base, name)]


def kind_of(algorithm: Algorithm) -> str:
    """The key of the built-in algorithm whose every method it inherits, so that it differs only in λ and χ; or OWN."""
    for name, built_in in ALGORITHMS.items():
        if isinstance(algorithm, built_in) and not overrides(algorithm, built_in):
            return name
    return OWN
