"""Reading a file of instances, in whichever layout its content shows."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from models.problem.contract import CutList
from models.problem.panels.cut_list import Grain
from models.text import MAX_NAME, printable, shorten, some_of
from producer.readers.drafts import Draft, Row
from producer.readers.files.grid import first_words
from producer.readers.files.source import STANDARD_INPUT, Source, open_source
from producer.readers.finishing import Group, RackRow, finish
from producer.readers.formats.benchmark_text import read_layout
from producer.readers.formats.cut_table import read_table
from producer.readers.formats.json_instances import looks_like_json, names_panels, read_json
from producer.readers.formats.panel_benchmarks import read_panel_layout
from producer.readers.formats.panel_table import read_panel_table
from producer.readers.formats.stock_input import stock_from_options
from producer.readers.panel_finishing import finish_panels
from producer.readers.read_options import FOR_PANELS, ReadOptions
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
    remarks: tuple[str, ...] = ()
    """Notes that belong on the plan itself. Each goes on from "The list"."""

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


def _read_panels(source: Source, stem: str) -> list[Order] | None:
    """A table is for panels only if the options name one."""
    found: tuple[list[Draft], NumberStyle] | None = None
    if looks_like_json(source):
        found = read_json(source, of_panels=True) if source.options.panel or names_panels(source) else None
    elif not (found := read_panel_layout(source)) and source.options.panel and not (found := read_panel_table(source)):
        raise _unrecognised(source)
    if not found:
        return None
    (drafts, style), given = found, stock_from_options(source, found[0], of_panels=True)
    stem = drafts[0].name or stem if re.search("_(items|bins)$", stem) else stem
    return _orders(source, stem, drafts, lambda draft: (finish_panels(source, draft, style, given), []))


def _read_bars(source: Source, stem: str) -> list[Order] | None:
    _refuse_options_for_panels(source)
    found = read_json(source) if looks_like_json(source) else read_table(source) or read_layout(source)
    if found is None:
        return None
    (drafts, style), given = found, stock_from_options(source, found[0])
    return _orders(source, stem, drafts, lambda draft: finish(source, draft, style, given))


def _refuse_options_for_panels(source: Source) -> None:
    if idle := source.options.first_given(FOR_PANELS):
        raise source.error(
            None, f"{idle} is for panels; add {source.options.spell('panel', '2800x2070')}, or leave it out"
        )


def _orders(
    source: Source, stem: str, drafts: list[Draft], finished: Callable[[Draft], tuple[list[Group], list[RackRow]]]
) -> list[Order]:
    names = [stem] if len(drafts) == 1 else [draft.name or f"{stem}_{n}" for n, draft in enumerate(drafts, 1)]
    orders = [
        Order(
            shorten(printable(name), MAX_NAME),
            *finished(draft),
            altered=source.options.alter_an_instance and bool(draft.stocks),
            remarks=tuple(source.remarks),
        )
        for name, draft in zip(names, drafts, strict=True)
    ]
    if len(materials := [repr(shorten(group.material)) for group in orders[0].groups]) > 1:
        remedy = source.options.spell("group_by", "none")
        source.note(f"{len(materials):,} materials are planned apart: {some_of(materials, 6)}; {remedy} would mix them")
    return orders


READERS: list[Callable[[Source, str], list[Order] | None]] = [_read_panels, _read_bars]
"""One for each problem. Each gives None for a file that is not its own."""


def from_rows(rows: Iterable[Sequence[Any]], options: ReadOptions, name: str) -> tuple[Order, list[str]]:
    """From a program: `(length, demand)`, then perhaps a label, and then the most pieces. A float counts as it prints.

    For panels they are `(length, width, demand)`, then perhaps a label, and then whether the part may rotate.
    """
    source, draft = Source(name, options), Draft(1, [])
    sizes: tuple[int, ...] = (2, 3, 4)
    expected = "(length, demand), (length, demand, label) or (length, demand, label, max)"
    if options.panel:
        sizes, expected = (3, 4, 5), "(length, width, demand), and perhaps a label and whether it may rotate"
    for number, row in enumerate(rows, 1):
        is_row = not isinstance(row, str) and hasattr(row, "__len__") and len(row) in sizes
        is_row = is_row and (options.panel is not None or len(row) < 4 or isinstance(row[2], str))
        if not is_row or any(isinstance(each, bool) for each in list(row)[3:4]):
            raise source.error(number, f"expected {expected}, found {shorten(repr(row))}")
        length, *rest = row
        width = exact_value(rest.pop(0)) if options.panel else ""
        grain: Grain | None = None if len(rest) < 3 or not options.panel else "" if rest[2] else "length"
        most = exact_value(rest[2]) if len(rest) > 2 and not options.panel else ""
        names = str(*rest[1:2]), ""
        draft.rows.append(Row(number, exact_value(length), exact_value(rest[0]), *names, width, grain, most=most))
    style = NumberStyle(source, draft.values(), point_is_usual=True)
    if options.panel:
        return Order(
            name, finish_panels(source, draft, style, stock_from_options(source, [], of_panels=True)), []
        ), source.notes
    _refuse_options_for_panels(source)
    return Order(name, *finish(source, draft, style, stock_from_options(source, []))), source.notes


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
