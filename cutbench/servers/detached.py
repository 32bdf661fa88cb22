"""A run that outlives its terminal. It works until the database has no job left that a worker can run."""

import logging
import os
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from hashlib import blake2b
from pathlib import Path

import psutil

from cutbench.experiments.progress import has_unfinished
from cutbench.experiments.running import leave_whole, work_until_done
from cutbench.servers.local import LocalStack
from cutbench.servers.signals import stop_on_signals
from models.broker_address import external_broker
from models.errors import CutbenchError
from models.plugin_file import PluginFile
from models.store.database import Database
from models.store.locations import database_key
from models.tether import is_gone, python_module
from worker.logs import log_plainly

_MODULE = "cutbench.servers.detached"
_STOP_S = 20


def log_path(database: Database) -> Path:
    return Path(f"{database.path}.log") if database.path else Path("cutbench.log").resolve()


def find(database: Database) -> list[psutil.Process]:
    """By their command line, which names the database and the user. That needs no file that could go stale."""
    mark = ["-m", _MODULE, database_key(database.url)]
    found = psutil.process_iter(["cmdline", "uids"])
    return [run for run in found if (run.info["cmdline"] or [])[2:5] == mark and run.info["uids"].real == os.getuid()]


def has_plugins(run: psutil.Process, plugins: Sequence[PluginFile]) -> bool:
    """Whether a run that `find` gave has these plug-ins, as they are now."""
    return set(map(_as_argument, plugins)) <= set(run.info["cmdline"])


def _as_argument(plugin: PluginFile) -> str:
    return f"{blake2b(plugin.source, digest_size=4).hexdigest()}:{plugin.path}"


def start(database: Database, broker: str | None, concurrency: int, plugins: Sequence[PluginFile]) -> int:
    """Returns its process id."""
    secrets = {"CUTBENCH_DB": database.location, "CUTBENCH_BROKER": external_broker(broker) or ""}
    paths = map(_as_argument, plugins)
    command = python_module(_MODULE, database_key(database.url), str(concurrency), *paths)
    with log_path(database).open("ab") as log:
        streams = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
        return subprocess.Popen(command, env=os.environ | secrets, start_new_session=True, **streams).pid  # type: ignore[call-overload]


def stop(database: Database) -> int:
    """Returns how many runs were stopped."""
    runs = find(database)
    for run in runs:
        with suppress(psutil.NoSuchProcess):
            run.terminate()
    deadline = time.monotonic() + _STOP_S
    for run in runs:
        while not is_gone(run.pid) and time.monotonic() < deadline:
            time.sleep(0.02)
        with suppress(psutil.NoSuchProcess):
            run.kill()
    return len(runs)


def main(concurrency: int, plugin_arguments: list[str]) -> int:
    log_plainly(logging.INFO)
    stop_on_signals()
    try:
        plugins = [PluginFile.read(argument.partition(":")[2]) for argument in plugin_arguments]
        with Database.open() as database:
            logging.info("detached run %d started", os.getpid())
            while has_unfinished(database):  # asked again at the end, for jobs submitted while we were shutting down
                with LocalStack(database, None, concurrency, plugins) as stack:
                    work_until_done(database, stack)
            leave_whole(database, logging.warning)
        logging.info("every job is finished")
    except KeyboardInterrupt:
        logging.info("stopped")
    except CutbenchError as error:
        logging.error("error: %s", error)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[2]), sys.argv[3:]))
