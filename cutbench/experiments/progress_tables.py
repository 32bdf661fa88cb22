"""Progress, workers and experiments as tables, for the terminal and the dashboard."""

from collections.abc import Sequence
from datetime import UTC, datetime

import sqlalchemy as sa

from cutbench.experiments.progress import Progress, Worker, read_progress
from cutbench.output.table import Figure, Table
from models.job import State
from models.store.database import Database
from models.store.tables import ExperimentRow, VariantRow

_STATES = (State.DONE, State.RUNNING, State.QUEUED, State.CANCELLED)


def progress_table(experiments: Sequence[Progress]) -> Table:
    rows = [
        [
            *(entry.experiment, entry.jobs, *(entry.states[state] for state in _STATES), entry.failed, entry.priority),
            Figure(entry.time_left if entry.unfinished else "–"),
        ]
        for entry in experiments
    ]
    return Table(["experiment", "jobs", *_STATES, "failed", "priority", "time left"], rows)


def workers_table(workers: Sequence[Worker]) -> Table:
    rows = [
        [entry.name, entry.slots, entry.busy, Figure(f"{entry.silent_s:.0f} s ago"), entry.cpu] for entry in workers
    ]
    return Table(["worker", "slots", "busy", "heartbeat", "cpu"], rows)


def experiments_table(database: Database) -> Table:
    query = sa.select(ExperimentRow.name, ExperimentRow.created_at, VariantRow.method).join_from(
        ExperimentRow, VariantRow
    )
    with database.read() as connection:
        variants = connection.execute(query.order_by(VariantRow.id)).all()
    created = {name: datetime.fromtimestamp(at, UTC).strftime("%Y-%m-%dT%H:%M:%SZ") for name, at, _ in variants}
    rows = [
        [
            *(entry.experiment, created.get(entry.experiment), entry.jobs, entry.states[State.DONE], entry.failed),
            " ".join(dict.fromkeys(method for name, _, method in variants if name == entry.experiment)),
        ]
        for entry in read_progress(database)
    ]
    return Table(["experiment", "created_at", "jobs", "done", "failed", "methods"], rows)
