"""How each job's plan and bound improved, and the measures that follow from that."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
import sqlalchemy as sa

from cutbench.analysis.reading.fetching import as_numbers, fetch_columns, in_nanoseconds
from models.problem.outcome import Status
from models.store.tables import ResultRow, TracePointRow

_JOBS_A_FETCH = 5000
_FORFEIT = (Status.ERROR, Status.INVALID)
"""What such a job found before it ended counts in no figure, at any time."""


@dataclass(frozen=True)
class Histories:
    """Trace points, by job and then by time. A cost is NaN before the job's first plan."""

    job_ids: np.ndarray
    seconds: np.ndarray
    costs: np.ndarray
    bounds: np.ndarray

    @classmethod
    def read(cls, connection: sa.Connection, experiment_id: int, frame: pd.DataFrame) -> Self:
        """`frame` has the experiment's results, with their costs in whole cost units."""
        point: Any = TracePointRow
        mine = sa.select().join_from(point, ResultRow, ResultRow.job_id == point.job_id)
        mine = mine.where(ResultRow.experiment_id == experiment_id)
        firsts = fetch_columns(connection, mine.where(point.number == 0), {"id": point.job_id})
        traced = np.sort(as_numbers(firsts["id"])).astype(np.int64)
        forfeited = frame["job_id"][frame["status"].isin(_FORFEIT)]
        columns = {"id": point.job_id, "number": point.number, "ns": in_nanoseconds(point.seconds)}
        columns |= {"cost": point.cost, "bound": point.cost_bound}
        alone = frame["cost"].notna().to_numpy() & ~np.isin(frame["job_id"], traced)
        # A result from before traces were kept is known to have had its plan by its end.
        found_s = frame["time_to_best_s"].fillna(frame["total_s"])
        single = (frame["job_id"], np.zeros(len(frame), np.int8), found_s, frame["cost"], frame["cost_bound"])
        blocks = [[np.asarray(column)[alone] for column in single]]
        for first in range(0, len(traced), _JOBS_A_FETCH):
            ids = traced[first : first + _JOBS_A_FETCH].tolist()
            texts = fetch_columns(connection, mine.where(point.job_id.between(ids[0], ids[-1])), columns)
            job_ids, numbers, nanoseconds, costs, bounds = map(as_numbers, texts.values())
            counts = ~np.isin(job_ids, forfeited)
            block = [job_ids.astype(np.int64), numbers, nanoseconds / 1e9, costs, bounds]
            blocks.append([column[counts] for column in block])

        def next_column() -> np.ndarray:  # one at a time, to stay small
            return np.concatenate([block.pop(0) for block in blocks])

        job_ids = next_column()
        order = np.lexsort((next_column(), job_ids))
        return cls(job_ids[order].astype(np.int64), *(next_column()[order].astype(float, copy=False) for _ in range(3)))

    def only(self, kept: np.ndarray) -> Self:
        return type(self)(self.job_ids[kept], self.seconds[kept], self.costs[kept], self.bounds[kept])

    def rows_in(self, frame: pd.DataFrame) -> np.ndarray:
        """For each point, the position of its job in `frame`, or -1."""
        return pd.Index(frame["job_id"]).get_indexer(self.job_ids)

    def _is_last(self) -> np.ndarray:
        return np.diff(self.job_ids, append=-1) != 0

    def rewind(self, frame: pd.DataFrame, at_s: float) -> tuple[pd.DataFrame, Self]:
        """The results as they stood after `at_s`. A job that had ended by then, or had no more time, is as it was."""
        cut = ((frame["total_s"] > at_s) & (frame["time_limit"] > at_s)).to_numpy()
        rows = self.rows_in(frame)
        past = self.only((self.seconds <= at_s) | ~cut[rows])
        rows, last = past.rows_in(frame), past._is_last()
        cost, bound, found_s = np.full((3, len(frame)), np.nan)
        cost[rows[last]], bound[rows[last]] = past.costs[last], past.bounds[last]
        reached = np.flatnonzero(past.costs == cost[rows])[::-1]  # backwards, so that the earliest is written last
        found_s[rows[reached]] = past.seconds[reached]
        status = np.where(np.isnan(cost), Status.TIMEOUT, np.where(cost == bound, Status.OPTIMAL, Status.FEASIBLE))
        status = np.where(frame["status"].isin(_FORFEIT), frame["status"], status)
        enumerate_s = frame["enumerate_s"].clip(upper=at_s)
        rank_s = np.minimum(frame["rank_s"], at_s - enumerate_s)
        then = {
            "cost": cost,
            "cost_bound": bound,
            "time_to_best_s": found_s,
            "status": pd.Categorical(status, frame["status"].cat.categories),
            "total_s": at_s,
            "core_wait_s": frame["core_wait_s"] * at_s / frame["total_s"],
            "enumerate_s": enumerate_s,
            "rank_s": rank_s,
            "solve_s": np.minimum(frame["solve_s"], at_s - enumerate_s - rank_s),
        }
        changed = {name: frame[name].mask(cut, values) for name, values in then.items()}
        changed["own_time_limit"] = frame["time_limit"]
        return frame.assign(**changed, time_limit=frame["time_limit"].clip(upper=at_s), rewound=cut), past

    def primal_integrals(self, frame: pd.DataFrame, references: np.ndarray) -> np.ndarray:
        """Berthold's: the primal gap, which is 1 before the first plan, summed up to each job's time limit."""
        rows = self.rows_in(frame)
        limits, costs = frame["time_limit"].to_numpy(), self.costs
        with np.errstate(invalid="ignore", divide="ignore"):
            closed = references[rows] / costs
        closed[costs <= references[rows]], closed[np.isnan(costs)] = 1.0, 0.0
        starts = np.minimum(self.seconds, limits[rows])
        closed *= np.where(self._is_last(), limits[rows], np.roll(starts, -1)) - starts
        return np.maximum(0.0, limits - np.bincount(rows, closed, len(frame)))
