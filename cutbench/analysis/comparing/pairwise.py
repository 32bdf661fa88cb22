"""Two methods on the instances that both have finished: who wins, and whether that could be chance or waiting."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from cutbench.analysis import sample
from cutbench.analysis.comparing.rank_tests import ALPHA, signed_rank
from cutbench.analysis.measures import SHIFT_S, by_instance, from_log_seconds, is_timed
from models.text import count_of

TIME_TIE = 1.1
"""Times within this factor, or within a millisecond, tie."""
_TIME_FLOOR_S = 0.001
_CHANGES_SHOWN = 10
_LEAST_CROWDING = 1.01
_MOST_SLOWING = 2
"""Jobs that share a core also share its caches. That slows them by up to this factor, beyond their waiting."""
_STARVED_SHARE = 0.1


@dataclass(frozen=True)
class Test:
    """Wins are the candidate's. The effect is the rank-biserial correlation, from −1 (all losses) to 1 (all wins)."""

    measure: str
    """`bars`, `cost` or `time`."""
    wins: int
    ties: int
    losses: int
    p_value: float | None
    effect: float | None
    baseline: float | None = None
    """The mean cost where both have a plan, or the shifted geometric mean time."""
    candidate: float | None = None
    exact: bool = True
    due_to_waiting: bool = False
    """The loser waited longer for a core, and that may be why it lost."""

    @property
    def significant(self) -> bool:
        return self.p_value is not None and self.p_value < ALPHA

    @property
    def regression(self) -> bool:
        """Costs carry no measuring noise, so losses with no win count even when they are too few for the test."""
        if self.due_to_waiting or not self.effect or self.effect > 0:
            return False
        if self.measure != "time":
            return self.significant or not self.wins
        return self.significant and self.losses > max(self.wins, self.ties / 2)


class Waiting(NamedTuple):
    """The share of its wall time in which each side waited for a core."""

    baseline: float
    candidate: float
    bears_on_time: bool


@dataclass
class Comparison:
    baseline: str
    candidate: str
    instances: int
    bars: Test
    """Of the cost, whatever it counts."""
    time: Test
    waiting: Waiting
    changed: pd.DataFrame
    sides: tuple[pd.DataFrame, pd.DataFrame]
    """What `by_instance` gives, on the shared instances."""
    clock: str = "wall"
    notes: list[str] = field(default_factory=list)

    @property
    def is_timed(self) -> bool:
        return all(map(is_timed, self.sides))


def compare_frames(
    labels: Sequence[str],
    frames: Sequence[pd.DataFrame],
    key: str = "instance_id",
    shift_s: float = SHIFT_S,
    measure: str = "bars",
    clock: str = "wall",
) -> Comparison:
    first, second = (by_instance(frame, frame[key], shift_s, clock) for frame in frames)
    unshared = len(first.index.symmetric_difference(second.index))
    first, second = sample.both_finished(first, second)
    bars, time = judge_costs(first, second, measure), judge_times(first, second, shift_s)

    changes = {"bars": np.abs(_saved(first, second)), "time": np.abs(_faster(first, second, "seconds"))}
    order = pd.DataFrame(changes, first.index).nlargest(_CHANGES_SHOWN, ["bars", "time"]).index
    shown = [side.loc[order, ["cost", "seconds"]].rename(columns={"cost": "bars"}) for side in (first, second)]
    changed = shown[0].add_suffix("_baseline").join(shown[1].add_suffix("_candidate"))
    if "instance" in frames[0]:
        changed.insert(0, "instance", frames[0].groupby(key)["instance"].first().loc[order])
    notes = [f"Left out: {count_of(unshared, 'instance')} that only one side has finished."] if unshared else []
    for label, side in zip(labels, (first, second), strict=True):
        if planless := int((side["planless"] > 0).sum()):
            notes.append(
                f"{label} lacks a plan on {count_of(planless, 'instance')}, which is a loss where the other has one."
            )
    if neither := int((first["cost"].isna() & second["cost"].isna()).sum()):
        notes.append(f"Neither has a plan on {count_of(neither, 'instance')}; those count as ties in {measure}.")
    if (planned := int((first["cost"].notna() & second["cost"].notna()).sum())) < len(first):
        notes.append(f"The means of {measure} are over the {count_of(planned, 'instance')} where both have a plan.")
    waiting = waiting_of(first, second, time)
    return Comparison(labels[0], labels[1], len(first), bars, time, waiting, changed, (first, second), clock, notes)


def judge_costs(first: pd.DataFrame, second: pd.DataFrame, measure: str) -> Test:
    """Both are from `by_instance`, on the same instances."""
    planned, saved = first["cost"].notna() & second["cost"].notna(), _saved(first, second)
    test = _test(measure, saved, 0, first["cost"][planned].mean(), second["cost"][planned].mean())
    loser, winner = (first, second) if (test.effect or 0) > 0 else (second, first)
    # Only a job that its limit may have cut short finds a worse plan for having waited.
    starved = (2 * loser["wall_s"] >= loser["time_limit"]) & (_share(loser) > _share(winner) + _STARVED_SHARE)
    excused = starved.to_numpy() & (saved * (test.effect or 0) > 0)
    if not excused.any():
        return test
    rest = _test(measure, np.where(excused, 0, saved), 0)
    stands = _agree(test, rest) if test.significant else rest.regression or not test.regression
    return replace(test, due_to_waiting=not stands)


def judge_times(first: pd.DataFrame, second: pd.DataFrame, shift_s: float) -> Test:
    if not (is_timed(first) and is_timed(second)):
        return Test("time", 0, 0, 0, None, None)
    tie = np.where((first["seconds"] - second["seconds"]).abs() < _TIME_FLOOR_S, np.inf, math.log(TIME_TIE))
    tie = np.where(first["planless"] == second["planless"], tie, 0)
    means = (from_log_seconds(side["log_s"].mean(), shift_s) for side in (first, second))
    test = _test("time", sample.no_plan_loses(first, second, _faster(first, second, "seconds")), tie, *means)
    if not test.significant:
        return test
    towards_winner = math.copysign(1, test.effect or 0)
    if (crowding := towards_winner * (_crowding(first) - _crowding(second))) < math.log(_LEAST_CROWDING):
        return test
    margin = towards_winner * min(crowding, math.log(_MOST_SLOWING))
    rest = _test("time", sample.no_plan_loses(first, second, _faster(first, second, "unhindered_s") - margin), tie)
    return replace(test, due_to_waiting=not _agree(test, rest))


def waiting_of(first: pd.DataFrame, second: pd.DataFrame, time: Test) -> Waiting:
    baseline, candidate = (float(side["waited_s"].sum() / (side["wall_s"].sum() or 1)) for side in (first, second))
    unequal = is_timed(first) and is_timed(second) and abs(_crowding(first) - _crowding(second)) > math.log(TIME_TIE)
    return Waiting(baseline, candidate, bool(unequal or time.due_to_waiting))


def _agree(test: Test, other: Test) -> bool:
    return other.significant and (test.effect or 0) * (other.effect or 0) > 0


def _share(side: pd.DataFrame) -> pd.Series:
    return side["waited_s"] / (side["wall_s"] + _TIME_FLOOR_S)


def _crowding(side: pd.DataFrame) -> float:
    """The logarithm of the factor by which waiting stretched its times."""
    return float(-np.log1p(-_share(side)).mean())


def _saved(first: pd.DataFrame, second: pd.DataFrame) -> np.ndarray:
    """In per cent of the better plan."""
    saved = (100 * (first["cost"] - second["cost"]) / np.minimum(first["cost"], second["cost"])).fillna(0)
    return sample.no_plan_loses(first, second, saved.clip(-1e8, 1e8).round(12))  # a plan may cost nothing


def _faster(first: pd.DataFrame, second: pd.DataFrame, column: str) -> pd.Series:
    return np.log((first[column] + _TIME_FLOOR_S) / (second[column] + _TIME_FLOOR_S)).fillna(0)


def _test(
    measure: str, gains: np.ndarray, tie: float | np.ndarray, baseline: float = math.nan, candidate: float = math.nan
) -> Test:
    wins, losses = int((gains > tie).sum()), int((gains < -tie).sum())
    p_value, effect, exact = signed_rank(gains) or (None, None, True)
    first, second = (None if math.isnan(mean) else float(mean) for mean in (baseline, candidate))
    return Test(measure, wins, len(gains) - wins - losses, losses, p_value, effect, first, second, exact)
