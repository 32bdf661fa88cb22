"""What every solver of the integer programme returns."""

import math
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Answer:
    repeats: dict[int, int] | None = None
    """How often each pattern in use is cut, by its row. None if no plan was found."""
    finished: bool = False
    """The search ran to its end: no plan on these patterns is better, or none exists."""
    objective: int | None = None
    """Where that is not its bars."""

    @property
    def cost(self) -> float:
        if self.repeats is None:
            return math.inf
        return sum(self.repeats.values()) if self.objective is None else self.objective


def whole_repeats(values: np.ndarray) -> dict[int, int] | None:
    """A solver stopped before its first plan leaves fractions in its variables. Those are no plan."""
    rounded = np.rint(values)
    if not np.allclose(values, rounded, rtol=0, atol=1e-4) or not rounded.any():
        return None
    return {int(row): int(rounded[row]) for row in np.flatnonzero(rounded)}
