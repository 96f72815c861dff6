"""What the notebooks use to take a reader's values, and to lay a proof out."""

import io
import math
from decimal import Decimal
from fractions import Fraction

import matplotlib as mpl
import pandas as pd
import pytest
from flint import arb
from matplotlib.text import Text

import coea
from coea import plots

DEFAULTS = {"n": 100, "lam": 1000, "chi": 0.6}


def test_sensible_values_are_used_without_a_word(capsys):
    setting = coea.Setting("lemma7", DEFAULTS, chi=0.5, n=2e2, lam=1e47)
    assert (setting.values, setting.at_defaults, capsys.readouterr().out) == ((200, 10**47, 0.5), False, "")
    assert setting.verdict == coea.check("lemma7", n=200, lam=1e47, chi=0.5)
    assert coea.Setting("lemma7", DEFAULTS, n=100.0, lam="10n", chi=0.6).at_defaults


@pytest.mark.parametrize(
    ("change", "reason", "report"),
    [
        ({"chi": 1.5}, "It needs χ < 1.", "does not apply"),
        ({"lam": "many"}, "lam must be a number", "no verdict"),
        ({"lam": 2.5, "chi": -1}, "lam must be a whole number", "no verdict"),
        ({"n": 600}, "takes n from 10 to 500", "At n=600"),
    ],
)
def test_other_values_get_a_sentence_and_only_they_are_replaced(capsys, change, reason, report):
    yours = {"n": 50, "lam": 10**6, "chi": 0.4}
    setting = coea.Setting("lemma10", DEFAULTS, {"n": (10, 500)}, **yours | change)
    assert reason in capsys.readouterr().out
    assert setting.values == tuple((DEFAULTS if name in change else yours)[name] for name in yours)
    setting.report()
    assert report in capsys.readouterr().out


def test_a_report_says_which_part_is_empty(capsys):
    coea.Setting("lemma4", DEFAULTS, n=100, lam=1, chi=0.6).report()
    assert "Pr(all have equally many ones) says nothing" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("values", "options", "losses"),
    [
        ([1, 100, 10], {}, [2, -1]),
        ([1, 100, 10], {"relation": ">="}, [-2, 1]),
        ([1, 1 + 1e-14, 10], {"relation": "="}, [0, -1]),
        ([-1, 0.5, 0.25], {}, [1.5, -0.25]),
        ([-math.inf, -1e20, -1e20 + 1e18], {"logs": True}, [math.inf, 1e18 / math.log(10)]),
    ],
)
def test_steps_find_what_is_false_and_what_is_given_away(values, options, losses):
    steps = coea.Steps(dict(zip("abc", values, strict=True)), **options)
    assert list(steps.losses.values()) == pytest.approx(losses)
    assert steps.false == [name for name, loss in zip("bc", losses, strict=True) if loss < 0]
    assert repr(steps).count("NO") == len(steps.false)
    ax = plots.panels({})
    plots.losses(ax, steps)
    assert sum(bar.get_width() < 0 for bar in ax.patches) == len(steps.false)


def test_a_steps_name_stays_text_and_its_value_is_a_number():
    assert "<b>" not in coea.Steps({"<b>": 1, "D < c": 2}, needs={"D < c": "<b>"})._repr_html_()
    with pytest.raises(coea.InputError, match="'two' has no value"):
        coea.Steps({"one": 1, "two": math.nan})


def test_a_heatmap_changes_colour_at_its_threshold():
    ax = plots.panels({})
    plots.heatmap(ax, pd.DataFrame([[-3, 0.499, 0.501, 0.6]]), "drift", threshold=0.5)
    red, _, blue, _ = ax.collections[0].to_rgba(ax.collections[0].get_array().ravel()).T
    assert (blue > red).tolist() == [False, False, True, True]


@pytest.mark.parametrize(("claim", "lam"), [("lemma7", 5e12), ("lemma10", 1e7)])
def test_verdict_bands_show_the_teeth_that_a_grid_skips(claim, lam):
    bands = plots.verdict_bands(plots.panels({}), claim, (1e6, 1e15), ("chi", [0.6]))
    assert bands[(bands.start <= lam) & (lam < bands.end)].status.tolist() == ["fails"]
    assert bands.status.iloc[-1] == "holds"
    for band in bands.itertuples():
        assert coea.check(claim, lam=round(math.sqrt(band.start * band.end))).status == band.status


def test_each_replaced_value_gets_its_reason(capsys):
    coea.Setting("lemma10", DEFAULTS, {"n": (10, 500)}, n=600, lam=1000, chi=1.5)
    printed = capsys.readouterr().out
    assert "takes n from 10 to 500" in printed and "It needs χ < 1." in printed


@pytest.mark.parametrize(("delta", "used"), [(0, 0), (-1, 0.1), (1e7, 0.1)])
def test_a_notebooks_own_limits_decide(capsys, delta, used):
    assert coea.Setting(None, {"delta": 0.1}, {"delta": (0, 0.99)}, delta=delta).values == (used,)
    assert ("takes delta from 0 to 0.99" in capsys.readouterr().out) == (delta != used)


@pytest.mark.parametrize(("lam", "words"), [(1000, None), (10 ^ 15, "lam=5,"), (2, "were replaced")])
def test_the_values_in_use_are_shown_if_they_differ(monkeypatch, lam, words):
    shown = []
    monkeypatch.setattr("IPython.display.display", shown.append)
    coea.Setting("lemma7", DEFAULTS, **DEFAULTS | {"lam": lam})._ipython_display_()
    assert words in shown[0].data if words else not shown


def test_a_proofs_table_names_its_quantity_and_marks_a_false_step():
    lines = {"exact": 0.5, "1. Markov $2p$": 1, "2. slip": 0.9999}
    _, _, true, false, rest = coea.Steps(lines, quantity="Pr(miss)")._repr_html_().split("\n")
    assert "1. Markov<br>$2p$" in true and "✗" not in true and "background" not in true
    assert "✗" in false and "background" in false and "1.0001" in false
    assert "A step marked ✗" in rest
    assert "Pr(miss)" in repr(coea.Steps(lines, quantity="Pr(miss)"))


@pytest.mark.parametrize("tiny", [Fraction(1, 10**400), Decimal("1e-400"), arb(10) ** -400, "1e-400", 10**400])
def test_steps_refuse_what_a_double_cannot_hold(tiny):
    with pytest.raises(coea.InputError, match="logs=True"):
        coea.Steps({"a": tiny, "b": 0})


@pytest.mark.parametrize("lines", [[1, 2], None, {"a": None}, {"a": [1, 2]}, {"a": "one"}, {"a": 1j}])
def test_steps_refuse_what_is_not_a_dict_of_numbers(lines):
    with pytest.raises(coea.InputError, match="must be"):
        coea.Steps(lines)


@pytest.mark.parametrize("draw", [plots.crossing, plots.escape, plots.drift, plots.run])
def test_a_figure_has_our_look_and_leaves_the_users_settings(draw):
    with mpl.style.context(["dark_background", {"font.size": 22, "text.usetex": True}]):
        mpl.pyplot.figure()  # the first figure chooses a backend
        theirs = dict(mpl.rcParams)
        draw()
        (figure := mpl.pyplot.gcf()).savefig(io.BytesIO())
        assert dict(mpl.rcParams) == theirs
    labels = [text for text in figure.findobj(Text) if text.get_text()]
    assert {(text.get_fontsize() < 12, text.get_color() != "white") for text in labels} == {(True, True)}
    mpl.pyplot.close("all")


def test_a_proof_beside_itself_at_other_values_marks_only_the_false_cell():
    few = coea.Steps({"exact": 0.9, "bound": 0.3}, quantity="few <b>")
    many = coea.Steps({"exact": 0.01, "bound": 0.02}, quantity="many", beside=few)
    head, _, row, key = many._repr_html_().split("\n")
    _, true, false, _ = row.split("</td>")
    assert head.index("many") < head.index("few &lt;b&gt;") and "loses" not in head + key
    assert "≤ 0.02" in true and "✗" not in true and "background" not in true
    assert "≤ 0.3" in false and "✗" in false and "background" in false and "✗" in key
    assert many.false == [] and repr(many).endswith(repr(few))
    vast = coea.Steps({"exact": -4e11 * math.log(10), "bound": 0}, logs=True, beside=few)
    assert r"$10^{-4 \cdot 10^{11}}$" in vast._repr_html_()
    for other in ({"exact": 0.9, "bound": 0.3}, coea.Steps({"bound": 1, "exact": 1})):
        with pytest.raises(coea.InputError, match="beside must be"):
            coea.Steps(many.values, beside=other)


def test_theorem_4_names_the_target_that_it_used():
    for name in ("delta", "eps"):
        verdict = coea.check("theorem4", n=10, **{name: 0.3})
        assert f"at n=10, chi=0.6, {name}=0.3\n" in repr(verdict) and "eps" in verdict.parameters
