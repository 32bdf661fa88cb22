"""What CBC and PuLP's other solvers ask of an integer programme."""

from collections.abc import Mapping, Sized
from typing import Protocol

import pulp

from worker.solve.mip.answer import Answer


class Model(Protocol):
    @property
    def patterns(self) -> Sized:
        """Their repeats are the first variables."""

    @property
    def counts_bars(self) -> bool: ...

    def build(self) -> pulp.LpProblem: ...

    def answer(self, repeats: dict[int, int] | None, *, finished: bool = False) -> Answer: ...

    def values(self, repeats: Mapping[int, int]) -> dict[str, int]:
        """Of the variables, by name. The others are 0."""
