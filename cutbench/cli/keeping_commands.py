"""Commands that copy, rename and delete what is stored."""

import sys

import click

from cutbench.cli import options
from cutbench.cli.options import open_database, tell
from models.errors import InputError
from models.job import State
from models.text import count_of, printable, some_of

_yes = click.option("-y", "--yes", is_flag=True, help="Do not ask first.")


def _may_delete(what: str, yes: bool) -> bool:
    if not yes and not sys.stdin.isatty():
        raise InputError(f"this would delete {what} for good; add --yes to confirm")
    return yes or click.confirm(printable(f"Delete {what} for good?"), err=True)


@click.command()
@click.argument("names", metavar="[NAME]...", nargs=-1)
@click.option(
    "--to",
    "destination",
    required=True,
    envvar="CUTBENCH_TO",
    metavar="PATH|URL",
    help="The database to copy into. A file is made if need be.",
)
@click.option(
    "--time-limit", type=options.SECONDS, default=60.0, metavar="S", help="For checking one bound. [default: 60]"
)
@click.option("--trust-searches", is_flag=True, help="Take over bounds that have no certificate, without asking BP.")
@options.db
def copy(names: tuple[str, ...], destination: str, time_limit: float, trust_searches: bool, db: str | None) -> None:
    """Copy or merge experiments into another database, checking each result.

    With no NAME, it copies all. It may be interrupted and repeated, and never changes the database that it reads.
    Exits with 1 if a result fails the check.

    \b
    cutbench copy paper --to referee.db
    cutbench copy --db laptop.db --to postgresql://me@server/results
    """
    from cutbench.experiments.copying.experiment_in import copy_experiment
    from cutbench.experiments.copying.origin import open_unchanged
    from cutbench.experiments.copying.tally import Tally
    from cutbench.experiments.copying.vetting import Scrutiny
    from cutbench.experiments.optima import contradiction_warning
    from cutbench.experiments.progress import read_progress
    from cutbench.servers.signals import stop_on_signals
    from models.store.database import Database

    stop_on_signals()
    here, there = Database(db), Database(destination or ":memory:")
    if here.url == there.url or (
        here.path and there.path and here.path.exists() and there.path.exists() and here.path.samefile(there.path)
    ):
        raise InputError(f"{here} is both the origin and the target; name another with --to")
    refused, show_progress = 0, options.tell_now_and_then(lambda: f"{tally.jobs:,}/{tally.total:,} jobs")
    shown, scrutiny = here.path.name if here.path else str(here), Scrutiny(time_limit, trust_searches)
    with open_unchanged(db) as origin:
        chosen = list(dict.fromkeys(names)) or [entry.experiment for entry in read_progress(origin)]
        for name in chosen:
            origin.experiment_id(name)
        target = open_database(destination, create=True)
        for name in chosen:
            tally: Tally = Tally(tell)
            copy_experiment(origin, shown, name, target, scrutiny, tally, show_progress)
            tell(*tally.summary(name))
            refused += tally.counts["refused"]
    tell(*filter(None, [contradiction_warning(target), None if chosen else f"{here} has no experiments."]))
    if refused:
        raise SystemExit(1)


@click.command()
@click.argument("old")
@click.argument("new")
@options.db
def rename(old: str, new: str, db: str | None) -> None:
    """Give an experiment another name."""
    from cutbench.experiments import steering

    database = open_database(db)
    steering.rename(database, database.experiment_id(old), new)
    tell(f"{old!r} is now {new!r}. To add to it or resume it, put that name in its file.")


@click.command()
@click.argument("name")
@click.argument("variants", metavar="[VARIANT]...", nargs=-1)
@_yes
@options.db
def prune(name: str, variants: tuple[str, ...], yes: bool, db: str | None) -> None:
    """Delete the jobs that the experiment's file no longer has, or those of named variants.

    The file counts as it was last submitted.
    """
    from cutbench.experiments.pruning import Pruning

    database = open_database(db)
    pruning = Pruning(database, database.experiment_id(name), variants)
    if not pruning:
        tell(f"{name!r} has nothing to prune. If its file has changed, submit that first.")
    elif _may_delete(str(pruning), yes):
        pruning.carry_out()
        tell(f"Deleted {pruning}.")
        if pruning.still_in_file:
            tell(f"The file still has {some_of(pruning.still_in_file)}, so running it would bring that back.")


@click.command()
@click.argument("name")
@_yes
@options.db
def delete(name: str, yes: bool, db: str | None) -> None:
    """Delete an experiment with all of its results."""
    from cutbench.experiments import steering
    from cutbench.experiments.progress import read_progress

    database = open_database(db)
    experiment_id = database.experiment_id(name)
    what = f"{name!r} and its {count_of(read_progress(database, experiment_id)[0].states[State.DONE], 'result')}"
    if _may_delete(what, yes):
        steering.delete(database, experiment_id)
        tell(f"Deleted {what}.")
