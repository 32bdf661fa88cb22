"""The `prepare` of our own methods."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

BOTH = ("bars", "panels")


def warming_up(*modules: str) -> dict[str, Callable[..., Any]]:
    """Each module of solvers begins with its problem's name. Only that of the job's problem is loaded."""
    return {module.partition(".")[0]: partial(_prepare, module) for module in modules}


def _prepare(module: str, *parameters: Any) -> Any:
    from worker.solve.kernels import compiling

    with compiling():
        return import_module(f"worker.solve.{module}").warm_up(*parameters)
