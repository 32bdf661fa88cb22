import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from pymcdm.methods import PROMETHEE_II, TOPSIS, WSM
from pymcdm.normalizations import minmax_normalization, vector_normalization

from worker.solve.mcda import aggregation, controls
from worker.solve.mcda.decision_table import DecisionTable, Preference
from worker.solve.mcda.keeping import best_rows, how_many
from worker.solve.mcda.promethee import promethee
from worker.solve.mcda.topsis import topsis

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "ignore::RuntimeWarning:pymcdm")

NAMES = ("waste", "b", "c")
WEIGHTS = np.array([0.5, 0.3, 0.2])
MAXIMISE = np.array([False, True, False])
TYPES = np.where(MAXIMISE, 1, -1)
# Few values make ties, and a single row or a constant column is never far away.
matrices = st.lists(
    st.tuples(st.integers(0, 100), st.integers(0, 2), st.sampled_from([0, 7, 10**6])), min_size=1, max_size=25
)
FUNCTIONS = {
    "usual": ({}, lambda d, span: 1),
    "u": ({"q": 0.07}, lambda d, span: d > span * Fraction("0.07")),
    "v": ({"p": 0.3}, lambda d, span: min(1, d / (span * 0.3))),
    "level": ({"q": 0.07, "p": 0.5}, lambda d, span: ((d > span * Fraction("0.07")) + (2 * d > span)) / 2),
    "linear": ({"q": 0.07, "p": 0.5}, lambda d, span: min(1, max(0, (d - span * 0.07) / (span * 0.43)))),
    "gaussian": ({"s": 0.04}, lambda d, span: 1 - math.exp(-(d**2) / (2 * (span * 0.04) ** 2))),
}


def table(rows, dtype=np.uint32, **extras):
    return DecisionTable(NAMES, list(np.array(rows, dtype).T), WEIGHTS, MAXIMISE, **extras)


def scaled(rows):
    return np.array(
        [minmax_normalization(c, cost=not up) for c, up in zip(np.array(rows, float).T, MAXIMISE, strict=True)]
    ).T


@given(matrices.filter(lambda rows: len(set(rows)) > 1 and np.array(rows).any(axis=0).all()))
def test_topsis_matches_pymcdm(rows):
    expected = TOPSIS(vector_normalization)(np.array(rows, float), WEIGHTS, TYPES, validation=False)
    assert topsis(table(rows)) == pytest.approx(expected, abs=1e-12)


def test_topsis_leaves_a_zero_column_at_zero():
    assert topsis(table([(1, 0, 0), (2, 0, 0), (5, 0, 0)])) == pytest.approx([1, 0.75, 0])


@given(matrices.filter(lambda rows: len(rows) > 1))
def test_promethee_matches_pymcdm(rows):
    expected = PROMETHEE_II("usual")(np.array(rows, float), WEIGHTS, TYPES, validation=False)
    assert promethee(table(rows)) == pytest.approx(expected, abs=1e-12)


@given(
    rows=matrices,
    functions=st.tuples(*[st.sampled_from(list(FUNCTIONS))] * 3),
    dtype=st.sampled_from([np.uint32, float]),
)
@example(rows=[(0, 0, 0), (7, 1, 0), (100, 1, 0)], functions=("u", "level", "gaussian"), dtype=float)
@example(rows=[(n, n % 3, 0) for n in range(101)], functions=("gaussian", "v", "linear"), dtype=np.uint32)
def test_every_preference_function_matches_the_pairwise_definition(rows, functions, dtype):
    expected = np.zeros(len(rows))
    for column, function, weight, sign in zip(zip(*rows, strict=True), functions, WEIGHTS, TYPES.tolist(), strict=True):
        for (a, x), (b, y) in itertools.permutations(enumerate(column), 2):
            if (lead := sign * (x - y)) > 0:
                flow = weight * FUNCTIONS[function][1](lead, max(column) - min(column)) / (len(rows) - 1)
                expected[a] += flow
                expected[b] -= flow
    preferences = {name: Preference(function=f, **FUNCTIONS[f][0]) for name, f in zip(NAMES, functions, strict=True)}
    assert promethee(table(rows, dtype, preferences=preferences)) == pytest.approx(expected, abs=1e-12)


@given(matrices)
def test_the_weighted_sum_matches_pymcdm(rows):
    expected = WSM(minmax_normalization)(np.array(rows, float), WEIGHTS, TYPES, validation=False)
    assert aggregation.weighted_sum(table(rows)) == pytest.approx(expected, abs=1e-12)


@given(matrices)
def test_owa_matches_its_definition(rows):
    assert aggregation.owa(table(rows)) == pytest.approx([WEIGHTS @ sorted(row, reverse=True) for row in scaled(rows)])


@given(matrices)
def test_choquet_matches_the_integral_over_its_capacity(rows):
    pairs = {(0, 1): 0.3, (1, 2): -0.2}
    singles = [WEIGHTS[i] - sum(strength for pair, strength in pairs.items() if i in pair) / 2 for i in range(3)]

    def capacity(chosen):
        return sum(singles[i] for i in chosen) + sum(
            strength for pair, strength in pairs.items() if set(pair) <= set(chosen)
        )

    def integral(row):
        order = list(np.argsort(row))
        return sum(step * capacity(order[n:]) for n, step in enumerate(np.diff([0, *row[order]])))

    interactions = [(NAMES[a], NAMES[b], strength) for (a, b), strength in pairs.items()]
    assert aggregation.choquet(table(rows, interactions=interactions)) == pytest.approx(
        list(map(integral, scaled(rows)))
    )


@pytest.mark.parametrize("ranker", [topsis, promethee, aggregation.weighted_sum, aggregation.owa, aggregation.choquet])
@pytest.mark.parametrize("rows", [[(3, 1, 0)], [(3, 1, 0)] * 4, [(0, 0, 0)] * 2])
def test_equal_rows_get_equal_finite_scores(ranker, rows):
    scores = ranker(table(rows))
    assert np.isfinite(scores).all()
    assert scores.tolist() == [scores[0]] * len(rows)


def test_the_controls():
    rows = [(5, 0, 0), (0, 2, 7), (9, 1, 0)]
    assert np.argsort(-controls.waste(table(rows))).tolist() == [1, 0, 2]
    draws = [controls.random(table(rows, rng=np.random.default_rng(seed))).tolist() for seed in (1, 1, 2)]
    assert draws[0] == draws[1] != draws[2]


@pytest.mark.parametrize(
    "keep, total, count", [(0.07, 100, 7), (0.2, 17, 4), (1.0, 9, 9), (1e-9, 5, 1), (3, 9, 3), (30, 9, 9)]
)
def test_the_number_kept_is_exact(keep, total, count):
    assert how_many(keep, total) == count


@pytest.mark.parametrize("size, levels", [(1, 1), (40, 3), (1_200_000, 5), (1_200_000, 10**9)])
def test_selection_matches_a_full_sort(size, levels):
    rng = np.random.default_rng(size)
    scores, waste = rng.integers(levels, size=size).astype(float), rng.integers(4, size=size)
    order = np.lexsort((waste, -scores))
    for count in {1, size // 5 + 1, size}:
        assert np.array_equal(np.flatnonzero(best_rows(scores, waste, count)), np.sort(order[:count]))
