"""Starting and ending the process that runs jobs: forked from its method's fork server, or else afresh."""

import os
import select
import signal
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from models import cgroup
from models.errors import MachineFault
from models.job import Variant
from models.tether import is_gone, lifelines, python_module, remove_scratch, scratch_folder
from worker.jobs import usage
from worker.jobs.channel import Channel
from worker.jobs.protocol import Message
from worker.jobs.shared_progress import SharedProgress, new_progress_file
from worker.jobs.supervisor.output import Output

_THREAD_VARIABLES = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR", "RAYON")
_SECRETS = ("CUTBENCH_DB", "CUTBENCH_BROKER", "PGPASSWORD", "CELERY_BROKER_URL")
_WAIT_S = 0.5
_REAPER_PATIENCE_S = 5
_TRIES_TO_FORK = 4


def job_environment(threads: int) -> dict[str, str]:
    environment = {key: value for key, value in os.environ.items() if key not in _SECRETS}
    environment |= {f"{library}_NUM_THREADS": str(threads) for library in _THREAD_VARIABLES}
    environment.setdefault("CUTBENCH_MACHINE_TEMP", os.environ.get("TMPDIR") or "/tmp")
    return environment | {"VECLIB_MAXIMUM_THREADS": str(threads), "PYTHONHASHSEED": "0", "PYTHONUNBUFFERED": "1"}


class Child:
    """It leads its own session, under a reaper. Call `fork` or `spawn`, and in any case `close`."""

    def __init__(self, scratch: Path | None, *, echo: bool) -> None:
        """Its folder lies within `scratch`, if that is given."""
        self.pid = self._reaper_pid = 0
        self.loading_in = 0
        """The fork server that we are waiting for."""
        self.threads_waited_s: dict[int, float] = {}
        self.memory_kills_before = cgroup.memory_kills()
        self._spawned: subprocess.Popen[bytes] | None = None
        with ExitStack() as undo, ExitStack() as theirs:
            self.folder = Path(tempfile.mkdtemp(prefix="", dir=scratch)) if scratch else scratch_folder()
            undo.callback(remove_scratch, self.folder)
            near, far = socket.socketpair()
            self.channel = Channel(undo.enter_context(near).fileno())
            theirs.enter_context(far)
            undo.callback(os.close, shared := new_progress_file())
            reading, writing = os.pipe()
            undo.callback(os.close, reading)
            theirs.callback(os.close, writing)
            self.shared, self.output = SharedProgress(shared), Output(reading, echo=echo)
            self._fds, self._theirs = (far.fileno(), shared, writing), theirs.pop_all()
            self._undo = undo.pop_all()
        self._poller = select.poll()
        for fd in (self.channel.fd, reading):
            self._poller.register(fd, select.POLLIN)

    def fork(self, fork_server: Path, variant: Variant, tick: Callable[[], None]) -> bool:
        """False if the method's code cannot be forked, or its server keeps dying."""
        for attempt in range(_TRIES_TO_FORK):
            time.sleep(0.02 * attempt)  # for the root fork server to notice
            with suppress(EOFError, OSError), ExitStack() as undo:
                with socket.socket(socket.AF_UNIX) as line:
                    line.connect(str(fork_server))
                    Channel(line.fileno()).send(variant)
                    if not (server := _answer(line, tick)[0]):
                        return False
                self.loading_in, line = server[0], undo.enter_context(socket.socket(socket.AF_UNIX))
                line.connect(str(server[1]))
                socket.send_fds(line, [b"."], self._fds)
                Channel(line.fileno()).send(variant, self.folder)
                self._hear_reaper(line, tick)
                undo.pop_all()
                return True
        return False

    def spawn(self, threads: int, working_folder: str | None, tick: Callable[[], None]) -> None:
        line, far = socket.socketpair()
        self._undo.enter_context(line)
        with far:
            fds = (far.fileno(), *self._fds[:2])
            self._spawned = subprocess.Popen(
                python_module("worker.jobs.process.reaper", *map(str, fds), str(self.folder)),
                pass_fds=fds,
                env=job_environment(threads),
                cwd=working_folder if not working_folder or Path(working_folder).is_dir() else self.folder,
                stdin=subprocess.DEVNULL,
                stdout=self._fds[2],
                stderr=self._fds[2],
                start_new_session=True,
            )
        self._undo.callback(self._spawned.wait)
        self._undo.callback(self._spawned.kill)
        try:
            self._hear_reaper(line, tick)
        except EOFError:
            last_words = (self.output.take() or "").strip()[-200:]
            raise MachineFault(f"cannot start a process for the job ({last_words})", passing=True) from None

    def _hear_reaper(self, line: socket.socket, tick: Callable[[], None]) -> None:
        if (answer := _answer(line, tick))[0] == Message.REFUSED:
            raise MachineFault(answer[1], passing=answer[2])
        self.pid, self._reaper_pid, self.loading_in, self._reaper = answer[1], answer[2], 0, Channel(line.fileno())
        lifelines.add(line.fileno())
        self._undo.callback(self._dismiss_reaper, line)
        self._theirs.close()

    def _dismiss_reaper(self, line: socket.socket) -> None:
        """It hangs up once nothing is left."""
        lifelines.discard(line.fileno())
        with line, suppress(EOFError, OSError):
            line.shutdown(socket.SHUT_WR)
            while self._reaper.receive(_REAPER_PATIENCE_S):
                pass
            os.kill(self._reaper_pid, signal.SIGKILL)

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
        with suppress(EOFError, OSError):
            self._reaper.send("exit code")
            return (self._reaper.receive(_REAPER_PATIENCE_S) or [None])[0]
        return None

    def kill(self) -> None:
        """With all that it started. What it has sent and printed can still be read."""
        if self._reaper_pid and not self._reaper.is_ready():  # it speaks unasked only by dying
            usage.kill_all(usage.family(self._reaper_pid)[1:])

    def close(self) -> None:
        self.kill()
        self._theirs.close()
        self._undo.close()
        self.pid = self._reaper_pid = 0


def _answer(line: socket.socket, tick: Callable[[], None]) -> tuple[Any, ...]:
    channel = Channel(line.fileno())
    while not (answer := channel.receive(_WAIT_S)):
        tick()
    return answer
