"""Cut lists as CAD programs, bending schedules and spreadsheets have them. None may be misread."""

import io
import re
from fractions import Fraction

import odfdo
import openpyxl
import pytest
import xlrd
import xlwt

from models.errors import InputError
from producer.readers.instances import read_instances, read_orders
from producer.readers.read_options import ReadOptions
from tests.support import ROOT
from worker.solve.api.context import Context
from worker.solve.bars.branch_and_price.one_length.search import branch_and_price

FILES = ROOT / "tests/reference/files"


def pieces_of(order):
    return {
        group.material: [(Fraction(length, group.cut_list.scale), demand) for length, demand, _ in group.cut_list.rows]
        for group in order.groups
    }


@pytest.fixture
def read(tmp_path):
    def read(content, stock=6000, **options):
        (path := tmp_path / "order.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
        (order,), notes = read_orders(path, ReadOptions(stock=stock, **options).as_flags())
        return pieces_of(order), " | ".join(notes)

    return read


@pytest.mark.parametrize(
    "name, stock, pieces, bars, note",
    [
        ("mixed-profiles.csv", 6000, [(1150, 2), (870, 2), (430, 4)], 3, "3 materials are planned apart"),
        ("cutting-length.csv", 4800, [(1250, 4), (850, 6)], 3, "'Length - raw' is what is cut"),
        ("d-as-quantity.csv", "12m", [("3.4", 24), ("5.1", 6), ("1.15", 40)], 14, "'n' as the quantity"),
        ("feet-and-inches-columns.csv", "20ft", [(90, 4), (70, 3)], 3, "'Length (ft)' and 'Inches' as the length"),
        ("excluded-rows.csv", 4800, [(1800, 4), (600, 4)], 2, "left out line 3: switched off by 'Enabled'"),
        ("filtered-rows.xlsx", 6000, [(1000, 2), (800, 3)], 1, "left out line 3: hidden"),
        ("unit-in-format.xlsx", "6m", [(2400, 10), (600, 4)], 5, "'Length' as the length"),
        ("merged-length.xlsx", 6000, [(2000, 4), (2000, 4)], 3, "'Qty' as the quantity"),
        ("merged-cells.xlsx", 6000, [(2050, 4), (930, 2)], 2, "lines 3, 5: the lower part of merged cells"),
        ("bad-hint.csv", 6000, [(2100, 8), (1450, 12), (860, 6)], 7, "ignored 'Поз'"),
        ("length-header.csv", 10000, [(4100, 12), (2750, 8)], 8, "'Rebar Length(mm)' as the length"),
        ("german-total.csv", 4800, [(1250, 4), (850, 6)], 3, "line 4: a total"),
        ("grand-total.csv", "20ft", [("95.5", 6), (43, 4)], 4, "line 4: a total"),
        ("feet-dash-inches.csv", "12ft", [(42, 4), (60, 2)], 2, "'Mark' as the label"),
        ("long-decimals.csv", 4700, [(900, 4), (500, 2)], 1, "lines 2-3: rounded"),
        ("markdown.md", "2m", [(240, 6), (360, 4)], 2, "'Amount' as the quantity"),
        ("other-layout.vbp", None, [(420, 3), (365, 6), (145, 7)], 5, ""),
    ],
)
def test_a_real_shape_of_file_gives_the_right_plan(name, stock, pieces, bars, note):
    (order,), notes = read_orders(FILES / name, ReadOptions(stock=stock))
    assert [row for rows in pieces_of(order).values() for row in rows] == [(Fraction(a), b) for a, b in pieces]
    assert sum(branch_and_price(group.cut_list.to_instance(), Context()).plan.bars for group in order.groups) == bars
    assert note in " ".join(notes)


def test_a_row_with_no_length_is_no_total():
    with pytest.raises(InputError, match=r"dropped-row.csv:4: the length is missing"):
        read_orders(FILES / "dropped-row.csv", ReadOptions(stock=4800))


@pytest.mark.parametrize(
    "header, total",
    [
        ("Bezeichnung;Stückzahl;Zuschnittlänge [mm];Gesamtlänge", "Gesamtsumme;10;;"),
        ("Descripción;Cantidad;Longitud (mm);Longitud total", "Total general;10;;"),
        ("Repère;Qté;Longueur de débit;Poids", "Sous-total;10;10100;"),
        ("Descrizione;Q.tà;Lunghezza;Peso kg/m", "Totale;10;;"),
        ("Марка;Кол-во, шт.;Длина, мм;Общая длина", "Итого:;10;10100;"),
        ("Part;No. of bars;Length of each bar;Weight per length", "Grand total: 10;;;"),
        ("Part;QtyRequired;PartLength;Stock length", ";10;;"),
    ],
)
def test_headers_and_totals_in_other_languages_and_with_more_words(read, header, total):
    assert read(f"{header}\na;4;1250;5000\nb;6;850;5100\n{total}\n")[0] == {"": [(1250, 4), (850, 6)]}


@pytest.mark.parametrize(
    "text, pieces",
    [
        ("l,d\n500,3\n400,7\n", [(500, 3), (400, 7)]),
        ("n;d;L\n3;12;500\n7;12;400\n", [(500, 3), (400, 7)]),
        ("Pos,Length\n1,500\n2,400\n", [(500, 1), (400, 1)]),
        ("Length,Qty,Length used\n500,3,1500\n400,7,2800\n", [(500, 3), (400, 7)]),
        ("Length,Qty,Price,Amount\n500,3,2,6\n400,7,2,14\n", [(500, 3), (400, 7)]),
        ("No. of mbrs,No. of bars in each,Total no.,Length\n3,2,6,500\n", [(500, 6)]),
        ("Feet,Inches,Fraction,Qty\n4,2,1/2,3\n,11,,1\n", [(Fraction(101, 2), 3), (11, 1)]),
        ("Length,Qty,Skip\n500,3,\n400,7,x\n", [(500, 3)]),
        ("Länge,Anzahl,Aktiv\n500,3,ja\n400,7,nein\nSumme,10,\n", [(500, 3)]),
        ("Length,Qty,Grain,Type\n500,3,yes,leg\n400,7,no,rail\n", [(500, 3), (400, 7)]),
        ("Part,Length,Nos,Spare\nRod 1,500,3,0\nRod 2,400,7,\n", [(500, 3), (400, 7)]),
        ("Part,Length,Qty\nWindow 1200x900,500,3\nWindow 600x900,400,7\n", [(500, 3), (400, 7)]),
        ("Part,Length,Qty,Notes\na,500,3,drill Ø8\nb,400,7,drill Ø10\n", [(500, 3), (400, 7)]),
        ("```csv\nLength,Qty\n500,3\n```\n", [(500, 3)]),
        ("Part,Length,,Qty\n,ft,in,\na,5,6,2\n", [(66, 2)]),
        ("Part,Length,,Qty\n,Finished,Cut,\na,500,510,2\n", [(510, 2)]),
        ("Length,Qty\n333.333333333333,3\n", [(Fraction(1000, 3), 3)]),
        ("# Frame\n\nLength | Qty\n:-|-:\n500 | **3**\n\nCut square.\n", [(500, 3)]),
    ],
)
def test_a_column_is_used_where_the_table_leaves_no_doubt(read, text, pieces):
    assert read(text)[0] == {"": pieces}


@pytest.mark.parametrize(
    "text, words",
    [
        ("Length,Finished length,Qty\n510,500,3\n", "'Length' and 'Finished length' could each be the length"),
        ("Length,Qty,Sets\n500,3,2\n", "'Qty' and 'Sets' could each be the quantity"),
        ("Length,Qty,Total qty\n500,3,6\n", "could each be the quantity"),
        ("d;L\n12;500\n16;400\n", "'d' could be the quantity; set --quantity-column NAME"),
        ("n;x;L\n3;5;500\n", "'n' and 'x' could each be the quantity"),
        ("L,B,Qty\n50,2400,3\n", "'L' and 'B' could each be the length"),
        ("Length,Inches,Qty\n7,6,3\n", "call that one Length (ft)"),
        ("Length (ft-in),Qty\n7.6,3\n", "names several units"),
        ("Length,Qty,Phase 2\n500,3,true\n400,7,false\n", "looks like a switch"),
        ("Length,Qty,Status\n500,3,open\n400,7,cancelled\n", "says 'cancelled' in some rows"),
        ("Length,Qty,Enabled\n500,3,yes\n400,7,later\n", "write yes or no"),
        ("Length,Qty,Material\n500,3,oak\n400,7,\n", ":3: 'Material' is empty here"),
        ("Description,Length,Qty\nIPE 100 beam,500,3\nSHS 40x40 post,400,7\n", "names several profiles"),
        ("DESCRIPTION,LENGTH,Material\nTUBE SQUARE 40 X 40 X 3,500,Steel\nL ANGLE 30 X 30,400,Steel\n", "profiles"),
        ("Name,Length\nW-Wide Flange: W12X26,500\nW-Wide Flange: W10X12,400\n", "'W10X12' and 'W12X26'"),
        ("Part,Length\n2x4 stud,500\n2x6 header,400\n", "'2x4' and '2x6'"),
        ("Наименование;Длина\nТруба 40х20 стойка;500\nШвеллер 12 балка;400\n", "names several profiles"),
        ("Stock code,Length\nAL-1020,500\nAL-2040,400\n", "names several kinds of stock"),
        ("Length,Qty per frame,Frames\n500,3,10\n", "'Frames' could multiply 'Qty per frame'"),
        ("Länge;Anzahl;Sägezugabe\n500;3;10\n", "'Sägezugabe' could change the length or the quantity"),
        ("Length,Qty\n500,3\nGrand total: 4,\n", "says 4 pieces"),
        ("Nummer;Pituus;Määrä\n1;500;3\n", "among 'Nummer', 'Pituus' and 'Määrä'"),
        ("1200\n800\n600\n450\n", "no known layout"),
        ("3\n100\n1 2 3 4\n5 6 7 8\n9 1 2 3\n", "no known layout"),
        ("2\n100 7\n1\n40 3 2\n", "VPSolver's layout with 2 dimensions"),
    ],
)
def test_a_doubt_is_refused_with_its_candidates(read, text, words):
    with pytest.raises(InputError, match=re.escape(words)):
        read(text)


def test_flags_settle_each_doubt(read):
    text = "Length,Finished length,Qty,Phase 2,Wood\n510,500,3,true,oak\n410,400,7,false,ash\n"
    pieces, notes = read(text, length_column="Finished length", ignore_column=["Phase 2"], group_by=["none"])
    assert pieces == {"": [(500, 3), (400, 7)]}
    assert "ignored 'Length', 'Phase 2' and 'Wood'" in notes
    assert list(read(text, length_column=1, group_by=["Phase 2", "Wood"])[0]) == ["true / oak", "false / ash"]


def test_materials_are_told_apart_by_all_that_varies_and_not_by_spelling(read, tmp_path):
    text = "Material,Width,Length,Qty\nOak,45,500,1\noak ,45.0,400,2\nOak,70,500,3\nAsh,45,500,4\n"
    assert read(text)[0] == {
        "Oak / Width 45": [(500, 1), (400, 2)],
        "Oak / Width 70": [(500, 3)],
        "Ash / Width 45": [(500, 4)],
    }
    assert list(read("Shape,Length\nW12x26,500\nIPE 160,500\n")[0]) == ["W12x26", "IPE 160"]
    assert list(read("NPS,Length\n2,500\n3,500\n")[0]) == ["NPS 2", "NPS 3"]
    assert list(read("Type,Length,Qty\nT12,500,1\nT16,500,1\n")[0]) == ["T12", "T16"]
    instances, _ = read_instances(tmp_path / "order.txt", ReadOptions(stock=6000))
    assert [named.name for named in instances] == ["order/T12", "order/T16"]


SHOWN = [
    ["Part", "Length", "Qty", "Old length"],
    ["a", 2.4, 2, 1],
    ["b", None, 3, 1],
    ["c", 900, 40, 1],
    ["d", 0.1 * 3 * 2000, 1, 1],
]


def as_xlsx(strike=False):
    sheet = (book := openpyxl.Workbook()).active
    for row in SHOWN:
        sheet.append(row)
    sheet.merge_cells("B2:B3")
    sheet["B5"].font = openpyxl.styles.Font(strike=strike)
    sheet["B2"].number_format, sheet["B5"].number_format = '0.0" m"', "0\\ \\m\\m"
    sheet.row_dimensions[4].hidden = sheet.column_dimensions["D"].hidden = True
    book.save(out := io.BytesIO())
    return out.getvalue()


def as_xls(strike=False):
    sheet = (book := xlwt.Workbook()).add_sheet("list", cell_overwrite_ok=True)
    for line, row in enumerate(SHOWN):
        for column, value in enumerate(row):
            sheet.write(
                line, column, value, xlwt.easyxf(num_format_str='0" mm"' if (line, column) == (4, 1) else "General")
            )
    sheet.write_merge(1, 2, 1, 1, 2.4, xlwt.easyxf(num_format_str='0.0" m"'))
    if strike:
        sheet.write(4, 1, "600 mm", xlwt.easyxf("font: struck_out on"))
    sheet.row(3).hidden = sheet.col(3).hidden = True
    book.save(out := io.BytesIO())
    return out.getvalue()


def as_phpexcel(strike=False):
    """Its root entry claims the sectors of the workbook."""
    raw = bytearray(as_xls(strike))
    root = 512 * (1 + int.from_bytes(raw[48:52], "little"))
    raw[root + 116 : root + 124] = raw[root + 244 : root + 252]
    with pytest.raises(xlrd.compdoc.CompDocError):
        xlrd.open_workbook(file_contents=bytes(raw), logfile=io.StringIO())
    return bytes(raw)


def as_ods(strike=False):
    document, table = odfdo.Document("spreadsheet"), odfdo.Table("list")
    table.set_values(SHOWN)
    table.set_cell("B2", odfdo.Cell(2.4, text="2,4 m"))
    style = odfdo.Style("table-cell", name="struck")
    style.set_properties({"style:text-line-through-style": "solid" if strike else "none"}, area="text")
    document.insert_style(style, automatic=True)
    table.set_cell("B5", odfdo.Cell(SHOWN[4][1], text="600 mm", style="struck"))
    table.set_span("B2:B3")
    table.get_elements("table:table-row")[3].set_attribute("table:visibility", "filter")
    (hidden := odfdo.Column()).set_attribute("table:visibility", "collapse")
    table.set_column(3, hidden)
    table.append_row(odfdo.Row(repeated=1_000_000))
    document.body.clear()
    document.body.append(table)
    document.save(out := io.BytesIO())
    return out.getvalue()


@pytest.mark.parametrize("save", [as_xlsx, as_xls, as_phpexcel, as_ods])
def test_a_spreadsheet_means_what_it_shows(read, save):
    pieces, notes = read(save(), stock="6m")
    assert pieces == {"": [(2400, 2), (2400, 3), (600, 1)]}
    assert "left out line 4: hidden" in notes
    assert "'Old length' (hidden)" in notes
    with pytest.raises(InputError, match="cut off"):
        read(save()[:700])
    with pytest.raises(InputError, match=":5: this length is struck through"):
        read(save(strike=True), stock="6m")


@pytest.mark.parametrize("column, remedy", [("A", {"ignore_column": "Profile"}), ("C", {"quantity_column": "none"})])
def test_a_hidden_column_that_would_change_the_plan_is_asked_about(read, column, remedy):
    sheet = (book := openpyxl.Workbook()).active
    for row in (["Profile", "Length", "Qty"], ["A", 500, 3], ["B", 400, 7]):
        sheet.append(row)
    sheet.column_dimensions[column].hidden, book.create_sheet("old").sheet_state = True, "hidden"
    book.save(out := io.BytesIO())
    with pytest.raises(InputError, match="is hidden"):
        read(out.getvalue())
    assert "left out the hidden sheet 'old'" in read(out.getvalue(), **remedy)[1]
