"""Two methods against each other, with a point for each instance."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cutbench.analysis import sample
from cutbench.analysis.labels import short_names
from cutbench.output.charts import house_style, rendered
from cutbench.output.palette import PALETTE
from cutbench.reporting.drawing import Chart, log_scale
from cutbench.reporting.study import Study

_SHORTEST_S = 1e-5
_GRID = 250
"""Points that fall on one of so many places along each axis are drawn as one."""
_CAPTION = "A point is an instance, and a larger one several. Below the diagonal, the method on the left does better."


def draw_scatter(axes: Axes, names: Sequence[str], sides: Sequence[pd.DataFrame], *, of_time: bool) -> None:
    """`sides` are from `by_instance`, on the same instances. With no plan, a point is a cross at the edge."""
    is_proved = all((side["gap_pct"].notna() | side["cost"].isna()).all() for side in sides)
    column = "seconds" if of_time else "gap_pct" if is_proved else "bound_gap_pct"
    values = np.array([side[column] for side in sides], float)
    lacks = np.array([side["planless"] > 0 for side in sides])
    values = np.log10(values.clip(min=_SHORTEST_S)) if of_time else values
    known = values[~lacks & ~np.isnan(values)]
    low, high = (known.min() if of_time else 0, known.max()) if len(known) else (0, 1)
    span = max(high - low, 1.0) if of_time else high - low or 1.0
    edge, shown = low + 1.12 * span, (lambda value: 10**value) if of_time else (lambda value: value)
    drawable = (lacks | ~np.isnan(values)).all(axis=0)
    places = np.where(lacks, edge, low + np.round((values - low) / span * _GRID) / _GRID * span)[:, drawable]
    points, counts = np.unique(places, axis=1, return_counts=True)
    at_edge, sizes = (points == edge).any(axis=0), 3.5 * np.minimum(counts, 400) ** 0.25
    # One call for each size, so that a file holds each marker's outline once.
    for size in np.unique(sizes):
        dots, crosses = (shown(points[:, (sizes == size) & which]) for which in (~at_edge, at_edge))
        axes.plot(*dots, "o", markersize=size, color=PALETTE[0], alpha=0.55, markeredgewidth=0)
        axes.plot(*crosses, "x", markersize=1.4 * size, color=PALETTE[1], markeredgewidth=1)
    ends = shown(np.array([low - 0.04 * span, low + (1.17 if at_edge.any() else 1.04) * span]))
    axes.plot(ends, ends, color="#777777", linewidth=0.8, zorder=0)
    if at_edge.any():
        axes.axhline(shown(edge), color="#bbbbbb", linewidth=0.8, linestyle=":", zorder=0)
        axes.axvline(shown(edge), color="#bbbbbb", linewidth=0.8, linestyle=":", zorder=0)
        axes.annotate(
            "no plan", (ends[0], shown(edge)), (3, 3), textcoords="offset points", fontsize=8, color="#555555"
        )
    if of_time:
        log_scale(axes, "x")
        log_scale(axes, "y")
    what, short = (
        {"seconds": "time (s)", "gap_pct": "GAP (%)"}.get(column, "gap to the bound (%)"),
        short_names(names, 28),
    )
    axes.set(
        xlim=ends, ylim=ends, xlabel=f"{short[names[0]]}\n{what}", ylabel=f"{short[names[1]]}\n{what}", box_aspect=1
    )
    if left_out := int((~drawable).sum()):
        axes.set_title(f"{left_out:,} with no gap are left out", loc="right", fontsize=8)


def scatter_plots(names: Sequence[str], sides: Sequence[pd.DataFrame], format_name: str, *, with_time: bool) -> bytes:
    with house_style():
        figure = Figure((4.2 * (1 + with_time), 4.1), layout="constrained")
        for axes, of_time in zip(figure.subplots(1, 1 + with_time, squeeze=False)[0], (False, True), strict=False):
            draw_scatter(axes, names, sides, of_time=of_time)
        return rendered(figure, format_name)


def charts_of_leaders(study: Study) -> list[Chart]:
    """The best two. One that is always at the optimum only shows where that lies, so it yields to the next."""
    order = study.ranking
    order = order[1:] if len(order) > 2 and (study.sides[order[0]][study.gap_column] == 0).all() else order
    if len(order) < 2:
        return []
    names = order[1::-1]

    def draw(axes: Axes, study: Study, *, of_time: bool) -> None:
        draw_scatter(axes, names, sample.both_finished(*map(study.sides.get, names)), of_time=of_time)

    kinds = {"gap": "GAP"} | ({} if set(names) & set(study.reported) else {"time": "Time"})
    return [
        Chart(f"scatter-{key}", f"{title} of two methods", _CAPTION, partial(draw, of_time=key == "time"))
        for key, title in kinds.items()
    ]
