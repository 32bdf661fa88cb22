"""An experiment's results, with the summaries that its verdict and its figures share."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cutbench.analysis import caveats
from cutbench.analysis.frame import load
from cutbench.analysis.league import League, compare_all
from cutbench.analysis.summary import MOST_SIZES, Summary, summarise_results
from cutbench.output.charts import PALETTE
from cutbench.progress import read_progress
from models.errors import InputError
from models.store.database import Database
from models.text import shorten, some_of

_COLUMNS = ("item_types", "instance_set", "bars", "patterns_total", "patterns_kept", "patterns_used")
_SIZE_BINS = 8
_MOST_UNKNOWN = 0.1
_MARKERS = "osD^vP*X<>hp"
_DASHES = ("-", "--", "-.", ":")


def describe_limits(time_limits: pd.Series) -> str:
    return some_of([f"{limit:g} s" for limit in sorted(time_limits.unique())], 4)


class Study:
    def __init__(
        self,
        database: Database,
        experiment_id: int,
        where: Sequence[str] = (),
        *,
        paired: bool = True,
        at_s: float | None = None,
    ) -> None:
        self.results, self.paired = load(database, experiment_id, _COLUMNS, where, at_s), paired
        self.measure = self.results.measure
        self.least = "fewest bars" if self.measure == "bars" else "least cost"
        (self.progress,) = read_progress(database, experiment_id)
        self.frame = frame = self.results.frame
        self.overall = summarise_results(self.results, ["variant"], paired=paired)
        self.shared = pd.Series(self.overall.shared, frame.index)
        self.notes = [
            *caveats.of_experiment(database, experiment_id),
            *self.results.notes,
            *self.overall.notes,
            *caveats.of_timing(self.results),
        ]
        # The optimum is known mostly where it was easy to reach, so a GAP on only those would flatter.
        self.to_bound = bool((frame["cost_optimum"].isna() & frame["cost_best_bound"].notna()).mean() > _MOST_UNKNOWN)
        self.gap_name = "gap to the best bound" if self.to_bound else "GAP"
        self.gap_column = "bound_gap_pct" if self.to_bound else "gap_pct"
        self._gaps = (
            replace(self.results, frame=frame.assign(gap_pct=frame["bound_gap_pct"])) if self.to_bound else self.results
        )

    @cached_property
    def by_variant(self) -> pd.DataFrame:
        summary = summarise_results(self._gaps, ["variant"], paired=self.paired) if self.to_bound else self.overall
        return summary.table.set_index("variant")

    @cached_property
    def sets(self) -> list[str]:
        return sorted(self.frame["instance_set"].unique())

    @cached_property
    def by_set(self) -> Summary:
        return summarise_results(self._gaps, ["instance_set", "variant"], paired=self.paired)

    @cached_property
    def by_size(self) -> Summary:
        """Within each set. Too many sizes for one axis are put in bins, each named by its median."""

        def binned(sizes: pd.Series) -> pd.Series:
            if sizes.nunique() <= MOST_SIZES:
                return sizes
            return (
                sizes.groupby(pd.qcut(sizes, _SIZE_BINS, labels=False, duplicates="drop"))
                .transform("median")
                .astype(int)
            )

        several = len(self.sets) > 1
        sizes = (
            self.frame["item_types"].groupby(self.frame["instance_set"]).transform(binned)
            if several
            else binned(self.frame["item_types"])
        )
        results = replace(self._gaps, frame=self._gaps.frame.assign(item_types=sizes))
        return summarise_results(results, [*["instance_set"] * several, "variant", "item_types"], paired=self.paired)

    @cached_property
    def league(self) -> League | None:
        """None where `compare` would have nothing to say of all methods."""
        try:
            return compare_all(self.results)
        except InputError:
            return None

    @cached_property
    def best_cost(self) -> pd.Series:
        """For each result, its instance's optimum, or else the least cost that any method here reached."""
        return self.frame["cost_optimum"].fillna(self.frame["cost"].groupby(self.frame["instance_id"]).transform("min"))

    @cached_property
    def ranking(self) -> list[str]:
        """Best first: by how often it has a plan, then by its GAP on its own plans, then by its time.

        Pairing the GAPs would let one method that often has no plan shrink the sample of all.
        """
        frame = self.frame[self.shared]
        by_instance = frame[[self.gap_column]].assign(planless=frame["cost"].isna())
        by_instance = by_instance.groupby([frame["variant"], frame["instance_id"]], observed=True).mean()
        order = self.by_variant[["sgm_s"]].join(by_instance.groupby(level=0, observed=True).mean())
        order["superseded"] = self.results.variants.set_index("variant")["dropped"]
        return list(order.sort_values(["superseded", "planless", self.gap_column, "sgm_s"], kind="stable").index)

    @property
    def limits(self) -> str:
        """Those that the results ran under."""
        return describe_limits(self.frame["time_limit"])

    @cached_property
    def plotted(self) -> list[str]:
        """In the order of the file. No more than there are colours."""
        return [name for name in self.by_variant.index if name in self.ranking[: len(PALETTE)]]

    def style(self, variant: str) -> dict[str, Any]:
        """A method keeps its colour in every figure and under any filter. Markers and dashes serve for print."""
        everyone = list(self.results.variants["variant"])
        place = (everyone if len(everyone) <= len(PALETTE) else self.plotted).index(variant)
        look = {"color": PALETTE[place], "marker": _MARKERS[place], "linestyle": _DASHES[place % len(_DASHES)]}
        return look | {"label": shorten(variant, 44)}

    def thickness(self, variant: str) -> float:
        """From 1 for the first that is drawn to 0 for the last, so that lines which coincide all stay visible."""
        return 1 - self.plotted.index(variant) / (len(self.plotted) - 1) if len(self.plotted) > 1 else 0.0

    def rows_of(self, variant: str) -> np.ndarray:
        return (self.frame["variant"] == variant).to_numpy()
