"""Lists in the shapes that real ones have, and others of the same kinds."""

from pathlib import Path

import pytest

from models.errors import InputError
from producer.readers.files.sheets import shown_value
from producer.readers.instances import read_instances
from producer.readers.read_options import ReadOptions

LISTS = Path(__file__).with_name("lists")


@pytest.fixture
def read(tmp_path):
    """A file of `lists`, or a text. Gives each material's `(length, demand)` pairs."""

    def reader(given, stock=6000, **options):
        path = tmp_path / "list.csv" if "\n" in given else LISTS / given
        if "\n" in given:
            path.write_text(given)
        instances, notes = read_instances(path, ReadOptions.checked(stock=stock, **options).as_flags())
        reader.notes, reader.lists = "\n".join(notes), [named.cut_list for named in instances]
        return [[(each.in_units(length), demand) for length, demand, _ in each.rows] for each in reader.lists]

    return reader


@pytest.mark.parametrize(
    "number_format, shown",
    [
        ('General" cm"', "2400 cm"),
        ("GENERAL\\ \\m\\m", "2400 mm"),
        ('0.000," m"', "12/5 m"),
        ('#,##0" mm"', "2400 mm"),
        ("General", 2400),
    ],
)
def test_a_number_is_read_as_its_format_shows_it(number_format, shown):
    assert shown_value(2400, number_format) == shown


def test_a_unit_may_follow_general(read):
    read("general-format.xlsx", "6000mm")
    assert read.lists[0].to_instance().material_bound == 4


@pytest.mark.parametrize(
    "given",
    [
        "comment-above.csv",
        "// label;length;qty;material\nlength;qty\n1750;2\n940;3\n",
        "# length,quantity\n1750,2\n940,3\n",
        "Cut lengths\n# of pieces,Length\n2,1750\n3,940\n",
    ],
)
def test_a_comment_is_the_header_only_if_nothing_else_is(read, given):
    assert read(given) == [[(1750, 2), (940, 3)]]


def test_rows_with_no_piece_are_left_out_with_a_note(read):
    assert read("filler-rows.csv", 12000) == [[(3400, 10), (2150, 6)]]
    assert "left out lines 4-6: no length and no quantity" in read.notes
    assert read("Part,Length,Qty\n-,[-],(-)\nleg,700,4\n") == [[(700, 4)]]
    for row in ("rail,,", "7,,3", "7,500,"):
        with pytest.raises(InputError, match=r"list.csv:3: the \w+ is missing"):
            read(f"Part,Length,Qty\nleg,700,4\n{row}\nstile,900,2\n")


def test_two_columns_of_lengths_may_agree_in_any_units(read):
    assert read("length-twice.csv", "12ft", unit="in") == [[(66, 5), (14.5, 8)]]
    assert read("Length (mm),Length,Qty\n2400,2.4 m,3\n") == [[(2400, 3)]]
    with pytest.raises(InputError, match="could each be the length"):
        read("Length (mm),Length,Qty\n2400,2400 cm,3\n")


def test_minus_one_bars_are_as_many_as_needed(read):
    read("for-price-list.csv", None, stock_file=LISTS / "price-list.csv")
    assert [row[:3] for row in read.lists[0].stock] == [(6000, 20, None), (4000, 15, None)]
    assert "lines 2-3: a count of -1 was read as no limit" in read.notes
    with pytest.raises(InputError, match="the quantity is -1"):
        read("Length,Qty\n700,-1\n")


def test_copies_are_a_quantity(read):
    assert read("ID,Length,Copies\n0,700,4\n1,500,2\n") == [[(700, 4), (500, 2)]]


def test_a_lone_d_beside_a_width_may_be_a_depth(read):
    with pytest.raises(InputError, match="'D' could be the quantity; set --quantity-column"):
        read("depth-as-quantity.csv", 4800)
    assert read("depth-as-quantity.csv", 4800, quantity_column="none") == [[(2100, 1), (555, 1)]]
    assert read("l,d\n2100,45\n555,3\n") == [[(2100, 45), (555, 3)]]


def test_two_more_benchmark_layouts(read):
    assert read("count-and-bar-on-one-line.txt", None) == [[(420, 2), (310, 2), (250, 1)]]
    assert read.lists[0].stock_length == 1000
    assert read("row-wise.dat", None) == [[(410, 2), (260, 3), (135, 4)]]
    assert read.lists[0].stock_length == 900
    for text, words in (
        ("4 1000\n420\n310\n", "no known layout"),
        ("L:900\nn:3\nl: 410 260 135\nd: 2 3\n", ":4: has 2 numbers"),
    ):
        with pytest.raises(InputError, match=words):
            read(text, None)


@pytest.mark.parametrize(
    "given, materials",
    [
        ("cage.csv", 3),
        ("bench.csv", 4),
        ("Osa,Putki,Length\na,ø 30x2,800\nb,Ø30×2,700\nc,Ø30x3,600\n", 2),
        ("Family and Type,Length\nW-Wide Flange: W12X26,500\nW-Wide Flange: W10X12,400\n", 2),
        ("Name,Length\n45x45,800\n20x95,700\n", 2),
        ("Grade,Item,Length\nS235,HEA200,800\nS235,IPE-160,700\n", 2),
        ("Diameter,Putki,Length\n30,Ø30x2,800\n30,Ø30x3,700\n20,Ø20x2,700\n", 3),
        ("Series,Length,Qty\n2020,800,1\n2040,700,1\n2020,500,1\n", 2),
        ("Type,Length,Qty\nV-slot 2020,800,1\nV-slot 2040,700,1\n", 2),
        ("Ferro,Length,Qty\n12,800,1\n16,700,1\n12,500,3\n", 2),
        ("Thread,Length,Qty\nM8,800,1\nM12,700,1\n", 2),
        ('Kind,Length\n"3/4"" EMT",800\n"1/2"" EMT",700\n', 2),
        ("From,Length\n2x4 pine,800\n2x6 pine,700\ncloset rod,600\n", 3),
        ("Stock,Length\n1x4 cedar,800\n1x4 pine,700\n", 2),
        ("Shape,Length\nW12x26,500\nIPE\N{NO-BREAK SPACE}160,500\n", 2),
        ("Wood,Length\nOak.,500\n\N{FULLWIDTH LATIN SMALL LETTER O}ak,400\n", 1),
        ("Mark,Length\nB3,800\nB4,700\n", 1),
        ("Beam,Length\nB3,800\nB4,700\nB5,600\n", 1),
        ("Week,Length,Qty\n10,800,1\n12,700,1\n", 1),
        ("Year,Length,Qty\n2020,800,1\n2021,700,1\n", 1),
        ("Profile,Use,Length\nSHS 40x40,under 100x100 plate,800\nSHS 40x40,under 80x80 plate,700\n", 1),
    ],
)
def test_sections_set_materials_apart_under_any_header(read, given, materials):
    assert len(read(given)) == materials


@pytest.mark.parametrize(
    "text",
    [
        "Part,Width,Length\n2x4 leg,3.5,28\n1x4 slat,3.5,18\n2x6 apron,5.5,40\n",
        "Osa,Length\n2x4 stud,90\n2x4 plate,80\n2x6 header,40\n",
    ],
)
def test_sections_among_the_names_of_parts_are_asked_about(read, text):
    with pytest.raises(InputError, match=r"names several profiles.*--group-by"):
        read(text)


TABLE = "\n\n| Length | Qty |\n|---|---|\n| {} | 1 |\n\n"


@pytest.mark.parametrize(
    "given, lengths",
    [
        ("headings.md", [[480], [700]]),
        ("two-lists.md", [[460], [720]]),
        (f"## Base{TABLE}## Top{TABLE}".format(1, 2), [[1, 2]]),
        (f"## 45x45\n### Left{TABLE}### Right{TABLE}## 20x95\nCut square.{TABLE}".format(1, 2, 3), [[1, 2], [3]]),
        (f"**2x4 pine**{TABLE}**2x6 pine**{TABLE}".format(1, 2), [[1], [2]]),
        (f"# Material: oak{TABLE}# Material: ash{TABLE}".format(1, 2), [[1], [2]]),
        ("Shed\nIPE 100,\nLength,Qty\n1,1\n\nIPE 160,\nLength,Qty\n2,1\n", [[1], [2]]),
        ("Part,Length,Qty\n45x45,,\na,1,1\n20x95,,\nb,2,1\nc,3,1\n", [[1], [2, 3]]),
        ("IPE 100\n# Exported\nLength,Qty\n1,1\n# roof\n2,1\nIPE 160\nLength,Qty\n3,1\n", [[1, 2], [3]]),
        ("Length,Qty\n# Ø12\n1,1\n# Ø16\n2,1\n", [[1], [2]]),
        ("Length,Qty\n1,1\nTotal,1\nRoof,\nCount,Name,Length\n1,x,2\nTotal: 1,,\n", [[1, 2]]),
        ("Width,Length,Qty\n45,1,1\nWidth,Length,Qty,Note\n70,2,1,x\n", [[1], [2]]),
        ("Length (mm),Qty\n700,1\nLength (m),Qty\n1.2,1\n", [[700, 1200]]),
    ],
)
def test_tables_are_one_list_and_their_headings_may_name_materials(read, given, lengths):
    assert [[length for length, _ in rows] for rows in read(given)] == lengths


@pytest.mark.parametrize(
    "text, words",
    [
        (f"## Parts{TABLE}## Stock{TABLE}".format(700, 6000), "may list no pieces to cut"),
        ("Length,Qty\n700,2\nLength,On hand\n6000,4\n", "may list no pieces to cut"),
        ("Length,Qty\n700,2\nLength,Part\n600,leg\n", ":4: the quantity is missing"),
        (
            f"# Legs, 45x45{TABLE}# Rails, 45x45{TABLE}# 20x95{TABLE}".format(1, 2, 3),
            "'heading' names several profiles",
        ),
    ],
)
def test_tables_that_may_not_be_one_list_are_asked_about(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_a_table_of_other_things_is_left_out_with_a_note(read):
    assert read(TABLE.format(700) + "| Screw | Qty |\n|---|---|\n| M5 | 12 |\n") == [[(700, 1)]]
    assert "has a table on lines 7, 9 with no header that says length" in read.notes


@pytest.mark.parametrize(
    "given, bars",
    [
        ("roll-in-list.csv", [180]),
        ("Length,Qty,Stock length\n62,3,180\n47,4,\n", [180]),
        ("Bar length (m),Length (mm),Qty\n0.18,62,3\n0.18,47,4\n", [180]),
        ("Jumbo width,Width,Qty\n180,62,3\n180,47,4\n", [180]),
        ("Profile,Length,Qty,Stock length\nA,62,3,180\nB,47,4,200\n", [180, 200]),
        ("Length,Qty,Stock length\n62,3,180\n47,4,200\n", [180, 200]),
    ],
)
def test_a_column_may_give_the_bar(read, given, bars):
    assert [row for rows in read(given, None) for row in rows] == [(62, 3), (47, 4)]
    assert [[row.length for row in each.stock] for each in read.lists] == [[bar] for bar in bars]
    read(given, 500)
    assert {each.stock_length for each in read.lists} == {500}
    assert "(--stock gives the bar)" in read.notes


def test_a_column_of_stock_that_is_not_each_row_s_bar_is_not_read_as_that(read):
    with pytest.raises(InputError, match=":4: 'Stock length' is empty here"):
        read("Length,Qty,Stock length\n62,3,180\n47,4,200\n40,1,\n", None)
    assert len(read("Length,Stock width\n700,45\n600,70\n")) == 2
    assert read("Bar length,Qty\n700,2\n700,3\n") == [[(700, 5)]]


@pytest.mark.parametrize(
    "given, stock, words, remedy",
    [
        ("panels.csv", 2440, "540 wide.*'Width'.*--panel", {"group_by": "Width"}),
        ("sheet-size.csv", "2440x1220", "1,220 bars.*'Width'.*--panel 2440x1220", {"group_by": "Width"}),
        ("sheet-size.csv", 2440, "'MDF 16', a sheet material.*--panel", {"ignore_column": "Width"}),
        ("Length,Width\n30,23 1/4\n20,11\n", 96, "23.25 wide", {"group_by": "Width"}),
        ("Länge (cm);B (cm)\n80;54\n70;30\n", "280cm", "54 cm wide", {"group_by": "B (cm)"}),
        ("Width,Height,Qty\n600,900,2\n500,900,1\n", 3210, "'Height' as the width", {"group_by": "Height"}),
        ("Length,Leveys,Qty\n900,300,2\n", "96x48", "--width-column Leveys", None),
        ("Size,Qty\n720 x 560,2\n", 2440, "several sides.*--panel", None),
        ("panels.csv", "2440x1220mm", "for a sheet set --panel", None),
        ("slitting.csv", "1050mm", r"slit rolls.*--length-column 'Width \(mm\)'", {"length_column": "Width (mm)"}),
        ("slitting.csv", 1050, "slit rolls", {"length_column": 2}),
        ("Width,Length,Qty\n620,3000,2\n450,5000,1\n", 2500, "slit rolls", {"length_column": "Width"}),
        ("Slit width,Length,Qty\n210,900,2\n165,700,1\n", 1050, "slit rolls", {"length_column": "Slit width"}),
    ],
)
def test_a_list_that_is_not_for_bars_is_asked_about(read, given, stock, words, remedy):
    with pytest.raises(InputError, match=words):
        read(given, stock)
    assert remedy is None or read(given, stock, **remedy)


def test_the_widths_of_a_slitting_order_are_what_is_cut(read):
    assert read("slitting.csv", "1050mm", length_column="Width (mm)") == [[(210, 1), (165, 1), (95, 1)]]


@pytest.mark.parametrize(
    "text, stock",
    [
        ("Length,Width,Material\n2100,45,Oak\n900,295,Oak\n", 2400),
        ("Length,Width\n72,3.5\n40,11.25\n", 96),
        ("Length (ft),Width\n6,3.5\n8,5.5\n", "12ft"),
        ("Length (m),Width\n2.1,45\n0.9,195\n", "4.8m"),
        ("Length,Material\n2100,MDF skirting\n900,MDF architrave\n", 2400),
    ],
)
def test_timber_of_several_widths_is_cut_as_bars(read, text, stock):
    assert len(read(text, stock)) == 2


def test_many_bars_that_could_be_a_panel_get_a_note(read):
    assert read("Length,Qty\n700,2\n", "3000x1000") == [[(700, 2)]]
    assert "--stock 3000x1000 is 1,000 bars" in read.notes


def stock_of(read):
    return [[tuple(row) for row in each.stock] for each in read.lists]


@pytest.mark.parametrize("options", [{"group_by": "Description"}, {}])
def test_a_column_of_materials_reaches_the_stock_file(read, options):
    read("beams.csv", None, stock_file=LISTS / "beams-yard.csv", unit="ft", **options)
    assert [[row[0] for row in rows] for rows in stock_of(read)] == [[20, 30], [20]]


def test_group_by_reaches_a_stock_file_s_column_only_if_it_has_those_materials(read, tmp_path):
    text, rack = "Name,Length\nred,700\nblue,600\n", tmp_path / "rack.csv"
    for names, lengths in ((("Red", "blue"), [[900], [800]]), (("new", "old"), [[900, 800]] * 2)):
        rack.write_text("Name,Length\n{},900\n{},800\n".format(*names))
        read(text, None, stock_file=rack, group_by="Name")
        assert [[row[0] for row in rows] for rows in stock_of(read)] == lengths


def test_the_stock_file_s_columns_can_be_named(read, tmp_path):
    (rack := tmp_path / "rack.csv").write_text("Puu,Pituus,Kpl,Hinta,Hylly,Vanha\noak,900,2,5,a,1\nash,800,3,4,b,0\n")
    text, named = "Wood,Length\noak,700\nash,600\n", []
    for words, more in (
        ("set --stock-column length=NAME", ["length=Pituus"]),
        ("set --stock-column count=NAME", ["count=3", "cost=Hinta", "material=Puu", "label=Hylly"]),
        ("set --stock-column ignore=NAME", ["ignore=Vanha"]),
    ):
        with pytest.raises(InputError, match=words):
            read(text, None, stock_file=rack, stock_column=named)
        named += more
    read(text, None, stock_file=rack, stock_column=named)
    assert stock_of(read) == [[(900, 5, 2, "a")], [(800, 4, 3, "b")]]
    with pytest.raises(InputError, match="write ROLE=NAME"):
        read(text, None, stock_file=rack, stock_column="Pituus")
    with pytest.raises(InputError, match="is for a stock file"):
        read(text, stock_column="length=Pituus")
