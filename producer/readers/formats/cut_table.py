"""Cut lists in tables: a length, a quantity and perhaps a label and a material on each row."""

from producer.readers.drafts import Draft, Row
from producer.readers.files.grid import cell_at, text_of
from producer.readers.files.source import Source
from producer.readers.tables.columns import ColumnPicker, find_table
from producer.readers.tables.length_column import LengthColumn, choose_length
from producer.readers.tables.materials import MaterialColumns
from producer.readers.tables.quantity_column import choose_quantity
from producer.readers.tables.row_filters import RowFilter
from producer.readers.values.numbers import NumberStyle, without_currency


def read_table(source: Source) -> tuple[list[Draft], NumberStyle] | None:
    """None if the file has no header that names a length."""
    if not (table := find_table(source)):
        return None
    label, _ = table.chosen("label"), table.chosen("quantity")
    length = choose_length(table)
    quantity = choose_quantity(table, "for one piece a row")
    materials = MaterialColumns(table)
    materials.refuse_materials_in_words(of_pieces=True)
    refuse_additions(table)
    label = table.label() if label is None else label
    row_filter, style = RowFilter(table, length, quantity, label), style_of(table, length, quantity)
    table.tell()
    if quantity is None and source.options.quantity_column is None:
        source.note("has no column of quantities, so each row is one piece")
    rows = []
    for line, cells in row_filter.rows(style):
        style.measure(value := length.value(cells, line, style), line, "length")  # its fault comes before the others'
        demand = 1 if quantity is None else cell_at(cells, quantity)
        rows.append(Row(line, value, demand, text_of(cell_at(cells, label)), materials.of(cells, line)))
    _warn_of_bare_total(source, rows, style)
    return [Draft(max(table.grid.header_line, 1), rows, unit=length.unit)], style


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
