"""Panels through the commands, from a list to a report."""

import csv
import io
import json
import shutil
from collections import Counter
from itertools import combinations
from xml.etree import ElementTree

import pytest

import cutbench
from models.store.database import Database
from tests.producer.test_public_sets import commit
from tests.support import HOSTILE, PUBLIC, ROOT, needs_public

pytestmark = pytest.mark.processes

KITCHEN, NEXT_FIT = ROOT / "examples" / "kitchen.csv", ROOT / "examples" / "plugins" / "next_fit.py"
SAW = ("--panel", "2800x2070", "--kerf", 4, "--trim", 10)
BLOCK = '[[instances]]\npanel = "280x207"\nkerf = 1\ngenerate = { count = 3, item_types = 4, demands = [3, 9] }\n'
WRONG = """
import cutbench

@cutbench.method(problem="panels")
def heaped(instance, context):
    return [[(0, 0, item.length, item.width) for item in instance.items for _ in range(item.demand)]]

@cutbench.criterion("max", problem="panels")
def wide(instance, strips, widths):
    return widths

@cutbench.criterion("max")
def of_bars(instance, patterns):
    return patterns @ instance.lengths
"""


def methods(*names):
    return "".join(
        f'[[methods]]\nname = "{name}"\n{rest}\n' for name, _, rest in (each.partition("\n") for each in names)
    )


def test_an_experiment_runs_verifies_copies_and_reports(shell, db):
    shell.env["CUTBENCH_DB"] = db
    ranked = "MCDA\ncriteria = ['waste', 'wide']\nkeep = 0.9"
    shell.write(
        "e.toml",
        BLOCK + methods("BP", "FFD", "LNS\ntime_limit = 0.5", "ME", "MP\nrepair = true", ranked, "next_fit", "heaped"),
    )
    plugins = ("--plugin", NEXT_FIT, "--plugin", shell.write("wrong.py", WRONG))
    assert "bars" not in shell("run", "e.toml", *plugins).stdout
    assert shell.count("results WHERE problem = 'panels' AND method IN ('BP', 'ME') AND status = 'optimal'") == 6
    assert shell.count("results WHERE gap_pct >= 0 AND waste > 0 AND bars = cost") == 21
    assert shell.count("results WHERE status = 'invalid' AND message LIKE '%overlaps%'") == 3
    shell("verify", "e")
    shell("copy", "e", "--to", "archive.db")
    shell("verify", "e", "--db", "archive.db")
    ((job,),) = shell.rows("SELECT MIN(job_id) FROM results WHERE method = 'MP'")
    assert "Layout 1" in shell("show", job).stdout
    assert json.loads(shell("show", job, "--explain", "--format", "json").stdout)["explanation"]["keep_needed"] > 0
    assert "panels" in shell("solve", "--job", job).stdout
    shell("report", "e")
    assert "Panels against patterns" in (shell.folder / "report.html").read_text()
    with Database.open(db) as database:
        from cutbench.web.app import create_app

        client = create_app(database).test_client()
        assert "2 stages, the first either way" in client.get("/instances/1", base_url="http://localhost").text
        assert ElementTree.fromstring(
            client.get(f"/jobs/{job}/plan.svg", base_url="http://localhost").text
        ).tag.endswith("svg")


@pytest.mark.parametrize(
    "text, words",
    [
        (BLOCK + methods("GREEDY"), "e.toml:5: each generated instance is for panels, and GREEDY is for bars"),
        (BLOCK + methods("MP\nsolver = 'dive'"), "the solver dive is for bars"),
        (
            BLOCK + methods("MCDA\ncriteria = ['of_bars']"),
            'the criterion of_bars is for bars; give its decorator problem="panels"',
        ),
        ("[[instances]]\nitems = [[3, 4]]\nstock = 10\n" + methods("LNS"), "is for bars, and LNS is for panels"),
        ("[[instances]]\nitems = [[3, 4]]\nstock = 10\n" + methods("heaped"), "is for bars, and heaped is for panels"),
        (BLOCK + "[[instances]]\nitems = [[3, 4]]\nstock = 10\n" + methods("FFD"), "use two experiments"),
    ],
)
def test_a_method_is_refused_the_other_problem(shell, text, words):
    done = shell("submit", shell.write("e.toml", text), "--plugin", shell.write("wrong.py", WRONG), status=2)
    assert words in done.stderr


def test_the_kitchen_can_be_sawn_as_it_is_printed(shell):
    two, three = (json.loads(shell("solve", KITCHEN, *SAW, "--stages", n, "--format", "json").stdout) for n in (2, 3))
    assert (two["status"], two["bars"], [each["bars"] for each in three["materials"]]) == ("optimal", 5, [3, 2])
    rows = {row["Part"]: row for row in csv.DictReader(io.StringIO(KITCHEN.read_text()))}
    for solved in (two, three):
        made = Counter()
        for layout in solved["plan"]:
            boxes = [
                (each["x"], each["y"], each["x"] + each["length"], each["y"] + each["width"])
                for each in layout["pieces"]
            ]
            assert all(x >= 10 and y >= 10 and right <= 2790 and top <= 2060 for x, y, right, top in boxes)
            assert all(max(a[0] - b[2], b[0] - a[2], a[1] - b[3], b[1] - a[3]) >= 4 for a, b in combinations(boxes, 2))
            for cut in layout["cuts"]:
                axis, at = (0, cut["x"]) if "x" in cut else (1, cut["y"])
                crossed = [box for box in boxes if box[1 - axis] < cut["to"] and box[3 - axis] > cut["from"]]
                assert all(box[2 + axis] <= at or box[axis] >= at + 4 for box in crossed)
            for piece in layout["pieces"]:
                row, made[piece["label"]] = rows[piece["label"]], made[piece["label"]] + layout["repeat"]
                size = [int(row["Length"]), int(row["Width"])]
                assert [piece["length"], piece["width"]] == size[:: -1 if piece["rotated"] else 1]
                assert layout["material"] == row["Material"]
                assert row["Grain"] == "none" or piece["rotated"] == (row["Grain"] == "width")
        assert made == {name: int(row["Qty"]) for name, row in rows.items()}
    assert "sizes are cut as given" in shell("solve", KITCHEN, *SAW, "--method", "FFD").stdout


def test_labels_stay_text_on_the_sheet(shell):
    out = io.StringIO()
    csv.writer(out).writerows([["label", "length", "width", "quantity"], *([each, 1300, 600, 1] for each in HOSTILE)])
    quick = ("solve", shell.write("list.csv", out.getvalue()), "--panel", "2800x2070", "--method", "FFD", "--keep-plan")
    words = "".join(ElementTree.fromstring(shell(*quick, "--format", "svg").stdout).itertext())
    assert all(label in words for label in HOSTILE)
    assert "'=1+1" in shell(*quick, "--format", "csv").stdout
    shell(*quick, "-o", "plan.pdf")
    assert (shell.folder / "plan.pdf").read_bytes().startswith(b"%PDF")
    for flags in (["--tradeoff"], ["--min-offcut", 300], ["--write-rack", "rack.csv"]):
        assert "is for bars; leave it out" in shell(*quick[:-1], *flags, status=2).stderr


def test_a_program_solves_rows_and_instances():
    solved = cutbench.solve(
        [(60, 40, 5, "door"), (40, 60, 1, "shelf", True)], panel=["120x80@7", "60x40x1@1"], method="FFD"
    )
    assert (solved.bars, solved.cost, solved.waste) == (3, 15, 7200)
    assert "door" in solved._repr_svg_()
    instance = solved.cut_list.to_instance()
    assert cutbench.solve(instance, method="FFD", keep_plan=True).cut_list.to_instance() == instance
    assert cutbench.patterns(instance, time_limit=0)["waste"][0] == 0


@needs_public
def test_a_public_set_brings_the_best_known_values_of_each_variant(shell):
    shell.env["CUTBENCH_SETS"] = str(shell.folder / "sets")
    shutil.copytree(PUBLIC / "panels" / "gcut_d", shell.folder / "mirror/data/rectangle_raw/cintra2008")
    commit(shell.folder / "mirror")
    shell("instances", "get", "gcut_d", "--source", "mirror")
    blocks = "".join(f'[[instances]]\nset = "gcut_d"\n{more}\n' for more in ("", "rotate = true", "first_cut = 'any'"))
    shell("run", shell.write("e.toml", blocks + methods("FFD")))
    totals = "SELECT instance_set, COUNT(*), SUM(published_upper), COUNT(gap_pct) FROM results GROUP BY 1 ORDER BY 1"
    assert shell.rows(totals) == [("gcut_d", 24, 5203, 0), ("gcut_d_rotated", 12, 4689, 0)]
