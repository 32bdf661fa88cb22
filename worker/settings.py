"""A worker's settings. Its two URLs travel in the environment, where other users' process lists do not show them."""

import logging
import os
import pickle
import socket
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Self

from models.cgroup import has_own_process_ids
from models.errors import InputError
from models.plugin_file import PluginFile
from models.queue import QUEUE

DEFAULT_LEASE_S = 24.0
_LEAST_CHECKING_S = 30.0
SCRATCH_VARIABLE = "CUTBENCH_WORKER_SCRATCH"
GAVE_UP = 78
"""The exit status of a process that met a lasting fault."""


@dataclass(frozen=True)
class WorkerSettings:
    """Whoever starts a worker saves these in its private folder, for all of its processes."""

    scratch: Path
    slots: int
    folder: str
    """In which methods run."""
    lease_s: float
    plugins: tuple[PluginFile, ...] = ()
    focus: int | None = None
    """Work only on the experiment with this id, and on those that outrank it."""
    until_empty: bool = False
    paused: bool = False
    """It holds no lease and no connection. This, `focus` and `plugins` may change while a worker is up."""

    def save(self) -> dict[str, str]:
        """Returns the variable by which the worker's processes find them."""
        (partial := self.scratch / "new-settings").write_bytes(pickle.dumps(self))
        partial.replace(self.scratch / "settings")
        return {SCRATCH_VARIABLE: str(self.scratch)}

    @classmethod
    @cache
    def from_environment(cls) -> Self:
        return pickle.loads(Path(os.environ[SCRATCH_VARIABLE], "settings").read_bytes())

    def latest(self) -> Self:
        with suppress(OSError):  # a worker that has lost its folder is about to be replaced
            return pickle.loads((self.scratch / "settings").read_bytes())
        return self

    @property
    def name(self) -> str:
        """The machine, and the id of the process that started the worker. Containers can share both."""
        _, space, pid, *_ = self.scratch.name.split("-")
        return f"{socket.gethostname()}:{pid}" + f"-{space[:4]}" * has_own_process_ids()

    @property
    def queue(self) -> str:
        """The worker's own, beside the common one."""
        return f"{QUEUE}.{self.scratch.name.partition('-')[2]}"

    @property
    def dispatcher_socket(self) -> Path:
        return self.scratch / "slots"

    @property
    def fork_server_socket(self) -> Path:
        return self.scratch / "forks"

    @property
    def drained_file(self) -> Path:
        """With `until_empty`, it appears when nothing is left that the worker could run."""
        return self.scratch / "drained"

    def give_up(self, fault: Exception) -> int:
        """Leave the reason for whoever started the worker. Returns the exit status."""
        try:
            (self.scratch / "fault").write_text(str(fault), errors="replace")
        except OSError:
            logging.getLogger(__name__).error("error: %s", fault)
        return GAVE_UP

    def why_it_gave_up(self) -> str | None:
        with suppress(OSError):
            return (self.scratch / "fault").read_text(errors="replace")
        return None


def plugins_in_environment() -> tuple[PluginFile, ...]:
    """For `celery -A worker`, which has no flag for them."""
    return tuple(PluginFile.read(path) for path in os.environ.get("CUTBENCH_PLUGINS", "").split(os.pathsep) if path)


def working_folder() -> str:
    try:
        return str(Path.cwd())
    except FileNotFoundError:  # it was deleted during the night
        return "/"


def lease_seconds() -> float:
    return _seconds_in("CUTBENCH_LEASE_SECONDS", DEFAULT_LEASE_S, least=1)


def checking_seconds(time_limit: float = 0) -> float:
    """The CPU time in which a job's certificates are checked."""
    return _seconds_in("CUTBENCH_CHECK_SECONDS", max(_LEAST_CHECKING_S, time_limit), least=0)


def _seconds_in(variable: str, default: float, least: float) -> float:
    if (text := os.environ.get(variable)) is None:
        return default
    if not text.replace(".", "", 1).isdecimal() or float(text) < least:
        raise InputError(f"{variable} is {text!r}; set it to a number from {least} up")
    return float(text)
