import ast
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter

import pytest

from models.store.database import Database
from tests.support import ROOT

HEAVY = {"numba", "pulp", "highspy", "matplotlib", "pandas", "scipy", "numpy", "celery", "alembic", "flask"}


PACKAGES = ("models", "producer", "worker", "cutbench")
SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(path.read_text())
    for package in PACKAGES
    for path in (ROOT / package).rglob("*.py")
}
# For each package of solvers, the others that it may import.
SOLVE_LAYERS = {
    "lp": set(),
    "mcda": {"bars.patterns", "mip"},
    "mip": {"lp", "bars.patterns", "bars.columns"},
    "bars.patterns": set(),
    "bars.heuristics": set(),
    "bars.columns": {"lp", "bars.heuristics"},
    "bars.selection": {"mcda", "mip", "bars.patterns", "bars.heuristics", "bars.columns"},
    "bars.max_offcut": {"lp", "mip", "bars.patterns", "bars.columns"},
    "bars.branch_and_price": {"lp", "bars.heuristics", "bars.columns", "bars.max_offcut"},
    "panels": {"lp", "mcda", "mip"},
    "bars.setups": {"bars.branch_and_price"},
}


def imported_by(module):
    """Also inside functions."""
    found = set()
    for node in ast.walk(SOURCES[module]):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            named = [f"{node.module}.{alias.name}" for alias in node.names]
            found |= {name if name in SOURCES else node.module for name in named}
    return found


def within(name, *packages):
    return any(f"{name}.".startswith(f"{package}.") for package in packages)


def circle_in(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return None


@pytest.mark.parametrize(
    "package, forbidden",
    [
        ("models", ["producer", "worker", "cutbench"]),
        ("models.problem", ["sqlalchemy", "models.store", "models.queue"]),
        ("producer", ["worker", "cutbench"]),
        ("worker", ["producer", "cutbench"]),
        ("worker.jobs", ["celery", "sqlalchemy", "models.store"]),
        ("worker.solve", ["celery", "sqlalchemy", "models.store", "worker.jobs"]),
        *(
            (f"worker.solve.{layer}", [f"worker.solve.{other}" for other in {*SOLVE_LAYERS, "methods"} - {layer, *may}])
            for layer, may in SOLVE_LAYERS.items()
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_imports_point_one_way(package, forbidden):
    modules = [module for module in SOURCES if within(module, package)]
    assert modules
    assert [(module, name) for module in modules for name in imported_by(module) if within(name, *forbidden)] == []


def test_every_folder_of_solvers_has_its_layer():
    folders = {path.parent.relative_to(ROOT / "worker/solve") for path in ROOT.glob("worker/solve/**/__init__.py")}
    others = {".".join(folder.parts) for folder in folders} - {"", "api", "plugins", "methods", "bars"}
    assert [name for name in others if not within(name, *SOLVE_LAYERS)] == []


def test_the_harness_knows_a_problem_only_by_its_contract():
    harness = ("worker.dispatcher", "worker.jobs", "worker.slot", "worker.messages", "models.store", "producer.submit")
    harness += ("cutbench.experiments", "cutbench.analysis", "cutbench.web", "cutbench.reporting")
    own = ("models.problem.bars", "worker.solve.bars", "cutbench.solving.bars")
    own += ("models.problem.panels", "worker.solve.panels", "cutbench.solving.panels")
    found = {(module, name) for module in SOURCES if within(module, *harness) for name in imported_by(module)}
    # It advises on the misuse of our public classes.
    assert {module for module, name in found if within(name, *own)} == {"worker.jobs.process.errors_in_jobs"}


def test_no_imports_go_in_a_circle():
    graph = {module: imported_by(module) for module in SOURCES}
    assert circle_in(graph) is None
    graph["models.errors"].add("cutbench.api")
    assert "cutbench.api" in circle_in(graph)


@pytest.mark.parametrize("arguments", [["--help"], ["solve", "--help"], ["status"]])
@pytest.mark.processes
def test_help_and_status_load_no_heavy_library(tmp_path, arguments):
    Database.open(tmp_path / "cutbench.db", create=True).engine.dispose()
    command = [sys.executable, "-X", "importtime", "-m", "cutbench", *arguments]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in log.splitlines()}
    assert "click" in loaded
    assert not HEAVY & loaded
