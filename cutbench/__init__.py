"""Run and compare cutting stock methods at scale. The names in `__all__` are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cutbench.api import instances, patterns, results, run, solve, submit, summary, traces
    from cutbench.solving.bars.solution import Solution
    from cutbench.solving.panels.solution import PanelSolution
    from models.errors import CutbenchError, InputError
    from models.problem.bars.instance import Instance
    from models.problem.bars.plan import Plan
    from models.problem.bars.stock import Stock
    from models.problem.outcome import Outcome, Status
    from models.problem.panels.instance import Panel, PanelInstance
    from models.problem.panels.plan import PanelPlan
    from producer.submit import Submission
    from worker.solve.api.context import Context
    from worker.solve.api.decorators import Parameters, criterion, method, ranker
    from worker.solve.mcda.decision_table import DecisionTable

__all__ = [
    "Context",
    "CutbenchError",
    "DecisionTable",
    "InputError",
    "Instance",
    "Outcome",
    "Panel",
    "PanelInstance",
    "PanelPlan",
    "PanelSolution",
    "Parameters",
    "Plan",
    "Solution",
    "Status",
    "Stock",
    "Submission",
    "criterion",
    "instances",
    "method",
    "patterns",
    "ranker",
    "results",
    "run",
    "solve",
    "submit",
    "summary",
    "traces",
]

# Each name loads on first use, so that the command line does not pay for any of them.
_HOMES = {
    "cutbench.api": ("instances", "patterns", "results", "run", "solve", "submit", "summary", "traces"),
    "cutbench.solving.bars.solution": ("Solution",),
    "models.errors": ("CutbenchError", "InputError"),
    "models.problem.bars.instance": ("Instance",),
    "models.problem.outcome": ("Outcome", "Status"),
    "models.problem.bars.plan": ("Plan",),
    "models.problem.bars.stock": ("Stock",),
    "cutbench.solving.panels.solution": ("PanelSolution",),
    "models.problem.panels.instance": ("Panel", "PanelInstance"),
    "models.problem.panels.plan": ("PanelPlan",),
    "producer.submit": ("Submission",),
    "worker.solve.api.context": ("Context",),
    "worker.solve.mcda.decision_table": ("DecisionTable",),
    "worker.solve.api.decorators": ("Parameters", "criterion", "method", "ranker"),
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        _claim_sibling_packages()
        return import_module("models.version").VERSION
    for module, names in _HOMES.items():
        if name in names:
            _claim_sibling_packages()
            return globals().setdefault(name, getattr(import_module(module), name))
    nearest = [] if name.startswith("_") else import_module("difflib").get_close_matches(name, __all__, n=1)
    raise AttributeError(
        f"module 'cutbench' has no attribute {name!r}" + "".join(f"; did you mean {each!r}?" for each in nearest)
    )


def __dir__() -> list[str]:
    return __all__


def _claim_sibling_packages() -> None:
    """A script's own `models.py` or `worker.py` comes first on its path, so load ours from beside this package."""
    import sys
    from importlib.machinery import PathFinder
    from importlib.util import module_from_spec
    from pathlib import Path

    for name in ("models", "producer", "worker"):
        spec = PathFinder.find_spec(name, [str(Path(__file__).parents[1])])
        assert spec and spec.loader and spec.origin
        if name not in sys.modules:
            spec.loader.exec_module(sys.modules.setdefault(name, module_from_spec(spec)))
        elif Path(getattr(sys.modules[name], "__file__", None) or "").resolve() != Path(spec.origin).resolve():
            raise ImportError(f"cutbench needs the name {name!r}, which {sys.modules[name]} has taken; rename that")
