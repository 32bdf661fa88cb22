"""All methods at once: mean ranks, Friedman's test, and Wilcoxon tests with Holm's correction (Demšar, 2006)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from cutbench.analysis.comparison import ALPHA, Test, by_instance, judge_costs, judge_times
from cutbench.analysis.frame import Results
from cutbench.analysis.measures import SHIFT_S
from models.errors import InputError
from models.text import count_of, some_of

MOST_METHODS = 30


class Pair(NamedTuple):
    """`first` has the better mean rank, and the wins of the test are its own."""

    first: str
    second: str
    test: Test
    holm_p: float

    @property
    def differs(self) -> bool:
        return self.holm_p < ALPHA


@dataclass(frozen=True)
class Standings:
    measure: str
    ranks: dict[str, float]
    """The mean over instances, best first. 1 is the best, and ties share their places."""
    statistic: float | None
    p_value: float | None
    """Friedman's. None with two methods, or where all tie everywhere."""
    critical_difference: float
    """Nemenyi's, in mean ranks."""
    pairs: list[Pair]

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

    def pair(self, one: str, other: str) -> Pair | None:
        return next((pair for pair in self.pairs if {pair.first, pair.second} == {one, other}), None)


@dataclass(frozen=True)
class League:
    instances: int
    cost: Standings
    time: Standings
    notes: list[str]


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values, kind="stable")
    adjusted = np.maximum.accumulate(np.minimum(1, np.array(p_values)[order] * np.arange(len(order), 0, -1)))
    return list(adjusted[np.argsort(order)].tolist())


def compare_all(results: Results, shift_s: float = SHIFT_S) -> League:
    """On the instances that every method has finished. Raises InputError where there is nothing to compare."""
    dropped = results.frame["dropped"].to_numpy(bool)
    frame, notes = results.frame[~dropped], []
    if dropped.any():
        notes.append(f"Left out as superseded: {some_of(list(results.frame['variant'][dropped].unique()))}.")
    if (count := frame["variant_id"].nunique()) < 2:
        raise InputError(
            f"{results.experiment!r} has results of {count_of(count, 'method')}; a comparison needs two, "
            "or another experiment with --to"
        )
    if count > MOST_METHODS:
        raise InputError(
            f"{count:,} methods are past the limit of {MOST_METHODS} for one comparison; choose some with --where"
        )
    sides = {
        str(name): by_instance(own, "instance_id", shift_s) for name, own in frame.groupby("variant", observed=True)
    }
    shared = reduce(pd.Index.intersection, (side.index for side in sides.values()))
    if not len(shared):
        raise InputError("no instance has been finished by every method; wait, or choose methods with --where")
    if left_out := frame["instance_id"].nunique() - len(shared):
        notes.append(f"Left out: {count_of(left_out, 'instance')} that not every method has finished.")
    sides = {name: side.loc[shared] for name, side in sides.items()}
    planless, costs, times = (
        np.column_stack([side[key] for side in sides.values()]) for key in ("planless", "bars", "seconds")
    )
    if planless.any():
        notes.append(f"A job with no plan ranks behind every plan in {results.measure}.")
    by_plans, by_cost = (stats.rankdata(values, axis=1) for values in (planless, np.nan_to_num(costs, nan=math.inf)))
    cost = _standings(
        results.measure, by_plans * (count + 1) + by_cost, sides, partial(judge_costs, measure=results.measure)
    )
    return League(len(shared), cost, _standings("time", times, sides, partial(judge_times, shift_s=shift_s)), notes)


def _standings(
    measure: str,
    values: np.ndarray,
    sides: dict[str, pd.DataFrame],
    judge: Callable[[pd.DataFrame, pd.DataFrame], Test],
) -> Standings:
    (instances, methods), places = values.shape, stats.rankdata(values, axis=1)
    ranks = dict(sorted(zip(sides, places.mean(axis=0).tolist(), strict=True), key=lambda entry: entry[1]))
    statistic = p_value = None
    if methods > 2 and np.ptp(places):
        statistic, p_value = map(float, stats.friedmanchisquare(*places.T))
    named = list(combinations(ranks, 2))
    tests = [judge(sides[second], sides[first]) for first, second in named]
    adjusted = holm([1.0 if test.p_value is None else test.p_value for test in tests])
    spread = math.sqrt(methods * (methods + 1) / (12 * instances))
    critical = float(stats.studentized_range.ppf(1 - ALPHA, methods, math.inf)) * spread
    pairs = [Pair(*names, test, p) for names, test, p in zip(named, tests, adjusted, strict=True)]
    return Standings(measure, ranks, statistic, p_value, critical, pairs)
