"""Submitting an experiment and seeing it through."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress

from cutbench.progress import Progress, has_unfinished, read_progress, why_stuck
from cutbench.stack.broker import EmbeddedBroker
from cutbench.stack.local import LocalStack, usable_cores
from models.errors import CutbenchError
from models.plugin_file import PluginFile
from models.queue import BrokerDown, Queue, broker_url, external_broker
from models.store import backlog
from models.store.database import Database
from producer.experiment import Experiment
from producer.submit import Submission, submit
from worker.outages import OUTAGE, persist

_MESSAGES = 100  # one wakes a slot, which then goes on by itself; idle slots also look for work each second
_SUBMIT_PATIENCE_S = 60  # someone is waiting, and the database may be read-only for good
_POLL_S = 0.1
_SHOW_S = 1.0


class Watcher:
    """Hears how a run is going. This one ignores it."""

    def storing(self, jobs: int, total: int) -> None: ...

    def submitted(self, submission: Submission) -> None: ...

    def waiting(self) -> None:
        """The workers are starting, and a core is idle."""

    def working(self, progress: Progress) -> None: ...


NOBODY = Watcher()


def wake_workers(database: Database, broker: str | None) -> None:
    """Send the ids of the next jobs. The embedded broker lives only while there are workers to wake."""
    embedded = not external_broker(broker)
    if embedded and not EmbeddedBroker(database.url).answers():
        return
    with database.read() as connection:
        job_ids = backlog.first_job_ids(connection, _MESSAGES)
    try:
        Queue(broker_url(database.url, broker)).nudge(job_ids)
    except BrokerDown as error:
        if not embedded:
            raise BrokerDown(f"{error}. The jobs are stored, and workers will find them") from None


def require_broker(broker: str | None) -> None:
    """A mistyped URL should fail now, not leave a run waiting all night."""
    if url := external_broker(broker):
        Queue(url).nudge([])


def submit_experiment(
    database: Database,
    experiment: Experiment,
    priority: int | None,
    watcher: Watcher,
    between: Callable[[], None] = lambda: None,
) -> Submission:
    def stored(jobs: int) -> None:
        between()
        watcher.storing(jobs, experiment.job_count)

    submission = persist(lambda: submit(database, experiment, priority, stored), _SUBMIT_PATIENCE_S)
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
) -> None:
    """`experiment` is a checked file, or the name of one in the database. Workers start while it is being stored."""
    name = experiment if isinstance(experiment, str) else experiment.name
    concurrency = workers or usable_cores()
    if isinstance(experiment, Experiment):
        concurrency = min(concurrency, experiment.job_count)
    with LocalStack(database, broker, concurrency, plugins, focus=name) as stack:
        if isinstance(experiment, Experiment):
            submit_experiment(database, experiment, priority, watcher, stack.tend)
        experiment_id = persist(lambda: database.experiment_id(name))
        with suppress(BrokerDown, *OUTAGE):
            wake_workers(database, broker)
        watcher.waiting()
        work_until_done(database, stack, experiment_id, watcher)


def work_until_done(
    database: Database, stack: LocalStack, experiment_id: int | None = None, watcher: Watcher = NOBODY
) -> None:
    """Until the experiment has no unfinished job or, with none named, the database has none."""
    next_look, far_from_done = 0.0, False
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
                    return
                if cause := why_stuck(database, experiment_id):
                    raise CutbenchError(f"no worker can run {cause}. The other jobs are finished")
                # Counting a million jobs takes a while, and that time is taken from the workers.
                next_look = began + max(_SHOW_S, 50 * (time.monotonic() - began))
        time.sleep(_POLL_S)
