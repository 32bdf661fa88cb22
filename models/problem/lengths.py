"""Lengths in the unit of a cut list's author."""

from typing import Protocol

_INCH_FRACTIONS = (2, 4, 8, 16, 32, 64)


class Scaled(Protocol):
    @property
    def scale(self) -> int: ...
    @property
    def unit(self) -> str: ...


def show_length(cut_list: Scaled, length: int, *, with_unit: bool = False) -> str:
    """A scaled length as a tape measure has it."""
    scale, unit = cut_list.scale, f" {cut_list.unit}".rstrip() if with_unit else ""
    whole, rest = divmod(length, scale)
    if rest and cut_list.unit == "in":
        for parts in _INCH_FRACTIONS:
            if rest * parts % scale == 0:
                return f"{whole or ''} {rest * parts // scale}/{parts}{unit}".strip()
    return f"{length / scale:.12g}{unit}" if rest else f"{whole}{unit}"
