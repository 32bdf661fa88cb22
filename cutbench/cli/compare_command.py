"""The command that compares methods."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from cutbench.cli import options
from cutbench.cli.options import open_database, tell
from models.errors import CutbenchError, InputError

if TYPE_CHECKING:
    from cutbench.output.table import Table
    from models.store.database import Database


@click.command()
@click.argument("name")
@click.argument("baseline", required=False)
@click.argument("candidate", required=False)
@click.option("--to", "other", metavar="NAME", help="Take the candidate from this other experiment.")
@click.option(
    "--diagram", type=options.FILE, help="Draw the critical-difference diagram of all methods, as PDF, SVG or PNG."
)
@options.where
@click.option("--fail-on-regression", is_flag=True, help="Exit with status 1 if the candidate is worse.")
@click.option(
    "--judge",
    type=click.Choice(["bars", "cost", "time", "both"]),
    default="both",
    help="What counts as worse. [default: both]",
)
@click.option(
    "--clock", type=click.Choice(["wall", "cpu"]), default="wall", help="Which time is compared. [default: wall]"
)
@options.at
@options.shift
@options.table_format("table", "json", "markdown", "latex")
@options.db
def compare(
    name: str,
    baseline: str | None,
    candidate: str | None,
    other: str | None,
    diagram: Path | None,
    where: tuple[str, ...],
    fail_on_regression: bool,
    judge: str,
    clock: str,
    at_s: float | None,
    shift_s: float,
    format_name: str | None,
    db: str | None,
) -> None:
    """Compare all methods, two methods, or one method in two experiments.

    \b
    cutbench compare paper --diagram ranks.pdf
    cutbench compare paper MT MP
    cutbench compare before MP --to after --fail-on-regression
    """
    from cutbench.analysis.comparing.pairwise import compare_stored
    from cutbench.analysis.comparing.pairwise_text import as_json, tables, verdict

    if not baseline and (other or fail_on_regression):
        raise InputError("--to and --fail-on-regression need a baseline; name a method")
    if clock == "cpu" and at_s:
        raise InputError("CPU time is known only at the end of a job; leave out --at or --clock")
    if not baseline:
        _compare_all(open_database(db), name, where, at_s, shift_s, clock, format_name, diagram)
        return
    if diagram:
        raise InputError("--diagram is for all methods; name none, and choose some with --where")
    if not candidate and not other:
        raise InputError("there is nothing to compare with; name a second method, or a second experiment with --to")
    sides = (name, baseline), (other or name, candidate or baseline)
    for_reading = format_name != "json"
    found = compare_stored(open_database(db), *sides, where, shift_s, at_s, clock=clock, for_reading=for_reading)
    if format_name == "json":
        click.echo(json.dumps(as_json(found), indent=2))
    else:
        _write(verdict(found), tables(found), format_name)
    tell(*found.notes)
    judged = {"time": [found.time], "both": [found.bars, found.time]}.get(judge, [found.bars])
    worse = [test.measure for test in judged if test.regression]
    if fail_on_regression and not found.instances:
        raise CutbenchError("with no shared instance, a regression cannot be ruled out")
    if fail_on_regression and worse:
        tell(f"Regression in {' and '.join(worse)}.")
        raise SystemExit(1)


def _write(sentences: list[str], tables: Sequence["Table"], format_name: str | None) -> None:
    from cutbench.output.files import write_tables
    from cutbench.output.fitting import paragraphs

    if format_name in (None, "table"):
        click.echo(paragraphs(sentences))
    else:
        tell(*sentences)
    write_tables(format_name or "table", None, *tables)


def _compare_all(
    database: "Database",
    name: str,
    where: tuple[str, ...],
    at_s: float | None,
    shift_s: float,
    clock: str,
    format_name: str | None,
    diagram: Path | None,
) -> None:
    from cutbench.analysis import caveats, sample
    from cutbench.analysis.comparing.multiple import compare_all
    from cutbench.analysis.comparing.multiple_text import multiple_json, multiple_tables, multiple_verdict
    from cutbench.analysis.measures import CLOCKS
    from cutbench.analysis.reading.frame import load
    from cutbench.output.files import opened

    if diagram and diagram.suffix.lower() not in (".pdf", ".svg", ".png"):
        raise InputError(f"{diagram}: its suffix names no picture format; end it with .pdf, .svg or .png")
    experiment_id, for_reading = database.experiment_id(name), format_name != "json"
    results = sample.current(load(database, experiment_id, [CLOCKS[clock]], where, at_s, for_reading=for_reading))
    multiple = compare_all(results, shift_s, clock)
    multiple.notes.extend(
        [*results.notes, *caveats.of_experiment(database, experiment_id), *caveats.of_conditions(results)]
    )
    if format_name == "json":
        click.echo(json.dumps(multiple_json(multiple), indent=2))
    else:
        _write(multiple_verdict(multiple), multiple_tables(multiple), format_name)
        tell("Methods that share a group's letter cannot be told apart.")
    if diagram:
        from cutbench.reporting.rank_diagram import rank_diagram

        with opened(diagram, binary=True) as out:
            out.write(*rank_diagram([multiple.cost, multiple.time], [diagram.suffix[1:].lower()]))
    tell(*multiple.notes, *([f"Wrote {diagram}."] if diagram else []))
