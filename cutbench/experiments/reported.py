"""Another paper's numbers as a method of an experiment."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

import sqlalchemy as sa

from cutbench.experiments.steering import holding
from models.errors import InputError
from models.store.changes import current_in
from models.store.database import Database
from models.store.tables import InstanceRow, ReportedRow
from models.text import count_of, some_of

if TYPE_CHECKING:
    from producer.readers.formats.reported_table import Reported

_SUFFIXES = (".txt", ".csv", ".json", ".bpp", ".dat", ".vbp")


def reported_label(method: str) -> str:
    return f"{method} (reported)"


def reported_in(experiment_id: int) -> sa.ColumnElement[bool]:
    return sa.exists().where(InstanceRow.id == ReportedRow.instance_id, InstanceRow.experiment_id == experiment_id)


def reported_counts(connection: sa.Connection, experiment_id: int) -> dict[str, int]:
    """By method."""
    query = sa.select(ReportedRow.method, sa.func.count()).where(reported_in(experiment_id))
    return dict(connection.execute(query.group_by(ReportedRow.method).order_by(ReportedRow.method)).all())


def _loosely(name: str) -> str:
    return (name[: -len(suffix)] if (suffix := PurePath(name).suffix.lower()) in _SUFFIXES else name).casefold()


def store_reported(database: Database, experiment_id: int, entries: Sequence["Reported"], file: str) -> list[str]:
    """They replace all that the same method had. Returns notes."""
    columns = (InstanceRow.id, InstanceRow.name, InstanceRow.instance_set, InstanceRow.bounds_id, InstanceRow.altered)
    with holding(database, experiment_id) as connection:
        by_name = defaultdict(list)
        for row in connection.execute(sa.select(*columns).where(*current_in(experiment_id))):
            by_name[_loosely(row.name)].append(row)
        rows: dict[tuple[int, str], dict[str, Any]] = {}
        unknown, altered = [], set()
        for entry in entries:
            alike = [
                row
                for row in by_name.get(_loosely(entry.name), ())
                if entry.instance_set.casefold() in ("", row.instance_set.casefold())
            ]
            alike = [row for row in alike if row.name == entry.name] or alike
            if len({row.bounds_id for row in alike}) > 1:
                sets = some_of(sorted({row.instance_set for row in alike}))
                raise InputError(
                    f"{file}:{entry.line}: different instances are called {entry.name!r}, in {sets}; add a column `set`"
                )
            unknown += [] if alike else [entry.name]
            for row in alike:
                if (key := (row.id, database.storable(entry.method))) in rows:
                    raise InputError(f"{file}:{entry.line}: an earlier row is for {row.name!r} too; keep one")
                values = {"cost": entry.cost, "seconds": entry.seconds, "source": database.storable(file)}
                rows[key] = {"instance_id": row.id, "method": key[1], **values}
                altered |= {row.name} if row.altered else set()
        if not rows:
            example = next((f", such as {own[0].name!r} of {own[0].instance_set!r}" for own in by_name.values()), "")
            raise InputError(
                f"{file}:{entries[0].line}: no row names an instance of the experiment; use its names{example}"
            )
        methods = sorted({method for _, method in rows})
        replaced = connection.execute(
            sa.delete(ReportedRow).where(reported_in(experiment_id), ReportedRow.method.in_(methods))
        ).rowcount
        connection.execute(sa.insert(ReportedRow), list(rows.values()))
    notes = [
        f"Imported {count_of(len(rows), 'result')} as {some_of(list(map(reported_label, methods)))}"
        + (f", in place of {replaced:,}." if replaced else ".")
    ]
    if planless := sum(row["cost"] is None for row in rows.values()):
        notes.append(f"Rows with no cost, which count as having no plan: {planless:,}.")
    if unknown:
        notes.append(
            f"Left out {count_of(len(unknown), 'row')} whose instance the experiment lacks: {some_of(unknown)}."
        )
    if altered:
        notes.append(
            f"Warning: the experiment changes the stock or the saw of {some_of(sorted(altered))}. "
            "The table's numbers may be for the original."
        )
    return notes
