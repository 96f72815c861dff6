"""Files as people have them: in any encoding, or held for a moment by a virus scanner."""

import codecs
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TextIO, TypeVar

from .validate import InputError

_PAUSES = (0.01, 0.03, 0.1, 0.3, 1.0)  # seconds
Result = TypeVar("Result")


def patiently(action: Callable[..., Result], *arguments: Any, **options: Any) -> Result:
    """Call `action`, and a few times more while it is denied permission."""
    for pause in _PAUSES:
        try:
            return action(*arguments, **options)
        except PermissionError:
            time.sleep(pause)
    return action(*arguments, **options)


def open_text(path: Path) -> TextIO:
    """Open UTF-8, UTF-16 or UTF-32, with any line ends.

    All that matters in our files is ASCII, so bytes of an old code page are replaced rather than guessed.
    """
    try:
        with path.open("rb") as file:
            head = file.read(4)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"{\\rt", b"\x1f\x8b")):
        raise InputError(f"{path} is a workbook, a document or an archive; save it as plain text")
    if head in (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE):
        encoding = "utf-32"
    elif head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    else:
        encoding = {0: "utf-16-be", 1: "utf-16-le"}.get(head.find(0), "utf-8-sig")
    return path.open(encoding=encoding, errors="replace")
