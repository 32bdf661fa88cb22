"""A Celery worker on this machine, with the embedded broker if no other is named. Whatever dies is started again."""

import logging
import os
import signal
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import psutil

from cutbench.servers.broker import EmbeddedBroker
from cutbench.servers.signals import undisturbed
from models.broker_address import broker_url, external_broker
from models.errors import CutbenchError, LastingFault
from models.plugin_file import PluginFile
from models.store.database import Database
from models.store.failures import OUTAGE
from models.store.locations import database_key
from models.store.tables import LeaseRow
from models.tether import (
    FrozenChildren,
    TetheredProcess,
    describe_exit,
    is_gone,
    python_module,
    remove_abandoned_scratch,
    remove_scratch,
    scratch_folder,
)
from worker.dispatcher import leases
from worker.helper_processes import stop_dispatcher
from worker.messages import Message
from worker.settings import WorkerSettings, checking_seconds, lease_seconds, working_folder

_STEADY_S = 30
_MOST_FALSE_STARTS = 5
_LEASES_FROZEN = 3
_log = logging.getLogger(__name__)


class LocalStack:
    def __init__(
        self,
        database: Database,
        broker: str | None,
        concurrency: int,
        plugins: Sequence[PluginFile] = (),
        focus: int | None = None,
        *,
        until_empty: bool = False,
    ) -> None:
        self._database = database
        checking_seconds()  # a wrong value must fail here, and not in each job
        self.slots, self.plugin_changes = concurrency, 0
        self._wishes = WorkerSettings(
            Path(), concurrency, working_folder(), lease_seconds(), tuple(plugins), focus, until_empty
        )
        self._broker = None if external_broker(broker) else EmbeddedBroker(database_key(database.url))
        self.broker_url = broker_url(database_key(database.url), broker)
        self._worker: TetheredProcess | None = None
        self._settings: WorkerSettings | None = None
        self._started, self._false_starts = 0.0, 0
        self._frozen = FrozenChildren(_LEASES_FROZEN * lease_seconds())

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
        is_paused = self._wishes.paused
        with undisturbed():
            handed_back = self._stop_worker(gently=True)
            if self._broker:
                self._broker.stop()
        if self._settings and not handed_back and not is_paused:
            with suppress(LastingFault, *OUTAGE):  # then the next sweep takes the jobs back
                leases.end(self._database, LeaseRow.worker == self._settings.name)

    @property
    def is_drained(self) -> bool:
        """With `until_empty`: nothing is left that this worker could run."""
        return bool(self._settings and self._settings.drained_file.exists())

    def pause(self) -> bool:
        """It hands back its jobs, and lets go of the database. False if it had better be stopped."""
        has_paused = self._change(paused=True)
        self._wishes = replace(self._wishes, paused=has_paused)
        return has_paused

    def turn_to(self, database: Database, focus: int, plugins: Sequence[PluginFile]) -> None:
        self._database = database
        self.plugin_changes += tuple(plugins) != self._wishes.plugins
        if not self._change(paused=False, focus=focus, plugins=tuple(plugins)):
            self._stop_worker(gently=False)
            self._start_worker()

    def _change(self, **wishes: Any) -> bool:
        assert self._settings
        self._wishes, self._settings = replace(self._wishes, **wishes), replace(self._settings, **wishes)
        with suppress(OSError):
            self._settings.save()
            return stop_dispatcher(self._settings, Message.RELOAD)
        return False

    def tend(self) -> None:
        """Call this a few times a second."""
        if self._broker:
            with suppress(OSError):
                self._broker.tend()
        assert self._worker
        assert self._settings
        self._frozen.kill_any(only=self._worker.process.pid)
        code = self._worker.process.poll()
        if reason := self._settings.why_it_gave_up():
            raise LastingFault(reason)
        if code is None and self._settings.scratch.exists():
            return
        self._stop_worker(gently=False)
        false_start = (code or 0) > 0 and time.monotonic() - self._started < _STEADY_S
        self._false_starts = self._false_starts + 1 if false_start else 0
        if self._false_starts >= _MOST_FALSE_STARTS:
            raise CutbenchError("the worker keeps failing to start; its reason is above. No job is lost")
        what = "lost its temporary folder" if code is None else describe_exit(code)
        _log.warning("the Celery worker %s; starting another", what)
        self._start_worker()

    def _start_worker(self) -> None:
        remove_abandoned_scratch()
        try:
            self._settings = settings = replace(self._wishes, scratch=scratch_folder())
            variables = settings.save()
        except OSError as error:
            if self._settings:
                remove_scratch(self._settings.scratch)
            raise LastingFault(f"cannot write a temporary file ({error}); make room, or set TMPDIR") from None
        environment = {key: value for key, value in os.environ.items() if not key.startswith("CELERY_")}
        environment |= variables | {"CUTBENCH_DB": self._database.location, "CUTBENCH_BROKER": self.broker_url}
        environment.setdefault("CUTBENCH_MACHINE_TEMP", os.environ.get("TMPDIR") or "/tmp")
        environment["TMPDIR"] = str(
            settings.scratch
        )  # Celery's pool makes temporary files, and a kill would strand them
        command = python_module("worker")
        self._worker = TetheredProcess(command, folder=settings.scratch, env=environment, stdout=sys.__stderr__)
        self._started = time.monotonic()

    def _stop_worker(self, *, gently: bool) -> bool:
        """Kill it and wait until all of its processes are gone. Returns whether its dispatcher ended its lease."""
        if not (worker := self._worker) or not self._settings:
            return False
        self._worker, family, handed_back = None, [], False
        if worker.process.poll() is None:
            with suppress(psutil.Error):
                worker.process.send_signal(signal.SIGSTOP)  # or it would replace its processes as they end
                family = psutil.Process(worker.process.pid).children(recursive=True)
            handed_back = gently and not self._settings.why_it_gave_up() and stop_dispatcher(self._settings)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(worker.process.pid, signal.SIGKILL)  # the slots first, so that none sees its job die
        for member in family:
            with suppress(psutil.Error):
                member.kill()
        deadline = time.monotonic() + 5
        while (family := [member for member in family if not is_gone(member.pid)]) and time.monotonic() < deadline:
            time.sleep(0.005)
        worker.stop()
        return handed_back
