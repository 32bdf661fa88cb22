"""A worker's template: it loads each method once, and forks the processes that run jobs, which then share its memory.

Some code does not survive a fork. A method is marked before it loads and cleared if it proves safe, so one that
taints or kills the template is left, after the template's restart, to processes that load it for themselves.
"""

import os
import random
import selectors
import socket
import sys
import threading
import traceback
from contextlib import suppress
from hashlib import blake2b
from pathlib import Path
from types import ModuleType
from typing import Any

import psutil

from models.errors import MachineFault
from models.job import Variant
from worker.runner.channel import Channel
from worker.runner.loading import Loaded
from worker.runner.process import serve
from worker.runner.protocol import Say
from worker.settings import WorkerSettings

_FORK_AWARE_THREADS = ("jemalloc_bg_thd",)


class _Template:
    def __init__(self, listener: socket.socket, settings: WorkerSettings) -> None:
        self._listener, self._folder = listener, settings.scratch
        self._users_folders = tuple(f"{plugin.path.parent}/" for plugin in settings.plugins)
        self._selector = selectors.DefaultSelector()
        self._selector.register(listener, selectors.EVENT_READ)
        self._children: dict[socket.socket, int] = {}
        self._ending: set[int] = set()
        self._prepared: set[tuple[str, str]] = set()
        self._loaded: Loaded | None = None
        if not self._mark("plug-ins").exists():
            self._loaded = self._safely("plug-ins", lambda: Loaded(settings.plugins))

    def _mark(self, what: object) -> Path:
        return self._folder / f"unshared-{blake2b(repr(what).encode(), digest_size=8).hexdigest()}"

    def _safely(self, what: object, load: Any) -> Any:
        with suppress(OSError):
            self._mark(what).touch()
        before = _what_a_fork_would_break(self._users_folders)
        try:
            return load()
        finally:
            if _what_a_fork_would_break(self._users_folders) - before and self._mark(what).exists():
                os._exit(0)
            self._mark(what).unlink(missing_ok=True)

    def run(self) -> None:
        while True:
            for key, _ in self._selector.select(1 if self._ending else None):
                connection: Any = key.fileobj
                if connection is self._listener:
                    self._selector.register(connection.accept()[0], selectors.EVENT_READ)
                    continue
                try:
                    (self._tell_exit_code if connection in self._children else self._start_child)(connection)
                except (EOFError, OSError):
                    self._hang_up(connection)
            self._ending = {pid for pid in self._ending if not os.waitpid(pid, os.WNOHANG)[0]}

    def _hang_up(self, connection: socket.socket) -> None:
        self._selector.unregister(connection)
        connection.close()
        if pid := self._children.pop(connection, None):
            self._ending.add(pid)

    def _tell_exit_code(self, connection: socket.socket) -> None:
        """The child stays unreaped until its runner hangs up, so that its id cannot go to another process."""
        channel = Channel(connection.fileno())
        channel.receive()
        ended = os.waitid(os.P_PID, self._children[connection], os.WEXITED | os.WNOWAIT | os.WNOHANG)
        channel.send(ended and ended.si_status * (1 if ended.si_code == os.CLD_EXITED else -1))

    def _start_child(self, connection: socket.socket) -> None:
        channel, fds = Channel(connection.fileno()), socket.recv_fds(connection, 1, 3)[1]
        try:
            variant, folder = channel.receive() or ()
            if not self._prepare(variant):
                return channel.send(Say.READY, None, ())
            if not (pid := os.fork()):
                self._become_child(*fds, folder=folder)
            self._children[connection] = pid
            return channel.send(Say.READY, pid, self._prepared)
        except MachineFault as fault:
            return channel.send(Say.REFUSED, str(fault), fault.passing)
        finally:
            for fd in fds:
                os.close(fd)

    def _prepare(self, variant: Variant) -> bool:
        """False if the variant's processes must load it for themselves."""
        key, loaded = (variant.method, variant.code_hash), self._loaded
        if not loaded or (variant.code_hash and self._mark(key).exists()):
            return False
        if key not in self._prepared:
            self._safely(key, lambda: loaded.prepare(variant)) if variant.code_hash else loaded.prepare(variant)
            self._prepared.add(key)
        return True

    def _become_child(self, socket_fd: int, board_fd: int, output_fd: int, *, folder: Path) -> None:
        try:
            os.setsid()
            for key in list(self._selector.get_map().values()):
                key.fileobj.close()  # type: ignore[union-attr]
            self._selector.close()
            for stream in (1, 2):
                os.dup2(output_fd, stream)
            os.close(output_fd)
            if "numpy.random" in sys.modules:
                sys.modules["numpy.random"].seed()  # as Python does for its own, or all children would draw alike
            serve(socket_fd, board_fd, folder, self._loaded)
        except BaseException:
            traceback.print_exc()
            os._exit(1)
        os._exit(0)


def _numpy_generators() -> tuple[type, ...]:
    return sys.modules["numpy.random"].Generator, sys.modules["numpy.random"].RandomState


def _what_a_fork_would_break(users_folders: tuple[str, ...]) -> set[object]:
    """Threads stop, and open files, child processes and a plug-in's random generators would be the same in all."""
    found: set[object] = {*threading.enumerate(), *psutil.Process().children()}
    for thread in Path("/proc/self/task").iterdir():
        with suppress(OSError):
            if (thread / "comm").read_text().strip() not in _FORK_AWARE_THREADS:
                found.add(thread.name)
    for fd in list(Path("/proc/self/fd").iterdir()):
        with suppress(OSError):
            if not (target := fd.readlink()).is_relative_to("/dev"):
                found.add((fd.name, target))
    for module in list(sys.modules.values()):
        values = vars(module) if isinstance(module, ModuleType) else {}
        if str(values.get("__file__")).startswith(users_folders) and "site-packages" not in values["__file__"]:
            generators = (random.Random, *(() if "numpy.random" not in sys.modules else _numpy_generators()))
            found |= {id(value) for value in values.values() if isinstance(value, generators)}
    return found


if __name__ == "__main__":
    _Template(socket.socket(fileno=int(sys.argv[1])), WorkerSettings.from_environment()).run()
