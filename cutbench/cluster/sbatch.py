"""Workers as a Slurm job array."""

import os
import re
import shlex
import shutil
import subprocess
from collections.abc import Sequence
from urllib.parse import urlsplit

import sqlalchemy as sa

from cutbench.hosts import is_loopback
from cutbench.progress import has_unfinished
from cutbench.running import require_broker
from models.broker_address import external_broker
from models.errors import CutbenchError, InputError
from models.job import UNFINISHED
from models.plugin_file import PluginFile
from models.store.database import Database
from models.store.tables import JobRow, VariantRow
from models.tether import python_module
from models.text import some_of

_NOTICE_S = 30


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
        for option in options:
            if option.startswith("--export") and "ALL" not in option.upper() and "=" in option:
                raise InputError(f"{option} would keep the servers' URLs from the workers; begin it with --export=ALL")
        require_broker(broker)
        if not has_unfinished(database):
            raise InputError("no job is queued, so the workers would leave at once; run `cutbench submit` first")
        self._database, self._broker, self._workers, self._slots = database, broker, workers, slots
        self._plugins, self._options = plugins, options
        waiting = sa.exists().where(JobRow.variant_id == VariantRow.id, JobRow.state.in_(UNFINISHED))
        with database.read() as connection:
            self._variants = connection.execute(
                sa.select(VariantRow.label, VariantRow.code_hash, VariantRow.threads).where(waiting)
            ).all()

    def warnings(self) -> list[str]:
        found = []
        if is_loopback(self._database.url.host or "localhost") or is_loopback(
            urlsplit(self._broker).hostname or "localhost"
        ):
            found.append(
                "Warning: a server is on the loopback, so only workers on this machine will reach it. "
                "Give `cutbench serve` a --host that the nodes know."
            )
        if not self._plugins and (labels := [label for label, code_hash, _ in self._variants if code_hash]):
            found.append(f"Unless it is installed, the plug-in of {some_of(labels)} needs --plugin FILE here too.")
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
            "--output=cutbench-%A_%a.log",
            "--export=ALL",
            f"--signal=B:TERM@{_NOTICE_S}",
        )
        return "".join(["#!/bin/sh\n", *(f"#SBATCH {each}\n" for each in settings), f"exec {shlex.join(command)}\n"])

    def submit(self) -> str:
        """Returns Slurm's number for the array."""
        if not (sbatch := shutil.which("sbatch")):
            raise CutbenchError("there is no sbatch on the PATH; run this on the cluster, or see --dry-run")
        urls = {"CUTBENCH_DB": self._database.location, "CUTBENCH_BROKER": self._broker}
        environment = {key: value for key, value in os.environ.items() if key != "SBATCH_EXPORT"} | urls
        done = subprocess.run(
            [sbatch, "--parsable", *self._options], input=self.script(), env=environment, capture_output=True, text=True
        )
        if done.returncode or not (number := re.search(r"(?m)^(?:Submitted batch job )?(\d+)", done.stdout)):
            cause = " ".join((done.stderr or done.stdout).split())
            raise CutbenchError(f"Slurm did not take the workers: {cause.rstrip('.')}. Check the options after --")
        return number[1]
