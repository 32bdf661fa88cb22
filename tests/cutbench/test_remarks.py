"""What was left out of a list shows on the plan itself."""

import json

import pytest

import cutbench

pytestmark = pytest.mark.processes

LIST = "Part,Length,Width,Qty,Laatu,Room\nleg,700,45,2,kuusi,hall\nrail,500,45,2,tammi,hall\n"
CHECK = "column 'Laatu' was ignored, and says 'kuusi' and 'tammi' of pieces on one"


@pytest.mark.parametrize("stock", [("--stock", 4800), ("--panel", "2800x2070")])
def test_an_ignored_column_that_differs_on_one_bar_is_on_every_form_of_the_plan(shell, stock):
    command = ("solve", shell.write("order.csv", LIST), *stock, "--method", "FFD", "--keep-plan")
    drawn = " ".join(shell(*command).stdout.split())
    assert CHECK in drawn
    assert "Room" not in drawn
    assert CHECK in json.loads(shell(*command, "--format", "json").stdout)["remarks"][0]
    assert "Check before cutting: column 'Laatu'" in shell(*command, "--format", "svg").stdout


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "text, options, is_remarked",
    [
        (LIST, {"stock": 700}, False),
        (LIST, {"group_by": "Laatu"}, False),
        (LIST, {"ignore_column": "Laatu"}, False),
        (LIST.replace("tammi", "Kuusi"), {}, False),
        (LIST.replace("Laatu", "Material"), {"group_by": "none"}, True),
        ("Length,Notes\n700,galvanised\n700,\n", {}, True),
        ("Length,Weight\n700,1.5\n600,2\n", {}, False),
        ("# Oak\nLength,Qty\n700,1\n# Ash\nLength,Qty\n600,1\n", {}, True),
    ],
)
def test_only_words_that_share_a_bar_are_remarked_on(tmp_path, text, options, is_remarked):
    (path := tmp_path / "order.csv").write_text(text)
    assert bool(cutbench.solve(path, method="FFD", keep_plan=True, **{"stock": 4800} | options).remarks) == is_remarked


def test_the_terminal_hears_each_remark_once(shell):
    order = shell.write("order.csv", LIST.replace("Room", "Edge banding").replace("hall", "ABS"))
    said = shell("solve", order, "--panel", "2800x2070", "--method", "FFD", "--keep-plan", "-o", "plan.svg").stderr
    assert (said.count("has edge banding"), said.count(CHECK)) == (1, 1)
