"""The command that solves one instance."""

import json
import tomllib
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, cast

import click
from click.core import ParameterSource

from cutbench.cli import options
from cutbench.cli.options import tell
from models.errors import CutbenchError, InputError
from models.job import DEFAULT_TIME_LIMIT, MAX_GRACE, Limits
from models.parameters import with_values
from models.plugin_file import PluginFile
from models.problem.outcome import Status

if TYPE_CHECKING:
    from cutbench.solving.bars.solution import Solution
    from cutbench.solving.panels.solution import PanelSolution
    from cutbench.solving.solver import Request
    from cutbench.solving.stored_job import StoredJob

_FORMATS = ("table", "json", "csv", "svg", "pdf")


def _parameters(given: tuple[str, ...]) -> dict[str, Any]:
    """Values are written as in an experiment file, except that text needs no quotes."""
    parameters = {}
    for setting in given:
        key, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"cannot read --param {setting}; write it like --param keep=0.1")
        try:
            parameters[key.strip()] = tomllib.loads(f"value = {value}")["value"]
        except tomllib.TOMLDecodeError:
            parameters[key.strip()] = value.strip()
    return parameters


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, allow_dash=True, path_type=Path), required=False)
@click.option(
    "--job",
    "job_id",
    type=click.IntRange(1, 2**62),
    metavar="JOB_ID",
    help="Run this stored job again, in place of FILE.",
)
@click.option(
    "--stock",
    multiple=True,
    metavar="LENGTH[xCOUNT][@COST]",
    help="A bar, such as 6000, 6m@41.50 or 2350x2@0. May be repeated.",
)
@click.option(
    "--panel",
    multiple=True,
    metavar="LENGTHxWIDTH[xCOUNT][@COST]",
    help="Cut panels, such as 2800x2070, in place of bars. May be repeated.",
)
@click.option("--stages", type=click.IntRange(2, 3), metavar="2|3", help="Of cuts, on a panel. [default: 2]")
@click.option("--first-cut", type=click.Choice(["length", "width", "any"]), help="Which way strips run. [default: any]")
@click.option("--rotate", is_flag=True, default=None, help="Let parts turn, unless their row says otherwise.")
@click.option("--stock-file", type=click.Path(dir_okay=False), help="A table of lengths, and perhaps counts and costs.")
@click.option("--max-pieces", type=click.IntRange(1, 10**12), metavar="N", help="On one bar.")
@click.option("--setup-cost", metavar="C", help="Added to the cost for each distinct pattern.")
@click.option("--surplus", metavar="5%|N|any", help="How many pieces may be cut beyond each quantity. [default: 0]")
@click.option("--max-offcut", metavar="L", help="The most that a bar may leave.")
@click.option("--min-offcut", metavar="L", help="The shortest offcut worth keeping. Anything shorter is scrap.")
@click.option(
    "--write-rack",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write the stock as it will be after cutting, as CSV.",
)
@click.option("--kerf", metavar="K", help="The length lost between two pieces.")
@click.option("--trim", metavar="T", help="The length lost at each end of a bar, or each edge of a panel.")
@click.option("--method", default="BP", metavar="M", help="See `cutbench methods`. [default: BP]")
@click.option(
    "--param", "params", multiple=True, metavar="KEY=VALUE", help="A parameter of the method. May be repeated."
)
@click.option("--time-limit", type=options.SECONDS, default=DEFAULT_TIME_LIMIT, metavar="S", help="[default: 60]")
@click.option(
    "--grace", type=options.Amount(0, MAX_GRACE), metavar="S", help="Past the limit, in which a plan still counts."
)
@click.option("--memory-limit", type=options.MEGABYTES, metavar="MB")
@click.option("--seed", type=click.IntRange(0, 2**31), default=0, metavar="N")
@click.option("--tradeoff", is_flag=True, help="List and draw what extra bars would save in patterns.")
@click.option("--keep-plan", is_flag=True, help="Give the method's own plan, with no search for a tidier one.")
@click.option(
    "--debug", is_flag=True, help="Run the method in this terminal, with no limits, so that breakpoint() works."
)
@options.table_format(*_FORMATS)
@options.output
@options.plugins
@click.option("--instance", metavar="NAME", help="Which one, where the file holds several.")
@click.option("--unit", type=click.Choice(["mm", "cm", "m", "in", "ft"]), help="Of the plan, and of bare numbers.")
@click.option("--decimal", type=click.Choice(["point", "comma"]), help="The file's decimal mark, where it is unclear.")
@click.option("--encoding", metavar="NAME", help="Such as cp1252, where the guess is wrong.")
@click.option("--sheet", metavar="NAME", help="Of a workbook.")
@click.option("--length-column", metavar="NAME|N", help="A header, or a position counted from 1.")
@click.option("--width-column", metavar="NAME|N", help="The same, for panels.")
@click.option("--quantity-column", metavar="NAME|N", help="The same, or `none` for one piece a row.")
@click.option("--label-column", metavar="NAME|N", help="The same, or `none`.")
@click.option(
    "--group-by",
    multiple=True,
    metavar="NAME|N",
    help="A column that sets materials apart, or `none`. May be repeated.",
)
@click.option(
    "--ignore-column", multiple=True, metavar="NAME|N", help="One that has no bearing on the plan. May be repeated."
)
@click.option("--stock-sheet", metavar="NAME", help="Of the stock file, if that is a workbook.")
@click.option(
    "--stock-column",
    multiple=True,
    metavar="ROLE=NAME",
    help="The stock file's length, width, count, cost, label, material, or one to ignore. May be repeated.",
)
@options.db
def solve(
    file: Path | None,
    job_id: int | None,
    db: str | None,
    method: str,
    params: tuple[str, ...],
    time_limit: float,
    grace: float | None,
    debug: bool,
    memory_limit: float | None,
    seed: int,
    keep_plan: bool,
    tradeoff: bool,
    format_name: str | None,
    output: Path | None,
    plugins: list[PluginFile],
    instance: str | None,
    min_offcut: str | None,
    write_rack: Path | None,
    **reading: Any,
) -> None:
    """Solve one cut list or instance, with no queue, and draw the plan.

    FILE is CSV, TSV, Markdown, xlsx, xls, ods, JSON or a benchmark layout; - is standard input.

    \b
    cutbench solve order.csv --stock 6000 --kerf 3
    cutbench solve order.xlsx --stock 6m --kerf 3mm -o plan.pdf
    cutbench solve order.csv --stock 6000@41.50 --stock-file rack.csv --min-offcut 300 --write-rack new.csv
    cutbench solve kitchen.csv --panel 2800x2070 --kerf 4 --trim 10 -o plan.pdf
    cutbench solve --job 17 --plugin mine.py --debug
    """
    from cutbench.output.files import choose_format, opened
    from cutbench.output.text_formats import write_csv
    from cutbench.servers.signals import stop_on_signals
    from cutbench.solving.bars.rack import rack_after
    from cutbench.solving.solver import Request, Solver, read_min_offcut, read_one
    from producer.readers.read_options import ReadOptions

    if tradeoff and (keep_plan or write_rack):
        raise InputError(f"--tradeoff gives several plans; leave out {'--keep-plan' if keep_plan else '--write-rack'}")
    stop_on_signals()
    format_name = choose_format(format_name, output, "table", _FORMATS)
    how = ReadOptions.checked(**reading).as_flags()
    limits = Limits(time_limit, memory_limit, grace=grace)
    request = Request(method, with_values({}, _parameters(params)), limits, seed, not keep_plan, debug, None, tradeoff)
    if job := _stored_job(file, job_id, db, [*reading, "instance", "write_rack", "min_offcut", "tradeoff"]):
        order, request = job.as_order(), _as_stored(job, request, _parameters(params))
    else:
        assert file
        order, notes = read_one(file, how, instance)
        tell(*notes)
        if write_rack and not order.rack:
            raise InputError(f"{order.name} is for panels, and --write-rack is for bars; leave it out")
        _refuse_overwriting([file, *map(Path, how.listed("stock_file"))], output, write_rack)
        request = replace(request, min_offcut=read_min_offcut(order, how, min_offcut))
    # Opened first, so that a mistyped folder does not cost the whole solve.
    with ExitStack() as stack:
        rack = write_rack and stack.enter_context(opened(write_rack))
        with opened(output, binary=format_name == "pdf") as out, Solver(plugins, tell) as solver:
            tell(*solver.registry.warnings())
            tell(*(job.changes(solver.registry) if job and request.method == job.variant.method else ()))
            solution = solver.solve(order, request)
            tell(*([job.describe()] if job else ()))
            tell(
                *(solution.traceback or "").splitlines(),
                *([solution.message] if solution.bars and solution.message else []),
            )
            _write(solution, format_name, out)
        if output or format_name not in ("table", "json"):
            unsaid = solution.remarks[len(order.remarks) :]  # the list's own came as notes
            tell(solution.headline(), *unsaid, *([f"Wrote {output}."] if output else []))
        if rack and not solution.bars:
            raise CutbenchError(f"{write_rack} was not written, since there is no whole plan")
        if rack:
            write_csv(rack_after(order, cast("Solution", solution)), rack)
            tell(
                f"Wrote {write_rack}."
                + " It has no new remnants; --min-offcut says which to keep." * (min_offcut is None)
            )
    if solution.status in (Status.ERROR, Status.INVALID):
        raise SystemExit(1)


def _is_typed(name: str) -> bool:
    return click.get_current_context().get_parameter_source(name) is ParameterSource.COMMANDLINE


def _stored_job(file: Path | None, job_id: int | None, db: str | None, for_files: list[str]) -> "StoredJob | None":
    if (file is None) == (job_id is None):
        raise click.UsageError("Give either FILE or --job.", click.get_current_context())
    if job_id is None:
        return None
    from cutbench.solving.stored_job import read_job

    if idle := next(filter(_is_typed, for_files), None):
        raise InputError(f"--{idle.replace('_', '-')} is for a file, and a job runs as it is stored; leave it out")
    return read_job(options.open_database(db), job_id)


def _as_stored(job: "StoredJob", typed: "Request", params: dict[str, Any]) -> "Request":
    """But for what was typed."""
    limits = {name: getattr(typed.limits, name) for name in ("time_limit", "memory_limit", "grace") if _is_typed(name)}
    seed = typed.seed if _is_typed("seed") else job.seed
    request = replace(typed, limits=replace(job.limits, **limits), seed=seed, tidy=False, reorder=False)
    if _is_typed("method") and typed.method != job.variant.method:
        return request
    return replace(request, method=job.variant.method, params=with_values(json.loads(job.variant.params), params))


def _refuse_overwriting(inputs: list[Path], output: Path | None, rack: Path | None) -> None:
    for written in filter(None, (output, rack)):
        if any(written.exists() and each.exists() and written.samefile(each) for each in inputs):
            raise InputError(f"{written} is the input, and writing there would destroy it; name another file")
    if output and rack and output.resolve() == rack.resolve():
        raise InputError(f"{rack} cannot hold both the plan and the rack; name another file")
    if rack and rack.suffix.lower() in (".xlsx", ".xls", ".ods", ".json"):
        raise InputError(f"the rack is written as CSV; name it like {rack.with_suffix('.csv')}")


def _write(solution: "Solution | PanelSolution", format_name: str, out: IO[Any]) -> None:
    from cutbench.output.text_formats import write_csv

    if format_name == "json":
        out.write(json.dumps(solution.as_dict()) + "\n")
    elif format_name == "table":
        solution.draw(out)
    elif format_name == "csv":
        write_csv(solution.as_table(), out)
    else:
        out.write(solution.as_pdf() if format_name == "pdf" else solution.as_svg())
