"""The values in a notebook's parameters cell, and what to do when they cannot be used."""

import html
import itertools
from collections.abc import Mapping
from typing import Any

from .._claims import READERS, check
from .._claims.verdict import Verdict, comparison, examined_at, listed, title
from .._helpers.console import printable
from .._helpers.validate import AccuracyError, InputError, choice, shown
from .._model.formula import is_formula, lam_at


class Setting:
    """A reader's values for a claim's notebook.

    If the claim or the notebook cannot take them, a sentence says why, and as few as possible go back to
    their defaults. So the rest of the notebook still runs. At the end of a cell it shows the values in use, in a box,
    unless they are the defaults that were asked for.

    Parameters
    ----------
    claim
        As for `check`, or None for a notebook that has no such claim.
    defaults
        The values that the notebook's prose is worded for.
    limits
        For some parameters, the least and the most that the notebook's figures can take.
    **values
        The reader's, one for each default.

    Attributes
    ----------
    values
        Those to go on with, in the order of `defaults`. Whole numbers are `int`, even if typed as ``1e6``.
    at_defaults
        Whether they are the defaults, so that the figures quoted in the prose apply.
    verdict
        The claim, checked at `values`.

    Examples
    --------
    >>> setting = Setting("lemma7", {"n": 100, "lam": 1000}, n=50, lam=2)
    Lemma 7 does not apply to your values. It needs λ > e, for ln ln λ and the tube's width to be positive.
    The cells below use lam=1000 instead.
    >>> setting.values, setting.at_defaults
    ((50, 1000), False)
    """

    def __init__(
        self,
        claim: str | None,
        defaults: Mapping[str, Any],
        limits: Mapping[str, tuple[float, float]] | None = None,
        **values: Any,
    ) -> None:
        if set(values) != set(defaults) or not set(limits or {}) <= set(defaults):
            raise InputError(f"give a value for each of {', '.join(defaults)}, and limits for no others")
        self._claim, self._limits, self._yours = claim, limits or {}, values
        self._defaults = defaults = _read(defaults, self._limits)
        used, self.verdict, self._obstacle = self._try(values)
        if self._obstacle:
            for replaced in (names for k in range(len(values)) for names in itertools.combinations(defaults, k + 1)):
                used, self.verdict, obstacle = self._try(values | {name: defaults[name] for name in replaced})
                if not obstacle:
                    break
            else:
                raise InputError(f"the defaults cannot be used either. {obstacle}")
            # Each value that goes back gets its reason, not only the first.
            reasons = [self._try(used | {name: values[name]})[2] for name in replaced]
            self._obstacle = "\n".join(dict.fromkeys(reasons))
            _say(f"{self._obstacle}\nThe cells below use {listed({name: used[name] for name in replaced})} instead.")
        self.values, self.at_defaults = tuple(used[name] for name in defaults), used == defaults

    def _try(self, values: Mapping[str, Any]) -> tuple[dict[str, Any], Verdict | None, str]:
        """The clean values and their verdict, or a sentence on what stands in the way."""
        try:
            clean = _read(values, self._limits)
            for name, value in clean.items():
                if value is None and self._defaults[name] is not None:
                    raise InputError(f"{name} must be a number, not None")
            for name, (least, most) in self._limits.items():
                if clean[name] is not None and not least <= clean[name] <= most:
                    return {}, None, f"This notebook takes {name} from {shown(least)} to {shown(most)}."
            verdict = check(self._claim, **clean) if self._claim else None
        except (InputError, AccuracyError) as error:
            return {}, None, f"Your values cannot be used: {error}."
        if verdict and verdict.status == "inapplicable":
            return {}, None, _sentence(verdict)
        return clean, verdict, ""

    def _ipython_display_(self) -> None:
        from IPython.display import HTML, display

        if self.at_defaults and not self._obstacle:
            return
        values = dict(zip(self._defaults, self.values, strict=True))
        news = "<b>Some of your values were replaced.</b> " * bool(self._obstacle)
        news += f"This page is computed at <b>{html.escape(listed(values))}</b>."
        news += f" Its prose is worded for {html.escape(listed(self._defaults))}." * (not self.at_defaults)
        display(HTML(f'<p style="padding: 0.6em; background: rgba(230, 159, 0, 0.3)">{news}</p>'))

    def report(self) -> None:
        """Print the verdict for the reader's own values, also if the notebook had to use others."""
        if not self._claim:
            _say(self._obstacle or f"These results are for {listed(_read(self._yours, self._limits))}.")
            return
        try:
            verdict = check(self._claim, **self._yours) if self._obstacle or not self.verdict else self.verdict
        except (InputError, AccuracyError) as error:
            _say(f"There is no verdict for your values: {error}.")
        else:
            _say(_sentence(verdict))


def _read(values: Mapping[str, Any], limits: Mapping[str, tuple[float, float]]) -> dict[str, Any]:
    if is_formula(values.get("lam")) and "n" in values:
        values = {**values, "lam": lam_at(values["lam"], READERS["n"]("n", values["n"]))}
    return {name: None if value is None else _read_one(name, value, limits) for name, value in values.items()}


def _read_one(name: str, value: Any, limits: Mapping[str, tuple[float, float]]) -> Any:
    try:
        return READERS[choice("a parameter", name, READERS)](name, value)
    except InputError:
        if name in limits and isinstance(value, int | float):
            least, most = limits[name]
            # A notebook may take δ = 0, though no check does. Outside its limits, those are what the reader is told.
            if value == least == 0 or not least <= value <= most:
                return value or 0.0
        raise


def _say(text: str) -> None:
    print(printable(text))


def _sentence(verdict: Verdict) -> str:
    if verdict.status == "inapplicable":
        return f"{title(verdict.claim)} does not apply to your values. {verdict.note}"
    part = next(part for part in verdict.parts if part.status == verdict.status)
    status = verdict.status if verdict.status in ("holds", "fails") else f"is {verdict.status}"
    lines = [f"At {examined_at(verdict)}, {title(verdict.claim)} {status}.", f"{part.name}: {comparison(part)}"]
    if verdict.status != "holds" and verdict.claim in ("lemma7", "lemma8", "lemma9", "lemma10"):
        lines.append("Its proof is for a large enough n and λ.")
    if verdict.status == "holds":
        lines += [
            f"Its bound on {other.name} says nothing here." for other in verdict.parts if other.status == "vacuous"
        ]
    return "\n".join(lines)
