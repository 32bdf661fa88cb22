"""The definitions that the summary, the comparison and the report share."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from models.problem.outcome import FAILURES

SHIFT_S = 1.0


def charged_seconds(frame: pd.DataFrame) -> pd.Series:
    """A job's time as measured. A failure counts at its limit, or failing early would look fast."""
    return frame["total_s"].mask(frame["status"].isin(FAILURES), frame["time_limit"])


def log_seconds(frame: pd.DataFrame, shift_s: float) -> pd.Series:
    """The mean of these, put through `from_log_seconds`, is the shifted geometric mean."""
    return np.log1p(charged_seconds(frame) / shift_s)


def from_log_seconds(mean: Any, shift_s: float) -> Any:
    return shift_s * np.expm1(mean)


def half_interval(deviation: pd.Series, count: pd.Series) -> pd.Series:
    """Half the width of Student's 95% interval for a mean. NaN with fewer than two values."""
    return stdtrit(count.where(count > 1) - 1, 0.975) * deviation / np.sqrt(count)
