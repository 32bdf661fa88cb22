"""An experiment's current results, with the summaries that its verdict and its figures share."""

import copy
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, cmp_to_key
from typing import Any, Self

import numpy as np
import pandas as pd

from cutbench.analysis import caveats, sample
from cutbench.analysis.comparing.multiple import MultipleComparison, Sides, compare_all, sides_of
from cutbench.analysis.labels import short_names
from cutbench.analysis.reading.frame import load
from cutbench.analysis.sample import Cell, Pairing
from cutbench.analysis.summary import Summary, summarise_results
from cutbench.experiments.progress import read_progress
from cutbench.experiments.reported import reported_label
from cutbench.output.palette import PALETTE
from models.errors import InputError
from models.store.database import Database
from models.text import some_of

FOR_FIGURES = (
    *("item_types", "instance_set", "bars", "patterns_total", "patterns_kept", "patterns_used"),
    *("cpu_s", "cost_best_known", "repetition"),
)
MOST_SIZES, _SIZE_RANGES = 30, 8
_MOST_UNKNOWN = 0.1
_MARKERS = "osD^vP*X<>hp"
_DASHES = ("-", "--", "-.", ":")


def describe_limits(time_limits: pd.Series) -> str:
    return some_of([f"{limit:g} s" for limit in sorted(time_limits.dropna().unique())], 4)


def style_at(place: int) -> dict[str, Any]:
    return {"color": PALETTE[place], "marker": _MARKERS[place], "linestyle": _DASHES[place % len(_DASHES)]}


def thickness(place: int, count: int) -> float:
    """From 1 for the first that is drawn to 0 for the last, so that lines which coincide all stay visible."""
    return 1 - place / (count - 1) if count > 1 else 0.0


class Study:
    def __init__(
        self,
        database: Database,
        experiment_id: int,
        where: Sequence[str] = (),
        *,
        pairing: Pairing = Pairing.OWN,
        at_s: float | None = None,
        columns: Sequence[str] = FOR_FIGURES,
        keep_superseded: bool = False,
    ) -> None:
        results = load(database, experiment_id, columns, where, at_s, for_reading=True)
        self.loaded = results if keep_superseded else None
        self.results = results = sample.current(results)
        self.pairing, self.measure = pairing, self.results.measure
        self.least = "least cost" if self.measure == "cost" else f"fewest {self.measure}"
        (self.progress,) = read_progress(database, experiment_id)
        self.frame = frame = self.results.frame
        self.overall = summarise_results(self.results, ["variant"], pairing=pairing)
        self.counted = pd.Series(self.overall.counted.in_means, frame.index)
        self.notes = [
            *caveats.of_experiment(database, experiment_id),
            *self.results.notes,
            *self.overall.notes,
            *caveats.of_conditions(self.results),
        ]
        # The optimum is known mostly where it was easy to reach, so a GAP on only those would flatter.
        is_open = (frame["cost_optimum"].isna() & frame["cost_best_bound"].notna())[~frame["instance_id"].duplicated()]
        self.to_bound = bool(is_open.mean() > _MOST_UNKNOWN)
        self.gap_name = "gap to the best bound" if self.to_bound else "GAP"
        self.gap_column = "bound_gap_pct" if self.to_bound else "gap_pct"
        self._gaps = (
            replace(self.results, frame=frame.assign(gap_pct=frame["bound_gap_pct"])) if self.to_bound else self.results
        )

    @cached_property
    def by_variant(self) -> pd.DataFrame:
        summary = summarise_results(self._gaps, ["variant"], pairing=self.pairing) if self.to_bound else self.overall
        return summary.table.set_index("variant")

    @cached_property
    def sets(self) -> list[str]:
        return sorted(self.frame["instance_set"].unique())

    @cached_property
    def by_set(self) -> Summary:
        return summarise_results(self._gaps, ["instance_set", "variant"], pairing=self.pairing)

    @cached_property
    def by_size(self) -> Summary:
        """Within each set. A set with too many sizes has ranges, and then `item_types` is ordered text: `20–35`."""
        frame, several = self._gaps.frame, len(self.sets) > 1
        if (frame.groupby("instance_set")["item_types"].nunique() > MOST_SIZES).any():
            instances = frame.drop_duplicates("instance_id").set_index("instance_id")
            ranges = pd.concat([_ranges(own) for _, own in instances.groupby("instance_set")["item_types"]])
            names = pd.Series(pd.Categorical(ranges["name"], ranges.sort_values(["min", "max"])["name"].unique(), True))
            frame = frame.assign(item_types=names.array.take(ranges.index.get_indexer(frame["instance_id"])))
        by = [*["instance_set"] * several, "variant", "item_types"]
        return summarise_results(replace(self._gaps, frame=frame), by, pairing=self.pairing)

    @cached_property
    def multiple(self) -> MultipleComparison | None:
        """None where `compare` would have nothing to say of all methods."""
        try:
            return compare_all(self.results)
        except InputError:
            return None

    @cached_property
    def sides(self) -> Sides:
        return sides_of(self.frame)

    @cached_property
    def ranking(self) -> list[str]:
        """Best first: by how often it has a plan, then by its GAP, then by its time."""

        def standing(side: pd.DataFrame) -> list[float]:
            no_plan = (side["planless"] * side["jobs"]).sum() / (side["jobs"].sum() or 1)
            figures = [no_plan, *(side[column].mean() for column in (self.gap_column, "bound_gap_pct", "log_s"))]
            return [math.inf if math.isnan(figure) else round(float(figure), 10) for figure in figures]

        def on_shared_instances(one: str, other: str) -> int:
            ours, theirs = map(standing, sample.both_finished(self.sides[one], self.sides[other]))
            return (ours > theirs) - (ours < theirs)

        order = sorted(self.sides, key=lambda name: standing(self.sides[name]))
        # A method that has finished only its easy instances must not lead by that.
        return sorted(order[: len(PALETTE)], key=cmp_to_key(on_shared_instances)) + order[len(PALETTE) :]

    @property
    def limits(self) -> str:
        """Those that the results ran under."""
        return describe_limits(self.frame["time_limit"])

    @cached_property
    def _best(self) -> list[str]:
        return [name for name in self.by_variant.index if name in self.ranking[: len(PALETTE)]]

    @cached_property
    def plotted(self) -> list[str]:
        """In the order of the file. No more than there are colours."""
        return self._best

    @cached_property
    def measured(self) -> Self:
        """For what shows times: no reported method is plotted."""
        own = copy.copy(self)
        own.plotted = [name for name in self.plotted if name not in self.reported]
        return own

    @property
    def reported(self) -> list[str]:
        return list(map(reported_label, self.results.reported))

    def labels(self, width: int, rows: pd.DataFrame | None = None) -> dict[str, str]:
        """For the plotted methods, each with its jobs that have no plan: in all, or in these rows of a summary."""
        table = self.by_variant if rows is None else rows.groupby("variant", observed=True)[["no_plan"]].sum()
        return {
            name: short + Cell(None, 0, int(table["no_plan"].get(name, 0))).remark
            for name, short in short_names(self.plotted, width).items()
        }

    def style(self, variant: str) -> dict[str, Any]:
        """A method keeps its colour in every figure and under any filter. Markers and dashes serve for print."""
        everyone = list(self.results.variants["variant"])
        place = (everyone if len(everyone) <= len(PALETTE) else self._best).index(variant)
        return style_at(place)

    def thickness(self, variant: str) -> float:
        return thickness(self.plotted.index(variant), len(self.plotted))

    def rows_of(self, variant: str) -> np.ndarray:
        """Those that count in its figures."""
        return (self.counted & (self.frame["variant"] == variant)).to_numpy()


def _ranges(sizes: pd.Series) -> pd.DataFrame:
    """For each instance of a set, the ends and the name of its range of sizes."""
    many = sizes.nunique() > MOST_SIZES
    groups = sizes.groupby(pd.qcut(sizes, _SIZE_RANGES, labels=False, duplicates="drop") if many else sizes)
    ends = pd.DataFrame({end: groups.transform(end) for end in ("min", "max")})
    low, high = (ends[end].astype(str) for end in ends)
    return ends.assign(name=low.where(low == high, low + "–" + high))
