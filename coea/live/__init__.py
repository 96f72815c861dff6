"""Figures that respond in the page. They compute in the browser, so they need no kernel and no network.

End a notebook's cell with one, as in ``live.run()``. All but `race` have a still of the same name in `coea.plots`.
"""

import html
import json
from dataclasses import dataclass
from importlib import resources

from ..plots._controls import CONTROLS

__all__ = ["crossing", "drift", "escape", "race", "run"]

# They are joined in this order, so each file may use the names of those before it.
_SCRIPTS = ("streams", "laws", "tube", "text", "chart", "pictures", *CONTROLS, "element")
_WITHOUT_SCRIPTS = "This live figure needs JavaScript. In Jupyter, run the cell again."


@dataclass(frozen=True, repr=False)
class LiveFigure:
    """A figure that Jupyter shows when it ends a cell: one element, and the script that brings it to life."""

    name: str

    def __repr__(self) -> str:
        return f"<live figure {self.name!r}: it shows in Jupyter and in the book>"

    def _repr_html_(self) -> str:
        controls = {
            name: {
                "symbol": control.symbol,
                "values": [str(value) for value in control.values],  # a double would round 10^47
                "labels": control.labels,
                "first": control.values.index(control.first),
            }
            for name, control in CONTROLS[self.name].items()
        }
        settings = f'data-figure="{self.name}" data-controls="{html.escape(json.dumps(controls))}"'
        files = resources.files(__package__)
        style = json.dumps((files / "live.css").read_text(encoding="utf-8"))
        code = "\n".join((files / "js" / f"{name}.js").read_text(encoding="utf-8") for name in _SCRIPTS)
        script = f'if (!customElements.get("coea-live")) (() => {{\n"use strict";\nconst STYLE = {style};\n{code}}})();'
        return f"<coea-live {settings}>{_WITHOUT_SCRIPTS}</coea-live><script>{script}</script>"


def run() -> LiveFigure:
    """A run of the CoEA or the EA at n = 100: the one that `coea.trajectory` gives for that seed, from zeros."""
    return LiveFigure("run")


def race() -> LiveFigure:
    """The arms race at n = 30, one generation at a time. It pauses at a miss, and says what the miss has cost."""
    return LiveFigure("race")


def crossing() -> LiveFigure:
    """Lemma 7 at n = 1000: the chance that no offspring crosses the diagonal, against its bound."""
    return LiveFigure("crossing")


def escape() -> LiveFigure:
    """Lemma 9 at n = 1000: the survivor's chance to overshoot the tube, and to escape it either way."""
    return LiveFigure("escape")


def drift() -> LiveFigure:
    """Theorem 3 at n = 64: the EA's mean step on the plane, and its drift near the optimum."""
    return LiveFigure("drift")
