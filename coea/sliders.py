"""Sliders that need a kernel. Each function returns a widget around the figure of that name in `coea.plots`.

`coea.live` has the same figures without one.
"""

import io
from typing import Any

import ipywidgets as widgets
from matplotlib.figure import Figure

from . import plots
from .plots._controls import CONTROLS, Control
from .plots._style import WIDE, styled

__all__ = ["crossing", "drift", "escape", "run"]


def _widget(control: Control) -> widgets.Widget:
    options = list(zip(control.labels, control.values, strict=True))
    if isinstance(control.first, str):
        return widgets.Dropdown(description=control.symbol, options=options, value=control.first)
    return widgets.SelectionSlider(
        description=control.symbol, options=options, value=control.first, continuous_update=False
    )


def _explorer(figure_name: str) -> widgets.VBox:
    draw = getattr(plots, figure_name)
    controls = {name: _widget(control) for name, control in CONTROLS[figure_name].items()}
    picture = widgets.Image(format="png", layout={"max_width": "100%", "object_fit": "contain"})

    def redraw(_: Any = None) -> None:
        with styled():
            # Fixed margins: a layout engine would draw everything twice.
            figure, file = Figure(figsize=WIDE), io.BytesIO()
            figure.subplots_adjust(left=0.08, right=0.98, bottom=0.13, top=0.87, wspace=0.25)
            draw(**{name: control.value for name, control in controls.items()}, figure=figure)
            figure.savefig(file, format="png")
        picture.value = file.getvalue()

    for control in controls.values():
        control.observe(redraw, names="value")
    redraw()
    return widgets.VBox([widgets.HBox(list(controls.values()), layout={"flex_flow": "row wrap"}), picture])


def run() -> widgets.VBox:
    """A run on the Diagonal plane."""
    return _explorer("run")


def crossing() -> widgets.VBox:
    """Lemma 7, at n = 1000."""
    return _explorer("crossing")


def escape() -> widgets.VBox:
    """Lemma 9, at n = 1000."""
    return _explorer("escape")


def drift() -> widgets.VBox:
    """The EA's drift field, at n = 64."""
    return _explorer("drift")
