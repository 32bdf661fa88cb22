"""Features of instances, in SQL and in `--by` and `--where`."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cutbench.analysis.grouping import in_equal_ranges
from cutbench.analysis.summary import summarise
from models.errors import InputError
from models.problem.problems import decode
from models.store.views import FEATURES
from tests.stored import made_up, select, store_results

TEXT = """
[[instances]]
generate = { count = 20, item_types = [5] }
kerf = 3
trim = 10
[[methods]]
name = "FFD"
"""


@pytest.fixture
def stored(database):
    return store_results(database, TEXT, {"FFD": [made_up(70 + n, lower=70) for n in range(20)]})


def test_the_view_equals_a_plain_computation(database, stored):
    columns = ", ".join(f"f.{name}" for name in FEATURES)
    rows = select(
        database,
        f"SELECT cut_list, {columns} FROM instance_features f JOIN instances ON id = instance_id",
    )
    for text, *features in rows:
        instance = decode(text).to_instance()
        shares, demands = np.repeat(instance.lengths, instance.demands) / instance.stock_length, instance.demands
        expected = [shares.min(), shares.mean(), shares.max(), shares.std(), len(shares) / shares.sum()]
        assert features == pytest.approx([*expected, np.mean(demands), max(demands), 100 * (1 - shares.sum() / 70)])
    assert len(rows) == 20


def test_a_range_keeps_both_of_its_ends_as_sql_does(database, stored):
    def jobs(*where):
        return summarise(database, stored, where=where).table["jobs"].sum()

    ((between,),) = select(database, "SELECT count(*) FROM instance_features WHERE max_demand BETWEEN 41 AND 48")
    assert (jobs("max_demand=41..48"), jobs("max_demand!=41..48")) == (between, 20 - between) != (0, 20)
    assert jobs("bars=70..71,75,88..100") == 5
    assert jobs("instance~S0_01") == 10


def test_grouping_by_ranges(database, stored):
    found = summarise(database, stored, ["mean_share"])
    assert (list(found.table["jobs"]), "mean_share is put in 4 ranges" in found.notes[0]) == ([5] * 4, True)
    table = summarise(database, stored, ["max_demand:40..45..49"]).table
    demands = np.array([row[0] for row in select(database, "SELECT max_demand FROM instance_features")])
    expected = {
        "< 40": demands < 40,
        "40 to < 45": (demands >= 40) & (demands < 45),
        "45 to 49": (demands >= 45) & (demands <= 49),
        "> 49": demands > 49,
    }
    assert list(zip(table["max_demand"], table["jobs"], strict=True)) == [
        (name, own.sum()) for name, own in expected.items()
    ]


@pytest.mark.parametrize(
    "by, where, words",
    [
        ("total_s:3", "seed=0", "ranges are for"),
        ("instance:3", "seed=0", "ranges are for"),
        ("pieces:0", "seed=0", "up to 100 ranges"),
        ("pieces:3..1", "seed=0", "rising ends"),
        ("pieces", "pieces=5..1", "lower end first"),
        ("pieces", "pieces=1..2..3", "is not one"),
        ("pieces", "pieces~1", "searches text"),
    ],
)
def test_wrong_ranges_are_refused(database, stored, by, where, words):
    with pytest.raises(InputError, match=words):
        summarise(database, stored, [by], [where])


@given(st.lists(st.sampled_from([0.1, 0.10001, 0.25, 1 / 3, 7, 10**9, np.nan]), max_size=20), st.integers(1, 6))
def test_equal_ranges_are_in_order_and_hold_their_values(values, count):
    values = np.array(values, float)
    found = in_equal_ranges(values, values[~np.isnan(values)], count)
    assert list(found.isna()) == list(np.isnan(values))
    assert len(found.categories) == len(found.dropna().unique()) <= count
    assert list(found.codes[np.argsort(values)][: found.notna().sum()]) == sorted(found.dropna().codes)
    for value, name in zip(values[found.notna()], found.dropna(), strict=True):
        assert float(name.split("–")[0]) * 0.99 <= value <= float(name.split("–")[-1]) * 1.01
