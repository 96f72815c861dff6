"""Pictures on the (X, Y) plane: the game, a run, and the mean step."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from .._helpers.validate import InputError, choice, shown
from .._model.algorithms import ALGORITHMS, EA, Algorithm
from .._model.games import Diagonal, GeneralBoundary
from .._routes.exact.one_step import drift_field
from .._routes.simulate import trajectory
from ._marks import exact, guide
from ._style import EXACT, SIMULATED, TUBE, legend, panels, styled


@styled()
def plane(ax: Axes, game: GeneralBoundary, tube: float | None = None) -> None:
    """The game: grey where x wins, a star at the optimum and, given its width c, the tube around the diagonal."""
    if not isinstance(game, GeneralBoundary):
        raise InputError(
            f"the (X, Y) plane shows only a Diagonal or a GeneralBoundary, whose payoff depends on the numbers "
            f"of ones alone, not {shown(game)}"
        )
    n, ends = game.n, np.array([-0.5, game.n + 0.5])
    look = {"cmap": ListedColormap(["white", "#E3E3E3"]), "vmin": 0, "vmax": 1, "interpolation": "nearest"}
    ax.imshow(game.payoff_table().T, origin="lower", **look)  # type: ignore[arg-type]
    if tube:
        ax.fill_between(ends, ends - tube, ends + tube, color=TUBE, alpha=0.35, linewidth=0, label="tube")
    ax.plot(*game.optimum, "*", color="black", markersize=11, clip_on=False, in_layout=False, zorder=5)
    ax.set(xlim=(-0.5, n + 0.5), ylim=(-0.5, n + 0.5), xlabel="X, ones in x", ylabel="Y, ones in y")
    ax.locator_params(integer=True, nbins=5)
    ax.grid(False)


def path(ax: Axes, trajectory: pd.DataFrame, label: str | None = None, variant: int = 0) -> None:
    """A trajectory, from a hollow dot to a full one."""
    x, y, colour = trajectory.x.to_numpy(), trajectory.y.to_numpy(), SIMULATED[variant % 4]
    ax.plot(x, y, color=colour, linewidth=0.8, label=label)
    ax.plot(x[0], y[0], "o", color="black", markerfacecolor="white", markersize=5, clip_on=False)
    ax.plot(x[-1], y[-1], "o", color="black", markersize=5, clip_on=False)
    legend(ax)


def arrows(ax: Axes, algorithm: Algorithm, game: GeneralBoundary, mover: str | None = None) -> None:
    """The exact mean step, as arrows on the game."""
    plane(ax, game)
    at = np.unique(np.linspace(0, game.n, 17).round().astype(int))
    dx, dy = drift_field(algorithm, game, mover)[:, at][:, :, at]
    ax.quiver(at, at, dx.T, dy.T, color=EXACT[0], angles="xy", width=0.005)


@styled()
def run(
    algorithm: str = "coea", n: int = 100, lam: int = 100, chi: float = 0.6, seed: int = 0, figure: Figure | None = None
) -> None:
    """One run from (0, 0), until the optimum or for 10n generations: its path, and its distance to the optimum."""
    game, kind = Diagonal(n), ALGORITHMS[choice("algorithm", algorithm, ALGORITHMS)]
    walk = trajectory(kind(lam, chi), game, 10 * n, seed=seed, start="zeros")
    distance = 2 * n - walk.x - walk.y
    nearest = int(distance.argmin())
    if distance[nearest] == 0:
        walk, distance = walk[: nearest + 1], distance[: nearest + 1]
        outcome = f"It reaches the optimum at t = {nearest}"
    else:
        outcome = f"It gets no nearer than H = {distance[nearest]}, at t = {nearest}"
    left, right = panels(
        {"title": f"{kind.__name__}, λ = {shown(lam)}, χ = {chi:g}"},
        {"title": outcome, "xlabel": "generation t", "ylabel": "H = 2n − X − Y", "ylim": (0, 2 * n)},
        figure=figure,
    )
    plane(left, game)
    path(left, walk)
    right.plot(walk.t, distance, color=SIMULATED[0], linewidth=1)
    marker, size = ("o", 5) if distance[nearest] else ("*", 11)
    right.plot(nearest, distance[nearest], marker, color="black", markersize=size, clip_on=False, zorder=5)


@styled()
def drift(lam: int = 64, chi: float = 1.0, n: int = 64, figure: Figure | None = None) -> None:
    """Theorem 3: the EA's mean step on the plane, and its drift on the diagonal and beside it."""
    algorithm, game = EA(lam, chi), Diagonal(n)
    left, right = panels(
        {"title": f"EA, λ = {shown(lam)}, χ = {chi:g}"},
        {"xlabel": "X", "ylabel": "drift of H towards the optimum"},
        figure=figure,
    )
    arrows(left, algorithm, game)
    field, ones = drift_field(algorithm, game).sum(axis=0), np.arange(n + 1)
    for variant, (offset, label) in enumerate(((0, "X = Y"), (-3, "x ahead by 3"), (3, "x behind by 3"), (8, "by 8"))):
        x = ones[(ones + offset >= 0) & (ones + offset <= n)]
        exact(right, x, field[x, x + offset], label, variant)
    guide(right, [0, n], 0)
    near = n - math.ceil(n / 8)
    right.set_title(f"The drift at ({near}, {near}) is {field[near, near]:.3f}".replace("-", "−"))
