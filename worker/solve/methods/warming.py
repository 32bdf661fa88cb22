"""The `prepare` of our own methods."""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def warming_up(module: str) -> Callable[..., Any]:
    """It imports this module of solvers, and calls its `warm_up` while no other process compiles."""

    def prepare(*parameters: Any) -> Any:
        from worker.solve.kernels import compiling

        with compiling():
            return import_module(f"worker.solve.{module}").warm_up(*parameters)

    return prepare
