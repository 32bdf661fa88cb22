"""Copying, merging, renaming and pruning, on real results in both kinds of database."""

import json
import shutil

import pytest

from cutbench.analysis.summary import summarise
from cutbench.analysis.summary_tables import reading_tables
from cutbench.experiments.copying import experiment_in
from cutbench.experiments.copying.jobs_in import Page
from cutbench.experiments.copying.origin import open_unchanged
from cutbench.experiments.copying.tally import Tally
from cutbench.experiments.copying.vetting import Scrutiny
from cutbench.experiments.pruning import Pruning
from cutbench.experiments.steering import delete, retry
from cutbench.experiments.verification.audit import verify_experiment
from models.errors import InputError
from models.plugin_file import PluginFile
from models.store.database import Database
from models.store.views import COLUMN_TYPES
from tests.released import FORMATS, restore
from tests.shell import Shell, experiment
from tests.stored import execute, made_up, select, store_experiment, store_results

pytestmark = pytest.mark.processes

PLUGIN = """
import pathlib, cutbench
pathlib.Path("was-run").touch()  # <script>alert(1)</script>

@cutbench.method
def singly(instance, context):
    print("hello")
    context.metric("moves", 3)
    context.report([[length] for length, demand in instance.items for _ in range(demand)])
    return cutbench.Outcome(lower_bound=1)
"""
ABOVE_THE_LP = '[[instances]]\nname = "hard"\nstock = 107\nitems = [[63, 1], [56, 2], [53, 3], [31, 3], [24, 3]]\n'
CONTENT = ", ".join(name for name in COLUMN_TYPES if not name.endswith("_id"))


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """`study` has no exact method, so its optima come from `exact`."""
    with Shell(tmp_path_factory.mktemp("made")) as shell:
        study = shell.write("study.toml", experiment("FFD", "singly", count=6) + ABOVE_THE_LP)
        shell("run", study, "--plugin", shell.write("singly.py", PLUGIN))
        shell("run", shell.write("exact.toml", experiment("BP", count=6) + ABOVE_THE_LP))
        return shell.folder / "cutbench.db"


@pytest.fixture
def origin(made, tmp_path):
    with Database.open(shutil.copy(made, tmp_path / "origin.db")) as opened:
        yield opened


def copy(origin, target, *names, seconds=60, trust=False):
    tally = Tally((said := []).append)
    for name in names or ("study", "exact"):
        experiment_in.copy_experiment(origin, "there", name, target, Scrutiny(seconds, trust), tally)
    return tally.counts, " ".join(said)


def content(database, where="true"):
    parts = {
        "traces": "seconds, traces.cost, traces.cost_bound",
        "metrics": "name, value",
        "plans": "plan, certificate",
        "job_logs": "output",
    }
    joined = [
        f"SELECT instance, variant, {columns} FROM results JOIN {table} USING (job_id)"
        for table, columns in parts.items()
    ]
    # The view rounds this to milliseconds on SQLite, and cuts it off on PostgreSQL.
    columns = CONTENT.replace("finished_at", "(SELECT finished_at FROM job_results WHERE job_id = results.job_id)")
    return [
        sorted(select(database, f"{query} WHERE {where}"), key=repr)
        for query in (f"SELECT {columns} FROM results", *joined)
    ]


def faults(database, name):
    verify_experiment(database, database.experiment_id(name), (found := []).append)
    return found


def test_there_and_back_and_again_changes_nothing(origin, database, tmp_path):
    assert copy(origin, database)[0]["copied"] == 21
    assert copy(origin, database)[0] == {"known": 21}
    with Database.open(tmp_path / "back.db", create=True) as back:
        copy(database, back)
        assert content(back) == content(origin)
        assert all(content(back))


def test_a_referee_gets_the_optima_and_the_source_and_nothing_is_run(made, shell):
    before = made.read_bytes()
    shell("copy", "study", "--db", made, "--to", "cutbench.db")
    assert made.read_bytes() == before
    assert shell.count("results WHERE gap_pct IS NOT NULL") == shell.count("results") == 14
    assert "0 faults" in shell("verify", "study").stdout
    assert "def singly" in shell("show", "study").stdout
    shell("report", "study")
    assert "&lt;script&gt;alert(1)" in (shell.folder / "report.html").read_text()
    assert not (shell.folder / "was-run").exists()
    assert "both the origin and the target" in shell("copy", "--to", "cutbench.db", status=2).stderr


def test_borrowed_optima_outlast_a_retry_and_are_verified(origin, database):
    assert copy(origin, database, "study")[0]["evidence"]
    optima = select(database, "SELECT optimum FROM bounds ORDER BY id")
    retry(database, database.experiment_id("study"), ["invalid", "error"])
    Pruning(database, database.experiment_id("study"), ["singly"]).carry_out()
    assert select(database, "SELECT optimum FROM bounds ORDER BY id") == optima
    execute(database, "UPDATE evidence SET cost = cost + 1 WHERE kind = 'bound'")
    assert "the copied bound of" in faults(database, "study")[0]


def test_an_interrupted_copy_is_finished_by_the_next(origin, database, monkeypatch):
    monkeypatch.setattr(experiment_in, "_JOBS_A_PAGE", 3)
    merge, pages = Page.merge, iter(range(2))
    with monkeypatch.context() as patch, pytest.raises(StopIteration):
        patch.setattr(Page, "merge", lambda page: (next(pages), merge(page)))
        copy(origin, database)
    assert select(database, "SELECT count(*) FROM results") == [(6,)]
    assert not select(database, "SELECT fully_submitted FROM experiments")[0][0]
    copy(origin, database)
    assert sorted(map(len, content(database))) == sorted(map(len, content(origin)))
    assert all(row[0] for row in select(database, "SELECT fully_submitted FROM experiments"))


BY_FFD = "job_id IN (SELECT job_id FROM results WHERE method = 'FFD' AND bars > optimum)"


@pytest.mark.parametrize(
    "tampering",
    [
        [f"UPDATE job_results SET bars = 1, cost = 1 WHERE {BY_FFD}"],
        [f"UPDATE plans SET plan = '[[1,[[1,1]]]]' WHERE {BY_FFD}"],
        [f"UPDATE plans SET plan = '{{' WHERE {BY_FFD}"],
        [f"UPDATE job_results SET status = 'optimal', lower_bound = cost WHERE {BY_FFD}"],
        [f"UPDATE job_results SET status = 'optimal', lower_bound = cost, proof = 'search' WHERE {BY_FFD}"],
        [
            f"UPDATE plans SET certificate = '[1,1,1,1]' WHERE {BY_FFD}",
            f"UPDATE job_results SET status = 'optimal', lower_bound = cost WHERE {BY_FFD}",
        ],
    ],
)
def test_a_false_result_is_refused_and_becomes_no_optimum(origin, tmp_path, tampering):
    truth = dict(select(origin, "SELECT fingerprint, optimum FROM bounds"))
    for statement in tampering:
        execute(origin, statement)
    execute(origin, "UPDATE bounds SET lower_bound = lower_bound + 1")
    with Database.open(tmp_path / "target.db", create=True) as target:
        counts, _ = copy(origin, target, "study")
        assert (
            select(target, "SELECT count(*) FROM results WHERE status = 'invalid'") == [(counts["refused"],)] != [(0,)]
        )
        assert all(
            lower <= truth[key] <= upper
            for key, lower, upper in select(target, "SELECT fingerprint, lower_bound, upper_bound FROM bounds")
        )
        assert faults(target, "study") == []
        copy(origin, target, "study")
        assert select(target, "SELECT count(*) FROM attempts") == [(counts["refused"],)]


def test_a_bound_by_search_counts_once_bp_confirms_it(origin, database):
    execute(origin, "UPDATE plans SET certificate = NULL")
    execute(origin, "UPDATE job_results SET proof = 'search' WHERE proof = 'certificate'")
    hard = "SELECT status, optimum, claimed_bound FROM results WHERE instance = 'hard' AND method = 'BP'"
    ((_, optimum, _),) = select(origin, hard)
    assert copy(origin, database, "exact", seconds=1e-9)[0]["unconfirmed"]
    assert select(database, hard) == [("feasible", None, optimum)]
    assert not copy(origin, database, "exact")[0]["unconfirmed"]
    assert select(database, hard) == [("optimal", optimum, None)]


def test_a_clash_keeps_both_results_and_a_retry_replaces_one(origin, database):
    copy(origin, database)
    ours = content(database)
    execute(origin, f"UPDATE job_results SET finished_at = finished_at + 1 WHERE {BY_FFD}")
    clashes = copy(origin, database)[0]["clashed"]
    assert copy(origin, database)[0]["clashed"] == clashes > 0
    assert content(database) == ours
    records = [json.loads(row[0]) for row in select(database, "SELECT result FROM attempts WHERE ending = 'clashed'")]
    assert [bool(record["plan"] and record["environment"]["cpu"]) for record in records] == [True] * clashes

    by_bp = select(origin, "SELECT job_id FROM results WHERE method = 'BP'")[0][0]
    execute(
        origin,
        f"INSERT INTO attempts SELECT NULL, job_id, 1, status, NULL, '{{}}', "
        f"finished_at FROM job_results WHERE job_id = {by_bp}",
    )
    execute(origin, f"UPDATE job_results SET finished_at = finished_at + 9, total_s = 99 WHERE job_id = {by_bp}")
    assert copy(origin, database, "exact")[0] == {"copied": 1, "known": 6}
    assert select(database, "SELECT count(*) FROM results WHERE total_s = 99") == [(1,)]


def test_jobs_match_by_content_across_names_and_units(origin, database):
    text = '[[methods]]\nname = "BP"\n[[instances]]\nname = "other"\nstock = 1070\n'
    text += "items = [[630, 1], [560, 2], [530, 3], [310, 3], [240, 3]]"
    store_experiment(database, text, "exact")
    _, said = copy(origin, database, "exact")
    assert "hard is the same instance as other" in said
    assert "file differs" in said
    assert select(database, "SELECT count(*), count(*) FILTER (WHERE state = 'done') FROM jobs") == [(7, 7)]
    assert faults(database, "exact") == []


@pytest.mark.parametrize("revision", FORMATS)
def test_a_released_database_is_copied_and_stays_in_its_format(db, revision, tmp_path):
    _, rows = restore(db, revision)
    with open_unchanged(db) as old, Database.open(tmp_path / "new.db", create=True) as target:
        names = [name for (name,) in select(old, "SELECT name FROM experiments")]
        counts, _ = copy(old, target, *names, trust=revision == "0003")  # one of its optima rests on CBC's search
        assert (counts["copied"], counts["refused"]) == (len(rows), 0)
        assert content(target)[0] == content(old)[0]
    with Database(db) as untouched:
        assert untouched.inspect()[1] == revision


def test_what_the_file_no_longer_has_is_marked_until_it_is_pruned(database, tmp_path):
    results = {"MP": [made_up(9)] * 3, "FFD": [made_up(10)] * 3, "MT": [made_up(11)] * 3}
    experiment_id = store_results(database, experiment("MP", "FFD", "MT"), results)
    assert not Pruning(database, experiment_id).jobs
    store_experiment(database, experiment("FFD", "MT", count=2))
    summary = summarise(database, experiment_id, ["variant"])
    assert (summary.baseline, reading_tables(summary)[0].rows[0][0]) == ("FFD", "MP (superseded)")
    assert "2 results whose instance, repetition or seed" in " ".join(summary.notes)
    store_experiment(database, experiment("FFD", "MT", count=3))
    assert Pruning(database, experiment_id).results == 3
    store_experiment(database, experiment("FFD", "MT", count=2))
    Pruning(database, experiment_id).carry_out()
    assert select(
        database,
        "SELECT method, count(*), min(upper_bound) FROM results JOIN bounds USING (fingerprint) GROUP BY 1 ORDER BY 1",
    ) == [("FFD", 2, 10), ("MT", 2, 10)]
    assert select(database, "SELECT count(*) FROM instances") == [(2,)]
    with pytest.raises(InputError, match="no method"):
        Pruning(database, experiment_id, ["FFD", "MT"])


def test_an_edited_plug_ins_source_goes_with_its_results(database, tmp_path):
    for edit in ("", "# edited"):
        plugin = PluginFile(
            tmp_path / "mine.py",
            f"import cutbench\n@cutbench.method\ndef mine(instance, context): ...\n{edit}".encode(),
        )
        store_experiment(database, experiment("mine"), plugins=[plugin])
    assert select(database, "SELECT name FROM sources") == [("mine.py",)] * 2
    Pruning(database, database.experiment_id("exp")).carry_out()
    assert ["edited" in text for (text,) in select(database, "SELECT text FROM sources")] == [True]
    delete(database, database.experiment_id("exp"))
    assert select(database, "SELECT * FROM sources") == []


def test_rename_and_prune_as_commands(made, shell):
    shutil.copy(made, shell.folder)
    assert "already" in shell("rename", "study", "exact", status=2).stderr
    shell("rename", "study", "x'; --")
    assert "all of singly" in shell("prune", "x'; --", "singly", status=2).stderr
    shell("prune", "x'; --", "singly", "--yes")
    assert shell.rows("SELECT DISTINCT experiment, method FROM results ORDER BY 1") == [
        ("exact", "BP"),
        ("x'; --", "FFD"),
    ]
