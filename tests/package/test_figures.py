"""The figures that `sweep` and `reproduce` write, and what `reproduce` says."""

import matplotlib.pyplot as plt
import pandas as pd
import pytest
from matplotlib.figure import Figure

import coea
from coea import plots

SMALL = {"n": 10, "lam": 10, "chi": 0.6, "runs": 5, "budget": 5000}
SHAPES = {
    "one": {},
    "many": {"algorithm": ["coea", "ea"], "n": [8, 10], "lam": [10, 20], "chi": [0.6, 1], "eps": [0, 0.2]},
    "censored": {"algorithm": "ea", "n": [40, 50]},
    "formulas": {"n": [8, 10], "lam": ["n", "5*sqrt(n)", 7]},
}


@pytest.fixture
def saved(monkeypatch):
    """Each figure that is saved, once it has been checked that its legends are beside all axes and are not cut off."""
    figures, save = [], Figure.savefig

    def spy(figure, *arguments, **options):
        save(figure, *arguments, **options)
        figure.draw_without_rendering()
        for box in (ax.get_legend().get_window_extent() for ax in figure.axes if ax.get_legend()):
            assert not box.count_overlaps([ax.get_window_extent() for ax in figure.axes])
        assert options["bbox_inches"] == "tight"
        figures.append(figure)

    monkeypatch.setattr(Figure, "savefig", spy)
    return figures


@pytest.mark.parametrize("shape", SHAPES)
def test_no_legend_of_a_sweep_covers_data(shape, saved, tmp_path):
    coea.sweep(SMALL | SHAPES[shape], tmp_path, jobs=1)
    [(top, bottom)] = (figure.axes for figure in saved)
    assert (bottom.get_legend() is None) == (shape == "one")
    looks = [(points.get_color(), points.get_marker()) for points, _, _ in top.containers]
    assert len(set(looks)) == len(looks) == {"many": 12, "formulas": 3}.get(shape, 1)


def test_a_sweep_over_a_huge_range_of_lambda_is_drawn_in_units_of_lambda(saved, tmp_path):
    runs = coea.sweep({"n": 10, "lam": [1e3, 1e47], "chi": 0.6, "runs": 5}, tmp_path, jobs=1)
    [(points, _, _)] = saved[0].axes[0].containers
    assert list(points.get_ydata()) == pytest.approx(runs.groupby("lam").generations.mean().tolist())


def test_an_interval_with_no_upper_end_keeps_its_lower_half_and_gets_an_arrow():
    ax = plots.panels({})
    plots.simulated(ax, [1, 2], [5, 5], [4, 3], [6, float("inf")])
    plt.close(ax.figure)
    assert [bar[:, 1].tolist() for bar in ax.collections[0].get_segments()] == [[4, 6], [3, 5]]
    assert [arrow.xy for arrow in ax.texts] == [(2, 5)]


def test_reproduce(call, saved, tmp_path):
    code, out, _ = call("reproduce --out", tmp_path)
    assert code == 0
    assert "χ = 0.6 is best on the grid: reproduced" in out
    [curve] = [line for line in out.splitlines() if "6λn" in line]
    assert "below that mean at 10 of the 10 sizes" in curve and "reproduced" not in curve
    for name, runs in (("mutation-rates", 1100), ("problem-sizes", 1000)):
        assert len(coea.load_runs(tmp_path / name)) == runs
        assert (tmp_path / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (tmp_path / f"{name}.pdf").read_bytes().startswith(b"%PDF")
    assert len(saved) == 6 and all(figure.axes[-1].get_legend() for figure in saved)
    board = pd.read_csv(tmp_path / "scoreboard.csv", index_col=0)
    excused = board.index[board.note.str.contains("large enough λ", na=False)]
    assert len(board) == 14 and list(excused) == ["lemma7", "lemma8", "lemma10"]
