"""Cut lists for panels in tables: a length, a width, a quantity, and perhaps a label, a grain and a material."""

from producer.readers.drafts import Draft, Row
from producer.readers.files.grid import cell_at, text_of, texts_at
from producer.readers.files.source import Source
from producer.readers.formats.cut_table import refuse_additions, style_of
from producer.readers.tables.columns import find_table
from producer.readers.tables.materials import MaterialColumns
from producer.readers.tables.panel_columns import GrainColumns, choose_size, note_banding
from producer.readers.tables.quantity_column import choose_quantity
from producer.readers.tables.row_filters import RowFilter
from producer.readers.values.numbers import NumberStyle


def read_panel_table(source: Source) -> tuple[list[Draft], NumberStyle] | None:
    """None if the file has no header that names a size."""
    if not (table := find_table(source)):
        return None
    if not table.grid.lines:
        raise table.refusal("lists no pieces; add a row for each size")
    label, _ = table.chosen("label"), table.chosen("quantity")
    note_banding(table)
    grain, size = GrainColumns(table), choose_size(table)
    quantity = choose_quantity(table, "for one piece a row")
    materials = MaterialColumns(table)
    refuse_additions(table)
    label = table.label() if label is None else label
    row_filter = RowFilter(table, size.length, quantity, label)
    style = style_of(table, size.length, quantity, size.width.column if size.width else None)
    table.tell()
    if quantity is None and source.options.quantity_column is None:
        source.note("has no column of quantities, so each row is one piece")
    rows, unread = [], table.unread_words()
    for line, cells in row_filter.rows(style):
        (length, width), demand = size.values(cells, line, style), 1 if quantity is None else cell_at(cells, quantity)
        names = text_of(cell_at(cells, label)), materials.of(cells, line)
        rows.append(Row(line, length, demand, *names, width, grain.of(cells, line), texts_at(cells, unread)))
    return [
        Draft(max(table.grid.header_line, 1), rows, unit=size.length.unit, ignored_columns=tuple(unread.values()))
    ], style
