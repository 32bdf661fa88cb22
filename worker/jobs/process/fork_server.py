"""It loads one method, and forks the processes that run its jobs. They share its memory, and no other method's."""

import os
import random
import socket
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import NoReturn

import psutil

from models.errors import MachineFault
from models.job import Variant
from models.plugin_file import PluginFile
from models.tether import adopt_orphans, die_with_parent
from worker.jobs.channel import Channel
from worker.jobs.process.loading import Loaded
from worker.jobs.process.reaper import end_descendants, reap
from worker.jobs.process.server import serve
from worker.jobs.protocol import Message

PATIENCE_S = 10
"""For a request from a slot that has connected."""
_FORK_AWARE_THREADS = ("jemalloc_bg_thd",)
# Once started, these pools break in a fork even if they have no thread.
_THREAD_POOLS = ("numba.np.ufunc.omppool", "numba.np.ufunc.tbbpool")


class _UnsafeToFork(Exception):
    pass


def serve_method(listener: socket.socket, plugins: Sequence[PluginFile]) -> NoReturn:
    """It ends if the method's code would not survive a fork."""
    try:
        die_with_parent()
        adopt_orphans()
        _ForkServer(listener, plugins).run()
    finally:
        end_descendants()
        os._exit(1)


class _ForkServer:
    def __init__(self, listener: socket.socket, plugins: Sequence[PluginFile]) -> None:
        self._listener, self._loaded, self._is_prepared = listener, Loaded(plugins, only_needed=True), False
        self._users_folders = tuple(f"{plugin.path.parent}/" for plugin in plugins)

    def run(self) -> None:
        self._listener.settimeout(1)
        while True:
            with suppress(EOFError, OSError), self._listener.accept()[0] as line:
                self._answer(line)
            with suppress(ChildProcessError):
                while os.waitpid(-1, os.WNOHANG)[0]:
                    pass

    def _answer(self, line: socket.socket) -> None:
        line.settimeout(PATIENCE_S)
        channel, fds = Channel(line.fileno()), socket.recv_fds(line, 1, 3)[1]
        line.setblocking(True)
        try:
            if request := channel.receive(PATIENCE_S):
                self._prepare(request[0])
                if not os.fork():
                    os.setsid()
                    self._listener.close()
                    reap(line, request[1], fds, partial(self._serve_jobs, *fds, folder=request[1]))
        except MachineFault as fault:
            channel.send(Message.REFUSED, str(fault), fault.passing)
        finally:
            for fd in fds:
                os.close(fd)

    def _prepare(self, variant: Variant) -> None:
        if self._is_prepared:
            return
        before = _what_a_fork_would_break(self._users_folders)
        try:
            self._loaded.prepare(variant)
        finally:
            if variant.code_hash and _what_a_fork_would_break(self._users_folders) - before:
                raise _UnsafeToFork
        self._is_prepared = True

    def _serve_jobs(self, socket_fd: int, progress_fd: int, output_fd: int, *, folder: Path) -> None:
        for stream in (1, 2):
            os.dup2(output_fd, stream)
        os.close(output_fd)
        if "numpy.random" in sys.modules:
            sys.modules["numpy.random"].seed()  # as Python does for its own, or all children would draw alike
        serve(socket_fd, progress_fd, folder, self._loaded)


def _numpy_generators() -> tuple[type, ...]:
    return sys.modules["numpy.random"].Generator, sys.modules["numpy.random"].RandomState


def _what_a_fork_would_break(users_folders: tuple[str, ...]) -> set[object]:
    """Threads stop, and open files, child processes and a plug-in's random generators would be the same in all."""
    found: set[object] = {*threading.enumerate(), *psutil.Process().children(), *sys.modules.keys() & _THREAD_POOLS}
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
