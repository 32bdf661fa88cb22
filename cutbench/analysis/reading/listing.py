"""One page of all the results that pass the filters, in any order."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import sqlalchemy as sa

from cutbench.analysis.reading.selection import Selection
from models.store.tables import JobRow, ResultRow
from models.store.views import RESULT_TABLES, results

PAGE = 100
_FEW_JOBS = 20_000
USUAL_ORDER = "-job_id"


class Page(NamedTuple):
    rows: list[dict[str, Any]]
    has_more: bool


def ordering(selection: Selection, sort: str, *, on_views: bool) -> list[Any]:
    """`-gap_pct` has the largest first. A missing value is last either way, and ties have the latest job first."""
    name, job_id = sort.removeprefix("-"), results.c.job_id if on_views else JobRow.id
    if name == "job_id":
        return [job_id.desc() if name != sort else job_id]
    values = selection.column(name, on_views=on_views)
    return [(values.desc() if name != sort else values.asc()).nulls_last(), job_id.desc()]


def read_page(connection: sa.Connection, selection: Selection, columns: Sequence[str], sort: str, page: int) -> Page:
    """Pages count from 1."""
    # In the usual order, most filters fill a page from the last few jobs.
    for latest in (_FEW_JOBS, 0) if sort == USUAL_ORDER else (0,):
        query = selection.on_tables(JobRow.id, order=ordering(selection, sort, on_views=False), latest=latest)
        if len(ids := connection.scalars(query.limit(PAGE + 1).offset((page - 1) * PAGE)).all()) > PAGE:
            break
    shown = [selection.column(name, on_views=False).label(f"c{at}") for at, name in enumerate(columns)]
    found = sa.select(ResultRow.job_id, *shown).select_from(RESULT_TABLES).where(ResultRow.job_id.in_(ids[:PAGE]))
    rows = {job_id: dict(zip(columns, values, strict=True)) for job_id, *values in connection.execute(found)}
    return Page([rows[job_id] for job_id in ids[:PAGE] if job_id in rows], len(ids) > PAGE)
