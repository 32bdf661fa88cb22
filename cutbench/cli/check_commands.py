"""Commands that look at single results, and check them."""

import json
from typing import TYPE_CHECKING

import click

from cutbench.cli import options
from cutbench.cli.options import open_database, tell
from models.plugin_file import PluginFile
from models.text import count_of, printable, printable_lines

if TYPE_CHECKING:
    from cutbench.analysis.reading.detail import Detail
    from models.store.database import Database


@click.command()
@click.argument("name", metavar="JOB_ID|NAME")
@click.argument("instance", required=False)
@click.argument("method", required=False)
@click.option("--repetition", type=click.IntRange(0, 10**9), metavar="N", help="Counted from 0.")
@click.option("--explain", is_flag=True, help="Rank its patterns again, and find the ranks that the optimum needs.")
@click.option("--time-limit", type=options.SECONDS, default=30.0, metavar="S", help="For finding those. [default: 30]")
@options.plugins
@options.table_format("table", "json")
@options.db
def show(
    name: str,
    instance: str | None,
    method: str | None,
    repetition: int | None,
    explain: bool,
    time_limit: float,
    plugins: list[PluginFile],
    format_name: str | None,
    db: str | None,
) -> None:
    """Show one result, with its plan, its trace and its output; or an experiment's files.

    \b
    cutbench show 17
    cutbench show 17 --explain
    cutbench show demo
    cutbench show demo i04_s1_000 MP
    """
    from cutbench.analysis.reading.detail import find_job, read_detail, read_sources
    from cutbench.output.files import write_tables
    from cutbench.output.table import Table

    database = open_database(db)
    if instance is None and not name.isdecimal() and not explain:
        experiment_id = database.experiment_id(name)
        files = [
            ("The experiment file", database.experiment_spec(experiment_id)),
            *read_sources(database, experiment_id),
        ]
        as_text = "\n\n".join(f"--- {printable(title)} ---\n{printable_lines(text).rstrip()}" for title, text in files)
        click.echo(
            json.dumps([{"title": title, "text": text} for title, text in files]) if format_name == "json" else as_text
        )
        return
    detail = read_detail(database, find_job(database, name, instance, method, repetition))
    if explain:
        _explain(database, detail, plugins, time_limit, format_name)
        return
    if format_name == "json":
        click.echo(json.dumps(detail.as_dict()))
        return
    more = (detail.metrics(), detail.trace(), Table.from_dicts(detail.attempts))
    write_tables("table", None, detail.facts(), *(table for table in more if table.rows))
    if detail.has_plan:
        click.echo()
        detail.drawing.print()
    for title, text in (("The end of its output", detail.output), ("Where it failed", detail.traceback)):
        if text:
            click.echo(f"\n{title}:\n{printable_lines(text).rstrip()}")


def _explain(
    database: "Database", detail: "Detail", plugins: list[PluginFile], seconds: float, format_name: str | None
) -> None:
    from cutbench.output.files import write_tables
    from cutbench.output.fitting import paragraphs
    from cutbench.plugins import load_registry
    from cutbench.solving.explanation import explain_job
    from cutbench.solving.stored_job import read_job

    found = explain_job(read_job(database, detail.row["job_id"]), load_registry(plugins), seconds)
    if format_name == "json":
        click.echo(json.dumps(detail.as_dict() | {"explanation": found.as_dict()}))
    else:
        opening = f"{detail.row['variant']} on {detail.row['instance']}: {detail.drawing.headline}"
        click.echo(paragraphs([opening, *found.sentences()]), nl=False)
        for title, table in found.tables().items():
            click.echo(f"\n{title}:")
            write_tables("table", None, table)
    tell(*found.notes)


@click.command()
@click.argument("name")
@click.option(
    "--time-limit", type=options.SECONDS, default=60.0, metavar="S", help="CPU time for one certificate. [default: 60]"
)
@options.db
def verify(name: str, time_limit: float, db: str | None) -> None:
    """Check an experiment's rows, plans, certificates and optima again, with no solver.

    A certificate that its job had no time to check counts from now on. Exits with 1 on any fault or unfinished check.
    """
    from cutbench.experiments.reported import reported_counts
    from cutbench.experiments.verification.audit import verify_experiment
    from cutbench.experiments.verification.settling import settle

    database = open_database(db)
    show_progress = options.tell_now_and_then(
        lambda so_far: f"{so_far.results:,}/{so_far.total:,} checked, {count_of(so_far.faults, 'fault')}"
    )
    experiment_id = database.experiment_id(name)
    audit = verify_experiment(
        database, experiment_id, lambda fault: click.echo(printable(fault)), time_limit, show_progress
    )
    click.echo(
        f"Checked {count_of(audit.plans, 'plan')} and {count_of(audit.certificates, 'certificate')} in "
        f"{count_of(audit.results, 'result')}: {count_of(audit.faults, 'fault')}."
    )
    if audit.verdicts:
        late = f"Certificates that their jobs had no time to check: {len(audit.verdicts):,}."
        if database.file and database.file.read_only:
            click.echo(f"{late} They would count, but the database is read-only.")
        else:
            for verdict in audit.verdicts:
                settle(database, experiment_id, verdict)
            click.echo(f"{late} Their results now say what the check found.")
    if audit.by_search:
        click.echo(f"{count_of(audit.by_search, 'bound')} rest on a search, which only a solver can repeat.")
    with database.read() as connection:
        if reported := sum(reported_counts(connection, experiment_id).values()):
            click.echo(f"Reported results, which have no plan to check: {reported:,}.")
    if audit.unfinished:
        click.echo(f"Not checked: {count_of(audit.unfinished, 'certificate')}. Raise --time-limit.")
    if audit.faults or audit.unfinished:
        raise SystemExit(1)
