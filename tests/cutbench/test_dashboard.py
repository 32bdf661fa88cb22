"""The dashboard's pages and files against the commands. The test client calls the app, and opens no socket."""

import csv
import io
import random
import re
import shlex
from html import unescape
from urllib.parse import urlencode

import pandas as pd
import pytest

from cutbench.analysis.reading.frame import load
from cutbench.analysis.reading.listing import read_page
from cutbench.analysis.reading.selection import Selection
from cutbench.experiments import steering
from cutbench.experiments.progress import read_progress
from cutbench.web.app import create_app
from tests.shell import experiment
from tests.stored import claim, finish, made_up, new_lease, store_experiment, store_results
from tests.support import HOSTILE

ODD = "Ärger_100% o'k\\"
MESSAGES = ["KeyError: 12", "KeyError: 7 in x", "KeyError: 950", "50% done_", None, "other"]
TEXT = (
    experiment(
        "BP",
        "MP\nsweep = { keep = [0.1, 0.2] }",
        f"FFD\nlabel = '{HOSTILE[0]}'",
        count=15,
        types=(4, 6),
        top="repetitions = 2",
    )
    + f"""[[instances]]\nset = '''{ODD}'''\nname = '''{ODD}_1'''\nstock = 100\nitems = [[30, 4]]\n"""
)
FILTERS = [
    *("method=MP", "method!=MP,BP", "variant=MP keep=0.2", "variant=MP", "variant~KEEP", f"variant={HOSTILE[0]}"),
    *("keep=0.1", "keep!=0.1", "keep>0.1", "solver=cbc", "item_types=4..5", "item_types!=6", "pieces<150", "seed=1"),
    *(
        "status=error",
        "status!=error,timeout",
        "status=feasible",
        "gap_pct>2.5",
        "gap_pct!=0",
        "bars=60..62,70",
        "total_s<=1e9",
    ),
    *(
        "instance~_01",
        "instance~äRGER",
        "instance~0% o'",
        "instance~r_1*k\\",
        "instance!~_0",
        f"instance_set={ODD}",
        "instance>i05",
    ),
    *(
        "message~keyerror",
        "message!=other",
        "mean_share=0.2..0.26",
        "bound_waste_pct>40",
        "metric_moves>=50",
        "superseded=0",
    ),
]


@pytest.fixture
def client(database):
    rng = random.Random(1)

    def result(least):
        found = made_up(rng.randint(60, least), rng.choice([0.5, 1, 2]), lower=60)
        if least > 60 and rng.random() < 0.2:
            (found := made_up(status=rng.choice(["error", "error", "timeout"]))).message = rng.choice(MESSAGES)
        found.metrics = {"moves": rng.randint(0, 99)} if rng.random() < 0.5 else {}
        return found

    spans = {"BP": 60, "MP keep=0.1": 80, "MP": 63, HOSTILE[0]: 70}
    store_results(
        database, TEXT, {label: [[result(most), result(most)] for _ in range(15)] for label, most in spans.items()}
    )
    return create_app(database).test_client()


def get(client, path, status=200, **fields):
    response = client.get(path + (f"?{urlencode(fields, doseq=True)}" if fields else ""))
    assert response.status_code == status, response.text
    return response


def rows_in(html, name):
    body = re.search(rf'(?s)<table id="{name}">.*?<tbody>(.*?)</table>', html)
    rows = [re.split("<td[^>]*>", row)[1:] for row in (body[1] if body else "").split("<tr>")[1:]]
    return [[unescape(re.sub("<[^>]*>", "", cell)).strip() for cell in row] for row in rows]


def shown(html, kind):
    return unescape(re.search(rf'(?s)<pre class="{kind}">(.*?)</pre>', html)[1])


def test_a_filter_passes_the_same_results_in_memory_on_the_tables_and_on_the_views(database, client):
    rng, sizes = random.Random(2), set()
    for where in [*([each] for each in FILTERS), *(rng.sample(FILTERS, 2) for _ in range(15))]:
        expected = sorted(load(database, 1, where=where, for_reading=True).frame["job_id"], reverse=True)
        with database.read() as connection:
            selection = Selection(connection, 1, where)
            pages = [read_page(connection, selection, ["job_id"], "-job_id", page) for page in (1, 2, 3)]
            on_views = connection.scalars(selection.on_views(selection.column("job_id", on_views=True))).all()
        assert [row["job_id"] for page in pages for row in page.rows] == expected == sorted(on_views, reverse=True), (
            where
        )
        assert [page.has_more for page in pages] == [len(expected) > 100, len(expected) > 200, False]
        assert expected or len(where) > 1, where
        sizes.add(len(expected))
    assert len(sizes) > 15


@pytest.mark.parametrize(
    "where, by",
    [
        ((), ""),
        (("method!=BP", "mean_share<0.27", "instance!~ä'%:x"), "method,keep,max_share:3"),
        (("metric_moves>9",), "status"),
    ],
)
def test_the_commands_and_the_sql_beside_an_answer_give_it(shell, db, client, where, by):
    shell.env["COLUMNS"] = "400"
    shell.env["CUTBENCH_DB"] = db

    def run(command, *more):
        words = shlex.split(command)[1:]
        return shell(words[0], *words[3:], *more).stdout  # without --db, whose password is masked

    def query(sql):
        return pd.read_csv(io.StringIO(shell("query", sql, "--format", "csv").stdout))

    findings = get(client, "/experiments/1/findings", where=where, by=by).text
    command, keys = shown(findings, "command"), by.count(",") + 1
    printed = [
        [cell.strip() for cell in line.split("|")[1:-1]]
        for line in run(command, "--format", "markdown").split("\n\n")[0].splitlines()
    ]
    assert (
        [sorted(row[keys:]) for row in rows_in(findings, "quality")]
        == [sorted(row[keys:]) for row in printed[2:]]
        != []
    )
    assert get(client, "/experiments/1/tables/summary.tex", where=where, by=by).text == run(
        command, "--format", "latex"
    )
    summary = get(client, "/experiments/1/tables/summary.csv", where=where, by=by).text
    # PostgreSQL gives rows in any order, which moves the last digit of a mean.
    printed = run(command, "--format", "csv", "--unpaired")
    pd.testing.assert_frame_equal(*(pd.read_csv(io.StringIO(text)) for text in (summary, printed)), rtol=1e-12)
    ours, by_sql = pd.read_csv(io.StringIO(summary)), query(shown(findings, "sql"))
    assert sorted(by_sql["jobs"]) == sorted(ours["jobs"])
    assert sorted(by_sql["gap_mean_pct"].fillna(-1)) == pytest.approx(sorted(ours["gap_mean_pct"].fillna(-1)))

    listed = get(client, "/experiments/1/results", where=where, by=by, sort="-gap_pct").text
    run(shown(listed, "command"))
    assert get(client, "/experiments/1/results.csv", where=where).text == (shell.folder / "results.csv").read_text()
    rows, everything = rows_in(listed, "results"), pd.read_csv(shell.folder / "results.csv")
    assert [int(row[10]) for row in rows] == list(query(shown(listed, "sql"))["job_id"])
    assert [row[2] for row in rows] == [
        f"{gap:.2f}".replace("nan", "–") for gap in everything["gap_pct"].sort_values(ascending=False)[:100]
    ]


@pytest.mark.parametrize("db", ["sqlite"], indirect=True)
def test_every_file_is_served_in_its_format(shell, db, client):
    shell("report", "exp", "--where", "item_types=4", "--figures", "f", "--db", db)
    for path in shell.folder.glob("f/*.svg"):
        assert get(client, f"/experiments/1/figures/{path.name}", where="item_types=4").data == path.read_bytes()
    starts = {"pdf": b"%PDF", "png": b"\x89PNG", "svg": b"<?xml", "xlsx": b"PK", "tex": b"\\begin", "csv": b""}
    pages = [
        get(client, path, by="variant,mean_share").text
        for path in ("/experiments/1/findings", "/experiments/1/failures", "/experiments/1/results", "/instances/1")
    ]
    pages.append(get(client, "/experiments/1/figures", by="variant,mean_share").text.partition("</figure>")[0])
    links = [unescape(link) for page in pages for link in re.findall('<a download href="([^"]+)"', page)]
    for link in links:
        assert get(client, link).data.startswith(starts[link.partition("?")[0].rpartition(".")[2]])
    assert (len(links), "gap-against-mean_share.pdf" in links[-3]) == (21, True)
    for path in ("results.exe", "tables/other.csv", "figures/other.pdf", "figures/gap-by-size.gif"):
        get(client, f"/experiments/1/{path}", 404)


def test_a_failure_group_opens_exactly_its_jobs(client):
    page = get(client, "/experiments/1/failures").text
    groups, links = rows_in(page, "failures"), re.findall(r'<tr><td[^>]*><a href="([^"#]+)', page)
    opened = [rows_in(get(client, unescape(link).replace("?", "/results?")).text, "results") for link in links]
    assert [int(row[1].split()[0]) for row in groups] == list(map(len, opened))
    assert len({row[10] for rows in opened for row in rows}) == sum(map(len, opened)) > 20
    assert sum(
        int(row["jobs"]) for row in csv.DictReader(io.StringIO(get(client, "/experiments/1/tables/failures.csv").text))
    ) == sum(map(len, opened))


@pytest.mark.parametrize(
    "fields, words",
    [
        ({"where": "gap>"}, "no column or parameter 'gap'"),
        ({"where": "keep=much"}, "is not one"),
        ({"where": HOSTILE[0]}, "cannot read the filter"),
        ({"where": "instance=\0"}, "cannot read the filter"),
        ({"by": "size"}, "no column or parameter 'size'"),
        ({"by": "host:3"}, "ranges are for"),
        ({"sort": "-x"}, "no column or parameter 'x'"),
        ({"page": "-1"}, "is no number"),
        ({"column": "pieces"}, "at least one of its ends"),
    ],
)
def test_a_bad_question_gets_a_message(client, fields, words):
    for path in ("", "/results", *(["/findings", "/results.csv"] if "where" in fields else [])):
        if path != "/results" or fields != {"by": "host:3"}:
            text = get(client, f"/experiments/1{path}", 400, **fields).text
            assert (words.lower() in unescape(text).lower(), HOSTILE[0] in text) == (True, False)


def test_the_form_leads_to_an_address_that_holds_the_question(client):
    fields = {
        "where": "method=MP",
        "add": ["method=BP", "", "status=error"],
        "search": "i04",
        "column": "pieces",
        "low": 5,
        "high": "",
    }
    assert get(client, "/experiments/1", 302, **fields, by="variant,keep").location == (
        "/experiments/1?where=method=MP,BP&where=status=error&where=instance~i04&where=pieces%3E=5&by=variant,keep"
    )
    assert "the address has wher" in get(client, "/experiments/1", wher="x").text
    assert [row[10] for row in rows_in(get(client, "/experiments/1/results", before=3).text, "results")] == ["2", "1"]


def test_a_retry_takes_the_old_error_off_every_page_at_once(database, client):
    failed = rows_in(get(client, "/experiments/1/results", where="message~KeyError").text, "results")[0][10]
    paths = [f"/jobs/{failed}", *(f"/experiments/1/{part}" for part in ("findings", "failures", "results"))]

    def showing_errors():
        pages = [get(client, path).text.partition("Earlier attempts")[0] for path in paths]
        return [
            bool(re.search(r"\berror\b(?!\)|\.name)", page.rpartition("<body>")[2].partition("<script>")[0]))
            for page in pages
        ]

    assert showing_errors() == [True] * 4
    steering.retry(database, 1, ["error"])
    assert showing_errors() == [False] * 4
    assert "is queued, and has no result" in get(client, paths[0]).text


def test_time_left_counts_the_experiments_ahead(database):
    lease_id = new_lease(database)
    for name, priority in (("old", 0), ("new", 0), ("waiting", 0), ("urgent", 1)):
        store_experiment(database, experiment("FFD", count=11), name, priority=priority)
        if name != "waiting":
            finish(database, lease_id, claim(database, lease_id, 1, name), lambda *_: made_up(99, 6.0))
    found = {entry.experiment: (entry.time_left, entry.ahead) for entry in read_progress(database)}
    assert found == {
        "urgent": ("1 min", []),
        "old": ("2 min", ["urgent"]),
        "new": ("3 min", ["old", "urgent"]),
        "waiting": ("over 3 min", ["old", "new", "urgent"]),
    }
    assert read_progress(database, database.experiment_id("new"))[0].time_left_s == 180
