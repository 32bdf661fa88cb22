"""A table with a row for each instance, which it knows by name and perhaps by set."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from models.text import printable
from producer.readers.files.grid import Grid, cell_at, text_of
from producer.readers.files.source import Source
from producer.readers.tables.headers import says_total
from producer.readers.values.numbers import Value

_HEADERS = {"name": "name, instance, instance name, nome, instancia, exemplar", "set": "set, instance set, conjunto"}


class NamedRow(NamedTuple):
    line: int
    name: str
    instance_set: str
    cells: list[Value]


def roles_by_header(own: Mapping[str, str]) -> dict[str, str]:
    """`own` lists the headers of each further role."""
    return {word: role for role, words in {**_HEADERS, **own}.items() for word in words.split(", ")}


def named_rows(source: Source, grid: Grid, columns: Mapping[str, int]) -> Iterator[NamedRow]:
    for line, cells in grid.lines:
        name, instance_set = (printable(text_of(cell_at(cells, columns.get(role)))) for role in ("name", "set"))
        if says_total(name) or (not name and any(map(says_total, cells))):
            continue
        if not name:
            raise source.error(line, "the name is missing; fill it in or remove the row")
        if len(cells) <= max(columns.values()) and grid.delimiter:
            raise source.error(line, "has fewer cells than the header has; is the file cut off?")
        yield NamedRow(line, name, instance_set, cells)
