import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import csc_array

from worker.solve.api.context import Context
from worker.solve.arrays import OutOfTime
from worker.solve.lp import linear_programme
from worker.solve.lp.linear_programme import LinearProgramme
from worker.solve.lp.simplex import AT_ZERO, BASIC

ROWS = 25


def append(programme, matrix):
    sparse = csc_array(matrix)
    programme.append(sparse.indptr.astype(np.int64), sparse.indices.astype(np.int64), sparse.data.astype(np.int64))


def random_columns(rng, count):
    matrix = rng.integers(1, 3, (ROWS, count)) * (rng.random((ROWS, count)) < 0.12)
    matrix[rng.integers(ROWS, size=count), np.arange(count)] = 1
    return matrix


def started(context):
    programme = LinearProgramme(ROWS, context)
    append(programme, np.eye(ROWS))
    programme.start_from(np.repeat([AT_ZERO, BASIC], ROWS))
    return programme


def assert_optimal(programme, rhs):
    columns = programme.columns
    matrix = csc_array((columns.entries, columns.rows, columns.starts)).toarray()
    best = linprog(columns.costs, A_eq=matrix, b_eq=rhs, bounds=[(0, upper) for upper in columns.upper]).fun
    assert matrix @ programme.values == pytest.approx(rhs, abs=1e-5)
    assert np.all((programme.values > -1e-4) & (programme.values < columns.upper + 1e-4))
    assert columns.costs @ programme.values == pytest.approx(best, abs=1e-5)
    reduced = columns.costs - programme.duals @ matrix
    paying = reduced < -1e-7
    assert programme.duals @ rhs + reduced[paying] @ columns.upper[paying] == pytest.approx(best, abs=1e-5)


@pytest.mark.parametrize("engine", ["dense", "highs"])
def test_stays_optimal_as_columns_bounds_and_demands_change(monkeypatch, engine):
    if engine == "dense":
        monkeypatch.delattr(LinearProgramme, "_solve_with_highs")
    else:
        monkeypatch.setattr(linear_programme, "MOST_DENSE_ROWS", 0)
    rng, programme = np.random.default_rng(1), started(Context())
    for _ in range(60):
        append(programme, random_columns(rng, 15))
        upper = rng.choice([0, 1, 2, np.inf, np.inf], len(programme.columns.costs))
        upper[: 2 * ROWS] = np.inf
        programme.set_upper(upper)
        rhs = rng.integers(0, 6, ROWS).astype(float)
        programme.solve(rhs)
        assert_optimal(programme, rhs)
        optional = (programme.columns.sides == AT_ZERO) & (np.arange(len(upper)) >= 2 * ROWS)
        programme.keep(~optional | (rng.random(len(upper)) < 0.8))


def test_repairs_a_basis_that_is_none():
    rng, programme, rhs = np.random.default_rng(2), started(Context()), np.ones(ROWS)
    append(programme, np.tile(random_columns(rng, 20), 2))
    programme.start_from(rng.choice([AT_ZERO, BASIC], len(programme.columns.costs)))
    programme.solve(rhs)
    assert_optimal(programme, rhs)


def test_highs_takes_over_when_the_dense_simplex_is_stuck(monkeypatch):
    monkeypatch.setattr(linear_programme.simplex, "dual_phase", lambda *_: -1)
    programme, rhs = started(Context()), np.ones(ROWS)
    append(programme, random_columns(np.random.default_rng(3), 50))
    programme.solve(rhs)
    assert_optimal(programme, rhs)


def test_a_fork_leaves_the_original_at_its_optimum():
    programme, rhs = started(Context()), np.ones(ROWS)
    append(programme, random_columns(np.random.default_rng(4), 50))
    programme.solve(rhs)
    programme.fork().solve(np.arange(ROWS, dtype=float))
    pivots = programme.pivots
    programme.solve(rhs)
    assert programme.pivots == pivots
    assert_optimal(programme, rhs)


def test_stops_when_time_is_up():
    with pytest.raises(OutOfTime):
        started(Context(time_limit=0)).solve(np.ones(ROWS))
