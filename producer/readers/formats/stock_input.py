"""The stock that a user names: as `LENGTH[xCOUNT][@COST]`, or in a table."""

import re
from fractions import Fraction
from pathlib import Path

from models.problem.bars.cut_list import Length
from models.text import shorten
from producer.readers.drafts import Offered
from producer.readers.files.grid import cell_at, text_of
from producer.readers.files.source import Source, name_lines, open_source
from producer.readers.formats.cut_table import style_of
from producer.readers.tables.columns import LENGTHS, ColumnPicker, find_table
from producer.readers.tables.headers import means
from producer.readers.tables.length_column import choose_length
from producer.readers.tables.materials import MaterialColumns
from producer.readers.tables.quantity_column import choose_quantity
from producer.readers.tables.row_filters import RowFilter
from producer.readers.values.numbers import MILLIMETRES, Measure, without_currency
from producer.readers.values.typed_values import read_amount, read_option

_SPEC = re.compile(r"(?s)([^@]*?)(?: ?[x×X] ?([^@x×X]*))?(?:@(.*))?")


def stock_from_options(source: Source) -> list[Offered]:
    """Notes on a stock file join those of `source`."""
    offered = [_from_spec(source, spec) for spec in source.options.listed("stock")]
    if source.options.stock_file:
        rack = open_source(Path(source.options.stock_file), source.options.for_stock_file())
        offered += read_stock_table(rack)
        source.notes += rack.notes
    return offered


def _from_spec(source: Source, spec: Length) -> Offered:
    if not isinstance(spec, str):
        return Offered(source, None, read_option(source, "stock", spec))
    found = _SPEC.fullmatch(spec.strip()[:200])
    length, count, price = found.groups() if found else ("", None, None)
    if not length or (count is not None and not re.fullmatch(r" ?0*[1-9][0-9]{0,11} ?", count)):
        raise source.error(
            None,
            f"cannot read {source.options.spell('stock', shorten(spec))}; write LENGTH[xCOUNT][@COST], like 6000, "
            "2350x2 or 6m@41.50",
        )
    cost = None if price is None else Fraction(read_amount(source, "stock", str(without_currency(price.strip())), spec))
    return Offered(
        source, None, read_option(source, "stock", length), cost, int(count) if count else None, in_rack=bool(count)
    )


def read_stock_table(source: Source) -> list[Offered]:
    if not (table := find_table(source, (*LENGTHS, "stock length"))):
        raise source.error(1, "is no table of stock, since no header says length; add the header length,count,cost")
    length = choose_length(table, "stock length")
    price, per_unit = _choose_price(table)
    count = choose_quantity(table, "for no limit")
    materials = MaterialColumns(table)
    materials.refuse_materials_in_words(of_pieces=False)
    label = table.label()
    row_filter, style = RowFilter(table, length, count, label), style_of(table, length, count, price)
    table.tell()
    offered, empty, endless = [], [], []
    for line, cells in row_filter.rows(style):
        amount, unit = style.measure(length.value(cells, line, style), line, "length")
        measure, cell = Measure(amount, unit or length.unit), cell_at(cells, count)
        bars = None if cell == "" or means("endless", cell) else style.count(cell, line, "count")
        cost = None if price is None else Fraction(style.money(cell_at(cells, price), line, "price"))
        if cost and per_unit:
            if not measure.unit:
                raise source.error(line, f"the price is for one {per_unit}, and this length has no unit; give it one")
            cost *= Fraction(amount * MILLIMETRES[measure.unit]) / MILLIMETRES[per_unit]
        endless += [line] if cell == "" else []
        empty += [line] if bars == 0 else []
        if bars != 0:
            names = text_of(cell_at(cells, label)), materials.of(cells, line, may_be_empty=True)
            offered.append(Offered(source, line, measure, cost, bars, *names, in_rack=True))
    source.left_out(empty, "the count is 0")
    if endless:
        source.note(f"{name_lines(endless)}: no count, so as many bars as needed", routine=count is not None)
    return offered


def _choose_price(table: ColumnPicker) -> tuple[int | None, str | None]:
    """Also the unit of length that it is for, where it is not for a bar."""
    found = [at for at in table.free("price") if any(cell != "" for cell in table.cells(at))]
    for_a_bar = [at for at in found if not table.headers[at].unit]
    if len(found := for_a_bar or found) > 1:
        raise table.doubt("price", found)
    unit = table.headers[found[0]].unit if found else None
    if unit == "?":
        raise table.refusal(f"{table.name(found[0])} names several units; give the price of a bar")
    return (table.use(found[0], f"the price of one {unit}" if unit else "the price"), unit) if found else (None, None)
