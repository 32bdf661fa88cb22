"""The table of a paper: sets or instances down, methods across, the best in bold and a row of totals."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cutbench.analysis.measures import SHIFT_S, charged, from_log_seconds, log_seconds
from cutbench.analysis.reading.results import Results
from cutbench.analysis.sample import Cell, Pairing, with_best
from cutbench.analysis.summary import summarise_results
from cutbench.analysis.summary_tables import records
from cutbench.output.table import Figure, Table, fixed, seconds, significant
from models.errors import InputError, suggest

ROW_COLUMNS = {"set": ["instance_set"], "instance": ["instance_set", "instance", "instance_id"], "size": ["item_types"]}
NEEDED = ("patterns_used", "cpu_s")
BEST_RULE = "A figure that leaves out jobs, with no plan or missing, is never the best beside one that leaves out none."
_MOST_CELLS = 500_000
_Row = dict[str, dict[str, Any]]
"""The figures of each method that has a result in the row."""


class Quantity(NamedTuple):
    heading: str
    column: str
    """Of the summary."""
    style: Callable[[Any], Figure]
    best: Callable[..., Any] | None = min
    needs_optimum: bool = False


def _count(value: float | None) -> Figure:
    return fixed(value, 0)


def _amount(value: float | None) -> Figure:
    return fixed(value, 0 if value is None or value == int(value) else 2)


MEASURES = {
    "gap": Quantity("GAP %", "gap_mean_pct", fixed, needs_optimum=True),
    "worst-gap": Quantity("worst %", "gap_worst_pct", fixed, needs_optimum=True),
    "bound-gap": Quantity("to bound %", "bound_gap_mean_pct", fixed),
    "at-optimum": Quantity("at opt. %", "at_optimum_pct", lambda value: fixed(value, 1), max, needs_optimum=True),
    "proved": Quantity("proved", "optimal", _count, max),
    "plans": Quantity("plans", "plans", _count, max),
    "cost": Quantity("", "cost_sum", _amount),
    "patterns": Quantity("patterns", "patterns_sum", _amount),
    "time": Quantity("time s", "sgm_s", seconds),
    "mean-time": Quantity("mean s", "charged_s", seconds),
    "cpu-time": Quantity("CPU s", "cpu_sgm_s", seconds),
    "time-to-best": Quantity("to best s", "time_to_best_s", seconds),
    "primal-integral": Quantity("primal int. s", "primal_integral_s", seconds),
}
MEASURES["bars"] = MEASURES["cost"]


def paper_table(
    results: Results, rows: str, measures: Sequence[str], pairing: Pairing = Pairing.OWN, *, raw: bool = False
) -> tuple[Table, list[str]]:
    """`raw` keeps numbers as numbers, so what a cell leaves out gets columns of its own."""
    known = MEASURES | {name: Quantity(name, name, significant, None) for name in results.metrics}
    for name in measures:
        if name not in known:
            raise InputError(f"there is no measure {name!r}; {suggest(name, known)}")
    chosen = [known[name]._replace(heading=known[name].heading or results.measure) for name in dict.fromkeys(measures)]
    keys, present = ROW_COLUMNS[rows], set(results.frame["variant"].unique())
    methods = [str(name) for name in results.variants["variant"].cat.categories if name in present]
    if (cells := len(results.frame.drop_duplicates(keys)) * len(methods)) > _MOST_CELLS:
        raise InputError(
            f"that is {cells:,} cells, past the limit of {_MOST_CELLS:,}; choose some with --where, or use export"
        )
    if not methods:
        raise InputError(f"{results.experiment!r} has no results to put in a table; wait for some, or widen --where")
    overall, notes = _figures_by_row(results, [], pairing)
    named = [(str(key[rows == "instance"]), row) for key, row in _figures_by_row(results, keys, pairing)[0].items()]
    named.append(("all", overall[()]))

    counts = {} if rows == "instance" else _sample_sizes([row for _, row in named], chosen, pairing)
    lines = []
    for place, (name, row) in enumerate(named):
        by_quantity = [_shown(_cells_of(row, methods, quantity.column), quantity, raw) for quantity in chosen]
        sizes = [own[place] if raw else _count(own[place]) for own in counts.values()]
        lines.append([name, *sizes, *(cell for own in zip(*by_quantity, strict=True) for cell in own)])
    single = len(chosen) == 1 and not raw
    columns = methods if single else [each.heading for _ in methods for each in chosen]
    groups = [chosen[0].heading] * len(methods) if single else [name for name in methods for _ in chosen]
    heads = [rows, *counts]
    table = Table([*heads, *columns], lines, keys=len(heads), groups=[""] * len(heads) + groups, totals=1)
    notes += ["'known' counts the instances with a known optimum, on which the GAP rests."] * ("known" in counts)
    notes += ["'paired' counts the instances behind the means and sums."] * ("paired" in counts)
    return _with_columns_for_lacks(table, [row for _, row in named], methods) if raw else table, notes


def methods_down(results: Results, measures: Sequence[str]) -> Table:
    """A row for each method, over all instances."""
    row, chosen = _figures_by_row(results, [], Pairing.OWN)[0][()], [MEASURES[name] for name in measures]
    columns = [_shown(_cells_of(row, list(row), quantity.column), quantity, raw=False) for quantity in chosen]
    # Once in a row is enough to say what a method leaves out.
    columns[1:] = [[type(cell)(cell.partition(" (")[0]) for cell in column] for column in columns[1:]]
    lines = [[name, _count(own["jobs"]), *cells] for (name, own), *cells in zip(row.items(), *columns, strict=True)]
    return Table(["method", "jobs", *(quantity.heading for quantity in chosen)], lines)


def _figures_by_row(
    results: Results, keys: list[str], pairing: Pairing
) -> tuple[dict[tuple[Any, ...], _Row], list[str]]:
    summary, frame = summarise_results(results, [*keys, "variant"], pairing=pairing), results.frame
    table, in_means = summary.table, summary.counted.in_means
    table = table.assign(
        plans=table["jobs"] - table["no_plan"],
        cost_sum=summary.cells.total(frame["cost"], in_means),
        charged_s=summary.mean(charged(frame, frame["total_s"])),
    )
    if "patterns_used" in frame:
        table["patterns_sum"] = summary.cells.total(frame["patterns_used"], in_means)
    if "cpu_s" in frame:
        logs = summary.mean(log_seconds(charged(frame, frame["cpu_s"]), SHIFT_S))
        table["cpu_sgm_s"] = pd.Series(from_log_seconds(logs, SHIFT_S)).where(table["cpu_s"].notna())
    sizes = _sizes_by_instance(frame, keys, in_means)
    table = table.join(sizes.groupby(level=keys).sum(), on=keys) if keys else table.assign(**sizes.sum())
    found: dict[tuple[Any, ...], _Row] = {}
    for row in records(table):
        found.setdefault(tuple(row[key] for key in keys), {})[row["variant"]] = row
    return found, summary.notes


def _sizes_by_instance(frame: pd.DataFrame, keys: list[str], in_means: np.ndarray) -> pd.DataFrame:
    """What each instance adds to the counts of its row."""
    keys, known = list(dict.fromkeys([*keys, "instance_id"])), frame["cost_optimum"].notna()
    counts = {
        "n": 1,
        "most_jobs": frame.groupby(["instance_id", "variant_id"])["job_id"].transform("size"),
        "known": known,
        "paired": in_means,
        "paired_known": known & in_means,
    }
    return pd.DataFrame(counts).groupby([frame[key] for key in keys]).max()


def _cells_of(row: _Row, methods: Sequence[str], column: str) -> list[Cell]:
    most_jobs = next(iter(row.values()))["most_jobs"]
    return [
        Cell(own[column], own["jobs"], own["no_plan"], most_jobs - own["jobs"])
        if (own := row.get(method))
        else Cell(None, 0, 0, most_jobs)
        for method in methods
    ]


def _shown(cells: list[Cell], quantity: Quantity, raw: bool) -> list[Any]:
    return [cell.value for cell in cells] if raw else with_best(cells, quantity.style, quantity.best)


def _sample_sizes(rows: list[_Row], chosen: list[Quantity], pairing: Pairing) -> dict[str, list[int]]:
    """The instances of each row, and those behind its figures if they are fewer anywhere."""
    needs_optimum = any(quantity.needs_optimum for quantity in chosen)
    if pairing is Pairing.COMMON:
        heading, column = "paired", "paired_known" if needs_optimum else "paired"
    else:
        heading, column = "known", "known" if needs_optimum else "n"
    every, behind = ([next(iter(row.values()))[key] for row in rows] for key in ("n", column))
    return {"n": every} | ({heading: behind} if behind != every else {})


def _with_columns_for_lacks(table: Table, rows: list[_Row], methods: list[str]) -> Table:
    cells = [_cells_of(row, methods, "jobs") for row in rows]
    lacks = [lack for lack in ("no_plan", "missing") if any(getattr(cell, lack) for own in cells for cell in own)]
    names = [f"{method} {lack.replace('_', ' ')}" for lack in lacks for method in methods]
    more = [[getattr(cell, lack) for lack in lacks for cell in own] for own in cells]
    return Table([*table.full_names, *names], [[*line, *own] for line, own in zip(table.rows, more, strict=True)])
