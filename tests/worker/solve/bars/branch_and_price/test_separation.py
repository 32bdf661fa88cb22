import random
from operator import mul

import numpy as np
import pytest

from tests.worker.solve.cases import as_pairs
from worker.solve.arrays import PackedPatterns
from worker.solve.bars.branch_and_price.separation import violated_subset_rows
from worker.solve.bars.columns.subset_rows import sets_by_type, with_subset_rows


def test_columns_gain_half_their_pieces_in_each_cut():
    rng = random.Random(1)
    patterns = [[1] + [rng.choice([0, 0, 1, 2, 5]) for _ in range(5)] for _ in range(30)]
    cuts = [[rng.randint(0, 1) for _ in range(6)] for _ in range(8)]
    columns = with_subset_rows(PackedPatterns.pack(map(as_pairs, patterns)), sets_by_type(np.array(cuts)), len(cuts))
    for counts, column in zip(patterns, PackedPatterns(*columns).unpack(), strict=True):
        assert tuple(sorted(column)) == as_pairs(counts + [-(sum(map(mul, counts, cut)) // 2) for cut in cuts])


@pytest.mark.parametrize(("types", "cuts"), [(3, [[1] * 3]), (4, []), (9, [[1] * 9])])
def test_a_ring_of_half_bars_is_cut_off_if_it_is_odd(types, cuts):
    ring = PackedPatterns.pack(tuple(sorted([(i, 1), ((i + 1) % types, 1)])) for i in range(types))
    assert violated_subset_rows(ring, np.full(types, 0.5), np.ones(types, np.int64), most=5).tolist() == cuts
