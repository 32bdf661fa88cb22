"""The keys of `--by`. `mean_share:4` is four ranges with equally many instances, and `pieces:0..100..500` two."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from cutbench.analysis.reading.results import INSTANCE_COLUMNS, Results
from models.errors import InputError
from models.store.views import FEATURES

_MOST_VALUES, _USUAL_RANGES, _MOST_RANGES = 12, 4, 100


def columns_of(by: Sequence[str]) -> list[str]:
    return [key.partition(":")[0].strip() for key in by]


def grouped(results: Results, by: Sequence[str]) -> Results:
    """With ordered text in place of each column that is to go by ranges."""
    frame, notes = results.frame, []
    for key, column in zip(by, columns_of(by), strict=True):
        how, is_parameter = key.partition(":")[2].strip(), column in results.variants
        if not how and column in FEATURES and not is_parameter and frame[column].nunique() > _MOST_VALUES:
            how = str(_USUAL_RANGES)
            notes.append(f"{column} is put in {how} ranges with about as many instances each; {column}:N gives others.")
        if not how:
            continue
        require_ranges(key, is_parameter=is_parameter, is_numeric=pd.api.types.is_numeric_dtype(frame[column]))
        units = frame[column][~frame["variant_id" if is_parameter else "instance_id"].duplicated()]
        frame = frame.assign(**{column: _in_ranges(frame[column].to_numpy(float), units.dropna(), key, how)})
    return replace(results, frame=frame, notes=[*results.notes, *notes])


def require_ranges(key: str, *, is_parameter: bool, is_numeric: bool = True) -> None:
    """If it asks for any, they must be possible."""
    column, _, how = map(str.strip, key.partition(":"))
    if how and not (is_numeric and (is_parameter or (column in INSTANCE_COLUMNS and column != "cost_optimum"))):
        raise InputError(f"cannot group by {key}; ranges are for the numbers of an instance, and for parameters")
    if how:
        _in_ranges(np.zeros(0), pd.Series(dtype=float), key, how)


def _in_ranges(values: np.ndarray, units: pd.Series, key: str, how: str) -> pd.Categorical:
    if how.isdecimal() and 0 < int(how[:9]) <= _MOST_RANGES:
        return in_equal_ranges(values, units.to_numpy(float), int(how))
    try:
        ends = [float(end) for end in how.split("..")]
    except ValueError:
        ends = []
    if not 1 < len(ends) <= _MOST_RANGES + 1 or not all(low < high for low, high in pairwise(ends)):
        column = columns_of([key])[0]
        raise InputError(
            f"cannot group by {key}; give up to {_MOST_RANGES} ranges, as in {column}:4, or their rising ends, "
            f"as in {column}:0..0.5..1"
        )
    shown = [f"{end:.15g}" for end in ends]
    names = [f"< {shown[0]}", *(f"{low} to < {high}" for low, high in pairwise(shown)), f"> {shown[-1]}"]
    names[-2] = f"{shown[-2]} to {shown[-1]}"
    codes = np.searchsorted(ends, values, side="right") - (values == ends[-1])
    return pd.Categorical.from_codes(np.where(np.isnan(values), -1, codes), names, ordered=True)


def in_equal_ranges(values: np.ndarray, units: np.ndarray, count: int) -> pd.Categorical:
    """Each holds about as many of the `units`, and is named by its ends. Equal values stay together."""
    units = np.sort(units)
    tops = np.unique(units[-(-len(units) * np.arange(1, count + 1) // count) - 1]) if len(units) else units
    lows = units[np.searchsorted(units, [-np.inf, *tops][: len(tops)], side="right")]
    ends = np.unique([lows, tops])
    digits = next(digits for digits in range(3, 18) if len({_shown(end, digits) for end in ends}) == len(ends))
    names = ["–".join(dict.fromkeys(_shown(end, digits) for end in span)) for span in zip(lows, tops, strict=True)]
    return pd.Categorical.from_codes(np.where(np.isnan(values), -1, np.searchsorted(tops, values)), names, ordered=True)


def _shown(value: float, digits: int) -> str:
    return (
        f"{value:.0f}" if value.is_integer() else np.format_float_positional(value, digits, fractional=False, trim="-")
    )
