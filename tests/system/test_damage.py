"""Databases that another program, or a fault of an earlier release, has damaged. Only editing tables gets there."""

import shutil
import sqlite3
from contextlib import closing

import pytest
from click.testing import CliRunner

from cutbench.cli.main import cli
from tests.released import restore
from tests.shell import MISBEHAVING, Shell, experiment

PLUGIN = ("--plugin", MISBEHAVING)
ANYTIME = "scripted\nscript = 'context.report(plan(instance.pieces)); answer = plan(0)'"
TRACED = "(SELECT min(job_id) FROM results WHERE method = 'scripted')"
OF_BP = "(SELECT job_id FROM results WHERE method = 'BP')"


def edit(path, sql):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(sql)


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """`e` has its optima from `exact`."""
    with Shell(tmp_path_factory.mktemp("sound")) as shell:
        shell("run", shell.write("exact.toml", experiment("BP", count=6, types=(6,))))
        shell("run", shell.write("e.toml", experiment("FFD", ANYTIME, count=6, types=(6,))), *PLUGIN)
        shell("import-optima", shell.write("optima.csv", "name,lower,upper\ni06_s1_000,1,999\n"))
        assert "0 faults" in shell("verify", "e").stdout
        yield shell.folder / "cutbench.db"


@pytest.mark.parametrize(
    "sql, words",
    [
        (
            "UPDATE bounds SET lower_bound = lower_bound - 1, upper_bound = upper_bound - 1",
            "its best plan is stored as",
        ),
        ("UPDATE bounds SET lower_bound = lower_bound + 1, upper_bound = upper_bound + 1", "its optimum is stored as"),
        ("UPDATE bounds SET published_lower = upper_bound, published_upper = upper_bound", "published lower bound"),
        ("DELETE FROM published", "published upper bound is stored as 999"),
        (f"DELETE FROM job_results WHERE job_id IN {OF_BP}", "its optimum is stored as"),
        (f"UPDATE plans SET plan = replace(plan, '[[', '[[1') WHERE job_id IN {OF_BP}", "its optimum is stored as"),
        (f"UPDATE plans SET certificate = '[1,0,0,0,0,0]' WHERE job_id IN {OF_BP}", "its lower bound is stored as"),
        (f"DELETE FROM job_results WHERE job_id = {TRACED}", "1 job with no result, though finished"),
        (f"DELETE FROM plans WHERE job_id = {TRACED}", "no row for its plan"),
        (f"DELETE FROM jobs WHERE id = {TRACED}", "1 result with no job"),
        ("DELETE FROM jobs WHERE id = 18; DELETE FROM job_results WHERE job_id = 18", "1 of its 12 jobs are missing"),
        ("DELETE FROM instances WHERE id = 12", "2 jobs with no instance"),
        ("DELETE FROM variants WHERE method = 'FFD'", "6 jobs with no variant"),
        ("DELETE FROM bounds WHERE id = 1", "no row of bounds"),
        ("DELETE FROM environments", "no record of its machine"),
        ("UPDATE jobs SET state = 'queued' WHERE id = 18", "a result, though not finished"),
        ("UPDATE job_results SET status = 'splendid' WHERE job_id = 18", "cannot be read"),
        ("UPDATE job_results SET total_s = -1 WHERE job_id = 18", "below 0"),
        ("UPDATE variants SET params = '{'", "cannot be read"),
        ("UPDATE instances SET item_types = 7", "does not match"),
        (f"UPDATE job_results SET proof = 'search' WHERE job_id = {TRACED}", "counts only for our own"),
        (f"UPDATE trace_points SET cost = cost - 1 WHERE job_id = {TRACED}", "trace does not end at its plan"),
        (f"UPDATE trace_points SET cost = 1 WHERE job_id = {TRACED} AND number = 0", "gets worse"),
        (f"UPDATE trace_points SET seconds = seconds / 2 WHERE job_id = {TRACED}", "at another time"),
        (f"DELETE FROM trace_points WHERE job_id = {TRACED} AND number = 0", "trace lacks points"),
    ],
    ids=lambda text: text[:50],
)
def test_verify_finds_any_damage(sound, tmp_path, sql, words):
    edit(path := shutil.copy(sound, tmp_path), sql)
    done = CliRunner().invoke(cli, ["verify", "e", "--db", path], catch_exceptions=False)
    assert (done.exit_code, words in done.stdout) == (1, True), done.stdout


def test_a_worker_sets_damaged_jobs_aside_and_goes_on(shell):
    shell("run", shell.write("e.toml", experiment("FFD", count=1)))
    shell("submit", shell.write("e.toml", experiment("FFD", "GREEDY", "RESIDUAL", count=3)))
    edit(
        shell.env["CUTBENCH_DB"],
        "UPDATE jobs SET state = 'queued'; DELETE FROM instances WHERE name LIKE '%1';"
        "DELETE FROM variants WHERE id = 2;"
        "UPDATE variants SET params = '{' WHERE id = 3",
    )
    assert "is damaged, and is cancelled" in shell("worker", "--until-empty").stderr
    assert shell.rows("SELECT state, count(*) FROM jobs GROUP BY 1 ORDER BY 1") == [("cancelled", 8), ("done", 1)]
    assert "8 damaged jobs" in " ".join(shell("status").stdout.split())


def test_an_upgrade_mends_what_a_delete_beside_a_submit_left_and_says_so(shell):
    """The jobs of `own` have lost their experiment, and another has taken the id of their instance."""
    restore(path := shell.env["CUTBENCH_DB"], "0002")
    before = shell.rows("SELECT job_id, optimum FROM results WHERE experiment = 'first' ORDER BY 1")
    edit(
        path,
        "CREATE VIEW mine AS SELECT count(*) FROM results JOIN jobs ON id = job_id;"
        "DELETE FROM experiments WHERE id = 2; DELETE FROM instances WHERE experiment_id = 2;"
        "UPDATE jobs SET instance_id = 1 WHERE experiment_id = 2;"
        "UPDATE job_results SET cost = 2 WHERE experiment_id = 2;"
        "UPDATE bounds SET lower_bound = 2, upper_bound = 2 WHERE id = 1;"
        "INSERT INTO jobs (experiment_id, instance_id, variant_id, repetition, seed) VALUES (1, 1, 77, 0, 0)",
    )
    words = shell("list").stderr
    assert all(each in words for each in ("mended", "jobs that a deletion had left behind, now removed: 2", "optimum"))
    assert shell.rows("SELECT job_id, optimum FROM results ORDER BY 1") == before
    assert (shell.rows("SELECT * FROM mine"), shell.rows("PRAGMA foreign_key_check")) == ([(6,)], [])
    assert ("0 faults" in shell("verify", "first").stdout, shell("list").stderr) == (True, "")


@pytest.mark.parametrize("revision", ["0001", "0002"])
def test_an_upgrade_finds_no_damage_in_a_sound_database(shell, db, revision):
    restore(db, revision)
    assert shell("list", "--db", db).stderr == ""
