"""A sweep's folder. Files appear whole or not at all, so a sweep can be killed at any moment.

Finished batches wait in unfinished/ until all are there, and are then merged into runs.csv.
"""

import contextlib
import hashlib
import itertools
import json
import os
import platform
import re
import shutil
from collections import defaultdict
from collections.abc import Iterable, Iterator
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any, NamedTuple

from .._helpers.files import patiently
from .._helpers.validate import InputError, warn
from .._model.formula import StoredFormula, is_formula
from .._statistics import OUTCOMES, PARAMETERS
from . import table

FORMAT = 1
_BATCH_NAME = re.compile(r"[0-9a-f]{16}-\d+-\d+\.rows")
_DERIVED = ("summary.csv", "figure.png")
_PRODUCTS = ("runs.csv", *_DERIVED, "unfinished")


class Stretch(NamedTuple):
    """Where the rows of some consecutive runs are."""

    first: int
    stop: int
    path: Path
    offset: int


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for name in ("coea", "numpy", "numba", "scipy", "pandas"):
        with contextlib.suppress(PackageNotFoundError):
            versions[name] = version(name)
    return versions


def with_stored_formulas(spec: dict[str, Any], folder: Path) -> dict[str, Any]:
    """The spec, with the formulas for λ marked that `folder` already has, so that a sweep can always resume."""
    try:
        stored = list(json.loads((folder / "manifest.json").read_bytes())["spec"]["lam"])
    except (OSError, ValueError, LookupError, TypeError):  # a new folder, or one that `Store` will refuse
        return spec
    return spec | {"lam": [StoredFormula(lam) if is_formula(lam) and lam in stored else lam for lam in spec["lam"]]}


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder, self.runs_file, self.waiting = folder, folder / "runs.csv", folder / "unfinished"
        self.manifest = self._read_manifest()
        self.stretches: dict[str, list[Stretch]] = defaultdict(list)
        self._added: list[Path] = []
        if self.runs_file.exists():
            if _checksum(self.runs_file) not in self.manifest["checksums"]:
                self._restore()
            self._index(self.runs_file)
        for path in self.waiting.glob("*.rows"):
            if _BATCH_NAME.fullmatch(path.name):  # systems and sync tools leave files of their own
                self._index(path)

    def _read_manifest(self) -> dict[str, Any]:
        path = self.folder / "manifest.json"
        if not path.exists():
            for name in _PRODUCTS:
                if (self.folder / name).exists():
                    raise InputError(f"{self.folder} has {name} but no manifest.json; choose another folder")
            return {"checksums": [], "fingerprints": {}}
        try:
            manifest = json.loads(path.read_bytes())
            if manifest["format"] <= FORMAT:
                return {"checksums": list(manifest["checksums"]), "fingerprints": dict(manifest["fingerprints"])}
        except (ValueError, LookupError, TypeError):
            raise InputError(f"{path} is damaged, or is not a sweep's manifest; choose another folder") from None
        raise InputError(f"{path} has format {manifest['format']}, and this coea knows {FORMAT}; upgrade coea")

    def _restore(self) -> None:
        """Undo a spreadsheet's changes of form. Its file stays, as it may hold the user's own columns."""
        rows = sorted(table.read_rows(self.runs_file))
        lines = (f"{configuration.head},{','.join(map(str, outcome))}\n" for configuration, outcome in rows)
        data = (table.HEADER + "".join(lines)).encode()
        if hashlib.sha256(data).hexdigest() not in self.manifest["checksums"]:
            raise InputError(f"the runs in {self.runs_file} were changed; move it away to have them computed again")
        self.write(self.folder / f"runs-as-saved-{_checksum(self.runs_file)[:8]}.csv", [self.runs_file.read_bytes()])
        self.write(self.runs_file, [data])

    def _index(self, path: Path) -> None:
        with path.open("rb") as file:
            offset = len(file.readline()) if path == self.runs_file else 0
            for head, lines in itertools.groupby(file, lambda line: line.rsplit(b",", len(OUTCOMES))[0]):
                rows = [(int(line.rsplit(b",", len(OUTCOMES))[1]), len(line)) for line in lines]
                self.stretches[head.decode()].append(Stretch(rows[0][0], rows[-1][0] + 1, path, offset))
                offset += sum(length for _, length in rows)

    def require_compatible(self, spec: dict[str, Any], heads: list[str], fingerprints: dict[str, str]) -> None:
        """Refuse a spec that would drop or mix up finished runs."""
        wanted = set(heads)
        for head, stretches in self.stretches.items():
            row, done = dict(zip(PARAMETERS, head.split(","), strict=True)), max(s.stop for s in stretches)
            if head not in wanted:
                nearest = max(heads, key=lambda other: sum(map(str.__eq__, other.split(","), row.values())))
                pairs = zip(row.items(), nearest.split(","), strict=True)
                conflict = "runs with " + ", ".join(f"{key} = {old}" for (key, old), new in pairs if old != new)
            elif done > spec["runs"]:
                conflict = f"{done} runs of a configuration"
            elif row["n"] in fingerprints and self.manifest["fingerprints"].get(row["n"]) != fingerprints[row["n"]]:
                conflict = "runs of a different game"
            else:
                continue
            raise InputError(
                f"{self.folder} holds {conflict}, which this spec leaves out. A spec may only raise runs or add "
                "values; for any other change, choose another folder"
            )

    def adopt(self, spec: dict[str, Any], fingerprints: dict[str, str]) -> None:
        self._save_manifest(format=FORMAT, spec=spec, fingerprints=fingerprints, versions=_versions())

    def _save_manifest(self, **changes: Any) -> None:
        self.manifest |= changes
        self.write(self.folder / "manifest.json", [json.dumps(self.manifest, indent=1, sort_keys=True).encode(), b"\n"])

    def missing(self, head: str, runs: int) -> Iterator[range]:
        reached = 0
        for first, stop in [*sorted((s.first, s.stop) for s in self.stretches[head]), (runs, runs)]:
            if reached < first:
                yield range(reached, first)
            reached = max(reached, stop)

    def add(self, head: str, runs: range, rows: str) -> None:
        self.waiting.mkdir(exist_ok=True)
        path = self.waiting / f"{hashlib.sha256(head.encode()).hexdigest()[:16]}-{runs.start}-{runs.stop}.rows"
        self.write(path, [rows.encode()])
        self.stretches[head].append(Stretch(runs.start, runs.stop, path, 0))
        self._added.append(path)

    def discard_added(self) -> None:
        for path in self._added:
            patiently(path.unlink)

    def rows(self, head: str) -> Iterator[bytes]:
        """A configuration's stored rows, in the order of their runs."""
        reached = 0
        for first, stop, path, offset in sorted(self.stretches.get(head, ())):
            with path.open("rb") as file:
                file.seek(offset)
                yield from itertools.islice(file, max(reached - first, 0), stop - first)
            reached = max(reached, stop)

    def _merged(self, heads: list[str]) -> Iterator[bytes]:
        return itertools.chain([table.HEADER.encode()], *map(self.rows, heads))

    def merge(self, heads: list[str]) -> None:
        digest = hashlib.sha256()
        for line in self._merged(heads):
            digest.update(line)
        if not self.runs_file.exists() or _checksum(self.runs_file) != digest.hexdigest():  # it may be open elsewhere
            # Until the new file is in place, the manifest vouches for both.
            self._save_manifest(checksums=[*self.manifest["checksums"], digest.hexdigest()])
            self.write(self.runs_file, self._merged(heads))
        self._save_manifest(checksums=[digest.hexdigest()])
        if self.waiting.exists():
            shutil.rmtree(self.waiting, ignore_errors=True)  # a shared disk may hold on to a file of its own

    def write(self, path: Path, pieces: Iterable[bytes]) -> None:
        draft = self.folder / ".draft"
        try:
            with patiently(lambda: draft.open("wb")) as file:
                file.writelines(pieces)
                file.flush()
                os.fsync(file.fileno())
            patiently(draft.replace, path)
        except OSError as error:
            held = isinstance(error, PermissionError)
            fault = f"cannot write {path}: {error.strerror or error}." + " Is it open in another program?" * held
            fault += " Finished runs are kept: mend that, and run the same sweep again"
            if not (held and path.name in _DERIVED):
                raise OSError(error.errno, fault) from None
            warn(fault)
        finally:
            with contextlib.suppress(OSError):  # the next draft will overwrite it
                draft.unlink()
