"""Statistics over time. Every instance has the optimum 10, and every job a limit of 10 s."""

from dataclasses import replace

import pytest

import cutbench
from cutbench.analysis.summary import summarise
from cutbench.analysis.summary_tables import records
from cutbench.experiments import steering
from cutbench.reporting.page import write_report
from models.problem.result import TracePoint
from tests.shell import experiment
from tests.stored import compare_stored, made_up, select, store_experiment, store_results

TOP = "time_limit = 10"


def traced(*points, seconds=10, **fields):
    _, cost, bound = points[-1]
    found_s = next(at for at, other, _ in points if other == cost)
    return replace(
        made_up(cost, seconds, lower=bound),
        trace=[TracePoint(*point) for point in points],
        time_to_best_s=found_s,
        **fields,
    )


@pytest.fixture
def stored(database):
    table = {
        "BP": [traced((1, 20, 8), (3, 10, 8), (6, 10, 10), seconds=6)] * 2,
        "FFD": [traced((0.5, 12, 8), seconds=0.5, metrics={"moves": moves}) for moves in (3, 8)],
    }
    return store_results(database, experiment("BP", "FFD", count=2, top=TOP), table)


def test_the_views_give_every_improvement_and_metric(database, db, stored):
    points = (
        "SELECT DISTINCT method, seconds, t.cost, t.cost_bound FROM traces t JOIN results USING (job_id) ORDER BY 1, 2"
    )
    assert select(database, points) == [("BP", 1, 20, 8), ("BP", 3, 10, 8), ("BP", 6, 10, 10), ("FFD", 0.5, 12, 8)]
    assert select(database, "SELECT name, sum(value) FROM metrics GROUP BY name") == [("moves", 11)]
    assert cutbench.results("exp", db=db)["metric_moves"].fillna(0).tolist() == [0, 3, 0, 8]
    assert len(cutbench.traces("exp", db=db)) == 8
    steering.delete(database, stored)
    assert select(database, "SELECT job_id FROM trace_points UNION SELECT job_id FROM job_metrics") == []


@pytest.mark.parametrize(
    "at_s, expected",
    [
        (None, {"optimal": 2, "gap_mean_pct": 0, "time_to_best_s": 3, "primal_integral_s": 1 + 2 / 2, "total_s": 6}),
        (0.9, {"timeout": 2, "gap_mean_pct": None, "primal_integral_s": 0.9, "sgm_s": 0.9}),
        (2, {"feasible": 2, "gap_mean_pct": 100, "time_to_best_s": 1, "primal_integral_s": 1.5, "total_s": 2}),
        (4, {"feasible": 2, "gap_mean_pct": 0, "time_to_best_s": 3, "total_s": 4}),
        (7, {"optimal": 2, "total_s": 6}),
    ],
)
def test_one_run_answers_for_every_shorter_limit(database, stored, at_s, expected):
    exact, quick = records(summarise(database, stored, ["method"], at_s=at_s).table)
    assert {key: exact[key] for key in expected} == pytest.approx(expected)
    assert (quick["primal_integral_s"], quick["metric_moves"]) == pytest.approx((0.5 + ((at_s or 10) - 0.5) / 6, 5.5))


def test_filters_comparisons_and_reports_see_the_jobs_as_they_stood(database, stored, tmp_path):
    assert summarise(database, stored, ["method"], ["bars>15"], at_s=2).table["method"].tolist() == ["BP"]
    assert [compare_stored(database, ("exp", "FFD"), ("exp", "BP"), at_s=at_s).bars.wins for at_s in (2, 4)] == [0, 2]
    assert write_report(database, stored, tmp_path / "r.html", None, at_s=2)[0].startswith("FFD comes first")
    assert "had less time" in " ".join(summarise(database, stored, at_s=20).notes)


def test_a_changed_limit_is_told_apart_from_the_one_that_ran_and_retry_takes_it_up(database, stored, tmp_path):
    (advice,) = store_experiment(database, experiment("BP", "FFD", count=2, top="time_limit = 77")).notes
    assert "`cutbench retry exp`" in advice
    assert "4 results ran under other limits" in " ".join(write_report(database, stored, tmp_path / "r.html", None))
    assert "the results ran under a time limit of 10 s" in (tmp_path / "r.html").read_text()
    assert steering.retry(database, stored, ["error"]) == 0
    assert steering.retry(database, stored, ["error", "outdated"]) == 4


def test_the_verdict_takes_means_and_wins_from_one_sample_that_no_third_method_shrinks(database, tmp_path):
    table = {
        "ME": [made_up(10, lower=10)] * 20,
        "FFD": [made_up(11)] * 10 + [made_up(13)] * 10,
        "MP": [made_up(12)] * 10 + [made_up(status="infeasible")] * 10,
    }
    stored = store_results(database, experiment(*table, count=20), table)
    first, second, *_ = write_report(database, stored, tmp_path / "r.html", None)
    assert "Of the 20 instances that both finished, it beats FFD on 20 and loses on 0" in first
    assert "0.00% for ME and 20.00% for FFD." in first
    assert "Of the 20 instances that both finished, it beats MP on 20 and loses on 0" in second
    assert "20.00% for FFD and 20.00% for MP (10 jobs with no plan)." in second


@pytest.mark.parametrize("method, advice", [("BP", "give BP more time"), ("FFD", "add the method BP")])
def test_bp_is_advised_only_where_it_is_missing(database, method, advice):
    stored = store_results(database, experiment(method, count=1), {method: [made_up(11, lower=10)]})
    assert advice in " ".join(summarise(database, stored).notes)
