"""A sweep's spec: reading it, from a file or a dict, into clean values."""

import itertools
import math
import os
import re
import tomllib
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from .._helpers.files import open_text
from .._helpers.validate import InputError, choice, integer, proportion, read_path, shown
from .._model.algorithms import ALGORITHMS, Algorithm, CoEA
from .._model.formula import is_formula, lam_at
from .._model.games import MAX_N
from .._model.problem import read_start

MAX_CHARACTERS, MAX_CONFIGURATIONS, MAX_RUNS = 65_536, 10_000, 10**6


def _read_algorithm(value: Any) -> str | type[Algorithm]:
    if isinstance(value, Algorithm):
        raise InputError(f"algorithm must be the class {type(value).__name__}, with no (): the spec gives lam and chi")
    if isinstance(value, type) and issubclass(value, Algorithm):
        return next((name for name, built_in in ALGORITHMS.items() if value is built_in), value)
    return choice("algorithm", value, ALGORITHMS)


_AXES: dict[str, Callable[[Any], Any]] = {
    "algorithm": _read_algorithm,
    "n": lambda value: integer("n", value, 1, MAX_N),
    "lam": lambda value: " ".join(value.lower().split()) if is_formula(value) else lam_at(value, 1),
    "chi": lambda value: CoEA(1, value).chi,
    "eps": lambda value: float(proportion("eps", value)),
}
_SCALARS: dict[str, Callable[[Any], Any]] = {
    "runs": lambda value: integer("runs", value, 1, MAX_RUNS),
    "seed": lambda value: integer("seed", value, 0),
    "budget": lambda value: integer("budget", value, 0),
    "generations_per_n": lambda value: integer("generations_per_n", value, 1, 10**12),
    "start": lambda value: read_start(value, MAX_N),
    "restart_every": lambda value: integer("restart_every", value, 1),
    "engine": lambda value: choice("engine", value, ("counts", "bits")),
}
_DEFAULTS = {"algorithm": "coea", "eps": 0, "runs": 100, "seed": 0, "start": "uniform"}
_BARE_POWER = r"""#.*|"[^"\n]*"|'[^'\n]*'|(?<![\w.])((?:[\d.]{1,20} ?\* ?)?\d{1,20} ?(?:\^|\*\*) ?-?\d+)"""
_ALIASES = {"lambda": "lam", "λ": "lam", "χ": "chi", "epsilon": "eps", "ε": "eps"}


def _load_toml(path: Path) -> dict[str, Any]:
    with open_text(path) as file:
        text = file.read(MAX_CHARACTERS + 1)
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"{path} is too long for a spec: the limit is {MAX_CHARACTERS} characters")
    # Editors put in curly quotes and hard spaces, and DOS an end mark.
    text = text.translate(str.maketrans("“”‘’\u00a0", "\"\"'' ", "\ufeff\u200b\x1a"))
    # TOML has no 10^47, but its meaning is plain.
    text = re.sub(_BARE_POWER, lambda found: f'"{found[1]}"' if found[1] else found[0], text)
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise InputError(f'{path} is not valid TOML: {error}. Write 0.6 with a point, and "words" in quotes') from None


def _axis(values: Any) -> list[Any]:
    """Any collection as a list, cut just past the limit, and a single value as a list of one."""
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0:
        return [values[()] if isinstance(values, np.ndarray) else values]
    if isinstance(values, set | frozenset):
        return sorted(values, key=str)  # the manifest should not depend on a set's order
    return list(itertools.islice(getattr(values, "array", values), MAX_CONFIGURATIONS + 1))


def read_spec(source: str | os.PathLike | Mapping[str, Any]) -> dict[str, Any]:
    """The spec with clean keys and values, and its defaults filled in."""
    if not isinstance(source, str | os.PathLike | Mapping):
        raise InputError(f"spec must be a path or a dict, not {shown(source)}")
    given: dict[str, Any] = {}
    for written, value in (source if isinstance(source, Mapping) else _load_toml(read_path("spec", source))).items():
        key = choice("a key of the spec", str(written).replace("-", "_"), [*_AXES, *_SCALARS, *_ALIASES])
        key = _ALIASES.get(key, key)
        if key in given:
            raise InputError(f"the spec gives {key} twice")
        given[key] = value
    given = _DEFAULTS | {key: value for key, value in given.items() if value is not None}
    spec: dict[str, Any] = {}
    for key, read in _AXES.items():
        values = _axis(given.get(key, []))
        if len(values) not in range(1, MAX_CONFIGURATIONS + 1):
            raise InputError(f"the spec needs from 1 to {MAX_CONFIGURATIONS} values for {key}")
        spec[key] = list(dict.fromkeys(map(read, values)))
    spec |= {key: read(given[key]) for key, read in _SCALARS.items() if key in given}
    if "budget" in spec and "generations_per_n" in spec:
        raise InputError("the spec may give budget or generations_per_n, not both")
    size = math.prod(len(spec[key]) for key in _AXES)
    if size > MAX_CONFIGURATIONS or size * spec["runs"] > MAX_RUNS:
        raise InputError(
            f"the spec asks for {size} configurations of {spec['runs']} runs; "
            f"the limits are {MAX_CONFIGURATIONS} configurations and {MAX_RUNS} runs in all"
        )
    return spec


def read_name(name: Any, what: str = "name") -> str:
    """A game's or an algorithm's name goes into spreadsheets and file names, so it must be nothing but a word."""
    if not isinstance(name, str) or not re.fullmatch(r"[a-z][a-z0-9_-]{0,39}", name.lower()):
        raise InputError(f"{what} must be a letter and up to 39 more letters, digits, _ or -, not {shown(name)}")
    return name.lower()


def name_algorithms(spec: dict[str, Any]) -> tuple[dict[str, Any], dict[str, type[Algorithm]]]:
    """The spec with a name in place of each class, and those classes by name."""
    own: dict[str, type[Algorithm]] = {}
    for kind in spec["algorithm"]:
        if not isinstance(kind, str):
            name = read_name(kind.__name__, "an algorithm's class name")
            if name in own or name in ALGORITHMS:
                raise InputError(f"two algorithms would both be stored as {name}; rename the class {kind.__name__}")
            own[name] = kind
    return spec | {"algorithm": [*(kind for kind in spec["algorithm"] if isinstance(kind, str)), *own]}, own
