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
    from producer.public.sets import ALL_SETS, CREDIT, PANEL_CREDIT, PANEL_SETS, members_of

    rows = [
        [
            name,
            len(members_of(name)),
            "yes" if folder_of(name).is_dir() else "no",
            each.credit,
            each.terms,
            "panels" if name in PANEL_SETS else "bars",
        ]
        for name, each in ALL_SETS.items()
    ]
    write_tables(
        choose_format(format_name, output, "table"),
        output,
        Table(["set", "instances", "here", "credit", "terms", "problem"], rows),
    )
    tell(CREDIT, "Their terms rule out commercial use.", PANEL_CREDIT)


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
    """Fetch sets into the cache, check their content, and print their folders.

    `all` stands for every set of bars, and `panels` for every set of panels.
    """
    from cutbench.servers.signals import stop_on_signals
    from models.text import without_passwords
    from producer.public.cache import folder_of, is_whole
    from producer.public.download import download
    from producer.public.sets import ALL_SETS, PANEL_SETS, SETS, members_of

    stop_on_signals()
    chosen = list(
        dict.fromkeys(each for name in names for each in {"all": SETS, "panels": PANEL_SETS}.get(name, [name]))
    )
    missing = [name for name in chosen if not is_whole(name)]
    for repository in dict.fromkeys(ALL_SETS[name].repository for name in missing):
        together = [name for name in missing if ALL_SETS[name].repository == repository]
        tell(f"Fetching {', '.join(together)} from {without_passwords(source or repository.source)}")
        download(together, source)
    for name in chosen:
        credit, terms = ALL_SETS[name].credit, ALL_SETS[name].terms
        tell(f"{name}: {count_of(len(members_of(name)), 'instance')} by {credit}, {terms}")
        click.echo(printable(str(folder_of(name))))
