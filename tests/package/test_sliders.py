import io
import itertools

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure

import coea
from coea import live, plots, sliders
from coea.plots._controls import CONTROLS


@pytest.mark.parametrize("name", sliders.__all__)
def test_every_corner_draws_a_new_picture(name):
    row, picture = getattr(sliders, name)().children
    controls, pictures = row.children, set()
    # Gray code: each corner is one move from the last. A callback's exception reaches whoever set the value.
    corners = sorted(
        itertools.product((0, 1), repeat=len(controls)), key=lambda bits: list(itertools.accumulate(bits, int.__xor__))
    )
    for corner in corners:
        for control, end in zip(controls, corner, strict=True):
            control.index = end * (len(control.options) - 1)
        pictures.add(bytes(picture.value))
    assert len(pictures) == len(corners)
    assert plt.imread(io.BytesIO(picture.value)).std() > 0


def still(draw, **parameters):
    figure = Figure()
    draw(**parameters, figure=figure)
    return figure.axes


def test_a_rarer_jump_has_a_shorter_bar():
    left, _ = still(plots.crossing)
    heights = [bar.get_height() for bar in left.patches]
    chances = coea.mutation_law(1000, 898, 0.6)[896:904]
    assert min(heights) > 0
    assert np.argsort(heights).tolist() == np.argsort(chances).tolist()


@pytest.mark.parametrize("lam", [1000, 1e5, 5e12])
def test_a_failure_of_lemma_7_is_printed_and_fills_a_tenth_of_the_panel(lam):
    _, right = still(plots.crossing, lam=lam)
    verdict = coea.check("lemma7", lam=lam)
    worst, bound = (right.lines[i].get_ydata().max() for i in (0, -1))
    assert f"{verdict.value:.3g} > bound {verdict.bound:.3g}" in right.get_title()
    assert (worst - bound) / np.ptp(right.get_ylim()) > 0.1


def test_a_steep_curve_is_no_sliver():
    _, right = still(plots.crossing, lam=1e15, eps=0.05)
    x, y = right.lines[0].get_data()
    assert np.ptp(x[y > right.get_ylim()[0]]) > np.ptp(right.get_xlim()) / 2


def test_the_slider_of_lemma_7_stops_at_its_last_failure_and_its_tube_only_widens():
    lams = CONTROLS["crossing"]["lam"].values
    failures = [lam for lam in lams if lam >= 10**12 and coea.check("lemma7", lam=lam).status == "fails"]
    assert failures == [10**13, 2 * 10**13]
    assert np.all(np.diff([coea.bounds.tube_width(lam, 0.7) for lam in lams]) > 0)


def test_a_run_ends_at_the_optimum_and_says_when():
    [when] = coea.simulate(coea.CoEA(100, 0.6), coea.Diagonal(100), runs=1, start="zeros").generations
    _, right = still(plots.run)
    assert right.get_title() == f"It reaches the optimum at t = {when}"
    assert right.lines[0].get_xydata()[-1].tolist() == [when, 0]


@pytest.mark.parametrize("draw", [plots.crossing, plots.escape])
def test_a_still_names_the_hypothesis_that_is_broken(draw):
    with pytest.raises(coea.InputError, match="λ > e"):
        still(draw, lam=2)


def test_the_plane_refuses_a_game_on_strings():
    ax, game = Figure().add_subplot(), coea.Game(4, lambda x, y: 0)
    with pytest.raises(coea.InputError, match="GeneralBoundary"):
        plots.plane(ax, game)
    with pytest.raises(coea.InputError, match="GeneralBoundary"):
        plots.arrows(ax, coea.EA(2, 1), game)


@pytest.mark.parametrize("name", live.__all__)
def test_a_live_figure_is_one_small_piece_of_html(name):
    page = getattr(live, name)()._repr_html_()
    assert f'data-figure="{name}"' in page
    assert page.count("</script") == 1 and "://" not in page
    assert len(page) < 45_000
