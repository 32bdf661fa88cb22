"""The Python API. `db` and `broker` mean what the command line's flags do, with the same defaults."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cutbench.solving.bars.solution import Solution
from cutbench.solving.panels.solution import PanelSolution
from models.errors import InputError
from models.job import DEFAULT_TIME_LIMIT, MAX_GRACE, MAX_TIME_LIMIT, Limits
from models.plugin_file import PluginFile, PluginFunction
from models.problem.bars.cut_list import Length
from models.problem.bars.instance import Instance
from models.problem.bars.stock import Stock
from models.problem.panels.instance import PanelInstance

if TYPE_CHECKING:
    import pandas as pd

    from producer.experiment import Experiment
    from producer.readers.instances import Order
    from producer.readers.read_options import ReadOptions
    from producer.submit import Submission

PathLike = str | os.PathLike[str]
Plugin = PathLike | Callable[..., Any]
"""A file, or a function of this program."""


def solve(
    instance: PathLike | Instance | PanelInstance | Mapping[Any, int] | Iterable[Sequence[Any]],
    *,
    stock: Length | Stock | Sequence[Length | Stock] | None = None,
    kerf: Length | None = None,
    trim: Length | None = None,
    method: str | Callable[..., Any] = "BP",
    params: Mapping[str, Any] | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    memory_limit: float | None = None,
    seed: int = 0,
    keep_plan: bool = False,
    plugins: Iterable[Plugin] = (),
    name: str | None = None,
    grace: float | None = None,
    debug: bool = False,
    min_offcut: Length | None = None,
    tradeoff: bool = False,
    **reading: Any,
) -> Solution | PanelSolution:
    """Solve a file, an `Instance`, `{length: demand}`, or `(length, demand)` pairs with an optional label.

    `method` is a name, or a function of `(instance, context)`. With `debug` it runs in this process, with no limits.
    `name` picks an instance from a file that holds several. `tradeoff` fills the solution's member of that name.
    `reading` takes the other flags, such as `stock_file`, `max_pieces`, `unit` and `sheet`.
    With `panel="2800x2070"`, rows are `(length, width, demand)`, then perhaps a label and whether the part may rotate.

    >>> solve([(150, 5), (130, 3), (100, 10)], stock=400).bars
    6
    """
    from cutbench.solving.kept_solvers import kept_solver
    from cutbench.solving.solver import Request, read_min_offcut

    if not 0 < time_limit <= MAX_TIME_LIMIT or seed < 0 or not (memory_limit is None or memory_limit >= 1):
        raise InputError(f"time_limit={time_limit}, memory_limit={memory_limit} or seed={seed} is out of range")
    if grace is not None and not 0 <= grace <= MAX_GRACE:
        raise InputError(f"grace={grace} is out of range; give seconds from 0 to {MAX_GRACE}")
    order, options = _read_order(instance, name, stock=stock, kerf=kerf, trim=trim, **reading)
    files = _read_plugins(plugins)
    request = Request(
        _name_of(method, files),
        params or {},
        Limits(time_limit, memory_limit, grace=grace),
        seed,
        not keep_plan,
        debug,
        read_min_offcut(order, options, min_offcut),
        tradeoff,
    )
    with kept_solver(files) as (solver, is_new):
        _warn(solver.registry.warnings() if is_new else ())
        return solver.solve(order, request)


def _read_order(instance: Any, name: str | None, stock: Any = None, **reading: Any) -> tuple["Order", "ReadOptions"]:
    from cutbench.solving.solver import read_one
    from producer.readers.instances import from_rows
    from producer.readers.read_options import ReadOptions, options_of, rows_of

    if isinstance(instance, Instance):
        own = options_of(instance)
        stock, instance = stock or (None if reading.get("stock_file") else own["stock"]), rows_of(instance)
        reading = {key: own[key] for key in own if key != "stock"} | reading
    if isinstance(instance, PanelInstance):
        instance, reading = rows_of(instance), options_of(instance) | reading
    options = ReadOptions.checked(stock=stock, **reading)
    if isinstance(instance, str | os.PathLike):
        order, notes = read_one(Path(instance), options, name)
    else:
        rows = instance.items() if isinstance(instance, Mapping) else instance
        order, notes = from_rows(rows, options, name or "items")
    _warn(notes, depth=4)
    return order, options


def patterns(
    instance: PathLike | Instance | PanelInstance | Mapping[Any, int] | Iterable[Sequence[Any]],
    *,
    method: str = "MCDA",
    params: Mapping[str, Any] | None = None,
    seed: int = 0,
    time_limit: float = 30.0,
    plugins: Iterable[Plugin] = (),
    name: str | None = None,
    **more: Any,
) -> "pd.DataFrame":
    """An instance's patterns in the order of their ranks, with their criteria and scores, as `show --explain` has them.

    `repeat` gives an optimal plan on the fewest top patterns, and `.attrs["keep_needed"]` their number. The search for
    that has `time_limit`, and 0 skips it. `more` takes parameters of the method, and what `solve` takes for reading.

    >>> patterns([(150, 5), (130, 3), (100, 10)], stock=400, ranker="topsis")["pattern"][0]
    '150 + 130 + 100'
    """
    from cutbench.plugins import load_registry
    from cutbench.solving.explanation import explain
    from producer.readers.read_options import ReadOptions

    if not 0 <= time_limit <= MAX_TIME_LIMIT or seed < 0:
        raise InputError(f"time_limit={time_limit} or seed={seed} is out of range")
    reading = {key: more.pop(key) for key in list(more) if key in ReadOptions.model_fields}
    order, files, given = _read_order(instance, name, **reading)[0], _read_plugins(plugins), {**(params or {}), **more}
    if len(order.groups) > 1:
        raise InputError(f"{order.name} has several materials; choose one, as in name={order.instances('')[0].name!r}")
    if callable(given.get("ranker")):
        given["ranker"] = _name_of(given["ranker"], files)
    if isinstance(given.get("criteria"), list | tuple):
        given["criteria"] = [_name_of(each, files) for each in given["criteria"]]
    registry, cut_list = load_registry(files), order.groups[0].cut_list
    if refusal := registry.refusal(registry.variant(method, given), cut_list.to_instance()):
        raise InputError(f"{order.name} {refusal}")
    found = explain(cut_list, registry.configure(method, given), seed, None, time_limit)
    _warn(found.notes)
    return found.as_frame()


def instances(name: str, *, db: PathLike | None = None) -> dict[str, Any]:
    """The instances that an experiment's file has, by name, as its methods see them.

    Where a name stands twice, it becomes `set/name`, and where that does too, `set/name#instance_id`.
    """
    from cutbench.analysis.reading.rows import current_instances
    from models.store.database import Database

    with Database.open(db) as database:
        return current_instances(database, database.experiment_id(name))


def run(
    experiment: PathLike | Mapping[str, Any],
    *,
    db: PathLike | None = None,
    broker: str | None = None,
    workers: int | None = None,
    priority: int | None = None,
    plugins: Iterable[Plugin] = (),
) -> "pd.DataFrame":
    """Run a file, a built-in, or a dict of a file's keys, and return the results of the jobs that it describes."""
    from cutbench.experiments.running import Watcher, require_broker, run_experiment
    from models.store.database import Database

    files = _read_plugins(plugins)
    require_broker(broker)
    with _load(experiment, files) as loaded, Database.open(db, create=True) as database:
        _warn(loaded.notes)
        name = database.experiment_name(
            run_experiment(database, loaded, Watcher(), broker, workers, files, priority, keep_worker=True)
        )
    return results(name, db=db, current=True)


def submit(
    experiment: PathLike | Mapping[str, Any],
    *,
    db: PathLike | None = None,
    broker: str | None = None,
    priority: int | None = None,
    plugins: Iterable[PathLike] = (),
) -> "Submission":
    """Enqueue an experiment's missing jobs for whichever workers are up, or come up later."""
    from cutbench.experiments.running import Watcher, submit_experiment, wake_workers
    from models.store.database import Database

    files = _read_plugins(plugins)
    with _load(experiment, files) as loaded:
        if any(isinstance(plugin, PluginFunction) for plugin in files):
            raise InputError(
                "other workers cannot get a function of this program, since no code travels through the servers; "
                "use cutbench.run, or save it as a plug-in file and give them that"
            )
        with Database.open(db, create=True) as database:
            _warn(loaded.notes)
            submission = submit_experiment(database, loaded, priority, Watcher())
            wake_workers(database, broker)
    return submission


def results(name: str, *, db: PathLike | None = None, current: bool = False) -> "pd.DataFrame":
    """An experiment's rows of the `results` view, and a column `metric_NAME` for each metric.

    With `current`, superseded rows are left out. Without, a warning says if there are any.
    """
    from cutbench.analysis.reading.rows import experiment_rows

    return _frame_of(experiment_rows, name, db, current)


def traces(name: str, *, db: PathLike | None = None, current: bool = False) -> "pd.DataFrame":
    """An experiment's rows of the `traces` view, each with its job's `instance`, `variant`, `status` and so on."""
    from cutbench.analysis.reading.rows import trace_rows

    return _frame_of(trace_rows, name, db, current).astype({"job_id": int, "repetition": int, "superseded": int})


def _frame_of(rows: Callable[..., Any], name: str, db: PathLike | None, current: bool) -> "pd.DataFrame":
    import pandas as pd

    from models.store.database import Database

    notes: list[str] = []
    with (
        Database.open(db) as database,
        rows(database, name, lambda *more: notes.extend(more), current=current) as table,
    ):
        frame = pd.DataFrame(list(map(tuple, table.rows)), columns=list(table.columns))
    kinds = zip(table.columns, table.types, strict=True)
    frame = frame.astype({column: "Int64" if kind is int else float for column, kind in kinds if kind is not str})
    frame.attrs["notes"] = notes
    _warn(notes, depth=4)
    return frame


def summary(
    name: str,
    *,
    by: Sequence[str] = ("method", "variant"),
    where: Sequence[str] = (),
    baseline: str | None = None,
    shift: float = 1.0,
    paired: bool = True,
    at: float | None = None,
    virtual_best: bool = False,
    db: PathLike | None = None,
) -> "pd.DataFrame":
    """The table of `cutbench summary --format csv`. Its notes are in `.attrs["notes"]`."""
    from cutbench.analysis.sample import Pairing
    from cutbench.analysis.summary import summarise
    from models.store.database import Database

    by, where = ([given] if isinstance(given, str) else given for given in (by, where))
    with Database.open(db) as database:
        choices: dict[str, Any] = {"baseline": baseline, "shift_s": shift, "at_s": at, "for_reading": False}
        choices["virtual_best"] = virtual_best
        pairing = Pairing.FOR_PROGRAMS if paired else Pairing.OWN
        found = summarise(database, database.experiment_id(name), by, where, pairing=pairing, **choices)
    found.table.attrs["notes"] = found.notes
    return found.table


def _read_plugins(given: Iterable[Plugin] | Plugin) -> list[PluginFile]:
    plugins: list[PluginFile] = []
    for plugin in [given] if isinstance(given, str | os.PathLike) or callable(given) else given:
        plugins.append(PluginFile.read(plugin)) if isinstance(plugin, str | os.PathLike) else _add_function(
            plugin, plugins
        )
    return plugins


def _add_function(function: Callable[..., Any], plugins: list[PluginFile]) -> str:
    from worker.solve.plugins.functions import as_plugin

    plugin, name = as_plugin(function)
    if not any(getattr(other, "code_hash", None) == plugin.code_hash for other in plugins):
        plugins.append(plugin)
    return name


def _name_of(method: str | Callable[..., Any], plugins: list[PluginFile]) -> str:
    return method if isinstance(method, str) else _add_function(method, plugins)


def _load(experiment: PathLike | Mapping[str, Any], plugins: list[PluginFile]) -> "Experiment":
    """Functions that stand in a dict are added to `plugins`."""
    from cutbench.plugins import load_registry
    from producer.experiment import Experiment
    from producer.from_program import DictFile

    if isinstance(experiment, Mapping):
        file = DictFile(experiment, lambda function: _name_of(function, plugins))
        loaded = Experiment(file, Path(file.default_name), registry := load_registry(plugins))
    else:
        loaded = Experiment.load(Path(experiment), registry := load_registry(plugins))
    loaded.notes += registry.warnings()
    return loaded


def _warn(notes: Iterable[str], depth: int = 3) -> None:
    from producer.readers.files.source import Routine

    for note in notes:
        if not isinstance(note, Routine):
            warnings.warn(note, stacklevel=depth)
