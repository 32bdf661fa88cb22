"""The templates, style and script that the report and the dashboard share."""

import re
from collections.abc import Sequence
from html import escape
from itertools import groupby
from typing import Any, NamedTuple, Self
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from cutbench.output.fitting import in_parts
from cutbench.output.table import Best, Table, flush_right, for_reading
from models.text import printable

_CHARACTERS_ACROSS = 130  # of the page, in the widest of the usual fonts
_LONG_TEXT = 20
_TAG = re.compile(r"<[^>]*>")
_COORDINATES = re.compile(r' (?:d|x|y)="[^"]*"')


class Link(str):
    """A cell that leads somewhere."""

    address: str

    def __new__(cls, text: object, address: str) -> Self:
        link = super().__new__(cls, text)
        link.address = address
        return link


class Heading(NamedTuple):
    """Of a column that the server sorts."""

    address: str
    order: str = ""


def picture(svg: bytes, title: str, **attributes: str) -> Markup:
    """As an image, an SVG can run no script, and its ids cannot clash with another's."""

    def shorter(tag: re.Match[str]) -> str:
        """To a tenth of a point, which no eye tells apart."""
        return _COORDINATES.sub(
            lambda found: re.sub(r"\s+", " ", re.sub(r"(\.\d)\d+", r"\1", found[0])), tag[0]
        ).replace('"', "'")

    text = re.sub(r"(?s)^.*?(?=<svg)|(?<=>)\s*\n\s*(?=<)", "", svg.decode())
    size = {side: f"{float(points):.0f}" for side, points in re.findall(r'(width|height)="([\d.]+)pt"', text[:300])}
    text = _TAG.sub(lambda tag: shorter(tag) if "'" not in tag[0] else tag[0], text)
    attributes |= {"alt": title, **size}
    address = "data:image/svg+xml," + quote(text, safe=" '=:/;,()")
    return Markup(f'<img{_attributes(attributes)} src="{address}">')


def _attributes(given: dict[str, str]) -> str:
    return "".join(f' {key}="{escape(value)}"' for key, value in given.items() if value)


def html_table(table: Table, name: str = "", headings: Sequence[Heading] = (), *, whole: bool = False) -> Markup:
    """A wide one comes in parts that each fit a printed page, unless it is to stay `whole`."""
    parts = [table] if whole else in_parts(table, _CHARACTERS_ACROSS)
    return Markup("".join(_part(part, name * (not at), headings) for at, part in enumerate(parts)))


def _part(table: Table, name: str, headings: Sequence[Heading]) -> str:
    rows = list(table.rows)
    right, body = flush_right(rows, len(table.columns)), len(rows) - table.totals
    spans = "".join(
        f'<td colspan="{len(list(own))}">{escape(printable(group))}' for group, own in groupby(table.groups)
    )
    heads = "".join(
        _heading(*each, headings[at] if headings else None)
        for at, each in enumerate(zip(table.columns, right, strict=True))
    )
    lines = ["<tr>" + "".join(map(_cell, row, right)) + "\n" for row in rows]
    opening = f'<div class="scroll" tabindex="0"><table{_attributes({"id": name})}><thead>'
    opening += f"{spans and '<tr class=spans>'}{spans}<tr>{heads}"
    return (
        f"{opening}<tbody>{''.join(lines[:body])}{'<tfoot>' * bool(table.totals)}{''.join(lines[body:])}</table></div>"
    )


def _heading(name: str, right: bool, heading: Heading | None) -> str:
    words, marks = escape(printable(name)), " class=n" * right
    if not heading:
        return f"<th{marks}><button>{words}</button>"
    marks += heading.order and f" aria-sort={heading.order}"
    return f'<th{marks}><a data-stay href="{escape(heading.address)}">{words}</a>'


def _cell(value: Any, right: bool) -> str:
    """With no end tag, which a long table's size would feel."""
    text = for_reading(value)
    kind = "" if right else " class=long" if len(text) > _LONG_TEXT else " class=t"
    if isinstance(value, Link):
        return f'<td{kind}><a href="{escape(value.address)}">{escape(text)}</a>'
    return f"<td{kind}><b>{escape(text)}</b>" if isinstance(value, Best) else f"<td{kind}>{escape(text)}"


templates = Environment(
    loader=PackageLoader("cutbench.reporting"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
templates.filters["printable"] = printable
templates.globals["table"] = html_table
