"""All methods at once: mean ranks, Friedman's test, and Wilcoxon tests with Holm's correction (Demšar, 2006)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, reduce
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from cutbench.analysis import sample
from cutbench.analysis.comparing.pairwise import Test, judge_costs, judge_times
from cutbench.analysis.comparing.rank_tests import ALPHA, Friedman, critical_difference, friedman, holm, midranks
from cutbench.analysis.measures import SHIFT_S, by_instance, is_timed
from cutbench.analysis.reading.results import Results
from models.errors import InputError
from models.text import count_of

MOST_METHODS = 30
Sides = dict[str, pd.DataFrame]
"""For each method, what `by_instance` gives."""
Judge = Callable[[pd.DataFrame, pd.DataFrame], Test]


class Pair(NamedTuple):
    """On all the instances that these two have finished. The wins of the test are those of `first`."""

    first: str
    second: str
    test: Test
    holm_p: float

    @property
    def differs(self) -> bool:
        return self.holm_p < ALPHA and not self.test.due_to_waiting


@dataclass(frozen=True)
class Standings:
    measure: str
    ranks: dict[str, float]
    """The mean over instances, best first. 1 is the best, and ties share their places."""
    instances: int
    friedman: Friedman | None
    """None with two methods, or where all tie everywhere."""
    pairs: list[Pair]
    """The first of each has the better mean rank."""

    @property
    def critical_difference(self) -> float:
        return critical_difference(self.instances, len(self.ranks))

    @property
    def groups(self) -> list[list[str]]:
        """The longest runs of neighbours of which no two differ."""
        names, apart = list(self.ranks), {pair[:2] for pair in self.pairs if pair.differs}
        groups, reached = [], 0
        for start in range(len(names)):
            end = start + 1
            while end < len(names) and not any((name, names[end]) in apart for name in names[start:end]):
                end += 1
            if end > max(reached, start + 1):
                groups.append(names[start:end])
            reached = max(reached, end)
        return groups


@dataclass(frozen=True)
class MultipleComparison:
    instances: int
    cost: Standings
    time: Standings | None
    """Of the methods that ran here, if there are two."""
    notes: list[str]

    @property
    def standings(self) -> list[Standings]:
        return [self.cost, *([self.time] if self.time else [])]


def sides_of(frame: pd.DataFrame, shift_s: float = SHIFT_S, clock: str = "wall") -> Sides:
    """In the order of the file."""
    width, names = int(frame["instance_id"].max()) + 1, frame["variant"].cat
    means = by_instance(frame, names.codes.astype(np.int64) * width + frame["instance_id"], shift_s, clock)
    ends = means.index.searchsorted(np.arange(len(names.categories) + 1) * width)
    sides = {str(name): means.iloc[ends[code] : ends[code + 1]] for code, name in enumerate(names.categories)}
    return {name: side.set_axis(side.index % width) for name, side in sides.items() if len(side)}


def all_pairs(sides: Sides, judge: Judge) -> list[Pair]:
    named = list(combinations(sides, 2))
    tests = [judge(*sample.both_finished(sides[second], sides[first])) for first, second in named]
    adjusted = holm([1.0 if test.p_value is None else test.p_value for test in tests])
    return [Pair(*names, test, p) for names, test, p in zip(named, tests, adjusted, strict=True)]


def compare_all(results: Results, shift_s: float = SHIFT_S, clock: str = "wall") -> MultipleComparison:
    """Ranks need the instances that every method has finished. Raises InputError where there is nothing to compare."""
    frame, notes = results.frame, []
    if (count := frame["variant_id"].nunique()) < 2:
        raise InputError(
            f"{results.experiment!r} has results of {count_of(count, 'method')}; a comparison needs two, "
            "or another experiment with --to"
        )
    if count > MOST_METHODS:
        raise InputError(
            f"{count:,} methods are past the limit of {MOST_METHODS} for one comparison; choose some with --where"
        )
    sides = sides_of(frame, shift_s, clock)
    shared = _shared(sides)
    if not len(shared):
        raise InputError("no instance has been finished by every method; wait, or choose methods with --where")
    if left_out := frame["instance_id"].nunique() - len(shared):
        notes.append(
            f"The ranks leave out {count_of(left_out, 'instance')} that not every method has finished. "
            "Each pair is tested on all that its two have."
        )
    if frame["cost"].isna().any():
        notes.append(f"A job with no plan ranks behind every plan, in {results.measure} and in time.")
    cost = _standings(results.measure, "cost", sides, shared, partial(judge_costs, measure=results.measure))
    timed, time = {name: side for name, side in sides.items() if is_timed(side)}, None
    if len(timed) > 1:
        word = "time" if clock == "wall" else "CPU time"
        time = _standings(word, "seconds", timed, _shared(timed), partial(judge_times, shift_s=shift_s))
    if excused := sum(pair.test.due_to_waiting for each in filter(None, (cost, time)) for pair in each.pairs):
        notes.append(
            f"Waiting for a core could account for {count_of(excused, 'difference')}; such a one is not called clear."
        )
    return MultipleComparison(len(shared), cost, time, notes)


def _shared(sides: Sides) -> pd.Index:
    return reduce(pd.Index.intersection, (side.index for side in sides.values()))


def _standings(measure: str, column: str, sides: Sides, shared: pd.Index, judge: Judge) -> Standings:
    planless, values = (
        np.column_stack([side[key].loc[shared] for side in sides.values()]) for key in ("planless", column)
    )
    places = midranks(midranks(planless) * 2 * len(sides) + midranks(np.nan_to_num(values, nan=math.inf)))
    ranks = dict(sorted(zip(sides, places.mean(axis=0).tolist(), strict=True), key=lambda entry: entry[1]))
    pairs = all_pairs({name: sides[name] for name in ranks}, judge)
    return Standings(measure, ranks, len(shared), friedman(places) if len(sides) > 2 else None, pairs)
