"""Streaming rows out of the database: an experiment's results, or the answer to a user's query."""

import sqlite3
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any

import sqlalchemy as sa

from cutbench.analysis.reading.results import METRIC_PREFIX
from cutbench.analysis.reading.selection import Selection
from cutbench.experiments.reported import reported_counts
from cutbench.output.table import Table
from models.errors import InputError
from models.problem.problems import decode
from models.problem.result import MAX_METRICS
from models.store.changes import current_in
from models.store.database import Database
from models.store.failures import describe_failure
from models.store.sqlite_file import driver
from models.store.tables import InstanceRow, MetricRow, ResultRow
from models.store.views import COLUMN_TYPES, results, traces
from models.text import count_of, some_of

Notify = Callable[..., None]
_FILE_ORDER = (results.c.instance_id, results.c.variant_id, results.c.repetition, results.c.seed)
_STREAM_ROWS = 5000
_READING = (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION, sqlite3.SQLITE_RECURSIVE)


def metric_names(connection: sa.Connection, experiment_id: int) -> tuple[list[str], list[str]]:
    """Those that get a column, and a note if there are more."""
    names = sa.select(MetricRow.name).join(ResultRow, ResultRow.job_id == MetricRow.job_id).distinct()
    has_any = connection.scalar(sa.select(MetricRow.job_id).limit(1)) is not None
    found = sorted(connection.scalars(names.where(ResultRow.experiment_id == experiment_id))) if has_any else []
    left_out = f"Only the first {MAX_METRICS} of {len(found):,} metrics are shown; the view `metrics` has them all."
    return found[:MAX_METRICS], [left_out] if found[MAX_METRICS:] else []


@contextmanager
def experiment_rows(
    database: Database, experiment: str, tell: Notify, *, current: bool = False, where: Sequence[str] = ()
) -> Iterator[Table]:
    """In the order of the file, whatever order they ran in, and with a column for each metric."""
    experiment_id = database.experiment_id(experiment)
    with database.read() as connection:
        query = _chosen(connection, experiment_id, tell, current, where).add_columns(results).order_by(*_FILE_ORDER)
        names, notes = metric_names(connection, experiment_id)
        tell(*notes)
        for number, name in enumerate(names):
            value = sa.select(MetricRow.value).where(MetricRow.job_id == results.c.job_id, MetricRow.name == name)
            query = query.add_columns(value.scalar_subquery().label(f"metric{number}"))
        types = COLUMN_TYPES | {METRIC_PREFIX + name: float for name in names}
        with connection.execute(query.execution_options(yield_per=_STREAM_ROWS)) as rows:
            yield Table(list(types), rows, list(types.values()))


@contextmanager
def trace_rows(
    database: Database, experiment: str, tell: Notify, *, current: bool = False, where: Sequence[str] = ()
) -> Iterator[Table]:
    experiment_id = database.experiment_id(experiment)
    of_job = (results.c[name] for name in ("job_id", "instance", "variant", "repetition"))
    columns = (*of_job, traces.c.seconds, traces.c.cost, traces.c.cost_bound, results.c.status, results.c.superseded)
    with database.read() as connection:
        query = _chosen(connection, experiment_id, tell, current, where).join(
            traces, traces.c.job_id == results.c.job_id
        )
        query = query.add_columns(*columns).order_by(*_FILE_ORDER, traces.c.seconds)
        with connection.execute(query.execution_options(yield_per=_STREAM_ROWS)) as rows:
            yield Table(list(rows.keys()), rows, [int, str, str, int, float, float, float, str, int])


def _chosen(
    connection: sa.Connection, experiment_id: int, tell: Notify, current: bool, where: Sequence[str]
) -> sa.Select[Any]:
    """With no column yet."""
    selection = Selection(connection, experiment_id, where)
    query = selection.on_views()
    if reported := reported_counts(connection, experiment_id):
        tell(f"Left out: the reported results of {some_of(list(reported))}. The view reported_results has them.")
    if current:
        return query.where(results.c.superseded == 0)
    if count := connection.scalar(query.add_columns(sa.func.count()).where(results.c.superseded == 1)):
        tell(
            f"{selection.experiment!r} has {count_of(count, 'superseded result')}, which its file no longer describes. "
            "They are included, with superseded = 1; --current or current=True leaves them out."
        )
    return query


def current_instances(database: Database, experiment_id: int) -> dict[str, Any]:
    query = sa.select(InstanceRow.id, InstanceRow.name, InstanceRow.instance_set, InstanceRow.cut_list)
    with database.read() as connection:
        rows = connection.execute(query.where(*current_in(experiment_id)).order_by(InstanceRow.id)).all()
    spellings = [(row.name, (full := f"{row.instance_set}/{row.name}"), f"{full}#{row.id}") for row in rows]
    counts = Counter(name for own in spellings for name in own)
    names = [next(name for name in own if counts[name] == 1) for own in spellings]
    return {name: decode(row.cut_list).to_instance() for name, row in zip(names, rows, strict=True)}


@contextmanager
def query_rows(database: Database, sql: str) -> Iterator[Table]:
    """One statement, on a connection that the database itself keeps from writing."""
    errors: tuple[type[Exception], ...] = (UnicodeError,)
    if database.file:
        errors += (driver().Error, driver().Warning)
    else:
        import psycopg

        errors += (psycopg.Error,)
    try:
        with (_sqlite_cursor if database.path else _postgres_cursor)(database) as cursor:
            cursor.execute(sql)
            if not cursor.description:
                raise InputError("the query returns no rows; write one SELECT, such as: SELECT * FROM results")
            yield Table(_distinct([column[0] for column in cursor.description]), cursor)
    except errors as error:
        cause = describe_failure(error)
        raise InputError(
            f"the query failed: {cause}. It must be one SELECT, and the database is read-only here"
        ) from None


def _distinct(names: list[str]) -> list[str]:
    """Or a JSON object would silently keep only the last of two columns with one name."""
    return [name if name not in names[:at] else f"{name}_{at + 1}" for at, name in enumerate(names)]


@contextmanager
def _sqlite_cursor(database: Database) -> Iterator[Any]:
    def authorise(action: int, first: str | None, *_: object) -> int:
        # Read-only mode alone still lets ATTACH and VACUUM INTO write other files. json_each() and its kin
        # declare themselves by an update of the schema table, which that mode keeps from ever happening.
        declaring = action == sqlite3.SQLITE_UPDATE and first == "sqlite_master"
        return sqlite3.SQLITE_OK if action in _READING or declaring else sqlite3.SQLITE_DENY

    assert database.file
    with closing(database.file.connect(for_reading=True)) as connection:
        connection.set_authorizer(authorise)
        connection.set_progress_handler(lambda: 0, 1_000_000)  # lets Ctrl-C through
        yield connection.cursor()


@contextmanager
def _postgres_cursor(database: Database) -> Iterator[Any]:
    """A server-side cursor takes exactly one query, so nothing can end the read-only transaction around it."""
    with database.read() as connection:
        raw: Any = connection.connection.driver_connection
        with raw.cursor("cutbench_query") as cursor:
            cursor.itersize = _STREAM_ROWS
            yield cursor
