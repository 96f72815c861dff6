"""The compiled loops of the counts route.

Runs advance side by side, as lanes: the processor overlaps their memory reads, and they share the laws that
`_draw` keeps. A draw depends only on its law and its random word, never on what happens to be kept.
"""

from typing import NamedTuple

import numpy as np

from ._jit import inlined, jit
from ._laws import NEGLIGIBLE, fill_mutation, selection_weights
from ._streams import WORD_BITS, next_word, uniform

COEA, EA, PDCOEA = 0, 1, 2
X, Y = np.int64(0), np.int64(1)  # numba would compile a function anew for each plain literal
# A kept law fills one cache line, of 16 int32: 13 cumulative chances in a row, cut to 30 bits, then the
# outcome that follows the first of them, then a key, which is entry 7 when the line is read as int64.
LINE, _STEPS, _FIRST, _KEY, _KEPT_BITS = 16, 13, 13, 7, 30
# Laws that differ by less than this share a line. A word that near a step is settled by its own law.
ALIKE = 2.0**-16
_MARGIN = int(ALIKE * 2**_KEPT_BITS) + 1
_REAL_OFFSPRING = 8  # the EA tries this many before it turns to the law of the rest


class Model(NamedTuple):
    algorithm: int
    n: int
    lam: float
    chi: float
    reach: int  # of mutation's law, for λ offspring
    short_reach: int  # and for one
    ceiling: np.ndarray  # x wins when Y ≤ ceiling[X]
    bars: np.ndarray  # [low or high, 2·ones + mover]: the laws for all bars beyond one of these are alike
    stride: int  # how many slots apart the laws for neighbouring bars are kept
    start: tuple[int, int]  # the least X and Y of a start
    start_law: np.ndarray
    restart_every: int
    optimum: tuple[int, int]
    radius: int


class Lanes(NamedTuple):
    """The runs of a batch. Those still running fill the first lanes."""

    run: np.ndarray
    streams: np.ndarray
    pairs: np.ndarray  # [X or Y, lane]; for the PDCoEA, its best members
    members: np.ndarray  # the PDCoEA's populations: [run, parity of the generation, X or Y, member]
    outcomes: np.ndarray  # [run]: the generation of success, X and Y
    kept: np.ndarray  # lines, end to end; the first stays empty
    keys: np.ndarray  # the same memory, as int64
    plan: np.ndarray  # working space, like the next two
    words: np.ndarray
    scratch: np.ndarray


@jit
def _invert(chances: np.ndarray, u: float) -> int:
    total, last_possible = 0.0, 0
    for i in range(chances.size):
        total += chances[i]
        if u < total:
            return i
        if chances[i] > 0:
            last_possible = i
    return last_possible  # rounding left the total just below u


@inlined
def _wins(model: Model, mover: int, ones: int, bar: int) -> bool:
    """The bar is Y when x moves, and ceiling[X] when y moves."""
    return model.ceiling[ones] >= bar if mover == X else ones > bar


@inlined
def _locate(model: Model, lanes: Lanes, mover: int, ones: int, bar: int) -> tuple[np.uint32, int, bool]:
    """The line for a law, its key, and whether it is there."""
    row = 2 * ones + mover
    low = model.bars[0, row]
    above = min(max(bar, low), model.bars[1, row]) - low
    line = np.uint32(((row + above * model.stride) & (lanes.kept.size // LINE - 2)) + 1)
    key = (row << 32) + above + 1
    return line, key, lanes.keys[line * (LINE // 2) + _KEY] == key


@inlined
def _draw_kept(kept: np.ndarray, line: int, word: int) -> int:
    """The outcome for this word, or -1 if the line does not settle it."""
    top, at = word >> (WORD_BITS - _KEPT_BITS), line * LINE
    for step in (6, 3, 2, 1):  # bisection by the sign bit, with no branch to mispredict
        at += step & (kept[np.uint64(at + step - 1)] - top) >> 31
    below = at - line * LINE
    clear = below and kept[np.uint64(at - 1)] + _MARGIN < top < kept[np.uint64(at)] - _MARGIN
    return kept[line * LINE + _FIRST] + below - 1 if clear else -1


@jit
def _draw(model: Model, lanes: Lanes, mover: int, ones: int, bar: int, word: int) -> int:
    """The ones of the survivor of λ mutants that face `bar`. The likeliest stretch of its law is kept."""
    line, key, there = _locate(model, lanes, mover, ones, bar)
    outcome = _draw_kept(lanes.kept, line, word) if there else -1
    if outcome >= 0:
        return outcome
    law, cdf = lanes.scratch[0], lanes.scratch[1]
    # A short law will do, at any λ, unless the winners lie so far out that its cut would show.
    for reach in (model.short_reach, model.reach):
        first, size = fill_mutation(model.n, model.chi, ones, reach, law)
        win = lose = 0.0
        for i in range(size):
            if _wins(model, mover, first + i, bar):
                win += law[i]
            else:
                lose += law[i]
        if max(win, 1 / model.lam) > NEGLIGIBLE * 1e18:
            break
    if_win, if_lose = selection_weights(win, lose, model.lam)
    cdf[0], best, most = 0.0, 0, 0.0
    for i in range(size):
        law[i] *= if_win if _wins(model, mover, first + i, bar) else if_lose
        cdf[i + 1] = cdf[i] + law[i]
        begin = max(i + 2 - _STEPS, 0)
        if cdf[i + 1] - cdf[begin] > most:
            best, most = begin, cdf[i + 1] - cdf[begin]
    for i in range(_STEPS):
        lanes.kept[line * LINE + i] = int(cdf[min(best + i, size)] * 2.0**_KEPT_BITS)
    lanes.kept[line * LINE + _FIRST], lanes.keys[line * (LINE // 2) + _KEY] = first + best, key
    return first + _invert(law[:size], word * 2.0**-WORD_BITS)


@inlined
def _mutant(model: Model, lanes: Lanes, lane: int, ones: int) -> int:
    """One mutant, unselected: every one clears a bar of -1."""
    bar, word = np.int64(-1), next_word(lanes.streams, lane)
    line, _, there = _locate(model, lanes, Y, ones, bar)
    outcome = _draw_kept(lanes.kept, line, word) if there else -1
    return outcome if outcome >= 0 else _draw(model, lanes, Y, ones, bar, word)


@inlined
def _coea_generation(model: Model, lanes: Lanes, running: int, mover: int) -> None:
    # In short loops that call nothing, the processor works on many lanes at once.
    pairs, plan, words, unsettled = lanes.pairs, lanes.plan, lanes.words, np.uint32(0)
    for lane in range(running):
        bar = model.ceiling[pairs[X, lane]] if mover == Y else np.int64(pairs[Y, lane])
        line, _, there = _locate(model, lanes, mover, pairs[mover, lane], bar)
        plan[lane] = line * there
    for lane in range(running):
        words[lane] = next_word(lanes.streams, lane)
    for lane in range(running):
        outcome = _draw_kept(lanes.kept, plan[lane], words[lane])
        if outcome >= 0:
            pairs[mover, lane] = outcome
        else:
            plan[unsettled], unsettled = lane, np.uint32(unsettled + 1)
    for lane in plan[:unsettled]:
        bar = model.ceiling[pairs[X, lane]] if mover == Y else np.int64(pairs[Y, lane])
        pairs[mover, lane] = _draw(model, lanes, mover, pairs[mover, lane], bar, words[lane])


@jit
def _ea_survivor(model: Model, lanes: Lanes, lane: int) -> tuple[int, int]:
    x, y = lanes.pairs[X, lane], lanes.pairs[Y, lane]
    # Offspring are exchangeable, so the first winner is a uniformly chosen one; so is the last of λ losers.
    for tried in range(1, _REAL_OFFSPRING + 1):
        new_x, new_y = _mutant(model, lanes, lane, x), _mutant(model, lanes, lane, y)
        if new_y <= model.ceiling[new_x] or tried == model.lam:
            return new_x, new_y
    x_law, y_law, y_below, y_above = lanes.scratch[0], lanes.scratch[1], lanes.scratch[2], lanes.scratch[3]
    first_x, size_x = fill_mutation(model.n, model.chi, x, model.reach, x_law)
    first_y, size_y = fill_mutation(model.n, model.chi, y, model.reach, y_law)
    y_below[0] = y_above[size_y] = 0.0
    for j in range(size_y):
        y_below[j + 1] = y_below[j] + y_law[j]
        y_above[size_y - 1 - j] = y_above[size_y - j] + y_law[size_y - 1 - j]
    win = lose = 0.0
    for i in range(size_x):
        beaten = min(max(model.ceiling[first_x + i] + 1 - first_y, 0), size_y)
        win, lose = win + x_law[i] * y_below[beaten], lose + x_law[i] * y_above[beaten]
    if_win, if_lose = selection_weights(win, lose, model.lam - _REAL_OFFSPRING)
    for i in range(size_x):
        beaten = min(max(model.ceiling[first_x + i] + 1 - first_y, 0), size_y)
        x_law[i] *= if_win * y_below[beaten] + if_lose * y_above[beaten]
    new_x = first_x + _invert(x_law[:size_x], uniform(lanes.streams, lane))
    total = 0.0
    for j in range(size_y):
        y_law[j] *= if_win if first_y + j <= model.ceiling[new_x] else if_lose
        total += y_law[j]
    return new_x, first_y + _invert(y_law[:size_y], total * uniform(lanes.streams, lane))


@jit
def _nearest(members: np.ndarray, goal: int) -> int:
    best = members[0]
    for ones in members:
        if abs(ones - goal) < abs(best - goal):
            best = ones
    return best


@jit
def _pdcoea_generation(model: Model, lanes: Lanes, lane: int, parity: int) -> None:
    lam, streams = lanes.members.shape[3], lanes.streams
    old, new = lanes.members[lanes.run[lane], 1 - parity], lanes.members[lanes.run[lane], parity]
    for i in range(lam):
        x1, x2 = old[X, int(uniform(streams, lane) * lam)], old[X, int(uniform(streams, lane) * lam)]
        y1, y2 = old[Y, int(uniform(streams, lane) * lam)], old[Y, int(uniform(streams, lane) * lam)]
        dominates = (y2 <= model.ceiling[x1]) >= (y1 <= model.ceiling[x1]) >= (y1 <= model.ceiling[x2])
        new[X, i] = _mutant(model, lanes, lane, x1 if dominates else x2)
        new[Y, i] = _mutant(model, lanes, lane, y1 if dominates else y2)
    for side in (X, Y):
        lanes.pairs[side, lane] = _nearest(new[side], model.optimum[side])


@jit
def _start(model: Model, lanes: Lanes, running: int) -> None:
    for lane in range(running):
        for side in (X, Y):
            members = lanes.members[lanes.run[lane], 0, side]
            for i in range(members.size):
                members[i] = model.start[side] + _invert(model.start_law, uniform(lanes.streams, lane))
            lanes.pairs[side, lane] = _nearest(members, model.optimum[side])


@inlined
def _retire(model: Model, lanes: Lanes, running: int, t: int) -> int:
    """Record the runs that are on the target, and give their lanes to the last ones."""
    pairs, (goal_x, goal_y), arrived = lanes.pairs, model.optimum, 0
    for lane in range(running):
        arrived += abs(pairs[X, lane] - goal_x) + abs(pairs[Y, lane] - goal_y) <= model.radius
    for lane in range(running - 1 if arrived else -1, -1, -1):
        x, y, run = pairs[X, lane], pairs[Y, lane], lanes.run[lane]
        if abs(x - goal_x) + abs(y - goal_y) <= model.radius:
            lanes.outcomes[run, 0], lanes.outcomes[run, 1], lanes.outcomes[run, 2] = t, x, y
            running -= 1
            lanes.run[lane], pairs[X, lane], pairs[Y, lane] = (lanes.run[running], pairs[X, running], pairs[Y, running])
            for i in range(len(lanes.streams)):
                lanes.streams[i, lane] = lanes.streams[i, running]
    return running


@jit
def advance(model: Model, lanes: Lanes, running: int, begin: int, end: int, path: np.ndarray) -> int:
    """Play generations begin … end − 1, where 0 is the start, and return how many lanes still run."""
    period = model.restart_every
    age = (begin - 1) % period if period and begin else begin - 1  # generations since the last start
    for t in range(begin, end):
        age += 1
        if t == 0:
            _start(model, lanes, running)
        elif model.algorithm == EA:
            for lane in range(running):
                lanes.pairs[X, lane], lanes.pairs[Y, lane] = _ea_survivor(model, lanes, lane)
        elif model.algorithm == PDCOEA:
            for lane in range(running):
                _pdcoea_generation(model, lanes, lane, age & 1)
        elif age & 1:
            _coea_generation(model, lanes, running, Y)
        else:
            _coea_generation(model, lanes, running, X)
        running = _retire(model, lanes, running, t)
        if t and age == period:
            _start(model, lanes, running)
            running, age = _retire(model, lanes, running, t), 0
        if len(path):
            path[t, X], path[t, Y] = lanes.pairs[X, 0], lanes.pairs[Y, 0]
        if running == 0:
            break
    return running
