import csv
import json
import re

import openpyxl
import pyarrow.parquet
import pytest
from markdown_it import MarkdownIt

from cutbench.analysis.reading.rows import experiment_rows, query_rows
from cutbench.output.files import write_tables
from cutbench.output.table import Table
from models.errors import InputError
from tests.shell import experiment
from tests.stored import made_up, select, store_results
from tests.support import HOSTILE, ROOT


@pytest.fixture
def written(tmp_path):
    def written(format_name, names=HOSTILE):
        write_tables(
            format_name, path := tmp_path / f"out.{format_name}", Table(["name", "n"], [[name, -1.5] for name in names])
        )
        return path

    return written


def test_data_formats_keep_names_whole(written):
    assert [row["name"] for row in json.loads(written("json").read_text())] == HOSTILE
    assert pyarrow.parquet.read_table(written("parquet"))["name"].to_pylist() == HOSTILE
    cells = [row[0] for row in openpyxl.load_workbook(written("xlsx")).active.iter_rows(min_row=2)]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in HOSTILE]


def test_csv_holds_no_formula(written):
    rows = list(csv.reader(written("csv").read_text().splitlines()))[1:]
    assert rows == [[f"'{name}" if name == "=1+1" else name, "-1.5"] for name in HOSTILE]


def test_markdown_renders_names_as_text(written):
    tokens = MarkdownIt("commonmark").enable("table").parse(written("markdown").read_text())
    cells = [token.children for token in tokens if token.type == "inline"][2::2]
    assert [[(part.type, part.content) for part in cell] for cell in cells] == [[("text", name)] for name in HOSTILE]


def test_latex_escapes_what_it_would_act_on(written):
    text = written("latex").read_text()
    for escaped in (
        r"\textless{}script\textgreater{}",
        r"a\_b\%",
        r"x\textquotesingle{}; -{}-",
        r"\$\textbackslash{}frac\$",
    ):
        assert escaped in text


def test_a_terminal_gets_no_control_codes(written):
    assert r"\x1b[2J\n" in written("table", ["\x1b[2J\n"]).read_text()


def test_a_failed_write_leaves_the_older_file(tmp_path):
    (path := tmp_path / "out.csv").write_text("older")
    with pytest.raises(ZeroDivisionError):
        write_tables("csv", path, Table(["n"], ([1 / n] for n in (1, 0))))
    assert (path.read_text(), list(tmp_path.iterdir())) == ("older", [path])


@pytest.fixture
def stored(database):
    store_results(database, experiment("FFD", count=2), {"FFD": [made_up(status="timeout"), made_up(40)]})


def test_parquet_has_the_views_types(database, stored, tmp_path):
    with experiment_rows(database, "exp", print) as table:
        write_tables("parquet", tmp_path / "out", table)
    read = pyarrow.parquet.read_table(tmp_path / "out")
    assert (read["bars"].to_pylist(), str(read["optimum"].type)) == ([None, 40], "int64")


def test_a_query_is_taken_as_typed(database, stored):
    with query_rows(
        database, "SELECT bars, bars, ':x 100%' AS t FROM results WHERE method LIKE 'F%' AND bars > 0;"
    ) as table:
        assert (table.columns, list(table.rows)) == (["bars", "bars_2", "t"], [(40, 40, ":x 100%")])


@pytest.mark.parametrize(
    "sql",
    [
        "DELETE FROM job_results",
        "DROP VIEW results",
        "WITH gone AS (DELETE FROM plans RETURNING 1) SELECT * FROM gone",
        "SELECT 1; COMMIT; DELETE FROM job_results",
        "SELECT * INTO copied FROM results",
        "SELECT nextval('jobs_id_seq')",
        "PRAGMA query_only = 0",
        "VACUUM INTO '{folder}/copy.db'",
        "ATTACH '{folder}/copy.db' AS other",
        "SELEC 1",
        "",
    ],
)
def test_the_database_refuses_anything_but_reading(database, stored, tmp_path, sql):
    with pytest.raises(InputError), query_rows(database, sql.format(folder=tmp_path)) as table:
        list(table.rows)
    assert select(database, "SELECT count(*) FROM results JOIN plans USING (job_id)") == [(2,)]
    assert not (tmp_path / "copy.db").exists()


def test_the_ready_queries_run(database, stored):
    blocks = re.findall(r"```sql( \w+)?\n(.*?)```", (ROOT / "docs" / "queries.md").read_text(), re.DOTALL)
    mine = [sql for only, sql in blocks if only.strip() in ("", database.url.get_backend_name())]
    assert len(mine) > 5
    for sql in mine:
        with query_rows(database, sql) as table:
            assert all(len(row) == len(table.columns) for row in table.rows)
