"""Writing a search down as a proof, in the format of docs/proofs.md."""

import json
from typing import Any

import numpy as np

from models.problem.outcome import MAX_CERTIFICATE_BYTES
from worker.solve.arrays import IndexedPattern, Ints

MAX_PROOF_BYTES = MAX_CERTIFICATE_BYTES - 1000  # the rest is for its frame
_COMPACT_JSON = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


class Transcript:
    """Steps come in the order of a depth-first walk that takes the first half of each split first."""

    def __init__(self) -> None:
        self._steps: list[str] = []
        self._sets: dict[bytes, int] = {}
        self._members: list[list[int]] = []
        self._bytes = 0

    @property
    def is_too_long(self) -> bool:
        return self._bytes > MAX_PROOF_BYTES

    def text(self) -> str | None:
        """None past the limit on size."""
        return (
            None if self.is_too_long else f'{{"sets":{_COMPACT_JSON(self._members)},"steps":[{",".join(self._steps)}]}}'
        )

    def _add(self, *step: Any) -> None:
        self._steps.append(_COMPACT_JSON(step))
        self._bytes += len(self._steps[-1]) + 1

    def split_bars(self, first: int, last: int, most: int) -> None:
        self._add("bars", first, last, most)

    def split_pattern(self, pattern: IndexedPattern, most: int) -> None:
        self._add("pattern", pattern, most)

    def full_bars(self, pieces: list[int], repeat: int) -> None:
        self._add("full", pieces, repeat)

    def too_few_bars(self) -> None:
        self._add("short")

    def leaf(
        self,
        duals: Ints,
        subsets: np.ndarray,
        subset_duals: Ints,
        ceilings: list[int],
        multipliers: list[Any],
        pivot: int,
    ) -> None:
        """Each row of `subsets` has a 1 for each of its item types."""
        priced = [
            (self._number_of(members), dual)
            for members, dual in zip(subsets, subset_duals.tolist(), strict=True)
            if dual
        ]
        self._add("leaf", duals.tolist(), priced, ceilings, multipliers, pivot)

    def _number_of(self, subset: np.ndarray) -> int:
        if (key := subset.tobytes()) not in self._sets:
            self._sets[key] = len(self._members)
            self._members.append(np.flatnonzero(subset).tolist())
            self._bytes += 5 * len(self._members[-1])
        return self._sets[key]
