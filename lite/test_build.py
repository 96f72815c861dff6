"""How `make lite` gets Pyodide, from a mock of its release on loopback, and what it makes of it."""

import gzip
import hashlib
import io
import json
import marshal
import re
import sys
import tarfile
import zipfile

import pytest

from . import build, downloads, packs
from .downloads import BuildError
from .driver import serve

FILES = {"pyodide.js": b"core", "numpy.whl": bytes(range(256)) * 50}


@pytest.fixture
def fetch(monkeypatch, tmp_path):
    """The files that a source gives, with FILES pinned and tmp_path/release.tar.bz2 served as the release."""
    monkeypatch.setattr(downloads, "PYODIDE", {name: hashlib.sha256(data).hexdigest() for name, data in FILES.items()})
    cache = tmp_path / "cache"
    with serve(tmp_path) as address:
        monkeypatch.setattr(downloads, "RELEASE", f"{address}release.tar.bz2")
        yield lambda source=None: {path.name: path.read_bytes() for path in downloads.pyodide(source, cache)}


def publish(folder, files):
    with tarfile.open(folder / "release.tar.bz2", "w:bz2") as archive:
        for name, data in files.items():
            member = tarfile.TarInfo(f"pyodide/{name}")
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return folder / "release.tar.bz2"


def test_the_release_is_downloaded_once_and_only_pinned_files_are_kept(fetch, tmp_path):
    release = publish(tmp_path, FILES | {"unused.whl": b"", "../../elsewhere": b""})
    assert fetch() == FILES
    assert {path.name for path in tmp_path.rglob("*") if path.is_file()} == {*FILES, release.name}
    release.unlink()
    assert fetch() == FILES


def test_a_damaged_cache_is_fetched_again(fetch, tmp_path):
    publish(tmp_path, FILES)
    fetch()
    next(tmp_path.glob("cache/*/pyodide.js")).write_bytes(b"other")
    assert fetch() == FILES


@pytest.mark.parametrize("kind", ["release", "archive", "folder"])
@pytest.mark.parametrize(
    ("files", "fault"),
    [
        (FILES | {"unused.whl": b""}, None),
        (FILES | {"numpy.whl": b"other"}, "numpy.whl does not have its pinned SHA-256"),
        ({"numpy.whl": FILES["numpy.whl"]}, "pyodide.js is missing"),
    ],
    ids=["whole", "changed", "partial"],
)
def test_every_source_is_checked(fetch, tmp_path, kind, files, fault):
    (folder := tmp_path / "a copy").mkdir()
    for name, data in files.items():
        (folder / name).write_bytes(data)
    archive = publish(tmp_path if kind == "release" else folder, files)
    source = {"release": None, "archive": str(archive), "folder": str(folder)}[kind]
    if fault is None:
        assert fetch(source) == FILES
    else:
        with pytest.raises(BuildError, match=fault):
            fetch(source)


@pytest.mark.parametrize("fault", ["absent", "cut short", "no archive"])
def test_a_failed_download_says_what_to_do_and_can_be_tried_again(fetch, tmp_path, fault):
    release = publish(tmp_path, FILES)
    release.write_bytes(release.read_bytes()[:200] if fault == "cut short" else b"<html>Please log in</html>")
    if fault == "absent":
        release.unlink()
    with pytest.raises(BuildError, match=r"cannot read http://127.* with PYODIDE="):
        fetch()
    publish(tmp_path, FILES)
    assert fetch() == FILES


def test_a_folder_that_is_no_earlier_build_is_left_alone(tmp_path):
    (tmp_path / "thesis.tex").touch()
    with pytest.raises(BuildError, match="not an earlier build"):
        build.build(tmp_path, tmp_path, str(tmp_path), None)
    assert (tmp_path / "thesis.tex").exists()


def test_the_pins_have_all_that_they_depend_on():
    pins = downloads.PINS["packages"] | downloads.PINS["wheels"]
    assert {name.replace("_", "-") for pin in pins.values() for name in pin["depends"]} <= set(pins)
    assert all(re.fullmatch("[0-9a-f]{64}", digest) for digest in (downloads.PYODIDE | downloads.WHEELS).values())


def write_zip(path, files):
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return path


def unpacked(pack):
    stream = io.BytesIO(gzip.decompress(pack.read_bytes()))
    return {name: stream.read(size) for name, size in json.loads(stream.readline())}


def test_a_pack_keeps_its_sources_and_is_never_stale(tmp_path):
    names = set()
    for compiles, value in [(False, 1), (True, 1), (True, 2)]:
        source = f"λ = {value}".encode()
        wheel = write_zip(tmp_path / "a-1.whl", {"a/b.py": source, "a/b.h": b"for C", "a/c.so": b"\n\0"})
        names.add(name := packs.convert(wheel, tmp_path, compiles))
        files = unpacked(tmp_path / name)
        if compiles:
            exec(marshal.loads(files.pop("a/__pycache__/b.cpython-312.pyc")[16:]), module := {})
            assert module["λ"] == value
        assert files == {"a/b.py": source, "a/c.so": b"\n\0"}
    assert len(names) == 3


def test_only_cpython_3_12_precompiles(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("PYENV_ROOT", str(tmp_path))
    assert build.find_compiler(None) == (sys.executable if sys.version_info[:2] == (3, 12) else None)
    with pytest.raises(BuildError, match="PYTHON312 names no-such-python"):
        build.find_compiler("no-such-python")
