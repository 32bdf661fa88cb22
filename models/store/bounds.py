"""Keeping the `bounds` table, on which every GAP rests, in step with results and published values."""

from collections.abc import Collection, Iterable
from itertools import groupby
from operator import itemgetter
from typing import Any

import sqlalchemy as sa

from models.problem.costs import NO_PLAN
from models.store.database import Database
from models.store.tables import BoundsRow, EvidenceRow, InstanceRow, JobRow, PublishedRow, ResultRow
from models.text import count_of


def tighten(database: Database, connection: sa.Connection, findings: Iterable[tuple[int, int, int | None]]) -> None:
    """Take in `(bounds_id, lower_bound, cost)` from checked results."""
    best: dict[int, tuple[int, int | None]] = {}
    for bounds_id, lower, upper in findings:
        if bounds_id in best:
            known_lower, known_upper = best[bounds_id]
            lower = max(lower, known_lower)
            upper = known_upper if upper is None or (known_upper is not None and known_upper < upper) else upper
        best[bounds_id] = (lower, upper)
    # Every row exists, so this only ever updates. It does so in the order of the ids, and workers cannot deadlock.
    rows = [
        {"id": bounds_id, "fingerprint": "", "lower_bound": lower, "upper_bound": upper}
        for bounds_id, (lower, upper) in sorted(best.items())
    ]
    database.insert_many(connection, BoundsRow, rows, _keep_the_tighter)


def _keep_the_tighter(insert: Any) -> Any:
    new, old = insert.excluded, BoundsRow
    tighter = {
        "lower_bound": sa.case((old.lower_bound < new.lower_bound, new.lower_bound), else_=old.lower_bound),
        "upper_bound": sa.case(
            (old.upper_bound > new.upper_bound, new.upper_bound),
            else_=sa.func.coalesce(old.upper_bound, new.upper_bound),
        ),
    }
    return insert.on_conflict_do_update(index_elements=["id"], set_=tighter)


def lock_bounds(connection: sa.Connection, bounds_ids: Collection[int]) -> None:
    """In the order in which workers do."""
    chosen = sa.select(BoundsRow.id).where(BoundsRow.id.in_(bounds_ids)).order_by(BoundsRow.id)
    connection.execute(chosen.with_for_update(key_share=True))


def recompute(connection: sa.Connection, bounds_ids: Collection[int]) -> None:
    """Forget what came from results that are no longer in the database."""
    results = (
        sa.select()
        .select_from(InstanceRow)
        .join(JobRow, JobRow.instance_id == InstanceRow.id)
        .join(ResultRow, ResultRow.job_id == JobRow.id)
        .where(InstanceRow.bounds_id == BoundsRow.id)
    )
    chosen = BoundsRow.id.in_(bounds_ids)
    lock_bounds(connection, bounds_ids)  # first, so that the update sees the results of any worker that it waits for
    connection.execute(
        sa.update(BoundsRow)
        .where(chosen)
        .values(
            lower_bound=results.add_columns(sa.func.coalesce(sa.func.max(ResultRow.lower_bound), 0)).scalar_subquery(),
            upper_bound=results.add_columns(sa.func.min(ResultRow.cost)).scalar_subquery(),
        )
    )
    tighter = {"bound": BoundsRow.lower_bound, "plan": BoundsRow.upper_bound}
    for kind, column in tighter.items():
        cost = (
            sa.select(EvidenceRow.cost)
            .where(EvidenceRow.bounds_id == BoundsRow.id, EvidenceRow.kind == kind)
            .scalar_subquery()
        )
        improves = cost > column if kind == "bound" else cost < sa.func.coalesce(column, NO_PLAN)
        connection.execute(sa.update(BoundsRow).where(chosen, improves).values({column: cost}))


_NAMED_ALIKE = sa.and_(
    PublishedRow.name == InstanceRow.name,
    sa.or_(PublishedRow.instance_set == InstanceRow.instance_set, PublishedRow.instance_set == ""),
    ~InstanceRow.altered,
)


def attach_published(connection: sa.Connection, *instances: sa.ColumnElement[bool]) -> list[str]:
    """Tie each published value that is still loose to the fingerprint of the instances that have its name.

    Returns the names that stand for several different instances. Those get no value: it could flatter the wrong one.
    """
    key = (PublishedRow.name, PublishedRow.instance_set)
    matches = sa.select(*key, sa.func.min(InstanceRow.bounds_id), sa.func.max(InstanceRow.bounds_id))
    matches = matches.join_from(InstanceRow, PublishedRow, _NAMED_ALIKE).where(
        PublishedRow.bounds_id.is_(None), *instances
    )
    found = connection.execute(matches.group_by(*key)).all()
    if ties := [{"n": name, "s": of_set, "bounds_id": first} for name, of_set, first, last in found if first == last]:
        tie = sa.update(PublishedRow).where(key[0] == sa.bindparam("n"), key[1] == sa.bindparam("s"))
        connection.execute(tie, ties)
    refresh_published(connection)
    return [name for name, _, first, last in found if first != last]


def published_bounds(
    connection: sa.Connection, *instances: sa.ColumnElement[bool]
) -> dict[int, tuple[int | None, int | None]]:
    """By the id of the bounds, in each instance's cost unit. Costs are whole in that, so the values round inward."""
    unit = (InstanceRow.cost_numerator, InstanceRow.cost_denominator)
    values = (PublishedRow.lower_bound, PublishedRow.upper_bound, PublishedRow.denominator)
    query: Any = sa.select(InstanceRow.bounds_id, *unit, *values).distinct().where(*instances)
    query = query.join_from(PublishedRow, InstanceRow, InstanceRow.bounds_id == PublishedRow.bounds_id)
    found = {}
    for bounds_id, rows in groupby(connection.execute(query.order_by(InstanceRow.bounds_id)).all(), itemgetter(0)):
        lowers, uppers = [], []
        for _, top, bottom, lower, upper, denominator in rows:
            lowers += [] if lower is None else [min(NO_PLAN - 1, -(-lower * bottom // (top * denominator)))]
            uppers += [] if upper is None else [min(NO_PLAN - 1, upper * bottom // (top * denominator))]
        found[bounds_id] = (max(lowers, default=None), min(uppers, default=None))
    return found


def refresh_published(connection: sa.Connection) -> None:
    tied = BoundsRow.id.in_(sa.select(PublishedRow.bounds_id))
    stored = connection.execute(
        sa.select(BoundsRow.id, BoundsRow.published_lower, BoundsRow.published_upper).where(tied)
    )
    wanted = published_bounds(connection)
    changes = [
        {"row": key, "published_lower": wanted[key][0], "published_upper": wanted[key][1]}
        for key, lower, upper in sorted(stored.all())
        if wanted.get(key, (lower, upper)) != (lower, upper)
    ]
    if changes:
        connection.execute(sa.update(BoundsRow).where(BoundsRow.id == sa.bindparam("row")), changes)


def ambiguity_notes(names: list[str]) -> list[str]:
    several = f"{count_of(len(names), 'published value')} went unused: different instances share the name"
    return [f"{several}, such as {min(names)!r}"] if names else []
