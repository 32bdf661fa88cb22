"""Listing every pattern that wastes next to nothing."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from worker.solve.arrays import IndexedPattern, Ints
from worker.solve.bars.scaled import Problem
from worker.solve.kernels import kernel

MOST_PIECES = 24


class Listing(NamedTuple):
    """Row `p` of `pieces` starts with the item type of each of its `sizes[p]` pieces, longest first."""

    pieces: NDArray[np.uint32]
    sizes: Ints
    wastes: Ints

    def only(self, kept: NDArray) -> "Listing":
        sizes = self.sizes[kept]
        return Listing(np.ascontiguousarray(self.pieces[kept, : sizes.max(initial=1)]), sizes, self.wastes[kept])

    def pattern(self, row: int, *more_pieces: int) -> IndexedPattern:
        pieces = sorted([*self.pieces[row, : self.sizes[row]].tolist(), *more_pieces])
        return tuple((item_type, pieces.count(item_type)) for item_type in dict.fromkeys(pieces))


@kernel
def _list(
    room: int, most_waste: int, lengths: Ints, left: Ints, listing: Listing, effort: int
) -> tuple[int, int, bool]:
    """Depth first, long pieces first. Returns the number of patterns, the steps, and whether those are all."""
    pieces, sizes, wastes = listing
    types, places, shortest = len(lengths), pieces.shape[1], lengths[-1]
    path, depth, found, j = np.empty(places, np.int64), 0, 0, 0
    for steps in range(effort):
        longest = room
        if j < types and room - lengths[j] > most_waste:
            if depth + 1 == places or room - most_waste > (places - depth) * lengths[j]:
                j = types
            else:
                longest = room - shortest  # it must leave room for another
        if j < types and lengths[j] > longest:
            high = types
            while j < high:
                middle = (j + high) >> 1
                j, high = (middle + 1, high) if lengths[middle] > longest else (j, middle)
        elif j == types:
            if not depth:
                return found, steps, True
            depth -= 1
            j = path[depth]
            room, left[j], j = room + lengths[j], left[j] + 1, j + 1
        elif not left[j]:
            j += 1
        else:
            path[depth] = j
            if room - lengths[j] <= most_waste:
                if found == len(sizes):
                    break
                for place in range(depth + 1):
                    pieces[found, place] = path[place]
                sizes[found], wastes[found], found = depth + 1, room - lengths[j], found + 1
            if depth + 1 < places and room - lengths[j] >= shortest:
                depth, room, left[j] = depth + 1, room - lengths[j], left[j] - 1
            else:
                j += 1
    return found, steps, False


def list_patterns(
    problem: Problem,
    most_waste: int,
    most_patterns: int,
    effort: int,
    most_pieces: int = MOST_PIECES,
    *,
    partly: bool = False,
) -> tuple[Listing | None, int]:
    """None if there are too many for the room or the effort, unless a part will do. Also returns the steps taken."""
    places = min(most_pieces, problem.max_pieces, max(1, problem.capacity // int(problem.lengths[-1])))
    sizes, wastes = np.empty((2, most_patterns), np.int64)
    listing = Listing(np.zeros((most_patterns, places), np.uint32), sizes, wastes)
    found, steps, whole = _list(problem.capacity, most_waste, problem.lengths, problem.demands.copy(), listing, effort)
    return listing.only(np.arange(found)) if whole or partly else None, steps


def joined(listings: list[Listing]) -> Listing:
    """With each pattern once."""
    sizes, wastes = (np.concatenate(column) for column in list(zip(*listings, strict=True))[1:])
    width = max(each.pieces.shape[1] for each in listings)
    pieces = np.concatenate([np.pad(each.pieces, ((0, 0), (0, width - each.pieces.shape[1]))) for each in listings])
    keys = np.where(np.arange(width) < sizes[:, None], pieces + 1, 0) @ np.random.default_rng(0).integers(
        2**62, size=width
    )
    return Listing(pieces, sizes, wastes).only(np.unique(keys, return_index=True)[1])
