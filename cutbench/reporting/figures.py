"""The figures that every experiment gets."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from cutbench.analysis.reading.results import PHASES
from cutbench.reporting.against import about_bands, charts_of_sweeps
from cutbench.reporting.drawing import HOLLOW, Chart, band, line, log_scale
from cutbench.reporting.scatter import charts_of_leaders
from cutbench.reporting.set_figures import charts_by_set_and_size
from cutbench.reporting.study import Study
from models.problem.outcome import Status
from models.store.views import gap_pct

_CURVE_POINTS = 200
_SHORTEST_S = 1e-6
_BANDED = ("gap-over-time", "profile-time", "profile-bars", "solved-by-time", "proved-by-time")


def _time_by_phase(axes: Axes, study: Study) -> None:
    table = study.by_variant.loc[study.plotted].fillna(dict.fromkeys((*PHASES, "total_s"), 0))
    spent = table[list(PHASES)].assign(other_s=(table["total_s"] - table[list(PHASES)].sum(axis=1)).clip(lower=0))
    colours, places = [study.style(name)["color"] for name in study.plotted], np.arange(len(table))
    left, labels = np.zeros(len(table)), study.labels(26)
    # Lines only: a hatch of dots takes 170 kB of SVG for each colour.
    for phase, hatch in zip(spent, ("xxxx", "////", "", "||||"), strict=True):
        look: Any = {"hatch": hatch, "edgecolor": "white", "linewidth": 0}
        axes.barh(places, spent[phase], 0.65, left, color=colours, **look)
        axes.barh(0, 0, color="#777777", **look)[0].set(gid="legend", label=phase.removesuffix("_s"))
        left = left + spent[phase].to_numpy()
    axes.set_yticks(places, [labels[name].replace(" (", "\n(") for name in study.plotted])
    axes.set(xlabel="mean time (s)", ylim=(len(table) - 0.4, -0.6))
    axes.grid(axis="y", visible=False)


def _cumulative(axes: Axes, study: Study, values: pd.Series, start: float) -> None:
    """For each method, the share of its jobs whose value is at most x. NaN never is."""
    end = max(start, values[study.counted].max()) * 1.05 if values[study.counted].notna().any() else start * 2
    for variant in study.plotted:
        own = values[study.rows_of(variant)]
        reached = np.sort(own.dropna().to_numpy())
        at = np.unique(
            np.concatenate(
                [
                    [start, end],
                    np.quantile(reached, np.linspace(0, 1, _CURVE_POINTS), method="lower")
                    if len(reached) > _CURVE_POINTS
                    else reached,
                ]
            )
        )
        line(axes, at, _shares_within(own, at), study, variant, drawstyle="steps-post", marker="")
        repetitions = own.groupby(study.frame["repetition"][own.index])
        band(
            axes,
            at,
            [_shares_within(each, at) for _, each in repetitions] if repetitions.ngroups > 1 else [],
            study,
            variant,
        )
    axes.set_ylim(-2, 102)


def _shares_within(values: pd.Series, limits: np.ndarray) -> np.ndarray:
    return 100 * np.searchsorted(np.sort(values.dropna().to_numpy()), limits, side="right") / max(1, len(values))


def _time_to_least(study: Study) -> pd.Series:
    """When the job found a plan at the least cost known. NaN if it never did."""
    found_s = study.frame["time_to_best_s"].fillna(study.frame["total_s"])
    return found_s.clip(lower=_SHORTEST_S).where(study.frame["cost"] == study.frame["cost_best_known"])


def _time_to_proof(study: Study) -> pd.Series:
    return study.frame["total_s"].clip(lower=_SHORTEST_S).where(study.frame["status"] == Status.OPTIMAL)


def _time_profile(axes: Axes, study: Study) -> None:
    times = _time_to_least(study)
    _cumulative(axes, study, times / times.groupby(study.frame["instance_id"]).transform("min"), 1)
    axes.set(xlabel=f"time, as a multiple of the fastest to reach the {study.least}", ylabel="share of jobs (%)")
    log_scale(axes, "x")


def _bars_profile(axes: Axes, study: Study) -> None:
    cost, best = study.frame["cost"], study.frame["cost_best_known"]
    _cumulative(axes, study, (cost / best.where(best > 0)).mask(cost == 0, 1), 1)
    axes.set(xlabel=f"{study.measure}, as a multiple of the best known", ylabel="share of jobs (%)")


def _solved_by_time(axes: Axes, study: Study, times: pd.Series, label: str) -> None:
    _cumulative(axes, study, times, times.min() / 1.5 if times.notna().any() else 0.001)
    axes.set(xlabel="time (s)", ylabel=label)
    log_scale(axes, "x")


def _gap_by_time(axes: Axes, study: Study) -> None:
    for variant in study.plotted:
        row, style = study.by_variant.loc[variant], study.style(variant)
        axes.vlines(row["sgm_s"], row["gap_low_pct"], row["gap_high_pct"], color=style["color"], linewidth=1.2)
        line(
            axes,
            [row["sgm_s"]],
            [row["gap_mean_pct"]],
            study,
            variant,
            [row["no_plan"]],
            linestyle="",
            markersize=7 + 4 * study.thickness(variant),
        )
    axes.set(xlabel="shifted geometric mean time (s)", ylabel=f"mean {study.gap_name} (%)")
    log_scale(axes, "x")


def _gap_over_time(axes: Axes, study: Study) -> None:
    """A mean over jobs needs all of them, so a line begins when the last of its jobs has a plan."""
    frame = study.frame[study.counted & study.frame[study.gap_column].notna()]
    rows = study.results.histories.rows_in(frame)
    points = study.results.histories.only((rows >= 0) & ~np.isnan(study.results.histories.costs))
    rows = points.rows_in(frame)
    references = frame["cost_best_bound" if study.to_bound else "cost_optimum"].to_numpy()[rows]
    gaps = gap_pct(points.costs, references, np.where, np.nan)
    # The repetitions of an instance share its weight.
    weights = 1 / frame.groupby(["variant_id", "instance_id"])["job_id"].transform("size").to_numpy()[rows]
    end = max(frame["total_s"].max(), points.seconds.max(initial=0), _SHORTEST_S) * 1.3
    for variant in study.plotted:
        own = (frame["variant"] == variant).to_numpy()[rows] & ~np.isnan(gaps)
        if not own.any():
            continue
        times, own_gaps = np.maximum(points.seconds[own], _SHORTEST_S), gaps[own]
        first = np.diff(points.job_ids[own], prepend=-1) != 0
        changes, start = np.where(first, own_gaps, np.diff(own_gaps, prepend=0)), times[first].max()
        at = np.unique([start, end, *times[times > start]])
        at = at if len(at) <= _CURVE_POINTS else np.geomspace(start, end, _CURVE_POINTS).clip(min=start)
        mean_with = partial(_mean_over_time, np.searchsorted(at, times), changes, first, len(at))
        line(axes, at, mean_with(weights[own]), study, variant, drawstyle="steps-post", markevery=[0])
        repetition = frame["repetition"].to_numpy()[rows][own]
        band(axes, at, [mean_with(1.0 * (repetition == each)) for each in np.unique(repetition)], study, variant)
    axes.set(xlabel="time (s)", ylabel=f"mean {study.gap_name} (%)")
    log_scale(axes, "x")


def _mean_over_time(
    steps: np.ndarray, changes: np.ndarray, first: np.ndarray, count: int, weights: np.ndarray
) -> np.ndarray:
    """Each point of a trace changes its job's GAP from one of the `count` steps on."""
    return np.maximum(np.bincount(steps, changes * weights, count)[:count].cumsum() / weights[first].sum(), 0)


def _bars_by_patterns(axes: Axes, study: Study) -> None:
    means = {column: study.overall.mean(study.frame[column]) for column in ("bars", "patterns_used")}
    table = study.overall.table.assign(**means).set_index("variant")
    for variant in study.plotted:
        row, size = table.loc[variant], 7 + 4 * study.thickness(variant)
        line(
            axes, [row["bars"]], [row["patterns_used"]], study, variant, [row["no_plan"]], linestyle="", markersize=size
        )
    axes.set(xlabel=f"mean {study.results.problem}", ylabel="mean patterns")
    axes.ticklabel_format(useOffset=False)
    axes.locator_params(axis="x", nbins=6)


def charts_of(study: Study, by: Sequence[str] = ()) -> list[Chart]:
    banded = about_bands(study.results)
    usual = [
        replace(
            chart,
            caption=chart.caption + banded * (chart.key in _BANDED),
            of_time=chart.key != "profile-bars",
            title=chart.title.replace("Bars", study.results.problem.capitalize()),
        )
        for chart in _FOR_ALL
    ]
    return [*charts_of_sweeps(study, by), *charts_by_set_and_size(study), *usual, *charts_of_leaders(study)]


_FOR_ALL = (
    Chart(
        "time-by-phase", "Time by phase", "Imports, compilation and waiting in the queue are left out.", _time_by_phase
    ),
    Chart(
        "gap-over-time",
        "GAP over time",
        "Of each job's best plan so far. A line begins when all its jobs have one; jobs with no GAP are left out.",
        _gap_over_time,
    ),
    Chart(
        "gap-by-time",
        "Final GAP against time",
        f"Lower left is better. Lines show 95% intervals. {HOLLOW}",
        _gap_by_time,
    ),
    Chart(
        "bars-by-patterns",
        "Bars against patterns",
        f"Each pattern is a set-up. Lower left is better. {HOLLOW}",
        _bars_by_patterns,
    ),
    Chart(
        "profile-time",
        "Performance profile: time",
        "After Dolan and Moré. A job counts from when it found the best plan known. The fastest is of those here.",
        _time_profile,
    ),
    Chart(
        "profile-bars",
        "Performance profile: quality",
        "After Dolan and Moré. A job with no plan never counts.",
        _bars_profile,
    ),
    Chart(
        "solved-by-time",
        "Solved against time",
        "Jobs that had found the best plan known by this time.",
        lambda axes, study: _solved_by_time(axes, study, _time_to_least(study), f"at the {study.least} (%)"),
    ),
    Chart(
        "proved-by-time",
        "Proved against time",
        "Jobs that ended by this time with their own proof of the optimum.",
        lambda axes, study: _solved_by_time(axes, study, _time_to_proof(study), "proved optimal (%)"),
    ),
)
