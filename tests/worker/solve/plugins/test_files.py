import json
import re

import pytest

import cutbench
from models.errors import InputError
from models.plugin_file import PluginFile
from tests.support import EXAMPLE, ROOT
from worker.solve.api.registry import Registry

EXAMPLES = ROOT / "examples" / "plugins"
HEAD = "import cutbench\n@cutbench.method\n"


def registry(tmp_path, source):
    return Registry([PluginFile(tmp_path / "mine.py", source.encode())])


@pytest.mark.parametrize(
    "file, method, params, bars",
    [
        ("best_fit.py", "best_fit", {"noise": 0}, 6),
        ("best_fit.py", "MCDA", {"ranker": "weighted_product", "criteria": ["waste", "cuts"], "keep": 16}, 6),
        ("outside.py", "next_fit", {}, 7),
    ],
)
@pytest.mark.processes
def test_the_examples_work(file, method, params, bars):
    assert cutbench.solve(EXAMPLE, method=method, params=params, plugins=[EXAMPLES / file]).bars == bars


def test_the_how_to_works_from_an_empty_folder(shell):
    blocks = dict(reversed(re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs" / "plugins.md").read_text(), re.DOTALL)))
    shell.write("mine.py", blocks["python"])
    shell.write("mine.toml", blocks["toml"])
    assert "next_fit rising=true" in shell(*blocks["sh"].split()[1:]).stdout
    assert shell.count("results WHERE method = 'next_fit' AND gap_pct >= 0 AND code_hash <> ''") == 40


def test_typed_arguments_become_checked_parameters(tmp_path):
    mine = registry(tmp_path, HEAD + "def mine(instance, context, depth: int, sizes: tuple[int, ...] = (1,)): ...")
    assert json.loads(mine.variant("mine", {"depth": 2}).params) == {"depth": 2, "sizes": [1]}
    for params, words in (({}, "'depth' is missing"), ({"depth": "2"}, "valid integer"), ({"dept": 2}, "mean 'depth'")):
        with pytest.raises(InputError, match=words):
            mine.variant("mine", params)


def test_only_variants_that_use_a_plug_in_change_with_it(tmp_path):
    source = "import cutbench\n@cutbench.ranker\ndef mine(table): ...\n"
    before, after = registry(tmp_path, source), registry(tmp_path, source + "# edited")
    assert before.variant("MCDA", {"ranker": "mine"}).code_hash != after.variant("MCDA", {"ranker": "mine"}).code_hash
    assert before.variant("MCDA", {}) == after.variant("MCDA", {})


@pytest.mark.parametrize(
    "source, words",
    [
        ("def broken(:\n", r"mine.py:1: SyntaxError"),
        ("\nimport no_such_library\n", r"mine.py:2: ModuleNotFoundError"),
        ("x = 1\n", "nothing to plug in"),
        (HEAD + "def ME(instance, context): ...", "name is taken"),
        (HEAD + "def mine(instance): ...", r"mine.py:2: .*\(instance, context\)"),
        (HEAD + "def mine(instance, context, depth=3): ...", "needs a type"),
        (HEAD + "def mine(instance, context, threads: int = 3): ...", "reserve the key"),
        ("import cutbench\n@cutbench.criterion\ndef mine(instance, patterns): ...", "needs its sense"),
    ],
)
def test_a_broken_plug_in_is_explained(tmp_path, source, words):
    with pytest.raises(InputError, match=words):
        registry(tmp_path, source)


@pytest.mark.processes
def test_a_ranker_that_returns_nonsense_is_an_error(tmp_path):
    (path := tmp_path / "mine.py").write_text("import cutbench\n@cutbench.ranker\ndef mine(table): return [1.0]\n")
    solution = cutbench.solve(EXAMPLE, method="MCDA", params={"ranker": "mine"}, plugins=[path])
    assert (solution.status, "one finite number" in solution.message) == ("error", True)


def test_an_entry_point_registers_a_plug_in(shell):
    shell.write("site/lab_methods.py", HEAD + "def solo(i, c): return [[n] for n, d in i.items for _ in range(d)]")
    shell.write("site/lab-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: lab\nVersion: 1\n")
    shell.write("site/lab-1.dist-info/entry_points.txt", "[cutbench.plugins]\nlab = lab_methods\n")
    shell.env["PYTHONPATH"] = str(shell.folder / "site")
    solved = shell("solve", "-", "--method", "solo", "--format", "json", stdin="1\n10\n3 4\n")
    assert json.loads(solved.stdout)["bars"] == 4
