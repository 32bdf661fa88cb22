"""A Celery worker on this machine, with the embedded broker if no other is named. Whatever dies is started again."""

import logging
import os
import socket
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Self

import psutil

from cutbench.stack.broker import EmbeddedBroker
from cutbench.stack.signals import undisturbed
from models.errors import CutbenchError
from models.plugin_file import PluginFile
from models.queue import broker_url, external_broker
from models.store.database import Database
from models.store.tables import LeaseRow
from models.tether import (
    TetheredProcess,
    describe_exit,
    is_gone,
    python_module,
    remove_abandoned_scratch,
    scratch_folder,
)
from worker import leases
from worker.outages import OUTAGE
from worker.settings import lease_seconds, plugin_variables

_STEADY_S = 30
_MOST_FALSE_STARTS = 5
_log = logging.getLogger(__name__)


def usable_cores() -> int:
    """Physical cores: two jobs on the threads of one core would slow each other, and spoil their times."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(allowed, psutil.cpu_count(logical=False) or allowed)


class LocalStack:
    def __init__(
        self,
        database: Database,
        broker: str | None,
        concurrency: int,
        plugins: Sequence[PluginFile] = (),
        focus: str | None = None,
    ) -> None:
        lease_seconds()  # a bad value is reported here, not by a worker that fails to start
        self._database, self._concurrency, self._plugins, self._focus = database, concurrency, plugins, focus
        self._broker = None if external_broker(broker) else EmbeddedBroker(database.url)
        self.broker_url = broker_url(database.url, broker)
        self._worker: TetheredProcess | None = None
        self._started, self._false_starts = 0.0, 0

    def __enter__(self) -> Self:
        try:
            if self._broker:
                self._broker.start()
            self._start_worker()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        with undisturbed():
            name = self._stop_worker()
            if self._broker:
                self._broker.stop()
        with suppress(*OUTAGE):  # then the next sweep takes the jobs back
            leases.end(self._database, LeaseRow.worker == name)

    def tend(self) -> None:
        """Call this a few times a second."""
        if self._broker:
            with suppress(OSError):
                self._broker.tend()
        if not self._worker or (code := self._worker.process.poll()) is None:
            return
        self._stop_worker()
        with suppress(*OUTAGE), self._database.read() as connection:
            self._database.require_known_format(connection)
        false_start = code > 0 and time.monotonic() - self._started < _STEADY_S
        self._false_starts = self._false_starts + 1 if false_start else 0
        if self._false_starts >= _MOST_FALSE_STARTS:
            raise CutbenchError("the worker keeps failing to start; its reason is above. No job is lost")
        _log.warning("the Celery worker %s; starting another", describe_exit(code))
        self._start_worker()

    def _start_worker(self) -> None:
        remove_abandoned_scratch()
        folder = scratch_folder()
        environment = {key: value for key, value in os.environ.items() if not key.startswith("CELERY_")}
        environment |= {"CUTBENCH_DB": self._database.location, "CUTBENCH_BROKER": self.broker_url}
        environment["TMPDIR"] = str(folder)  # Celery's pool makes temporary files, and a kill would strand them
        environment |= plugin_variables(self._plugins, folder) | (
            {"CUTBENCH_FOCUS": self._focus} if self._focus else {}
        )
        command = python_module("worker", str(self._concurrency))
        self._worker = TetheredProcess(command, folder=folder, env=environment, stdout=sys.__stderr__)
        self._started = time.monotonic()

    def _stop_worker(self) -> str | None:
        """Kill it and wait until all of its processes are gone. Returns its name, as its leases have it."""
        if not (worker := self._worker):
            return None
        self._worker, family = None, []
        if worker.process.returncode is None:
            with suppress(psutil.Error):
                family = psutil.Process(worker.process.pid).children(recursive=True)
        worker.stop()
        deadline = time.monotonic() + 1
        while (family := [member for member in family if not is_gone(member.pid)]) and time.monotonic() < deadline:
            time.sleep(0.005)
        for member in family:  # a job's child that left its process group
            with suppress(psutil.Error):
                member.kill()
        return f"{socket.gethostname()}:{worker.process.pid}"
