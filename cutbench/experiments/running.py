"""Submitting an experiment and seeing it through."""

import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from cutbench.experiments.progress import Progress, has_unfinished, read_progress, why_stuck
from cutbench.servers.broker import EmbeddedBroker
from cutbench.servers.kept_stacks import kept_stack
from cutbench.servers.local import LocalStack
from cutbench.servers.sizing import crowding_warnings, default_slots
from models.broker_address import broker_url, external_broker
from models.errors import CutbenchError
from models.plugin_file import PluginFile
from models.queue import BrokerDown, Queue
from models.store import backlog
from models.store.changes import require_experiment
from models.store.database import Database
from models.store.failures import OUTAGE
from models.store.locations import database_key
from models.store.outages import persist
from producer.experiment import Experiment
from producer.submit import Submission, reserve, submit

_MESSAGES = 100  # one wakes a slot, which then goes on by itself; workers also look for work each second
_SUBMIT_PATIENCE_S = 60  # someone is waiting, and the database may be read-only for good
_READER_PATIENCE_S = 30
_SOONEST_S, _POLL_S = 0.005, 0.1
_SHOW_S = 1.0


class _Stuck(CutbenchError):
    pass


class Watcher:
    """Hears how a run is going. This one passes on only the warnings."""

    def storing(self, jobs: int, total: int) -> None: ...

    def submitted(self, submission: Submission) -> None: ...

    def waiting(self) -> None:
        """The workers are starting, and a core is idle."""

    def working(self, progress: Progress) -> None: ...

    def warn(self, words: str) -> None:
        warnings.warn(words, stacklevel=2)


NOBODY = Watcher()


def wake_workers(database: Database, broker: str | None, most: int = _MESSAGES) -> None:
    """Send the ids of the next jobs. The embedded broker lives only while there are workers to wake."""
    embedded = not external_broker(broker)
    if embedded and not EmbeddedBroker(database_key(database.url)).answers():
        return
    with database.read() as connection:
        job_ids = backlog.first_job_ids(connection, most)
    try:
        with Queue(broker_url(database_key(database.url), broker)) as queue:
            queue.nudge(job_ids)
    except BrokerDown as error:
        if not embedded:
            raise BrokerDown(f"{error}. The jobs are stored, and workers will find them") from None


def require_broker(broker: str | None) -> None:
    """A mistyped URL should fail now, not leave a run waiting all night."""
    if url := external_broker(broker):
        with Queue(url) as queue:
            queue.waiting()


def submit_experiment(
    database: Database,
    experiment: Experiment,
    priority: int | None,
    watcher: Watcher,
    between: Callable[[], None] = lambda: None,
    experiment_id: int | None = None,
) -> Submission:
    def stored(jobs: int) -> None:
        between()
        watcher.storing(jobs, experiment.job_count)

    submission = persist(lambda: submit(database, experiment, priority, stored, experiment_id), _SUBMIT_PATIENCE_S)
    watcher.submitted(submission)
    return submission


def run_experiment(
    database: Database,
    experiment: Experiment | str,
    watcher: Watcher,
    broker: str | None = None,
    workers: int | None = None,
    plugins: Sequence[PluginFile] = (),
    priority: int | None = None,
    *,
    keep_worker: bool = False,
) -> int:
    """`experiment` is a checked file, or the name of one in the database. Workers start while it is being stored.

    Returns its id, since it may be renamed meanwhile.
    """
    find = (
        partial(database.experiment_id, experiment)
        if isinstance(experiment, str)
        else partial(reserve, database, experiment)
    )
    experiment_id = persist(find, _SUBMIT_PATIENCE_S)
    concurrency = most = workers or default_slots()
    if isinstance(experiment, Experiment):
        concurrency = min(concurrency, experiment.job_count)
    needs = (experiment.threads, experiment.memory_limit) if isinstance(experiment, Experiment) else (1, None)
    for warning in crowding_warnings(concurrency, *needs):
        watcher.warn(warning)
    try:
        with (
            kept_stack(database, broker, range(concurrency, most + 1), plugins, experiment_id)
            if keep_worker
            else LocalStack(database, broker, concurrency, plugins, focus=experiment_id)
        ) as stack:
            if isinstance(experiment, Experiment):
                submit_experiment(database, experiment, priority, watcher, stack.tend, experiment_id)
            with suppress(BrokerDown, *OUTAGE):
                wake_workers(database, broker, _MESSAGES if external_broker(broker) else stack.slots)
            watcher.waiting()
            work_until_done(database, stack, experiment_id, watcher)
    except _Stuck:
        leave_whole(database, watcher.warn)
        raise
    leave_whole(database, watcher.warn)
    return experiment_id


def leave_whole(database: Database, warn: Callable[[str], None]) -> None:
    """Until this has been done, some results are only in SQLite's WAL file, and a copy of the database lacks them."""
    if not persist(lambda: database.make_whole(_READER_PATIENCE_S), _READER_PATIENCE_S):
        warn(
            f"Another program is in the middle of reading {database}, so some results are still only in "
            f"{database}-wal. Close that program before you copy the file, or use `cutbench copy`."
        )


def work_until_done(
    database: Database, stack: LocalStack, experiment_id: int | None = None, watcher: Watcher = NOBODY
) -> None:
    """Until the experiment has no unfinished job or, with none named, the database has none."""
    next_look, far_from_done, started = 0.0, False, time.monotonic()
    while True:
        stack.tend()
        with suppress(*OUTAGE):  # the workers say so, and wait
            began = time.monotonic()
            done = (began >= next_look or not far_from_done) and not has_unfinished(database, experiment_id)
            if done or began >= next_look:
                for progress in read_progress(database, experiment_id) if watcher is not NOBODY else ():
                    watcher.working(progress)
                    far_from_done = (progress.time_left_s or 0) > 5 * _SHOW_S and progress.unfinished > 100
                if done:
                    if experiment_id:
                        with database.read() as connection:
                            require_experiment(connection, experiment_id)
                    return
                if cause := why_stuck(database, experiment_id):
                    raise _Stuck(f"no worker can run {cause}. The other jobs are finished")
                # Counting a million jobs takes a while, and that time is taken from the workers.
                next_look = began + max(_SHOW_S, 50 * (time.monotonic() - began))
        time.sleep(min(_POLL_S, _SOONEST_S + (time.monotonic() - started) / 20))
