"""A chain of inequalities as a table: which steps are true, and how much each loses."""

import html
import itertools
import math
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import pandas as pd

from .._claims.verdict import ROUNDING
from .._helpers.console import printable
from .._helpers.validate import InputError, choice, shown

_LN10 = math.log(10)
_FALSE_ROW = ' style="background: rgba(230, 159, 0, 0.3)"'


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

    _quantity = "value"  # for pickles that name none

    def __init__(
        self,
        lines: Mapping[str, float],
        relation: str = "≤",
        logs: bool = False,
        needs: Mapping[str, str] | None = None,
        quantity: str = "value",
    ) -> None:
        spellings = {"≤": "≤", "<=": "≤", "≥": "≥", ">=": "≥", "=": "="}
        self._relation, self._logs = spellings[choice("relation", relation, spellings)], logs
        for name, given in (("lines", lines), ("needs", {} if needs is None else needs)):
            if not hasattr(given, "items"):
                raise InputError(f"{name} must be a dict with an entry for each line's name, not {shown(given)}")
        self.values = {name: _double(name, value, logs) for name, value in lines.items()}
        self._needs, self._quantity = {} if needs is None else dict(needs), quantity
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
            rise = (rise if self._logs else math.log(after) - math.log(before)) / _LN10
        return {"≤": rise, "≥": -rise, "=": -abs(rise)}[self._relation]

    def _cells(self, name: str) -> tuple[str, str]:
        """A line's value and its loss, in print."""
        value = self.values[name]
        number = _power_of_ten(value / _LN10, 4) if self._logs else f"{value:.4g}"
        if name not in self.losses:
            return number, ""
        loss = abs(self.losses[name])
        if math.isinf(loss):
            size = "a vast factor" if self.by_factor else "a vast amount"
        elif self.by_factor:  # a false step must not round to a factor of 1
            size = f"× {_power_of_ten(loss, 12 if name in self.false and loss < 0.005 else 3)}"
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
        return printable(table.iloc[:, : 3 + bool(self._needs)].to_string())

    def _html_row(self, name: str) -> str:
        words, dollar, formula = html.escape(str(name)).partition("$")
        label = [words.strip(), dollar + formula]
        if name in self._needs:
            label.append(f"<small>in general needs {html.escape(str(self._needs[name]))}</small>")
        value, loss = self._cells(name)
        loss = loss.replace("false by", "<b>✗ false</b> by")
        cells = _row("td", "<br>".join(filter(None, label)), value, loss.replace("× ", "×&nbsp;"))
        return f"<tr{_FALSE_ROW * (name in self.false)}>{cells}</tr>"

    def _repr_html_(self) -> str:
        head = _row("th", "step", html.escape(str(self._quantity)), "loses")
        unit = "factor" if self.by_factor else "difference"
        key = f"Each row is compared with the one above it, and “loses” is the {unit} between them."
        key += " A step marked ✗ is not true here, even if its number still bounds the first row." * bool(self.false)
        rows = "\n".join(map(self._html_row, self.values))
        table = f'<table class="steps"><thead><tr>{head}</tr></thead><tbody>\n{rows}\n</tbody></table>'
        return f"{table}<p><small>{key}</small></p>"


def _row(tag: str, *cells: str) -> str:
    return "".join(f'<{tag} style="text-align: left">{cell}</{tag}>' for cell in cells)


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


def _power_of_ten(log10: float, digits: int) -> str:
    if 300 < abs(log10) < math.inf:
        return f"10^({log10:.0f})" if abs(log10) < 1e5 else f"10^({log10:.1e})"
    return f"{10**log10:.{digits}g}"
