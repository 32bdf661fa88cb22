"""Tables as Markdown, LaTeX, CSV and JSON."""

import csv
import json
import re
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import IO, Any

from rich.cells import cell_len

from cutbench.output.fitting import in_parts, padded
from cutbench.output.table import Best, Table, flush_right, for_reading, plain
from models.text import printable

_ROWS_A_PAGE, _CHARACTERS_A_LINE = 38, 80
_BETWEEN_PARTS = "\n\\medskip\n"
_LATEX = {char: f"\\{char}" for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after \\, a bracket or a star would be read as an argument
    "*": "{*}",
    "'": r"\textquotesingle{}",
    "`": r"\textasciigrave{}",
    "–": "--",
    "×": r"$\times$",
}


def _cells(
    table: Table, names: Sequence[str], escape: Callable[[str], str], bold: str
) -> tuple[list[list[str]], list[bool]]:
    """Aligned, so that the source reads well too."""
    rows = list(table.rows)
    right = flush_right(rows, len(names))
    texts = [
        [(bold if isinstance(value, Best) else "%s") % escape(for_reading(value)) for value in row]
        for row in [names, *rows]
    ]
    widths = [max(cell_len(row[column]) for row in texts) for column in range(len(right))]
    return [list(map(padded, row, widths, right)) for row in texts], right


def _escape_markdown(text: str) -> str:
    text = re.sub(r"[\\`*_\[\]|~$]", r"\\\g<0>", text)
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def write_markdown(table: Table, out: IO[str]) -> None:
    (header, *rows), right = _cells(table, table.full_names, _escape_markdown, "**%s**")
    rule = ["-" * max(1, cell_len(cell) - flush) + ":" * flush for cell, flush in zip(header, right, strict=True)]
    for row in [header, rule, *rows]:
        out.write(f"| {' | '.join(row)} |\n")


def _escape_latex(text: str) -> str:
    return "".join(_LATEX.get(char, char) for char in re.sub("-(?=-)", "-\0", text)).replace("\0", "{}")


def write_latex(table: Table, out: IO[str]) -> None:
    """Needs the booktabs package. A long or wide table with totals comes in parts, each of which fits a page."""
    parts = in_parts(table, _CHARACTERS_A_LINE, wraps=False) if table.totals else [table]
    out.write(_BETWEEN_PARTS.join(map(_latex, parts)))


def _latex(table: Table) -> str:
    cells, right = _cells(table, table.columns, _escape_latex, r"\textbf{%s}")
    header, *rows = (" & ".join(row) + r" \\" for row in cells)
    begin = rf"\begin{{tabular}}{{{''.join('r' if flush else 'l' for flush in right)}}}"
    body, step = len(rows) - table.totals, _ROWS_A_PAGE if table.totals else len(rows) + 1
    parts = [rows[first : min(first + step, body)] for first in range(0, body or 1, step)]
    parts[-1] += [r"\midrule", *rows[body:]] if table.totals else []
    head = [begin, r"\toprule", *_latex_groups(table.groups), header, r"\midrule"]
    foot = [r"\bottomrule", r"\end{tabular}", ""]
    return _BETWEEN_PARTS.join("\n".join([*head, *part, *foot]) for part in parts)


def _latex_groups(groups: Sequence[str]) -> list[str]:
    headings, rules, last = [], [], 0
    for name, members in groupby(groups):
        first, last = last + 1, last + len(list(members))
        headings.append(rf"\multicolumn{{{last - first + 1}}}{{c}}{{{_escape_latex(printable(name))}}}")
        rules += [rf"\cmidrule(lr){{{first}-{last}}}"] if name else []
    return [" & ".join(headings) + r" \\", " ".join(rules)] if groups else []


def _inert(value: Any) -> Any:
    """A spreadsheet runs a cell that begins like a formula, unless an apostrophe comes first."""
    if not isinstance(value, str):
        return plain(value)
    text = value if value.isprintable() else printable(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def write_csv(table: Table, out: IO[str]) -> None:
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(_inert, table.columns))
    writer.writerows(map(_inert, row) for row in table.rows)


def write_json(table: Table, out: IO[str]) -> None:
    """One array of objects, a line each."""
    out.write("[")
    for number, row in enumerate(table.rows):
        out.write(",\n" if number else "\n")
        out.write(json.dumps(dict(zip(table.columns, map(plain, row), strict=True)), default=str))
    out.write("\n]\n")
