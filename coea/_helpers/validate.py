"""Reading arguments: each helper returns a clean value, or raises one line that names the argument."""

import difflib
import math
import numbers
import os
import re
import reprlib
import traceback
import warnings
from collections.abc import Collection
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from pathlib import Path
from typing import Any

from .console import printable

_MAX_DIGITS = 300  # keeps "1e999999999" from being expanded
NOISE = 1e-14  # how far a few dozen roundings can move a number near 1
_POWER = re.compile(r"(?:([\d.]+) *[*×·x] *)?(\d{1,20}) *(?:\^|\*\*) *\(?([+-]?\d{1,3})\)?")


class _Refusal(Exception):
    """An error whose message says it all."""

    def __str__(self) -> str:
        return printable(super().__str__())

    def _render_traceback_(self) -> list[str]:
        """What IPython shows: the reader's own lines that led here, and none of the package's."""
        lines = []
        for frame in traceback.extract_tb(self.__traceback__)[1:]:  # the first is IPython's
            if Path(frame.filename).is_relative_to(Path(__file__).parent.parent):
                break
            if frame.line and "numpy" not in Path(frame.filename).parts:  # NumPy wraps some of our functions
                lines.append(f"line {frame.lineno}: {frame.line}")
        return [*lines, f"{type(self).__name__}: {self}"]


class InputError(_Refusal, ValueError):
    """An argument or a file makes no sense, or asks for more than a stated limit."""


class AccuracyError(_Refusal, ArithmeticError):
    """An exact solver cannot vouch for its answer, so it gives none."""


def warn(message: str) -> None:
    """For input that is used, though it may not mean what its author thinks."""
    warnings.warn(message, UserWarning, stacklevel=3)


def shown(value: Any) -> str:
    """A short form of a value, for messages."""
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        if abs(int(value)) < 10**4 or (abs(int(value)) < 10**7 and len(str(value).strip("-0")) > 1):
            return str(value)
        mantissa, exponent = f"{Decimal(int(value)):.3e}".split("e+")
        return f"{mantissa.rstrip('0').rstrip('.')}e{exponent}"
    return f"{value:.6g}" if isinstance(value, float) else " ".join(reprlib.repr(value).split())


def labelled(value: Any) -> str:
    """The same, with no quotes around a word."""
    return value if isinstance(value, str) else shown(value)


def decimal(name: str, value: Any) -> Fraction:
    """The number as it was typed: 0.07 is 7/100, and 1e47, 10^47 and 10**47 are one number."""
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, str) and (power := _POWER.fullmatch(value.strip())) and int(power[2]):
        factor, base, exponent = decimal(name, power[1] or 1), int(power[2]), int(power[3])
        if abs(exponent * math.log10(base)) > _MAX_DIGITS:
            raise InputError(f"{name} must be a finite number of at most 300 digits, not {shown(value)}")
        return factor * Fraction(base) ** exponent
    try:
        number = Decimal(str(value))
    except InvalidOperation:
        raise InputError(f"{name} must be a number, not {shown(value)}") from None
    if not number.is_finite() or abs(number.adjusted()) > _MAX_DIGITS:
        raise InputError(f"{name} must be a finite number of at most 300 digits, not {shown(value)}")
    return Fraction(number)


def _is_single(value: Any) -> bool:
    return getattr(value, "dtype", None) == "float32"


def intended(name: str, value: Any) -> Fraction:
    """The number without floating-point noise, for wherever it sets a whole-number boundary.

    0.1 + 0.2 is 3/10, and 1/30 is a thirtieth. Short decimals, and exact types such as `Fraction`, stay as they are.
    """
    number = decimal(name, value)
    if isinstance(value, numbers.Rational) or number.denominator == 1:
        return number
    single = _is_single(value)
    short = Fraction(f"{float(number):.{5 if single else 11}e}")
    if short == number:
        return number
    # Every boundary k/n has a denominator of at most 10^6.
    simple, noise = number.limit_denominator(1000 if single else 10**6), 3e-7 if single else NOISE
    if simple and abs(simple - number) <= noise * max(abs(float(number)), 1):
        return simple
    return short if abs(short - number) <= noise * abs(number) else number


def integer(name: str, value: Any, least: int, most: int = 10**_MAX_DIGITS) -> int:
    number = intended(name, value)
    grouped = not isinstance(value, numbers.Real) and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", str(value).strip())
    advice = f"if you meant {grouped[0].replace('.', '')}, leave the point out" if grouped else ""
    if number.denominator != 1:
        raise InputError(f"{name} must be a whole number, not {value}" + f"; {advice}" * bool(advice))
    if grouped:
        warn(f"{name} = {grouped[0]} is read as {number}; {advice}")
    if not least <= number <= most:
        limit = f"at least {shown(least)}" if number < least else f"at most {shown(most)}"
        raise InputError(f"{name} must be {limit}, not {shown(int(number))}")
    return int(number)


def positive(name: str, value: Any, below: float = math.inf) -> float:
    number = decimal(name, value)
    if not 0 < number < min(below, 1e300):
        limit = f"above 0 and below {below:g}" if below < math.inf else "above 0 and finite"
        raise InputError(f"{name} must be {limit}, not {shown(value)}")
    return float(number)


def proportion(name: str, value: Any) -> Fraction:
    if not 0 <= intended(name, value) <= 1:
        raise InputError(f"{name} must be between 0 and 1, not {shown(value)}")
    # A probability keeps every digit. Only single precision's noise goes now, while its type still shows.
    return min((intended if _is_single(value) else decimal)(name, value), Fraction(1))


def read_path(name: str, value: Any) -> Path:
    """A path, in which ~ is the home folder, as it is in a shell."""
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{name} must be a path, not {shown(value)}")
    return Path(os.path.expanduser(value))


def choice(name: str, value: Any, options: Collection[str]) -> str:
    """One of `options`, in any letter case."""
    word = value.strip().lower() if isinstance(value, str) else ""
    if word in options:
        return word
    close = difflib.get_close_matches(word, options, n=1)
    hint = f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(options)}"
    raise InputError(f"{name} cannot be {shown(value)}: {hint}")
