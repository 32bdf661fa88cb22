"""Reading a file of instances, in whichever layout its content shows."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from models.problem.contract import CutList
from models.text import MAX_NAME, printable, shorten, some_of
from producer.readers.drafts import Draft, Row
from producer.readers.files.grid import first_words
from producer.readers.files.source import STANDARD_INPUT, Source, open_source
from producer.readers.finishing import Group, RackRow, finish
from producer.readers.formats.benchmark_text import read_layout
from producer.readers.formats.cut_table import read_table
from producer.readers.formats.json_instances import looks_like_json, read_json
from producer.readers.formats.stock_input import stock_from_options
from producer.readers.read_options import ReadOptions
from producer.readers.values.numbers import NumberStyle, exact_value


@dataclass(frozen=True, slots=True)
class NamedInstance:
    name: str
    instance_set: str
    cut_list: CutList
    from_file: bool = True
    altered: bool = False
    """Options changed the stock, the saw or the costs that its file or its recipe gave it."""


@dataclass(frozen=True, slots=True)
class Order:
    """One instance of a file, or one cut list with all its materials."""

    name: str
    groups: list[Group]
    rack: list[RackRow]
    altered: bool = False

    def instances(self, instance_set: str) -> list[NamedInstance]:
        names = [f"{self.name}/{group.material}" for group in self.groups] if len(self.groups) > 1 else [self.name]
        return [
            NamedInstance(shorten(printable(name), MAX_NAME), instance_set, group.cut_list, altered=self.altered)
            for name, group in zip(names, self.groups, strict=True)
        ]


def read_instances(path: Path, options: ReadOptions | None = None) -> tuple[list[NamedInstance], list[str]]:
    """Each material of a cut list is an instance. Also returns notes on what was read, and what had to be assumed."""
    orders, notes = read_orders(path, options)
    folder = printable(path.absolute().parent.resolve().name)
    return [named for order in orders for named in order.instances(folder)], notes


def read_orders(path: Path, options: ReadOptions | None = None) -> tuple[list[Order], list[str]]:
    """A lone one is named by the file's stem."""
    source = open_source(path, options)
    for reader in READERS:
        if orders := reader(source, "stdin" if path == STANDARD_INPUT else path.stem):
            return orders, source.notes
    raise _unrecognised(source)


def _read_bars(source: Source, stem: str) -> list[Order] | None:
    found = read_json(source) if looks_like_json(source) else read_table(source) or read_layout(source)
    if found is None:
        return None
    (drafts, style), given = found, stock_from_options(source)
    names = [stem] if len(drafts) == 1 else [draft.name or f"{stem}_{n}" for n, draft in enumerate(drafts, 1)]
    orders = [
        Order(
            shorten(printable(name), MAX_NAME),
            *finish(source, draft, style, given),
            altered=source.options.alter_an_instance and bool(draft.stocks),
        )
        for name, draft in zip(names, drafts, strict=True)
    ]
    if len(materials := [repr(shorten(group.material)) for group in orders[0].groups]) > 1:
        remedy = source.options.spell("group_by", "none")
        source.note(f"{len(materials):,} materials are planned apart: {some_of(materials, 6)}; {remedy} would mix them")
    return orders


READERS: list[Callable[[Source, str], list[Order] | None]] = [_read_bars]
"""One for each problem. Each gives None for a file that is not its own."""


def from_rows(rows: Iterable[Sequence[Any]], options: ReadOptions, name: str) -> tuple[Order, list[str]]:
    """`(length, demand)` or `(length, demand, label)` from a program. A float counts as it prints."""
    source, draft = Source(name, options), Draft(1, [])
    for number, row in enumerate(rows, 1):
        if isinstance(row, str) or not hasattr(row, "__len__") or len(row) not in (2, 3):
            raise source.error(
                number, f"expected (length, demand) or (length, demand, label), found {shorten(repr(row))}"
            )
        length, demand, *label = row
        draft.rows.append(Row(number, exact_value(length), exact_value(demand), str(*label)))
    style = NumberStyle(source, draft.values(), point_is_usual=True)
    return Order(name, *finish(source, draft, style, stock_from_options(source))), source.notes


def _unrecognised(source: Source) -> Exception:
    spell, column, words = source.options.spell, source.options.length_column, first_words(source)
    if column is not None:
        return source.error(1, f"has no column {column!r} of lengths; correct {spell('length_column')}")
    named = len(words) > 1 and f", among {some_of([repr(shorten(word, 20)) for word in words], 8)}"
    return source.error(
        1,
        f"is in no known layout, and no header says length{named or ''}; add the header length,quantity, or set "
        f"{spell('length_column')} and {spell('quantity_column')} to a header or a position",
    )
