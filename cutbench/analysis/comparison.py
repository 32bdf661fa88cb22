"""Two methods on the instances that they share: who wins, and whether that could be chance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from scipy import stats

from cutbench.analysis import caveats
from cutbench.analysis.frame import load
from cutbench.analysis.measures import SHIFT_S, charged_seconds, from_log_seconds, log_seconds
from models.store.database import Database
from models.text import count_of

ALPHA = 0.05
TIME_TIE = 1.1
"""Times within this factor, or within a millisecond, tie."""
_TIME_FLOOR_S = 0.001
_CHANGES_SHOWN = 10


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

    @property
    def significant(self) -> bool:
        return self.p_value is not None and self.p_value < ALPHA

    @property
    def regression(self) -> bool:
        """Costs carry no measuring noise, so losses with no win count even when they are too few for the test."""
        if self.measure != "time":
            return bool(self.effect and self.effect < 0 and (self.significant or not self.wins))
        return bool(
            self.effect and self.effect < 0 and self.significant and self.losses > max(self.wins, self.ties / 2)
        )


@dataclass
class Comparison:
    baseline: str
    candidate: str
    instances: int
    bars: Test
    """Of the cost, whatever it counts."""
    time: Test
    changed: pd.DataFrame
    notes: list[str] = field(default_factory=list)


def compare_stored(
    database: Database,
    baseline: tuple[str, str],
    candidate: tuple[str, str],
    where: Sequence[str] = (),
    shift_s: float = SHIFT_S,
    at_s: float | None = None,
) -> Comparison:
    """Each side is an experiment and a method. Across experiments, instances pair up by their content."""
    names = list(dict.fromkeys([baseline[0], candidate[0]]))
    key = "instance_id" if len(names) == 1 else "fingerprint"
    loaded = {name: load(database, database.experiment_id(name), ["instance", key], where, at_s) for name in names}
    sides, labels = [], []
    for name, method in (baseline, candidate):
        results = loaded[name]
        variant_id = results.variant_named(method)
        sides.append(replace(results, frame=results.frame[results.frame["variant_id"] == variant_id]))
        labels.append(f"{results.variants.at[variant_id, 'variant']}{f' in {name}' if len(names) > 1 else ''}")
    found = compare_frames(labels, [side.frame for side in sides], key, shift_s, sides[0].measure)
    found.notes += dict.fromkeys(note for side in sides for note in side.notes)
    found.notes += [note for name in names for note in caveats.of_experiment(database, database.experiment_id(name))]
    found.notes += caveats.of_timing(*sides)
    return found


def compare_frames(
    labels: Sequence[str],
    frames: Sequence[pd.DataFrame],
    key: str = "instance_id",
    shift_s: float = SHIFT_S,
    measure: str = "bars",
) -> Comparison:
    first, second = (by_instance(frame, key, shift_s) for frame in frames)
    unshared = len(first.index.symmetric_difference(second.index))
    first, second = first.align(second, join="inner", axis=0)

    saved, faster = _saved(first, second), _faster(first, second)
    bars, time = judge_costs(first, second, measure), judge_times(first, second, shift_s)

    order = pd.DataFrame({"bars": saved.abs(), "time": faster.abs()}).nlargest(_CHANGES_SHOWN, ["bars", "time"]).index
    shown = ["bars", "seconds"]
    changed = first.loc[order, shown].add_suffix("_baseline").join(second.loc[order, shown].add_suffix("_candidate"))
    if "instance" in first:
        changed.insert(0, "instance", first["instance"].loc[order])
    notes = [f"Left out: {count_of(unshared, 'instance')} that only one side has finished."] if unshared else []
    if neither := int((first["bars"].isna() & second["bars"].isna()).sum()):
        notes.append(f"Neither has a plan on {count_of(neither, 'instance')}; those count as ties in {measure}.")
    return Comparison(labels[0], labels[1], len(first), bars, time, changed, notes)


def _saved(first: pd.DataFrame, second: pd.DataFrame) -> pd.Series:
    """In per cent of the better plan. Failing more often outweighs any cost."""
    saved = (100 * (first["bars"] - second["bars"]) / np.minimum(first["bars"], second["bars"])).fillna(0)
    saved = saved.clip(-1e8, 1e8).round(12)  # a plan may cost nothing
    return saved.where(first["planless"] == second["planless"], np.sign(first["planless"] - second["planless"]) * 1e9)


def _faster(first: pd.DataFrame, second: pd.DataFrame) -> pd.Series:
    return np.log((first["seconds"] + _TIME_FLOOR_S) / (second["seconds"] + _TIME_FLOOR_S))


def judge_costs(first: pd.DataFrame, second: pd.DataFrame, measure: str) -> Test:
    """Both are from `by_instance`, on the same instances."""
    planned = first["bars"].notna() & second["bars"].notna()
    return _test(
        measure, _saved(first, second).to_numpy(), 0, first["bars"][planned].mean(), second["bars"][planned].mean()
    )


def judge_times(first: pd.DataFrame, second: pd.DataFrame, shift_s: float) -> Test:
    tie = np.where((first["seconds"] - second["seconds"]).abs() < _TIME_FLOOR_S, np.inf, math.log(TIME_TIE))
    means = (from_log_seconds(side["log_s"].mean(), shift_s) for side in (first, second))
    return _test("time", _faster(first, second).to_numpy(), tie, *means)


def by_instance(frame: pd.DataFrame, key: str, shift_s: float) -> pd.DataFrame:
    """Repetitions are averaged, since they are not independent evidence."""
    bars = frame["cost"].astype(float)
    values = {
        "bars": bars,
        "planless": bars.isna(),
        "seconds": charged_seconds(frame),
        "log_s": log_seconds(frame, shift_s),
    }
    means = pd.DataFrame(values).groupby(frame[key]).mean()
    return means.join(frame.groupby(key)["instance"].first()) if "instance" in frame else means


def _test(measure: str, gains: np.ndarray, tie: float | np.ndarray, baseline: float, candidate: float) -> Test:
    """Wilcoxon's two-sided signed-rank test, with zero differences dropped."""
    wins, losses, differing = int((gains > tie).sum()), int((gains < -tie).sum()), gains[gains != 0]
    p_value = effect = None
    if len(differing):
        ranks = stats.rankdata(np.abs(differing))
        p_value, effect = float(stats.wilcoxon(differing).pvalue), float(ranks @ np.sign(differing) / ranks.sum())
    means = (None if math.isnan(mean) else float(mean) for mean in (baseline, candidate))
    return Test(measure, wins, len(gains) - wins - losses, losses, p_value, effect, *means)
