"""Random instances. A seed gives the same ones on every machine and in every release, so never change the draws."""

import math
import struct
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from hashlib import shake_128
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from models.problem.bars.cut_list import CutList, StockRow
from models.problem.bars.instance import MAX_ITEM_TYPES, MAX_LENGTH, MAX_PIECES, Instance
from models.problem.bars.stock import MAX_STOCK_TYPES
from models.validation import Checked

_TWO = Field(min_length=2, max_length=2)


class Recipe(Checked):
    count: int = Field(ge=1)
    """For each value of `item_types`."""
    item_types: list[Annotated[int, Field(ge=1, le=MAX_ITEM_TYPES)]] = Field(min_length=1)
    stock_length: int = Field(10_000, ge=1, le=MAX_LENGTH)
    lengths: Annotated[list[float], _TWO] = Field([0.1, 0.4])
    """The shortest and the longest piece, as shares of the bar."""
    demands: Annotated[list[Annotated[int, Field(ge=1)]], _TWO] = Field([10, 50])
    seed: int = 0
    stock_types: int = Field(1, ge=1, le=MAX_STOCK_TYPES)
    stock_lengths: Annotated[list[float], _TWO] = Field([0.5, 1.0])
    """Of the stock types after the first, as shares of it."""
    stock_counts: Annotated[list[Annotated[int, Field(ge=1, le=MAX_PIECES)]], _TWO] | None = None
    """Of those too. The first is endless."""
    stock_costs: Annotated[list[Annotated[float, Field(ge=0, le=1000)]], _TWO] | None = None
    """For each unit of length."""
    widths: Annotated[list[float], _TWO] | None = None
    """For panels, as shares of the first one's width. By default they are as `lengths`."""

    @field_validator("item_types", mode="before")
    @classmethod
    def _one_is_a_list(cls, value: Any) -> Any:
        return value if isinstance(value, list) else [value]

    @field_validator("item_types")
    @classmethod
    def _once_each(cls, sizes: list[int]) -> list[int]:
        return list(dict.fromkeys(sizes))

    @field_validator("lengths", "stock_lengths", "widths")
    @classmethod
    def _are_shares(cls, shares: list[float] | None) -> list[float] | None:
        if shares and not 0 < shares[0] <= shares[1] <= 1:
            raise ValueError(f"{shares} must be two rising shares of the bar, above 0 and up to 1, such as [0.1, 0.4]")
        return shares

    @field_validator("demands", "stock_counts", "stock_costs")
    @classmethod
    def _rise(cls, ends: list[Any] | None) -> list[Any] | None:
        if ends and ends[0] > ends[1]:
            raise ValueError(f"{ends} must give the smaller number first")
        return ends

    @model_validator(mode="after")
    def _can_be_drawn(self) -> Self:
        lengths, types = self.length_range, max(self.item_types)
        if len(lengths) < types:
            raise ValueError(
                f"lengths allows {len(lengths)} different lengths, too few for {types} item types; widen it"
            )
        if self.stock_types > len(self.stock_range) + 1:
            raise ValueError(
                f"stock_lengths allows too few different lengths for {self.stock_types} stock types; widen it"
            )
        if self.stock_types == 1 and (idle := self.model_fields_set & {"stock_lengths", "stock_counts"}):
            raise ValueError(f"{min(idle)} is for the stock types after the first; set stock_types")
        for extreme in (lengths[:types], lengths[-types:]):  # no draw is nearer to the limits than these
            Instance.from_items(self.stock_length, [(length, self.demands[1]) for length in extreme])
        return self

    @property
    def length_range(self) -> range:
        return range_of(self.lengths, self.stock_length)

    @property
    def stock_range(self) -> range:
        shortest, longest = (Fraction(str(share)) * self.stock_length for share in self.stock_lengths)
        return range(math.ceil(shortest), min(math.floor(longest) + 1, self.stock_length))

    @property
    def draws_stock(self) -> bool:
        return self.stock_types > 1 or bool(self.stock_costs)

    @property
    def size(self) -> int:
        return self.count * len(self.item_types)


def range_of(shares: Sequence[float], whole: int | Fraction) -> range:
    shortest, longest = (Fraction(str(share)) * whole for share in shares)
    return range(math.ceil(shortest), math.floor(longest) + 1)


def generate(recipe: Recipe) -> Iterator[tuple[str, list[tuple[int, int]]]]:
    """Each name with its `(length, demand)` pairs. An instance does not depend on `count` or on the other sizes."""
    lengths, (fewest, most) = recipe.length_range, recipe.demands
    for types in recipe.item_types:
        unpack = struct.Struct(f"<{2 * types}Q").unpack
        for number in range(recipe.count):
            draws = unpack(shake_128(f"{recipe.seed} {types} {number}".encode()).digest(16 * types))
            picks = zip(distinct(len(lengths), draws[:types]), draws[types:], strict=True)
            items = [(lengths[pick], fewest + draw % (most - fewest + 1)) for pick, draw in picks]
            yield f"i{types:02}_s{recipe.seed}_{number:03}", items


def distinct(among: int, draws: Sequence[int]) -> list[int]:
    """Floyd's sampling: distinct numbers from exactly one draw each. Largest first."""
    chosen: set[int] = set()
    for top, draw in enumerate(draws, among - len(draws)):
        pick = draw % (top + 1)
        chosen.add(top if pick in chosen else pick)
    return sorted(chosen, reverse=True)


def with_drawn_stock(recipe: Recipe, name: str, cut_list: CutList) -> CutList:
    """The draws are apart from those of the pieces, which stay as they are on one length."""
    types, shorter = recipe.stock_types, recipe.stock_range
    draws = struct.unpack(f"<{3 * types}Q", shake_128(f"stock {name}".encode()).digest(24 * types))
    lengths = [recipe.stock_length, *(shorter[pick] for pick in distinct(len(shorter), draws[1:types]))]
    rows = []
    for at, length in enumerate(lengths):
        count = price = None
        if recipe.stock_counts and at:
            count = recipe.stock_counts[0] + draws[types + at] % (recipe.stock_counts[1] - recipe.stock_counts[0] + 1)
        if recipe.stock_costs:
            low, high = (round(100 * length * Fraction(str(rate))) for rate in recipe.stock_costs)
            price = Fraction(low + draws[2 * types + at] % (high - low + 1), 100)
        rows.append(StockRow(length * cut_list.scale, price, count))
    return replace(cut_list, stock_rows=tuple(rows))
