"""What the releases wrote, in tests/stored, still opens, resumes and comes out the same."""

import json
import pickle
import runpy
import shutil

import pytest
from pandas.testing import assert_frame_equal
from support import ROOT

import coea

STORED = ROOT / "tests/stored"


def test_the_same_seeds_give_the_same_runs():
    assert runpy.run_path(STORED / "seeds.py")["runs"]() == json.loads((STORED / "seeds.json").read_text())


def test_an_interrupted_sweep_resumes_to_the_bytes_of_the_release(tmp_path, played):
    folder = shutil.copytree(STORED / "interrupted", tmp_path / "sweep")
    for batch in list(folder.glob("unfinished/*")):  # as macOS leaves them on a shared disk
        batch.with_name(f"._{batch.name}").write_bytes(b"\x00\x05\x16\x07 Mac OS X")
    coea.sweep(STORED / "interrupted.toml", folder, jobs=1)
    assert len(played) == 36 - 10
    assert (folder / "runs.csv").read_bytes() == (STORED / "interrupted-finished.csv").read_bytes()


def test_a_sweep_begun_with_rounding_noise_goes_on_with_it_and_says_so(tmp_path, played):
    def game(n):
        return coea.GeneralBoundary(n, lambda X: X / 49 * 49)

    spec, options = STORED / "interrupted-noise.toml", {"game": game, "name": "noisy", "jobs": 1}
    folder = shutil.copytree(STORED / "interrupted-noise", tmp_path / "old")
    with pytest.warns(UserWarning, match="rounding noise"):
        old = coea.sweep(spec, folder, **options)
    assert (folder / "runs.csv").read_bytes() == (STORED / "interrupted-noise-finished.csv").read_bytes()
    new = coea.sweep(spec, tmp_path / "new", **options)
    assert (set(new.eps), (20 - new.x - new.y).max(), (20 - old.x - old.y).max()) == ({0.3}, 2, 3)


@pytest.mark.parametrize(("release", "count"), [("a9688d8", 9), ("918c3ee", 12), ("1daa20b", 12)])
def test_pickles_load_and_work(release, count):
    old, new = (
        pickle.loads((STORED / f"{release}.pickle").read_bytes()),
        runpy.run_path(STORED / "objects.py")["objects"](),
    )
    assert len(old) == count
    for name, loaded in old.items():
        assert type(loaded) is getattr(coea, name)
        if isinstance(loaded, coea.Algorithm):
            assert (loaded, hash(loaded), repr(loaded)) == (new[name], hash(new[name]), f"{name}(lam=7, chi=0.6)")
        elif isinstance(loaded, coea.Game):
            runs = [coea.simulate(old["CoEA"], game, runs=3, budget=300) for game in (loaded, new[name])]
            assert_frame_equal(*runs)
        elif name == "Verdict":
            assert (loaded.status, loaded.value) == (new[name].status, pytest.approx(new[name].value))
            assert "holds" in repr(loaded) and "holds" in loaded._repr_html_()
        else:
            assert name == "Setting" or str(loaded) == str(new[name])
            assert getattr(loaded, "_repr_html_", str)() == getattr(new[name], "_repr_html_", str)()


@pytest.mark.parametrize("name", ["own", "stateful"])
def test_a_sweep_of_ones_own_classes_opens_and_grows(name, tmp_path, played):
    own, folder = runpy.run_path(STORED / f"{name}.py"), shutil.copytree(STORED / name, tmp_path / "sweep")
    assert_frame_equal(coea.sweep(own["SPEC"], folder, game=own.get("game")), coea.load_runs(STORED / name))
    assert not played
    coea.sweep(own["GROWN"], folder, game=own.get("game"))
    assert len(played) == 40 - 12
    assert (folder / "runs.csv").read_bytes() == (STORED / f"{name}-grown.csv").read_bytes()


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [("own", "-g(x, ys)", "g(x, ys)"), ("own", "<= x.sum", "< x.sum"), ("stateful", "misses, 4", "misses, 2")],
)
def test_such_a_sweep_still_notices_an_edit(name, old, new, tmp_path):
    own, folder = {}, shutil.copytree(STORED / name, tmp_path / "sweep")
    exec((STORED / f"{name}.py").read_text().replace(old, new), own)
    with pytest.raises(coea.InputError, match="now ends otherwise"):
        coea.sweep(own["SPEC"], folder, game=own.get("game"))
