"""Expected values are worked out by hand or with the standard library."""

import itertools
import math
import statistics

import pytest

from cutbench.analysis.sample import Pairing
from cutbench.analysis.summary import summarise
from cutbench.analysis.summary_tables import reading_tables, records
from cutbench.experiments.optima import store_optima
from cutbench.reporting.page import write_report
from models.errors import InputError
from producer.readers.formats.optima_table import Published
from tests.shell import experiment
from tests.stored import compare_stored, execute, made_up, select, store_experiment, store_results

T_FOR_3 = 4.302652729911275  # Student's t at 97.5% with two degrees of freedom
TIMEOUT = made_up(status="timeout", seconds=10.9)
# Instance 3 has no plan from MP, 4 has no known optimum, and MP has not finished 5.
TABLE = {
    "ME": [
        *(made_up(n, s, lower=n) for n, s in [(50, 1), (20, 3), (40, 7), (10, 1)]),
        made_up(31, 10.4, lower=30),
        made_up(9, 5, lower=9),
    ],
    "MP": [made_up(50, 0.5), made_up(21, 1), made_up(44, 1), TIMEOUT, made_up(33, 3), None],
}


def sgm(times, shift=1):
    return statistics.geometric_mean([time + shift for time in times]) - shift


@pytest.fixture
def stored(database):
    return store_results(database, experiment("ME", "MP", count=6, top="time_limit = 10"), TABLE)


def test_the_summary(database, stored):
    summary = summarise(database, stored, ["method"], pairing=Pairing.FOR_PROGRAMS)
    exact, ranked = records(summary.table)
    expected = {
        "jobs": 5, "feasible": 4, "timeout": 1, "instances": 5, "gap_instances": 3, "gap_left_out": 2,
        "time_left_out": 0, "gap_mean_pct": 5, "gap_median_pct": 5, "gap_worst_pct": 10, "gap_low_pct": 0,
        "gap_high_pct": 5 + T_FOR_3 * statistics.stdev([0, 5, 10]) / math.sqrt(3),
        "at_optimum_pct": 25, "bound_gap_mean_pct": 25 / 4, "total_s": 16.4 / 5, "rank_s": 16.4 / 20,
        "sgm_s": sgm([0.5, 1, 1, 10, 3]), "speedup": sgm([1, 3, 7, 1, 10.4]) / sgm([0.5, 1, 1, 10, 3]),
    }  # fmt: skip
    assert {key: ranked[key] for key in expected} == pytest.approx(expected)
    assert [exact[key] for key in ("jobs", "optimal", "gap_instances", "gap_left_out", "time_left_out", "speedup")] == [
        6,
        5,
        3,
        3,
        1,
        1,
    ]
    notes = " ".join(summary.notes)
    for words in (
        "1 of 12 jobs are unfinished",
        "1 job on instances that not every",
        "1 job with no plan",
        "2 jobs with no known",
    ):
        assert words in notes


def test_pairing_baseline_shift_and_filters(database, stored):
    assert records(summarise(database, stored, ["method"]).table)[0]["gap_instances"] == 5
    exact = records(summarise(database, stored, ["method"], baseline="MP", shift_s=10).table)[0]
    assert exact["speedup"] == pytest.approx(sgm([0.5, 1, 1, 10, 3], 10) / sgm([1, 3, 7, 1, 10.4], 10))
    (row,) = records(summarise(database, stored, ["keep"], ["method=MP,MT", "bars>21", "status!=timeout"]).table)
    assert (row["keep"], row["jobs"], row["gap_mean_pct"]) == (0.2, 3, 5)
    for by, where, words in (
        (["kep"], [], "mean 'keep'"),
        (["method"], ["bars>x"], "holds numbers"),
        (["method"], ["x"], "filter"),
    ):
        with pytest.raises(InputError, match=words):
            summarise(database, stored, by, where)


def test_repetitions_are_averaged_before_the_interval(database):
    table = {"FFD": [[made_up(100, 1, lower=100), made_up(bars, 3)] for bars in (102, 104, 112)]}
    (row,) = records(
        summarise(database, store_results(database, experiment("FFD", top="repetitions = 2"), table), ["method"]).table
    )
    assert (row["jobs"], row["instances"], row["gap_mean_pct"], row["gap_median_pct"], row["gap_worst_pct"]) == (
        6,
        3,
        3,
        2,
        12,
    )
    assert row["gap_high_pct"] == pytest.approx(3 + T_FOR_3 * statistics.stdev([1, 2, 6]) / math.sqrt(3))
    assert (row["gap_spread_pct"], row["time_spread_s"]) == pytest.approx((6 / math.sqrt(2), math.sqrt(2)))


def test_pairing_does_not_hide_a_bad_plan(database):
    table = {
        "ME": [made_up(10, lower=10)] * 2,
        "MP": [made_up(10), made_up(15)],
        "MT": [made_up(10), made_up(status="infeasible")],
    }
    summary = summarise(
        database,
        store_results(database, experiment("ME", "MP", "MT", count=2), table),
        ["method"],
        pairing=Pairing.FOR_PROGRAMS,
    )
    assert [(row["gap_mean_pct"], row["gap_unpaired_pct"]) for row in records(summary.table)] == [
        (0, 0),
        (0, 25),
        (0, 0),
    ]
    assert "unpaired GAP %" in reading_tables(summary)[0].columns


def test_a_method_that_always_fails_looks_slow_and_takes_no_gap_from_the_others(database):
    table = {"BP": [made_up(9, 1, lower=9)] * 2, "ME": [made_up(status="too_large", seconds=0.001)] * 2}
    exact, failing = records(
        summarise(
            database,
            store_results(database, experiment("BP", "ME", count=2), table),
            ["method"],
            pairing=Pairing.FOR_PROGRAMS,
        ).table
    )
    assert (exact["gap_mean_pct"], failing["gap_mean_pct"], failing["at_optimum_pct"]) == (0, None, 0)
    assert failing["sgm_s"] == pytest.approx(60)


def test_an_empty_experiment(database, tmp_path):
    store_experiment(database, experiment("ME", "MP"))
    summary = summarise(database, 1)
    assert (records(summary.table), reading_tables(summary)[0].rows) == ([], [])
    found = compare_stored(database, ("exp", "ME"), ("exp", "MP"))
    assert (found.instances, found.bars.p_value, found.bars.regression) == (0, None, False)
    assert write_report(database, 1, tmp_path / "report.html", None)[0] == "There are no results yet."


@pytest.mark.parametrize(
    "result, words", [(TIMEOUT, "No method found a plan"), (made_up(44, lower=40), "gap to the best bound is 10.00%")]
)
def test_a_verdict_with_no_optimum_does_not_flatter(database, tmp_path, result, words):
    stored = store_results(database, experiment("FFD", count=1), {"FFD": [result]})
    assert words in write_report(database, stored, tmp_path / "report.html", None)[0]


def test_mixed_machines_and_versions_are_flagged(database, stored):
    assert not [note for note in summarise(database, stored).notes if "Warning" in note]
    execute(
        database,
        "INSERT INTO environments VALUES (99, 'b', 'Z80', '{\"numpy\": \"0.1\"}', '')",
    )
    execute(database, "UPDATE job_results SET environment_id = 99 WHERE status = 'timeout'")
    cpus, versions = [note for note in summarise(database, stored).notes if "Warning" in note]
    assert ("Z80" in cpus, "numpy" in versions and "0.1" in versions) == (True, True)


def test_published_optima_give_a_gap_and_contradictions_are_loud(database, stored):
    optima = [Published("i04_s1_004", "generated", 30, 30), Published("i04_s1_000", "elsewhere", 1, 1)]
    applied, missed = store_optima(database, optima, "o.csv")
    assert (applied.endswith("one: 1."), "for 1 more" in missed) == (True, True)
    assert select(database, "SELECT gap_pct FROM results WHERE bars = 33") == [(10,)]
    assert "CONTRADICTION" not in summarise(database, stored).notes[0]
    store_optima(database, [Published("i04_s1_004", "generated", 32, 32)], "o.csv")
    assert select(database, "SELECT gap_pct, contradiction FROM results WHERE bars = 31") == [(None, 1)]
    assert "CONTRADICTION" in summarise(database, stored).notes[0]


def test_optima_reach_instances_that_are_submitted_later(database):
    store_optima(database, [Published("i04_s1_000", "", 40, 40)], "o.csv")
    store_results(database, experiment("FFD", count=1), {"FFD": [made_up(41)]})
    assert select(database, "SELECT optimum, gap_pct, lower_bound FROM results") == [(40, 2.5, 1)]


def test_a_published_value_never_reaches_another_instance_of_its_name(database, tmp_path):
    def published(name, content, option=""):
        (tmp_path / "a.txt").write_text(content)
        store_experiment(
            database, f'[[instances]]\nfiles = "a.txt"\n{option}\n[[methods]]\nname = "FFD"', name, tmp_path
        )
        return select(database, "SELECT published_upper FROM bounds ORDER BY id")[-1][0]

    store_optima(database, [Published("a", "", 3, 3)], "o.csv")
    assert published("longer bar", "2\n90\n40 2\n30 4", "stock = 100") is None
    assert published("as published", "2\n90\n40 2\n30 4") == 3
    assert published("edited", "2\n90\n40 2\n30 2") is None


def test_the_solver_is_a_parameter_like_any_other(database):
    table = {"ME": [made_up(9)], "ME solver=dive": [made_up(9)]}
    stored = store_results(database, experiment("ME\nsweep.solver = ['cbc', 'dive']", count=1), table)
    assert list(summarise(database, stored, ["solver"]).table["solver"]) == ["cbc", "dive"]


def test_the_comparison_matches_an_exact_signed_rank_test(database):
    changes = [-1, 2, 3, 4, 5, 6, 7, 0]
    table = {
        "ME": [made_up(100, 1.0)] * 9,
        "MP": [*(made_up(100 + change, 0.5 - n / 100) for n, change in enumerate(changes)), TIMEOUT],
    }
    store_results(database, experiment("ME", "MP", count=9), table)
    found = compare_stored(database, ("exp", "ME"), ("exp", "MP"))
    as_extreme = sum(sum(itertools.compress(range(1, 9), signs)) <= 1 for signs in itertools.product((0, 1), repeat=8))
    assert (found.bars.wins, found.bars.ties, found.bars.losses, found.bars.regression) == (1, 1, 7, True)
    assert (found.bars.p_value, found.bars.effect) == pytest.approx((2 * as_extreme / 2**8, (1 - 35) / 36))
    assert (found.time.wins, found.time.losses, found.time.regression) == (8, 1, False)
    assert list(found.changed["instance"][:2]) == ["i04_s1_008", "i04_s1_006"]
    assert not compare_stored(database, ("exp", "MP"), ("exp", "ME")).bars.regression


def test_one_method_in_two_experiments_is_paired_by_content(database):
    store_results(database, experiment("FFD", count=8), {"FFD": [made_up(40, 1 + n) for n in range(8)]}, "before")
    store_results(database, experiment("FFD", count=7), {"FFD": [made_up(40, 3 + 2 * n) for n in range(7)]}, "after")
    found = compare_stored(database, ("before", "FFD"), ("after", "FFD"))
    assert (found.instances, found.bars.ties, found.bars.regression, found.time.regression) == (7, 7, False, True)
    assert "1 instance that only one side" in found.notes[0]
