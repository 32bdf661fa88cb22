"""The parent of a job's process. However that ends, and whatever session its descendants join, this ends them all.

It has a line to the slot. When that closes, however the slot died, it also removes the jobs' temporary folder.
"""

import os
import signal
import socket
import sys
import traceback
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from models.tether import adopt_orphans, die_with_parent, remove_scratch
from worker.jobs import usage
from worker.jobs.channel import Channel
from worker.jobs.protocol import Message

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def reap(line: socket.socket, folder: Path, job_fds: Iterable[int], serve: Callable[[], None]) -> NoReturn:
    """Fork a process that runs `serve`, which alone keeps `job_fds`."""
    try:
        adopt_orphans()
        if not (pid := os.fork()):
            line.close()
            _run(serve)
        for number in _STOP_SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        nothing = os.open(os.devnull, os.O_WRONLY)
        for fd in (*job_fds, 1, 2):
            os.dup2(nothing, fd)
        _answer(Channel(line.fileno()), pid)
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)
        end_descendants()
        remove_scratch(folder)
    finally:
        os._exit(0)


def _run(serve: Callable[[], None]) -> NoReturn:
    try:
        os.setsid()
        die_with_parent()
        serve()
    except BaseException:
        traceback.print_exc()
        os._exit(1)
    os._exit(0)


def _answer(channel: Channel, pid: int) -> None:
    """Any message asks for the exit code."""
    code = None
    with suppress(EOFError, OSError):
        channel.send(Message.READY, pid, os.getpid())
        while channel.receive():
            if code is None and (ended := os.waitpid(pid, os.WNOHANG))[0]:
                code = os.waitstatus_to_exitcode(ended[1])
            channel.send(code)


def end_descendants() -> None:
    """In a process that adopts orphans. Each round takes those that the one before has orphaned."""
    with suppress(ChildProcessError):
        while True:
            usage.kill_all(usage.family(os.getpid())[1:])
            os.wait()


def _serve_afresh() -> None:
    from worker.jobs.process.server import serve

    serve(int(sys.argv[2]), int(sys.argv[3]), Path(sys.argv[4]))


if __name__ == "__main__":
    reap(socket.socket(fileno=int(sys.argv[1])), Path(sys.argv[4]), map(int, sys.argv[2:4]), _serve_afresh)
