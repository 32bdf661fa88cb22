"""Which results count, and which figure beats which. All that a person reads takes these rules from here.

1. Superseded results are in no figure of the current ones.
2. The instance is the unit, so its repetitions are averaged first.
3. A method's figure rests on all of its own jobs, whichever other methods are listed.
4. Jobs with no plan are counted beside the figure, which then never beats one whose jobs all have plans.
5. Two methods are compared on all the instances that both have finished, and no plan is a loss.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cutbench.analysis.reading.results import Results
from cutbench.output.table import Best, Figure
from models.text import count_of, some_of

_OUTWEIGHS_ANY_FIGURE = 1e9


class Pairing(Enum):
    OWN = auto()
    """Each method on all of its own instances."""
    COMMON = auto()
    """`--paired`: only the instances on which every job of every method has a plan."""
    FOR_PROGRAMS = auto()
    """The default of the summary's JSON, CSV and DataFrame, whose columns keep their meanings.

    Times need an instance that every method has finished, and the GAP one on which every method has a GAP. A method
    with none at all in a stratum, such as a size, does not take the others' away.
    """


def set_aside(results: Results) -> np.ndarray:
    """For each result, whether it is superseded and was not asked for: by its variant's name, or as all there is."""
    frame = results.frame
    aside = frame["superseded"].to_numpy(bool)
    if results.asked_for:
        aside = aside & (frame["job_dropped"] | ~frame["variant_id"].isin(results.asked_for)).to_numpy()
    return np.zeros_like(aside) if aside.all() else aside


def current(results: Results) -> Results:
    """Without those that are set aside, and with a note on them."""
    if not (aside := set_aside(results)).any():
        return results
    note = f"Left out as superseded: {describe_superseded(results.frame[aside])}."
    return replace(results, frame=results.frame[~aside], notes=[*results.notes, note])


def describe_superseded(frame: pd.DataFrame) -> str:
    of_variants, parts = frame["dropped"].to_numpy(bool), []
    if of_variants.any():
        names = some_of(list(frame["variant"][of_variants].unique()))
        parts.append(f"{count_of(int(of_variants.sum()), 'result')} of {names}, whose code or setting")
    if others := int((~of_variants).sum()):
        parts.append(f"{count_of(others, 'result')} whose instance, repetition or seed")
    return " and ".join(f"{part} the file no longer has" for part in parts)


class Counted(NamedTuple):
    """For each result."""

    in_means: np.ndarray
    in_gap: np.ndarray


def counted(results: Results, pairing: Pairing, strata: Sequence[str] = ()) -> Counted:
    """Results that are set aside follow the others' sample, and have no say in it."""
    frame = results.frame
    everything, has_gap = np.ones(len(frame), bool), frame["gap_pct"].notna().to_numpy()
    if pairing is Pairing.OWN or frame.empty:
        return Counted(everything, has_gap)
    instance, variant = (pd.factorize(frame[column])[0] for column in ("instance_id", "variant_id"))
    has_say, whole = ~set_aside(results), np.zeros_like(variant)

    def variants_in(unit: np.ndarray, among: np.ndarray) -> np.ndarray:
        width, among = variant.max() + 1, among & has_say
        pairs = np.sort(unit[among] * width + variant[among])
        return np.bincount(pairs[np.diff(pairs, prepend=-1) > 0] // width, minlength=unit.max() + 1)[unit]

    if pairing is Pairing.COMMON:
        common = variants_in(instance, everything) == variants_in(whole, everything)
        common &= variants_in(instance, frame["cost"].isna().to_numpy()) == 0
        return Counted(common, common & has_gap)
    has_say &= ~results.is_reported  # or an import would change the figures of the other methods
    stratum = frame.groupby(list(strata), observed=True, dropna=False).ngroup().to_numpy() if strata else whole
    timed = variants_in(instance, everything) == variants_in(stratum, everything)
    has_gap = has_gap & timed
    return Counted(timed, has_gap & (variants_in(instance, has_gap) == variants_in(stratum, has_gap)))


def both_finished(first: pd.DataFrame, second: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each has a row for each instance."""
    return first.align(second, join="inner", axis=0)


def no_plan_loses(first: pd.DataFrame, second: pd.DataFrame, gains: pd.Series) -> np.ndarray:
    """The second's `gains` on each instance, unless one of the two has a plan less often there."""
    fewer = np.sign(first["planless"] - second["planless"]).to_numpy()
    return np.where(fewer == 0, gains, fewer * _OUTWEIGHS_ANY_FIGURE)


class Cell(NamedTuple):
    """A method's figure, with what it leaves out."""

    value: float | None
    jobs: int
    no_plan: int
    missing: int = 0
    """Jobs that another method of the row has finished, and this one has not."""
    competes: bool = True
    """A reported time does not, nor does the virtual best."""

    @property
    def remark(self) -> str:
        counts = [
            f"{count:,} {words}" for count, words in ((self.no_plan, "no plan"), (self.missing, "missing")) if count
        ]
        return f" ({', '.join(counts)})" if counts else ""

    def shown(self, style: Callable[[Any], Figure]) -> Figure:
        return Figure(style(self.value) + self.remark)


def with_best(cells: Sequence[Cell], style: Callable[[Any], Figure], pick: Callable[..., Any] | None) -> list[Figure]:
    """The best are among those that leave out the least. Figures that print alike tie."""
    lacks = [(cell.no_plan / cell.jobs, cell.missing) if cell.jobs and cell.competes else None for cell in cells]
    least = tuple(map(min, zip(*filter(None, lacks), strict=True)))
    may_win = [
        lack == least and lack is not None and cell.value is not None for cell, lack in zip(cells, lacks, strict=True)
    ]
    values = [cell.value for cell, may in zip(cells, may_win, strict=True) if may]
    best = style(pick(values)) if pick and values and len(cells) > 1 else None
    return [
        Best(cell.shown(style)) if may and style(cell.value) == best else cell.shown(style)
        for cell, may in zip(cells, may_win, strict=True)
    ]
