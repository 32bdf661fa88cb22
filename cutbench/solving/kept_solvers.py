"""The solvers that a program keeps between calls of `solve`, since starting one takes far longer than a small solve."""

import atexit
import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from cutbench.solving.solver import Solver
from models.plugin_file import PluginFile, PluginFunction
from worker.solve.plugins.local_imports import files_of, local_imports

_MOST_IDLE = 4
_Stamps = dict[Path, tuple[int, int] | None]


@dataclass
class _Kept:
    solver: Solver
    surroundings: object
    """What its process took over from ours when it started."""
    stamps: _Stamps
    """Of the user's modules that it may have imported."""


_idle: list[_Kept] = []
_lock = threading.Lock()


@contextmanager
def kept_solver(plugins: Sequence[PluginFile]) -> Iterator[tuple[Solver, bool]]:
    """One that behaves as a new one would, and whether it is new. No two threads get the same."""
    files = [plugin for plugin in plugins if not isinstance(plugin, PluginFunction)]
    surroundings = (_working_folder(), dict(os.environb), files)
    with _lock:
        kept = next((each for each in _idle if each.surroundings == surroundings), None)
        _idle[:] = [each for each in _idle if each is not kept]
    if kept and kept.stamps != _stamps(list(kept.stamps)):
        kept.solver.__exit__()
        kept = None
    is_new = not kept
    if not kept:
        imports = [path for each in files for path in local_imports(each.path, each.source).values()]
        kept = _Kept(Solver(plugins), surroundings, _stamps([file for path in imports for file in files_of(path)]))
    try:
        kept.solver.replace_plugins(plugins)
        listed = [Path(path) for part in kept.solver.registry.parts for path in part.depends_on]
        kept.stamps |= _stamps([path for path in listed if path not in kept.stamps])
        yield kept.solver, is_new
    finally:
        with _lock:
            _idle.append(kept)
            surplus, _idle[:] = _idle[:-_MOST_IDLE], _idle[-_MOST_IDLE:]
        for each in surplus:
            each.solver.__exit__()


def _working_folder() -> str | None:
    with suppress(OSError):
        return os.getcwd()  # noqa: PTH109
    return None


def _stamps(paths: Sequence[Path]) -> _Stamps:
    stamps: _Stamps = dict.fromkeys(paths)
    for path in paths:
        with suppress(OSError):
            stamps[path] = ((found := path.stat()).st_mtime_ns, found.st_size)
    return stamps


@atexit.register
def _close_all() -> None:
    while _idle:
        _idle.pop().solver.__exit__()


def _leave_them_to_the_parent() -> None:
    global _lock
    _lock = threading.Lock()
    _inherited.extend(_idle)  # kept alive, since their clean-up is not ours to do
    _idle.clear()


_inherited: list[_Kept] = []
os.register_at_fork(after_in_child=_leave_them_to_the_parent)
