"""An experiment's results, with the summaries that its verdict and its figures share."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cutbench.analysis import caveats
from cutbench.analysis.frame import load
from cutbench.analysis.summary import MOST_SIZES, Summary, summarise_results
from cutbench.output.charts import PALETTE
from cutbench.progress import read_progress
from models.store.database import Database
from models.text import shorten

_COLUMNS = ("item_types", "bars", "job_id", "patterns_total", "patterns_kept", "patterns_used")
_SIZE_BINS = 8
_MOST_UNKNOWN = 0.1
_MARKERS = "osD^vP*X<>hp"
_DASHES = ("-", "--", "-.", ":")


class Study:
    def __init__(self, database: Database, experiment_id: int, where: Sequence[str] = ()) -> None:
        self.results = load(database, experiment_id, _COLUMNS, where)
        (self.progress,) = read_progress(database, experiment_id)
        self.frame = frame = self.results.frame
        self.overall = summarise_results(self.results, ["variant"])
        self.shared = pd.Series(self.overall.shared, frame.index)
        self.notes = [
            *caveats.of_experiment(database, experiment_id),
            *self.overall.notes,
            *caveats.of_timing(self.results),
        ]
        # The optimum is known mostly where it was easy to reach, so a GAP on only those would flatter.
        self.to_bound = bool(frame["optimum"].isna().mean() > _MOST_UNKNOWN)
        self.gap_name = "gap to the best bound" if self.to_bound else "GAP"
        self._gaps = (
            replace(self.results, frame=frame.assign(gap_pct=frame["bound_gap_pct"])) if self.to_bound else self.results
        )

    @cached_property
    def by_variant(self) -> pd.DataFrame:
        summary = summarise_results(self._gaps, ["variant"]) if self.to_bound else self.overall
        return summary.table.set_index("variant")

    @cached_property
    def by_size(self) -> Summary:
        """Too many sizes for one axis are put in bins, each named by its median."""
        sizes = self.frame["item_types"]
        if sizes.nunique() > MOST_SIZES:
            sizes = (
                sizes.groupby(pd.qcut(sizes, _SIZE_BINS, labels=False, duplicates="drop"))
                .transform("median")
                .astype(int)
            )
        return summarise_results(
            replace(self._gaps, frame=self._gaps.frame.assign(item_types=sizes)), ["variant", "item_types"]
        )

    @cached_property
    def best_bars(self) -> pd.Series:
        """For each result, its instance's optimum, or else the fewest bars that any method here reached."""
        return self.frame["optimum"].fillna(self.frame["bars"].groupby(self.frame["instance_id"]).transform("min"))

    @cached_property
    def ranking(self) -> list[str]:
        """Best first: by how often it has a plan, then by its bars, then by its time."""
        table = self.by_variant
        planless = (self.frame["bars"].isna() & self.shared).groupby(self.frame["variant"], observed=True).sum()
        order = table.assign(
            planless=planless, superseded=self.results.variants.set_index("variant")["superseded"]
        ).sort_values(["superseded", "planless", "gap_mean_pct", "sgm_s"], kind="stable")
        return list(order.index)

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

    def rows_of(self, variant: str) -> np.ndarray:
        return (self.frame["variant"] == variant).to_numpy()
