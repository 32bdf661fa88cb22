"""The sheets of an OpenDocument spreadsheet."""

import io
import re
from typing import Any

from odfdo import Document

from producer.readers.files.sheets import MAX_COLUMNS, Sheet, chosen_sheets, shown_value
from producer.readers.files.source import MAX_LINES, Source
from producer.readers.values.numbers import Value, unit_named, with_unit


def read_ods(source: Source, raw: bytes) -> dict[str, Sheet]:
    body = Document(io.BytesIO(raw)).body
    hiding = body.xpath("//style:style[style:table-properties/@table:display='false']/@style:name")
    tables = {table.name: table for table in body.get_elements("table:table")}
    visible = {name: table.get_attribute("table:style-name") not in map(str, hiding) for name, table in tables.items()}
    striking = body.xpath("//style:style[style:text-properties/@style:text-line-through-style!='none']/@style:name")
    return {name: _read(source, tables[name], set(map(str, striking))) for name in chosen_sheets(source, visible)}


def _times(element: Any, attribute: str) -> int:
    return max(1, int(element.get_attribute(f"table:number-{attribute}") or 1))


def _is_hidden(element: Any) -> bool:
    return element.get_attribute("table:visibility") in ("collapse", "filter")


def _read(source: Source, table: Any, striking: set[str]) -> Sheet:
    """Equal rows and cells are stored once with a count, which for the empty rest of a sheet is in the millions."""
    sheet, column, line = Sheet(), 0, 1
    for element in table.get_elements(".//table:table-column"):
        end = min(column + _times(element, "columns-repeated"), MAX_COLUMNS)
        sheet.hidden_columns.update(range(column, end) if _is_hidden(element) else ())
        column = end
    for row in table.get_elements(".//table:table-row"):
        cells: list[Value] = []
        for cell in row.get_elements("table:table-cell|table:covered-table-cell"):
            if (spanned := _times(cell, "rows-spanned")) > 1:
                sheet.merged.append((line, line + spanned - 1, len(cells)))
            value = "" if "covered" in cell.tag else _value(cell)
            times = min(_times(cell, "columns-repeated"), MAX_COLUMNS - len(cells))
            if striking and cell.get_attribute("table:style-name") in striking:
                sheet.struck.update((line, len(cells) + at) for at in range(times))
            cells += [value] * times
        while cells and cells[-1] == "":
            cells.pop()
        end = line + _times(row, "rows-repeated")
        if cells and end > MAX_LINES:
            raise source.error(None, f"has more than the limit of {MAX_LINES:,} lines; merge equal rows or split it")
        for each in range(line, end) if cells else ():
            sheet.add(each, list(cells))
            sheet.hidden_lines.update([each] if _is_hidden(row) else [])
        line = end
    return sheet


def _value(cell: Any) -> Value:
    text = " ".join(paragraph.inner_text for paragraph in cell.get_elements("text:p")).strip()
    kind = cell.get_attribute("office:value-type")
    if kind == "boolean":
        return str(cell.get_attribute("office:boolean-value"))
    if kind not in ("float", "currency") or text.startswith(("#", "Err:")):
        return text or ("" if kind else str(cell.get_attribute("table:formula") or ""))
    number = shown_value(float(cell.get_attribute("office:value")))
    return with_unit(number, unit) if (unit := unit_named(re.split(r"\d", text)[-1].strip())) else number
