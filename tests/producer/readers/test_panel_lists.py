import json
from fractions import Fraction

import pytest

from models.errors import InputError
from models.problem.panels.cut_list import PanelRow
from producer.public.panel_files import as_published
from producer.public.sets import PANEL_SETS, members_of
from producer.readers.instances import read_instances
from producer.readers.read_options import ReadOptions
from tests.support import PUBLIC, needs_public

PARTS = [(720, 560, 4), (564, 300, 2)]


@pytest.fixture
def read(tmp_path):
    def reader(text, name="list.csv", **options):
        (tmp_path / name).write_text(text)
        given = {key: value for key, value in ({"panel": "2800x2070"} | options).items() if value}
        instances, reader.notes = read_instances(tmp_path / name, ReadOptions.checked(**given).as_flags())
        return [named.cut_list for named in instances]

    return reader


@pytest.mark.parametrize(
    "text",
    [
        "length,width,quantity\n720,560,4\n564,300,2\n",
        "Küche\n\nStück;Breite (cm);Länge (mm);Kante links\n4;56;720;1\n2;30;564;0\n",
        "Qty\tW\tL\n4\t560\t720\n2\t300\t564\n",
        "Width,Height,Qty\n560,720,4\n300,564,2\n",
        "Size,Qty\n720 x 560,4\n564×300,2\nTotal,6\n",
        "| Comprimento | Largura | Qtd |\n|--|--|--|\n| 720 | 560 | 4 |\n| 564 | 300 | 2 |\n",
        "Length,Width,Cutting length,Cutting width,Qty\n722,562,720,560,4\n566,301,564,300,2\n",
        "Length,Width,Qty\nmm,cm,\n720,56,4\n564,30,2\n",
        "Length,Width,Qty,Enabled\n720,560,3,true\n564,300,2,true\n9,9,9,false\n720,560,1,true\n",
        '{"items": [[720, 560, 4], {"length": 564, "width": 300, "demand": 2}]}',
    ],
)
def test_one_order_in_many_shapes(read, text):
    (cut_list,) = read(text)
    assert [row[:3] for row in cut_list.rows] == PARTS
    assert (cut_list.stock, cut_list.stages, cut_list.first_cut) == ((PanelRow(2800, 2070),), 2, "any")


@pytest.mark.parametrize(
    "header, cells, expected",
    [
        ("Grain", ["length", "W", "none", ""], ["length", "width", "", "default"]),
        ("Maserung", ["ja", "nein", "quer", "-"], ["length", "", "width", "default"]),
        ("Can rotate", ["yes", "0", "", "TRUE"], ["", "length", "default", ""]),
        ("No rotation", ["yes", "no", "", "x"], ["length", "", "default", "length"]),
        ("Ignore grain", ["yes", "no", "", "x"], ["", "length", "default", ""]),
    ],
)
@pytest.mark.parametrize("rotate", [False, True])
def test_the_grain_of_a_row_comes_before_the_flag(read, header, cells, expected, rotate):
    rows = "".join(f"{500 + at},300,1,{cell}\n" for at, cell in enumerate(cells))
    (cut_list,) = read(f"Length,Width,Qty,{header}\n{rows}", rotate=rotate)
    assert [row.grain for row in cut_list.rows] == [
        each.replace("default", "" if rotate else "length") for each in expected
    ]


def test_materials_thicknesses_and_their_own_panels(read, tmp_path):
    (tmp_path / "rack.csv").write_text("Material,Length,Width,Count,Price\nHDF,2440,1220,,12.50\nOak,900,700,2,0\n")
    text = "Part,Length,Width,Thickness,Qty,Material,Edge\nShelf 600x300,600,300,18,2,Oak,L1\n"
    text += "Top,800,600,25,1,Birch,\nBack,700,500,3,1,HDF,\n"
    lists = read(text, panel="2800x2070@80", stock_file=str(tmp_path / "rack.csv"))
    assert [[row[:4] for row in each.stock] for each in lists] == [
        [(2800, 2070, 80, None), (900, 700, 0, 2)],
        [(2800, 2070, 80, None)],
        [(2440, 1220, Fraction(25, 2), None)],
    ]
    assert any("sizes are cut as given" in note for note in read.notes)


def test_inches_stay_exact(read):
    (cut_list,) = read('Length,Width,Qty\n23 1/4",11 5/8",3\n', panel="96x48in", kerf="1/8in")
    assert (cut_list.scale, cut_list.unit, cut_list.kerf, cut_list.rows[0][:2]) == (8, "in", 1, (186, 93))
    assert cut_list.stock[0][:2] == (768, 384)


def test_json_needs_no_flag_and_yields_to_one(read):
    document = {
        "panels": [{"length": 2800, "width": 2070, "cost": 41.5, "count": 3}],
        "kerf": 4,
        "trim": 10,
        "stages": 3,
    }
    document |= {
        "first_cut": "width",
        "items": [{"length": 720, "width": 560, "demand": 4, "rotate": True, "label": "side"}],
    }
    (own,), (changed,) = (read(json.dumps(document), panel=None, **more) for more in ({}, {"stages": 2}))
    assert (own.stock, own.rows) == ((PanelRow(2800, 2070, Fraction(83, 2), 3),), ((720, 560, 4, "side", ""),))
    assert (own.kerf, own.trim, own.stages, own.first_cut, changed.stages) == (4, 10, 3, "width", 2)


@pytest.mark.parametrize(
    "text, options, words",
    [
        ("Length,Qty\n720,4\n", {}, "list.csv:1: no header says width, which panels need; set --width-column NAME"),
        ("Length,Width,Qty\n720,560,4\n720,,4\n", {}, "list.csv:3: the width is missing"),
        ("Length,Width,Qty\n", {}, "list.csv:1: lists no pieces"),
        ("Length,Width,Qty\n720,0,4\n", {}, "list.csv:2: the width is 0"),
        (
            "Length,Width,Qty\n720,2500,4\n",
            {},
            "list.csv:2: a piece of 720 × 2500 does not fit the panel of 2800 × 2070; it would if",
        ),
        ("Length,Width,Qty\n2790,100,4\n", {"trim": 10}, "2780 × 2050 after trimming; check both sizes"),
        (
            "Length,Width,Qty,Grain\n720,560,4,diagonal\n",
            {},
            "list.csv:2: 'Grain' is 'diagonal'; write length, width or none",
        ),
        ("Length,Width A,Width B,Qty\n720,560,500,4\n", {}, "could each be the width; set --width-column"),
        ("Length,Width,Qty\n720,560,4\n", {"panel": "2800"}, "write LENGTHxWIDTH[xCOUNT][@COST]"),
        ("Length,Width,Qty\n720,560,4\n", {"panel": "2800x2070x0"}, "write LENGTHxWIDTH[xCOUNT][@COST]"),
        ("Length,Width,Qty\n720,560,4\n", {"stock": 6000}, "is for panels, and --stock is for bars"),
        ("Length,Qty\n720,4\n", {"panel": None, "stock": 6000, "stages": 3}, "--stages is for panels; add --panel"),
        ('{"items": [{"length": 7, "width": 5, "demand": 1, "can_rotate": true}]}', {}, "unknown key 'can_rotate'"),
        ('{"stages": 4, "items": [[7, 5, 1]]}', {}, "stages is '4'; write 2 or 3"),
        ("1 PROBLEM CLASS\n2 N\n1 1 NUMBERS\n10 10 BIN\n3 4\n", {"panel": None}, "list.csv:5: ends where an item's"),
        (
            "2 1 1 0 0 0\n10 10 100\n3 4 5 0\n3 4 5 0\n",
            {"panel": None},
            "list.csv:4: has more rows than its header says",
        ),
    ],
)
def test_bad_lists_get_a_line_and_a_remedy(read, text, options, words):
    with pytest.raises(InputError) as error:
        read(text, **options)
    assert words in str(error.value)


def test_a_class_file_has_the_height_first(read):
    (cut_list,) = read(
        "1 PROBLEM CLASS\n2 N. OF ITEMS\n1 1 NUMBERS\n10 20 HBIN,WBIN\n3 14 H(I),W(I)\n5 6\n", panel=None
    )
    assert (cut_list.stock[0][:2], [row[:3] for row in cut_list.rows]) == ((20, 10), [(14, 3, 1), (6, 5, 1)])
    assert cut_list.first_cut == "length"


@needs_public
@pytest.mark.parametrize("name", PANEL_SETS)
def test_the_table_of_members_describes_the_published_files(name):
    found = dict(as_published((PUBLIC / "panels" / name).iterdir()))
    assert {key: each.fingerprint()[:16] for key, each in found.items()} == {
        each.name: each.content for each in members_of(name)
    }
