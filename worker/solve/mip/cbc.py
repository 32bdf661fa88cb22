"""Running CBC on a PuLP model.

PuLP's own call cannot stop a CBC that overruns its limit, fails in a temporary folder with a space in its name,
and reads repeats back with eight digits. So PuLP writes the model, and the process is ours.
"""

import os
import re
import shutil
import signal
import struct
import subprocess
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import cache
from itertools import chain, cycle
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pulp

from models.disk import disk_fault
from models.errors import MachineFault
from models.tether import describe_exit
from worker.solve.api.context import Context
from worker.solve.mip.answer import Answer, whole_repeats
from worker.solve.mip.model import Model
from worker.solve.mip.pulp_solvers import MAX_SECONDS

# Preprocessing is off because it can call a feasible model infeasible.
_OPTIONS = "-timeMode elapsed -ratio 0 -allow 0 -preprocess off"
# Cuts mostly cost more than they gain here, but some optima cannot be proved without them. And any one search can
# go astray for minutes where another takes a second. So these take turns, each round with a larger limit on nodes.
_SEARCHES = (("-cuts off", 2000), ("-cuts on", 300), ("-cuts off -strong 0", 20_000))
_GROWTH, _MOST_NODES = 3, 2**30
_STOPPING_S = 0.25
_MANY_PATTERNS = 5000  # then even the first search is slow, and the root's plan is fetched ahead of it
_ROOT_ONLY = ("-cuts off", 0)
_OF_THE_MACHINE = (-signal.SIGILL, -signal.SIGXFSZ, -signal.SIGBUS, 126, 127)


class _Infeasible(Exception):
    pass


@cache
def _executable() -> tuple[str, str]:
    """PuLP's bundled CBC where it runs, or else the one on the PATH; with its version."""
    for path in filter(None, (pulp.PULP_CBC_CMD.pulp_cbc_path, shutil.which("cbc"))):
        try:
            banner = subprocess.run([path, "-quit"], capture_output=True, text=True, stdin=subprocess.DEVNULL).stdout
        except OSError:
            continue
        if found := re.search(r"Version: (\S+)", banner):
            return os.fspath(path), found[1]
    raise MachineFault('CBC does not run on this machine; install cbc on the PATH, or set solver = "highs"')


def version() -> str:
    return f"CBC {_executable()[1]}"


def solve(
    programme: Model, context: Context, found: Callable[[Answer], None], start: Mapping[int, int] | None = None
) -> Answer:
    """`found` hears of each better plan that a search ends with, short of the last."""
    # CBC is slow to stop, so with little grace it is told to stop early.
    early_s = min(context.time_left() / 5, max(0.0, _STOPPING_S - context.grace))
    context = Context(context.time_left() - early_s, context.seed, context.threads, grace=context.grace + early_s)
    with TemporaryDirectory(prefix="cbc-") as name:
        folder = Path(name)
        variables = programme.build().writeMPS(str(folder / "model.mps"))
        best = programme.answer(dict(start) if start else None)
        increment = 0.999 if programme.counts_bars else 0.9  # large costs leave the LP less exact
        turns: Iterable[tuple[int, tuple[str, int]]] = enumerate(cycle(_SEARCHES))
        if len(variables) > _MANY_PATTERNS and not start:
            turns = chain([(0, _ROOT_ONLY)], turns)
        for turn, (cuts, first_nodes) in turns:
            nodes = min(first_nodes * _GROWTH ** (turn // len(_SEARCHES)), _MOST_NODES)
            seeds = f"-randomCbcSeed {turn + 1} -randomSeed {turn + 1}"
            options = f"{_OPTIONS} -increment {increment} {cuts} -maxNodes {nodes} {seeds}".split()
            options += ["-threads", str(context.threads)] if context.threads > 1 else []
            if best.repeats:
                values = programme.values(best.repeats)
                lines = [f"{row} {each.name} {values.get(each.name, 0)}\n" for row, each in enumerate(variables)]
                (folder / "start.txt").write_text("Stopped on time - objective value 0\n" + "".join(lines))
                options += ["-mips", "start.txt"]
            try:
                if context.expired() or not _run(folder, options, context):
                    break
            except _Infeasible:
                return best if best.repeats else Answer(finished=True)
            answer, out_of_nodes = _read(folder, programme, len(variables), in_time=not context.expired())
            if out_of_nodes and answer.cost < best.cost:
                found(answer)
            best = answer if answer.cost <= best.cost else best
            if not out_of_nodes:
                break
        return best


def _run(folder: Path, options: list[str], context: Context) -> bool:
    """Whether CBC ended by itself."""
    (folder / "values.bin").unlink(missing_ok=True)
    seconds = min(context.time_left(), MAX_SECONDS)
    command = [_executable()[0], "model.mps", *options, "-sec", f"{seconds:.3f}", "-solve"]
    command += ["-solution", "verdict.txt", "-saveSolution", "values.bin"]
    # Waiting on its output wakes us the moment it ends. Waiting on the process alone would poll.
    with subprocess.Popen(
        command, cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    ) as process:
        try:
            try:
                log = process.communicate(timeout=min(seconds, 2e6) + context.grace / 4)[0]
            except subprocess.TimeoutExpired:
                process.send_signal(signal.SIGINT)
                log = process.communicate(timeout=context.grace / 2)[0]
        except subprocess.TimeoutExpired:
            return False
        finally:
            process.kill()
    if process.returncode == 0 and all((folder / name).exists() for name in ("values.bin", "verdict.txt")):
        return True
    if context.expired():
        return False
    if process.returncode == -signal.SIGSEGV and _is_refuted_by_bounds(folder, command[:-4], seconds):
        raise _Infeasible
    words = f"CBC {describe_exit(process.returncode)}: {log.decode(errors='replace')[-200:].strip()}"
    if process.returncode == 0 or process.returncode in _OF_THE_MACHINE:
        raise MachineFault(words, passing=process.returncode in (0, -signal.SIGXFSZ))
    raise disk_fault(folder) or ChildProcessError(words)


def _is_refuted_by_bounds(folder: Path, command: list[str], seconds: float) -> bool:
    """CBC 2.10 crashes in writing its verdict on such a model, and loses its log. Asked for none, it tells."""
    with suppress(subprocess.TimeoutExpired):
        done = subprocess.run(
            command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=min(seconds, 2e6)
        )
        return b"Problem is infeasible - tightenPrimalBounds" in done.stdout
    return False


def _read(folder: Path, programme: Model, count: int, *, in_time: bool) -> tuple[Answer, bool]:
    """Also whether it stopped at its limit on nodes."""
    values = (folder / "values.bin").read_bytes()
    # On a full disk CBC still exits with 0. The file has two counts, the objective, and two numbers a row and column.
    if (
        len(values) < 8
        or len(values) != 16 * (1 + sum(struct.unpack_from("ii", values)))
        or not (folder / "verdict.txt").read_text().endswith("\n")
    ):
        raise MachineFault("CBC could not write its answer; is the disk of its temporary folder full?", passing=True)
    verdict, _, objective = (folder / "verdict.txt").read_text().partition("\n")[0].partition(" - objective value ")
    out_of_nodes = verdict.startswith("Stopped on iterations")
    if verdict in ("Infeasible", "Integer infeasible"):
        return Answer(finished=in_time), False  # a search that is cut short by the time limit can also say so
    if "no integer solution" in verdict:
        return Answer(), out_of_nodes
    # The file ends with each variable's value, then each variable's reduced cost.
    repeats = whole_repeats(np.frombuffer(values, np.float64, offset=8)[-2 * count :][: len(programme.patterns)])
    agrees = repeats is not None and abs(float(objective) - programme.answer(repeats).cost) < 0.01
    return programme.answer(repeats, finished=verdict == "Optimal" and agrees and in_time), out_of_nodes
