"""A measure against a swept parameter or a feature, with a line for each method."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from cutbench.analysis.grouping import columns_of
from cutbench.analysis.labels import short_names
from cutbench.analysis.reading.results import INSTANCE_COLUMNS, Results
from cutbench.analysis.reading.variants import OF_A_VARIANT
from cutbench.analysis.sample import Cell, Pairing
from cutbench.analysis.table_figures import Quantity, families, figures_by, quantities
from cutbench.output.palette import PALETTE
from cutbench.output.table import for_reading
from cutbench.reporting.drawing import HOLLOW, LEGEND_WIDTH, Chart, draw_line, log_scale
from cutbench.reporting.study import Study, style_at
from models.errors import InputError

_MOST_PARAMETERS, _MOST_REPETITIONS, _MOST_NAMES = 4, 100, 40
_WIDE_RANGE = 30
_LABELS = {
    "gap_mean_pct": "mean GAP (%)",
    "bound_gap_mean_pct": "mean gap to the best bound (%)",
    "sgm_s": "shifted geometric mean time (s)",
}
_SUMS_OVER_JOBS = ("optimal", "plans")


def about_bands(results: Results) -> str:
    return " A band runs from the best repetition to the worst." * bool(results.frame["repetition"].max() > 0)


def swept_parameters(results: Results) -> list[str]:
    """Those in which alone some variants differ."""
    variants = results.variants.drop(columns=list(OF_A_VARIANT))
    varied = [
        key
        for key in variants
        if variants[key].nunique() > 1 and not any(other.startswith(f"{key}.") for other in variants)
    ]
    return [key for key in varied if any(len(ids) > 1 for ids in families(results, key).values())]


def charts_of_sweeps(study: Study, asked_for: Sequence[str] = ()) -> list[Chart]:
    """`asked_for` are keys of `--by`, whose columns the study has loaded."""
    measures = {"gap": ("GAP", "bound-gap" if study.to_bound else "gap"), "time": ("Time", "time")}

    def draw(axes: Axes, study: Study, by: str, measure: str) -> None:
        variants, frame = study.results.variants, study.frame
        if (column := columns_of([by])[0]) in variants:
            frame = frame.assign(
                **{column: variants[column].array.take(variants.index.get_indexer(frame["variant_id"]))}
            )
        else:
            frame = frame[frame["variant"].isin(study.plotted)]
        styles = {} if column in variants else {name: study.style(name) for name in study.plotted}
        draw_against(axes, replace(study.results, frame=frame), by, measure, study.pairing, styles)

    def can_be_drawn(by: str) -> bool:
        column, variants = columns_of([by])[0], study.results.variants
        if column in variants and column not in OF_A_VARIANT:
            values, has_lines = variants[column], 0 < len(families(study.results, column)) <= len(PALETTE)
        else:
            values, has_lines = study.frame[column], column in INSTANCE_COLUMNS
        return has_lines and values.notna().any() and (values.dtype.kind in "if" or values.nunique() <= _MOST_NAMES)

    swept = [key for key in swept_parameters(study.results) if key not in columns_of(asked_for)]
    return [
        Chart(
            re.sub(r"[^\w.-]", "_", f"{key}-against-{by}"),
            f"{title} against {columns_of([by])[0]}",
            HOLLOW + about_bands(study.results),
            partial(draw, by=by, measure=measure),
        )
        for by in [*filter(can_be_drawn, asked_for), *list(filter(can_be_drawn, swept))[:_MOST_PARAMETERS]]
        for key, (title, measure) in measures.items()
    ]


def draw_against(
    axes: Axes,
    results: Results,
    by: str,
    measure: str,
    pairing: Pairing,
    styles: Mapping[str, dict[str, Any]] | None = None,
) -> list[str]:
    """Returns notes."""
    (quantity,), figures = quantities(results, [measure]), figures_by(results, by, pairing)
    if len(figures.methods) > len(PALETTE):
        raise InputError(
            f"a plot holds {len(PALETTE)} lines, and this has {len(figures.methods)}; choose some with --where"
        )
    keys, rows = zip(
        *[(key, row) for key, row in figures.rows if key is not None] or [("–", figures.rows[0][1])], strict=True
    )
    is_numeric = all(isinstance(key, int | float) for key in keys)
    if not is_numeric and len(keys) > _MOST_NAMES:
        raise InputError(f"an axis holds {_MOST_NAMES} names, and {by} has {len(keys):,}; choose some with --where")
    places, short = np.array(keys if is_numeric else range(len(keys))), short_names(figures.methods, LEGEND_WIDTH)
    cells, spans = [figures.cells(row, quantity) for row in rows], _spans(results, by, quantity, pairing)
    # The order of sets or of a parameter's choices means nothing, so no line joins them.
    joined = (
        {}
        if is_numeric or ":" in by or (figures.overall and by not in ("set", "instance", "instance_set"))
        else {"linestyle": ""}
    )
    for at, method in enumerate(figures.methods):
        values = np.array([own[at].value for own in cells], float)
        if (has := ~np.isnan(values)).any():
            no_plan, style = np.array([own[at].no_plan for own in cells]), (styles or {}).get(method) or style_at(at)
            label = short[method] + Cell(None, 0, int(no_plan.sum())).remark
            draw_line(
                axes,
                places[has],
                values[has],
                style | joined | {"label": label},
                at,
                len(figures.methods),
                no_plan[has],
            )
            if spans:
                low, high = np.array([spans.get((key, method), (np.nan,) * 2) for key in keys]).T
                band = axes.vlines if joined or has.sum() < 2 else partial(axes.fill_between, linewidth=0)
                band(places[has], low[has], high[has], color=style["color"], alpha=0.5 if joined else 0.15)
    axes.set(
        xlabel={"size": "item types"}.get(by, by.partition(":")[0]),
        ylabel=_LABELS.get(quantity.column, quantity.heading),
    )
    if quantity.column.endswith("_s") and 0 < _WIDE_RANGE * axes.dataLim.y0 <= axes.dataLim.y1:
        log_scale(axes, "y")
    if not is_numeric:
        names = short_names(texts := list(map(for_reading, keys)), 22)
        axes.set_xticks(places, [names[text] for text in texts], rotation=30, ha="right", rotation_mode="anchor")
    elif 0 < _WIDE_RANGE * places.min() <= places.max():
        log_scale(axes, "x")
    elif (places == places.round()).all():
        axes.locator_params(axis="x", integer=True)
    return figures.notes


def _spans(
    results: Results, by: str, quantity: Quantity, pairing: Pairing
) -> dict[tuple[object, str], tuple[float, float]]:
    """By row and method, the least and the most of the figures that single repetitions give."""
    if not 1 < results.frame["repetition"].nunique() <= _MOST_REPETITIONS or quantity.column in _SUMS_OVER_JOBS:
        return {}
    found: dict[tuple[object, str], list[float]] = {}
    for _, frame in results.frame.groupby("repetition"):
        own = figures_by(replace(results, frame=frame), by, pairing)
        for key, row in own.rows:
            for method, cell in zip(own.methods, own.cells(row, quantity), strict=True):
                found.setdefault((key, method), []).extend([] if cell.value is None else [cell.value])
    return {key: (min(values), max(values)) for key, values in found.items() if values}
