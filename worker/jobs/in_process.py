"""Running a method in this very process: for a debugger, or to spare a short list the wait for a job's process."""

import math
import os
import pdb
import sys
import time
from bdb import BdbQuit
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from models.job import Limits
from models.problem.contract import CutList, Instance
from models.problem.outcome import Outcome, Status
from models.problem.problems import problem_of
from models.problem.result import Result
from worker.jobs.process.errors_in_jobs import describe_traceback, failed_by
from worker.jobs.process.job_context import JobContext
from worker.jobs.protocol import Message
from worker.jobs.shared_progress import SharedProgress, new_progress_file
from worker.jobs.supervisor.judging import Judge
from worker.solve.api.answers import worked_out
from worker.solve.api.registry import Configured


def run_here(
    configured: Configured, instance: Instance, limits: Limits, seed: int, cut_list: CutList | None = None
) -> Result:
    """The method is told its time limit, but nothing stops it and nothing comes late. Its plans are still checked."""
    configured.method.prepare(configured.parameters, problem_of(instance).name)
    with _progress() as progress:
        return _run(configured, instance, limits, seed, cut_list, progress)


def prove_at_once(
    configured: Configured, instance: Instance, limits: Limits, seed: int, cut_list: CutList
) -> Result | None:
    """For a method of ours that keeps to its time, and compiling only what it calls. None if that finds no optimum.

    A run that had to compile or load a kernel does not count, so the times are as they would be in a job.
    """
    from numba.core import event

    from worker.solve.kernels import compiling

    while True:
        with compiling(), event.install_recorder("numba:compiler_lock") as compiled, _progress() as progress:
            result = _run(configured, instance, limits, seed, cut_list, progress, is_debugged=False)
        if not compiled.buffer:
            return result if result.status is Status.OPTIMAL else None


@contextmanager
def _progress() -> Iterator[SharedProgress]:
    fd = new_progress_file()
    try:
        yield SharedProgress(fd)
    finally:
        os.close(fd)


def _run(
    configured: Configured,
    instance: Instance,
    limits: Limits,
    seed: int,
    cut_list: CutList | None,
    progress: SharedProgress,
    *,
    is_debugged: bool = True,
) -> Result:
    trusted, traceback = not configured.method.code_hash, None
    judge = Judge(instance, replace(limits, grace=math.inf), trusted=trusted, cut_list=cut_list)

    def hear(kind: str, news: Any) -> None:
        if kind == Message.FOUND:
            judge.hear(news)

    context = JobContext(instance, limits, seed, hear, progress, 1, configured.method)
    began = time.monotonic()
    try:
        returned = worked_out(configured.method.run(instance, context, configured.parameters))
        seconds = time.monotonic() - began
    except BdbQuit:
        returned, seconds = Outcome(status=Status.ERROR, message="stopped in the debugger"), time.monotonic() - began
    except (Exception, SystemExit) as error:
        if not is_debugged:  # the job's own process will meet it again, and report it
            if isinstance(error, SystemExit):
                raise
            return judge.decide(failed_by(error), 0)
        returned, traceback, seconds = failed_by(error), describe_traceback(error), time.monotonic() - began
        print(traceback, end="", file=sys.stderr)
        if sys.stdin.isatty():
            pdb.post_mortem(error.__traceback__)
    for finding in context.finish(returned, seconds):
        judge.hear(finding)
    result = judge.decide(context.progress.outcome, seconds, context.ignored)
    result.total_s, result.metrics = seconds, context.progress.metrics
    return result
