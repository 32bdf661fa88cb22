"""Commands for several machines."""

import math
import time
from contextlib import suppress
from pathlib import Path

import click

from cutbench.cli import options
from cutbench.cli.options import open_database, tell
from cutbench.servers.signals import stop_on_signals
from models.errors import InputError
from models.plugin_file import PluginFile
from models.text import count_of

_PORT = click.IntRange(1, 65535)


def _tolerate_what_this_machine_lacks(error: InputError) -> None:
    """The worker stays, so that it runs the other methods and `status` can say what is wrong here."""
    from worker.jobs.process.errors_in_jobs import machine_fault_behind

    if not machine_fault_behind(error) and not isinstance(error.__cause__, OSError | RuntimeError):
        raise error
    tell(f"Warning: this worker leaves that plug-in's jobs to others: {error}")


@click.command()
@click.option("--concurrency", type=options.SLOTS, metavar="N", help=options.SLOTS_HELP)
@click.option("--until-empty", is_flag=True, help="End when nothing is left that this worker could run.")
@click.option(
    "--stop-after", type=options.SECONDS, metavar="SECONDS", help="End after this long, and hand unfinished jobs back."
)
@options.plugins
@options.db_and_broker
def worker(
    concurrency: int | None,
    until_empty: bool,
    stop_after: float | None,
    plugins: list[PluginFile],
    db: str | None,
    broker: str | None,
) -> None:
    """Work on all queued jobs until stopped."""
    stop_at = time.monotonic() + (stop_after or math.inf)

    from cutbench.experiments.running import leave_whole
    from cutbench.plugins import load_registry
    from cutbench.servers.local import LocalStack
    from cutbench.servers.sizing import crowding_warnings, default_slots
    from models.broker_address import external_broker
    from models.store.database import Database
    from models.store.outages import persist

    stop_on_signals()
    load_registry(plugins, on_failure=_tolerate_what_this_machine_lacks)
    external_broker(broker)
    slots = concurrency or default_slots()
    tell(*crowding_warnings(slots))
    with suppress(KeyboardInterrupt), Database(db) as database:
        persist(lambda: database.ensure_schema(create=True), stop_at - time.monotonic())
        database.engine.dispose()  # the dispatcher has the one connection that a worker needs
        with LocalStack(database, broker, slots, plugins, until_empty=until_empty) as stack:
            tell(f"Working on {database} with {count_of(slots, 'slot')}. Ctrl-C stops it.")
            while not (drained := stack.is_drained) and time.monotonic() < stop_at:
                stack.tend()
                time.sleep(0.2)
        leave_whole(database, tell)
        tell(
            "Nothing is left that this worker could run."
            if drained
            else "Time is up. Unfinished jobs are queued again."
        )


@click.command()
@click.option("--host", metavar="NAME", help="The name by which other machines reach this one. [default: the loopback]")
@click.option(
    "--data",
    type=click.Path(file_okay=False, path_type=Path),
    default="cutbench-data",
    metavar="FOLDER",
    help="Keeps the results, the passwords and join.env. [default: cutbench-data]",
)
@click.option("--db-port", type=_PORT, metavar="N", help="[default: as last time, or else a free one]")
@click.option("--broker-port", type=_PORT, metavar="N", help="[default: as last time, or else a free one]")
@click.option("--db", "--broker", hidden=True, expose_value=False)
def serve(host: str | None, data: Path, db_port: int | None, broker_port: int | None) -> None:
    """Run PostgreSQL and the broker, with no administrator and no installation.

    It writes FOLDER/join.env, to `source` wherever you run other commands. Traffic is not encrypted.
    """
    from cutbench.servers.serve import Servers

    stop_on_signals()
    with suppress(KeyboardInterrupt), Servers(data, host, db_port, broker_port) as servers:
        tell(*servers.announcement())
        while True:
            servers.tend()
            time.sleep(0.5)


@click.command()
@click.option("--workers", type=click.IntRange(1, 10_000), default=1, metavar="N", help="Allocations. [default: 1]")
@click.option("--concurrency", type=options.SLOTS, default=1, metavar="S", help="Jobs at once in each. [default: 1]")
@click.option("--dry-run", is_flag=True, help="Print the batch script, and submit nothing.")
@options.plugins
@options.db_and_broker
@click.argument("sbatch_options", metavar="[-- SBATCH OPTIONS]", nargs=-1, type=click.UNPROCESSED)
def slurm(
    workers: int,
    concurrency: int,
    dry_run: bool,
    plugins: list[PluginFile],
    db: str | None,
    broker: str | None,
    sbatch_options: tuple[str, ...],
) -> None:
    """Submit workers to Slurm. They leave when the queue is empty, and hand their jobs back before their time ends.

    \b
    cutbench slurm --workers 8 --concurrency 16 -- --time=12:00:00 --partition=long
    """
    from cutbench.plugins import load_registry
    from cutbench.servers import sbatch

    load_registry(plugins)
    database = open_database(db)
    allocations = sbatch.Allocations(database, broker, workers, concurrency, plugins, sbatch_options)
    tell(*allocations.warnings())
    if dry_run:
        click.echo(allocations.script(), nl=False)
        return
    click.echo(number := allocations.submit())
    tell(
        f"Submitted {count_of(workers, 'worker')} of {count_of(concurrency, 'slot')} as Slurm job {number}. "
        f"Follow them with `cutbench status --watch`, and end them early with `scancel {number}`."
    )
