"""The process in which methods run, one job after another. It knows nothing of the database or the broker."""

import ctypes
import faulthandler
import os
import shutil
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from models.disk import disk_fault
from models.errors import MachineFault
from models.job import Limits, Variant
from models.plugin_file import PluginFile
from models.problem.instance import Instance
from models.problem.outcome import Status
from worker.runner import subprocesses
from worker.runner.board import Board
from worker.runner.channel import Channel
from worker.runner.errors_in_jobs import describe_traceback, failed_by, machine_fault_behind
from worker.runner.job_context import JobContext
from worker.runner.loading import Loaded
from worker.runner.protocol import FAULT_LOG, Say, flatten
from worker.runner.usage import OwnUsage
from worker.runner.waiting import OwnWaits
from worker.solve.offers import worked_out
from worker.solve.registry import Configured

_PR_SET_CHILD_SUBREAPER = 36
_FAILED = (Status.ERROR, Status.INVALID)
_libc = ctypes.CDLL(None)


class _Server:
    def __init__(self, channel: Channel, board: Board, temp: Path, loaded: Loaded | None) -> None:
        self._channel, self._board, self._temp, self._loaded = channel, board, temp, loaded
        self._usage, self._waits = OwnUsage(), OwnWaits(board)
        self._prepared: list[Configured] = []

    def plug_in(self, plugins: list[PluginFile]) -> None:
        self._prepared.clear()
        if self._loaded:
            self._loaded.plug_in(plugins)
        else:
            self._loaded = Loaded(plugins)

    def prepare(self, variant: Variant) -> None:
        assert self._loaded
        configured, solver = self._loaded.prepare(variant)
        self._prepared.append(configured)
        subprocesses.make_importable(self._loaded.plugins, self._temp / ".plug-ins")
        self._start_method = subprocesses.start_method()
        # What is here now belongs to no job.
        self._threads, self._files = threading.active_count(), set(os.listdir(self._temp))  # noqa: PTH208
        trusted = not configured.method.code_hash
        self._channel.send(Say.READY, len(self._prepared) - 1, solver, trusted, self._usage.take())

    def solve(self, handle: int, number: int, fields: tuple[Any, ...], limits: tuple[Any, ...], seed: int) -> None:
        assert self._loaded
        configured, instance, traceback = self._prepared[handle], Instance(*fields), None
        self._loaded.require_unchanged(configured)
        trusted = not configured.method.code_hash
        context = JobContext(
            instance, Limits(*limits), seed, self._channel.send, self._board, number, method=configured.method
        )
        self._waits.start()
        try:
            returned = worked_out(configured.method.run(instance, context, configured.parameters))
            seconds = context.elapsed()
        except (Exception, SystemExit, KeyboardInterrupt) as error:
            seconds = context.elapsed()
            if fault := machine_fault_behind(error):
                raise fault from None
            returned, traceback = failed_by(error), describe_traceback(error)
        self._waits.stop()
        findings = context.finish(returned, seconds)
        standing = context.progress
        if standing.outcome.status in _FAILED and (fault := disk_fault(self._temp)):
            raise fault
        if not trusted:
            _libc.fflush(None)  # what compiled code printed belongs to this job
            subprocesses.restore_start_method(self._start_method)
        metrics = {str(name): float(value) for name, value in standing.metrics.items()}
        ending = (flatten(standing), context.ignored, metrics, traceback)
        self._channel.send(Say.DONE, findings, seconds, ending, tuple(self._usage.take()), self._clean_up())

    def _clean_up(self) -> bool:
        """Remove the job's files. False if it left a thread or a process, which only a fresh start is rid of."""
        for name in os.listdir(self._temp):  # noqa: PTH208
            if name not in self._files:
                shutil.rmtree(self._temp / name, ignore_errors=True)
                with suppress(OSError):
                    (self._temp / name).unlink()
                if name.startswith("pymp-"):  # multiprocessing remembers its folder
                    return False
        try:
            os.waitpid(-1, os.WNOHANG)
        except ChildProcessError:
            return threading.active_count() <= self._threads
        return False


def serve(socket_fd: int, board_fd: int, folder: Path, loaded: Loaded | None = None) -> None:
    """Until the runner is gone. `folder` is the jobs' temporary folder."""
    for fd in (socket_fd, board_fd):
        os.set_inheritable(fd, False)
    os.environ.update(dict.fromkeys(("TMPDIR", "TMP", "TEMP"), str(folder)))
    tempfile.tempdir = str(folder)  # even when it is full: then the job must fail, not move elsewhere
    if sys.platform == "linux":
        _libc.prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)  # a job's orphans stay ours to count and kill
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")  # out of memory, the job should die, not its worker
    with suppress(OSError):
        faulthandler.enable((folder / FAULT_LOG).open("w"))
    server = _Server(channel := Channel(socket_fd), Board(board_fd), folder, loaded)
    with suppress(EOFError, ConnectionError, FileNotFoundError):  # the worker is gone, and its folder with it
        while message := channel.receive():
            try:
                getattr(server, message[0])(*message[1:])
            except MachineFault as fault:
                channel.send(Say.REFUSED, str(fault), fault.passing)


if __name__ == "__main__":
    serve(int(sys.argv[1]), int(sys.argv[2]), Path(sys.argv[3]))
