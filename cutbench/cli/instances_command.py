"""The commands for the public sets."""

from pathlib import Path

import click

from cutbench.cli import options
from cutbench.cli.options import tell
from models.text import count_of, printable


@click.group()
def instances() -> None:
    """List and fetch the public sets of instances.

    \b
    An experiment then names one:
    [[instances]]
    set = "hard28"
    """


@instances.command("list")
@options.table_format()
@options.output
@click.option("--db", "--broker", hidden=True, expose_value=False)
def list_sets(format_name: str | None, output: Path | None) -> None:
    """The public sets, with their credit and terms."""
    from cutbench.output.files import choose_format, write_tables
    from cutbench.output.table import Table
    from producer.public.cache import folder_of
    from producer.public.sets import CREDIT, SETS, members_of

    rows = [
        [name, len(members_of(name)), "yes" if folder_of(name).is_dir() else "no", each.credit, each.terms]
        for name, each in SETS.items()
    ]
    write_tables(
        choose_format(format_name, output, "table"),
        output,
        Table(["set", "instances", "here", "credit", "terms"], rows),
    )
    tell(CREDIT, "The terms rule out commercial use.")


@instances.command()
@click.argument("names", metavar="SET...", nargs=-1, required=True)
@click.option(
    "--source",
    metavar="URL|FOLDER",
    envvar="CUTBENCH_SETS_SOURCE",
    help="Another copy of the git repository. [env: CUTBENCH_SETS_SOURCE]",
)
@click.option("--db", "--broker", hidden=True, expose_value=False)
def get(names: tuple[str, ...], source: str | None) -> None:
    """Fetch sets into the cache, check their content, and print their folders. `all` stands for every set."""
    from cutbench.servers.signals import stop_on_signals
    from models.text import without_passwords
    from producer.public.cache import folder_of, is_whole
    from producer.public.download import download
    from producer.public.sets import SETS, SOURCE, members_of

    stop_on_signals()
    chosen = list(dict.fromkeys(each for name in names for each in (SETS if name == "all" else [name])))
    if missing := [name for name in chosen if not is_whole(name)]:
        tell(f"Fetching {', '.join(missing)} from {without_passwords(source or SOURCE)}")
        download(missing, source or SOURCE)
    for name in chosen:
        tell(f"{name}: {count_of(len(members_of(name)), 'instance')} by {SETS[name].credit}, {SETS[name].terms}")
        click.echo(printable(str(folder_of(name))))
