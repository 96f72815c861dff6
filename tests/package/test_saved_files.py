"""Specs and runs.csv, as editors and spreadsheets save them."""

import pandas as pd
import pytest
from support import ROOT

import coea
from coea._sweeps.spec import read_spec

SPEC = 'algorithm = "coea"  # é\nn = [100, 200]\nlam = "n"\nchi = [0.2, 0.6]\nbudget = 1000000000\n'
STORED = ROOT / "tests/stored/format-1/runs.csv"
RUNS = STORED.read_text()
SEMICOLONS = RUNS.replace(",", ";").replace(".", ",")


def saved(tmp_path, content):
    path = tmp_path / "file"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize(
    "content",
    [
        *(SPEC.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        SPEC.replace("\n", "\r\n"),
        SPEC.replace("\n", "\r"),
        SPEC.upper(),
        SPEC.replace("lam ", "Lambda "),
        SPEC.replace("1000000000", "1e9").replace("100,", "1e2,"),
        SPEC.replace('"coea"', "“CoEA”"),
    ],
    ids=lambda _: "",
)
def test_a_spec_reads_the_same_however_it_was_saved(tmp_path, content):
    assert read_spec(saved(tmp_path, content)) == read_spec(saved(tmp_path, SPEC))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (SPEC + "rnus = 3", "'rnus': did you mean 'runs'"),
        (SPEC + "lambda = 3", "lam twice"),
        (SPEC + "eps = 0,1", "line 6"),
        (SPEC + "runs = 2.5", "runs must be a whole number"),
        (SPEC + "runs = 1e6", "limits are"),
        (SPEC + "seed = true", "seed must be a number"),
        (SPEC + "generations_per_n = 5", "not both"),
        (SPEC + "eps = " + "[" * 5000, "not valid TOML"),
        (SPEC + "#" * 70_000, "too long"),
        (SPEC + f"eps = {[i / 4000 for i in range(3000)]}", "12000 configurations"),
        (SPEC.replace("0.6", "100"), "chi must be below n = 100"),
        ("", "values for n"),
    ],
    ids=lambda _: "",
)
def test_a_bad_spec_is_refused_before_anything_is_written(tmp_path, content, message):
    with pytest.raises(coea.InputError, match=message):
        coea.sweep(saved(tmp_path, content), tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "content",
    [
        SEMICOLONS,
        RUNS.upper().replace("\n", "\r\n").encode("utf-8-sig"),
        RUNS.replace(",", "\t").encode("utf-16"),
        "sep=;\nMy résultats;;;\n;;;\n" + SEMICOLONS.replace("\n", "\n;;;\n\n").replace("True", "WAHR"),
        RUNS.replace(",1000000,", ",1.00E+06,").replace("0.6", '"0,6"'),
        pd.read_csv(STORED).iloc[:, ::-1].to_csv(),
    ],
    ids=lambda _: "",
)
def test_runs_load_the_same_after_a_spreadsheet(tmp_path, content):
    pd.testing.assert_frame_equal(coea.load_runs(saved(tmp_path, content)), coea.load_runs(STORED))


@pytest.mark.parametrize("footer", ["Total,,,,,,,,,,,,24,3000,90000,,", "Summe,1234", ",,,,,,,,,,,Mean,,125,3750,,"])
def test_a_row_of_totals_is_passed_over(tmp_path, footer):
    with pytest.warns(UserWarning, match="line 26 is not a run"):
        pd.testing.assert_frame_equal(coea.load_runs(saved(tmp_path, RUNS + footer)), coea.load_runs(STORED))


def test_a_lam_cut_to_fifteen_digits_is_noticed(tmp_path):
    lam, evaluations = (str(50160**10 * t)[:15].ljust(len(str(50160**10 * t)), "0") for t in (1, 97))
    row = f"coea,diagonal,8,{lam},0.6,0,zeros,1e60,0,counts,0,0,True,97,{evaluations},8,8"
    with pytest.raises(coea.InputError, match="evaluations is"):
        coea.load_runs(saved(tmp_path, f"{RUNS.splitlines()[0]}\n{row}"))


def test_rounded_evaluations_are_worked_out_again(tmp_path):
    table = pd.read_csv(STORED)
    content = table.assign(evaluations=table.evaluations.map("{:.2E}".format)).to_csv(index=False)
    pd.testing.assert_frame_equal(coea.load_runs(saved(tmp_path, content)), table)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (SEMICOLONS.replace(";1000;", ";1.000;"), "line 5: lam is 1.000, which may have thousands"),
        (RUNS.replace(",1000,", ",1.00826E+47,"), "lam is .* rounded"),
        (RUNS.replace(",1000,", ",1001,"), "evaluations is"),
        (RUNS.replace("True", "maybe"), "success must be"),
        (RUNS.replace("True", "False"), "does not fit success"),
        (RUNS.replace("0.6", "6-Jan"), "chi must be a number"),
        (RUNS.replace("generations", "gens"), "columns generations"),
        (RUNS + RUNS.splitlines()[1], "stands twice"),
        (RUNS[:-20], "cells"),
        (RUNS + "coea", "cells"),
        (RUNS.splitlines()[0], "no runs"),
        (b"PK\x03\x04", "workbook"),
    ],
    ids=lambda _: "",
)
def test_doubtful_runs_are_never_guessed_at(tmp_path, content, message):
    with pytest.raises(coea.InputError, match=message):
        coea.load_runs(saved(tmp_path, content))
