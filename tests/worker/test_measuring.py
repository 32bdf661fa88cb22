"""What counts for a job, and what is recorded about it. The example needs 6 bars, and has 18 pieces."""

import os
import re
import subprocess
from contextlib import ExitStack

import pytest

from models.job import Limits
from models.plugin_file import PluginFile
from models.problem.bars.instance import Instance
from models.problem.bars.plan import Plan
from models.problem.outcome import Outcome
from tests.shell import MISBEHAVING
from tests.support import EXAMPLE
from worker.jobs.supervisor.judging import Judge
from worker.jobs.supervisor.output import MAX_CHARACTERS
from worker.jobs.supervisor.supervisor import Supervisor
from worker.jobs.supervisor.watch import Crashed
from worker.solve.api.registry import Registry

pytestmark = pytest.mark.processes

PLUGINS = [PluginFile.read(MISBEHAVING)]
REGISTRY = Registry(PLUGINS)
HANG = "3 ** 10**10"  # no thread or signal handler can run during this


@pytest.fixture(scope="module")
def run():
    with Supervisor(PLUGINS) as supervisor:
        yield lambda script, limits=Limits(), instance=EXAMPLE: supervisor.run(  # noqa: B008
            instance, supervisor.prepare(REGISTRY.variant("scripted", {"script": script})), limits, 0
        )


def costs(result):
    return [point.cost for point in result.trace]


@pytest.mark.parametrize("limit, grace", [(1, 0.25), (10, 0.5), (3600, 1)])
def test_only_what_arrives_within_the_grace_counts(limit, grace):
    singles, paired = (
        [(1, {150: 2})] * pairs + [(5 - 2 * pairs, {150: 1}), (3, {130: 1}), (10, {100: 1})] for pairs in (0, 1)
    )
    for seconds, bars in ((limit + grace, 17), (limit + grace + 0.01, 18)):
        judge = Judge(EXAMPLE, Limits(limit), trusted=False)
        for at, plan in ((0.5, singles), (seconds, paired)):
            judge.hear((at, (Plan.from_patterns(plan).cuts,), None, None))
        result = judge.decide(Outcome(), seconds)
        assert (result.plan.bars, "17 bars came late" in (result.message or "")) == (bars, bars == 18)


@pytest.mark.parametrize(
    "answer", ["time.sleep(0.3); answer = plan(6)", "answer = (time.sleep(0.05) or bar for bar in plan(6))"]
)
def test_overrunning_wins_nothing(run, answer):
    result = run(answer, Limits(0.1, grace=0.1))
    assert (result.status, result.plan, result.total_s >= 0.3) == ("timeout", None, True)
    assert "a plan of 6 bars came late" in result.message
    assert run(answer, Limits(0.1, grace=30)).status == "optimal"


@pytest.mark.parametrize("ending", ["", "answer = plan(15)", HANG])
def test_the_best_plan_is_kept_and_not_the_last(run, ending):
    script = (
        "for offer in (plan(12), cutbench.Plan.from_bars(plan(8)), cutbench.Outcome(plan(14))): context.report(offer)"
    )
    result = run(f"{script}\n{ending}", Limits(0.5))
    assert (result.plan.bars, costs(result)) == (8, [12, 8])
    assert result.trace[0].seconds < result.time_to_best_s == result.trace[1].seconds < result.total_s


def test_a_false_report_is_named_and_hides_no_true_one(run):
    result = run("context.report(plan(6)[1:]); context.report(plan(9))")
    assert (result.plan.bars, "1 reported plan failed the check" in result.message) == (9, True)
    assert run("context.report(plan(6)[1:])").status == "invalid"


def test_only_a_checked_bound_enters_the_trace(run):
    script = """
context.report(plan(5))
context.report(cutbench.Outcome(lower_bound=5))
context.report(cutbench.Outcome(lower_bound=4, certificate=(1, 0)))
"""
    result = run(script, instance=Instance(10, (6, 1), (4, 1)))
    assert [(point.cost, point.cost_bound) for point in result.trace] == [(5, 3), (5, 4)]
    assert (result.status, result.lower_bound, result.claimed_bound) == ("feasible", 4, 5)


def test_a_flood_of_improvements_is_thinned_and_its_last_survives_a_kill(run):
    script = """
for pairs in range(1, 20_001):
    context.report(cutbench.Plan.from_patterns([(pairs, {1: 2}), (10**6 - 2 * pairs, {1: 1})]))
    context.metric("pairs", pairs)
os.kill(os.getpid(), signal.SIGKILL)
"""
    with pytest.raises(Crashed) as crash:
        run(script, instance=Instance(2, (1,), (10**6,)))
    result = crash.value.result
    assert (result.earlier_plan.bars, result.metrics) == (10**6 - 20_000, {"pairs": 20_000})
    assert costs(result)[:200] == list(range(10**6 - 1, 10**6 - 201, -1))
    assert costs(result) == sorted(set(costs(result)), reverse=True)
    assert len(result.trace) < 500


def test_a_report_that_is_no_better_is_not_even_read(run):
    script = """
context.report(plan(7))
class Bar(list):
    def __iter__(self):
        raise AssertionError("it was read")
same = [Bar(bar) for bar in plan(7)]
for _ in range(10**6):
    context.report(same)
"""
    assert costs(run(script)) == [7]


def test_an_error_keeps_its_traceback_its_output_and_the_earlier_plan(run, monkeypatch):
    monkeypatch.setenv("CUTBENCH_DB", "postgresql://me:op%40n-sesame@db/x")
    script = """
context.report(plan(9))
print("x" * 100_000)
subprocess.run(["sh", "-c", "echo from a child >&2"])
ctypes.CDLL(None).puts(b"from C")
print("\\x1b[2J op@n-sesame redis://:hunter2@host", end="")
1 / 0
"""
    result = run(script)
    assert (result.status, result.plan, result.earlier_plan.bars, costs(result)) == ("error", None, 9, [9])
    assert all(words in result.output for words in ("from a child", "from C", r"\x1b[2J *** redis://:***@host"))
    assert len(result.output) <= MAX_CHARACTERS
    assert re.fullmatch(r"Traceback .*\n  File .*misbehaving.py(.|\n)*ZeroDivisionError.*\n", result.traceback)
    assert run("answer = plan(6)").output is None


@pytest.mark.parametrize(
    "mistake, remedy",
    [
        ("context.time_remaining()", "it has .*time_left"),
        ("context.time_left > 0", "with brackets"),
        ("instance.items()", "no brackets"),
        ("instance.demand", "it has .*demands"),
        ("instance.lengths = ()", "cannot be changed"),
        ("context.report(plan(6), 6)", r"it is Context.report\(outcome\)"),
        ("context.report(6)", "a count of bars cannot be checked"),
        ("context.metric('moves', 'many')", "give a number"),
        ("context.metric(3, 'moves')", r'like context.metric\("moves", 12\)'),
        ("cutbench.Outcome(plan(6), bound=6)", r"it is Outcome\(plan, lower_bound,"),
        ("answer = cutbench.Outcome(plan(6), 5.5)", "math.ceil"),
        ("answer = plan(6), 6", r"Outcome\(plan, lower_bound\)"),
        ("answer = [150, 130]", "one list of piece lengths for each bar"),
        ("answer = {150: 2}", "from_patterns"),
        ("answer = [[150.0]]", r"int\(\)"),
        ("pass", "return one"),
        ("breakpoint()", "solve --debug"),
    ],
)
def test_a_mistake_in_using_the_api_names_the_remedy(run, mistake, remedy):
    result = run(mistake)
    assert result.status in ("error", "invalid")
    assert re.search(remedy, result.message), result.message


@pytest.mark.parametrize("params", [{"solver": "highs"}, {"solver": "dive"}, {}], ids=str)
def test_our_solvers_report_a_plan_before_they_end(params):
    instance = Instance.from_items(10_000, [(1000 + 173 * n + n * n, 11 + 7 * n % 23) for n in range(16)])
    with Supervisor() as supervisor:
        result = supervisor.run(instance, supervisor.prepare(REGISTRY.variant("ME", params)), Limits(8), 0)
    assert result.trace[0].seconds < result.total_s
    assert costs(result)[-1] == result.plan.bars


SPIN = "import time; end = time.process_time() + %g\nwhile time.process_time() < end: pass"


@pytest.mark.parametrize(
    "work",
    [
        f"exec({SPIN % 0.2!r})",
        f"for _ in range(20): subprocess.run([sys.executable, '-IS', '-c', {SPIN % 0.005!r}])",
        f"from threading import Thread; (own := Thread(target=exec, args=[{SPIN % 0.6!r}, {{}}])).start(); own.join()",
        "while True: pass",
    ],
    ids=["itself", "short children", "a thread", "killed"],
)
def test_the_wait_for_a_core_is_recorded(work):
    """Three others spin on its one core, so it can have run for a quarter of its time at most."""
    core = {min(os.sched_getaffinity(0))}
    with ExitStack() as stack, Supervisor(PLUGINS) as supervisor:
        script = f"os.sched_setaffinity(0, {core})\n{work}\nanswer = plan(6)"
        prepared = supervisor.prepare(REGISTRY.variant("scripted", {"script": script}))
        for _ in range(3):
            rival = stack.enter_context(subprocess.Popen(["sh", "-c", "while :; do :; done"], start_new_session=True))
            stack.callback(rival.kill)
            os.sched_setaffinity(rival.pid, core)
        result = supervisor.run(EXAMPLE, prepared, Limits(0.5 if work.startswith("while") else 60), 0)
    assert result.total_s / 3 < result.wait_s <= result.total_s


def test_sleeping_is_no_wait_for_a_core(run):
    result = run("time.sleep(1); answer = plan(6)")
    assert 0 <= result.wait_s <= result.total_s - 0.99
