"""How `make lite` gets Pyodide, against a mock of its release on loopback."""

import hashlib
import importlib
import io
import re
import tarfile

import pytest
from lite_driver import serve
from support import ROOT

FILES = {"pyodide.js": b"core", "numpy.whl": bytes(range(256)) * 50}


@pytest.fixture
def tools(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "tools")
    return importlib.import_module("lite_files"), importlib.import_module("build_lite")


@pytest.fixture
def fetch(tools, monkeypatch, tmp_path):
    """The files that a source gives, with FILES pinned and tmp_path/release.tar.bz2 served as the release."""
    files, _ = tools
    monkeypatch.setattr(files, "PYODIDE", {name: hashlib.sha256(data).hexdigest() for name, data in FILES.items()})
    with serve(tmp_path) as address:
        monkeypatch.setattr(files, "RELEASE", f"{address}release.tar.bz2")
        yield lambda source=None: {path.name: path.read_bytes() for path in files.pyodide(source, tmp_path / "cache")}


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
def test_every_source_is_checked(tools, fetch, tmp_path, kind, files, fault):
    (folder := tmp_path / "a copy").mkdir()
    for name, data in files.items():
        (folder / name).write_bytes(data)
    archive = publish(tmp_path if kind == "release" else folder, files)
    source = {"release": None, "archive": str(archive), "folder": str(folder)}[kind]
    if fault is None:
        assert fetch(source) == FILES
    else:
        with pytest.raises(tools[0].BuildError, match=fault):
            fetch(source)


@pytest.mark.parametrize("fault", ["absent", "cut short", "no archive"])
def test_a_failed_download_says_what_to_do_and_can_be_tried_again(tools, fetch, tmp_path, fault):
    release = publish(tmp_path, FILES)
    release.write_bytes(release.read_bytes()[:200] if fault == "cut short" else b"<html>Please log in</html>")
    if fault == "absent":
        release.unlink()
    with pytest.raises(tools[0].BuildError, match=r"cannot read http://127.* with PYODIDE="):
        fetch()
    publish(tmp_path, FILES)
    assert fetch() == FILES


def test_a_folder_that_is_no_earlier_build_is_left_alone(tools, tmp_path):
    (tmp_path / "thesis.tex").touch()
    with pytest.raises(tools[0].BuildError, match="not an earlier build"):
        tools[1].build(tmp_path, str(tmp_path))
    assert (tmp_path / "thesis.tex").exists()


def test_the_pins_have_all_that_they_depend_on(tools):
    files, build = tools
    pins = files.PINS["packages"] | files.PINS["wheels"]
    needed = {name.replace("_", "-") for pin in pins.values() for name in pin["depends"]} | set(build.NEEDS)
    assert needed <= set(pins)
    assert all(re.fullmatch("[0-9a-f]{64}", digest) for digest in (files.PYODIDE | files.WHEELS).values())
