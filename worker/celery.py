"""The Celery app. `celery -A worker` finds it by this module's name."""

import atexit
import gc
import logging
import os
import sys
import threading
import time
import warnings
from importlib import import_module
from typing import Any

import kombu
from celery import Celery, signals
from celery.exceptions import CPendingDeprecationWarning, WorkerShutdown
from celery.worker import state

from models.broker_address import broker_url, external_broker, read_address
from models.errors import CutbenchError
from models.queue import QUEUE, TASK, BrokerDown, Queue
from models.tether import remove_abandoned_scratch, remove_scratch, scratch_folder
from worker.helper_processes import HelperProcesses
from worker.logs import hide_passwords_in_logs
from worker.settings import SCRATCH_VARIABLE, WorkerSettings, lease_seconds, plugins_in_environment, working_folder
from worker.slot import Slot

_OTHERS_VARIABLES = ("BROKER_URL", "BROKER_READ_URL", "BROKER_WRITE_URL", "RESULT_BACKEND", "CONFIG_MODULE", "LOADER")
_TEND_S = 0.2
_has_supervisor = SCRATCH_VARIABLE in os.environ
_log = logging.getLogger(__name__)
_slots: dict[tuple[int, int], Slot] = {}
_helpers: list[HelperProcesses] = []


def _choose_broker() -> str:
    """Celery's variables may well belong to another project. Its URL counts only if it was typed, or we have none."""
    theirs = {name: os.environ.pop(f"CELERY_{name}", "") for name in _OTHERS_VARIABLES}["BROKER_URL"]
    typed = theirs and any(theirs in argument for argument in sys.argv)
    if url := external_broker(theirs if typed or not os.environ.get("CUTBENCH_BROKER") else None):
        os.environ["CUTBENCH_BROKER"] = url  # for a pool whose processes are spawned
        return url
    from models.store.locations import database_key, database_url

    return broker_url(database_key(database_url()))


try:
    _broker_url = _choose_broker()
except CutbenchError as error:
    raise SystemExit(f"error: {error}") from None
_address = read_address(_broker_url)

app = Celery("cutbench", fixups=[])  # or DJANGO_SETTINGS_MODULE would start another project
app.config_from_object({})  # or a celeryconfig.py in the working folder would be read
app.conf.update(
    broker_url=_address.url,
    broker_transport_options=_address.transport_options,
    broker_use_ssl=_address.tls or False,
    task_default_queue=QUEUE,
    accept_content=["json"],
    task_ignore_result=True,
    # Leases recover lost jobs. Late acknowledgement would run long ones twice, and dies in a broker restart.
    task_acks_late=False,
    worker_disable_prefetch=True,
    worker_prefetch_multiplier=1,
    broker_connection_max_retries=None,
    broker_connection_retry_on_startup=True,
    broker_channel_error_retry=True,
    worker_cancel_long_running_tasks_on_connection_loss=False,
    worker_enable_prefetch_count_reduction=False,
    worker_send_task_events=True,  # for Flower; a task lasts many seconds, so they cost little
    worker_proc_alive_timeout=120,
)
hide_passwords_in_logs()


@app.task(name=TASK)
def work(job_id: Any) -> int:
    """Take a turn at the queue. Any message serves for any job, since the database says which is next."""
    key = (os.getpid(), threading.get_ident())
    if key not in _slots:
        _slots[key] = Slot(WorkerSettings.from_environment())
    return _slots[key].take_turn()


@signals.worker_init.connect
def _set_up(sender: Any, **_: Any) -> None:
    """In Celery's main process. It forks, so it must hold no connection and no thread."""
    try:
        if not _has_supervisor:
            _settle_in_unsupervised(sender)
        settings = WorkerSettings.from_environment()
        _helpers.append(HelperProcesses(settings, _broker_url))
        _fit_the_brokers_rights(sender)
    except (CutbenchError, OSError) as error:
        for helpers in _helpers:
            helpers.kill()
        if _has_supervisor:
            WorkerSettings.from_environment().give_up(error)
        raise WorkerShutdown(1 if _has_supervisor else f"error: {error}") from None
    app.amqp.queues.select_add(kombu.Queue(settings.queue, routing_key=settings.queue, no_declare=True))
    _load_what_slots_share()


def _settle_in_unsupervised(worker: Any) -> None:
    """Under `celery -A worker`, do what `cutbench worker` does before it starts one."""
    from models.store.database import Database
    from models.store.outages import persist

    with Database() as database:
        persist(lambda: database.ensure_schema(create=True))
        os.environ["CUTBENCH_DB"] = database.location
        focus = database.experiment_id(name) if (name := os.environ.get("CUTBENCH_FOCUS")) else None
    remove_abandoned_scratch()
    slots = str((worker.options.get("autoscale") or [worker.concurrency])[0])
    given = (int(slots) if slots.isdecimal() else os.cpu_count() or 1, working_folder(), lease_seconds())
    plugins, scratch, main_pid = plugins_in_environment(), scratch_folder(), os.getpid()
    atexit.register(lambda: remove_scratch(scratch) if os.getpid() == main_pid else None)
    os.environ.update(WorkerSettings(scratch, *given, plugins, focus).save())


def _fit_the_brokers_rights(worker: Any) -> None:
    told = False
    while True:
        try:
            with Queue(_broker_url) as queue:
                has_channels = queue.require_worker_rights()
            break
        except BrokerDown as error:
            if not told:
                print(f"{error}; waiting for it", file=sys.stderr)  # Celery has not set up its log yet
            told = True
            time.sleep(0.5)
    if not has_channels:
        print("The broker gives this user no channels (&*), so Flower will not see this worker.", file=sys.stderr)
        app.conf.worker_enable_remote_control = worker.task_events = False
        worker.options.update(without_gossip=True, without_mingle=True, without_heartbeat=True)


def _load_what_slots_share() -> None:
    before = os.environ.get("OPENBLAS_NUM_THREADS")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    import_module("models.problem.bars.proofs.certificates")
    os.environ.pop("OPENBLAS_NUM_THREADS") if before is None else os.environ.update(OPENBLAS_NUM_THREADS=before)
    # A collection in a slot would write to every object, and so copy all the memory that it shares.
    os.register_at_fork(before=gc.freeze)


@signals.worker_ready.connect
def _keep_the_staff_up(sender: Any, **_: Any) -> None:
    def tend() -> None:
        if state.should_terminate is None and (status := _helpers[0].tend()) is not None:
            if not _has_supervisor and (reason := WorkerSettings.from_environment().why_it_gave_up()):
                _log.critical("error: %s", reason)
            sender.controller.exitcode, state.should_terminate = status, True

    sender.timer.call_repeatedly(_TEND_S, tend)
    warnings.filterwarnings("ignore", category=CPendingDeprecationWarning)  # now, or Celery's set-up undoes it


@signals.worker_shutdown.connect
def _dismiss_the_staff(**_: Any) -> None:
    for helpers in _helpers:
        helpers.dismiss()


@signals.worker_process_init.connect
def _die_with_celery(**_: Any) -> None:
    def watch(parent: int) -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if sys.platform != "linux":  # there, Celery has the kernel see to it
        threading.Thread(target=watch, args=(os.getppid(),), daemon=True).start()
