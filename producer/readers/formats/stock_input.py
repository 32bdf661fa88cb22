"""The stock that a user names: as `LENGTH[xCOUNT][@COST]` or `LENGTHxWIDTH[xCOUNT][@COST]`, or in a table."""

import re
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

from models.problem.bars.cut_list import Length
from models.text import shorten
from producer.readers.drafts import Draft, Offered
from producer.readers.files.grid import cell_at, text_of
from producer.readers.files.source import Source, name_lines, open_source
from producer.readers.formats.cut_table import style_of
from producer.readers.tables.columns import LENGTHS, ColumnPicker, find_table
from producer.readers.tables.headers import means
from producer.readers.tables.length_column import choose_length
from producer.readers.tables.materials import MaterialColumns
from producer.readers.tables.panel_columns import choose_size
from producer.readers.tables.quantity_column import choose_quantity
from producer.readers.tables.row_filters import RowFilter
from producer.readers.values.numbers import MILLIMETRES, Measure, without_currency
from producer.readers.values.typed_values import read_amount, read_option

_SPEC = re.compile(r"(?s)([^@]*?)(?: ?[x×X] ?([^@x×X]*))?(?:@(.*))?")


def stock_from_options(source: Source, drafts: Sequence[Draft], *, of_panels: bool = False) -> list[Offered]:
    """Notes on a stock file join those of `source`."""
    key, read = ("panel", _panel_from_spec) if of_panels else ("stock", _from_spec)
    offered = [read(source, spec) for spec in source.options.listed(key)]
    if source.options.stock_file:
        rack = open_source(Path(source.options.stock_file), source.options.for_stock_file())
        wanted = {row.material for draft in drafts for row in draft.rows}
        offered += _read_stock_table(
            rack, wanted, list(map(str, source.options.listed("group_by"))), of_panels=of_panels
        )
        source.notes += rack.notes
    elif idle := source.options.first_given(["stock_column"]):
        raise source.error(
            None, f"{idle} is for a stock file; add {source.options.spell('stock_file')}, or leave it out"
        )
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
            f"2350x2 or 6m@41.50, or for a sheet set {source.options.spell('panel')}",
        )
    cost = None if price is None else Fraction(read_amount(source, "stock", str(without_currency(price.strip())), spec))
    return Offered(
        source, None, read_option(source, "stock", length), cost, int(count) if count else None, in_rack=bool(count)
    )


def _panel_from_spec(source: Source, spec: Length) -> Offered:
    sizes, at, price = str(spec).strip()[:200].partition("@")
    parts = re.split(r" ?[x×X] ?", sizes.strip())
    if len(parts) not in (2, 3) or not all(parts) or not re.fullmatch(r"(0*[1-9][0-9]{0,8})?", "".join(parts[2:])):
        raise source.error(
            None,
            f"cannot read {source.options.spell('panel', shorten(str(spec)))}; write LENGTHxWIDTH[xCOUNT][@COST], "
            "like 2800x2070, 96x48in or 1200x600x2@0",
        )
    length, width = (read_option(source, "panel", side, "2800x2070") for side in parts[:2])
    cost = Fraction(read_amount(source, "panel", str(without_currency(price.strip())), spec)) if at else None
    length, width = Measure(length.amount, length.unit or width.unit), Measure(width.amount, width.unit or length.unit)
    return Offered(source, None, length, cost, int(parts[2]) if parts[2:] else None, width=width)


def _read_stock_table(source: Source, wanted: set[str], group_by: list[str], *, of_panels: bool) -> list[Offered]:
    """`wanted` are the cut list's materials, and `group_by` its columns of them, where the user named those."""
    if not (table := find_table(source, (*LENGTHS, "stock length"))):
        named = source.options.length_column
        cause = (
            f"has no column {shorten(str(named))!r}" if named else "is no table of stock, since no header says length"
        )
        raise source.error(
            1, f"{cause}; add the header length,count,cost, or set {source.options.spell('length_column')}"
        )
    label, _, _ = table.chosen("label"), table.chosen("quantity"), table.chosen("price")
    size = choose_size(table, "stock length") if of_panels else None
    length = size.length if size else choose_length(table, "stock length")
    price, per_unit = _choose_price(table)
    if size and price is not None and (per_unit or re.search(r"2|²|sq", table.grid.header[price].lower())):
        raise table.refusal(f"{table.name(price)} is not for a whole panel; give the price of one")
    count = choose_quantity(table, "for no limit")
    materials = MaterialColumns(table)
    materials.include_matches(wanted, group_by)
    if not size:
        materials.refuse_materials_in_words(of_pieces=False)
    label = table.label() if label is None else label
    row_filter, style = (
        RowFilter(table, length, count, label),
        style_of(table, length, count, price, size.width.column if size and size.width else None),
    )
    table.tell()
    offered, empty, endless, minus_one = [], [], [], list[int]()
    for line, cells in row_filter.rows(style):
        along, across = size.values(cells, line, style) if size else (length.value(cells, line, style), 0)
        (amount, unit), width = style.measure(along, line, "length"), style.measure(across, line, "width")
        measure, cell = Measure(amount, unit or length.unit), cell_at(cells, count)
        bars = None if cell == "" or means("endless", cell) else style.count(cell, line, "count")
        if bars == -1:
            bars = None
            minus_one.append(line)
        cost = None if price is None else Fraction(style.money(cell_at(cells, price), line, "price"))
        if cost and per_unit:
            if not measure.unit:
                raise source.error(line, f"the price is for one {per_unit}, and this length has no unit; give it one")
            cost *= Fraction(amount * MILLIMETRES[measure.unit]) / MILLIMETRES[per_unit]
        endless += [line] if cell == "" else []
        empty += [line] if bars == 0 else []
        if bars != 0:
            names = text_of(cell_at(cells, label)), materials.of(cells, line, may_be_empty=True)
            offered.append(
                Offered(
                    source, line, measure, cost, bars, *names, True, Measure(width.amount, width.unit or length.unit)
                )
            )
    source.left_out(empty, "the count is 0")
    if minus_one:
        source.note(f"{name_lines(minus_one)}: a count of -1 was read as no limit")
    if endless:
        source.note(
            f"{name_lines(endless)}: no count, so as many {'panels' if size else 'bars'} as needed",
            routine=count is not None,
        )
    return offered


def _choose_price(table: ColumnPicker) -> tuple[int | None, str | None]:
    """Also the unit of length that it is for, where it is not for a bar."""
    found = [at for at in table.free("price") if any(cell != "" for cell in table.cells(at))]
    if table.source.options.price_column is not None:
        found = [at for at in [table.chosen("price")] if at is not None]
    for_a_bar = [at for at in found if not table.headers[at].unit]
    if len(found := for_a_bar or found) > 1:
        raise table.doubt("price", found)
    unit = table.headers[found[0]].unit if found else None
    if unit == "?":
        raise table.refusal(f"{table.name(found[0])} names several units; give the price of a bar")
    return (table.use(found[0], f"the price of one {unit}" if unit else "the price"), unit) if found else (None, None)
