"""The paper's fourteen claims, each checked by exact computation."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import bounds
from .._helpers.console import printable
from .._helpers.validate import InputError, choice, integer, intended, positive, proportion, shown
from .._model.algorithms import CoEA
from .._model.formula import is_formula, lam_at
from .._model.problem import require_chi_below_n
from . import mutation, theorems, tube
from .verdict import Findings, Inapplicable, Verdict, comparison, examined_at


class Claim(NamedTuple):
    subject: str
    examine: Callable[..., Findings]  # its arguments are the claim's parameters
    most_n: int
    n: int = 1000
    lam: int | None = 1000


def _cleaned(require_range: Callable[[str, Any], Any], name: str, value: Any) -> float:
    require_range(name, value)
    return float(intended(name, value))


CLAIMS = {
    "theorem1": Claim("negative drift", theorems.theorem1, 1000, n=100),
    "theorem2": Claim("additive drift", theorems.theorem2, 3000, n=100),
    "theorem3": Claim("the EA needs exponential time", theorems.theorem3, 2000, n=200, lam=200),
    "lemma1": Claim("fitness is monotone in ones", mutation.lemma1, 3000, n=8),
    "lemma2": Claim("successful cycles", tube.lemma2, 20_000),
    "lemma3": Claim("a binomial is even", mutation.lemma3, 100_000),
    "lemma4": Claim("a clone exists, and offspring differ", mutation.lemma4, 3000),
    "lemma5": Claim("moment generating function", mutation.lemma5, 10**6),
    "lemma6": Claim("tail of a mutation", mutation.lemma6, 3000),
    "lemma7": Claim("crossing probability", tube.lemma7, 100_000),
    "lemma8": Claim("few crossers overshoot", tube.lemma8, 100_000),
    "lemma9": Claim("escape probability", tube.lemma9, 100_000),
    "lemma10": Claim("drift in the tube", tube.lemma10, 100_000),
    "theorem4": Claim("the CoEA needs O(λn)", theorems.theorem4, 1000, n=100, lam=None),
}
READERS: dict[str, Callable[[str, Any], Any]] = {  # each gives a parameter's clean value, whichever claim it is for
    "n": partial(integer, least=1),
    "lam": lambda _, value: CoEA(value, 1).lam,
    "chi": lambda _, value: CoEA(1, value).chi,
    "tau": partial(integer, least=1, most=10**9),
    "eta": partial(positive, below=500),
    "p": lambda name, value: float(proportion(name, value)),
    # These set whole-number boundaries, so they lose their floating-point noise.
    "eps": partial(_cleaned, proportion),
    **dict.fromkeys(("kappa", "delta", "b", "c"), partial(_cleaned, partial(positive, below=10**6))),
}
_COMMON = ("n", "lam", "chi", "eps")


def _takes(claim: str) -> Any:
    return inspect.signature(CLAIMS[claim].examine).parameters


def _read_parameters(claim: str, given: dict[str, Any]) -> dict[str, Any]:
    entry, takes = CLAIMS[claim], _takes(claim)
    values: dict[str, Any] = {"n": entry.n, "lam": entry.lam, "chi": 0.6, "eps": 0.1}
    readers = {**READERS, "n": lambda _, value: integer(f"n for {claim}", value, 1, entry.most_n)}
    for name, value in given.items():
        if name not in takes and name not in _COMMON:
            raise InputError(f"{claim} has no parameter {shown(name)}; it takes {', '.join(takes)}")
        if value is not None and not (name == "lam" and is_formula(value)):
            values[name] = readers[name](name, value)
    if is_formula(given.get("lam")):
        values["lam"] = lam_at(given["lam"], values["n"])
    require_chi_below_n(values["chi"], values["n"])
    values.setdefault("kappa", bounds.default_kappa(values["chi"]))
    return {name: values.get(name, parameter.default) for name, parameter in takes.items()}


@np.errstate(under="ignore")
def check(claim: str, **parameters: Any) -> Verdict:
    """Check one claim at its worst case, over every state that meets its hypotheses.

    Parameters
    ----------
    claim
        ``"lemma1"`` … ``"lemma10"``, or ``"theorem1"`` … ``"theorem4"``.
    **parameters
        Every claim accepts `n`, `lam`, `chi` and `eps`, and uses those that it depends on. Some take more,
        such as `kappa`; a verdict lists what it used. All have defaults. `lam` may be a formula in n.

    Examples
    --------
    >>> verdict = check("lemma7", n=1000, lam=1000, chi=0.6, eps=0.1)
    >>> verdict.status, round(verdict.value, 3), round(verdict.bound, 3), verdict.witness
    ('fails', 0.979, 0.3, {'x': 900, 'y': 898, 'mover': 'y'})
    """
    claim = choice("claim", claim.replace(" ", "") if isinstance(claim, str) else claim, CLAIMS)
    values, subject = _read_parameters(claim, parameters), CLAIMS[claim].subject
    used = {name: value for name, value in values.items() if value is not None}
    try:
        parts, note = CLAIMS[claim].examine(**values)
    except Inapplicable as broken:
        return Verdict(claim, subject, used, "inapplicable", (), str(broken))
    statuses = [part.status for part in parts]
    status = next((status for status in ("fails", "undecided") if status in statuses), statuses[0])
    main = {name: getattr(parts[0], name) for name in ("value", "bound", "witness", "log10_value", "log10_bound")}
    return Verdict(claim, subject, used, status, tuple(parts), note, **main)


def check_all(parameters: dict[str, Any]) -> list[Verdict]:
    for name in parameters:
        choice("a parameter", name, READERS)
    shares = {
        claim: {name: value for name, value in parameters.items() if name in _COMMON or name in _takes(claim)}
        for claim in CLAIMS
    }
    for claim, share in shares.items():  # refuse before any work is done
        _read_parameters(claim, share)
    return [check(claim, **share) for claim, share in shares.items()]


def tabulate(verdicts: list[Verdict]) -> pd.DataFrame:
    rows = [
        (v.claim, v.subject, v.status, comparison(v.parts[0]) if v.parts else v.note, examined_at(v)) for v in verdicts
    ]
    return pd.DataFrame(rows, columns=["claim", "subject", "status", "worst case", "parameters"]).set_index("claim")


def scoreboard(**parameters: Any) -> pd.DataFrame:
    """All fourteen verdicts, in the paper's order. Each claim takes those `parameters` that it has."""
    return tabulate(check_all(parameters)).map(printable)
