"""A surplus and a widest offcut, from flags, columns, JSON and the generator."""

import io
import json

import openpyxl
import pytest

from models.errors import InputError
from models.problem.bars.cut_list import CutList
from models.problem.bars.instance import ANY_SURPLUS, Instance
from producer.generated import generated
from producer.generator import Recipe
from producer.readers.instances import from_rows, read_instances
from producer.readers.read_options import ReadOptions, options_of, rows_of


@pytest.fixture
def read(tmp_path):
    def reader(content, **options):
        (path := tmp_path / "order.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        (named,), notes = read_instances(path, ReadOptions.checked(**{"stock": 5600} | options).as_flags())
        reader.notes = " | ".join(notes)
        assert CutList.from_json(named.cut_list.to_json()) == named.cut_list
        return named.cut_list.to_instance()

    return reader


@pytest.mark.parametrize(
    "text, demands, surplus, note",
    [
        ("Width,Rolls,Tolerance\n1380,140,5%\n900,30,\n", (140, 30), (7, 0), "'Tolerance' as the surplus"),
        ("Width,Qty,Tolerance\n1380,140,±5 %\n900,30,+10%/-0%\n", (140, 30), (7, 3), "also allows fewer"),
        ("Breite;Anzahl;Toleranz (%)\n1380;140;2,5\n900;30;10\n", (140, 30), (3, 3), ""),
        ("Width,Qty,Qty tolerance\n1380,140,-0/+4\n900,30,+/-2\n", (140, 30), (4, 2), ""),
        ("Width,Qty,Overrun\n1380,140,4\n900,30,any\n", (140, 30), (4, ANY_SURPLUS), ""),
        ("Width,Min,Max\n1380,140,147\n900,30,30\n", (140, 30), (7, 0), "'Min' as the quantity"),
        ("Width,Min rolls,Max rolls\n1380,140,147\n900,30,\n", (140, 30), (7, 0), ""),
        ("Width,Qty min,Qty,Qty max\n1380,133,140,147\n900,28,30,31\n", (140, 30), (7, 1), "no plan cuts fewer"),
        ("Length,Qty,Tolerance\n1380,140,±1\n900,30,2\n", (140, 30), (), "taken to be the length's"),
        ("Length,Min,Max,Qty\n1380,1378,1382,140\n900,899,901,30\n", (140, 30), (), "ignored 'Min' and 'Max'"),
        ("Length,Qty,Max,Label\n900,10,12,a\n900,20,21,b\n", (30,), (3,), ""),
    ],
)
def test_columns_allow_a_surplus(read, text, demands, surplus, note):
    instance = read(text)
    assert (instance.demands, instance.surplus) == (demands, surplus)
    assert note in read.notes


def test_a_spreadsheet_s_per_cent_is_read_as_it_shows(read):
    sheet = (book := openpyxl.Workbook()).active
    for row in (["Width", "Qty", "Tolerance"], [1380, 140, 0.05], [900, 30, 10]):
        sheet.append(row)
    sheet["C2"].number_format, sheet["C3"].number_format = "0%", '0"%"'
    book.save(out := io.BytesIO())
    assert read(out.getvalue()).surplus == (7, 3)


@pytest.mark.parametrize("given, surplus", [("5%", (2, 1)), (3, (2, 3)), ("any", (2, ANY_SURPLUS)), (0, (2, 0))])
def test_the_flag_is_for_rows_that_do_not_say(read, given, surplus):
    assert read("Length,Qty,Max qty\n1380,140,142\n900,30,\n", surplus=given).surplus == surplus


@pytest.mark.parametrize(
    "text, options, words",
    [
        ("Length,Qty,Max qty\n900,30,29\n", {}, ":2: the most is 29, and the quantity 30"),
        ("Length,Qty,Surplus\n900,30,some\n", {}, ":2: 'Surplus' is 'some'; write it like 5%"),
        ("Length,Qty,Max,Surplus\n900,30,33,2\n", {}, "a second limit on the quantity"),
        ("Length,Qty\n900,30\n", {"surplus": "-5%"}, "cannot read --surplus -5%"),
        ("Length,Qty\n900,30\n", {"surplus": "1.5"}, "cannot read --surplus 1.5"),
        ("Length,Qty\n900,30\n", {"max_offcut": -1}, "make it positive"),
        ("Length,Width\n900,30\n", {"stock": None, "panel": "999x99", "max_offcut": 0}, "--max-offcut is for bars"),
        (
            '{"panels": [{"length": 9, "width": 9}], "items": [{"length": 1, "width": 1, "demand": 1, "max": 2}]}',
            {"stock": None},
            "max is for bars",
        ),
    ],
)
def test_a_tolerance_that_cannot_be_read_is_refused(read, text, options, words):
    with pytest.raises(InputError, match=words):
        read(text, **options)


def test_json_has_both_and_the_kerf_frees_the_last_piece(read):
    items = [{"length": 1380, "demand": 140, "max": 144}, [900, 30]]
    instance = read(json.dumps({"items": items, "kerf": 3, "surplus": "10%", "max_offcut": 120}))
    assert (instance.max_demands, instance.max_offcut) == ((144, 33), 123)
    order, _ = from_rows(rows_of(instance), ReadOptions.checked(**options_of(instance)), "again")
    assert order.groups[0].cut_list.to_instance() == instance
    assert read("Length (mm),Qty\n900,3\n", max_offcut="0.2m").max_offcut == 200


def test_both_belong_to_the_fingerprint_in_any_unit():
    plain, doubled = Instance(100, (40, 30), (5, 3)), Instance(200, (80, 60), (5, 3))
    kinds = [((), None), ([(40, 1)], None), ([(30, 1)], None), ((), 0), ((), 10), ([(40, 1)], 10)]
    prints = [plain.with_tolerances(*each).fingerprint for each in kinds]
    assert len(set(prints)) == len(kinds)
    assert prints[0] == plain.with_tolerances([(40, 0)]).fingerprint == plain.fingerprint
    assert prints[-1] == doubled.with_tolerances([(80, 1)], 21).fingerprint


def test_the_generator_draws_the_same_pieces_with_them():
    recipe = Recipe(count=2, item_types=[3])
    plain, limited = (
        [cut_list.to_instance() for _, cut_list in generated(recipe, ReadOptions(**options))]
        for options in ({}, {"surplus": "10%", "max_offcut": 500})
    )
    assert [each.with_tolerances() for each in limited] == plain
    assert all((each.surplus, each.max_offcut) == (tuple(n // 10 for n in each.demands), 500) for each in limited)
