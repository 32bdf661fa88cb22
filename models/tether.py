"""Child processes that cannot outlive us, even if we die by SIGKILL."""

import ctypes
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from functools import cache
from hashlib import blake2b
from pathlib import Path
from typing import Any

import psutil

# `read` returns when our end of the pipe closes, which the kernel sees to however we end.
_WATCHDOG = 'trap "" INT TERM HUP; read -r _; kill -s KILL -- "-$1"; shift; rm -rf -- "$@" || rm -rf -- "$@"'
# A unix socket's path holds about 100 bytes, of which a job's folder and then multiprocessing take 45.
_LONGEST_SCRATCH_PATH = 55
_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36
_LONGEST_LOOK_S = 1.0
lifelines: set[int] = set()
"""Our ends of the pipes and sockets whose closing tells another process that we are gone."""


def _let_go_after_fork() -> None:
    """A forked copy of us must not keep our children alive."""
    for lifeline in lifelines:
        nothing = os.open(os.devnull, os.O_WRONLY)
        os.dup2(nothing, lifeline, inheritable=False)
        os.close(nothing)
    lifelines.clear()


os.register_at_fork(after_in_child=_let_go_after_fork)


def _set_option(option: int, value: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(option, value, 0, 0, 0)


def adopt_orphans() -> None:
    """On Linux, a descendant whose parent ends becomes our child, to count and to kill."""
    _set_option(_PR_SET_CHILD_SUBREAPER, 1)


def die_with_parent() -> None:
    _set_option(_PR_SET_PDEATHSIG, signal.SIGKILL)


def python_module(module: str, *arguments: str) -> list[str]:
    """The command that runs a module of ours. `-P` keeps a user's `models.py` or `worker.py` off the path."""
    return [sys.executable, "-P", "-m", module, *arguments]


@cache
def pid_space() -> str:
    """Equal for two processes only if they see the same process ids. Containers can share a host name."""
    identity = f"{socket.gethostname()} {round(psutil.boot_time())}"
    with suppress(OSError):
        identity = Path("/proc/sys/kernel/random/boot_id").read_text() + str(Path("/proc/self/ns/pid").readlink())
    return blake2b(identity.encode(), digest_size=6).hexdigest()


def is_gone(pid: int) -> bool:
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        # /proc may hide other users' processes, but signal 0 does not.
        return not psutil.pid_exists(pid)
    except psutil.Error:
        return False


def scratch_folder() -> Path:
    """A private temporary folder, named after this process. Under a long TMPDIR, this is a short link to it."""
    prefix = f"cutbench-{pid_space()}-{os.getpid()}-"
    folder = Path(tempfile.mkdtemp(prefix=prefix))
    if len(os.fsencode(folder)) > _LONGEST_SCRATCH_PATH:
        with suppress(OSError):
            (link := Path("/tmp", folder.name)).symlink_to(folder)
            return link
    return folder


def remove_scratch(folder: Path) -> None:
    shutil.rmtree(folder.resolve(), ignore_errors=True)
    with suppress(OSError):
        folder.unlink()


def remove_abandoned_scratch() -> None:
    """A watchdog removes its folder, unless it was killed along with everything else."""
    for folder in Path(tempfile.gettempdir()).glob(f"cutbench-{pid_space()}-*-*"):
        if (owner := folder.name.split("-")[2]).isdecimal() and is_gone(int(owner)):
            shutil.rmtree(folder, ignore_errors=True)
            with suppress(OSError):
                Path("/tmp", folder.name).unlink()


class Watchdog:
    """When it is let go, or we die, it kills the process group that `pid` leads and removes `folder`."""

    def __init__(self, pid: int, folder: Path | None = None, hold_fds: Sequence[int] = ()) -> None:
        """`hold_fds` stay open until the clean-up is over, and so do any locks on them."""
        self._pid = pid
        folders = dict.fromkeys([str(folder.resolve()), str(folder)] if folder else ())
        self._shell = subprocess.Popen(
            ["/bin/sh", "-c", _WATCHDOG, "cutbench-watchdog", str(pid), *folders],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            pass_fds=hold_fds,
            env={"PATH": os.environ.get("PATH", "") + os.pathsep + os.defpath},
        )
        assert self._shell.stdin
        self._lifeline = self._shell.stdin
        lifelines.add(self._lifeline.fileno())

    def let_go(self) -> None:
        if not self._lifeline.closed:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._pid, signal.SIGKILL)
            lifelines.discard(self._lifeline.fileno())
            self._shell.communicate()


class TetheredProcess:
    """Leads its own process group, under a watchdog."""

    def __init__(
        self, command: Sequence[str], *, folder: Path | None = None, hold_fds: Sequence[int] = (), **popen: Any
    ) -> None:
        with ExitStack() as undo:
            if folder:
                undo.callback(remove_scratch, folder)
            self.process = subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True, **popen)
            undo.callback(self.process.kill)
            self._watchdog = Watchdog(self.process.pid, folder, hold_fds)
            undo.pop_all()

    def stop(self) -> None:
        self._watchdog.let_go()
        self.process.wait()


class FrozenChildren:
    """Kills a child that stays stopped, so that whoever restarts dead ones replaces it."""

    def __init__(self, seconds: float) -> None:
        self._seconds, self._pid, self._stopped_s, self._last_look = seconds, 0, 0.0, time.monotonic()

    def kill_any(self, only: int | None = None) -> int | None:
        """Call this often. Returns the id of one that it has killed. A pause of our own is held against none."""
        now, stopped = time.monotonic(), None
        with suppress(ChildProcessError, AttributeError):  # macOS has no waitid
            stopped = os.waitid(os.P_PID if only else os.P_ALL, only or 0, os.WSTOPPED | os.WNOHANG | os.WNOWAIT)
        pid = stopped.si_pid if stopped else 0
        self._stopped_s = self._stopped_s + min(now - self._last_look, _LONGEST_LOOK_S) if pid == self._pid else 0.0
        self._pid, self._last_look = pid, now
        if not pid or self._stopped_s < self._seconds:
            return None
        os.kill(pid, signal.SIGKILL)
        self._pid = 0
        return pid


def describe_exit(code: int) -> str:
    if code >= 0:
        return f"exited with status {code}"
    with suppress(ValueError):
        return f"was killed by {signal.Signals(-code).name}"
    return f"was killed by signal {-code}"
