"""Cut lists in CSV, TSV or xlsx: a length, a quantity and a label on each row."""

import re

from models.text import shorten
from producer.readers.drafts import Draft, Row
from producer.readers.grid import Grid, find_grid, says_total, words_of
from producer.readers.numbers import Line, NumberStyle, Value, is_count, is_number, show, unit_named
from producer.readers.source import Source

_LENGTH_WORD = r"\b(len|length|compr|comprimento)s?\b"
_UNIT_HEADERS = ("unit", "units", "uom", "unidade", "unidades", "unid", "und", "un")
_HEADERS = {
    "length": (
        "length, lengths, cut length, piece length, part length, item length, comprimento, comprimentos, "
        "comprimento da peca, comprimento de corte, comprimento do corte",
        "len, comp, compr, size, tamanho, medida, medidas, dimension, dimensao, cut, corte",
        "width, largura, l",
    ),
    "quantity": (
        "quantity, quantities, qty, demand, demands, quantidade, quantidades, qtd, qtde, qtdade, quant, demanda",
        "count, amount, pieces, pcs, number of pieces, no of pieces, pecas, numero de pecas, qt",
        "units, unidades, q, d",
    ),
    "label": (
        "label, labels, rotulo, etiqueta",
        "name, part, part name, piece, mark, tag, nome, peca, marca, identificacao",
        "description, descricao, designacao",
        "item, id, code, ref, reference, part number, part no, codigo, referencia",
    ),
}


def read_table(source: Source) -> tuple[list[Draft], NumberStyle] | None:
    """None if the file has no header that names a length."""
    grid = find_grid(source, _HEADERS, "length", _chosen_columns(source), lambda cell: _name_and_unit(cell)[0])
    if grid is None:
        return None
    _refuse_doubtful_length(source, grid)
    _join_unit_column(grid)
    unit = _name_and_unit(grid.header[grid.columns["length"]])[1]
    if grid.lines and (below_header := unit_named(words_of(grid.cell(grid.lines[0][1], "length")))):
        unit, grid.lines = below_header, grid.lines[1:]
    _require_quantity(source, grid)
    numbers = [(grid.cell(cells, role), line) for line, cells in grid.lines for role in ("length", "quantity")]
    style = NumberStyle(source, numbers, point_is_usual=grid.delimiter == "," and len(grid.header) > 1)
    return [Draft(max(grid.header_line, 1), _rows(source, grid, style), unit=unit)], style


def _chosen_columns(source: Source) -> dict[str, int | str]:
    chosen = {}
    for role in _HEADERS:
        if (choice := getattr(source.options, f"{role}_column")) is not None:
            chosen[role] = int(choice) if str(choice).isdecimal() and len(str(choice)) < 6 else choice
            if isinstance(chosen[role], int) and chosen[role] < 1:
                raise source.error(None, f"columns count from 1; correct {source.options.spell(f'{role}_column')}")
    return chosen


def _name_and_unit(header: Value) -> tuple[str, str | None]:
    """`Length (mm)`, `length_mm` and `Comprimento em metros` each give a name and a unit."""
    *name, last = words_of(header).split() or [""]
    if name and (unit := unit_named(last)):
        return " ".join(name[:-1] if name[-1] in ("in", "em") else name), unit
    if name and last in ("pcs", "un", "und", "pieces"):
        return " ".join(name), None
    return " ".join([*name, last]), None


def _refuse_doubtful_length(source: Source, grid: Grid) -> None:
    """Size or Width is the length only where nothing else is called one."""
    chosen = grid.header[grid.columns["length"]]
    if source.options.length_column is None and not re.search(_LENGTH_WORD, words_of(chosen)):
        for name in grid.header:
            if re.search(_LENGTH_WORD, words_of(name)) and "total" not in words_of(name):
                remedy = f"set {source.options.spell('length_column')} to one of them"
                raise source.error(
                    grid.header_line, f"both {shorten(chosen)!r} and {shorten(name)!r} could be the length; {remedy}"
                )


def _join_unit_column(grid: Grid) -> None:
    """`2.4` beside `m` becomes `2.4 m`."""
    grid.columns["unit"] = next((at for at, name in enumerate(grid.header) if words_of(name) in _UNIT_HEADERS), 10**6)
    for _, cells in grid.lines:
        length, unit = grid.cell(cells, "length"), grid.cell(cells, "unit")
        if (
            isinstance(unit, str)
            and unit_named(unit)
            and is_number(length)
            and not re.search("[a-zA-Z'\"]$", str(length))
        ):
            cells[grid.columns["length"]] = f"{length} {unit}"


def _require_quantity(source: Source, grid: Grid) -> None:
    """A list may give one piece a row, but not while a column that could be the quantity goes unread."""
    if "quantity" in grid.columns or source.options.quantity_column == "none":
        return
    for column, name in enumerate(grid.header):
        cells = [cells[column] for _, cells in grid.lines[:100] if column < len(cells)]
        if column not in grid.columns.values() and any(map(is_count, cells)):
            spell = source.options.spell
            raise source.error(
                grid.header_line or 1,
                f"no header names the quantity; set {spell('quantity_column', shorten(name) or column + 1)}, "
                f"or {spell('quantity_column', 'none')} for one piece a row",
            )


def _rows(source: Source, grid: Grid, style: NumberStyle) -> list[Row]:
    rows: list[Row] = []
    pieces = at_last_total = 0
    for line, cells in grid.lines:
        demand = grid.cell(cells, "quantity") if "quantity" in grid.columns else 1
        if rows and _is_total(source, grid, style, (line, cells), {pieces, pieces - at_last_total}):
            at_last_total = pieces
            continue
        label = grid.cell(cells, "label")
        rows.append(Row(line, grid.cell(cells, "length"), demand, label if isinstance(label, str) else show(label)))
        style.measure(rows[-1].length, line, "length")  # its fault comes before the quantity's
        pieces += style.count(demand, line, "quantity")
    _warn_of_bare_total(source, rows, style, pieces)
    return rows


def _is_total(source: Source, grid: Grid, style: NumberStyle, row: Line, sums: set[int]) -> bool:
    """A totals row is checked, since one that disagrees means that rows are missing."""
    line, cells = row
    length, stated = grid.cell(cells, "length"), grid.cell(cells, "quantity")
    named = any(map(says_total, cells))
    if not named and length != "":
        return False
    if not is_count(stated):
        return named
    total = style.count(stated, line, "quantity")
    if named and total not in sums:
        remedy = "correct or remove it" if not is_number(length) else "remove it, or rename it if it is a piece"
        raise source.error(line, f"this total says {total:,} pieces, but the rows above have {max(sums):,}; {remedy}")
    return total in sums and (named or line == grid.lines[-1][0])


def _warn_of_bare_total(source: Source, rows: list[Row], style: NumberStyle, pieces: int) -> None:
    if len(rows) < 3 or rows[-1].label or 2 * style.count(rows[-1].demand, None, "quantity") != pieces:
        return
    *lengths, last = (style.measure(row.length, row.line, "length").amount for row in rows)
    if last == sum(lengths):
        source.note(
            f"line {rows[-1].line} equals the sum of the rows above and was read as pieces; label a total as Total"
        )
