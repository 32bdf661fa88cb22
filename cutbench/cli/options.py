"""Options that several commands share, and the way that all of them talk to the user."""

import math
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from models.job import MAX_TIME_LIMIT
from models.plugin_file import PluginFile
from models.text import printable

if TYPE_CHECKING:
    from models.store.database import Database

TABLE_FORMATS = ("table", "json", "csv", "markdown", "latex", "parquet", "xlsx")
_PROGRESS_S = 5


class Amount(click.FloatRange):
    """A range that NaN does not slip through, and that keeps its bounds out of the help."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        if math.isnan(number := super().convert(value, param, ctx)):
            self.fail(f"{value} is not a number.", param, ctx)
        return number

    def _describe_range(self) -> str:
        return f"from {self.min:g} to {self.max:g}"


SECONDS = Amount(0.001, MAX_TIME_LIMIT)
MEGABYTES = Amount(1, 10**9)
SLOTS = click.IntRange(1, 4096)
SLOTS_HELP = "Jobs to run at once. [default: one for each physical core that may be used]"
FILE = click.Path(dir_okay=False, path_type=Path)

_db = click.option(
    "--db", metavar="PATH|URL", help="SQLite file or PostgreSQL URL. [env: CUTBENCH_DB; default: cutbench.db]"
)
_BROKER_HELP = "Redis URL. [env: CUTBENCH_BROKER; default: an embedded server]"
broker = click.option("--broker", metavar="URL", help=_BROKER_HELP)
plugins = click.option(
    "--plugin",
    "plugins",
    metavar="FILE",
    multiple=True,
    type=click.Path(readable=False),
    envvar="CUTBENCH_PLUGINS",
    callback=lambda _context, _option, paths: [PluginFile.read(path) for path in paths if path],
    help="Load methods, rankers and criteria from a Python file. May be repeated. [env: CUTBENCH_PLUGINS]",
)
priority = click.option(
    "--priority", type=click.IntRange(-(10**9), 10**9), metavar="P", help="Higher runs first. [default: 0]"
)
output = click.option("-o", "--output", type=FILE, help="Write to this file. Its suffix chooses the format.")
where = click.option(
    "--where",
    metavar="FILTER",
    multiple=True,
    help="Such as item_types>=8, method=MP,MT or mean_share=0.1..0.3. May be repeated.",
)

shift = click.option(
    "--shift",
    "shift_s",
    type=SECONDS,
    default=1.0,
    metavar="S",
    help="Of the geometric mean time. [default: 1]",
)
at = click.option(
    "--at",
    "at_s",
    type=SECONDS,
    metavar="SECONDS",
    help="Take each job as it stood after this long, as if that were its limit.",
)


def listed(given: tuple[str, ...]) -> list[str]:
    """The words of a flag that may be repeated, or have several with commas."""
    return [word.strip() for each in given for word in each.split(",") if word.strip()]


def db_and_broker(command: Any) -> Any:
    return _db(broker(command))


def db(command: Any) -> Any:
    """These commands need no broker, but take the flag so that a script can pass both to every command."""
    return _db(click.option("--broker", hidden=True, expose_value=False)(command))


def table_format(*names: str) -> Any:
    return click.option("--format", "format_name", type=click.Choice(names or TABLE_FORMATS, case_sensitive=False))


def tables_and_db(command: Any) -> Any:
    return table_format()(output(db(command)))


def open_database(location: str | None, *, create: bool = False) -> "Database":
    """It is closed when the command ends."""
    from models.store.database import Database

    return click.get_current_context().with_resource(Database.open(location, create=create))


def tell(*lines: str) -> None:
    """For people, on standard error. A name in the text cannot act on the terminal."""
    sys.stdout.flush()
    for line in lines:
        click.echo(printable(line), err=True)


def tell_now_and_then(words: Callable[..., str]) -> Callable[..., None]:
    """Progress, for a command that may take long."""
    due = time.monotonic() + _PROGRESS_S

    def show(*arguments: Any) -> None:
        nonlocal due
        if time.monotonic() > due:
            tell(words(*arguments))
            due = time.monotonic() + _PROGRESS_S

    return show
