"""What a check returns, and how it is shown."""

import html
import itertools
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .._helpers.console import printable
from .._helpers.validate import NOISE, labelled

ROUNDING = 1e-10  # two sides, or their logarithms, count as equal if they are relatively closer than this
LN10 = math.log(10)


class Inapplicable(Exception):
    """The parameters break the hypothesis that the message names."""


def require(hypothesis: bool, wording: str) -> None:
    if not hypothesis:
        raise Inapplicable(f"It needs {wording}.")


def below(*numbers: float) -> bool:
    """Whether each number is below the next by more than floating-point noise."""
    return all(high - low > NOISE * abs(high) for low, high in itertools.pairwise(numbers))


@dataclass(frozen=True, repr=False)
class Part:
    """One inequality of a claim, `value` `relation` `bound`, at its worst case `witness`.

    `log10_value` and `log10_bound` keep what underflows; they are NaN where a number may be negative.
    `cases` has a row for each case examined.
    """

    name: str
    status: str
    value: float
    relation: str
    bound: float
    witness: dict[str, Any]
    log10_value: float
    log10_bound: float
    cases: pd.DataFrame = field(compare=False)

    def __repr__(self) -> str:
        shown = (f"{name}={value!r}" for name, value in vars(self).items() if name != "cases")
        return printable(f"Part({', '.join(shown)})")


@dataclass(frozen=True, repr=False)
class Verdict:
    """A claim's `status` at `parameters`: holds, vacuous, fails, undecided or inapplicable.

    It fails if one of its `parts` does, and else is undecided if one is. Otherwise its status, like `value`, `bound`,
    `witness` and the logarithms, is that of the first part, which is the main one. `note` says what was checked, or
    which hypothesis is broken.
    """

    claim: str
    subject: str
    parameters: dict[str, Any]
    status: str
    parts: tuple[Part, ...]
    note: str
    value: float = math.nan
    bound: float = math.nan
    witness: dict[str, Any] | None = None
    log10_value: float = math.nan
    log10_bound: float = math.nan

    def __repr__(self) -> str:
        lines = [f"{title(self.claim)} ({self.subject}): {self.status}", f"  at {examined_at(self)}"]
        for part in self.parts:
            where = f", worst at {listed(part.witness)}" if part.witness else ""
            lines.append(f"  {part.name}: {comparison(part)} [{part.status}]{where}")
        return printable("\n".join([*lines, f"  {self.note}"]).rstrip())

    def _repr_html_(self) -> str:
        head = f"<b>{title(self.claim)} ({self.subject}): {self.status}</b> at {examined_at(self)}"
        rows = [(part.name, comparison(part), part.status, listed(part.witness)) for part in self.parts]
        table = pd.DataFrame(rows, columns=["part", "exact value and bound", "status", "worst case"])
        return f"<p>{head}</p>{table.to_html(index=False, border=0) if rows else ''}<p>{html.escape(self.note)}</p>"


def title(claim: str) -> str:
    return claim.replace("lemma", "Lemma ").replace("theorem", "Theorem ")


def listed(values: dict[str, Any]) -> str:
    return ", ".join(f"{name}={labelled(value)}" for name, value in values.items())


def power_of_ten(log10: float, digits: int = 4) -> str:
    """A number in print, from its logarithm. One that is beyond a double's range stays a power."""
    return f"10^({log10:.{digits}g})" if 300 < abs(log10) < math.inf else f"{10**log10:.{digits}g}"


def examined_at(verdict: Verdict) -> str:
    unused = "eps" if verdict.claim == "theorem4" and "delta" in verdict.parameters else ""  # it only stands in for δ
    return listed({name: value for name, value in verdict.parameters.items() if name != unused})


def comparison(part: Part) -> str:
    sides = (part.value, part.log10_value), (part.bound, part.log10_bound)
    value, bound = (power_of_ten(log10) if abs(log10) > 300 else f"{number:.4g}" for number, log10 in sides)
    if part.status == "fails" and value == bound == "1":  # they differ in their complements
        value, bound = (f"1 − {-math.expm1(log10 * LN10):.4g}" if log10 < 0 else "1" for _, log10 in sides)
    doubt = {"fails": "is not ", "undecided": "at most, so may not be "}.get(part.status, "")
    return f"{value} {doubt}{part.relation} {bound}"


def at_most(name: str, logs: Any, log_bounds: Any, trivial: float = 0, lower: Any = None, **cases: Any) -> Part:
    """Positive numbers below their bounds, all as natural logarithms. A bound from `trivial` up says nothing.

    If the numbers are not known exactly, they lie between `lower` and `logs`. The part reports the side that supports
    its status.
    """
    logs, log_bounds, lows = np.broadcast_arrays(np.atleast_1d(logs), log_bounds, logs if lower is None else lower)
    informative = log_bounds < trivial

    def excess(side: np.ndarray) -> np.ndarray:
        with np.errstate(invalid="ignore"):
            return np.where(side == -np.inf, -np.inf, side - log_bounds)

    # The slack is relative to the logarithm, so that chances next to 1 are told apart by their complements.
    must_fail, may_fail = (informative & (excess(side) > ROUNDING * abs(side)) for side in (lows, logs))
    status, among, shown = next(
        (status, np.flatnonzero(where), side)
        for status, where, side in (
            ("fails", must_fail, lows),
            ("undecided", may_fail, logs),
            ("holds", informative, logs),
            ("vacuous", ~informative, logs),
        )
        if where.any()
    )
    # A huge bound swallows the differences between values, so they break its ties.
    worst = among[np.lexsort((shown[among], excess(shown)[among]))[-1]]
    with np.errstate(over="ignore"):
        values, value, bound = np.exp(logs), float(np.exp(shown[worst])), float(np.exp(log_bounds[worst]))
    table = pd.DataFrame({**cases, "value": values, "log10_value": logs / LN10})
    if lower is not None:
        table = table.assign(log10_lower=lows / LN10, exact=lows == logs)
    log10s = float(shown[worst] / LN10), float(log_bounds[worst] / LN10)
    witness = {axis: column[worst].item() for axis, column in cases.items()}
    return Part(name, status, value, "≤", bound, witness, *log10s, table)


def log(bound: float) -> float:
    """A bound's logarithm. One that is 1 but for rounding must count as 1, which says nothing."""
    return -math.inf if bound <= 0 else 0.0 if abs(bound - 1) < 1e-12 else math.log(bound)


def compare(name: str, values: Any, relation: str, bound: float, **cases: np.ndarray) -> Part:
    """Numbers of any sign, each in `relation` to one bound."""
    values = np.atleast_1d(values).astype(float)
    excess = {"≤": values - bound, "=": abs(values - bound)}.get(relation, bound - values)
    worst = int(excess.argmax())
    status = "holds" if excess[worst] <= ROUNDING * abs(bound) else "fails"
    table = pd.DataFrame({**cases, "value": values})
    witness = {axis: column[worst].item() for axis, column in cases.items()}
    return Part(name, status, float(values[worst]), relation, float(bound), witness, math.nan, math.nan, table)


def worst_first(*parts: Part) -> list[Part]:
    """For claims with no main part: a failure leads, then the informative part with the least room."""
    rank = {"fails": 0, "undecided": 1, "holds": 2, "vacuous": 3}
    return sorted(parts, key=lambda part: (rank[part.status], part.log10_bound - part.log10_value, -part.log10_value))


Findings = tuple[list[Part], str]
