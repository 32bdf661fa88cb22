"""The definitions that the summary, the comparison and the report share."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from models.problem.outcome import FAILURES

SHIFT_S = 1.0
CLOCKS = {"wall": "total_s", "cpu": "cpu_s"}


def charged(frame: pd.DataFrame, seconds: pd.Series) -> pd.Series:
    """A job's time as measured. A failure counts at its limit, or failing early would look fast."""
    return seconds.mask(frame["status"].isin(FAILURES), frame["time_limit"])


def log_seconds(seconds: pd.Series, shift_s: float) -> pd.Series:
    """The mean of these, put through `from_log_seconds`, is the shifted geometric mean."""
    return np.log1p(seconds / shift_s)


def from_log_seconds(mean: Any, shift_s: float) -> Any:
    return shift_s * np.expm1(mean)


def half_interval(deviation: pd.Series, count: pd.Series) -> pd.Series:
    """Half the width of Student's 95% interval for a mean. NaN with fewer than two values."""
    return stdtrit(count.where(count > 1) - 1, 0.975) * deviation / np.sqrt(count)


def mean_by(unit: np.ndarray, values: ArrayLike, size: int = 0) -> np.ndarray:
    """NaN values are left out, and a unit with no other gets NaN."""
    known = ~np.isnan(values)
    with np.errstate(invalid="ignore"):
        return np.bincount(unit, np.where(known, values, 0), size) / np.bincount(unit, known, size)


def by_instance(frame: pd.DataFrame, keys: pd.Series, shift_s: float = SHIFT_S, clock: str = "wall") -> pd.DataFrame:
    """What a comparison needs of each instance. Repetitions are averaged, since they are not independent evidence."""
    waited = frame["core_wait_s"].fillna(0)
    seconds = charged(frame, frame[CLOCKS[clock]])
    values = {
        "cost": frame["cost"],
        "planless": frame["cost"].isna(),
        "gap_pct": frame["gap_pct"],
        "bound_gap_pct": frame["bound_gap_pct"],
        "seconds": seconds,
        "log_s": log_seconds(seconds, shift_s),
        "unhindered_s": charged(frame, frame["total_s"] - waited) if clock == "wall" else seconds,
        "wall_s": frame["total_s"].fillna(0),
        "waited_s": waited,
        "time_limit": frame["time_limit"],
    }
    unit, index = pd.factorize(keys, sort=True)
    means = {name: mean_by(unit, values.pop(name).to_numpy(float), len(index)) for name in list(values)}
    return pd.DataFrame(means | {"jobs": np.bincount(unit, minlength=len(index))}, index, copy=False)


def is_timed(side: pd.DataFrame) -> bool:
    """Of what `by_instance` gives: whether it ran here, so that its times can be compared."""
    return not side["time_limit"].isna().any()
