"""Workers as a Slurm job array."""

import math
import os
import re
import shlex
import shutil
import subprocess
from collections.abc import Sequence
from urllib.parse import urlsplit

import sqlalchemy as sa

from cutbench.experiments.progress import has_unfinished
from cutbench.experiments.running import require_broker
from cutbench.servers.capacity import largest_node_mb, require_room
from cutbench.servers.hosts import is_loopback
from models.broker_address import external_broker
from models.errors import CutbenchError, InputError
from models.job import UNFINISHED
from models.plugin_file import PluginFile
from models.store.database import Database
from models.store.tables import JobRow, VariantRow
from models.tether import python_module
from models.text import some_of

_NOTICE_S = 30
_URLS = ("CUTBENCH_DB", "CUTBENCH_BROKER")
_WORKER_MB, _METHOD_MB, _SLOT_MB = 500, 300, 100
_JOB_MB = 2000
"""For a job with no memory limit."""
# sbatch refuses any two of each group, so ours gives way to the user's.
_ON_MEMORY = ("mem", "mem-per-cpu", "mem-per-gpu")
_ON_THREADS = ("threads-per-core", "hint", "extra-node-info", "ntasks-per-core", "B")


def _by_name(options: Sequence[str]) -> dict[str, str]:
    """Those that bear on ours. sbatch takes a value after `=` or a space, and a name by its first letters."""
    found = {}
    for option, following in zip(options, [*options[1:], ""], strict=False):
        name, equals, value = option.removeprefix("--").partition("=")
        names = [known for known in ("export", *_ON_MEMORY, *_ON_THREADS) if known.startswith(name)]
        if option.startswith("--") and len(name) > 2 and names:
            found[names[0]] = value if equals else following
        elif option.startswith("-B"):
            found["B"] = option[2:] or following
    return found


class Allocations:
    def __init__(
        self,
        database: Database,
        broker: str | None,
        workers: int,
        slots: int,
        plugins: Sequence[PluginFile],
        options: Sequence[str],
    ) -> None:
        if database.path or not (broker := external_broker(broker)):
            raise InputError(
                "workers on other machines need PostgreSQL and a broker; start both with `cutbench serve --host NAME`, "
                "source its join.env, and submit the experiment there"
            )
        self._given = given = _by_name(options)
        if "export" in given and "ALL" not in given["export"].upper().split(","):
            raise InputError(
                f"--export={given['export']} would keep the servers' URLs from the workers; begin it with --export=ALL"
            )
        require_broker(broker)
        if not has_unfinished(database):
            raise InputError("no job is queued, so the workers would leave at once; run `cutbench submit` first")
        self._database, self._broker, self._workers, self._slots = database, broker, workers, slots
        self._plugins, self._options = plugins, options
        waiting = sa.exists().where(JobRow.variant_id == VariantRow.id, JobRow.state.in_(UNFINISHED))
        with database.read() as connection:
            self._variants = connection.execute(sa.select(VariantRow).where(waiting)).all()
            retried = sa.select(sa.func.max(JobRow.memory_limit)).where(JobRow.state.in_(UNFINISHED))
            limits = [connection.scalar(retried) or 0, *(row.memory_limit or _JOB_MB for row in self._variants)]
        self._needed_mb, self._asked_mb = self._megabytes(limits)
        require_room(database, broker, workers)

    def warnings(self) -> list[str]:
        found = []
        if is_loopback(self._database.url.host or "localhost") or is_loopback(
            urlsplit(self._broker).hostname or "localhost"
        ):
            found.append(
                "Warning: a server is on the loopback, so only workers on this machine will reach it. "
                "Give `cutbench serve` a --host that the nodes know."
            )
        if not self._plugins and (labels := [row.label for row in self._variants if row.code_hash]):
            found.append(f"Unless it is installed, the plug-in of {some_of(labels)} needs --plugin FILE here too.")
        if 0 < self._asked_mb < self._needed_mb:
            found.append(
                f"Warning: a worker may need {self._needed_mb:,} MB, and the largest node has {self._asked_mb:,}. "
                "Lower --concurrency, or give the experiment a memory_limit."
            )
        return found

    def script(self) -> str:
        """It holds no password: the two URLs go in the environment. The user's own options override these."""
        threads = max((variant.threads for variant in self._variants), default=1)
        command = python_module("cutbench", "worker", "--until-empty", "--concurrency", str(self._slots))
        command += [word for plugin in self._plugins for word in ("--plugin", str(plugin.path))]
        settings = (
            "--job-name=cutbench",
            f"--array=1-{self._workers}",
            "--nodes=1",
            f"--cpus-per-task={self._slots * threads}",
            *(() if self._given.keys() & _ON_THREADS or "SLURM_HINT" in os.environ else ["--threads-per-core=1"]),
            *([f"--mem={self._asked_mb}M"] if self._asked_mb else ()),
            "--output=cutbench-%A_%a.log",
            "--export=ALL",
            f"--signal=B:TERM@{_NOTICE_S}",
        )
        # With no URLs it would find an empty database of its own, and end as if all were done.
        needs = [f': "${{{name}:?did not reach this node; do not restrict --export}}"' for name in _URLS]
        return "\n".join(
            ["#!/bin/sh", *(f"#SBATCH {each}" for each in settings), *needs, f"exec {shlex.join(command)}\n"]
        )

    def _megabytes(self, limits: list[float]) -> tuple[int, int]:
        """What a worker needs, and what the script asks for or 0. With no request, Slurm may give it a whole node."""
        methods = len({row.method for row in self._variants})
        needed = math.ceil(_WORKER_MB + methods * _METHOD_MB + self._slots * (_SLOT_MB + max(limits)))
        is_given = self._given.keys() & _ON_MEMORY or any(name.startswith("SBATCH_MEM_PER_") for name in os.environ)
        largest = largest_node_mb() or needed
        return needed, 0 if is_given or largest == 1 else min(needed, largest)

    def submit(self) -> str:
        """Returns Slurm's number for the array."""
        if not (sbatch := shutil.which("sbatch")):
            raise CutbenchError("there is no sbatch on the PATH; run this on the cluster, or see --dry-run")
        urls = dict(zip(_URLS, (self._database.location, self._broker), strict=True))
        environment = {key: value for key, value in os.environ.items() if key != "SBATCH_EXPORT"} | urls
        done = subprocess.run(
            [sbatch, "--parsable", *self._options], input=self.script(), env=environment, capture_output=True, text=True
        )
        if done.returncode or not (number := re.search(r"(?m)^(?:Submitted batch job )?(\d+)", done.stdout)):
            cause = " ".join((done.stderr or done.stdout).split())
            ours = f". Each asks for {self._asked_mb:,} MB, unless you give --mem" if self._asked_mb else ""
            raise CutbenchError(
                f"Slurm did not take the workers: {cause.rstrip('.')}. Check the options after --{ours}"
            )
        return number[1]
