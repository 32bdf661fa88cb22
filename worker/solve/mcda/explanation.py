"""How far down a ranking one must go to reach the optimum."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from worker.solve.api.context import Context
from worker.solve.mcda.scores import Ranked
from worker.solve.mip.answer import Answer

MOST_PATTERNS = 5_000_000
_SHARE_A_SEARCH = 0.4


@dataclass(frozen=True)
class Candidates:
    """The patterns that a method ranks."""

    ranked: Ranked
    describe: Callable[[int], dict[str, Any]]
    """Of a row, in its author's units. The key `pattern` has it as text."""
    cheapest: Callable[[np.ndarray, Context, int], Answer]
    """On some rows, by their positions among those. No plan costs less than the last argument."""
    is_complete: bool
    """All of them together allow the optimum."""


class Reach(NamedTuple):
    optimum: int | None
    repeats: dict[int, int]
    """An optimal plan on as few top patterns as were found to do, by their ranks from 0. Empty if none was found."""
    is_settled: bool
    """No fewer will do. With no plan: not even all of them do."""

    @property
    def enough(self) -> int | None:
        return max(self.repeats) + 1 if self.repeats else None


def reach_of(candidates: Candidates, order: np.ndarray, optimum: int | None, context: Context) -> Reach:
    """More patterns never cost more, so the count doubles until it is enough, and is then bisected."""
    best: dict[int, int] = {}
    if optimum is None:
        whole = candidates.cheapest(order, context.share(0.6), 0)
        if not (whole.finished and whole.repeats and candidates.is_complete):
            return Reach(None, {}, is_settled=False)
        optimum, best = int(whole.cost), whole.repeats
    too_few = proved_too_few = 0
    count = max(1, int(candidates.ranked.kept.sum()))
    while too_few < (max(best) if best else len(order)) and not context.expired():
        count = (too_few + max(best) + 1) // 2 if best else min(count, len(order))
        answer = candidates.cheapest(order[:count], context.share(_SHARE_A_SEARCH), optimum)
        if answer.repeats and answer.cost <= optimum:
            best = answer.repeats
        else:
            too_few, proved_too_few, count = count, count if answer.finished else proved_too_few, 2 * count
    return Reach(optimum, best, proved_too_few >= (max(best) if best else len(order)))
