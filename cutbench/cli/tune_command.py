"""The command that tunes a method."""

import json
from typing import Any

import click

from cutbench.cli import options
from cutbench.cli.options import open_database, tell
from cutbench.cli.run_commands import load_experiment
from cutbench.servers.signals import stop_on_signals
from models.plugin_file import PluginFile


@click.command()
@click.argument("experiment")
@click.option("--method", "method_name", metavar="NAME", help="[default: the first with a space, or else with weights]")
@click.option("--train", multiple=True, metavar="SET", help="A set of the file to search on. May be repeated.")
@click.option("--test", multiple=True, metavar="SET", help="A set to judge on. [default of each: all the other sets]")
@click.option(
    "--holdout",
    type=options.Amount(0.05, 0.95),
    default=0.4,
    metavar="SHARE",
    help="With no set named, the share of the instances to judge on. [default: 0.4]",
)
@click.option("--budget", type=click.IntRange(1, 10**8), metavar="JOBS", help="For the search. The test comes on top.")
@click.option(
    "--trials", type=click.IntRange(1, 5000), metavar="N", help="Settings to try. [default, with no budget: 40]"
)
@click.option(
    "--measure", type=click.Choice(["gap", "time"]), default="gap", help="time is that to a proof. [default: gap]"
)
@click.option("--sampler", type=click.Choice(["tpe", "random"]), default="tpe", help="[default: tpe]")
@click.option("--racing/--no-racing", default=True, help="Drop a setting once it is seen to be worse. [default: on]")
@click.option(
    "--keep",
    type=(options.Amount(1e-6, 1), options.Amount(1e-6, 1)),
    metavar="LOW HIGH",
    help="The range of shares to search. [default, with no space: a quarter of the method's share, up to that share]",
)
@click.option(
    "--keep-cost",
    type=options.Amount(0, 1000),
    default=1.0,
    metavar="POINTS",
    help="The points of GAP that keeping all patterns would be worth. [default: 1]",
)
@click.option("--workers", type=options.SLOTS, metavar="N", help=options.SLOTS_HELP)
@options.table_format("toml", "json")
@options.plugins
@options.db_and_broker
def tune(
    experiment: str,
    plugins: list[PluginFile],
    db: str | None,
    broker: str | None,
    workers: int | None,
    format_name: str | None,
    **search: Any,
) -> None:
    """Search a method's parameters, and print a block to paste into an experiment.

    It searches the `space` of the method's block. Ctrl-C stops it, and the same command resumes.

    \b
    cutbench tune study.toml --method annealing --train small --test large --budget 2000
    """
    from cutbench.experiments.tuning.tuner import Search, Tuner
    from cutbench.plugins import load_registry

    stop_on_signals()
    tuner = Tuner(load_experiment(experiment, plugins), load_registry(plugins), Search(**search), tell)
    try:
        found = tuner.run(open_database(db, create=True), broker, workers, plugins, options.tell_now_and_then(str))
    except KeyboardInterrupt:
        tell("Stopped. Finished jobs are stored, and the same command resumes.")
        raise SystemExit(130) from None
    click.echo(json.dumps(found.as_dict(), indent=2) if format_name == "json" else found.block())
