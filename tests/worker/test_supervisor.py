from pathlib import Path

import pytest

from models.errors import MachineFault
from models.job import Limits
from models.plugin_file import PluginFile
from models.tether import is_gone
from tests.servers import wait_until
from tests.shell import MISBEHAVING
from tests.support import EXAMPLE
from worker.jobs.supervisor.supervisor import Supervisor
from worker.jobs.supervisor.watch import Crashed
from worker.solve.api.registry import Registry

pytestmark = pytest.mark.processes

PLUGINS = [PluginFile.read(MISBEHAVING)]
REGISTRY = Registry(PLUGINS)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("supervisor")


@pytest.fixture(scope="module")
def supervisor(folder):
    with Supervisor(PLUGINS, str(folder)) as made:
        yield made


@pytest.fixture
def run(supervisor):
    def run(method, limits=Limits(), seed=0, **params):  # noqa: B008
        return supervisor.run(
            EXAMPLE, supervisor.prepare(REGISTRY.variant(method, params), limits.threads), limits, seed
        )

    return run


def test_a_result_has_its_phases_and_its_usage(run):
    result = run("MP")
    assert (result.status, result.patterns_total, result.patterns_kept) == ("optimal", 17, 4)
    assert min(result.enumerate_s, result.rank_s, result.solve_s, result.cpu_s, result.peak_mb) > 0
    assert result.enumerate_s + result.rank_s + result.solve_s <= result.total_s


@pytest.mark.parametrize("with_plan, status", [(False, "timeout"), (True, "feasible")])
def test_the_time_limit_holds_in_compiled_code_and_keeps_the_best_plan(run, with_plan, status):
    result = run("hang", Limits(0.2), with_plan=with_plan)
    assert (result.status, result.plan and result.plan.bars) == (status, 18 if with_plan else None)
    assert result.rank_s > 0.2
    assert run("FFD").plan


@pytest.mark.parametrize("in_child", [False, True])
def test_the_memory_limit_covers_child_processes(run, in_child):
    result = run("hog", Limits(memory_limit=100), in_child=in_child)
    assert (result.status, result.peak_mb > 100) == ("memory", True)
    assert run("FFD", Limits(memory_limit=20)).plan


@pytest.mark.parametrize("wait, status", [(False, "optimal"), (True, "timeout")])
def test_no_process_or_file_outlives_its_job(run, supervisor, folder, wait, status):
    scratch = supervisor.prepare(REGISTRY.variant("litter", {})).process.child.folder
    assert run("litter", Limits(0.5), wait=wait).status == status
    assert not scratch.exists()
    wait_until(lambda: is_gone(int(Path(folder, "litter.pid").read_text())), 10)


def test_a_crash_names_its_signal_and_its_place(run):
    with pytest.raises(Crashed, match=r"killed by SIGSEGV at \S+\.py:\d+"):
        run("segfault")
    assert run("FFD").plan


def test_an_exception_is_an_error_whose_message_is_safe_to_store(run):
    result = run("throw")
    assert result.status == "error"
    assert r"RuntimeError: bad \x00 \x1b[2J news from postgresql://me:***@db/x (misbehaving.py:" in result.message


@pytest.mark.parametrize(
    "how", ["overfull", "short", "surplus", "floats", "nothing", "high bound", "false certificate"]
)
def test_a_false_plan_or_bound_is_invalid(run, how):
    result = run("cheat", how=how)
    assert (result.status, result.plan, result.lower_bound) == ("invalid", None, 6)


def test_a_plug_ins_bound_stays_a_claim(run):
    result = run("cheat", how="boast")
    assert (result.status, result.lower_bound, result.claimed_bound) == ("feasible", 6, 18)


def test_a_job_has_one_thread_unless_it_asks_and_never_sees_the_database(run, monkeypatch):
    monkeypatch.setenv("CUTBENCH_DB", "secret")
    assert run("peek", Limits(threads=3), seed=7).message == "('3', 3, 7, None)"
    assert run("peek").message == "('1', 1, 0, None)"


def test_code_other_than_what_was_submitted_is_refused(tmp_path):
    (tmp_path / "tool").write_text("one")
    source = "import cutbench\n@cutbench.method(depends_on=['tool'])\ndef mine(instance, context): return None\n"
    plugin = PluginFile(tmp_path / "mine.py", source.encode())
    variant = Registry([plugin]).variant("mine", {})
    with (
        Supervisor([PluginFile(plugin.path, plugin.source + b"# edited")]) as supervisor,
        pytest.raises(MachineFault, match="differs"),
    ):
        supervisor.prepare(variant)
    with Supervisor([plugin]) as supervisor, pytest.raises(MachineFault, match="has changed"):
        prepared = supervisor.prepare(variant)
        (tmp_path / "tool").write_text("rebuilt")
        supervisor.run(EXAMPLE, prepared, Limits(), 0)
