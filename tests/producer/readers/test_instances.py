import io
import re
from fractions import Fraction

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.errors import InputError
from producer.readers.files import source
from producer.readers.formats.optima_table import Published, read_optima
from producer.readers.instances import read_instances
from producer.readers.read_options import ReadOptions
from tests.support import EXAMPLE, PUBLIC, ROOT, needs_public

LAYOUTS = {
    "csp": "3\n400\n150 5\n130 3\n100 10\n",
    "bpp": "18\n400\n" + "150\n" * 5 + "130\n" * 3 + "100\n" * 10,
    "orlib": "1\n t_00 \n 40.0 18 7\n" + "15.0\n" * 5 + "13.0\n" * 3 + "10\n" * 10,
    "named": "'BPP      1'\n   3\n 400\n 150   5\n 130 3\n 100 10\n",
    "fiber": "L= 400\nm= 3\n100\t10\n130\t3\n150\t5\n",
    "json": '{"stock_length": 0.4, "items": [[0.15, 5], {"length": 0.13, "demand": 3}, [0.1, 10, "x"]]}',
}
CLEAN = "length,quantity,label\n1200.5,3,peça\n600,1200,pé\n1200.5,2,travessão\n"
ROWS = [(Fraction("1200.5"), 3, "peça"), (600, 1200, "pé"), (Fraction("1200.5"), 2, "travessão")]


def case_name(value):
    """A workbook holds the time of its making, and test processes must agree on the names."""
    return "bytes" if isinstance(value, bytes) else repr(value)[-30:]


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(out := io.BytesIO())
    return out.getvalue()


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("orders") / "order.txt"


@pytest.fixture(scope="module")
def read(path):
    def read(content, **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_instances(path, ReadOptions(**options).as_flags())[0][0].cut_list

    return read


def rows(cut_list):
    return [(Fraction(length, cut_list.scale), demand, label) for length, demand, label in cut_list.rows]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    "save",
    [
        str,
        lambda text: text.replace("\n", " \r\n\r\n"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-8-sig"),
    ],
)
def test_every_layout_gives_the_same_instance_however_it_is_saved(read, layout, save):
    assert read(save(LAYOUTS[layout])).to_instance().fingerprint == EXAMPLE.fingerprint


@pytest.mark.parametrize(
    "text",
    [
        "Order 17\n\n" + LAYOUTS["csp"] + "Total 18\n",
        "3;\n0,4;\n0,15;5\n0,13;3\n0,1;10\n",
        "3,\n400,\n150,5\n130,3\n100,10\n",
        "3\n4,000,000\n1,500,000 5\n1,300,000 3\n1,000,000 10\n",
    ],
)
def test_a_benchmark_layout_survives_a_spreadsheet(read, text):
    assert read(text).to_instance().fingerprint == EXAMPLE.fingerprint


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , ").replace("\n", "\u00a0\n,,\n\n"),
        "Cut list,,\nLength,,\n\n" + CLEAN + "Total,1205,\n",
        CLEAN + "3001,1205,TOTAL\n",
        CLEAN + ",1205,\n",
        "sep=;\nRÓTULO;Qtde.;Comprimento\npeça;3;1.200,5\npé;1.200;600\ntravessão;2;1 200,50\nTotal geral;;\n",
        'Qty,Part,Length,Total length\n3,peça,"1,200.5",0\n"1,200",pé,600,0\n2 pcs,travessão,1200 1/2,0\n',
        workbook(
            [["notes"]],
            [
                ["Order 7"],
                [],
                [None, "Length", "Qty", "Label"],
                [None, 1200.5, 3, "peça"],
                [None, "600", 1200.0, "pé"],
                [None, 1200.4 + 0.1, 2, "travessão"],
                ["Total", None, 1205],
            ],
        ),
    ],
    ids=case_name,
)
def test_a_cut_list_as_people_save_it_is_the_clean_one(read, content):
    assert rows(read(content, stock=6000)) == ROWS


def test_another_code_page_is_recognised(read):
    text = "length,quantity,label\n600,2,верхняя перекладина\n500,1,боковая стойка\n"
    assert read(text.encode("cp1251"), stock=6000) == read(text, stock=6000)


@pytest.mark.parametrize(
    "cells, options, unit, lengths",
    [
        (["2.4 m", "600 mm", "45cm"], {"stock": 6000}, "mm", [2400, 600, 450]),
        (["2.4 m", "600"], {"stock": "6 m", "unit": "mm"}, "mm", [2400, 600]),
        (["23 5/8", "7-1/2", "3/4", "1½"], {"stock": 96}, "", [Fraction(189, 8), 7.5, 0.75, 1.5]),
        (["5' 3 1/2\"", "2 ft", '23 5/8"'], {"stock": "8ft"}, "in", [63.5, 24, Fraction(189, 8)]),
        (["1 in", "10 mm"], {"stock": "1m"}, "mm", [Fraction("25.4"), 10]),
        (["1,200"], {"stock": 6000, "decimal": "point"}, "", [1200]),
        (["1,200"], {"stock": 6000, "decimal": "comma"}, "", [Fraction("1.2")]),
        (["1,200", "0,5"], {"stock": "6,5"}, "", [Fraction("1.2"), 0.5]),
    ],
)
def test_fractions_and_units_are_exact(read, cells, options, unit, lengths):
    cut_list = read("length;quantity\n" + "".join(f"{cell};1\n" for cell in cells), **options)
    assert (cut_list.unit, [length for length, _, _ in rows(cut_list)]) == (unit, lengths)


@pytest.mark.parametrize("text", ["6OO,4\n500,1\n", "600,4\n1,200,2\n"])
def test_numbered_columns_lose_no_faulty_row(read, text):
    with pytest.raises(InputError, match=r"not a number|more cells"):
        read(text, stock=900, length_column=1, quantity_column=2)


def test_a_column_of_units_is_used_and_a_wordy_total_is_no_piece(read):
    text = "Length,Unit,Qty,Label\n2.4,m,4,\n600,mm,2,Total frame\n3000,,6,Total length (mm)\n"
    assert rows(read(text, stock=6000)) == [(2400, 4, ""), (600, 2, "Total frame")]


def test_a_stray_byte_spoils_only_itself(read):
    assert rows(read(CLEAN.encode().replace(b"pe", b"p\xe9", 1), stock=6000))[1:] == ROWS[1:]


def test_a_quantity_is_whole_and_a_unit_may_stand_below_the_header(read):
    cut_list = read("length;quantity\n(cm);pcs\n60;1.200\n", stock="6000mm")
    assert (cut_list.unit, rows(cut_list)) == ("mm", [(600, 1200, "")])


def test_flags_name_columns_that_no_header_does(read):
    assert rows(read("Anzahl,Länge\n2,600\n", stock=900, length_column="länge", quantity_column="Anzahl")) == [
        (600, 2, "")
    ]
    assert rows(read("2,600,a\n", stock=900, length_column="2", quantity_column=1, label_column=3)) == [(600, 2, "a")]
    assert rows(read("length (mm),label\n600,a\n600,a\n", stock=900)) == [(600, 2, "a")]


HEAD = "length,quantity\n"


@pytest.mark.parametrize(
    "content, line, words",
    [
        (HEAD + "500,1\n7000,1\n", 3, "longer than the bar"),
        (HEAD + "0,1\n", 2, "make it positive"),
        (HEAD + "500,-2\n", 2, "make it positive"),
        (HEAD + "500,0\n", 2, "make it positive"),
        (HEAD + "500,1.5\n", 2, "whole number"),
        (HEAD + "NaN,1\n", 2, "not a number"),
        (HEAD + "1e999999999,1\n", 2, "not a number"),
        (HEAD + "1/0,1\n", 2, "not a number"),
        (HEAD + "500,1\n400", 3, "quantity is missing"),
        (HEAD + '500,1\n"400,2\n', 3, "cut off"),
        (HEAD + '"1,200",3\n', 2, "--decimal point to read it as 1200"),
        (HEAD + "1,200,3\n", 2, "more cells than the header"),
        (HEAD + '1.5,1\n"2,5",1\n', 3, "decimal mark"),
        (HEAD + "2.4 m,1\n600 mm,1\n450,1\n", 4, "--unit"),
        (HEAD + "2.4 m,1\n", None, "--unit"),
        (HEAD + "500,2\nTotal,3\n", 3, "rows above have 2"),
        (HEAD + "500,10000000000000\n", 1, "past the limit"),
        (HEAD, 1, "no pieces"),
        ("length;quantity\n1.200;3\n", 2, "ambiguous"),
        ("Pos,length,Antal,Vikt\n1,500,3,7\n", 1, "'Antal' and 'Vikt' could each be the quantity"),
        ("length,Length,qty\n500,3,1\n", 1, "--length-column"),
        ("Mark,Length,Bar Length,Qty\nA,1200,2400,4\n", 1, "--length-column"),
        ("Length,Wanted\n600,4 pcs\n", 1, "'Wanted' could be the quantity"),
        ("length\n600\nlength,quantity,label\n800,1,x\n", 3, "second table"),
        (HEAD + "600,4\n#REF!,#REF!\n", 3, "not a number"),
        (HEAD + "1.200,2.500\n", 2, "ambiguous"),
        (workbook([["length", "qty"], [5, 1], ["=A2*2", "=B2"]]), 3, "not a number"),
        ('{"stock": 10, "kerf_mm": 1, "items": [[5, 1]]}', 1, "did you mean 'kerf'"),
        ("500,3\n400,2\n", 1, "no known layout"),
        ("3\n400\n150 5\n130 3\n", 1, "promises 3 rows, but has 2"),
        ("1\n400\n150 5\n130 3\n", 4, "more follow"),
        ("2\n400\n150 5\n130\n", 4, "a length and a demand"),
        ("2\n400\n150,5\n130,3\n", 3, "ambiguous"),
        ("2\nt0\n100 1 1\n50\n", 4, "cut off"),
        ('{"stock": 10,\n "items": [[5, 1],\n [NaN, 1]]}', 3, "not a number"),
        ('{"stock": 10, "kref": 1, "items": [[5, 1]]}', 1, "did you mean 'kerf'"),
        ('{"stock": 10,\n "items": [[5, 1]', 2, "cut off"),
        ("[" * 100_000, 1, "nested too deeply"),
        ("", 1, "empty"),
        (b"\x7fELF\x02\x01\x00\x00\xff\xfe", 1, "binary"),
        (workbook([["length"], [5]])[:900], None, "cut off"),
        (workbook([["length"], [5]], [["length"], [6]]), None, "--sheet"),
    ],
    ids=case_name,
)
def test_bad_input_gets_one_line_with_its_place_and_remedy(read, content, line, words):
    with pytest.raises(InputError) as refusal:
        read(content, stock=6000)
    assert re.fullmatch(rf"\S+order.txt{f':{line}' if line else ''}: .*{re.escape(words)}.*", str(refusal.value))


def test_a_file_past_the_size_limit_is_refused(read):
    with pytest.raises(InputError, match="limit of 32 MB"):
        read(b"1" * (source.MAX_FILE_BYTES + 1))


SCRAPS = st.sampled_from(
    [*"0123456789,;.\t\n \"'-/[]{}:=e\0é²", "9" * 5000, " mm", "Total", "length", "1,200", "L=", "null"]
)


@given(
    text=st.sampled_from([*LAYOUTS.values(), CLEAN, "set,name,lower,upper\na,b,1,2\n"]),
    edits=st.lists(st.tuples(st.integers(0, 90), st.integers(0, 4), SCRAPS), max_size=4),
    encoding=st.sampled_from(["utf-8", "utf-16", "cp1252"]),
    end=st.integers(0, 500),
)
def test_a_damaged_file_is_read_or_refused_and_nothing_else(read, path, text, edits, encoding, end):
    for at, removed, scrap in edits:
        text = text[:at] + scrap + text[at + removed :]
    content = text.encode(encoding)[: end if end < 100 else None]
    for reader in (lambda: read(content, stock=6000).to_instance(), lambda: read_optima(path)[0]):
        try:
            assert reader()
        except InputError as refusal:
            assert re.fullmatch(r"\S+order.txt(:\d+)?: .{10,400}", str(refusal))


def test_optima_come_the_same_way_as_cut_lists(path):
    path.write_bytes("Ótimos\r\n\r\nInstância;Ótimo\r\n a ; 1.234,0 \r\nopen;\r\n".encode("cp1252"))
    assert read_optima(path)[0] == [Published("a", "", 1234, 1234)]
    path.write_text("set,name,lower,upper\ns,a,5,4\n")
    with pytest.raises(InputError, match=":2: the bounds"):
        read_optima(path)


def test_the_reference_files_are_instances():
    assert len(read_instances(ROOT / "tests/reference/cut-lists.json")[0]) == 6
    assert read_instances(ROOT / "tests/reference/mcda-cases.json")[0][1].name == "i04_01"


@needs_public
def test_every_public_file_is_read_and_layouts_agree():
    found = {}
    for folder in ("bpplib", "fiber", "layouts"):
        files = [path for path in (PUBLIC / folder).rglob("*") if path.is_file()]
        found[folder] = [named for path in files for named in read_instances(path)[0]]
    assert {folder: len(instances) for folder, instances in found.items()} == {
        "bpplib": 6195,
        "fiber": 39,
        "layouts": 161,
    }
    optima = {(entry.instance_set, entry.name) for entry in read_optima(PUBLIC / "optima.csv")[0]}
    assert {(named.instance_set, named.name) for named in found["bpplib"] + found["fiber"]} == optima
    known = {named.cut_list.to_instance().fingerprint for named in found["bpplib"]}
    assert [named.name for named in found["layouts"] if named.cut_list.to_instance().fingerprint not in known] == []
