"""All methods compared, against statsmodels and the textbook's formulas; and the table for a paper."""

import io
import json
import random
import shutil
import subprocess

import numpy as np
import pytest
from rich.cells import cell_len
from scipy.special import chdtrc
from statsmodels.stats.libqsturng import qsturng
from statsmodels.stats.multitest import multipletests

from cutbench.analysis.comparing.multiple import compare_all
from cutbench.analysis.comparing.multiple_text import multiple_verdict
from cutbench.analysis.failure_groups import grouped_failures
from cutbench.analysis.paper_table import paper_table
from cutbench.analysis.reading.frame import load
from cutbench.analysis.sample import Pairing
from cutbench.analysis.table_figures import columns_for
from cutbench.output.fitting import in_parts, write_text
from cutbench.output.table import Best, Figure, Table
from cutbench.output.text_formats import write_latex
from models.store.database import Database
from tests.plain_statistics import exact_p
from tests.shell import experiment
from tests.stored import execute, made_up, store_results
from tests.support import HOSTILE, require

METHODS = ("BP", "MP", "MT", "FFD")
rng = random.Random(1)
BARS = np.array([[20 + rng.randint(0, spread) for spread in (0, 2, 2, 9)] for _ in range(30)])


@pytest.fixture
def stored(shell):
    table = {
        name: [made_up(int(bars), 1 + at, lower=20 if name == "BP" else 1) for bars in BARS[:, at]]
        for at, name in enumerate(METHODS)
    }
    with Database.open(shell.env["CUTBENCH_DB"], create=True) as database:
        store_results(database, experiment(*METHODS, count=len(BARS)), table)
        execute(database, "UPDATE instances SET instance_set = CASE WHEN id <= 10 THEN 'one' ELSE 'two' END")
        yield database


def test_the_tests_agree_with_the_textbook_and_statsmodels(stored):
    multiple = compare_all(load(stored, 1))
    (count, methods), standings = BARS.shape, multiple.cost
    ranks = np.array([[(row < bars).sum() + ((row == bars).sum() + 1) / 2 for bars in row] for row in BARS])
    centred = ranks - (methods + 1) / 2
    statistic = (methods - 1) * (centred.sum(axis=0) ** 2).sum() / (centred**2).sum()
    assert standings.ranks == pytest.approx(dict(zip(METHODS, ranks.mean(axis=0), strict=True)))
    assert standings.friedman[:2] == pytest.approx((statistic, chdtrc(methods - 1, statistic)))
    assert standings.critical_difference == pytest.approx(
        qsturng(0.95, methods, np.inf) * (methods * (methods + 1) / 12 / count) ** 0.5, 1e-3
    )
    columns = [[BARS[:, METHODS.index(name)] for name in pair[:2]] for pair in standings.pairs]
    raw = [exact_p(((one - other) / np.minimum(one, other)).round(12)) for one, other in columns]
    assert [pair.holm_p for pair in standings.pairs] == pytest.approx(multipletests(raw, method="holm")[1])
    assert list(map(sorted, standings.groups)) == [["MP", "MT"]]
    assert "BP clearly beats every other" in multiple_verdict(multiple)[0]
    assert multiple.time.ranks == {"BP": 1, "MP": 2, "MT": 3, "FFD": 4}


def test_no_plan_ranks_last_and_an_unfinished_instance_is_left_out(database):
    table = {"BP": [made_up(status="error"), made_up(5), made_up(5)], "FFD": [made_up(9), made_up(5), None]}
    multiple = compare_all(load(database, store_results(database, experiment("BP", "FFD"), table)))
    assert (multiple.instances, multiple.cost.ranks, multiple.cost.friedman) == (2, {"FFD": 1.25, "BP": 1.75}, None)
    assert "leave out 1 instance" in multiple.notes[0]


def test_the_table_has_sums_the_best_and_totals(stored):
    table, _ = paper_table(load(stored, 1, columns_for("set")), "set", ["cost", "proved"])
    assert [row[:2] for row in table.rows] == [["one", "10"], ["two", "20"], ["all", "30"]]
    assert table.rows[-1][2::2] == list(map(str, BARS.sum(axis=0)))
    assert table.rows[0][2::2] == list(map(str, BARS[:10].sum(axis=0)))
    assert [isinstance(cell, Best) for cell in table.rows[-1][2:]] == [True, True, *[False] * 6]


def test_a_sum_never_gains_by_a_missing_plan(database):
    results = {"BP": [made_up(5), made_up(50)], "FFD": [made_up(6), made_up(status="timeout")]}
    loaded = load(database, store_results(database, experiment("BP", "FFD", count=2), results), columns_for("set"))
    *_, first, _, second, _ = row = paper_table(loaded, "set", ["cost", "plans"])[0].rows[-1]
    assert row == ["all", "2", "55", "2", "6 (1 no plan)", "1 (1 no plan)"]
    assert (isinstance(first, Best), isinstance(second, Best)) == (True, False)
    table, notes = paper_table(loaded, "set", ["cost"], Pairing.COMMON)
    assert table.rows[-1] == ["all", "2", "1", "5", "6 (1 no plan)"]
    assert (table.columns[2], "leave out 2 jobs" in notes[0]) == ("paired", True)


def test_the_commands_fit_80_columns(stored, shell):
    shell.env.pop("COLUMNS", None)
    for command in (
        ["compare", "exp", "--diagram", "ranks.svg"],
        ["table", "exp"],
        ["summary", "exp", "--by", "variant,instance_set"],
    ):
        assert max(map(len, shell(*command).stdout.splitlines())) <= 80
    assert "mean rank in bars" in (shell.folder / "ranks.svg").read_text()
    assert json.loads(shell("compare", "exp", "--format", "json").stdout)["methods"][0] == "BP"
    assert "did you mean" in shell("table", "exp", "--measures", "gapp", status=2).stderr


def test_any_table_fits_and_loses_no_character(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    for _ in range(200):
        kinds = [rng.choice(["n", "text", "long"]) for _ in range(rng.randint(1, 20))]
        cell = {
            "n": lambda: Figure("7" * rng.randint(1, 12)),
            "text": lambda: "木" * rng.randint(1, 20),
            "long": lambda: "qq " * rng.randint(1, 60),
        }
        rows = [["key", *(cell[kind]() for kind in kinds)] for _ in range(2)]
        write_text(Table(["k", *("head " * rng.randint(1, 6) for _ in kinds)], rows), out := io.StringIO())
        assert max(map(cell_len, out.getvalue().splitlines())) <= 80
        assert all(out.getvalue().count(char) == str(rows).count(char) for char in "7木q")


@pytest.mark.processes
def test_the_latex_compiles_whatever_the_names(tmp_path):
    require(shutil.which("pdflatex"), "pdflatex")
    rows = [[name, Best("1.5"), Figure("–")] for name in HOSTILE * 10]
    write_latex(
        Table(["set", "GAP %", "time s"], rows, groups=["", HOSTILE[-1], HOSTILE[-1]], totals=1), out := io.StringIO()
    )
    (tmp_path / "t.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{out.getvalue()}\end{{document}}"
    )
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "-draftmode", "t.tex"], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, "Overfull" in done.stdout) == (0, False), done.stdout


def test_like_failures_stand_together(database):
    results = {"FFD": [made_up(status="error") for _ in range(4)]}
    for result, message in zip(
        results["FFD"], ["KeyError: 12", "KeyError: 7", "KeyError: 950", "no such file"], strict=True
    ):
        result.message = message
    groups = grouped_failures(database, store_results(database, experiment("FFD", count=4), results))
    assert [(group.jobs, group.message[:8]) for group in groups] == [(3, "KeyError"), (1, "no such ")]


def test_a_wide_table_comes_in_parts_that_keep_every_column_and_each_rows_name():
    groups = ["", *(f"method number {at // 2}" for at in range(16))]
    table = Table(["set", *["GAP %", "time s"] * 8], [["one", *range(16)]], groups=groups, totals=1)
    parts = in_parts(table, 80, wraps=False)
    assert [part.rows[0] for part in parts] == [["one", *range(8)], ["one", *range(8, 16)]]
    write_latex(table, out := io.StringIO())
    assert out.getvalue().count("begin{tabular}") == 2
