"""The Python API. `db` and `broker` mean what the command line's flags do, with the same defaults."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cutbench.plans.solution import Solution
from models.errors import InputError
from models.job import DEFAULT_TIME_LIMIT, MAX_TIME_LIMIT, Limits
from models.plugin_file import PluginFile
from models.problem.cut_list import Length
from models.problem.instance import Instance

if TYPE_CHECKING:
    import pandas as pd

    from producer.submit import Submission

PathLike = str | os.PathLike[str]


def solve(
    instance: PathLike | Instance | Mapping[Any, int] | Iterable[Sequence[Any]],
    *,
    stock: Length | None = None,
    kerf: Length | None = None,
    trim: Length | None = None,
    method: str = "BP",
    params: Mapping[str, Any] | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    memory_limit: float | None = None,
    seed: int = 0,
    keep_plan: bool = False,
    plugins: Iterable[PathLike] = (),
    name: str | None = None,
    **reading: Any,
) -> Solution:
    """Solve a file, an `Instance`, `{length: demand}`, or `(length, demand)` pairs with an optional label.

    `name` picks an instance from a file that holds several. `reading` takes the other options for files, such as
    `unit`, `decimal` and `sheet`.

    >>> solve([(150, 5), (130, 3), (100, 10)], stock=400).bars
    6
    """
    from cutbench.solving import read_one, solve_cut_list
    from producer.readers.instances import from_rows
    from producer.readers.read_options import ReadOptions

    if not 0 < time_limit <= MAX_TIME_LIMIT or seed < 0 or not (memory_limit is None or memory_limit >= 1):
        raise InputError(f"time_limit={time_limit}, memory_limit={memory_limit} or seed={seed} is out of range")
    if isinstance(instance, Instance):
        stock, instance = stock or instance.stock_length, instance.items
    options = ReadOptions.checked(stock=stock, kerf=kerf, trim=trim, **reading)
    if isinstance(instance, str | os.PathLike):
        named, notes = read_one(Path(instance), options, name)
    else:
        named, notes = from_rows(
            instance.items() if isinstance(instance, Mapping) else instance, options, name or "items"
        )
    _warn(notes)
    limits = Limits(time_limit, memory_limit)
    return solve_cut_list(named, method, params or {}, limits, seed, _read_plugins(plugins), tidy=not keep_plan)


def run(
    experiment: PathLike,
    *,
    db: PathLike | None = None,
    broker: str | None = None,
    workers: int | None = None,
    priority: int | None = None,
    plugins: Iterable[PathLike] = (),
) -> "pd.DataFrame":
    """Run an experiment file or a built-in experiment to its end, and return its results."""
    from cutbench.running import Watcher, require_broker, run_experiment
    from models.store.database import Database
    from producer.experiment import Experiment
    from worker.solve.registry import Registry

    files = _read_plugins(plugins)
    require_broker(broker)
    with Experiment.load(Path(experiment), Registry(files)) as loaded, Database.open(db, create=True) as database:
        _warn(loaded.notes)
        run_experiment(database, loaded, Watcher(), broker, workers, files, priority)
    return results(loaded.name, db=db)


def submit(
    experiment: PathLike,
    *,
    db: PathLike | None = None,
    broker: str | None = None,
    priority: int | None = None,
    plugins: Iterable[PathLike] = (),
) -> "Submission":
    """Enqueue an experiment's missing jobs for whichever workers are up, or come up later."""
    from cutbench.running import Watcher, submit_experiment, wake_workers
    from models.store.database import Database
    from producer.experiment import Experiment
    from worker.solve.registry import Registry

    with (
        Experiment.load(Path(experiment), Registry(_read_plugins(plugins))) as loaded,
        Database.open(db, create=True) as database,
    ):
        _warn(loaded.notes)
        submission = submit_experiment(database, loaded, priority, Watcher())
        wake_workers(database, broker)
    return submission


def results(name: str, *, db: PathLike | None = None) -> "pd.DataFrame":
    """An experiment's rows of the `results` view."""
    import pandas as pd

    from cutbench.analysis.rows import experiment_rows
    from models.store.database import Database
    from models.store.views import COLUMN_TYPES

    with Database.open(db) as database, experiment_rows(database, name) as table:
        frame = pd.DataFrame(list(map(tuple, table.rows)), columns=list(table.columns))
    numbers = {column: "Int64" if kind is int else float for column, kind in COLUMN_TYPES.items() if kind is not str}
    return frame.astype(numbers)


def summary(
    name: str,
    *,
    by: Sequence[str] = ("method", "variant"),
    where: Sequence[str] = (),
    baseline: str | None = None,
    shift: float = 1.0,
    paired: bool = True,
    db: PathLike | None = None,
) -> "pd.DataFrame":
    """The table of `cutbench summary --format csv`. Its notes are in `.attrs["notes"]`."""
    from cutbench.analysis.summary import summarise
    from models.store.database import Database

    by, where = ([given] if isinstance(given, str) else given for given in (by, where))
    with Database.open(db) as database:
        found = summarise(
            database, database.experiment_id(name), by, where, baseline=baseline, shift_s=shift, paired=paired
        )
    found.table.attrs["notes"] = found.notes
    return found.table


def _read_plugins(paths: Iterable[PathLike]) -> list[PluginFile]:
    return [PluginFile.read(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]


def _warn(notes: Iterable[str]) -> None:
    for note in notes:
        warnings.warn(note, stacklevel=3)
