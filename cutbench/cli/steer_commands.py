"""Commands that watch and steer."""

import io
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import click

from cutbench.cli import options
from cutbench.cli.options import open_database, tell
from models.errors import InputError, suggest
from models.job import State
from models.problem.outcome import Status
from models.text import count_of, printable, shorten

if TYPE_CHECKING:
    from models.store.database import Database

_RETRIED = (Status.ERROR, Status.TIMEOUT, Status.MEMORY, Status.INVALID, State.CANCELLED, "outdated")
_FAILURES_SHOWN = 5


@click.command()
@click.argument("name", required=False)
@click.option("--watch", is_flag=True, help="Keep it up to date until every job is finished.")
@options.table_format("table", "json")
@options.db
def status(name: str | None, watch: bool, format_name: str | None, db: str | None) -> None:
    """Show progress, time left, workers and failures."""
    from cutbench.experiments.progress import has_unfinished
    from models.store.outages import persist

    database = open_database(db)
    experiment_id = database.experiment_id(name) if name else None
    describe = _status_json if format_name == "json" else _status_text
    if not watch:
        click.echo(describe(database, experiment_id), nl=False)
        return
    with suppress(KeyboardInterrupt):
        while True:
            began = time.monotonic()
            unfinished, text = persist(
                lambda: (has_unfinished(database, experiment_id), describe(database, experiment_id))
            )
            click.clear()
            click.echo(text, nl=not sys.stdout.isatty())
            if not unfinished:
                return
            time.sleep(min(5, max(1 if sys.stdout.isatty() else 2, 10 * (time.monotonic() - began))))


def _status_json(database: "Database", experiment_id: int | None) -> str:
    from cutbench.experiments.progress import read_progress
    from cutbench.output.table import Table
    from cutbench.output.text_formats import write_json

    write_json(
        Table.from_dicts([entry.as_row() for entry in read_progress(database, experiment_id)]), out := io.StringIO()
    )
    return out.getvalue()


def _status_text(database: "Database", experiment_id: int | None) -> str:
    from cutbench.experiments.optima import contradiction_warning
    from cutbench.experiments.progress import read_failures, read_progress, read_workers
    from cutbench.experiments.progress_tables import progress_table, workers_table
    from cutbench.output.fitting import write_text
    from cutbench.output.table import Table

    out, experiments = io.StringIO(), read_progress(database, experiment_id)
    write_text(progress_table(experiments), out)
    if workers := read_workers(database):
        out.write("\n")
        write_text(workers_table(workers), out)
    for entry in experiments:
        if entry.failed and (experiment_id or entry.unfinished or len(experiments) == 1):
            failures = read_failures(database, database.experiment_id(entry.experiment), _FAILURES_SHOWN)
            out.write(f"\nLatest failures of {printable(entry.experiment)}:\n")
            write_text(
                Table.from_dicts([row | {"message": shorten(row["message"] or "", 80)} for row in failures]), out
            )
    warnings = [f"{entry.experiment} {warning}" for entry in experiments for warning in entry.warnings]
    for warning in filter(None, [*warnings, contradiction_warning(database, experiment_id)]):
        out.write(f"\n{printable(warning)}\n")
    return out.getvalue()


@click.command("list")
@options.tables_and_db
def list_(format_name: str | None, output: Path | None, db: str | None) -> None:
    """List the experiments in the database."""
    from cutbench.experiments.progress_tables import experiments_table
    from cutbench.output.files import choose_format, write_tables

    write_tables(choose_format(format_name, output, "table"), output, experiments_table(open_database(db)))


@click.command()
@click.argument("name")
@options.db
def cancel(name: str, db: str | None) -> None:
    """Cancel an experiment's unfinished jobs. Results stay."""
    from cutbench.experiments import steering

    database = open_database(db)
    count = steering.cancel(database, database.experiment_id(name))
    tell(f"Cancelled {count_of(count, 'job')}. `cutbench retry` queues cancelled jobs again.")


@click.command()
@click.argument("name")
@click.option(
    "--status", "statuses", multiple=True, metavar="STATUS", help=f"May be repeated. [default: {','.join(_RETRIED)}]"
)
@click.option("--time-limit", type=options.SECONDS, metavar="S", help="A new limit for these jobs.")
@click.option("--memory-limit", type=options.MEGABYTES, metavar="MB", help="A new limit for these jobs.")
@options.db_and_broker
def retry(
    name: str,
    statuses: tuple[str, ...],
    time_limit: float | None,
    memory_limit: float | None,
    db: str | None,
    broker: str | None,
) -> None:
    """Queue failed or cancelled jobs again, and keep their earlier attempts on record.

    A result is outdated if it ran under other limits than the experiment has now.
    """
    from cutbench.experiments import steering
    from cutbench.experiments.progress import read_workers
    from cutbench.experiments.running import wake_workers

    chosen = [word.strip() for given in statuses for word in given.split(",")] or list(_RETRIED)
    known = [*(status.value for status in Status), State.CANCELLED.value, steering.OUTDATED]
    for word in chosen:
        if word not in known:
            raise InputError(f"there is no status {word!r}; {suggest(word, known)}")
    database = open_database(db)
    count = steering.retry(database, database.experiment_id(name), chosen, time_limit, memory_limit)
    idle = count and not read_workers(database)
    tell(f"Queued {count_of(count, 'job')} again." + (" No worker is up; `cutbench run` starts some." if idle else ""))
    wake_workers(database, broker)


@click.command()
@options.db
def stop(db: str | None) -> None:
    """End the detached run on this machine. Running it again resumes."""
    from cutbench.servers import detached
    from models.store.database import Database

    database = Database(db)
    tell(
        "Stopped. Finished jobs are stored."
        if detached.stop(database)
        else f"No detached run is working on {database}."
    )
