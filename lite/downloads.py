"""The files that Python needs in a browser: Pyodide, and a few pure wheels. Each must have its hash in pins.json.

The pins under "packages" are entries of Pyodide's own pyodide-lock.json. Those under "wheels" are in the same form.
"""

import hashlib
import json
import shutil
import subprocess
import sys
import tarfile
import urllib.request
from collections.abc import Mapping
from http.client import HTTPException
from pathlib import Path

PINS = json.loads(Path(__file__).with_name("pins.json").read_text(encoding="utf-8"))
VERSION = PINS["info"]["version"]
RELEASE = f"https://github.com/pyodide/pyodide/releases/download/{VERSION}/pyodide-{VERSION}.tar.bz2"
PYODIDE = PINS["core"] | {pin["file_name"]: pin["sha256"] for pin in PINS["packages"].values()}
WHEELS = {pin["file_name"]: pin["sha256"] for pin in PINS["wheels"].values()}


class BuildError(Exception):
    """A reason to stop that the user can act on."""


def faults(folder: Path, hashes: Mapping[str, str]) -> list[str]:
    found = []
    for name, pinned in hashes.items():
        if not (folder / name).is_file():
            found.append(f"{name} is missing")
        elif hashlib.sha256((folder / name).read_bytes()).hexdigest() != pinned:
            found.append(f"{name} does not have its pinned SHA-256")
    return found


def checked(folder: Path, hashes: Mapping[str, str], origin: str) -> list[Path]:
    if found := faults(folder, hashes):
        more = f", and {len(found) - 3} more" if len(found) > 3 else ""
        raise BuildError(f"cannot use {origin}: {', '.join(found[:3])}{more}")
    return [folder / name for name in hashes]


def unpack(source: str, names: Mapping[str, str], folder: Path) -> None:
    """Keep the named files of an archive, which is read as it arrives. Its own paths are never written to."""
    remote = source.startswith(("https://", "http://"))
    try:
        with (
            urllib.request.urlopen(source, timeout=60) if remote else open(source, "rb") as stream,
            tarfile.open(fileobj=stream, mode="r|*") as archive,
        ):
            for member in archive:
                name = member.name.removeprefix("./").removeprefix("pyodide/")
                if member.isfile() and name in names:
                    (folder / name).write_bytes(archive.extractfile(member).read())
    except (OSError, EOFError, HTTPException, tarfile.TarError) as error:
        advice = f"Name a copy of Pyodide {VERSION}, as a folder or an archive, with PYODIDE="
        raise BuildError(f"cannot read {source}: {error}. {advice}") from None


def pyodide(source: str | None, cache: Path) -> list[Path]:
    """Pyodide's files from a folder, an archive or its address. With no source, the official release, fetched once."""
    if source:
        source = str(Path(source).expanduser()) if source.startswith("~") else source
        if Path(source).is_dir():
            return checked(Path(source), PYODIDE, f"{source} as Pyodide {VERSION}")
    folder = cache / ("unpacked" if source else "official")
    if source or faults(folder, PYODIDE):
        print(f"Reading {source or RELEASE}", flush=True)
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        unpack(source or RELEASE, PYODIDE, folder)
    return checked(folder, PYODIDE, f"{source or RELEASE} as Pyodide {VERSION}")


def wheels(cache: Path) -> list[Path]:
    """The pure wheels, from the index that pip is set up for."""
    folder = cache / "wheels"
    if faults(folder, WHEELS):
        shutil.rmtree(folder, ignore_errors=True)
        wanted = [f"{name}=={pin['version']}" for name, pin in PINS["wheels"].items()]
        options = ["--quiet", "--disable-pip-version-check", "--no-deps", "--only-binary=:all:", f"--dest={folder}"]
        if subprocess.call([sys.executable, "-m", "pip", "download", *options, *wanted]):
            raise BuildError("pip could not download the wheels")
    return checked(folder, WHEELS, "the wheels that pip downloaded")
