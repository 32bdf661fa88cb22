"""The `cutbench` command: its sub-commands, and how every error ends."""

import atexit
import gc
import logging
import os
import sys
from typing import NoReturn

import click

from cutbench.cli.analysis_commands import dashboard, export, plot, query, report, summary, table
from cutbench.cli.check_commands import show, verify
from cutbench.cli.cluster_commands import serve, slurm, worker
from cutbench.cli.compare_command import compare
from cutbench.cli.import_commands import import_optima, import_results
from cutbench.cli.instances_command import instances
from cutbench.cli.keeping_commands import copy, delete, prune, rename
from cutbench.cli.options import tell
from cutbench.cli.run_commands import methods, new, run, submit
from cutbench.cli.solve_command import solve
from cutbench.cli.steer_commands import cancel, list_, retry, status, stop
from cutbench.cli.tune_command import tune
from models.errors import CutbenchError, InputError
from models.text import without_passwords
from models.version import VERSION

_SECTIONS: dict[str, list[click.Command]] = {
    "Run experiments": [new, methods, instances, run, submit, tune],
    "On several machines": [serve, worker, slurm],
    "Watch and steer": [status, list_, cancel, retry, stop],
    "Keep and move results": [copy, rename, prune, delete],
    "Read the results": [summary, compare, table, plot, report, dashboard, export, query, show, verify],
    "Published numbers": [import_optima, import_results],
    "One instance": [solve],
}
_URL_FLAGS = {"--db": "CUTBENCH_DB", "--broker": "CUTBENCH_BROKER", "--to-db": "CUTBENCH_TO_DB"}


class _Sections(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, commands in _SECTIONS.items():
            with formatter.section(title):
                formatter.write_dl([(f"{command.name:<14}", command.get_short_help_str(100)) for command in commands])


@click.group(
    cls=_Sections,
    commands=[command for commands in _SECTIONS.values() for command in commands],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(VERSION, message="cutbench %(version)s")
def cli() -> None:
    """Run and compare cutting stock methods, for bars and panels. Start with: cutbench run demo"""


def _may_hold_password(url: str) -> bool:
    return ":" in url and ("@" in url or "password" in url.lower())


def _hide_passwords_from_process_list(arguments: list[str]) -> None:
    """Start afresh with any such URL moved into the environment, which other users cannot read."""
    kept: list[str] = []
    moved, flags = {}, _URL_FLAGS | ({"--to": "CUTBENCH_TO"} if arguments[:1] == ["copy"] else {})
    for argument in arguments:
        flag, _, value = argument.partition("=")
        if flag in flags and _may_hold_password(value):
            moved[flags[flag]] = value
        elif kept and kept[-1] in flags and _may_hold_password(argument):
            moved[flags[kept.pop()]] = argument
        else:
            kept.append(argument)
    if moved:
        os.execve(sys.executable, [sys.executable, "-P", "-m", "cutbench", *kept], os.environ | moved)


def _fail(code: int, message: str) -> NoReturn:
    tell(f"error: {without_passwords(message)}")
    sys.exit(code)


def _environment_failure(error: Exception) -> str | None:
    """What went wrong outside cutbench. Anything else is a bug, and deserves its traceback."""
    if type(error).__module__.startswith(("sqlalchemy", "filelock", "sqlite3", "psycopg")):
        from models.store.failures import describe_failure

        return f"the database failed: {describe_failure(error)}. Check --db, and that it is up and can be written"
    return str(error) if isinstance(error, OSError) else None


def main() -> None:
    _hide_passwords_from_process_list(sys.argv[1:])
    # A quarter of a short command's time is the collector's, walking the libraries as they load and again at the end.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    logging.basicConfig(level=logging.WARNING, format="%(message)s")
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        sys.exit(cli(prog_name="cutbench", standalone_mode=False))
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message())
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "cutbench"
        _fail(2, f"{' '.join(error.format_message().split())} See `{command} --help`.")
    except click.Abort:
        sys.exit(130)
    except CutbenchError as error:
        _fail(2 if isinstance(error, InputError) else 1, str(error))
    except Exception as error:
        if not (message := _environment_failure(error)):
            raise
        _fail(1, message)
