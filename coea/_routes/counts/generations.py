"""One generation of each algorithm, on numbers of ones."""

import numpy as np

from ..._helpers.jit import inlined, jit
from ..._model.laws import fill_mutation, selection_weights
from ..streams import next_word, uniform
from .kept_laws import draw, draw_kept, invert, locate, mutant
from .state import Lanes, Model, X, Y

REAL_OFFSPRING = 8  # the EA tries this many before it turns to the law of the rest


@inlined
def coea_generation(model: Model, lanes: Lanes, running: int, mover: int) -> None:
    # In short loops that call nothing, the processor works on many lanes at once.
    pairs, plan, words, unsettled = lanes.pairs, lanes.plan, lanes.words, np.uint32(0)
    for lane in range(running):  # find each lane's line; the empty line 0 stands for a law that is not kept
        bar = model.ceiling[pairs[X, lane]] if mover == Y else np.int64(pairs[Y, lane])
        line, _, there = locate(model, lanes, mover, pairs[mover, lane], bar)
        plan[lane] = line * there
    for lane in range(running):
        words[lane] = next_word(lanes.streams, lane)
    for lane in range(running):  # draw from the lines, and list the lanes that they leave open
        outcome = draw_kept(lanes.kept, plan[lane], words[lane])
        if outcome >= 0:
            pairs[mover, lane] = outcome
        else:
            plan[unsettled], unsettled = lane, np.uint32(unsettled + 1)
    for lane in plan[:unsettled]:  # those need their law worked out
        bar = model.ceiling[pairs[X, lane]] if mover == Y else np.int64(pairs[Y, lane])
        pairs[mover, lane] = draw(model, lanes, mover, np.int64(pairs[mover, lane]), bar, words[lane])


@jit
def ea_survivor(model: Model, lanes: Lanes, lane: int) -> tuple[int, int]:
    x, y = np.int64(lanes.pairs[X, lane]), np.int64(lanes.pairs[Y, lane])
    # Offspring are exchangeable, so the first winner is a uniformly chosen one; so is the last of λ losers.
    for tried in range(1, REAL_OFFSPRING + 1):
        new_x, new_y = mutant(model, lanes, lane, x), mutant(model, lanes, lane, y)
        if new_y <= model.ceiling[new_x] or tried == model.lam:
            return new_x, new_y
    # All those lost, so the rest of the brood decides: draw its survivor's X, and then its Y given X.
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
    if_win, if_lose = selection_weights(win, lose, model.lam - REAL_OFFSPRING)
    for i in range(size_x):
        beaten = min(max(model.ceiling[first_x + i] + 1 - first_y, 0), size_y)
        x_law[i] *= if_win * y_below[beaten] + if_lose * y_above[beaten]
    new_x = first_x + invert(x_law[:size_x], uniform(lanes.streams, lane))
    total = 0.0
    for j in range(size_y):
        y_law[j] *= if_win if first_y + j <= model.ceiling[new_x] else if_lose
        total += y_law[j]
    return new_x, first_y + invert(y_law[:size_y], total * uniform(lanes.streams, lane))


@jit
def nearest(members: np.ndarray, goal: int) -> np.int64:
    best = np.int64(members[0])
    for ones in members:
        if abs(np.int64(ones) - goal) < abs(best - goal):
            best = np.int64(ones)
    return best


@jit
def pdcoea_generation(model: Model, lanes: Lanes, lane: int, parity: int) -> None:
    lam, streams = lanes.members.shape[3], lanes.streams
    old, new = lanes.members[lanes.run[lane], 1 - parity], lanes.members[lanes.run[lane], parity]
    for i in range(lam):
        x1, x2 = old[X, int(uniform(streams, lane) * lam)], old[X, int(uniform(streams, lane) * lam)]
        y1, y2 = old[Y, int(uniform(streams, lane) * lam)], old[Y, int(uniform(streams, lane) * lam)]
        dominates = (y2 <= model.ceiling[x1]) >= (y1 <= model.ceiling[x1]) >= (y1 <= model.ceiling[x2])
        new[X, i] = mutant(model, lanes, lane, np.int64(x1 if dominates else x2))
        new[Y, i] = mutant(model, lanes, lane, np.int64(y1 if dominates else y2))
    for side in (X, Y):
        lanes.pairs[side, lane] = nearest(new[side], model.optimum[side])
