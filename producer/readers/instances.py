"""Reading a file of instances, in whichever layout its content shows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from models.problem.cut_list import CutList
from models.text import printable, shorten
from producer.readers.cut_table import read_table
from producer.readers.drafts import Draft, Row, finish
from producer.readers.json_layout import looks_like_json, read_json
from producer.readers.layouts import read_layout
from producer.readers.numbers import NumberStyle, exact_value
from producer.readers.read_options import ReadOptions
from producer.readers.source import STANDARD_INPUT, Source, open_source

MAX_NAME = 200


@dataclass(frozen=True, slots=True)
class NamedInstance:
    name: str
    instance_set: str
    cut_list: CutList
    from_file: bool = True
    altered: bool = False
    """Options changed the bar, kerf or trim that its file or its recipe gave it."""


def read_instances(path: Path, options: ReadOptions | None = None) -> tuple[list[NamedInstance], list[str]]:
    """The instances, and notes on whatever had to be assumed. A lone instance is named by the file's stem."""
    source = open_source(path, options)
    found = read_json(source) if looks_like_json(source) else read_table(source) or read_layout(source)
    if found is None:
        raise _unrecognised(source)
    drafts, style = found
    stem = "stdin" if path == STANDARD_INPUT else path.stem
    names = [stem] if len(drafts) == 1 else [draft.name or f"{stem}_{n}" for n, draft in enumerate(drafts, 1)]
    folder = printable(path.absolute().parent.resolve().name)
    overridden = any((source.options.stock, source.options.kerf, source.options.trim))
    instances = [
        NamedInstance(
            shorten(printable(name), MAX_NAME),
            folder,
            finish(source, draft, style),
            altered=overridden and "stock" in draft.settings,
        )
        for name, draft in zip(names, drafts, strict=True)
    ]
    return instances, source.notes


def from_rows(rows: Iterable[Sequence[Any]], options: ReadOptions, name: str) -> tuple[NamedInstance, list[str]]:
    """`(length, demand)` or `(length, demand, label)` from a program. A float counts as it prints."""
    source, draft = Source(name, options), Draft(1, [])
    for number, row in enumerate(rows, 1):
        if isinstance(row, str) or not hasattr(row, "__len__") or len(row) not in (2, 3):
            raise source.error(
                number, f"expected (length, demand) or (length, demand, label), found {shorten(repr(row))}"
            )
        length, demand, *label = row
        draft.rows.append(Row(number, exact_value(length), exact_value(demand), str(*label)))
    cut_list = finish(source, draft, NumberStyle(source, draft.values(), point_is_usual=True))
    return NamedInstance(name, "", cut_list, from_file=False), source.notes


def _unrecognised(source: Source) -> Exception:
    spell, column = source.options.spell, source.options.length_column
    if column is not None:
        return source.error(1, f"has no column {column!r} of lengths; correct {spell('length_column')}")
    return source.error(
        1,
        "is in no known layout, and no header says length or comprimento; add the header length,quantity "
        f"or name the columns, as in {spell('length_column', 1)} {spell('quantity_column', 2)}",
    )
