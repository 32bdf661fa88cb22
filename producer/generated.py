"""The instances of a `generate` block, with its stock and its saw. Their draws must never change either."""

import struct
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from hashlib import shake_128
from typing import Any, Protocol

from models.errors import InputError
from models.problem.bars.cut_list import CutList
from models.problem.panels.cut_list import PanelCutList
from producer.generator import Recipe, distinct, generate, range_of, with_drawn_stock
from producer.readers.files.source import Source
from producer.readers.finishing import default_surplus
from producer.readers.instances import from_rows
from producer.readers.read_options import ReadOptions

_PLAIN_NUMBERS = "{}, kerf and trim must be plain numbers, in {}"


class Generated(Protocol):
    notes: list[str]
    extreme: Any
    """An instance at the recipe's limits. If that can be stated, so can every draw."""

    def __iter__(self) -> Iterator[tuple[str, Any]]:
        """Each name with its cut list."""


def generated(recipe: Recipe, options: ReadOptions) -> Generated:
    """Raises InputError."""
    return (_Panels if options.panel else _Bars)(recipe, options)


class _Bars:
    def __init__(self, recipe: Recipe, options: ReadOptions) -> None:
        if recipe.widths:
            raise InputError('widths is for panels; add panel = "2800x2070" to the block, or remove it')
        has_stock = options.stock or options.stock_file
        options = options if has_stock else options.model_copy(update={"stock": recipe.stock_length})
        order, self.notes = from_rows([(recipe.length_range[-1], 1)], options, "generate")
        self._recipe, self._blank = recipe, order.groups[0].cut_list
        self._surplus = default_surplus(Source("generate", options))
        if self._blank.unit:
            raise InputError(_PLAIN_NUMBERS.format("stock", "the unit of stock_length"))
        longest = recipe.length_range[-max(recipe.item_types) :]
        self.extreme = self._cut_list("", [(length, recipe.demands[1]) for length in longest]).to_instance()

    def _cut_list(self, name: str, items: list[tuple[int, int]]) -> CutList:
        blank = self._blank
        rows = tuple([(length * blank.scale, demand, "") for length, demand in items])
        saw = (blank.kerf, blank.trim, blank.scale, blank.unit)
        surplus = tuple([self._surplus.of(demand) for _, demand in items]) if any(self._surplus) else ()
        limits = (blank.max_pieces, blank.setup_cost, surplus if any(surplus) else (), blank.max_offcut)
        cut_list = CutList(blank.stock_length, rows, *saw, blank.stock_rows, *limits)
        return with_drawn_stock(self._recipe, name, cut_list) if self._recipe.draws_stock else cut_list

    def __iter__(self) -> Iterator[tuple[str, CutList]]:
        return ((name, self._cut_list(name, items)) for name, items in generate(self._recipe))


class _Panels:
    def __init__(self, recipe: Recipe, options: ReadOptions) -> None:
        if idle := [key for key in sorted(recipe.model_fields_set) if key.startswith("stock_")]:
            raise InputError(f"{idle[0]} is for bars; give the sizes in panel, and remove it")
        self._recipe = recipe
        probe = from_rows([("1/64", "1/64", 1)], options, "generate")[0].groups[0].cut_list
        if probe.unit:
            raise InputError(_PLAIN_NUMBERS.format("panel", "one unit"))
        self._lengths = range_of(recipe.lengths, Fraction(probe.stock[0].length, probe.scale))
        self._widths = range_of(recipe.widths or recipe.lengths, Fraction(probe.stock[0].width, probe.scale))
        sizes, types = len(self._lengths) * len(self._widths), max(recipe.item_types)
        if sizes < types:
            raise InputError(f"lengths and widths allow {sizes} sizes, too few for {types} item types; widen them")
        order, self.notes = from_rows([(self._lengths[-1], self._widths[-1], 1)], options, "generate")
        self._blank = order.groups[0].cut_list
        self.extreme = self._cut_list([(pick, recipe.demands[1]) for pick in range(types)]).to_instance()

    def _cut_list(self, picks: list[tuple[int, int]]) -> PanelCutList:
        scale, row, across = self._blank.scale, self._blank.rows[0], len(self._widths)
        sizes = [(self._lengths[pick // across], self._widths[pick % across], demand) for pick, demand in picks]
        rows = [row._replace(length=length * scale, width=width * scale, demand=n) for length, width, n in sizes]
        return replace(self._blank, rows=tuple(rows))

    def __iter__(self) -> Iterator[tuple[str, PanelCutList]]:
        recipe, (fewest, most) = self._recipe, self._recipe.demands
        for types in recipe.item_types:
            for number in range(recipe.count):
                digest = shake_128(f"panels {recipe.seed} {types} {number}".encode()).digest(16 * types)
                draws = struct.unpack(f"<{2 * types}Q", digest)
                picks = distinct(len(self._lengths) * len(self._widths), draws[:types])
                demands = [fewest + draw % (most - fewest + 1) for draw in draws[types:]]
                yield f"p{types:02}_s{recipe.seed}_{number:03}", self._cut_list(list(zip(picks, demands, strict=True)))
