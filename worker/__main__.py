"""The Celery worker that `cutbench run` and `cutbench worker` start and watch over."""

import os
import resource
import socket
import sys
import warnings
from contextlib import suppress

from celery import signals
from celery.exceptions import SecurityWarning

from models.tether import pid_space
from worker.celery import app
from worker.logs import log_plainly
from worker.settings import WorkerSettings

_FILES_A_SLOT = 8


@signals.setup_logging.connect
def _log_plainly(**_: object) -> None:
    log_plainly()


def main() -> int:
    warnings.simplefilter("ignore", SecurityWarning)  # about root, and its remedy is a flag that we do not have
    os.chdir("/")  # Celery imports from the working folder, which belongs to the user
    slots, (allowed, most) = WorkerSettings.from_environment().slots, resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= allowed < (needed := 256 + _FILES_A_SLOT * slots):
        with suppress(ValueError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (needed if most < 0 else min(needed, most), most))
    worker = app.Worker(
        hostname=f"cutbench-{pid_space()}-{os.getpid()}@{socket.gethostname()}",
        concurrency=slots,
        quiet=True,
        without_mingle=True,
        without_gossip=True,
        redirect_stdouts=False,
    )
    worker.start()
    return worker.exitcode or 0


if __name__ == "__main__":
    sys.exit(main())
