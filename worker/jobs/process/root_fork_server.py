"""The root of a worker's fork servers. It runs no method's code: it starts a server for each, and tells slots where."""

import gc
import os
import signal
import socket
import sys
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from models.job import Variant
from models.tether import FrozenChildren
from worker.jobs.channel import Channel
from worker.jobs.process import fork_server
from worker.settings import WorkerSettings

_LOOK_S = 0.5


@dataclass
class _Server:
    pid: int
    address: Path


class _RootForkServer:
    def __init__(self, listener: socket.socket, settings: WorkerSettings) -> None:
        self._listener, self._settings = listener, settings
        self._servers: dict[tuple[str, ...], _Server | None] = {}
        """By method, code hash and problem. None for code that does not survive a fork, so each process loads it."""
        self._numbers = count()

    def run(self) -> None:
        frozen = FrozenChildren(self._settings.lease_s)
        gc.freeze()  # or a collection in a fork would copy all that it shares with us
        self._listener.settimeout(_LOOK_S)
        while True:
            with suppress(EOFError, OSError), self._listener.accept()[0] as line:
                if request := (channel := Channel(line.fileno())).receive(fork_server.PATIENCE_S):
                    self._forget_the_dead()
                    server = self._server_for(request[0], line)
                    channel.send(server and (server.pid, server.address))
            frozen.kill_any()
            self._forget_the_dead()

    def _forget_the_dead(self) -> None:
        for key, server in list(self._servers.items()):
            if server and (ended := os.waitpid(server.pid, os.WNOHANG))[0]:
                server.address.unlink(missing_ok=True)
                self._servers[key] = None
                if -os.waitstatus_to_exitcode(ended[1]) in (signal.SIGKILL, signal.SIGTERM):  # not its own doing
                    del self._servers[key]

    def _server_for(self, variant: Variant, line: socket.socket) -> _Server | None:
        if (key := (variant.method, variant.code_hash, variant.problem)) not in self._servers:
            address = self._settings.scratch / f"m{next(self._numbers)}"
            address.unlink(missing_ok=True)  # of an earlier root
            with socket.socket(socket.AF_UNIX) as listener:
                listener.bind(str(address))
                listener.listen(socket.SOMAXCONN)
                if not (pid := os.fork()):
                    line.close()
                    self._listener.close()
                    fork_server.serve_method(listener, self._settings.latest().plugins)
            self._servers[key] = _Server(pid, address)
        return self._servers[key]


if __name__ == "__main__":
    _RootForkServer(socket.socket(fileno=int(sys.argv[1])), WorkerSettings.from_environment()).run()
