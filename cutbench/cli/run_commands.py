"""Commands that put work in and get it done."""

import json
import shlex
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import click

from cutbench.cli import options
from cutbench.cli.options import open_database, tell
from cutbench.servers.signals import stop_on_signals
from models.errors import InputError, suggest
from models.plugin_file import PluginFile
from models.text import count_of, printable

if TYPE_CHECKING:
    from models.store.database import Database
    from producer.experiment import Experiment


def load_experiment(experiment: str, plugins: list[PluginFile]) -> "Experiment":
    from cutbench.plugins import load_registry
    from producer.experiment import Experiment

    registry = load_registry(plugins)
    loaded = click.get_current_context().with_resource(Experiment.load(experiment, registry))
    tell(*registry.warnings())
    tell(
        *loaded.notes[:200], *([f"and {len(loaded.notes) - 200:,} more notes like these"] if loaded.notes[200:] else [])
    )
    return loaded


def _is_stored(name: str, db: str | None) -> bool:
    """Whether `name` is no file, but an experiment in the database. The user's own goes before a built-in."""
    from producer.experiment import BUILT_IN

    with suppress(InputError):
        if not Path(name).is_file():
            database = open_database(db)
            spec = database.experiment_spec(database.experiment_id(name))
            return name not in BUILT_IN or spec != BUILT_IN[name].read_text(encoding="utf-8")
    return False


@click.command()
@click.argument("experiment")
@click.option("--workers", type=options.SLOTS, metavar="N", help=options.SLOTS_HELP)
@click.option("--detach", is_flag=True, help="Go on in the background, even after the terminal closes.")
@options.priority
@options.plugins
@options.db_and_broker
def run(
    experiment: str,
    workers: int | None,
    detach: bool,
    priority: int | None,
    plugins: list[PluginFile],
    db: str | None,
    broker: str | None,
) -> None:
    """Submit an experiment, work on it, and print its verdict.

    EXPERIMENT is a TOML file, a built-in (demo, paper, paper-keep, paper-literal, paper-usage, paper-weights), or
    the name of one that is already in the database. Ctrl-C stops it, and the same command resumes.
    """
    from cutbench.cli.analysis_commands import print_outcome
    from cutbench.cli.watching import TerminalWatcher
    from cutbench.experiments.running import require_broker, run_experiment, submit_experiment
    from cutbench.experiments.steering import set_priority

    stop_on_signals()
    loaded = None if _is_stored(experiment, db) else load_experiment(experiment, plugins)
    require_broker(broker)
    database = open_database(db, create=True)
    if not loaded and priority is not None:
        set_priority(database, database.experiment_id(experiment), priority)
    try:
        with TerminalWatcher() as watcher:
            if not detach:
                experiment_id = run_experiment(
                    database, loaded or experiment, watcher, broker, workers, plugins, priority
                )
            elif loaded:
                submit_experiment(database, loaded, priority, watcher)
    except KeyboardInterrupt:
        tell("Stopped. Finished jobs are stored, and the same command resumes.")
        raise SystemExit(130) from None
    if detach:
        _detach(database, broker, workers, plugins)
    else:
        print_outcome(database, experiment_id)


def _detach(database: "Database", broker: str | None, workers: int | None, plugins: list[PluginFile]) -> None:
    from cutbench.servers import detached
    from cutbench.servers.sizing import crowding_warnings, default_slots

    if running := [run for run in detached.find(database) if detached.has_plugins(run, plugins)]:
        tell(f"The detached run {running[0].pid} takes these jobs on.")
    else:
        tell(*crowding_warnings(slots := workers or default_slots()))
        pid = detached.start(database, broker, slots, plugins)
        tell(f"Running in the background as process {pid}, with its log in {detached.log_path(database)}.")
    tell("Follow it with `cutbench status --watch`, and end it with `cutbench stop`.")


@click.command()
@click.argument("experiment")
@options.priority
@click.option("--dry-run", is_flag=True, help="Check it and print its job count and worst-case time. Store nothing.")
@options.plugins
@options.db_and_broker
def submit(
    experiment: str, priority: int | None, dry_run: bool, plugins: list[PluginFile], db: str | None, broker: str | None
) -> None:
    """Enqueue an experiment's missing jobs, and return."""
    from cutbench.cli.watching import TerminalWatcher
    from cutbench.experiments.progress import describe_duration
    from cutbench.experiments.running import submit_experiment, wake_workers
    from cutbench.servers.sizing import default_slots
    from models.broker_address import external_broker

    external_broker(broker)
    loaded = load_experiment(experiment, plugins)
    if dry_run:
        factors = (
            (loaded.instance_count, "instance"),
            (len(loaded.variants), "method"),
            (loaded.spec.repetitions, "repetition"),
        )
        click.echo(f"{loaded.name}: {count_of(loaded.job_count, 'job')} = {' × '.join(count_of(*f) for f in factors)}")
        times = [
            f"{describe_duration(loaded.worst_case_s / n)} on {count_of(n, 'core')}"
            for n in sorted({1, default_slots()})
        ]
        click.echo(f"Worst case, with every job at its time limit: {', '.join(times)}")
        return
    database = open_database(db, create=True)
    with TerminalWatcher() as watcher:
        submit_experiment(database, loaded, priority, watcher)
    wake_workers(database, broker)


@click.command()
@click.argument("file", type=options.FILE, default="experiment.toml")
@click.option("--from", "built_in", metavar="NAME", help="Start from a built-in experiment, such as paper.")
def new(file: Path, built_in: str | None) -> None:
    """Write a commented experiment file."""
    from producer.experiment import BUILT_IN, TEMPLATE

    if built_in and built_in not in BUILT_IN:
        raise InputError(f"there is no built-in experiment {built_in!r}; {suggest(built_in, BUILT_IN)}")
    file = file if file.suffix else file.with_name(f"{file.name}.toml")
    name = json.dumps(printable(file.stem), ensure_ascii=False)
    text = (BUILT_IN[built_in] if built_in else TEMPLATE).read_text(encoding="utf-8")
    try:
        with file.open("x", encoding="utf-8") as out:
            out.write(text.replace(f'name = "{built_in or "experiment"}"', f"name = {name}", 1))
    except OSError as error:
        raise InputError(f"cannot create {file} ({error.strerror}); choose another name") from None
    tell(f"Wrote {file}. Edit it, then: cutbench run {shlex.quote(str(file))}")


@click.command()
@click.argument("name", required=False)
@options.table_format("table", "json")
@options.plugins
def methods(name: str | None, format_name: str | None, plugins: list[PluginFile]) -> None:
    """List the methods with their parameters, the rankers and the criteria."""
    from cutbench.cli.catalogue import describe_methods, print_catalogue
    from cutbench.plugins import load_registry

    registry = load_registry(plugins)
    tell(*registry.warnings())
    if name and name not in registry.methods:
        raise InputError(f"unknown method {name!r}; {suggest(name, registry.methods)}")
    described = [method for method in describe_methods(registry) if name in (None, method["name"])]
    if format_name == "json":
        click.echo(json.dumps(described, indent=2))
    else:
        print_catalogue(described, None if name else registry)
