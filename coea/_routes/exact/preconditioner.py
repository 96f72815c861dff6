"""A rough inverse of the CoEA's linear system, from a much smaller chain in which far states are lumped.

The solver alone is slow because the pair wanders for many generations far from the boundary. There the time h is
smooth, so a square tile of states can share one unknown. Near the boundary h changes from state to state, so those
states stay single. Nothing here can make an answer wrong, only slow: `iteration` certifies it on the real chain.
"""

import itertools
import math
from collections.abc import Callable

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import LinearOperator, splu

from ..._helpers.threads import Leash
from .chain import Chain, Move, span

_SMOOTHING_STEPS = 3  # of the real chain, after each solve of the lumped one
_TILES_A_SIDE = 200  # at most
_NEAR = 5  # states closer than this to the boundary stay single, …
_MOST_SINGLES, _WIDEST_SPREAD = 60_000, 2.5  # … unless they are too many, or a mutation jumps right over them
_BATCH = 32  # parents whose jumps are listed at once; all of them would take gigabytes
_MOST_PRODUCTS, _MOST_ENVELOPE = 4e7, 8e7  # these keep the lumped system and its factors within about 2 GB
_RARE = 1e-6  # the lumped chain ignores jumps with less than this share of the chance to mutate


def operator(multiply: Callable[[np.ndarray], np.ndarray], size: int) -> LinearOperator:
    return LinearOperator((size, size), multiply, dtype=float)


def _lumps(chain: Chain, coarseness: int) -> np.ndarray:
    """Each state's lump, indexed by [X, Y]. Lumps are numbered from 0, and the last is the whole target."""
    wins = chain.x_wins
    to_boundary = ndimage.distance_transform_cdt(wins) + ndimage.distance_transform_cdt(~wins)
    spread = math.sqrt(chain.chi * (1 - chain.chi / chain.n))  # the standard deviation of a mutant's ones
    side = math.ceil(max(chain.n / _TILES_A_SIDE, spread) * 1.5**coarseness)
    single = (to_boundary >= 0) & (to_boundary < _NEAR - 2 * coarseness)  # negative if there is no boundary
    if spread > _WIDEST_SPREAD or single.sum() > _MOST_SINGLES:
        single[:] = False
    # Label each state by itself or by its tile, from two ranges that do not overlap. Then close the gaps.
    own_label = np.arange(wins.size).reshape(wins.shape)
    tile_label = wins.size + chain.states[:, None] // side * len(wins) + chain.states // side
    labels = np.where(single, own_label, tile_label)
    lumps = np.full(wins.shape, -1, dtype=np.int32)
    lumps[chain.alive] = np.unique(labels[chain.alive], return_inverse=True)[1]
    lumps[~chain.alive] = lumps.max() + 1
    return lumps


def _jumps(move: Move, lumps: np.ndarray, ones: int, least: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The chance, source and goal of each jump between lumps, from the states in which the mover has these ones."""
    law, (wins, if_win, if_lose) = move.mutation.matrix[ones], move.by_mover
    # A mutant that is rare can count only where selection favours it, which is against few opponents.
    common, favoured = span(law > least), span(if_win[ones] > 1)
    reach, found = span(law * max(if_win[ones].max(), 1) > least), []
    for landings, others in (
        (common, slice(0, len(law))),
        (slice(reach.start, common.start), favoured),
        (slice(common.stop, reach.stop), favoured),
    ):
        factors = np.where(wins[landings, others], if_win[ones, others], if_lose[ones, others])
        chances = law[landings, None] * factors
        other, landing = np.nonzero((chances > least).T)
        found.append((chances[landing, other], lumps[ones, others][other], lumps[landings, others][landing, other]))
    chances, sources, goals = (np.concatenate(column) for column in zip(*found, strict=True))
    # They are listed by opponent and then by landing, so neighbours tend to join the same lumps and can be added up.
    firsts = np.flatnonzero(np.diff(goals, prepend=-1) | np.diff(sources, prepend=-1))
    chances, sources, goals = np.add.reduceat(chances, firsts), sources[firsts], goals[firsts]
    return chances[goals != sources], sources[goals != sources], goals[goals != sources]


def _lumped_move(move: Move, lumps: np.ndarray, least: float, leash: Leash) -> sparse.csr_array:
    """One generation's chances between lumps, as [from, to], for a parent that is uniform in its lump.

    Jumps rarer than `least` stay where they are. The target's row and column are left out.
    """
    count = lumps.max() + 1
    lumps = lumps if move.axes == (0,) else lumps.T.copy()  # indexed like `move.by_mover`
    summed = sparse.csr_array((count, count))
    for first in range(0, len(lumps), _BATCH):
        leash()
        batch = [_jumps(move, lumps, ones, least) for ones in range(len(lumps))[first : first + _BATCH]]
        chances, sources, goals = (np.concatenate(column) for column in zip(*batch, strict=True))
        summed += sparse.csr_array((chances, (sources, goals)), shape=(count, count))  # repeated entries add up
    leaving = sparse.diags_array(1 / np.maximum(np.bincount(lumps.ravel()), 1)) @ summed
    staying = sparse.diags_array(1 - leaving.sum(axis=1))
    return (leaving + staying)[:-1, :-1]


def _envelope(matrix: sparse.csr_array) -> int:
    """The entries between the diagonal and each row's first, in an order that keeps them few.

    Each triangular factor would fit in there. In the order that is really used, the two take 0.5 to 1.5 times it.
    """
    place = np.argsort(reverse_cuthill_mckee(matrix)).astype(np.int32)
    rows, columns = place.repeat(np.diff(matrix.indptr)), place[matrix.indices]
    widths = np.zeros(place.size, dtype=np.int32)
    np.maximum.at(widths, np.maximum(rows, columns), abs(rows - columns))
    return int(widths.sum(dtype=np.int64))


def _affordable_system(chain: Chain, coarseness: int, leash: Leash) -> tuple[np.ndarray, sparse.csc_array] | None:
    """The lumps and their linear system, unless it would take too much memory."""
    lumps, least = _lumps(chain, coarseness), _RARE * min(chain.chi, 1)
    y_moves, x_moves = (_lumped_move(move, lumps, least, leash) for move in chain.cycle)
    if np.diff(x_moves.indptr)[y_moves.indices].sum() > _MOST_PRODUCTS:
        return None
    system = (sparse.eye_array(y_moves.shape[0]) - y_moves @ x_moves).tocsr()
    return (lumps, system.tocsc()) if _envelope(system) <= _MOST_ENVELOPE else None


def lumped_preconditioner(chain: Chain, system: LinearOperator, leash: Leash) -> LinearOperator:
    """Solve the lumped chain directly, which settles the slow modes, then take a few steps of the real one."""
    finest_first = (_affordable_system(chain, coarseness, leash) for coarseness in itertools.count())
    lumps, lumped_system = next(filter(None, finest_first))
    count = lumped_system.shape[0]
    leash()  # the factorisation itself cannot be called off
    # The diagonal dominates, so no pivoting is needed, and the order can be chosen for little fill alone.
    options = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
    factors = splu(lumped_system, **options)
    lump_of = lumps.ravel().astype(np.intp)
    sizes = np.bincount(lump_of)[:count]

    def improve(residual: np.ndarray) -> np.ndarray:
        mean_residual = np.bincount(lump_of, residual)[:count] / sizes
        step = np.append(factors.solve(mean_residual), 0)[lump_of]  # the 0 is the target's
        for _ in range(_SMOOTHING_STEPS):  # these round off the tiles' edges
            leash()
            step += residual - system @ step
        return step

    return operator(improve, lump_of.size)
