"""Wheels as packs, which a browser unpacks many times faster than Pyodide can unzip a wheel.

A pack is one gzip stream: a line of JSON that lists each file's name and size, and then the files. Every source stays,
for tracebacks and `??`. Bytecode spares each kernel the compiling, but must come from Pyodide's own version of CPython.
So this is a script that needs only the standard library: `python -m lite.packs precompile|plain FOLDER ARCHIVE...`.
"""

import gzip
import hashlib
import json
import marshal
import os
import re
import sys
import warnings
import zipfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib.util import MAGIC_NUMBER
from pathlib import Path

PYODIDES_MAGIC = b"\xcb\r\r\n"  # CPython 3.12
CAN_COMPILE = MAGIC_NUMBER == PYODIDES_MAGIC and sys.implementation.name == "cpython"
STANDARD_LIBRARY = "python_stdlib.zip"
# What only a C compiler reads; the editor's hints for Django and for Python 2; and the metrics of PostScript's fonts,
# which take most of the time that Matplotlib spends on its font cache. Those for PDF stay.
UNUSED = re.compile(r".*\.(a|c|h|pxd|pyx)$|jedi/third_party/(django-stubs|typeshed/stdlib/2)/|matplotlib/.*/fonts/afm/")
SELDOM_IMPORTED = re.compile(r"(fontTools|mpmath)/|pygments/lexers/(?!__init__|_mapping|python)")


def bytecode(source: bytes, path: str) -> bytes:
    """A .pyc of the kind that Python uses without a look at the source (PEP 552)."""
    with warnings.catch_warnings(action="ignore"):
        code = compile(source, path, "exec", dont_inherit=True, optimize=0)
    return MAGIC_NUMBER + (1).to_bytes(4, "little") + bytes(8) + marshal.dumps(code)


def read(archive: Path) -> dict[str, bytes]:
    with zipfile.ZipFile(archive) as opened:
        return {name: opened.read(name) for name in opened.namelist() if not (name.endswith("/") or UNUSED.match(name))}


def sources(files: dict[str, bytes]) -> list[str]:
    return [name for name in files if name.endswith(".py") and not SELDOM_IMPORTED.match(name)]


def write_pack(wheel: Path, target: Path, precompile: bool) -> None:
    files = read(wheel)
    for name in sources(files) if precompile else []:
        path = Path(name)
        files[(path.parent / f"__pycache__/{path.stem}.cpython-312.pyc").as_posix()] = bytecode(files[name], name)
    index = json.dumps([[name, len(data)] for name, data in files.items()]).encode()
    target.write_bytes(gzip.compress(b"".join([index, b"\n", *files.values()]), compresslevel=6, mtime=0))


def write_standard_library(archive: Path, target: Path, precompile: bool) -> None:
    """It stays a zip, which Python imports from. There a module's bytecode lies beside its source."""
    files = read(archive)
    if precompile:
        files |= {f"{name}c": bytecode(files[name], f"/lib/python312.zip/{name}") for name in sources(files)}
    with zipfile.ZipFile(target, "w") as opened:
        for name, data in files.items():
            opened.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)


def convert(archive: Path, cache: Path, precompile: bool) -> str:
    """Returns a file in `cache`. Its name has a hash of all that it is made from, so no cache can serve a stale one."""
    key = hashlib.sha256(archive.read_bytes() + Path(__file__).read_bytes() + bytes([precompile])).hexdigest()[:16]
    write, suffix = (write_standard_library, "zip") if archive.name == STANDARD_LIBRARY else (write_pack, "pack")
    target = cache / f"{archive.stem.split('-')[0]}-{key}.{suffix}"
    if not target.exists():
        write(archive, draft := target.with_suffix(f".{os.getpid()}"), precompile)
        draft.replace(target)
    return target.name


if __name__ == "__main__":
    mode, (folder, *archives) = sys.argv[1], map(Path, sys.argv[2:])
    folder.mkdir(parents=True, exist_ok=True)
    archives.sort(key=lambda archive: -archive.stat().st_size)  # so the workers end together
    with ProcessPoolExecutor() as pool:
        names = list(pool.map(partial(convert, cache=folder, precompile=mode == "precompile"), archives))
    print(json.dumps(names))
