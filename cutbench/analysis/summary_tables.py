"""A summary laid out for people: tables on quality, on time, and on methods' own metrics."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from cutbench.analysis.reading.results import METRIC_PREFIX
from cutbench.analysis.sample import Cell
from cutbench.analysis.summary import Summary
from cutbench.output.table import Figure, Table, fixed, for_reading, seconds, significant
from models.problem.outcome import Status

Column = Callable[[dict[str, Any]], Any]
_WAIT_SHOWN = 0.05  # of the time


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Python's own types, with None for whatever is missing."""
    return table.astype(object).where(table.notna(), None).to_dict("records")


def interval(row: dict[str, Any]) -> Figure:
    return (
        fixed(None)
        if row["gap_low_pct"] is None
        else Figure(f"{fixed(row['gap_low_pct'])}–{fixed(row['gap_high_pct'])}")
    )


def _shown(key: str, style: Callable[[Any], Any] = lambda value: value) -> Column:
    return lambda row: style(row[key])


def cell_of(row: dict[str, Any], key: str) -> Cell:
    return Cell(row[key], row["jobs"], row["no_plan"])


def _counting(key: str, style: Callable[[Any], Figure]) -> Column:
    return lambda row: cell_of(row, key).shown(style)


def full_table(summary: Summary) -> Table:
    return Table.from_dicts(records(summary.table), list(summary.table))


def usual_keys(*, for_reading: bool) -> list[str]:
    return ["variant"] if for_reading else ["method", "variant"]


def tables_in(summary: Summary, *, for_reading: bool) -> list[Table]:
    if not for_reading:
        return [full_table(summary)]
    return reading_tables(summary) if len(summary.table) else []


def reading_tables(summary: Summary) -> list[Table]:
    """Columns that would be empty, or zero throughout, are left out."""
    table = summary.table
    by = [key for key in summary.by if key != "dropped"] or summary.by
    names = (
        {} if {"method", "variant"} <= set(by) else {"variant": "method", "item_types": "types", "instance_set": "set"}
    )
    keys: dict[str, Column] = {names.get(key, key): _shown(key) for key in by}
    if by != summary.by:
        marked = next((key for key in ("variant", "method") if key in by), by[0])
        keys[names.get(marked, marked)] = lambda row: (
            f"{for_reading(row[marked])}{' (superseded)' * bool(row['dropped'])}"
        )
    quality = (
        keys | {"jobs": _shown("jobs")} | {status.value: _shown(status) for status in Status if table[status].any()}
    )
    quality |= {
        "GAP %": _counting("gap_mean_pct", fixed),
        "95% CI": interval,
        "median": _shown("gap_median_pct", fixed),
        "worst": _shown("gap_worst_pct", fixed),
        "at optimum %": _shown("at_optimum_pct", lambda share: fixed(share, 1)),
    }
    if table["gap_left_out"].any():
        quality["left out"] = _shown("gap_left_out")
    paired, unpaired, to_bound = (
        table[f"{name}_pct"].round(2).fillna(-1) for name in ("gap_mean", "gap_unpaired", "bound_gap_mean")
    )
    if (unpaired != paired).any():
        quality["unpaired GAP %"] = _counting("gap_unpaired_pct", fixed)
    if (to_bound != paired).any():
        quality["to bound %"] = _counting("bound_gap_mean_pct", fixed)
    time = keys | {
        f"{name} s": (_counting if name == "total" else _shown)(f"{name}_s", seconds)
        for name in ("enumerate", "rank", "solve", "total")
        if table[f"{name}_s"].any() and not (name == "solve" and table["solve_s"].equals(table["total_s"]))
    }
    if "cpu_s" not in summary.by and "cpu_s" in table:
        time["CPU s"] = _shown("cpu_s", seconds)
    if "wait_s" not in summary.by and (table["wait_s"] > _WAIT_SHOWN * table["total_s"]).any():
        time["waiting s"] = _shown("wait_s", seconds)
    time["to best s"], time["primal integral s"] = (
        _shown("time_to_best_s", seconds),
        _shown("primal_integral_s", seconds),
    )
    time["sh. geo. mean s"] = _counting("sgm_s", seconds)
    if (table["speedup"].dropna() != 1).any():
        time[f"speed-up over {summary.baseline}"] = _shown("speedup", seconds)
    if "reported_s" in table and table["reported_s"].notna().any():
        time["reported s"] = _shown("reported_s", seconds)
    if table["time_spread_s"].notna().any():
        quality["spread"], time["spread s"] = _shown("gap_spread_pct", fixed), _shown("time_spread_s", seconds)
    if table["time_left_out"].any():
        time["left out"] = _shown("time_left_out")
    named = [column for column in table if column.startswith(METRIC_PREFIX) and column not in summary.by]
    metrics = {f"mean {column.removeprefix(METRIC_PREFIX)}": _counting(column, significant) for column in named}
    parts, rows = [quality, time, *([keys | metrics] if metrics else [])], records(table)
    return [
        Table(list(part), [[cell(row) for cell in part.values()] for row in rows], keys=len(keys), split_before=split)
        for part, split in zip(parts, ("GAP %", "to best s", ""), strict=False)
    ]
