"""The templates, style and script that the report and the dashboard share."""

from base64 import b64encode
from functools import partial
from itertools import groupby
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from cutbench.output.fitting import in_parts
from cutbench.output.table import Best, Table, flush_right, for_reading
from models.text import printable

_CHARACTERS_ACROSS = 130  # of the page, in the widest of the usual fonts


def data_url(svg: bytes) -> str:
    """As an image, an SVG can run no script, and its ids cannot clash with another's."""
    return f"data:image/svg+xml;base64,{b64encode(svg).decode()}"


def _cells(table: Table) -> dict[str, Any]:
    rows = list(table.rows)
    cells = [[(for_reading(value), isinstance(value, Best)) for value in row] for row in rows]
    spans = [(name, len(list(members))) for name, members in groupby(table.groups)]
    body = len(rows) - table.totals
    return {
        "right": flush_right(rows, len(table.columns)),
        "spans": spans,
        "rows": cells[:body],
        "totals": cells[body:],
    }


templates = Environment(
    loader=PackageLoader("cutbench.reporting"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
templates.filters |= {"in_parts": partial(in_parts, room=_CHARACTERS_ACROSS), "cells": _cells, "printable": printable}
