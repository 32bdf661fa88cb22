"""The solvers that a program keeps between calls of `solve`."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from cutbench.servers.keeping import Keeper
from cutbench.solving.solver import Solver
from models.plugin_file import PluginFile

_keeper = Keeper[Solver](most_idle=4)


@contextmanager
def kept_solver(plugins: Sequence[PluginFile]) -> Iterator[tuple[Solver, bool]]:
    """Also whether it is new."""
    kept = _keeper.take(plugins, lambda: Solver(plugins))
    try:
        kept.processes.replace_plugins(plugins)
        kept.watch(path for part in kept.processes.registry.parts for path in part.depends_on)
        yield kept.processes, kept.is_new
    finally:
        _keeper.keep(kept)
