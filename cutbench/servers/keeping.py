"""Processes that a program keeps between its calls, since starting them takes far longer than a small job."""

import atexit
import os
import threading
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, Protocol, TypeVar

from models.plugin_file import PluginFile, PluginFunction
from worker.solve.plugins.local_imports import files_of, local_imports

_Stamps = dict[Path, tuple[int, int] | None]


class _Closable(Protocol):
    def __exit__(self, *_: object) -> None: ...


T = TypeVar("T", bound=_Closable)


@dataclass(eq=False)
class Kept(Generic[T]):
    processes: T
    surroundings: object
    """What they took over from us when they started."""
    stamps: _Stamps
    """Of the user's files that they may have loaded."""
    is_new: bool = True
    timer: threading.Timer | None = None

    def watch(self, paths: Iterable[str | os.PathLike[str]]) -> None:
        self.stamps |= _stamps([Path(path) for path in paths if Path(path) not in self.stamps])


class Keeper(Generic[T]):
    """What it hands out behaves as a new one would, and no two threads get the same."""

    def __init__(self, most_idle: int, idle_s: float | None = None) -> None:
        self._most_idle, self._idle_s, self._lock = most_idle, idle_s, threading.Lock()
        self._idle: list[Kept[T]] = []
        self._inherited: list[Kept[T]] = []
        atexit.register(lambda: self._close(list(self._idle)))
        os.register_at_fork(after_in_child=self._leave_them_to_the_parent)

    def take(
        self,
        plugins: Sequence[PluginFile],
        make: Callable[[], T],
        key: Any = None,
        suits: Callable[[T], bool] = lambda _: True,
    ) -> Kept[T]:
        files = [plugin for plugin in plugins if not isinstance(plugin, PluginFunction)]
        surroundings = (key, _working_folder(), dict(os.environb), files)
        with self._lock:
            if kept := next((each for each in self._idle if each.surroundings == surroundings), None):
                self._withdraw(kept)
        if kept and kept.stamps == _stamps(list(kept.stamps)) and suits(kept.processes):
            kept.is_new = False
            return kept
        if kept:
            kept.processes.__exit__()
        imports = [path for each in files for path in local_imports(each.path, each.source).values()]
        stamps = _stamps([file for path in imports for file in files_of(path)])
        return Kept(make(), surroundings, stamps)

    def keep(self, kept: Kept[T]) -> None:
        with self._lock:
            self._idle.append(kept)
            surplus = self._idle[: -self._most_idle]
            if self._idle_s:
                kept.timer = threading.Timer(self._idle_s, self._close, [[kept]])
                kept.timer.daemon = True
                kept.timer.start()
        self._close(surplus)

    def _withdraw(self, kept: Kept[T]) -> None:
        self._idle.remove(kept)
        if kept.timer:
            kept.timer.cancel()

    def _close(self, chosen: list[Kept[T]]) -> None:
        with self._lock:
            for kept in chosen:
                if kept in self._idle:
                    self._withdraw(kept)
                    kept.processes.__exit__()

    def _leave_them_to_the_parent(self) -> None:
        self._inherited += self._idle  # kept alive, since their clean-up is not ours to do
        self._idle, self._lock = [], threading.Lock()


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
