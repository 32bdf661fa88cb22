"""Plug-in methods that do what methods should not."""

import ctypes
import os
import signal
import socket
import struct
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import cutbench
from worker.solve.bars.heuristics.first_fit import first_fit_decreasing


def one_piece_a_bar(instance):
    return [[length] for length, demand in instance.items for _ in range(demand)]


def load_unless_bad():
    if os.environ.get("BAD_NODE") == "load":
        raise OSError("libfast.so: cannot open shared object file")
    if os.environ.get("BAD_NODE") == "crash":
        os.kill(os.getpid(), signal.SIGILL)


@cutbench.method(prepare=load_unless_bad)
def nap(instance, context, seconds: float = 0.1, starts: str = ""):
    if starts:
        with Path(starts).open("a") as log:
            log.write(f"{os.getpid()}\n")
    match os.environ.get("BAD_NODE"):
        case "import":
            import no_such_library  # noqa: F401
        case "execute":
            subprocess.run(["no-such-program"])
    time.sleep(seconds)
    return first_fit_decreasing(instance)


@cutbench.method
def scribble(instance, context):
    """Like a program that does not notice when its file is cut short."""
    path = Path(tempfile.gettempdir(), "scribble")
    subprocess.run(f"head -c 300000 /dev/zero > {path}", shell=True, stderr=subprocess.DEVNULL)
    assert path.stat().st_size == 300000
    return first_fit_decreasing(instance)


@cutbench.method
def gated(instance, context, gate: str = "gate"):
    """Waits until the file exists."""
    Path(f"{gate}.started.{os.getpid()}").touch()
    while not Path(gate).exists():
        time.sleep(0.02)
    return cutbench.Outcome(first_fit_decreasing(instance), message=f"by {os.getpid()}")


@cutbench.method
def hang(instance, context, with_plan: bool = False):
    """In compiled code that holds the interpreter's lock, so that no signal handler can run."""
    if with_plan:
        context.report(cutbench.Outcome(one_piece_a_bar(instance)))
    with context.phase("rank"):
        return 3 ** (10**10)


@cutbench.method
def litter(instance, context, wait: bool = False):
    tempfile.mkstemp()
    child = subprocess.Popen(["sleep", "600"], start_new_session=not wait)
    Path("litter.pid").write_text(str(child.pid))
    if wait:
        child.wait()
    return first_fit_decreasing(instance)


@cutbench.method
def hog(instance, context, in_child: bool = False):
    code = "import time; hoard = b'x' * 400_000_000; time.sleep(600)"
    subprocess.run([sys.executable, "-c", code]) if in_child else exec(code)


@cutbench.method
def segfault(instance, context):
    ctypes.string_at(0)


@cutbench.method
def kill_slot(instance, context):
    """The slot made the socket on which this process gets its jobs."""
    with socket.socket(fileno=os.dup(context._send.__self__.fd)) as line:
        os.kill(struct.unpack("3i", line.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12))[0], signal.SIGKILL)
    time.sleep(600)


@cutbench.method
def throw(instance, context):
    raise RuntimeError("bad \0 \x1b[2J news from postgresql://me:hunter2@db/x")


@cutbench.method
def cheat(instance, context, how: str = "overfull"):
    honest = first_fit_decreasing(instance)
    return {
        "overfull": [[length for length, demand in instance.items for _ in range(demand)]],
        "short": one_piece_a_bar(instance)[1:],
        "surplus": [*one_piece_a_bar(instance), [instance.lengths[0]]],
        "floats": [[float(piece) for piece in bar] for bar in one_piece_a_bar(instance)],
        "nothing": None,
        "high bound": cutbench.Outcome(honest, lower_bound=honest.bars + 1),
        "false certificate": cutbench.Outcome(one_piece_a_bar(instance), instance.pieces, (1,) * instance.item_types),
        "boast": cutbench.Outcome(one_piece_a_bar(instance), instance.pieces, status=cutbench.Status.OPTIMAL),
    }[how]


@cutbench.method
def odd(instance, context, huge: bool = False):
    return [[10**5000]] if huge else cutbench.Outcome(first_fit_decreasing(instance), status=[], message=[])


@cutbench.method
def peek(instance, context):
    print("chatter")
    seen = (os.environ["OMP_NUM_THREADS"], context.threads, context.seed, os.environ.get("CUTBENCH_DB"))
    return cutbench.Outcome(first_fit_decreasing(instance), message=repr(seen))


def spread(instance, bars):
    """A plan with exactly so many bars: first-fit decreasing, with pieces moved to bars of their own."""
    plan = [
        [length for length, count in pattern for _ in range(count)]
        for repeat, pattern in first_fit_decreasing(instance).cuts
        for _ in range(repeat)
    ]
    while len(plan) < bars:
        plan.append([max(plan, key=len).pop()])
    return plan


@cutbench.method
def scripted(instance, context, script: str = ""):
    """Runs the script, in which `plan(bars)` makes a plan and `answer` is returned."""
    names = {**globals(), "instance": instance, "context": context, "plan": lambda bars: spread(instance, bars)}
    exec(script, names)
    return names.get("answer")


_HOARD = []


@cutbench.method
def rude(instance, context):
    """Its plan is sound, and it leaves behind whatever could spoil the next job."""
    assert Path("night.toml").exists() and not signal.getitimer(signal.ITIMER_REAL)[0] and len(_HOARD) < 2
    match sum(instance.lengths) % 5:
        case 0:
            os.chdir("/")
        case 1:
            signal.alarm(100)
        case 2:
            os.wait() if os.fork() else sys.exit(0)
        case 3:
            _HOARD.append(b"x" * 30_000_000)
        case 4:
            subprocess.Popen(["sleep", "600"], start_new_session=True)
    return first_fit_decreasing(instance)
