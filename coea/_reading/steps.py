"""A chain of inequalities as a table: which steps are true, and how much each loses."""

import html
import itertools
import math
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import pandas as pd

from .._claims.verdict import LN10, ROUNDING, power_of_ten
from .._helpers.console import printable
from .._helpers.validate import InputError, choice, shown

_SHADE = "background: rgba(230, 159, 0, 0.3)"
_TOWER = re.compile(r"10\^\((\S+)e\+0*(\d+)\)")  # such as 10^(-4e+11), which reads better as a formula


class Steps:
    """The lines of a proof, from the exact value to the bound, each said to be in `relation` to the next.

    Parameters
    ----------
    lines
        For each line its name and its value, in order. A step has the name of the line that it leads to. A name may
        end in the line's formula, as LaTeX between dollar signs.
    relation
        ``"≤"``, ``"≥"`` or ``"="``; ``"<="`` and ``">="`` will do.
    logs
        Whether the values are natural logarithms, as they must be where the numbers would underflow.
    needs
        For some steps, a few words on what they need to be true at every state, such as ``"λ ≥ 2e13"``.
    quantity
        What the lines bound, such as ``"Pr(miss)"``.
    beside
        The same lines at other values, to be shown in place of the losses. Each `quantity` heads its column.

    Attributes
    ----------
    values
        The lines, as given.
    false
        The names of the steps that are not true. Sides within a relative 10^-10 count as equal.
    losses
        What each step gives away, which is negative if it is false: log₁₀ of a factor if `by_factor`, and
        otherwise a difference.
    by_factor
        Whether no value is negative or zero, so that losses are factors.

    Examples
    --------
    >>> steps = Steps({"exact": 0.25, "1. union bound": 0.5, "2. rounding": 0.4})
    >>> steps.false
    ['2. rounding']
    >>> steps
                    value true here            loses
    exact            0.25
    1. union bound  ≤ 0.5       yes              × 2
    2. rounding     ≤ 0.4        NO  false by × 1.25
    """

    _quantity, _beside = "value", None  # for pickles that have neither

    def __init__(
        self,
        lines: Mapping[str, float],
        relation: str = "≤",
        logs: bool = False,
        needs: Mapping[str, str] | None = None,
        quantity: str = "value",
        beside: "Steps | None" = None,
    ) -> None:
        spellings = {"≤": "≤", "<=": "≤", "≥": "≥", ">=": "≥", "=": "="}
        self._relation, self._logs = spellings[choice("relation", relation, spellings)], logs
        for name, given in (("lines", lines), ("needs", {} if needs is None else needs)):
            if not hasattr(given, "items"):
                raise InputError(f"{name} must be a dict with an entry for each line's name, not {shown(given)}")
        self.values = {name: _double(name, value, logs) for name, value in lines.items()}
        self._needs, self._quantity, self._beside = {} if needs is None else dict(needs), quantity, beside
        if beside is not None and not (isinstance(beside, Steps) and list(beside.values) == list(self.values)):
            raise InputError("beside must be a Steps whose lines have the same names, in the same order")
        for name in [*self.values, *self._needs]:
            if math.isnan(self.values.get(name, math.nan)):
                raise InputError(f"the line {name!r} has no value")
        self.by_factor = logs or all(value > 0 for value in self.values.values())
        self.losses = {
            name: self._loss(before, after) for (_, before), (name, after) in itertools.pairwise(self.values.items())
        }
        self.false = [name for name, loss in self.losses.items() if loss < 0]

    def _loss(self, before: float, after: float) -> float:
        # The difference of two logarithms is already relative.
        if math.isclose(before, after, rel_tol=ROUNDING, abs_tol=ROUNDING * self._logs):
            return 0.0
        rise = after - before
        if self.by_factor:
            rise = (rise if self._logs else math.log(after) - math.log(before)) / LN10
        return {"≤": rise, "≥": -rise, "=": -abs(rise)}[self._relation]

    def _cells(self, name: str) -> tuple[str, str]:
        """A line's value and its loss, in print."""
        value = self.values[name]
        number = power_of_ten(value / LN10) if self._logs else f"{value:.4g}"
        if name not in self.losses:
            return number, ""
        loss = abs(self.losses[name])
        if math.isinf(loss):
            size = "a vast factor" if self.by_factor else "a vast amount"
        elif self.by_factor:  # a false step must not round to a factor of 1
            size = f"× {power_of_ten(loss, 12 if name in self.false and loss < 0.005 else 3)}"
        else:
            size = f"{loss:.3g}"
        return f"{self._relation} {number}", f"false by {size}" if name in self.false else size

    def __repr__(self) -> str:
        rows = []
        for name in self.values:
            value, loss = self._cells(name)
            truth = "NO" if name in self.false else "yes" if loss else ""
            rows.append([value, truth, loss, self._needs.get(name, "")])
        table = pd.DataFrame(rows, index=list(self.values), columns=[self._quantity, "true here", "loses", "needs"])
        text = printable(table.iloc[:, : 3 + bool(self._needs)].to_string())
        return f"{text}\n\n{self._beside!r}" if self._beside else text

    def _html_row(self, name: str) -> str:
        words, dollar, formula = html.escape(str(name)).partition("$")
        label = [words.strip(), dollar + formula]
        if name in self._needs:
            label.append(f"<small>in general needs {html.escape(str(self._needs[name]))}</small>")
        cells = _cell("<br>".join(filter(None, label)))
        if self._beside:
            for steps in (self, self._beside):
                false, value = name in steps.false, _TOWER.sub(r"$10^{\1 \\cdot 10^{\2}}$", steps._cells(name)[0])
                cells += _cell(value + "<br><b>✗ false</b>" * false, shaded=false)
            return f"<tr>{cells}</tr>"
        value, loss = self._cells(name)
        loss = loss.replace("false by", "<b>✗ false</b> by").replace("× ", "×&nbsp;")
        shade = f' style="{_SHADE}"' * (name in self.false)
        return f"<tr{shade}>{cells}{_cell(value)}{_cell(loss)}</tr>"

    def _repr_html_(self) -> str:
        titles = "step", self._quantity, self._beside._quantity if self._beside else "loses"
        head = "".join(_cell(html.escape(str(title)), "th") for title in titles)
        unit = "factor" if self.by_factor else "difference"
        key = "Each row is compared with the one above it"
        key += "." if self._beside else f", and “loses” is the {unit} between them."
        if self.false or (self._beside and self._beside.false):
            key += " A step marked ✗ is not true here, even if its number still bounds the first row."
        rows = "\n".join(map(self._html_row, self.values))
        table = f'<table class="steps"><thead><tr>{head}</tr></thead><tbody>\n{rows}\n</tbody></table>'
        return f"{table}<p><small>{key}</small></p>"


def _cell(content: str, tag: str = "td", shaded: bool = False) -> str:
    style = "text-align: left" + f"; {_SHADE}" * shaded
    return f'<{tag} style="{style}">{content}</{tag}>'


def _double(name: str, value: Any, logs: bool) -> float:
    """A line's value. One that a double would round to zero or infinity could make a false step look true."""
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    except (TypeError, ValueError):
        raise InputError(f"the line {name!r} must be one number, not {shown(value)}") from None
    exact = Decimal(value) if isinstance(value, str) else value
    if (math.isinf(number) or (abs(number) < 2.3e-308 and not logs)) and number != exact:
        raise InputError(f"the line {name!r} is beyond a double's range; give natural logarithms, with logs=True")
    return number
