"""What a plug-in's job may change about its process, as it was before the first job."""

import faulthandler
import gc
import os
import resource
import signal
import sys
import tempfile
from contextlib import suppress
from typing import Any

from worker.jobs.process import subprocesses

_TIMERS = (signal.ITIMER_REAL, signal.ITIMER_VIRTUAL, signal.ITIMER_PROF)
_LIMITS = [getattr(resource, f"RLIMIT_{name}") for name in ("AS", "CPU", "DATA", "FSIZE", "NOFILE", "NPROC", "STACK")]
_SIGNALS = [int(number) for number in signal.valid_signals() - {signal.SIGKILL, signal.SIGSTOP}]
_FILES_LEFT_OPEN = 100


def cancel_timers() -> None:
    for timer in _TIMERS:
        signal.setitimer(timer, 0)
    faulthandler.cancel_dump_traceback_later()


def end_if_forked(pid: int, error: BaseException | None = None) -> None:
    """A copy of process `pid` that comes back out of a plug-in's code must not go on with ours."""
    if os.getpid() != pid:
        code = error.code if isinstance(error, SystemExit) else int(error is not None)
        os._exit(code if isinstance(code, int) else int(code is not None))


class ProcessState:
    def __init__(self) -> None:
        self._folder = os.open(".", getattr(os, "O_PATH", os.O_RDONLY))
        self._outputs = {fd: os.dup(fd) for fd in (1, 2)}
        self._streams = sys.stdin, sys.stdout, sys.stderr
        self._handlers = list(map(signal.getsignal, _SIGNALS))
        self._blocked = signal.pthread_sigmask(signal.SIG_BLOCK, ())
        self._variables, self._modules = dict(os.environb), len(sys.modules)
        self._start_method, self._temp = subprocesses.start_method(), tempfile.tempdir
        self._interpreter = sys.gettrace(), sys.getprofile(), gc.isenabled()
        os.umask(umask := os.umask(0o077))
        self._umask, self._allowances, self._files = umask, _allowances(), _next_file()

    def close(self) -> None:
        for fd in (self._folder, *self._outputs.values()):
            with suppress(OSError):
                os.close(fd)

    @property
    def has_new_modules(self) -> bool:
        """Since the last `restore`. What a library sets up as it loads has to stay, as the library does."""
        return len(sys.modules) > self._modules

    def restore(self) -> bool:
        """False if only a new process would be as this one was."""
        try:
            os.fchdir(self._folder)
            for fd, original in self._outputs.items():
                os.dup2(original, fd)
            restored = self._restore_signals()
            restored &= _allowances() == self._allowances and _next_file() < self._files + _FILES_LEFT_OPEN
        except OSError:
            return False
        sys.stdin, sys.stdout, sys.stderr = self._streams
        os.umask(self._umask)
        self._restore_variables()
        self._restore_interpreter()
        self._modules = len(sys.modules)
        return restored and not any(stream and stream.closed for stream in self._streams)

    def _restore_signals(self) -> bool:
        for number, handler in zip(_SIGNALS, self._handlers, strict=True):
            if signal.getsignal(number) != handler:
                if handler is None:  # compiled code had set it
                    return False
                signal.signal(number, handler)
        if signal.sigpending():
            return False
        signal.pthread_sigmask(signal.SIG_SETMASK, self._blocked)
        return True

    def _restore_variables(self) -> None:
        if (variables := dict(os.environb)) == self._variables or self.has_new_modules:
            self._variables = variables
        else:
            os.environb.clear()
            os.environb.update(self._variables)

    def _restore_interpreter(self) -> None:
        trace, profile, collects = self._interpreter
        sys.settrace(trace)
        sys.setprofile(profile)
        gc.enable() if collects else gc.disable()
        tempfile.tempdir = self._temp
        subprocesses.restore_start_method(self._start_method)


def _allowances() -> list[Any]:
    """A process may give these up, and cannot always take them back."""
    cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    return [cores, os.getpriority(os.PRIO_PROCESS, 0), *map(resource.getrlimit, _LIMITS)]


def _next_file() -> int:
    os.close(fd := os.dup(1))
    return fd
