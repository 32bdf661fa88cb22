"""Commands at the same moment, and commands that are interrupted. Each finishes, or is refused with the reason."""

import itertools
import json
import threading

import pytest
import sqlalchemy as sa
from click.testing import CliRunner

from cutbench.cli.main import cli
from cutbench.experiments import steering
from cutbench.experiments.copying import experiment_in
from models.errors import CutbenchError
from models.store.database import Database
from producer import submit
from tests.servers import wait_until
from tests.shell import MISBEHAVING, Shell, experiment
from tests.stored import execute, select

PLUGIN = ("--plugin", MISBEHAVING)
MINE = """
import cutbench
@cutbench.method
def mine(instance, context, note: str = ""):
    context.metric("edition", {edition})
    context.report(bars := [[length] for length, demand in instance.items for _ in range(demand)])
    return [bars[0] + bars[1], *bars[2:]] if {edition} > 1 else 1 / 0
"""


def here(*arguments):
    """The command, in this process. Returns its error, or None if it finished."""
    try:
        cli.main(list(map(str, arguments)), standalone_mode=False)
    except CutbenchError as error:
        return str(error)
    return None


def assert_sound(db):
    with Database.open(db) as database:
        for name, activity in select(database, "SELECT name, activity FROM experiments"):
            if activity != "deleting":
                done = CliRunner().invoke(cli, ["verify", name, "--db", db], catch_exceptions=False)
                assert done.exit_code == 0, done.output
        assert not database.file or select(database, "PRAGMA foreign_key_check") == []
        assert select(database, "SELECT * FROM jobs WHERE experiment_id NOT IN (SELECT id FROM experiments)") == []


@pytest.fixture(scope="module")
def origin(tmp_path_factory):
    """An experiment `e` with results, some of them failures and some superseded."""
    with Shell(tmp_path_factory.mktemp("origin")) as shell:
        for methods in (("FFD", "GREEDY", "throw"), ("FFD", "throw")):
            shell("run", shell.write("e.toml", experiment(*methods, count=4)), *PLUGIN)
        shell.write("more.toml", experiment("FFD", "throw", count=6, top="name = 'e'"))
        yield shell.folder


COMMANDS = {
    "submit": lambda origin: ("submit", origin / "e.toml", *PLUGIN),
    "submit more": lambda origin: ("submit", origin / "more.toml", *PLUGIN),
    "copy": lambda origin: ("copy", "--db", origin / "cutbench.db", "--to"),
    "delete": lambda _: ("delete", "e", "--yes"),
    "prune": lambda _: ("prune", "e", "--yes"),
    "prune FFD": lambda _: ("prune", "e", "FFD", "--yes"),
    "retry": lambda _: ("retry", "e"),
    "rename": lambda _: ("rename", "e", "f"),
}


@pytest.mark.parametrize("first", [name for name in COMMANDS if name != "rename"])
def test_any_command_between_any_two_transactions_of_another(db, origin, first, monkeypatch):
    """The second command runs whole, as the first is about to begin its n-th transaction."""
    for module, name in (
        (submit, "_JOBS_A_TRANSACTION"),
        (submit, "_INSTANCES_A_BLOCK"),
        (experiment_in, "_JOBS_A_PAGE"),
    ):
        monkeypatch.setattr(module, name, 6)
    write, countdown, errors = Database.write, [0], set()

    def run(name):
        arguments = COMMANDS[name](origin)
        return here(*arguments, *(() if name == "copy" else ("--db",)), db)

    def interrupted(database):
        countdown[0] -= 1
        if countdown[0] == 0:
            errors.add(run(second))
        return write(database)

    monkeypatch.setattr(Database, "write", interrupted)
    stride = 4 if "://" in db else 2  # each transaction still meets two of the commands, or four
    for place, second in enumerate(COMMANDS):  # noqa: B007
        for turn in itertools.count(1 + place % stride, stride):
            countdown[0] = 0
            for name in ("e", "f"):
                here("delete", name, "--yes", "--db", db)
            assert run("copy") is None
            countdown[0] = turn
            errors.add(run(first))
            if countdown[0] > 0:
                break
            assert_sound(db)
    reasons = ("another command", "is being deleted", "has no experiment", "there is no variant", "no method")
    assert [error for error in errors if error and not any(reason in error for reason in reasons)] == []


def test_the_database_refuses_an_orphan_and_never_uses_an_id_twice(shell, db):
    shell.env["CUTBENCH_DB"] = db
    ids = []
    for _ in range(2):
        shell("submit", shell.write("e.toml", experiment("FFD", count=1)))
        ids += shell.rows("SELECT id, instance_id, variant_id FROM jobs")
        with Database.open(db) as database:
            for table in ("instances", "variants", "experiments"):
                with pytest.raises(sa.exc.IntegrityError):
                    execute(database, f"DELETE FROM {table}")
        shell("delete", "e", "--yes")
    assert all(map(int.__lt__, *ids))


@pytest.mark.parametrize(
    "command, status, words", [(("rename", "e", "f"), 0, "All 2"), (("delete", "e", "-y"), 1, "delete")]
)
def test_a_run_follows_a_rename_and_ends_at_a_delete(shell, db, command, status, words):
    shell.env["CUTBENCH_DB"] = db
    run = shell.start("run", shell.write("e.toml", experiment("gated", count=2)), "--workers", 1, *PLUGIN)
    wait_until(lambda: list(shell.folder.glob("gate.started.*")))
    shell(*command)
    shell.write("gate", "")
    assert (run.wait(60), words in shell.log.read_text(), "Traceback" in shell.log.read_text()) == (status, True, False)


@pytest.mark.parametrize("step", ["delete_jobs", "delete_variants", "delete_instances"])
def test_an_interrupted_prune_is_finished_by_the_next(db, origin, step, monkeypatch, tmp_path):
    here("copy", "--db", origin / "cutbench.db", "--to", db)
    (tmp_path / "e.toml").write_text(experiment("FFD", "throw", count=2))
    here("submit", tmp_path / "e.toml", *PLUGIN, "--db", db)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(steering, step, lambda *_: 1 / 0)
        here("prune", "e", "--yes", "--db", db)
    assert here("prune", "e", "--yes", "--db", db) is None
    with Database.open(db) as database:
        assert [len(select(database, f"SELECT id FROM {table}")) for table in ("jobs", "instances", "variants")] == [
            4,
            2,
            2,
        ]


def test_two_copies_at_once_invent_no_clash(db, origin, monkeypatch):
    """Both look at the target before either writes."""
    Database.open(db, create=True).engine.dispose()
    both, in_target = threading.Barrier(2, timeout=60), experiment_in.Page._in_target

    def after_the_other(page, connection, *, lock=False):
        found = in_target(page, connection, lock=lock)
        lock or both.wait()
        return found

    monkeypatch.setattr(experiment_in.Page, "_in_target", after_the_other)
    monkeypatch.setattr("cutbench.servers.signals.stop_on_signals", lambda: None)
    copies = [threading.Thread(target=here, args=("copy", "--db", origin / "cutbench.db", "--to", db)) for _ in "ab"]
    for step in (threading.Thread.start, threading.Thread.join):
        list(map(step, copies))
    with Database.open(db) as database:
        assert select(database, "SELECT count(*), (SELECT count(*) FROM attempts) FROM results") == [(12, 0)]


def test_retry_keeps_the_earlier_trace_and_metrics(shell):
    plugin = ("--plugin", shell.write("mine.py", MINE.format(edition=1)))
    shell("run", shell.write("e.toml", experiment("mine", count=1)), *plugin)
    shell("retry", "e")
    shell("run", "e", *plugin)
    shown = json.loads(shell("show", 1, "--format", "json").stdout)
    (earlier,) = (attempt["result"] for attempt in shown["earlier_attempts"])
    assert [point["cost"] for point in earlier["trace_points"]] == [shown["pieces"]]
    assert [(metric["name"], metric["value"]) for metric in earlier["job_metrics"]] == [("edition", 1)]


@pytest.mark.parametrize("prunes", [False, True])
def test_an_archive_follows_a_mended_plug_in_and_never_leads_it_back(shell, db, prunes):
    archive = db.replace("cutbench.db", "archive.db")
    for edition, count in ((1, 3), (2, 2)):
        plugin = ("--plugin", shell.write("mine.py", MINE.format(edition=edition)))
        shell("run", shell.write("e.toml", experiment("FFD", "mine", count=count)), *plugin)
        prunes and shell("prune", "e", "--yes")
        shell("copy", "--to", archive)
        edition == 1 and shell("copy", "--to", "early.db")
    shell("copy", "--db", "early.db", "--to", archive)
    shell.env["CUTBENCH_DB"] = archive
    current = "SELECT variant, status FROM current_results WHERE method = 'mine'"
    assert shell.rows(current) == [("mine", "feasible")] * 2
    shell("prune", "e", "--yes")
    assert shell.rows(current.replace("current_", "")) == [("mine", "feasible")] * 2
    assert "0 faults" in shell("verify", "e").stdout


def test_long_parameters_work(shell, db):
    shell.env["CUTBENCH_DB"] = db
    notes = ["".join(f"{hash((n, at)):x}" for at in range(600)) for n in range(2)]
    text = experiment(f"mine\nsweep.note = {notes}", count=1)
    for _ in range(2):
        shell("run", shell.write("e.toml", text), "--plugin", shell.write("mine.py", MINE.format(edition=2)))
    assert sorted(json.loads(row.params)["note"] for row in shell.rows()) == sorted(notes)
