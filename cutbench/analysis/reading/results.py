"""An experiment's results in memory, as every statistic takes them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from cutbench.analysis.histories import Histories
from models.errors import InputError, suggest
from models.store.views import FEATURES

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
    """What the cost is called: `bars`, or `cost` where some instance counts something else."""
    metrics: list[str] = field(default_factory=list)
    """The frame's columns that hold methods' own counters."""
    notes: list[str] = field(default_factory=list)
    asked_for: Sequence[int] = ()
    """The variants that the user has named."""
    names: Mapping[int, tuple[str, str]] = field(default_factory=dict)
    """For each variant, its stored label and what people see."""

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
        raise InputError(f"{self.experiment!r} has no method {name!r}; {suggest(name, self.variants['variant'])}")
