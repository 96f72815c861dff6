"""The run loop: starts, generations, restarts, and retiring the runs that reach the target."""

import numpy as np

from ..._helpers.jit import inlined, jit
from ..streams import uniform
from .generations import coea_generation, ea_survivor, nearest, pdcoea_generation
from .kept_laws import invert
from .state import EA, PDCOEA, Lanes, Model, X, Y


@jit
def _start(model: Model, lanes: Lanes, running: int) -> None:
    for lane in range(running):
        for side in (X, Y):
            members = lanes.members[lanes.run[lane], 0, side]
            for i in range(members.size):
                members[i] = model.start[side] + invert(model.start_law, uniform(lanes.streams, lane))
            lanes.pairs[side, lane] = nearest(members, model.optimum[side])


@inlined
def _retire(model: Model, lanes: Lanes, running: int, t: int) -> int:
    """Record the runs that are on the target, and give their lanes to the last ones."""
    pairs, (goal_x, goal_y), arrived = lanes.pairs, model.optimum, np.int64(0)
    for lane in range(running):
        arrived += abs(np.int64(pairs[X, lane]) - goal_x) + abs(np.int64(pairs[Y, lane]) - goal_y) <= model.radius
    for lane in range(running - 1 if arrived else -1, -1, -1):
        x, y, run = np.int64(pairs[X, lane]), np.int64(pairs[Y, lane]), lanes.run[lane]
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
                lanes.pairs[X, lane], lanes.pairs[Y, lane] = ea_survivor(model, lanes, lane)
        elif model.algorithm == PDCOEA:
            for lane in range(running):
                pdcoea_generation(model, lanes, lane, age & 1)
        elif age & 1:
            coea_generation(model, lanes, running, Y)
        else:
            coea_generation(model, lanes, running, X)
        running = _retire(model, lanes, running, t)
        if t and age == period:
            _start(model, lanes, running)
            running, age = _retire(model, lanes, running, t), 0
        if len(path):
            path[t, X], path[t, Y] = lanes.pairs[X, 0], lanes.pairs[Y, 0]
        if running == 0:
            break
    return running
