"""A referee's questions, through the commands: other papers' numbers, the virtual best, sweeps, and two experiments."""

import json
import re

import pytest

import cutbench
from models.store.database import Database
from tests.shell import experiment
from tests.stored import made_up, store_results
from tests.support import HOSTILE

NAMES = [f"i04_s1_{number:03}" for number in range(6)]
OURS = {
    "BP": [made_up(10, 4.0, lower=10)] * 5 + [made_up(12, 4.0, lower=10)],
    "FFD": [made_up(bars, 1.0) for bars in (10, 11, 12, 10, 15, 11)],
}
THEIRS = "Instance;Bins;CPU time (ms)\n" + "".join(
    f"{name}.txt;{cost};{ms}\n"
    for name, cost, ms in zip(NAMES, ("10*", "10,5", 11, "-", 9, 10), (2, 2, 2, "", 2, "<1"), strict=True)
)


@pytest.fixture
def stored(shell, db):
    shell.env["CUTBENCH_DB"] = db
    with Database.open(db, create=True) as database:
        store_results(database, experiment(*OURS, count=6), OURS)
    return shell


def as_json(shell, *arguments):
    return json.loads(shell(*arguments, "--format", "json").stdout)


def row_of(text, name):
    return next(re.split(r"\s{2,}", line.strip()) for line in text.splitlines() if line.startswith(f"{name}  "))


def test_reported_numbers_are_marked_and_change_nothing_of_ours(stored):
    before = stored.rows(), as_json(stored, "summary", "exp")
    said = stored("import-results", "exp", stored.write("Lima.csv", f"{THEIRS}other;3;1\nAverage;10;2\n")).stderr
    for words in (
        "6 results as Lima (reported)",
        "no plan: 1",
        "lacks: other",
        "below a proved bound",
        "line 7: only the time",
    ):
        assert words in said
    *ours, theirs = as_json(stored, "summary", "exp")
    assert (stored.rows(), [{key: row[key] for key in before[1][0]} for row in ours]) == before
    theirs = as_json(stored, "summary", "exp", "--unpaired")[-1]
    assert (theirs["variant"], theirs["reported"], theirs["no_plan"], theirs["gap_mean_pct"]) == (
        "Lima (reported)",
        True,
        2,
        5.0,
    )
    assert (theirs["sgm_s"], theirs["speedup"], theirs["optimal"], theirs["feasible"], theirs["reported_s"]) == (
        None,
        None,
        0,
        0,
        0.002,
    )
    assert [(row["reported"], row["jobs"]) for row in as_json(stored, "summary", "exp", "--by", "item_types")] == [
        (False, 12),
        (True, 6),
    ]
    assert [row["jobs"] for row in as_json(stored, "summary", "exp", "--where", "method=Lima")] == [6]
    table = stored("table", "exp", "--methods-down", "--measures", "time").stdout
    assert (row_of(table, "FFD")[-1], row_of(table, "Lima (reported)")[-1]) == ("1.00*", "0.00200 (2 no plan)")
    assert "not compared" in stored("compare", "exp", "BP", "Lima", "--scatter", "s.svg").stdout
    assert as_json(stored, "compare", "exp", "BP", "Lima")["time"]["p_value"] is None
    everyone = as_json(stored, "compare", "exp")
    assert (len(everyone["cost"]["mean_ranks"]), list(everyone["time"]["mean_ranks"])) == (3, ["FFD", "BP"])
    assert "no trace" in stored("summary", "exp", "--at", 2).stderr
    assert "reported_results" in stored("export", "exp").stderr
    assert "All 12 finished jobs have a checked plan" in stored("report", "exp", "--figures", "f").stderr
    pictures = {path.stem: path.read_text() for path in stored.folder.glob("f/*.svg")}
    assert {key for key, text in pictures.items() if "Lima" in text} == {"gap-by-size", "profile-bars", "ranks-cost"}
    assert not re.search(r"Lima(?! \(reported\))", (stored.folder / "report.html").read_text())


def test_reported_numbers_are_replaced_copied_pruned_and_deleted(shell, db):
    shell.env["CUTBENCH_DB"] = db
    shell("run", shell.write("e.toml", experiment("FFD", count=2)))
    for cost in (70, 80):
        rows = "".join(f'{NAMES[0]},"{method}",{cost}\n' for method in ("FFD", HOSTILE[0]))
        shell("import-results", "e", shell.write("t.csv", f"name,algorithm,objective\n{rows}"))
        shell("copy", "--to", "archive.db")
    shell("submit", "e.toml")
    shell("prune", "e", "--yes")
    copied = as_json(shell, "query", "SELECT method, cost, source FROM reported_results", "--db", "archive.db")
    assert sorted(map(list, map(dict.values, copied))) == [[HOSTILE[0], 80, "t.csv"], ["FFD", 80, "t.csv"]]
    assert "no plan to check: 2" in shell("verify", "e").stdout
    assert as_json(shell, "compare", "e", "FFD", "FFD (reported)")["bars"]["losses"] == 1
    shell("prune", "e", HOSTILE[0], "FFD (reported)", "--yes")
    assert (shell.count("reported_results"), shell.count("results")) == (0, 2)
    shell("delete", "e", "--yes", "--db", "archive.db")


def test_a_table_that_cannot_be_read_one_way_is_refused(stored):
    for text, words, *flags in (
        (f"instance,A,B\n{NAMES[0]},1,2\n", "t.csv:1: which column has the cost? Name it with --cost-column"),
        (f"instance,A\n{NAMES[0]},1\n", "no column is called 'B'", "--cost-column", "B"),
        (f"instance,cost\n{NAMES[0]},1\n{NAMES[0]},2\n", "t.csv:3: 'i04_s1_000' also stands on line 2"),
        (f"instance,cost\n{NAMES[0]},many\n", "t.csv:2: the cost 'many' is not a number"),
        (f"instance,cost\n{NAMES[0]},-4\n", "from 0 up"),
        ("instance,cost\nother,1\n", "such as 'i04_s1_000' of 'generated'"),
        ("1,2\n", "has no header"),
    ):
        assert words in stored("import-results", "exp", stored.write("t.csv", text), *flags, status=2).stderr
    assert stored.count("reported_results") == 0
    stored(
        "import-results",
        "exp",
        stored.write("t.csv", f"instance,A,B\n{NAMES[0]},10,12\n"),
        "--cost-column",
        "b",
        "--method",
        "B",
    )
    assert [tuple(row) for row in stored.rows("SELECT method, cost FROM reported_results")] == [("B", 12)]


def test_the_virtual_best_takes_the_least_cost_and_then_the_least_time(stored, db):
    plain, found = (cutbench.summary("exp", virtual_best=each, paired=False, db=db) for each in (False, True))
    assert found.iloc[:2].astype(str).equals(plain.astype(str))
    assert list(found.iloc[2][["variant", "jobs", "gap_mean_pct", "total_s"]]) == [
        "virtual best",
        6,
        0,
        (3 * 1 + 3 * 4) / 6,
    ]
    table = stored("table", "exp", "--virtual-best", "--measures", "cost").stdout
    assert row_of(table, "all") == ["all", "6", "62*", "69", "61"]


def test_a_sweep_is_tabled_and_plotted_against_its_parameter(shell):
    text = experiment(
        "BP", "MP\nsweep = { keep = [0.1, 0.2], demand = ['cover', 'exact'] }", count=2, top="repetitions = 2"
    )
    labels = ["MP keep=0.1", "MP demand=exact keep=0.1", "MP", "MP demand=exact"]
    results = {label: [[made_up(14 - number), made_up(16 - number)]] * 2 for number, label in enumerate(labels)}
    with Database.open(shell.env["CUTBENCH_DB"], create=True) as database:
        store_results(database, text, results | {"BP": [made_up(10, lower=10)] * 2})
    across = shell("table", "exp", "--by", "keep", "--measures", "gap")
    assert [row_of(across.stdout, key)[2:] for key in ("0.1", "0.2")] == [["50.00", "40.00*"], ["30.00", "20.00*"]]
    assert "Left out, with no keep: BP" in across.stderr
    down = shell("table", "exp", "--by", "keep", "--measures", "gap", "--methods-down").stdout
    assert [row_of(down, key)[1:] for key in ("MP demand=exact", "n")] == [["40.00*", "20.00*"], ["2", "2"]]
    assert as_json(shell, "table", "exp", "--by", "demand", "--measures", "cost", "--methods-down")[0] == {
        "method": "MP keep=0.1",
        "cover bars": 30,
        "exact bars": 28,
    }
    for by in ("keep", "demand", "mean_share:2", "set"):
        shell("plot", "exp", "--by", by, "-o", "p.svg")
        assert "opacity: 0." in (shell.folder / "p.svg").read_text()  # the band of the repetitions
    shell("report", "exp", "--figures", "f")
    assert {"gap-against-keep", "time-against-demand", "scatter-gap"} <= {
        path.stem for path in shell.folder.glob("f/*")
    }
    assert "opacity: 0.15" in (shell.folder / "f/gap-over-time.svg").read_text()
    assert "a feature or a parameter" in shell("plot", "exp", "--by", "host", status=2).stderr


def test_all_methods_are_compared_with_those_of_another_database(stored):
    later = {"BP": OURS["BP"], "FFD": [made_up(30 + number, 1.0) for number in range(6)], "MP": OURS["BP"]}
    with Database.open(stored.folder / "later.db", create=True) as database:
        store_results(database, experiment(*later, count=6), later)
    before = (stored.folder / "later.db").read_bytes()
    done = stored("compare", "exp", "--to-db", "later.db", "--fail-on-regression", status=1)
    assert "later.db is clearly worse with FFD" in " ".join(done.stdout.split())
    assert "only later.db has them: MP" in done.stderr
    assert "Regression of FFD in bars" in done.stderr
    found = as_json(stored, "compare", "exp", "--to-db", "later.db")["methods"]
    alone = as_json(stored, "compare", "exp", "FFD", "--to-db", "later.db")
    assert [(each["method"], each["bars"]["p_value"]) for each in found] == [
        ("BP", None),
        ("FFD", alone["bars"]["p_value"]),
    ]
    assert (alone["bars"]["p_value"], (stored.folder / "later.db").read_bytes()) == (2 / 2**6, before)
