"""Starting and ending the process that runs jobs: forked from the worker's template, or else afresh."""

import os
import select
import signal
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable, Collection
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import psutil

from models.errors import MachineFault
from models.job import Variant
from models.tether import TetheredProcess, Watchdog, is_gone, python_module, remove_scratch, scratch_folder
from worker.runner import usage
from worker.runner.board import Board, new_board_file
from worker.runner.channel import Channel
from worker.runner.output import Output
from worker.runner.protocol import Say

_THREAD_VARIABLES = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR", "RAYON")
_SECRETS = ("CUTBENCH_DB", "CUTBENCH_BROKER", "PGPASSWORD", "CELERY_BROKER_URL")
_WAIT_S = 0.5
_TEMPLATE_PATIENCE_S = 5


def job_environment(threads: int) -> dict[str, str]:
    environment = {key: value for key, value in os.environ.items() if key not in _SECRETS}
    environment |= {f"{library}_NUM_THREADS": str(threads) for library in _THREAD_VARIABLES}
    environment.setdefault("CUTBENCH_MACHINE_TEMP", os.environ.get("TMPDIR") or "/tmp")
    return environment | {"VECLIB_MAXIMUM_THREADS": str(threads), "PYTHONHASHSEED": "0", "PYTHONUNBUFFERED": "1"}


class Child:
    """It leads its own process group. Call `fork` or `spawn`, and in any case `close`."""

    def __init__(self, scratch: Path | None, *, echo: bool) -> None:
        """Its folder lies within `scratch`, if that is given."""
        self.pid = 0
        self.inherited: Collection[tuple[str, str]] | None = None
        """If it was forked, the methods that it has from the template, by name and code hash."""
        self.threads_waited_s: dict[int, float] = {}
        self._spawned: subprocess.Popen[bytes] | None = None
        self._template: Channel | None = None
        with ExitStack() as undo, ExitStack() as theirs:
            self.folder = Path(tempfile.mkdtemp(prefix="", dir=scratch)) if scratch else scratch_folder()
            undo.callback(remove_scratch, self.folder)
            near, far = socket.socketpair()
            self.channel = Channel(undo.enter_context(near).fileno())
            theirs.enter_context(far)
            undo.callback(os.close, board := new_board_file())
            reading, writing = os.pipe()
            undo.callback(os.close, reading)
            theirs.callback(os.close, writing)
            self.board, self.output = Board(board), Output(reading, echo=echo)
            self._fds, self._theirs = (far.fileno(), board, writing), theirs.pop_all()
            self._undo = undo.pop_all()
        self._poller = select.poll()
        for fd in (self.channel.fd, reading):
            self._poller.register(fd, select.POLLIN)

    def fork(self, template: Path, variant: Variant, tick: Callable[[], None]) -> bool:
        """False if the template will not, or dies over it."""
        line = self._undo.enter_context(socket.socket(socket.AF_UNIX))
        channel = Channel(line.fileno())
        try:
            line.connect(str(template))
            socket.send_fds(line, [b"."], self._fds)
            channel.send(variant, self.folder)
        except OSError:
            return False
        while True:
            try:
                if answer := channel.receive(_WAIT_S):
                    break
            except (EOFError, OSError):
                return False
            tick()
        if answer[0] == Say.REFUSED:
            raise MachineFault(answer[1], passing=answer[2])
        if answer[1]:
            self.pid, self.inherited, self._template = answer[1], answer[2], channel
            self._undo.callback(Watchdog(self.pid, self.folder).let_go)
            self._theirs.close()
        return bool(self.pid)

    def spawn(self, threads: int, working_folder: str | None) -> None:
        command = python_module("worker.runner.process", str(self._fds[0]), str(self._fds[1]), str(self.folder))
        started = TetheredProcess(
            command,
            folder=self.folder,
            pass_fds=self._fds[:2],
            env=job_environment(threads),
            cwd=working_folder if not working_folder or Path(working_folder).is_dir() else self.folder,
            stdout=self._fds[2],
            stderr=self._fds[2],
        )
        self.pid, self._spawned = started.process.pid, started.process
        self._undo.callback(started.stop)
        self._theirs.close()

    def send(self, *message: Any) -> None:
        try:  # noqa: SIM105
            self.channel.send(*message)
        except ConnectionError:  # `receive` finds out why
            pass

    def receive(self, seconds: float) -> tuple[Any, ...] | None:
        """The next message, if one is there or the next thing to arrive completes one. Raises EOFError if it died."""
        if message := self.channel.take():
            return message
        ready = self._poller.poll(max(0.0, seconds) * 1000)
        for fd, _ in reversed(ready):
            if fd == self.channel.fd:
                try:
                    self.channel.read()
                except ConnectionError:
                    raise EOFError from None
            elif not self.output.read():
                self._poller.unregister(fd)
        return self.channel.take()

    def has_died(self) -> bool:
        """A child of its own may hold the socket open."""
        return is_gone(self.pid)

    def exit_code(self) -> int | None:
        """None if it cannot be had."""
        deadline = time.monotonic() + _WAIT_S
        while not self.has_died() and time.monotonic() < deadline:
            time.sleep(0.005)
        if not self._template:
            return self._spawned.poll() if self._spawned else None
        with suppress(EOFError, OSError):
            self._template.send("exit code")
            return (self._template.receive(_TEMPLATE_PATIENCE_S) or [None])[0]
        return None

    def kill(self) -> None:
        """With all that it started. What it has sent and printed can still be read."""
        if self.pid and not (self._spawned and self._spawned.returncode is not None):
            for member in usage.family(self.pid):
                with suppress(psutil.Error):
                    member.send_signal(signal.SIGKILL)  # one by one, since some may have left the process group

    def close(self) -> None:
        self.kill()
        self._theirs.close()
        self._undo.close()
        self.pid = 0
