"""Commands that turn results into answers."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from cutbench.cli import options
from cutbench.cli.options import open_database, tell
from models.plugin_file import PluginFile

if TYPE_CHECKING:
    from cutbench.analysis.sample import Pairing
    from models.store.database import Database

_paired = click.option(
    "--paired/--unpaired",
    default=None,
    help="Take means over only the instances on which all methods have a plan, or over each method's own.",
)


_virtual_best = click.option(
    "--virtual-best", is_flag=True, help="Add the best of all methods on each instance, as one more."
)
_MEASURES = (
    "gap, worst-gap, bound-gap, at-optimum, proved, plans, cost, patterns, time, mean-time, cpu-time, time-to-best, "
    "primal-integral and metric_NAME"
)


class _Rows(click.Choice[str]):
    """The other choices depend on the experiment."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        return value


def _rows(default: str) -> Any:
    words = f"set, size, instance, a swept parameter, or a feature such as mean_share:4. [default: {default}]"
    return click.option(
        "--by", "rows", type=_Rows(["set", "instance", "size"]), default=default, metavar="KEY", help=words
    )


def _pairing(paired: bool | None) -> "Pairing":
    from cutbench.analysis.sample import Pairing

    return Pairing.COMMON if paired else Pairing.OWN


def print_outcome(database: "Database", experiment_id: int) -> None:
    """The verdict, and a row for each method."""
    from cutbench.analysis.paper_table import method_rows
    from cutbench.output.files import write_tables
    from cutbench.output.fitting import paragraphs
    from cutbench.reporting.study import Study
    from cutbench.reporting.verdict import verdict

    study = Study(database, experiment_id, columns=())
    measures = ["bound-gap" if study.to_bound else "gap", "proved", "time"]
    tables = [] if study.frame.empty else [method_rows(study.results, measures)]  # first, to keep the peak low
    click.echo(paragraphs(verdict(study)))
    write_tables("table", None, *tables)
    tell(*([""] if study.notes else []), *study.notes)


@click.command()
@click.argument("name")
@click.option(
    "--by",
    multiple=True,
    metavar="COLUMNS",
    help="Columns, parameters or features, such as method,item_types or keep. mean_share:4 makes four ranges. "
    "[default: variant]",
)
@options.where
@click.option("--baseline", metavar="METHOD", help="What speed-ups are measured against. [default: the first method]")
@_paired
@_virtual_best
@options.at
@options.shift
@options.tables_and_db
def summary(
    name: str,
    by: tuple[str, ...],
    paired: bool | None,
    format_name: str | None,
    output: Path | None,
    db: str | None,
    **choices: Any,
) -> None:
    """GAP and timing for each method."""
    from cutbench.analysis.sample import Pairing
    from cutbench.analysis.summary import summarise
    from cutbench.analysis.summary_tables import tables_in, usual_keys
    from cutbench.output.files import FOR_READING, choose_format, write_tables

    format_name, database = choose_format(format_name, output, "table"), open_database(db)
    for_reading = format_name in FOR_READING
    columns = options.listed(by) or usual_keys(for_reading=for_reading)
    pairing = Pairing.FOR_PROGRAMS if paired is None and not for_reading else _pairing(paired)
    found = summarise(
        database, database.experiment_id(name), columns, pairing=pairing, for_reading=for_reading, **choices
    )
    if tables := tables_in(found, for_reading=for_reading):
        write_tables(format_name, output, *tables)
    if found.table.empty:
        tell(f"{name!r} has no results{' that pass the filters' if choices.get('where') else ' yet'}.")
    tell(*([""] if found.notes and format_name == "table" else []), *found.notes)


@click.command()
@click.argument("name")
@_rows("set")
@click.option("--methods-down", is_flag=True, help="A row for each method, and the sets across.")
@_virtual_best
@click.option(
    "--measures",
    "--measure",
    multiple=True,
    metavar="NAMES",
    help=f"Of {_MEASURES}. [default: gap,time]",
)
@options.where
@_paired
@options.at
@options.tables_and_db
def table(
    name: str,
    rows: str,
    methods_down: bool,
    virtual_best: bool,
    measures: tuple[str, ...],
    where: tuple[str, ...],
    paired: bool | None,
    at_s: float | None,
    format_name: str | None,
    output: Path | None,
    db: str | None,
) -> None:
    """A table for a paper: sets or instances down, and methods across.

    \b
    cutbench table study --measures proved,time -o table.tex
    cutbench table study --by keep --methods-down
    """
    from cutbench.analysis.paper_table import BEST_RULE, paper_table
    from cutbench.analysis.table_figures import results_by
    from cutbench.output.files import FOR_READING, choose_format, write_tables

    format_name = choose_format(format_name, output, "table")
    for_reading, chosen = format_name in FOR_READING, options.listed(measures) or ["gap", "time"]
    results = results_by(
        database := open_database(db),
        database.experiment_id(name),
        rows,
        where,
        at_s,
        virtual_best,
        for_reading=for_reading,
    )
    found, notes = paper_table(results, rows, chosen, _pairing(paired), raw=not for_reading, methods_down=methods_down)
    write_tables(format_name, output, found)
    tell(
        *[f"* is the best of its {'column' if methods_down else 'row'}."] * (format_name == "table"),
        *[BEST_RULE] * (for_reading and bool(results.frame["cost"].isna().any())),
        *results.notes,
        *notes,
    )


@click.command()
@click.argument("name")
@_rows("size")
@click.option("--measure", default="gap", metavar="NAME", help=f"One of {_MEASURES}. [default: gap]")
@click.option("-o", "--output", type=options.FILE, default="plot.pdf", help="PDF, SVG or PNG. [default: plot.pdf]")
@options.where
@_paired
@_virtual_best
@options.at
@options.db
def plot(name: str, rows: str, measure: str, output: Path, paired: bool | None, db: str | None, **choices: Any) -> None:
    """Plot a measure against a swept parameter, a feature or the size. `table` gives its numbers.

    \b
    cutbench plot paper-keep --by keep --measure gap -o keep.pdf
    """
    from cutbench.analysis.table_figures import results_by
    from cutbench.output.files import opened, picture_format
    from cutbench.reporting.against import about_bands, draw_against
    from cutbench.reporting.drawing import HOLLOW, drawn

    format_name, results = (
        picture_format(output),
        results_by(database := open_database(db), database.experiment_id(name), rows, for_reading=True, **choices),
    )
    notes = list(results.notes)
    (picture,) = drawn(
        lambda axes: notes.extend(draw_against(axes, results, rows, measure, _pairing(paired))), [format_name]
    )
    with opened(output, binary=True) as out:
        out.write(picture)
    tell(*notes, HOLLOW + about_bands(results), f"Wrote {output}.")


@click.command()
@click.argument("name")
@click.option("--traces", is_flag=True, help="Write each improvement of each job instead.")
@click.option("--current", is_flag=True, help="Leave out superseded results.")
@options.where
@options.tables_and_db
def export(
    name: str,
    traces: bool,
    current: bool,
    where: tuple[str, ...],
    format_name: str | None,
    output: Path | None,
    db: str | None,
) -> None:
    """Write an experiment's results, with a column for each metric. The default format is CSV."""
    from cutbench.analysis.reading.rows import experiment_rows, trace_rows
    from cutbench.experiments.optima import contradiction_warning
    from cutbench.output.files import choose_format, write_tables

    format_name, database = choose_format(format_name, output, "csv"), open_database(db)
    with (trace_rows if traces else experiment_rows)(database, name, tell, current=current, where=where) as table:
        write_tables(format_name, output, table)
    tell(*filter(None, [contradiction_warning(database, database.experiment_id(name))]))


@click.command()
@click.argument("sql")
@options.tables_and_db
def query(sql: str, format_name: str | None, output: Path | None, db: str | None) -> None:
    """Run one read-only SQL query. Start from the view named current_results.

    \b
    cutbench query "SELECT method, avg(gap_pct) FROM current_results GROUP BY method"
    """
    from cutbench.analysis.reading.rows import query_rows
    from cutbench.output.files import choose_format, write_tables

    format_name = choose_format(format_name, output, "table")
    with query_rows(open_database(db), sql) as table:
        write_tables(format_name, output, table)


@click.command()
@click.argument("name")
@click.option("-o", "--output", type=options.FILE, default="report.html", help="[default: report.html]")
@click.option(
    "--figures",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="FOLDER",
    help="Also save each figure there, as PDF, SVG and PNG.",
)
@click.option(
    "--dashboard",
    default="http://127.0.0.1:8050",
    metavar="URL",
    help="Where its instances lead. [default: http://127.0.0.1:8050]",
)
@options.where
@_paired
@options.at
@options.db
def report(name: str, output: Path, figures: Path | None, paired: bool | None, db: str | None, **choices: Any) -> None:
    """Write one HTML file with the verdict, the plots and the provenance."""
    from cutbench.reporting.page import write_report

    database = open_database(db)
    said = write_report(database, database.experiment_id(name), output, figures, pairing=_pairing(paired), **choices)
    tell(*said, f"Wrote {output}.")


@click.command()
@click.option(
    "--host", default="127.0.0.1", help="It has no login, so think before you widen this. [default: 127.0.0.1]"
)
@click.option(
    "--port", type=click.IntRange(0, 65535), default=8050, metavar="N", help="0 picks a free one. [default: 8050]"
)
@click.option(
    "--allow-host",
    "allowed_hosts",
    multiple=True,
    metavar="NAME",
    help="Another name that it answers to. May be repeated.",
)
@options.plugins
@options.db
def dashboard(host: str, port: int, allowed_hosts: tuple[str, ...], plugins: list[PluginFile], db: str | None) -> None:
    """Serve a live, read-only view for the browser."""
    from cutbench.plugins import load_registry
    from cutbench.web.app import create_app, serve

    app = create_app(open_database(db), host, allowed_hosts, load_registry(plugins))
    serve(app, host, port, lambda url: tell(f"The dashboard is at {url}. Ctrl-C stops it."))
