"""Against every way in which the signs or the ranks could have fallen, and against SciPy and statsmodels."""

import itertools
import random

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

from cutbench.analysis.comparing.rank_tests import (
    MOST_EXACT_DIFFERENCES,
    MOST_EXACT_INSTANCES,
    friedman,
    holm,
    signed_rank,
)


def test_the_signed_rank_test_is_exact_with_ties():
    rng = random.Random(1)
    for _ in range(150):
        differences = np.array([rng.choice([-3, -1, 0, 1, 1, 2, 3, rng.random()]) for _ in range(rng.randint(1, 11))])
        if not differences.any():
            assert signed_rank(differences) is None
            continue
        signs = np.sign(differences[differences != 0])
        ranks = stats.rankdata(np.abs(differences[differences != 0]))
        every = np.array(list(itertools.product((-1, 1), repeat=len(ranks)))) @ ranks
        expected = ((np.abs(every) >= abs(signs @ ranks)).mean(), signs @ ranks / ranks.sum(), True)
        assert signed_rank(differences) == pytest.approx(expected)


@pytest.mark.parametrize("wins, losses", [(12, 4), (3, 11), (270, 230), (280, 230), (2600, 2450)])
def test_equal_differences_give_the_sign_test_on_both_sides_of_the_limit(wins, losses):
    found = signed_rank(np.array([2.5] * wins + [-2.5] * losses))
    assert found.exact == (wins + losses <= MOST_EXACT_DIFFERENCES)
    assert found.p_value == pytest.approx(stats.binomtest(wins, wins + losses).pvalue, 1e-9 if found.exact else 1e-2)


def test_with_no_ties_it_agrees_with_scipy():
    for size in (40, 200):
        differences = np.random.default_rng(size).normal(0.2, size=size)
        assert signed_rank(differences).p_value == pytest.approx(stats.wilcoxon(differences, method="exact").pvalue)


def test_friedmans_test_is_exact_with_ties():
    rng = np.random.default_rng(2)
    for instances, methods in [(6, 3), (3, 4), (2, 5)] * 5:
        ranks = stats.rankdata(rng.integers(3, size=(instances, methods)), axis=1)
        sums = np.zeros((1, methods))
        for row in ranks:
            sums = (sums[:, None] + list(itertools.permutations(row))).reshape(-1, methods)
        as_extreme = (sums**2).sum(axis=1) >= (ranks.sum(axis=0) ** 2).sum()
        assert friedman(ranks) == pytest.approx((stats.friedmanchisquare(*ranks.T)[0], as_extreme.mean(), True))
    assert friedman(np.full((4, 3), 2.0)) is None


@pytest.mark.parametrize("methods, most", MOST_EXACT_INSTANCES.items())
def test_friedmans_test_is_exact_up_to_its_limit(methods, most):
    ranks = stats.rankdata(np.random.default_rng(3).integers(99, size=(most + 1, methods)), axis=1)
    assert friedman(ranks[1:]).exact
    assert friedman(ranks) == pytest.approx((*stats.friedmanchisquare(*ranks.T), False))


def test_holm_agrees_with_statsmodels(monkeypatch):
    monkeypatch.setattr("gc.collect", lambda: 0)  # statsmodels calls it each time, which takes a second
    rng = random.Random(4)
    for _ in range(100):
        p_values = [rng.choice([1.0, 0.01, rng.random() ** 3]) for _ in range(rng.randint(1, 12))]
        assert holm(p_values) == pytest.approx(multipletests(p_values, method="holm")[1])
