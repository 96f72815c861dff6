"""Real mutants in bulk, for checking the laws against."""

import math

import numpy as np

from ..._helpers.validate import integer
from ..._model.algorithms import CoEA
from ..._model.games import Diagonal
from ..._model.mutation import flipped_places
from ..._model.problem import Problem
from ..streams import generator, stream_states


def mutants(n: int, ones: int, chi: float, shape: int | tuple[int, ...], seed: int = 0) -> np.ndarray:
    """The numbers of ones of real mutants of one parent, at most 10**8 of them, in an array of this shape.

    The copies are laid end to end, and the gaps between flipped bits are drawn. That owes nothing to
    `mutation_law`, so each can check the other.

    Examples
    --------
    >>> mutants(n=100, ones=50, chi=1, shape=(20, 1000)).shape  # 20 broods of λ = 1000
    (20, 1000)
    """
    problem = Problem(CoEA(1, chi), Diagonal(n))
    n, rate, ones = problem.n, problem.algorithm.chi / problem.n, integer("ones", ones, 0, problem.n)
    sides = [integer("shape", side, 1) for side in np.atleast_1d(np.array(shape, dtype=object))]
    size = integer("the size of shape", math.prod(sides), 1, int(10**8 / max(problem.algorithm.chi, 1)))
    rng = generator(stream_states(problem, integer("seed", seed, 0), range(ones, ones + 1))[:, 0])
    counts = np.full(size, ones, dtype=np.int32)
    for places in flipped_places(size * n, rate, min(size, 10**6) + 100, rng):
        mutant, place = np.divmod(places, n)
        np.add.at(counts, mutant, np.where(place < ones, -1, 1).astype(np.int32))
    return counts.reshape(sides)
