"""Cut lists in tables: a length, a quantity and perhaps a label and a material on each row."""

from models.text import shorten
from producer.readers.drafts import Draft, Row, StockCells
from producer.readers.files.grid import cell_at, text_of, texts_at
from producer.readers.files.source import Source
from producer.readers.other_shapes import find_widths
from producer.readers.tables.columns import ColumnPicker, find_table, rough_measure
from producer.readers.tables.length_column import LengthColumn, choose_bar, choose_length
from producer.readers.tables.materials import MaterialColumns
from producer.readers.tables.panel_columns import TIMES
from producer.readers.tables.quantity_column import choose_quantity
from producer.readers.tables.row_filters import RowFilter
from producer.readers.tables.surplus_columns import choose_surplus
from producer.readers.values.numbers import NumberStyle, Value, is_number, with_unit, without_currency


def read_table(source: Source) -> tuple[list[Draft], NumberStyle] | None:
    """None if the file has no header that names a length."""
    if not (table := find_table(source)):
        return None
    label, _ = table.chosen("label"), table.chosen("quantity")
    bar = _use_as_bar(table, choose_bar(table))
    length = choose_length(table)
    surplus = choose_surplus(table, length.column)
    quantity = choose_quantity(table, "for one piece a row") if surplus.least is None else surplus.least
    materials = MaterialColumns(table)
    materials.refuse_materials_in_words(of_pieces=True)
    if bar is not None and not _is_one_bar(table, bar):
        materials.include(bar)
    refuse_additions(table)
    label = table.label() if label is None else label
    row_filter, style = RowFilter(table, length, quantity, label), style_of(table, length, quantity, bar)
    table.tell()
    if quantity is None and source.options.quantity_column is None:
        source.note("has no column of quantities, so each row is one piece")
    rows, bars, unread = [], list[Value](), table.unread_words()
    for line, cells in row_filter.rows(style):
        _require_one_side(source, value := length.value(cells, line, style), line)
        style.measure(value, line, "length")  # its fault comes before the others'
        demand = 1 if quantity is None else cell_at(cells, quantity)
        names = text_of(cell_at(cells, label)), materials.of(cells, line)
        rows.append(Row(line, value, demand, *names, "", None, texts_at(cells, unread), *surplus.of(cells, line)))
        bars.append(cell_at(cells, bar))
    _warn_of_bare_total(source, rows, style)
    stocks = [] if bar is None else _own_stock(table, bar, dict(zip(rows, bars, strict=True)), style)
    widths = find_widths(table, length.column, [at for at in materials.columns if at != bar])
    return [
        Draft(max(table.grid.header_line, 1), rows, None, stocks, {}, length.unit, widths, tuple(unread.values()))
    ], style


def _require_one_side(source: Source, value: Value, line: int) -> None:
    if (
        isinstance(value, str)
        and not value.isdigit()
        and len(sides := TIMES.split(value[:200])) > 1
        and all(map(is_number, sides))
    ):
        remedy = f"to cut panels, set {source.options.spell('panel', '2440x1220')}, or else write one length"
        raise source.error(line, f"{shorten(value)!r} has several sides; {remedy}")


def _use_as_bar(table: ColumnPicker, column: int | None) -> int | None:
    """The user's stock takes the place of the list's own."""
    options = table.source.options
    if column is not None and (given := options.first_given(("stock", "stock_file"))):
        table.ignore(column, f"{given} gives the bar")
        return None
    return column if column is None else table.use(column, "the bar")


def _is_one_bar(table: ColumnPicker, column: int) -> bool:
    return len({rough_measure(cell) for cell in set(table.cells(column)) if cell != ""}) == 1


def _own_stock(table: ColumnPicker, column: int, cells: dict[Row, Value], style: NumberStyle) -> list[StockCells]:
    """One length may be written once for all. Several must each stand beside their pieces."""
    is_one, unit, found = _is_one_bar(table, column), table.headers[column].unit, dict[str, StockCells]()
    for row, cell in cells.items():
        if cell == "" and not is_one:
            remedy = f"fill it in, or set {table.source.options.spell('stock', 6000)}"
            raise table.source.error(row.line, f"{table.name(column)} is empty here, and varies; {remedy}")
        if cell != "" and (material := "" if is_one else row.material) not in found:
            is_bare = unit and unit != "?" and not style.measure(cell, row.line, "stock").unit
            found[material] = StockCells(row.line, with_unit(cell, unit or "") if is_bare else cell, material=material)
    return list(found.values())


def refuse_additions(table: ColumnPicker) -> None:
    for column in table.free("addition"):
        if any(table.numbers(column)):
            raise table.refusal(
                f"{table.name(column)} could change the length or the quantity; work it in, or {table.to_ignore()}"
            )


def style_of(table: ColumnPicker, length: LengthColumn, *others: int | None) -> NumberStyle:
    grid = table.grid
    values = [
        (value, line)
        for line, cells in grid.lines
        for value in (*length.cells(cells), *(without_currency(cell_at(cells, at)) for at in others))
    ]
    return NumberStyle(table.source, values, point_is_usual=grid.delimiter == "," and len(grid.header) > 1)


def _warn_of_bare_total(source: Source, rows: list[Row], style: NumberStyle) -> None:
    if len(rows) < 3 or rows[-1].label:
        return
    *counts, last_count = (style.count(row.demand, row.line, "quantity") for row in rows)
    *lengths, last = (style.measure(row.length, row.line, "length").amount for row in rows)
    if last_count == sum(counts) and last in (
        sum(lengths),
        sum(length * count for length, count in zip(lengths, counts, strict=True)),
    ):
        source.note(
            f"line {rows[-1].line} equals the sum of the rows above and was read as pieces; label a total as Total"
        )
