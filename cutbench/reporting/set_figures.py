"""Figures by set and by size. A line never runs from one set into another."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from cutbench.analysis.labels import short_names
from cutbench.reporting.drawing import HOLLOW, LEGEND_WIDTH, Chart, line, log_scale
from cutbench.reporting.study import Study

_MOST_SETS_BY_SIZE = 4
_WIDE_RANGE = 2
_MOST_SETS = 24
_TIME = "shifted geometric mean time (s)"
_BANDS = f"Bands, for up to six methods, show 95% intervals. {HOLLOW}"
_SHIFT = "Shift 1 s. A failure counts at its time limit. A hollow marker has jobs with no plan."
_MOST_TICKS = 12


def against_size(axes: Axes, study: Study, table: pd.DataFrame, column: str, label: str) -> None:
    """`table` is a summary by `variant` and `item_types`."""
    places, labels = _places(table), study.labels(LEGEND_WIDTH, table)
    for variant in study.plotted:
        if (rows := table[table["variant"] == variant])[column].notna().any():
            line(axes, places[rows.index], rows[column], study, variant, rows["no_plan"], label=labels[variant])
    axes.set(xlabel="item types", ylabel=label)
    named = dict(zip(places, table["item_types"].astype(str), strict=True))
    if not all(map(str.isdigit, named.values())):
        axes.set_xticks(list(named), list(named.values()), rotation=30, ha="right", rotation_mode="anchor")
    elif len(named) <= _MOST_TICKS and places.max() <= 30:
        axes.set_xticks(list(named))
    else:
        axes.locator_params(axis="x", integer=True)


def _places(table: pd.DataFrame) -> pd.Series:
    """A size stands at its value. Ranges of sizes stand evenly apart."""
    sizes = table["item_types"]
    if sizes.astype(str).str.isdigit().all():
        return sizes.astype(int)
    return sizes.cat.remove_unused_categories().cat.codes


def gap_by_size(axes: Axes, study: Study, of_set: str | None = None) -> None:
    table = _sizes(study, of_set)
    against_size(axes, study, table, "gap_mean_pct", f"mean {study.gap_name} (%)")
    for variant in study.plotted if len(study.plotted) <= 6 else ():
        rows, colour = table[table["variant"] == variant], study.style(variant)["color"]
        band = axes.fill_between if len(rows) > 1 else axes.vlines
        band(
            _places(table)[rows.index],
            rows["gap_low_pct"],
            rows["gap_high_pct"],
            color=colour,
            alpha=0.13 if len(rows) > 1 else 0.5,
            linewidth=0 if len(rows) > 1 else 2,
        )


def _sizes(study: Study, of_set: str | None) -> pd.DataFrame:
    table = study.by_size.table
    return table if of_set is None else table[table["instance_set"] == of_set]


def _time_by_size(axes: Axes, study: Study, of_set: str | None = None) -> None:
    against_size(axes, study, _sizes(study, of_set), "sgm_s", _TIME)
    log_scale(axes, "y")


def _by_set(axes: Axes, study: Study, column: str) -> None:
    """A band for each set, in which the methods stand below each other."""
    sets, count = study.sets[:_MOST_SETS], len(study.plotted)
    table = study.by_set.table
    for place, variant in enumerate(study.plotted):
        rows = table[table["variant"] == variant].set_index("instance_set").reindex(sets)
        heights = np.arange(len(sets)) + 0.7 * ((place + 0.5) / count - 0.5)
        if column == "gap_mean_pct":
            axes.hlines(
                heights, rows["gap_low_pct"], rows["gap_high_pct"], color=study.style(variant)["color"], linewidth=1
            )
        line(axes, rows[column], heights, study, variant, rows["no_plan"], linestyle="", markersize=5.5)
    for place in range(0, len(sets), 2):
        axes.axhspan(place - 0.5, place + 0.5, color="#f3f3f3", linewidth=0, zorder=0)
    counts = table.groupby("instance_set", observed=True)[["gap_instances", "instances"]].max()
    fewer = {name: f"\n({own:,} of {whole:,})" for name, own, whole in counts.itertuples() if own < whole}
    short = short_names(sets, 20)
    samples = {} if column == "sgm_s" else fewer
    axes.set_yticks(range(len(sets)), [short[name] + samples.get(name, "") for name in sets])
    axes.set(ylim=(len(sets) - 0.5, -0.5), xlabel=_TIME if column == "sgm_s" else f"mean {study.gap_name} (%)")
    axes.grid(axis="y", visible=False)
    if column == "sgm_s":
        log_scale(axes, "x")


def charts_by_set_and_size(study: Study) -> list[Chart]:
    if len(study.sets) == 1:
        return [
            Chart("gap-by-size", "GAP against size", _BANDS, gap_by_size),
            Chart("time-by-size", "Time against size", _SHIFT, _time_by_size, of_time=True),
        ]
    some = f" The first {_MOST_SETS} sets; --where chooses others." * (len(study.sets) > _MOST_SETS)
    height = max(3.7, 0.8 + min(len(study.sets), _MOST_SETS) * (0.12 + 0.055 * len(study.plotted)))
    charts = [
        Chart(
            "gap-by-set",
            "GAP by set",
            f"Lines show 95% intervals. {HOLLOW}{some}",
            partial(_by_set, column="gap_mean_pct"),
            height,
        ),
        Chart("time-by-set", "Time by set", _SHIFT + some, partial(_by_set, column="sgm_s"), height, of_time=True),
    ]
    sizes = (
        study.frame.groupby("instance_set")["item_types"]
        .agg(["min", "max", "size"])
        .sort_values("size", ascending=False, kind="stable")
    )
    shown = list(sizes.index[sizes["max"] >= _WIDE_RANGE * sizes["min"]][:_MOST_SETS_BY_SIZE]) or list(sizes.index[:1])
    others = " --where instance_set=NAME gives another set's." * (len(shown) < len(sizes))
    for number, name in enumerate(shown, 1):
        suffix = f"-{number}" * (number > 1)
        charts += [
            Chart(
                f"gap-by-size{suffix}", f"GAP against size: {name}", _BANDS + others, partial(gap_by_size, of_set=name)
            ),
            Chart(
                f"time-by-size{suffix}",
                f"Time against size: {name}",
                _SHIFT,
                partial(_time_by_size, of_set=name),
                of_time=True,
            ),
        ]
    return charts
