"""Each method's figures by set, by size, by a feature or by a parameter: what `table` prints and `plot` draws."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cutbench.analysis import caveats, sample
from cutbench.analysis.grouping import columns_of, grouped
from cutbench.analysis.measures import SHIFT_S, charged, from_log_seconds, log_seconds
from cutbench.analysis.reading.frame import load
from cutbench.analysis.reading.results import INSTANCE_COLUMNS, Results
from cutbench.analysis.reading.variants import OF_A_VARIANT
from cutbench.analysis.sample import Cell, Pairing
from cutbench.analysis.summary import summarise_results
from cutbench.analysis.summary_tables import records
from cutbench.analysis.virtual_best import VIRTUAL_BEST, with_virtual_best
from cutbench.output.table import Figure, fixed, seconds, significant
from models.errors import InputError, suggest
from models.parameters import flattened, read_params
from models.store.database import Database
from models.text import some_of

_ROW_COLUMNS = {
    "set": ["instance_set"],
    "instance": ["instance_set", "instance", "instance_id"],
    "size": ["item_types"],
}
_NEEDED = ("patterns_used", "cpu_s", "repetition")
_MOST_CELLS = 500_000
Row = dict[str, dict[str, Any]]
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


def columns_for(by: str) -> list[str]:
    """What `load` must fetch."""
    return [*_ROW_COLUMNS.get(by, columns_of([by])), *_NEEDED]


def results_by(
    database: Database,
    experiment_id: int,
    by: str,
    where: Sequence[str],
    at_s: float | None = None,
    virtual_best: bool = False,
    *,
    for_reading: bool,
) -> Results:
    """The current ones, with all their caveats among their notes."""
    results = sample.current(load(database, experiment_id, columns_for(by), where, at_s, for_reading=for_reading))
    results.notes = [*caveats.of_experiment(database, experiment_id), *results.notes, *caveats.of_conditions(results)]
    return with_virtual_best(results) if virtual_best else results


def quantities(results: Results, measures: Sequence[str]) -> list[Quantity]:
    known = MEASURES | {name: Quantity(name, name, significant, None) for name in results.metrics}
    for name in measures:
        if name not in known:
            raise InputError(f"there is no measure {name!r}; {suggest(name, known)}")
    return [known[name]._replace(heading=known[name].heading or results.measure) for name in dict.fromkeys(measures)]


@dataclass(frozen=True)
class Figures:
    methods: list[str]
    """Where the rows are a parameter's values, the variants that differ only in it are one method."""
    rows: list[tuple[Any, Row]]
    overall: Row | None
    """None where the rows are a parameter's values."""
    notes: list[str]

    def cells(self, row: Row, quantity: Quantity) -> list[Cell]:
        sizes = next(iter(row.values()))
        return [
            _cell(row[method], quantity) if method in row else Cell(None, 0, 0, sizes["most_jobs"])
            for method in self.methods
        ]


def _cell(own: dict[str, Any], quantity: Quantity) -> Cell:
    value, competes = own[quantity.column], own["variant"] != VIRTUAL_BEST
    if not own.get("reported"):
        return Cell(value, own["jobs"], own["no_plan"], own["most_jobs"] - own["jobs"], competes)
    if quantity.column in ("sgm_s", "charged_s", "optimal", "plans"):
        value, competes = own.get(f"reported_{quantity.column}"), False
    return Cell(value, own["jobs"], own["no_plan"], own["n"] - own["jobs"], competes)


def figures_by(results: Results, by: str, pairing: Pairing = Pairing.OWN) -> Figures:
    keys, notes = _ROW_COLUMNS.get(by, columns_of([by])), list[str]()
    if is_parameter := by not in _ROW_COLUMNS and keys[0] in results.variants and keys[0] not in OF_A_VARIANT:
        results, notes = _in_families(results, keys[0])
    elif keys[0] not in INSTANCE_COLUMNS:
        raise InputError(f"cannot make rows by {by}; choose set, size, instance, a feature or a parameter")
    if by not in _ROW_COLUMNS:
        results = grouped(replace(results, notes=notes), [by])
        notes = results.notes
    methods = list(map(str, results.frame["variant"].cat.remove_unused_categories().cat.categories))
    if (cells := len(results.frame.drop_duplicates(keys)) * len(methods)) > _MOST_CELLS:
        raise InputError(
            f"that is {cells:,} cells, past the limit of {_MOST_CELLS:,}; choose some with --where, or use export"
        )
    if not methods:
        raise InputError(f"{results.experiment!r} has no results to put in a table; wait for some, or widen --where")
    overall, left_out = figures_overall(results, pairing)
    rows = [(key[by == "instance"], row) for key, row in _figures_by_row(results, keys, pairing)[0].items()]
    return Figures(methods, rows, None if is_parameter else overall, [*notes, *left_out])


def figures_overall(results: Results, pairing: Pairing = Pairing.OWN) -> tuple[Row, list[str]]:
    found, notes = _figures_by_row(results, [], pairing)
    return found[()], notes


def families(results: Results, parameter: str) -> dict[str, list[int]]:
    """The variants with results that have the parameter, by a name for those that differ in nothing else."""
    variants = results.variants.loc[results.variants.index.intersection(results.frame["variant_id"].unique())]
    alike: dict[str, list[int]] = {}
    for variant_id, row in variants[variants[parameter].notna()].sort_index().iterrows():
        others = flattened(read_params(row["method"], row["params"])).items()
        rest = [entry for entry in others if not f"{entry[0]}.".startswith(f"{parameter}.")]
        alike.setdefault(repr((row["method"], row["code_hash"], rest)), []).append(int(variant_id))
    named: dict[str, list[int]] = {}
    for ids in alike.values():
        own = variants.loc[ids]
        names = {re.sub(rf" {re.escape(parameter)}[.=].*?(?= [\w.]+=|$)", "", name) for name in own["variant"]}
        name = names.pop() if len(names) == 1 else own["method"].iloc[0]
        named[f"{own['variant'].iloc[0]} and its like" if name in named else name] = ids
    return named


def _in_families(results: Results, parameter: str) -> tuple[Results, list[str]]:
    named, frame = families(results, parameter), results.frame
    family = frame["variant_id"].map({variant_id: name for name, ids in named.items() for variant_id in ids})
    lacking = list(frame["variant"][family.isna()].unique())
    notes = [f"Left out, with no {parameter}: {some_of(lacking)}."] if lacking else []
    return replace(results, frame=frame.assign(variant=pd.Categorical(family, list(named)))[family.notna()]), notes


def _figures_by_row(
    results: Results, keys: list[str], pairing: Pairing
) -> tuple[dict[tuple[Any, ...], Row], list[str]]:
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
    if "reported_s" in table:
        logs = summary.mean(log_seconds(frame["reported_s"], SHIFT_S))
        table["reported_sgm_s"], table["reported_charged_s"] = from_log_seconds(logs, SHIFT_S), table["reported_s"]
    sizes = _sizes_by_instance(frame, keys, in_means)
    totals = sizes.groupby(level=keys, observed=True, dropna=False).sum().reset_index() if keys else None
    table = table.assign(**sizes.sum()) if totals is None else table.merge(totals, "left", keys)
    found: dict[tuple[Any, ...], Row] = {}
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
    return pd.DataFrame(counts).groupby([frame[key] for key in keys], observed=True, dropna=False).max()
