"""Published optima as references for the GAP, and the alarm when a result contradicts one."""

from collections.abc import Sequence
from dataclasses import asdict
from math import lcm
from typing import TYPE_CHECKING, Any

import sqlalchemy as sa

from models.store.bounds import ambiguity_notes, attach_published
from models.store.database import Database
from models.store.tables import CONTRADICTED, BoundsRow, InstanceRow, PublishedRow
from models.text import count_of

if TYPE_CHECKING:
    from producer.readers.formats.optima_table import Published


def store_optima(database: Database, optima: Sequence["Published"], source: str) -> list[str]:
    """Values replace earlier ones of the same set and name. Returns notes on how many of them apply."""
    upsert = database.insert(PublishedRow)
    replaced = {name: upsert.excluded[name] for name in ("lower_bound", "upper_bound", "denominator", "source")}
    with database.write() as connection:
        rows = [_as_row(entry) | {"source": source} for entry in optima]
        connection.execute(upsert.on_conflict_do_update(index_elements=["name", "instance_set"], set_=replaced), rows)
        ambiguous = attach_published(connection)
        covered = InstanceRow.bounds_id.in_(
            sa.select(PublishedRow.bounds_id).where(PublishedRow.bounds_id.is_not(None))
        )
        by_name_alone = (~covered, InstanceRow.name.in_(sa.select(PublishedRow.name)))
        matched, missed = (
            connection.scalars(sa.select(sa.func.count()).where(*rule)).one() for rule in ([covered], by_name_alone)
        )
    notes = [f"Imported {count_of(len(optima), 'value')}. Stored instances that now have one: {matched:,}."]
    if missed:
        notes.append(f"Only the name matches for {missed:,} more, whose set, bar, kerf or content differs.")
    return notes + ambiguity_notes(ambiguous)


def _as_row(entry: "Published") -> dict[str, Any]:
    bounds = {key: value for key in ("lower_bound", "upper_bound") if (value := getattr(entry, key)) is not None}
    denominator = lcm(*(value.denominator for value in bounds.values()))
    return (
        asdict(entry) | {key: int(value * denominator) for key, value in bounds.items()} | {"denominator": denominator}
    )


def contradiction_warning(database: Database, experiment_id: int | None = None) -> str | None:
    # With `+ 0` the search starts from the few contradictions, not from the experiment's many instances.
    mine = () if experiment_id is None else (InstanceRow.experiment_id + 0 == experiment_id,)
    flagged = sa.select(BoundsRow.id).where(CONTRADICTED)
    with database.read() as connection:
        names = connection.scalars(
            sa.select(InstanceRow.name).where(InstanceRow.bounds_id.in_(flagged), *mine).distinct()
        ).all()
    if not names:
        return None
    return (
        f"CONTRADICTION: on {count_of(len(names), 'instance')}, such as {min(names)!r}, a result contradicts "
        "a published value or another result. One of them is wrong; `cutbench verify` lists them."
    )
