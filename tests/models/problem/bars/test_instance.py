from fractions import Fraction

import pytest

from models.errors import InputError
from models.problem.bars.cut_list import CutList
from models.problem.bars.instance import MAX_LENGTH, Instance
from models.problem.bars.plan import Plan
from tests.support import EXAMPLE


def test_equal_lengths_are_one_type_and_the_longest_comes_first():
    assert Instance.from_items(400, [(100, 4), (150, 5), (100, 6), (130, 3)]) == EXAMPLE
    assert (EXAMPLE.pieces, EXAMPLE.material_bound, EXAMPLE.most_per_bar) == (18, 6, (2, 3, 4))


@pytest.mark.parametrize(
    "stock, items",
    [
        (10, []),
        (10, [(11, 1)]),
        (10, [(0, 1)]),
        (10, [(5, 3), (5, -1)]),
        (MAX_LENGTH + 1, [(MAX_LENGTH, 1)]),
        (10**7, [(1, 10**7)]),
    ],
)
def test_impossible_instances_are_refused(stock, items):
    with pytest.raises(InputError):
        Instance.from_items(stock, items)


def test_the_fingerprint_ignores_the_unit_and_nothing_else():
    assert Instance(40, (15, 13, 10), (5, 3, 10)).fingerprint == EXAMPLE.fingerprint
    assert Instance(401, (150, 130, 100), (5, 3, 10)).fingerprint != EXAMPLE.fingerprint
    assert Instance(400, (150, 130, 100), (5, 10, 3)).fingerprint != EXAMPLE.fingerprint


def test_the_fingerprint_is_the_one_in_existing_databases():
    assert EXAMPLE.fingerprint == "29e01bdd4b6fd94d3464c59946b6aa6e"


@pytest.mark.parametrize("stock, fit", [(1010, 2), (1009, 1)])
def test_kerf_falls_between_pieces_only(stock, fit):
    assert CutList(stock, ((500, 2, ""),), kerf=10).to_instance().most_per_bar == (fit,)


def test_a_cut_list_keeps_decimals_exact_through_storage():
    cut_list = CutList.from_exact(Fraction("0.3"), [(Fraction("0.1"), 3, "ç")], trim=0)
    assert CutList.from_json(cut_list.to_json()) == cut_list
    assert cut_list.to_instance().most_per_bar == (3,)
    assert cut_list.waste(Plan(((1, ()),))) == 0
