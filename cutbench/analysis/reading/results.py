"""An experiment's results in memory, as every statistic takes them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from cutbench.analysis.histories import Histories
from models.errors import InputError, suggest
from models.store.views import FEATURES

REPORTED = "reported"
"""In place of a status, since nobody has checked its plan."""
METRIC_PREFIX = "metric_"
PHASES = ("enumerate_s", "rank_s", "solve_s")
INSTANCE_COLUMNS = (
    *("instance", "instance_set", "item_types", "pieces", "stock_length", "stock_types"),
    *("fingerprint", "optimum", "cost_optimum", *FEATURES),
)


@dataclass
class Results:
    experiment: str
    frame: pd.DataFrame
    """One row for each result. Whole numbers that may be missing are floats.

    A result is `superseded` if the file no longer has its variant (`dropped`) or the rest of its job (`job_dropped`).
    """
    variants: pd.DataFrame
    """By id, in the order of the file, with a column for each parameter."""
    environments: pd.DataFrame
    """By id."""
    histories: Histories
    measure: str = "bars"
    """What the cost is called: `bars` or `panels`, or `cost` where some instance counts something else."""
    metrics: list[str] = field(default_factory=list)
    """The frame's columns that hold methods' own counters."""
    notes: list[str] = field(default_factory=list)
    asked_for: Sequence[int] = ()
    """The variants that the user has named."""
    names: Mapping[int, tuple[str, str]] = field(default_factory=dict)
    """For each variant, its stored label and what people see."""
    reported: Mapping[str, int] = field(default_factory=dict)
    """The variants whose numbers come from other papers, by their names without the mark."""
    problem: str = "bars"
    """Its name is also the word for its stock."""

    @property
    def is_reported(self) -> np.ndarray:
        """For each result. Such a one has a `reported_s`, and no time or machine of ours."""
        return (self.frame["status"] == REPORTED).to_numpy()

    def measured(self) -> Self:
        """Without the reported ones."""
        return replace(self, frame=self.frame[~self.is_reported]) if self.reported else self

    def with_variants(self, rows: Mapping[str, pd.DataFrame]) -> Self:
        """With a further variant for each label. Its results get the next id, and lack any other column."""
        ids = pd.RangeIndex(len(rows)) + self.variants.index.max() + 1
        added = pd.DataFrame({"method": list(rows), "variant": list(rows), "dropped": False}, ids)
        variants = in_order_of_appearance(pd.concat([self.variants, added]))
        parts = [own.assign(variant_id=variant_id) for variant_id, own in zip(ids, rows.values(), strict=True)]
        shared = self.frame.columns.intersection(variants.columns)
        frame = pd.concat(
            [part.drop(columns=shared, errors="ignore") for part in (self.frame, *parts)], ignore_index=True
        )
        positions = variants.index.get_indexer(frame["variant_id"])
        frame = frame.assign(**{column: variants[column].array.take(positions) for column in shared})
        names = {**self.names, **{variant_id: (label, label) for variant_id, label in zip(ids, rows, strict=True)}}
        return replace(self, frame=frame, variants=variants, names=names)

    def variant_named(self, name: str) -> int:
        """The id for a variant's label, or for the name of a method with only one."""
        labelled = self.variants.loc[[variant_id for variant_id, own in self.names.items() if name in own]]
        for matches in (labelled, self.variants[self.variants["method"] == name]):
            matches = matches if matches["dropped"].all() else matches[~matches["dropped"]]
            if len(matches) == 1:
                return int(matches.index[0])
            if len(matches):
                labels = ", ".join(map(repr, matches["variant"][:6]))
                raise InputError(
                    f"{name} has {len(matches)} variants in {self.experiment!r}; name one, such as {labels}"
                )
        if name in self.reported:
            return self.reported[name]
        raise InputError(f"{self.experiment!r} has no method {name!r}; {suggest(name, self.variants['variant'])}")


def in_order_of_appearance(table: pd.DataFrame) -> pd.DataFrame:
    """With categories in place of text, so that groups come in the order of the file."""
    texts = [column for column in table if not pd.api.types.is_numeric_dtype(table[column])]
    return table.assign(
        **{key: pd.Categorical(table[key], categories=list(table[key].dropna().unique())) for key in texts}
    )
