"""GAP and timing by any columns. The instance is the unit: its repetitions are averaged first."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cutbench.analysis import caveats, sample
from cutbench.analysis.grouping import columns_of, grouped
from cutbench.analysis.measures import SHIFT_S, charged, from_log_seconds, half_interval, log_seconds, mean_by
from cutbench.analysis.reading.frame import load
from cutbench.analysis.reading.results import INSTANCE_COLUMNS, PHASES, REPORTED, Results
from cutbench.analysis.sample import Counted, Pairing
from cutbench.analysis.virtual_best import with_virtual_best
from models.errors import InputError
from models.problem.outcome import Status
from models.store.database import Database
from models.text import count_of


@dataclass
class Summary:
    by: list[str]
    table: pd.DataFrame
    notes: list[str]
    """What was left out, and what makes the figures less than comparable."""
    baseline: str | None
    counted: Counted
    cells: "Cells"

    def mean(self, values: ArrayLike) -> np.ndarray:
        """For each row, of a value for each result, on the sample of the other means."""
        return self.cells.mean(values, self.counted.in_means)


def summarise(
    database: Database,
    experiment_id: int,
    by: Sequence[str] = ("variant",),
    where: Sequence[str] = (),
    *,
    baseline: str | None = None,
    shift_s: float = SHIFT_S,
    pairing: Pairing = Pairing.OWN,
    at_s: float | None = None,
    for_reading: bool = True,
    virtual_best: bool = False,
) -> Summary:
    if at_s is not None and not at_s > 0:
        raise InputError(f"at={at_s} is no time; give seconds above 0")
    results = load(database, experiment_id, [*columns_of(by), "cpu_s"], where, at_s, for_reading=for_reading)
    summary = summary_of(
        results,
        by,
        baseline=baseline,
        shift_s=shift_s,
        pairing=pairing,
        for_reading=for_reading,
        virtual_best=virtual_best,
    )
    summary.notes[:0] = caveats.of_experiment(database, experiment_id)
    return summary


def summary_of(
    results: Results, by: Sequence[str], *, for_reading: bool = True, virtual_best: bool = False, **choices: Any
) -> Summary:
    """`by` may have ranges."""
    conditions = caveats.of_conditions(results)
    if not for_reading:
        results = _with_dropped_jobs_counting(results)
    if virtual_best:
        results, by = with_virtual_best(results), by if {"method", "variant"} & set(by) else [*by, "variant"]
    results, by = grouped(results, by), columns_of(by)
    summary = summarise_results(results, by, **choices)
    summary.notes = [*results.notes, *summary.notes, *conditions]
    return summary


def _with_dropped_jobs_counting(results: Results) -> Results:
    """The columns that programs read keep their meanings, in which only a whole variant is superseded."""
    frame = results.frame
    if not (count := int((frame["job_dropped"] & ~frame["dropped"]).sum())):
        return results
    note = (
        f"The file no longer has the instance, repetition or seed of {count_of(count, 'result')}. "
        "In this format they count until `cutbench prune`, unless you add --where superseded=0."
    )
    frame = frame.assign(job_dropped=False, superseded=frame["dropped"].astype(np.int8))
    return replace(results, frame=frame, notes=[*results.notes, note])


def summarise_results(
    results: Results,
    by: Sequence[str],
    *,
    baseline: str | None = None,
    shift_s: float = SHIFT_S,
    pairing: Pairing = Pairing.OWN,
) -> Summary:
    """Superseded results get rows of their own. The baseline is the first current method, unless one is named."""
    frame, by = results.frame, list(dict.fromkeys(by))
    superseded = frame["superseded"].to_numpy(bool)
    if superseded.any():
        frame, by = frame.assign(dropped=superseded), by if "dropped" in by else [*by, "dropped"]
    if (is_reported := results.is_reported).any() and not {"method", "variant"} & set(by):
        frame, by = frame.assign(reported=is_reported), [*by, REPORTED]
    current = frame["variant_id"] if superseded.all() else frame["variant_id"][~superseded]
    baseline_id = results.variant_named(baseline) if baseline else current.min()
    groups = frame.groupby(by, observed=True, dropna=False, sort=True)
    group, table = groups.ngroup().to_numpy(), groups.size().rename("jobs").reset_index()
    codes, width = frame["status"].cat.codes.to_numpy(), len(Status) + 1  # the last is for the reported ones
    statuses = np.bincount(group * width + codes, minlength=len(table) * width).reshape(-1, width)
    table[[status.value for status in Status]] = statuses[:, :-1]

    instance = pd.factorize(frame["instance_id"])[0]
    timed, gapped = counted = sample.counted(results, pairing, [key for key in by if key in INSTANCE_COLUMNS])
    cells = Cells(group, instance, len(table))
    gap = np.where(gapped, frame["gap_pct"], np.nan)
    table = table.assign(instances=cells.count(timed), **_gap_statistics(cells, gap))
    # A job with no plan has missed the optimum, so it stays in this share.
    table["at_optimum_pct"] = cells.mean(
        100.0 * (frame["gap_pct"] == 0), timed & frame["cost_optimum"].notna().to_numpy()
    )
    # The instances that pairing drops are mostly the hard ones, so the mean without it stands beside.
    table["gap_unpaired_pct"] = table["gap_mean_pct"] if pairing is Pairing.OWN else cells.mean(frame["gap_pct"])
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
    if superseded.any() and "superseded" not in by:
        table["superseded"] = table["dropped"]
    table["no_plan"] = np.bincount(group[frame["cost"].isna()], minlength=len(table))
    if "cpu_s" in frame and "cpu_s" not in by:
        # A job that --at cuts short has no CPU time, and a mean of only the quick ones would flatter.
        unknown = cells.count(timed & (frame["cpu_s"].isna() & frame["total_s"].notna()).to_numpy())
        table["cpu_s"] = np.where(unknown, np.nan, cells.mean(frame["cpu_s"], timed))
    if "wait_s" not in by:
        table["wait_s"] = cells.mean(frame["core_wait_s"], timed)
    if is_reported.any():
        table[REPORTED], table["reported_s"] = statuses[:, -1] > 0, cells.mean(frame["reported_s"], timed)
    return Summary(by, table, _left_out(results, counted, pairing), label, counted, cells)


class Cells:
    """A cell is one instance in one group. Statistics go a column at a time, to stay small at a million results."""

    def __init__(self, group: np.ndarray, instance: np.ndarray, groups: int) -> None:
        width = instance.max(initial=0) + 1
        keys, self._cell = np.unique(group * width + instance, return_inverse=True)
        self.of_results, self.of_cells, self.groups = group, keys // width, groups

    def per_cell(self, values: ArrayLike, among: np.ndarray | bool = True) -> np.ndarray:
        return mean_by(self._cell, np.where(among, values, np.nan))

    def mean(self, values: ArrayLike, among: np.ndarray | bool = True) -> np.ndarray:
        return mean_by(self.of_cells, self.per_cell(values, among), self.groups)

    def total(self, values: ArrayLike, among: np.ndarray) -> np.ndarray:
        """NaN for a group with no value."""
        return pd.Series(self.per_cell(values, among)).groupby(self.of_cells).sum(min_count=1).to_numpy()

    def count(self, among: np.ndarray) -> np.ndarray:
        return np.bincount(self.of_cells[np.bincount(self._cell, among) > 0], minlength=self.groups)

    def spread(self, values: np.ndarray, variant: pd.Series) -> np.ndarray:
        """The standard deviation over repetitions, averaged over the group."""
        if len(self.of_cells) == len(self._cell):
            return np.full(self.groups, np.nan)
        width = variant.max() + 1
        deviations = pd.Series(values).groupby(self._cell * width + variant.to_numpy()).std()
        return mean_by(self.of_cells[deviations.index // width], deviations.to_numpy(), self.groups)


def _gap_statistics(cells: Cells, gap: np.ndarray) -> dict[str, pd.Series]:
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
    cells: Cells, frame: pd.DataFrame, instance: np.ndarray, timed: np.ndarray, baseline_id: int, shift_s: float
) -> dict[str, np.ndarray]:
    own = log_seconds(charged(frame, frame["total_s"]), shift_s).to_numpy()
    is_baseline = (frame["variant_id"] == baseline_id) & ~frame["job_dropped"]
    baseline = mean_by(instance, np.where(is_baseline, own, np.nan))[instance]
    both = timed & ~np.isnan(baseline)

    def shifted_mean(logs: np.ndarray, among: np.ndarray) -> np.ndarray:
        return from_log_seconds(cells.mean(logs, among), shift_s)

    means = {name: cells.mean(frame[name], timed) for name in (*PHASES, "total_s")}
    return means | {
        "sgm_s": shifted_mean(own, timed),
        "speedup": shifted_mean(baseline, both) / shifted_mean(own, both),
    }


def _left_out(results: Results, counted: Counted, pairing: Pairing) -> list[str]:
    (timed, gapped), frame, notes = counted, results.frame, []
    if (superseded := frame["superseded"].to_numpy(bool)).any():
        notes.append(f"Superseded: {sample.describe_superseded(frame[superseded])}. `cutbench prune` deletes them.")
    if unshared := int((~timed).sum()):
        which = "where some method lacks a plan" if pairing is Pairing.COMMON else "that not every method has finished"
        notes.append(f"All means leave out {count_of(unshared, 'job')} on instances {which}.")
    missing = timed & ~gapped
    planned, known = frame["cost"].notna().to_numpy(), frame["cost_optimum"].notna().to_numpy()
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
