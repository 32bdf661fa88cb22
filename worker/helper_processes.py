"""The processes beside a worker's slots, which Celery's main process keeps up: the dispatcher and the fork server."""

import logging
import os
import socket
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from models.tether import FrozenChildren, TetheredProcess, describe_exit, python_module
from worker.jobs.channel import Channel
from worker.jobs.supervisor.child import job_environment
from worker.messages import Message
from worker.settings import GAVE_UP, WorkerSettings

CAN_FORK = sys.platform == "linux"
"""On macOS, system libraries may crash in a forked process."""
_STOP_S = 3
_log = logging.getLogger(__name__)


class _Helper:
    """We hold its socket, so those who call while it is being started again simply wait."""

    def __init__(self, module: str, address: Path, **popen: Any) -> None:
        self._module, self._popen = module, popen
        self._listener = socket.socket(socket.AF_UNIX)
        self._listener.bind(str(address))
        self._listener.listen(socket.SOMAXCONN)
        self.start()

    def start(self) -> None:
        fd = self._listener.fileno()
        self.holder = TetheredProcess(python_module(self._module, str(fd)), pass_fds=[fd], **self._popen)

    def restart(self) -> None:
        self.holder.stop()
        with suppress(OSError):  # then it is tried again
            self.start()


class HelperProcesses:
    def __init__(self, settings: WorkerSettings, broker_url: str) -> None:
        self._settings, self._frozen = settings, FrozenChildren(settings.lease_s)
        self._dispatcher = _Helper(
            "worker.dispatcher.main", settings.dispatcher_socket, env=os.environ | {"CUTBENCH_BROKER": broker_url}
        )
        self._fork_server = None
        if CAN_FORK:
            environment = job_environment(threads=1) | {"TMPDIR": str(settings.scratch)}
            folder = settings.folder if Path(settings.folder).is_dir() else settings.scratch
            self._fork_server = _Helper(
                "worker.jobs.process.root_fork_server",
                settings.fork_server_socket,
                env=environment,
                cwd=folder,
                stdout=sys.__stderr__,
            )

    def tend(self) -> int | None:
        """Start again whichever has died. Returns an exit status once the worker has to end."""
        if pid := self._frozen.kill_any():  # a slot too, which Celery then replaces
            _log.warning("process %d of the worker was frozen, so it is replaced", pid)
        if self._fork_server and self._fork_server.holder.process.poll() is not None:
            self._fork_server.restart()
        if (code := self._dispatcher.holder.process.poll()) in (None, 0, GAVE_UP):
            return code and 1
        _log.warning("the worker's dispatcher %s; starting another", describe_exit(code or 0))
        self._dispatcher.restart()
        return None

    def dismiss(self) -> None:
        if self._dispatcher.holder.process.poll() is None:
            stop_dispatcher(self._settings)
        self.kill()

    def kill(self) -> None:
        for post in filter(None, (self._dispatcher, self._fork_server)):
            post.holder.stop()


def stop_dispatcher(settings: WorkerSettings, how: str = Message.STOP) -> bool:
    """Let it store what is finished and hand back the rest. False unless it soon says that it has."""
    with socket.socket(socket.AF_UNIX) as line, suppress(OSError, EOFError):
        line.setblocking(False)
        line.connect(str(settings.dispatcher_socket))
        channel = Channel(line.fileno())
        channel.send(how)
        return bool((answer := channel.receive(_STOP_S)) and answer[1])
    return False
