"""Listing every strip of an instance, and the paper's criteria on those."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from worker.solve.arrays import Ints
from worker.solve.panels.layouts import Order

_MOST_ENTRIES = 10**8


class TooMany(Exception):
    """Its argument is the limit that was passed."""


class Strips(NamedTuple):
    """A row for each strip. Its width is that of its widest piece."""

    oriented: Ints
    widths: Ints
    lying: np.ndarray
    """The count of each of its oriented panel's items."""
    counts: np.ndarray
    """The count of each item type."""

    def only(self, rows: np.ndarray) -> "Strips":
        return Strips._make(column[rows] for column in self)


def fillings(sizes: Ints, groups: Ints, most: Ints, room: int, limit: int, before: int = 0) -> tuple[np.ndarray, Ints]:
    """All counts that fit the room, with no more of a group than its `most`, and what each leaves. Raises TooMany."""
    limit = min(limit, _MOST_ENTRIES // max(1, len(sizes)))
    rows, free = np.zeros((1, len(sizes)), np.int16), np.array([room])
    for kind, size in enumerate(sizes.tolist()):
        used = rows[:, np.flatnonzero(groups[:kind] == groups[kind])].sum(axis=1)
        choices = np.minimum(free // size, most[groups[kind]] - used) + 1
        if before + choices.sum() - 1 > limit:
            raise TooMany(limit)
        counts = np.arange(choices.sum()) - np.repeat(np.cumsum(choices) - choices, choices)
        rows, free = np.repeat(rows, choices, axis=0), np.repeat(free, choices) - counts * size
        rows[:, kind] = counts
    return rows[:0:-1], free[:0:-1]


def enumerate_strips(order: Order, limit: int, *, maximal: bool) -> Strips:
    """A maximal one has no room for another piece that is no wider than it."""
    demands, found = np.array(order.instance.demands), list[Strips]()
    columns = max(len(panel.items) for panel in order.oriented)
    for at, panel in enumerate(order.oriented):
        if not panel.items:
            continue
        items, along, across = np.array(panel.items).T
        lying, free = fillings(along, items, demands, panel.along, limit, sum(len(each.widths) for each in found))
        widths, counts = across[(lying > 0).argmax(axis=1)], np.zeros((len(lying), len(demands)), np.int16)
        for kind, item in enumerate(items.tolist()):
            counts[:, item] += lying[:, kind]
        own = Strips(np.full(len(lying), at), widths, np.pad(lying, ((0, 0), (0, columns - len(items)))), counts)
        if maximal:
            has_room = (along <= free[:, None]) & (across <= widths[:, None]) & (counts < demands)[:, items]
            own = own.only(~has_room.any(axis=1))
        found.append(own)
    return Strips._make(map(np.concatenate, zip(*found, strict=True)))


def _used_share(order: Order, strips: Strips) -> np.ndarray:
    lengths = np.array([panel.along for panel in order.oriented])[strips.oriented]
    return strips.counts @ np.array([float(item.area) for item in order.instance.items]) / (lengths * strips.widths)


def waste(order: Order, strips: Strips) -> np.ndarray:
    """In per cent of the strip's area, or the narrowest strips would always win."""
    return np.round(100 * (1 - _used_share(order, strips)), 9)


def _divisors(order: Order, strips: Strips) -> np.ndarray:
    return ((strips.counts > 0) & (np.array(order.instance.demands) % np.maximum(strips.counts, 1) == 0)).sum(axis=1)


def _repeats(order: Order, strips: Strips) -> np.ndarray:
    demand = max(demands := order.instance.demands)
    counts = strips.counts[:, demands.index(demand)].astype(np.int64)
    return np.where(counts > 0, -(-demand // np.maximum(counts, 1)), demand + 1)


def _price(order: Order, strips: Strips) -> np.ndarray:
    rates = np.array(
        [cost / (each.along * each.across) for cost, each in zip(order.costs, order.oriented, strict=True)]
    )
    return rates[strips.oriented] / _used_share(order, strips)


CRITERIA: dict[str, Callable[[Order, Strips], np.ndarray]] = {
    "waste": waste,
    "variety": lambda _, strips: (strips.counts > 0).sum(axis=1),
    "divisors": _divisors,
    "repeats": _repeats,
    "price": _price,
}
