"""The decision table that a ranker reads."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from models.validation import Checked

_BLOCK = 1 << 15
_THRESHOLDS = {"usual": "", "u": "q", "v": "p", "level": "qp", "linear": "qp", "gaussian": "s"}


class Preference(Checked):
    """A PROMETHEE preference function. Thresholds are shares of the criterion's range, so they suit any instance."""

    function: Literal["usual", "u", "v", "level", "linear", "gaussian"] = "usual"
    q: float | None = Field(None, ge=0, le=1)
    p: float | None = Field(None, ge=1e-6, le=1)
    s: float | None = Field(None, ge=1e-6, le=1)

    @property
    def thresholds(self) -> tuple[float | None, float | None, float | None]:
        return self.q, self.p, self.s

    @model_validator(mode="after")
    def _has_its_thresholds(self) -> Self:
        needed = _THRESHOLDS[self.function]
        if {name for name in "qps" if getattr(self, name) is not None} != set(needed):
            raise ValueError(f"the {self.function} function takes {' and '.join(needed) or 'no threshold'}")
        if self.q is not None and self.p is not None and self.p - self.q < 1e-6:
            raise ValueError(f"q = {self.q} must be below p = {self.p}")
        return self


@dataclass(frozen=True)
class DecisionTable:
    """One row for each pattern and one column for each criterion."""

    names: Sequence[str]
    columns: Sequence[np.ndarray]
    """Each in the narrowest type that holds it, often unsigned. Compute with `matrix` or `normalised`."""
    weights: np.ndarray
    """They sum to 1."""
    maximise: np.ndarray
    """For each criterion, whether more is better."""
    rng: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))
    preferences: Mapping[str, Preference] = field(default_factory=dict)
    interactions: Sequence[tuple[str, str, float]] = ()
    notes: list[str] = field(default_factory=list)
    """What a ranker adds here becomes the job's message."""

    def __len__(self) -> int:
        return len(self.columns[0])

    @property
    def matrix(self) -> np.ndarray:
        """The whole table as floats."""
        return np.array(self.columns, float).T

    @property
    def normalised(self) -> np.ndarray:
        """`matrix`, with each criterion running from 0 at its worst to 1 at its best."""
        return self.normaliser()(self.matrix.T).T

    def worst_and_best(self) -> tuple[np.ndarray, np.ndarray]:
        """Each as a column vector, to match `blocks`."""
        lowest = np.array([column.min() for column in self.columns], float)
        highest = np.array([column.max() for column in self.columns], float)
        return np.where(self.maximise, lowest, highest)[:, None], np.where(self.maximise, highest, lowest)[:, None]

    def normaliser(self) -> Callable[[np.ndarray], np.ndarray]:
        """Min-max scaling for blocks. A constant criterion is at its best everywhere."""
        worst, best = self.worst_and_best()
        span = np.where(best == worst, 1.0, best - worst)
        return lambda block: 1.0 + (block - best) / span

    def blocks(self) -> Iterator[tuple[slice, np.ndarray]]:
        """Floats with one row for each criterion, few enough at a time to stay in the processor's cache."""
        for first in range(0, len(self), _BLOCK):
            rows = slice(first, first + _BLOCK)
            yield rows, np.array([column[rows] for column in self.columns], float)

    def score_blocks(self, score: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        scores = np.empty(len(self))
        for rows, block in self.blocks():
            scores[rows] = score(block)
        return scores


def weighted_total(weights: np.ndarray, block: np.ndarray) -> np.ndarray:
    """Not a matrix product: BLAS may round equal rows differently, and equal patterns must tie."""
    return (weights[:, None] * block).sum(axis=0)
