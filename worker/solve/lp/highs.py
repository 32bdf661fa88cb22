"""A linear programme in HiGHS that grows by columns and rows, and keeps its basis."""

from typing import Any

import highspy
import numpy as np

from worker.solve.api.context import Context
from worker.solve.arrays import Floats, OutOfTime


def empty_programme(least: Floats) -> highspy.Highs:
    """With a row for each of these lower limits."""
    highspy.Highs.resetGlobalScheduler(True)  # it refuses to run with another thread count than it last had
    highs, none = highspy.Highs(), np.zeros(0, np.int32)
    for option, value in (("output_flag", False), ("threads", 1), ("presolve", "off"), ("simplex_scale_strategy", 0)):
        highs.setOptionValue(option, value)
    highs.addRows(len(least), least, np.full(len(least), np.inf), 0, none, none, np.zeros(0))
    return highs


def add_columns(highs: highspy.Highs, costs: Any, starts: Any, rows: Any, entries: Any) -> None:
    """Each is a sequence of numbers. `starts` says where each column begins among `rows` and `entries`."""
    if count := len(costs):
        matrix = np.array(starts, np.int32), np.array(rows, np.int32), np.array(entries, float)
        highs.addCols(count, np.array(costs, float), np.zeros(count), np.full(count, np.inf), len(rows), *matrix)


def solved(highs: highspy.Highs, context: Context, *, primal: bool) -> highspy.HighsSolution:
    """The primal simplex suits new columns, and the dual new bounds. Raises OutOfTime."""
    if context.expired():
        raise OutOfTime
    highs.setOptionValue("simplex_strategy", 4 if primal else 1)
    highs.setOptionValue("time_limit", highs.getRunTime() + context.time_left())
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit:
        raise OutOfTime
    return highs.getSolution()
