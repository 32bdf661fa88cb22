"""The Celery app. `celery -A worker` finds it by this module's name."""

import logging
import os
import signal
import socket
import threading
import time
import warnings
from contextlib import suppress
from typing import Any

from celery import Celery, signals
from celery.exceptions import CPendingDeprecationWarning, WorkerShutdown

from models.errors import CutbenchError
from models.queue import TASK, Queue, broker_url, celery_settings
from models.store.database import Database, database_url
from models.store.tables import LeaseRow
from models.tether import remove_abandoned_scratch
from worker import leases
from worker.keeper import Keeper
from worker.logs import hide_passwords_in_logs
from worker.outages import OUTAGE, wait_for_schema
from worker.settings import WorkerSettings
from worker.slot import Slot

_log = logging.getLogger(__name__)
_database_url = database_url()
_settings = WorkerSettings.from_environment()
_slots: dict[tuple[int, int], Slot] = {}

app = Celery("cutbench")
app.conf.update(
    celery_settings(broker_url(_database_url)),
    # Leases recover lost jobs. Late acknowledgement would run long ones twice, and dies in a broker restart.
    task_acks_late=False,
    worker_disable_prefetch=True,
    worker_prefetch_multiplier=1,
    broker_connection_max_retries=None,
    broker_connection_retry_on_startup=True,
    broker_channel_error_retry=True,
    worker_cancel_long_running_tasks_on_connection_loss=False,
    worker_enable_prefetch_count_reduction=False,
    worker_send_task_events=True,  # for Flower; there is one task in ten seconds, so they cost nothing
    worker_proc_alive_timeout=60,
)
hide_passwords_in_logs()


@app.task(name=TASK)
def work(job_id: Any) -> int:
    """Take a turn at the queue, beginning with this job."""
    return _slot().take_turn(job_id if type(job_id) is int and 0 < job_id < 2**63 else None)


def _open_database() -> Database:
    return Database(_database_url.render_as_string(hide_password=False))


def _slot() -> Slot:
    """Made in the process that uses it. Celery's main process forks, so it must hold no connection and no thread."""
    key = (os.getpid(), threading.get_ident())
    if key not in _slots:
        database = _open_database()
        keeper = Keeper(database, Queue(app.conf.broker_write_url), _settings, f"{socket.gethostname()}:{_main_pid}")
        _slots[key] = Slot(database, keeper, _settings)
        with suppress(OSError):
            _slots[key].runner.start()
        keeper.start(_give_up)
    return _slots[key]


def _give_up(error: Exception) -> None:
    _log.critical("%s", error)
    os.kill(_main_pid, signal.SIGQUIT)


_main_pid = os.getpid()


@signals.worker_init.connect
def _check_the_database(**_: Any) -> None:
    global _main_pid
    _main_pid = os.getpid()  # `celery worker --detach` forks after importing this module
    remove_abandoned_scratch()
    try:
        with _open_database() as database:
            wait_for_schema(database)
    except CutbenchError as error:
        raise WorkerShutdown(f"error: {error}") from None


@signals.worker_ready.connect
def _hide_advice_on_late_acknowledgement(**_: Any) -> None:
    warnings.filterwarnings("ignore", category=CPendingDeprecationWarning)  # now, or Celery's set-up undoes it


@signals.worker_process_init.connect
def _start_slot(**_: Any) -> None:
    def die_with_parent(parent: int) -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=die_with_parent, args=(os.getppid(),), daemon=True).start()
    _slot()


@signals.worker_process_shutdown.connect
def _end_slot(**_: Any) -> None:
    with suppress(*OUTAGE), _open_database() as database:
        leases.end(database, LeaseRow.pid == os.getpid())
