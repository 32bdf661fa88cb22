"""Random instances. A seed gives the same ones on every machine and in every release, so never change the draws."""

import math
import struct
from collections.abc import Iterator
from fractions import Fraction
from hashlib import shake_128
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from models.problem.instance import MAX_ITEM_TYPES, MAX_LENGTH, Instance
from models.validation import Checked

Pair = Field(min_length=2, max_length=2)


class Recipe(Checked):
    count: int = Field(ge=1)
    """For each value of `item_types`."""
    item_types: list[Annotated[int, Field(ge=1, le=MAX_ITEM_TYPES)]] = Field(min_length=1)
    stock_length: int = Field(10_000, ge=1, le=MAX_LENGTH)
    lengths: Annotated[list[float], Pair] = Field([0.1, 0.4])
    """The shortest and the longest piece, as shares of the bar."""
    demands: Annotated[list[Annotated[int, Field(ge=1)]], Pair] = Field([10, 50])
    seed: int = 0

    @field_validator("item_types", mode="before")
    @classmethod
    def _one_is_a_list(cls, value: Any) -> Any:
        return value if isinstance(value, list) else [value]

    @field_validator("item_types")
    @classmethod
    def _once_each(cls, sizes: list[int]) -> list[int]:
        return list(dict.fromkeys(sizes))

    @field_validator("lengths")
    @classmethod
    def _are_shares(cls, shares: list[float]) -> list[float]:
        if not 0 < shares[0] <= shares[1] <= 1:
            raise ValueError(f"{shares} must be two rising shares of the bar, above 0 and up to 1, such as [0.1, 0.4]")
        return shares

    @field_validator("demands")
    @classmethod
    def _rise(cls, demands: list[int]) -> list[int]:
        if demands[0] > demands[1]:
            raise ValueError(f"{demands} must give the smaller demand first")
        return demands

    @model_validator(mode="after")
    def _can_be_drawn(self) -> Self:
        lengths, types = self.length_range, max(self.item_types)
        if len(lengths) < types:
            raise ValueError(
                f"lengths allows {len(lengths)} different lengths, too few for {types} item types; widen it"
            )
        for extreme in (lengths[:types], lengths[-types:]):  # no draw is nearer to the limits than these
            Instance.from_items(self.stock_length, [(length, self.demands[1]) for length in extreme])
        return self

    @property
    def length_range(self) -> range:
        shortest, longest = (Fraction(str(share)) * self.stock_length for share in self.lengths)
        return range(math.ceil(shortest), math.floor(longest) + 1)

    @property
    def size(self) -> int:
        return self.count * len(self.item_types)


def generate(recipe: Recipe) -> Iterator[tuple[str, list[tuple[int, int]]]]:
    """Each name with its `(length, demand)` pairs. An instance does not depend on `count` or on the other sizes."""
    lengths, (fewest, most) = recipe.length_range, recipe.demands
    for types in recipe.item_types:
        unpack = struct.Struct(f"<{2 * types}Q").unpack
        for number in range(recipe.count):
            draws = unpack(shake_128(f"{recipe.seed} {types} {number}".encode()).digest(16 * types))
            chosen: set[int] = set()  # Floyd's sampling: distinct lengths from exactly one draw each
            for top, draw in zip(range(len(lengths) - types, len(lengths)), draws, strict=False):
                pick = draw % (top + 1)
                chosen.add(top if pick in chosen else pick)
            picks = zip(sorted(chosen, reverse=True), draws[types:], strict=True)
            items = [(lengths[pick], fewest + draw % (most - fewest + 1)) for pick, draw in picks]
            yield f"i{types:02}_s{recipe.seed}_{number:03}", items
