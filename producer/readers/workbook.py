"""The cells of an xlsx workbook."""

import io
import warnings
import zipfile
from typing import Any

import openpyxl

from models.errors import InputError, suggest
from producer.readers.numbers import Line, exact_value
from producer.readers.source import MAX_LINES, Source

MAX_UNPACKED_BYTES = 50_000_000
_COLUMNS = 100


def read_sheets(source: Source) -> dict[str, list[Line]]:
    """The chosen sheet, or else all visible ones, without their empty rows."""
    file = io.BytesIO(source.workbook or b"")
    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(file).infolist()) > MAX_UNPACKED_BYTES:
            raise source.error(None, f"unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB; use CSV")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            book, typed = (openpyxl.load_workbook(file, read_only=True, data_only=values) for values in (True, False))
            names = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
            if wanted := source.options.sheet:
                if wanted not in book.sheetnames:
                    raise source.error(None, f"has no sheet {wanted!r}; {suggest(wanted, book.sheetnames)}")
                names = [wanted]
            return {name: _lines(book[name], typed[name]) for name in names}
    except InputError:
        raise
    except Exception as error:  # zip, XML and openpyxl each have their own, and many
        raise source.error(None, "is not a whole xlsx workbook; is it cut off? Save it again as xlsx or CSV") from error


def _lines(sheet: Any, typed: Any) -> list[Line]:
    """A formula that no spreadsheet has worked out has no value. It comes as typed, and is refused as a number."""
    for each in (sheet, typed):
        each.reset_dimensions()  # some programs record them wrongly, which would drop rows
    lines = []
    rows = zip(range(1, MAX_LINES), sheet.iter_rows(), typed.iter_rows(values_only=True), strict=False)
    for line, cells, formulas in rows:
        values = [
            exact_value(formula if cell.value is None and cell.data_type == "n" else cell.value)
            for cell, formula in zip(cells[:_COLUMNS], formulas, strict=False)
        ]
        if any(value != "" for value in values):
            lines.append((line, values))
    return lines
