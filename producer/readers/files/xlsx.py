"""The sheets of an xlsx workbook."""

import io
import warnings
from typing import Any
from xml.etree.ElementTree import iterparse

import openpyxl
from openpyxl.utils.cell import range_boundaries

from producer.readers.files.sheets import MAX_COLUMNS, Sheet, chosen_sheets, shown_value
from producer.readers.files.source import MAX_LINES, Source


def read_xlsx(source: Source, raw: bytes) -> dict[str, Sheet]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about extensions, which we do not read
        book, typed = (
            openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=each) for each in (True, False)
        )
        visible = {sheet.title: sheet.sheet_state == "visible" for sheet in book.worksheets}
        return {name: _read(book[name], typed[name]) for name in chosen_sheets(source, visible)}


def _read(values: Any, typed: Any) -> Sheet:
    """A formula that no spreadsheet has worked out has no value. It comes as typed, and is refused as a number."""
    for each in (values, typed):
        each.reset_dimensions()  # some programs record them wrongly, which would drop rows
    sheet = Sheet()
    for line, cells, formulas in zip(
        range(1, MAX_LINES), values.iter_rows(), typed.iter_rows(values_only=True), strict=False
    ):
        sheet.add(
            line,
            [
                shown_value(formula)
                if cell.value is None and cell.data_type == "n"
                else shown_value(cell.value, cell.number_format or "")
                for cell, formula in zip(cells[:MAX_COLUMNS], formulas, strict=False)
            ],
        )
        filled = [(at, cell) for at, cell in enumerate(cells[:MAX_COLUMNS]) if cell.value is not None]
        sheet.struck.update((line, at) for at, cell in filled if cell.has_style and cell.font.strike)
    _read_looks(values, sheet)
    return sheet


def _read_looks(values: Any, sheet: Sheet) -> None:
    """openpyxl gives these only in the mode that makes an object of each merged cell, and there may be billions."""
    line = 0
    with values._get_source() as xml:
        for _, element in iterparse(xml):
            tag, given = element.tag.rpartition("}")[2], element.attrib
            hidden = given.get("hidden") in ("1", "true") or float(given.get("ht") or given.get("width") or 1) == 0
            if tag == "row":
                line = int(given.get("r", line + 1))
                sheet.hidden_lines.update([line] if hidden else [])
                element.clear()
            elif tag == "col" and hidden:
                sheet.hidden_columns.update(range(int(given["min"]) - 1, min(int(given["max"]), MAX_COLUMNS)))
            elif tag == "mergeCell":
                left, top, _, bottom = range_boundaries(given["ref"])
                sheet.merged.append((top or 1, bottom or MAX_LINES, (left or 1) - 1))
