"""Commands that bring in what others have published."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from cutbench.cli import options
from cutbench.cli.options import open_database, tell
from models.errors import InputError
from models.text import MAX_NAME, printable, shorten


def _table_file(command: Any) -> Any:
    for decorate in (
        options.db,
        click.option("--sheet", metavar="NAME", help="Of a workbook."),
        click.option("--encoding", metavar="NAME", help="Such as cp1252, where the guess is wrong."),
        click.option(
            "--decimal", type=click.Choice(["point", "comma"]), help="The file's decimal mark, where it is unclear."
        ),
        click.argument("file", type=click.Path(dir_okay=False, allow_dash=True, path_type=Path)),
    ):
        command = decorate(command)
    return command


@click.command("import-optima")
@_table_file
def import_optima(file: Path, db: str | None, **reading: Any) -> None:
    """Import published optima as references for the GAP.

    FILE is a table with the columns set,name,lower,upper or name,optimum. With no set, a value holds for that name
    in any set. Methods never see these values.
    """
    from cutbench.experiments.optima import contradiction_warning, store_optima
    from producer.readers.formats.optima_table import read_optima
    from producer.readers.read_options import ReadOptions

    optima, notes = read_optima(file, ReadOptions(**reading).as_flags())
    database = open_database(db, create=True)
    tell(*notes, *store_optima(database, optima, printable(file.name)))
    tell(*filter(None, [contradiction_warning(database)]))


@click.command("import-results")
@click.argument("name")
@_table_file
@click.option(
    "--method", "--label", metavar="NAME", help="What to call it. [default: the column `method`, or the file's stem]"
)
@click.option("--cost-column", metavar="NAME|N", help="A header, or a position counted from 1.")
@click.option("--time-column", metavar="NAME|N", help="The same, or `none`.")
def import_results(
    name: str,
    file: Path,
    method: str | None,
    cost_column: str | None,
    time_column: str | None,
    db: str | None,
    **reading: Any,
) -> None:
    """Add another paper's numbers to an experiment, as a method.

    FILE is a table with the columns instance,cost and perhaps set, seconds and method. The numbers are marked as
    reported, never become an optimum, and their times are never tested against yours.
    """
    from cutbench.analysis.reading.frame import load
    from cutbench.experiments.reported import store_reported
    from producer.readers.formats.reported_table import read_reported
    from producer.readers.read_options import ReadOptions

    database = open_database(db)
    experiment_id = database.experiment_id(name)
    entries, notes = read_reported(file, ReadOptions(**reading).as_flags(), cost_column, time_column)
    if method and len(named := {entry.method for entry in entries}) > 1:
        if method not in named:
            raise InputError(
                f"{file} has several methods, and none is {method!r}; name one of them, or leave out --method"
            )
        entries = [entry for entry in entries if entry.method == method]
    given, usual = (shorten(printable(each.strip()), MAX_NAME) for each in (method or "", file.stem))
    entries = [replace(entry, method=given or entry.method or usual) for entry in entries]
    tell(*notes, *store_reported(database, experiment_id, entries, printable(file.name)))
    tell(*(note for note in load(database, experiment_id).notes if note.startswith("Warning")))
