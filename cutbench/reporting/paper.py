"""The tables and figures of Campello and Ghidini, for any experiment that has the results to fill them."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from cutbench.analysis.measures import half_interval
from cutbench.analysis.summary import summarise_results
from cutbench.analysis.summary_tables import cell_of, interval, records
from cutbench.output.table import Figure, Table, fixed
from cutbench.reporting.drawing import HOLLOW, Chart
from cutbench.reporting.set_figures import against_size, gap_by_size
from cutbench.reporting.study import MOST_SIZES, Study

# As published. Table 2 has the GAP in per cent for PROMETHEE II, then for TOPSIS.
_TABLE_2 = {
    (0.46, 0.06, 0.06, 0.42): (1.35, 7.85),
    (0.56, 0.06, 0.06, 0.32): (0.66, 5.83),
    (0.66, 0.06, 0.06, 0.22): (0.81, 4.16),
    (0.76, 0.06, 0.06, 0.12): (1.10, 1.29),
    (0.82, 0.06, 0.06, 0.06): (1.05, 1.27),
    (0.72, 0.16, 0.06, 0.06): (0.94, 1.28),
    (0.62, 0.26, 0.06, 0.06): (1.02, 2.45),
}
_TABLE_3 = {3: 12.0, 5: 5.95, 7: 3.00, 10: 1.47, 12: 0.82}
_TABLE_4 = {4: (84.24, 17.30), 6: (266.07, 53.63), 8: (568.60, 114.07), 10: (1239.09, 248.21), 12: (2648.31, 530.04)}
_PRESETS = ("MP", "MT")


@dataclass(frozen=True)
class Section:
    title: str
    text: str
    table: Table | None = None
    charts: list[Chart] = field(default_factory=list)


def sections(study: Study) -> Iterator[Section]:
    """Published values stand beside ours only in an experiment on bars whose name begins with `paper`."""
    frame = study.frame.join(study.results.variants.drop(columns=list(study.frame), errors="ignore"), on="variant_id")
    frame = frame[frame["method"].isin(("ME", *_PRESETS))]
    if frame["patterns_total"].isna().all() or frame["item_types"].nunique() > MOST_SIZES:
        return
    presets, exact = frame[frame["method"].isin(_PRESETS)], frame[frame["method"] == "ME"]
    found = []
    if len(presets) and presets["weights"].nunique() > 1:
        found.append(_weights(study, presets))
    if len(presets) and presets["keep"].nunique() > 1:
        found.append(_shares(study, presets))
    main_study = len(presets) and not found and frame["variant_id"].nunique() == frame["method"].nunique()
    if exact["patterns_used"].notna().any() and not found:
        found.append(_usage(exact))
    if main_study:
        found += [_model_size(frame), *([_main_figures(study, frame)] if len(study.sets) == 1 else [])]
    is_the_papers = study.results.experiment.startswith("paper") and study.results.problem == "bars"
    for section in found:
        yield section if is_the_papers else _without_published(section)


def _without_published(section: Section) -> Section:
    if not section.table:
        return section
    kept = [at for at, name in enumerate(section.table.columns) if not name.startswith("published")]
    rows = [[row[at] for at in kept] for row in section.table.rows]
    return replace(section, table=Table([section.table.columns[at] for at in kept], rows))


def _gaps(study: Study, frame: pd.DataFrame, by: list[str]) -> list[dict[str, Any]]:
    return records(summarise_results(replace(study.results, frame=frame), by, pairing=study.pairing).table)


def _gap_cells(row: dict[str, Any]) -> list[Any]:
    return [
        row["jobs"],
        row["infeasible"],
        row["gap_left_out"],
        cell_of(row, "gap_mean_pct").shown(fixed),
        interval(row),
    ]


_GAP_COLUMNS = ["jobs", "infeasible", "left out", "GAP %", "95% CI"]


def _weights(study: Study, frame: pd.DataFrame) -> Section:
    rows = []
    for row in _gaps(study, frame, ["weights", "method"]):
        published = _TABLE_2.get(tuple(json.loads(row["weights"])), (None, None))[_PRESETS.index(row["method"])]
        rows.append([row["weights"], row["method"], *_gap_cells(row), fixed(published)])
    table = Table(["weights", "method", *_GAP_COLUMNS, "published GAP %"], rows)
    return Section(
        "Weights (the paper's Table 2)", "The weights are those of waste, variety, divisors and repeats.", table
    )


def _shares(study: Study, frame: pd.DataFrame) -> Section:
    found = _gaps(study, frame, ["keep", "method"]) + _gaps(study, frame, ["keep", "method", "item_types"])
    rows = [[row["keep"], row["method"], Figure(row.get("item_types", "all")), *_gap_cells(row)] for row in found]
    text = "The paper found instances with no plan at 5% and 10%, and none at 20%."
    return Section(
        "Share of patterns kept (the paper's trial)", text, Table(["keep", "method", "types", *_GAP_COLUMNS], rows)
    )


def _mean_cells(values: pd.Series, frame: pd.DataFrame) -> dict[int, list[Figure]]:
    """By size, the mean over instances and its interval."""
    by_size = values.groupby([frame["item_types"], frame["instance_id"]]).mean().groupby(level=0)
    means, half = by_size.mean(), half_interval(by_size.std(), by_size.count())
    return {size: [fixed(mean), Figure(f"± {fixed(half[size])}")] for size, mean in means.items()}


def _usage(frame: pd.DataFrame) -> Section:
    shares = _mean_cells(100 * frame["patterns_used"] / frame["patterns_total"], frame)
    used = _mean_cells(frame["patterns_used"], frame)
    rows = [[size, used[size][0], *cells, fixed(_TABLE_3.get(size))] for size, cells in shares.items()]
    table = Table(["types", "patterns used", "% of all", "95% CI", "published %"], rows)
    return Section("Share of patterns used (the paper's Table 3)", "The distinct patterns in ME's plans.", table)


def _model_size(frame: pd.DataFrame) -> Section:
    totals = _mean_cells(frame["patterns_total"], frame)
    kept = _mean_cells(frame["patterns_kept"].where(frame["method"] != "ME"), frame)
    rows = [
        [size, *cells, fixed(_TABLE_4.get(size, (None,))[0]), *kept[size], fixed(_TABLE_4.get(size, (None,))[-1])]
        for size, cells in totals.items()
    ]
    columns = ["types", "all patterns", "95% CI", "published, all", "kept", "95% CI", "published, kept"]
    text = "A model has one row for each item type and one variable for each pattern."
    return Section("Model size (the paper's Table 4)", text, Table(columns, rows))


def _main_figures(study: Study, frame: pd.DataFrame) -> Section:
    summary = summarise_results(replace(study.results, frame=frame), ["variant", "item_types"], pairing=study.pairing)
    values = {column: frame[column] for column in ("patterns_kept", "bars")}
    values["paper_s"] = frame["rank_s"] + frame["solve_s"]
    means = summary.table.assign(**{column: summary.mean(own) for column, own in values.items()})

    def mean_of(column: str, label: str) -> Any:
        def draw(axes: Axes, study: Study) -> None:
            against_size(axes, study, means, column, label)
            axes.set_ylim(bottom=0)

        return draw

    charts = [
        Chart(
            "paper-figure-3",
            "Figure 3: variables",
            "MP and MT keep the same number.",
            mean_of("patterns_kept", "mean variables"),
        ),
        Chart(
            "paper-figure-4", f"Figure 4: {(stock := study.results.problem)}", HOLLOW, mean_of("bars", f"mean {stock}")
        ),
        Chart("paper-figure-5", "Figure 5: GAP", "Against the proved optimum.", gap_by_size),
        Chart(
            "paper-figure-6",
            "Figure 6: total time",
            "Ranking and solving, as the paper counts it.",
            mean_of("paper_s", "mean time (s)"),
        ),
        Chart("paper-figure-7", "Figure 7: solver time", "Solving alone.", mean_of("solve_s", "mean time (s)")),
    ]
    return Section("The paper's Figures 3 to 7", "Drawn from these results.", charts=charts)
