"""GAP and timing by any columns. The instance is the unit: its repetitions are averaged first."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cutbench.analysis import caveats
from cutbench.analysis.frame import INSTANCE_COLUMNS, PHASES, Results, load
from cutbench.analysis.measures import SHIFT_S, from_log_seconds, half_interval, log_seconds
from models.errors import InputError
from models.problem.outcome import WITH_PLAN, Status
from models.store.database import Database
from models.text import count_of, some_of

MOST_SIZES = 12


@dataclass
class Summary:
    by: list[str]
    table: pd.DataFrame
    notes: list[str]
    """What was left out, and what makes the figures less than comparable."""
    baseline: str | None
    shared: np.ndarray
    """For each result, whether every method has finished its instance."""


def summarise(
    database: Database,
    experiment_id: int,
    by: Sequence[str] | None = None,
    where: Sequence[str] = (),
    *,
    baseline: str | None = None,
    shift_s: float = SHIFT_S,
    paired: bool = True,
    at_s: float | None = None,
) -> Summary:
    """With `by` None, by method and size; or by set, where there are too many sizes for a table."""
    if at_s is not None and not at_s > 0:
        raise InputError(f"at={at_s} is no time; give seconds above 0")
    results = load(database, experiment_id, by or ["item_types"], where, at_s)
    if by is None:
        by = ["variant", "item_types"]
        if results.frame["item_types"].nunique() > MOST_SIZES:
            by, results = ["variant", "instance_set"], load(database, experiment_id, ["instance_set"], where, at_s)
    summary = summarise_results(results, by, baseline=baseline, shift_s=shift_s, paired=paired)
    summary.notes = [
        *caveats.of_experiment(database, experiment_id),
        *results.notes,
        *summary.notes,
        *caveats.of_timing(results),
    ]
    return summary


def summarise_results(
    results: Results, by: Sequence[str], *, baseline: str | None = None, shift_s: float = SHIFT_S, paired: bool = True
) -> Summary:
    """The baseline is the first method that the file still has, unless one is named."""
    frame, by = results.frame, list(dict.fromkeys(by))
    dropped = frame["dropped"].to_numpy(bool)
    by += ["dropped"] if dropped.any() and "dropped" not in by else []
    current = frame["variant_id"] if dropped.all() else frame["variant_id"][~dropped]
    baseline_id = results.variant_named(baseline) if baseline else current.min()
    groups = frame.groupby(by, observed=True, dropna=False, sort=True)
    group, table = groups.ngroup().to_numpy(), groups.size().rename("jobs").reset_index()
    statuses = np.bincount(
        group * len(Status) + frame["status"].cat.codes.to_numpy(), minlength=len(table) * len(Status)
    )
    table[[status.value for status in Status]] = statuses.reshape(-1, len(Status))

    instance = pd.factorize(frame["instance_id"])[0]
    timed, gapped = _counted(frame, instance, [column for column in by if column in INSTANCE_COLUMNS], paired)
    cells = _Cells(group, instance, len(table))
    gap = np.where(gapped, frame["gap_pct"], np.nan)
    table = table.assign(instances=cells.count(timed), **_gap_statistics(cells, gap))
    # A job with no plan has missed the optimum, so it stays in this share.
    table["at_optimum_pct"] = cells.mean(
        100.0 * (frame["gap_pct"] == 0), timed & frame["cost_optimum"].notna().to_numpy()
    )
    # The instances that pairing drops are mostly the hard ones, so the mean without it stands beside.
    table["gap_unpaired_pct"] = cells.mean(frame["gap_pct"], frame["gap_pct"].notna().to_numpy())
    table["bound_gap_mean_pct"] = cells.mean(frame["bound_gap_pct"], timed)
    table = table.assign(**_time_statistics(cells, frame, instance, timed, baseline_id, shift_s))
    table["gap_spread_pct"] = cells.spread(gap, frame["variant_id"])
    table["time_spread_s"] = cells.spread(np.where(timed, frame["total_s"], np.nan), frame["variant_id"])
    table["gap_left_out"] = table["jobs"] - np.bincount(group[gapped], minlength=len(table))
    table["time_left_out"] = table["jobs"] - np.bincount(group[timed], minlength=len(table))
    for column in ("time_to_best_s", "primal_integral_s", *results.metrics):
        if column not in by:
            table[column] = cells.mean(frame[column], timed)
    label = str(results.variants.at[baseline_id, "variant"]) if len(frame) else None
    if dropped.any():
        table["superseded"] = table["dropped"]
    return Summary(by, table, _left_out(results, timed, gapped), label, timed)


def _counted(
    frame: pd.DataFrame, instance: np.ndarray, strata: list[str], paired: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Which results count toward the times, and which toward the GAP.

    Paired, times need an instance that every variant has finished, and the GAP one on which every variant has a
    GAP. A variant with none at all in a stratum, such as a size, does not take the others' away. Nor does
    one whose plug-in was edited, since it will never finish.
    """
    everything, has_gap = np.ones(len(frame), bool), frame["gap_pct"].notna().to_numpy()
    if not paired or frame.empty:
        return everything, has_gap
    variant, current = pd.factorize(frame["variant_id"])[0], ~frame["superseded"].to_numpy(bool)
    stratum = (
        frame.groupby(strata, observed=True, dropna=False).ngroup().to_numpy() if strata else np.zeros_like(variant)
    )

    def variants_in(unit: np.ndarray, among: np.ndarray) -> np.ndarray:
        width, among = variant.max() + 1, among & current
        pairs = np.sort(unit[among] * width + variant[among])
        return np.bincount(pairs[np.diff(pairs, prepend=-1) > 0] // width, minlength=unit.max() + 1)[unit]

    timed = variants_in(instance, everything) == variants_in(stratum, everything)
    has_gap = has_gap & timed
    return timed, has_gap & (variants_in(instance, has_gap) == variants_in(stratum, has_gap))


def _mean_by(unit: np.ndarray, values: ArrayLike, size: int = 0) -> np.ndarray:
    """NaN values are left out, and a unit with no other gets NaN."""
    known = ~np.isnan(values)
    with np.errstate(invalid="ignore"):
        return np.bincount(unit, np.where(known, values, 0), size) / np.bincount(unit, known, size)


class _Cells:
    """A cell is one instance in one group. Statistics go a column at a time, to stay small at a million results."""

    def __init__(self, group: np.ndarray, instance: np.ndarray, groups: int) -> None:
        width = instance.max(initial=0) + 1
        keys, self._cell = np.unique(group * width + instance, return_inverse=True)
        self.of_results, self.of_cells, self.groups = group, keys // width, groups

    def per_cell(self, values: ArrayLike, among: np.ndarray | bool = True) -> np.ndarray:
        return _mean_by(self._cell, np.where(among, values, np.nan))

    def mean(self, values: ArrayLike, among: np.ndarray) -> np.ndarray:
        return _mean_by(self.of_cells, self.per_cell(values, among), self.groups)

    def count(self, among: np.ndarray) -> np.ndarray:
        return np.bincount(self.of_cells[np.bincount(self._cell, among) > 0], minlength=self.groups)

    def spread(self, values: np.ndarray, variant: pd.Series) -> np.ndarray:
        """The standard deviation over repetitions, averaged over the group."""
        if len(self.of_cells) == len(self._cell):
            return np.full(self.groups, np.nan)
        width = variant.max() + 1
        deviations = pd.Series(values).groupby(self._cell * width + variant.to_numpy()).std()
        return _mean_by(self.of_cells[deviations.index // width], deviations.to_numpy(), self.groups)


def _gap_statistics(cells: _Cells, gap: np.ndarray) -> dict[str, pd.Series]:
    gaps = pd.Series(cells.per_cell(gap)).groupby(cells.of_cells)
    mean, half = gaps.mean(), half_interval(gaps.std(), gaps.count())
    return {
        "gap_instances": gaps.count(),
        "gap_mean_pct": mean,
        "gap_low_pct": (mean - half).clip(lower=0),
        "gap_high_pct": mean + half,
        "gap_median_pct": gaps.median(),
        "gap_worst_pct": pd.Series(gap).groupby(cells.of_results).max(),
    }


def _time_statistics(
    cells: _Cells, frame: pd.DataFrame, instance: np.ndarray, timed: np.ndarray, baseline_id: int, shift_s: float
) -> dict[str, np.ndarray]:
    own = log_seconds(frame, shift_s).to_numpy()
    baseline = _mean_by(instance, np.where(frame["variant_id"] == baseline_id, own, np.nan))[instance]
    both = timed & ~np.isnan(baseline)

    def shifted_mean(logs: np.ndarray, among: np.ndarray) -> np.ndarray:
        return from_log_seconds(cells.mean(logs, among), shift_s)

    means = {name: cells.mean(frame[name], timed) for name in (*PHASES, "total_s")}
    return means | {
        "sgm_s": shifted_mean(own, timed),
        "speedup": shifted_mean(baseline, both) / shifted_mean(own, both),
    }


def _left_out(results: Results, timed: np.ndarray, gapped: np.ndarray) -> list[str]:
    frame, notes = results.frame, []
    if len(old := frame["variant"][frame["dropped"].to_numpy(bool)].unique()):
        notes.append(
            f"Superseded, since the file no longer has this code or setting: {some_of(list(old))}. "
            "`cutbench prune` deletes such results."
        )
    if unshared := int((~timed).sum()):
        notes.append(
            f"All means leave out {count_of(unshared, 'job')} on instances that not every method has finished."
        )
    missing = timed & ~gapped
    planned, known = frame["status"].isin(WITH_PLAN).to_numpy(), frame["cost_optimum"].notna().to_numpy()
    has_gap = frame["gap_pct"].notna().to_numpy()
    causes = {
        "with no plan": missing & ~planned,
        "with no known optimum": missing & planned & ~known,
        "above an optimum of 0": missing & planned & known & ~has_gap,
        "on instances where another method has no plan (--unpaired keeps those)": missing & has_gap,
    }
    if parts := [f"{count_of(int(mask.sum()), 'job')} {cause}" for cause, mask in causes.items() if mask.any()]:
        notes.append(f"The GAP leaves out {', '.join(parts)}.")
    if np.count_nonzero(planned & ~known) > len(frame) / 100:
        has_exact = "BP" in set(results.variants["method"])
        remedy = "give BP more time, or use `cutbench import-optima`" if has_exact else "add the method BP"
        notes.append(f"The optimum is known mostly where it was easy, so see the gap to the bound too, or {remedy}.")
    return notes
