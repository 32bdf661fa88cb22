"""Other papers' numbers, as further rows of an experiment's results."""

from dataclasses import replace

import numpy as np
import pandas as pd
import sqlalchemy as sa

from cutbench.analysis.reading.results import INSTANCE_COLUMNS, REPORTED, Results
from cutbench.experiments.reported import reported_in, reported_label
from models.store.tables import ReportedRow
from models.store.views import gap_pct
from models.text import count_of, some_of

_OF_THE_INSTANCE = (*INSTANCE_COLUMNS, "experiment", "problem", "best_bound", "cost_best_bound", "cost_best_known")


def read_reported(connection: sa.Connection, experiment_id: int) -> pd.DataFrame:
    query = sa.select(ReportedRow.instance_id, ReportedRow.method, ReportedRow.cost, ReportedRow.seconds)
    rows = connection.execute(query.where(reported_in(experiment_id)).order_by(ReportedRow.method)).all()
    table = pd.DataFrame(rows, columns=["instance_id", "of_method", "cost", "reported_s"])
    return table.astype({"cost": float, "reported_s": float})


def with_reported(results: Results, reported: pd.DataFrame) -> Results:
    frame, methods = results.frame, list(reported["of_method"].unique())
    frame = frame.assign(status=frame["status"].cat.add_categories(REPORTED))
    known = frame[
        [
            "instance_id",
            "job_dropped",
            *frame.columns.intersection(_OF_THE_INSTANCE).difference(results.variants.columns),
        ]
    ]
    rows = reported.merge(known.sort_values("job_dropped").drop_duplicates("instance_id"), on="instance_id")
    notes = [
        f"The numbers of {some_of(list(map(reported_label, methods)))} are from elsewhere: no plan was checked, "
        "and no time is compared with those measured here."
    ]
    if waiting := len(reported) - len(rows):
        notes.append(f"Left out: {count_of(waiting, 'reported result')} on instances where no job has finished.")
    if impossible := (is_below := rows["cost"] < rows["cost_best_bound"]).sum():
        notes.append(
            f"Warning: reported costs below a proved bound, which count as no plan: {impossible:,}. "
            "Are they for these instances?"
        )
    cost = rows["cost"].mask(is_below)
    rows = rows.assign(
        cost=cost,
        gap_pct=gap_pct(cost, rows["cost_optimum"], np.where, np.nan),
        bound_gap_pct=gap_pct(cost, rows["cost_best_bound"], np.where, np.nan),
        status=pd.Categorical([REPORTED] * len(rows), dtype=frame["status"].dtype),
        job_id=-1 - np.arange(len(rows)),
        superseded=rows["job_dropped"].astype(np.int8),
        **({"bars": cost} if "bars" in frame and results.measure != "cost" else {}),
    )
    parts = {reported_label(method): rows[rows["of_method"] == method].drop(columns="of_method") for method in methods}
    joined = replace(results, frame=frame, notes=[*results.notes, *notes]).with_variants(parts)
    return replace(joined, reported=dict(zip(methods, joined.variants.index[-len(methods) :].tolist(), strict=True)))
