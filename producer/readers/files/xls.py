"""The sheets of an old Excel workbook."""

import io
from typing import Any

import xlrd

from producer.readers.files.sheets import MAX_COLUMNS, Sheet, chosen_sheets, shown_value
from producer.readers.files.source import Source
from producer.readers.values.numbers import Value


def read_xls(source: Source, raw: bytes) -> dict[str, Sheet]:
    # xlrd takes PHPExcel's sound files for corrupt, since their root entry points into the workbook.
    how = {"formatting_info": True, "ragged_rows": True, "ignore_workbook_corruption": True}
    book = xlrd.open_workbook(file_contents=raw, logfile=io.StringIO(), **how)
    visible = {sheet.name: not sheet.visibility for sheet in book.sheets()}
    return {name: _read(book, book.sheet_by_name(name)) for name in chosen_sheets(source, visible)}


def _read(book: Any, theirs: Any) -> Sheet:
    sheet = Sheet(
        hidden_lines={row + 1 for row, looks in theirs.rowinfo_map.items() if looks.hidden},
        hidden_columns={column for column, looks in theirs.colinfo_map.items() if looks.hidden},
        merged=[(top + 1, bottom, left) for top, bottom, left, _ in theirs.merged_cells],
    )
    for row in range(theirs.nrows):
        cells = theirs.row(row)[:MAX_COLUMNS]
        sheet.add(row + 1, [_value(book, cell) for cell in cells])
        fonts = [book.font_list[book.xf_list[cell.xf_index].font_index] for cell in cells]
        sheet.struck.update((row + 1, at) for at, font in enumerate(fonts) if font.struck_out)
    return sheet


def _value(book: Any, cell: Any) -> Value:
    """xlrd gives dates, truths and errors as numbers, and none of them is a length."""
    match cell.ctype:
        case xlrd.XL_CELL_BOOLEAN:
            return shown_value(bool(cell.value))
        case xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR")
        case xlrd.XL_CELL_DATE:
            return "a date"
    number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    return shown_value(cell.value, (number_format and number_format.format_str) or "")
