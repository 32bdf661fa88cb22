"""What to make of an exception in a method: whether the machine is to blame, and what to tell the method's author."""

import errno
import inspect
import re
import signal
import subprocess
import traceback
from pathlib import Path

from models.errors import MachineFault
from models.problem.bars.instance import Instance
from models.problem.bars.plan import Plan
from models.problem.outcome import Outcome, Status
from worker.solve.api.answers import Malformed
from worker.solve.api.context import Context

_SHORTAGES = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS, errno.EIO, errno.ESTALE, errno.ENFILE)
_CANNOT_EXECUTE = (126, 127, -signal.SIGILL, 128 + signal.SIGILL)
_CANNOT_LINK = re.compile(r"cannot open shared object|GLIBC\w*_[\d.]+' not found|undefined symbol|invalid ELF|dlopen\(")
_CALLERS = ("process/server.py", "jobs/in_process.py", "api/decorators.py")
_API = (Context, Instance, Plan, Outcome)
_OURS = tuple(str(Path(__file__).parents[3] / package) + "/" for package in ("models", "worker"))


def machine_fault_behind(error: BaseException | None) -> MachineFault | None:
    """If the error, or one that led to it, would not have happened on a sound machine."""
    while error:
        if isinstance(error, MachineFault):
            return error
        if isinstance(error, OSError) and error.errno in _SHORTAGES:
            return MachineFault(describe_error(error), passing=True)
        if isinstance(error, OSError) and _arose_in(error, "_execute_child"):
            return MachineFault(describe_error(error), passing=error.errno in (errno.EAGAIN, errno.ENOMEM))
        if (
            isinstance(error, ImportError)
            or (isinstance(error, OSError) and _CANNOT_LINK.search(str(error)))
            or (isinstance(error, subprocess.CalledProcessError) and error.returncode in _CANNOT_EXECUTE)
        ):
            return MachineFault(describe_error(error))
        error = error.__cause__
    return None


def _arose_in(error: BaseException, function: str) -> bool:
    return [frame.name for frame in traceback.extract_tb(error.__traceback__)[-1:]] == [function]


def failed_by(error: BaseException) -> Outcome:
    if isinstance(error, MemoryError):
        return Outcome(status=Status.MEMORY, message="the machine ran out of memory")
    if type(error).__name__ == "BdbQuit":
        return Outcome(status=Status.ERROR, message="a job has no terminal for breakpoint(); use `solve --debug`")
    return Outcome(
        status=Status.INVALID if isinstance(error, Malformed) else Status.ERROR, message=describe_error(error)
    )


def describe_error(error: BaseException) -> str:
    """One line, with its place in the method's own code where the error arose in ours."""
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [frame for frame in frames if not frame.filename.startswith(_OURS)]
    place = "".join(f" ({Path(frame.filename).name}:{frame.lineno})" for frame in (theirs or frames)[-1:])
    if isinstance(error, MachineFault):
        return str(error)
    if isinstance(error, Malformed):
        return f"{error}{place}"
    return f"{type(error).__name__}: {error}{_remedy(error)}{place}"


def describe_traceback(error: BaseException) -> str:
    """From the method's own function on."""
    start = error.__traceback__
    while start and start.tb_next and start.tb_frame.f_code.co_filename.endswith(_CALLERS):
        start = start.tb_next
    return "".join(traceback.format_exception(type(error), error, start))


def _remedy(error: BaseException) -> str:
    """For a mistake in using our classes."""
    words = str(error)
    if isinstance(error, AttributeError) and (isinstance(error.obj, _API) or any(error.obj is cls for cls in _API)):
        cls = next(cls for cls in _API if error.obj is cls or isinstance(error.obj, cls))
        return f"; it has {', '.join(name for name in dir(Context() if cls is Context else cls) if name[0] != '_')}"
    if type(error).__name__ == "FrozenInstanceError":
        return "; an instance or a plan cannot be changed, so work on a copy of its values"
    if not isinstance(error, TypeError):
        return ""
    for cls in _API:
        if (called := re.match(rf"\w*{cls.__name__}\.(\w+)\(\)", words)) and hasattr(cls, called[1]):
            function, name = (cls, "") if called[1] == "__init__" else (getattr(cls, called[1]), f".{called[1]}")
            arguments = [argument for argument in inspect.signature(function).parameters if argument != "self"]
            return f"; it is {cls.__name__}{name}({', '.join(arguments)})"
    if "'method'" in words:
        return "; context.time_left() and context.expired() are called, with brackets"
    if re.search("'(list|tuple|int)' object is not callable", words):
        return "; an instance's items, lengths, demands and pieces are values, with no brackets"
    if "'Instance' object is not" in words:
        return "; instance.items gives its (length, demand) pairs"
    if "'Plan' object is not" in words or "type 'Plan' has no" in words:
        return "; plan.bars counts its bars, and plan.cuts gives its (repeat, pattern) pairs"
    return ""
