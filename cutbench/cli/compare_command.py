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
    from cutbench.analysis.comparing.pairwise import Comparison
    from cutbench.output.table import Table
    from models.store.database import Database


@click.command()
@click.argument("name")
@click.argument("baseline", required=False)
@click.argument("candidate", required=False)
@click.option("--to", "other", metavar="NAME", help="Take the candidate from this other experiment.")
@click.option("--to-db", envvar="CUTBENCH_TO_DB", metavar="PATH|URL", help="The database of that other experiment.")
@click.option("--scatter", type=options.FILE, help="Plot two methods against each other, as PDF, SVG or PNG.")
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
    to_db: str | None,
    scatter: Path | None,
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
    """Compare all methods, two methods, or two experiments.

    \b
    cutbench compare paper --diagram ranks.pdf
    cutbench compare paper MT MP --scatter two.pdf
    cutbench compare before --to after
    cutbench compare paper --to-db last-week.db
    cutbench compare before MP --to after --fail-on-regression
    """
    from cutbench.analysis.comparing.matched_text import matched_json, matched_tables, matched_verdict
    from cutbench.analysis.comparing.pairwise_text import as_json, tables, verdict
    from cutbench.analysis.comparing.stored import Comparer, Origin
    from cutbench.experiments.copying.origin import open_unchanged
    from cutbench.output.files import picture_format

    is_across = bool(other or to_db)
    for picture in filter(None, (diagram, scatter)):
        picture_format(picture)
    if clock == "cpu" and at_s:
        raise InputError("CPU time is known only at the end of a job; leave out --at or --clock")
    if not baseline and (scatter or (fail_on_regression and not is_across)):
        raise InputError(f"{'--scatter' if scatter else '--fail-on-regression'} needs a baseline; name a method")
    if not baseline and not is_across:
        _compare_all(open_database(db), name, where, at_s, shift_s, clock, format_name, diagram)
        return
    if diagram:
        raise InputError("--diagram is for all methods of one experiment; name none, or use --scatter for two")
    if baseline and not candidate and not is_across:
        raise InputError("there is nothing to compare with; name a second method, or a second experiment with --to")
    here = open_database(db)
    there = click.get_current_context().with_resource(open_unchanged(to_db, "--to-db")) if to_db else here
    origins = Origin(here, name), Origin(there, other or name)
    comparer = Comparer(*origins, where, shift_s, at_s, clock=clock, for_reading=format_name != "json")
    if baseline:
        found = comparer.compare(baseline, candidate or baseline)
        _write(verdict(found), tables(found), format_name, as_json(found))
        tell(*found.notes, *_draw_scatter(found, scatter))
        comparisons = {"": found}
    else:
        matched = comparer.compare_namesakes()
        _write(matched_verdict(matched), matched_tables(matched), format_name, matched_json(matched))
        tell(*matched.notes)
        comparisons = matched.comparisons
    if fail_on_regression:
        _fail_on_regression(comparisons, judge)


def _draw_scatter(found: "Comparison", path: Path | None) -> list[str]:
    from cutbench.output.files import opened, picture_format

    if not path:
        return []
    from cutbench.reporting.scatter import scatter_plots

    with opened(path, binary=True) as out:
        names = found.baseline, found.candidate
        out.write(scatter_plots(names, found.sides, picture_format(path), with_time=found.is_timed))
    return [f"Wrote {path}."]


def _fail_on_regression(comparisons: dict[str, "Comparison"], judge: str) -> None:
    lines = []
    for name, found in comparisons.items():
        if not found.instances or (judge == "time" and not found.is_timed):
            lack = "measured time" if found.instances else "shared instance"
            raise CutbenchError(f"with no {lack}, a regression{name and f' of {name}'} cannot be ruled out")
        judged = {"time": [found.time], "both": [found.bars, found.time]}.get(judge, [found.bars])
        if worse := [test.measure for test in judged if test.regression]:
            lines.append(f"Regression{name and f' of {name}'} in {' and '.join(worse)}.")
    if lines:
        tell(*lines)
        raise SystemExit(1)


def _write(sentences: list[str], tables: Sequence["Table"], format_name: str | None, record: object) -> None:
    from cutbench.output.files import write_tables
    from cutbench.output.fitting import paragraphs

    if format_name == "json":
        click.echo(json.dumps(record, indent=2))
        return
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
    from cutbench.output.files import opened, picture_format

    experiment_id, for_reading = database.experiment_id(name), format_name != "json"
    results = sample.current(load(database, experiment_id, [CLOCKS[clock]], where, at_s, for_reading=for_reading))
    multiple = compare_all(results, shift_s, clock)
    multiple.notes.extend(
        [*results.notes, *caveats.of_experiment(database, experiment_id), *caveats.of_conditions(results)]
    )
    _write(multiple_verdict(multiple), multiple_tables(multiple), format_name, multiple_json(multiple))
    if for_reading:
        tell("Methods that share a group's letter cannot be told apart.")
    if diagram:
        from cutbench.reporting.rank_diagram import rank_diagram

        with opened(diagram, binary=True) as out:
            out.write(*rank_diagram(multiple.standings, [picture_format(diagram)]))
    tell(*multiple.notes, *([f"Wrote {diagram}."] if diagram else []))
