import re
from fractions import Fraction

import pytest

from models.errors import InputError
from models.problem.bars.cut_list import CutList
from producer.readers.instances import read_instances, read_orders
from producer.readers.read_options import ReadOptions
from tests.support import EXAMPLE, PUBLIC, needs_public

ORDER = "length,quantity\n2200,7\n380,4\n"
BY_MATERIAL = "profile,diameter,length,qty\nRound,12,2200,7\nRound,16,380,4\n"


@pytest.fixture
def read(tmp_path):
    def read(order=ORDER, rack=None, **options):
        (tmp_path / "order.txt").write_text(order)
        if rack:
            (tmp_path / "rack.csv").write_bytes(rack if isinstance(rack, bytes) else rack.encode())
        given = ReadOptions.checked(stock_file=rack and tmp_path / "rack.csv", **options).as_flags()
        return [group.cut_list for group in read_orders(tmp_path / "order.txt", given)[0][0].groups]

    return read


@pytest.mark.parametrize(
    "given",
    [
        {"stock": ["6000@41.50", "2350x2@0"]},
        {"stock": ["2350 × 1 @ 0", "6000@€41,5", "2350x1@0"]},
        {"rack": "length,count,cost\n6000,,41.5\n2350,2,0\n900,0,0\n"},
        {"rack": "Lager\r\n\r\nLänge;Stück;Preis\r\n6000;∞;41,50 €\r\n2350;2;0\r\n".encode("utf-16")},
        {"rack": "Stock length,Qty,Price\n2350,2,0\nTotal,2,\n", "stock": "6000@41.5"},
        {"order": "2\n6000 99999 41.5\n2350 2 0\n2\n2200 7\n380 4\n"},
        {
            "order": '{"stocks": [{"length": 6000, "cost": 41.5}, {"length": 2350, "cost": 0, "count": 2}],'
            '"items": [[2200, 7], [380, 4]]}'
        },
    ],
    ids=range(7),
)
def test_every_way_to_give_stock_agrees(read, given):
    (cut_list,) = read(**given, setup_cost="2.5")
    instance = cut_list.to_instance()
    assert [(stock.length, stock.cost) for stock in instance.stocks] == [(6000, 83), (2350, 0)]
    assert (instance.stocks[1].count, instance.setup_cost, cut_list.cost_unit) == (2, 5, Fraction(1, 2))
    assert CutList.from_json(cut_list.to_json()) == cut_list


@pytest.mark.parametrize(
    "stock, costs", [(["6000"], [1]), (["6000x9", "6000x2"], [1]), (["6000", "4500"], [6000, 4500]), (["6000@0"], [0])]
)
def test_a_bar_costs_its_price_or_else_its_length_or_else_one(read, stock, costs):
    (cut_list,) = read(stock=stock, kerf=3, trim=10)
    assert [cut_list.in_money(each.cost) for each in cut_list.to_instance().stocks] == costs


def test_a_price_by_the_metre_is_worked_out(read):
    (cut_list,) = read("length (mm),qty\n2200,7\n", "Length (mm),Price per m\n6000,7.5\n2350,2\n")
    assert cut_list.bar_costs() == [45, Fraction("4.7")]


def test_all_that_changes_the_problem_changes_the_fingerprint(read):
    ways = [{}, {"max_pieces": 3}, {"setup_cost": 1}, {"kerf": 1}]
    stocks = ["6000", "6000x9", "6000@2", "6000@3", ["6000", "4500"], ["6000@2", "4500@1"], ["6000@4", "4500@2"]]
    prints = {read(stock=stock, **way)[0].fingerprint() for stock in stocks for way in ways}
    assert len(prints) == len(stocks) * len(ways)


def test_what_the_first_release_could_state_is_stored_as_it_was(read):
    (cut_list,) = read("material,length,qty\noak,150,5\noak,130,3\noak,100,10\n", stock=["400"])
    assert cut_list.to_json() == '[400, [[150, 5, ""], [130, 3, ""], [100, 10, ""]], 0, 0, 1, ""]'
    assert (cut_list.to_instance(), cut_list.fingerprint()) == (EXAMPLE, EXAMPLE.fingerprint)


def test_each_material_gets_its_own_stock_and_the_common_one(read):
    rack = "material,Ø,length,count\nround,12 mm,2400,2\nround,16,4000,\nflat,,5000,1\n"
    thin, thick = read(BY_MATERIAL, rack, stock=6000)
    assert [[(row.length, row.count_) for row in each.stock] for each in (thin, thick)] == [
        [(6000, None), (2400, 2)],
        [(4000, None)],
    ]


@pytest.mark.parametrize(
    "given, words",
    [
        ({"stock": "6000x"}, "write LENGTH[xCOUNT][@COST]"),
        ({"stock": "6000x0"}, "write LENGTH[xCOUNT][@COST]"),
        ({"stock": "6000@-1"}, "from 0 up"),
        ({"stock": "6000@nan"}, "is not a number"),
        ({"stock": "6000@1e30"}, "too large"),
        ({"stock": ["6000@1e15", "2000@0.001"]}, "round the prices"),
        ({"stock": ["6000@4", "2350x2"]}, "add @COST, or @0 if it is free"),
        ({"stock": ["2000", "1000"]}, "order.txt:2: a piece of 2200 is longer than the longest bar"),
        ({"stock": 6000, "setup_cost": "-1"}, "from 0 up"),
        ({"rack": "length,count,cost\n6000,1,\n5000,1,4\n"}, "rack.csv:2: the price is missing"),
        ({"rack": "length,count\n6000,1\n2000,1.5\n"}, "rack.csv:3: the count is"),
        ({"rack": "length,count\n6000,-2\n"}, "rack.csv:2: the count is -2"),
        ({"rack": "length,count\n6000,0\n"}, "lists no bars"),
        ({"rack": "6000\n2000\n"}, "rack.csv:1: is no table of stock"),
        ({"rack": "length\n" + "".join(f"{3000 + n}\n" for n in range(2001))}, "past the limit of 2,000"),
        ({"rack": "length,material\n6000,oak\n6000,ash\n"}, "could be cut from 'oak' and 'ash'"),
        ({"order": BY_MATERIAL, "stock": "6000x9"}, "name its material in a stock file"),
        ({"order": BY_MATERIAL, "rack": "length,diameter\n6000,12\n"}, "has no stock of 'Round / diameter 16'"),
        ({"order": '{"stocks": [{"length": 9, "cont": 2}], "items": [[5, 1]]}'}, "did you mean 'count'"),
        ({"order": '{"stock_length": 9, "max_piece": 2, "items": [[5, 1]]}'}, "did you mean 'max_pieces'"),
        ({"order": "2\n100 5 7\n80 5\n1\n30 2\n"}, "no known layout"),
        ({"order": "n= 2\nm= 2\n100\n80\n30 2 1\n"}, "promises 2 rows, but has 1"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_stock_is_refused_with_its_place_and_remedy(read, given, words):
    with pytest.raises(InputError, match=re.escape(words)):
        read(**given)


def test_a_second_dimension_that_counts_pieces_is_a_cap(read):
    assert read("2\n100 3\n2\n40 1 2\n10 1 9\n")[0].max_pieces == 3


@needs_public
def test_the_public_sets_with_several_lengths_are_read():
    tubes = [read_instances(path)[0][0].cut_list.to_instance() for path in (PUBLIC / "tube").iterdir()]
    assert (len(tubes), sum(len(tube.stocks) > 1 for tube in tubes)) == (53, 28)
    for folder in filter(lambda path: path.is_dir(), (PUBLIC / "multistock").iterdir()):
        for path in sorted(folder.iterdir())[::25]:
            numbers = list(map(int, path.read_text().split()))
            instance = read_instances(path)[0][0].cut_list.to_instance()
            assert instance.pieces == sum(numbers[3 * numbers[0] + 3 :: 2])
            assert sum(stock.count for stock in instance.stocks) == sum(numbers[2 : 3 * numbers[0] + 1 : 3])
