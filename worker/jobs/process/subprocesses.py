"""Letting a plug-in use `multiprocessing`. A process that is not forked must find the plug-in's functions by name."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from types import FunctionType
from typing import Any

from models.plugin_file import PluginFile, PluginFunction
from worker.solve.plugins.files import module_name


def make_importable(plugins: Sequence[PluginFile], folder: Path) -> None:
    """From the code as it was loaded, not from a file that may have been edited since."""
    main = sys.modules["__main__"]
    main.__spec__ = main.__file__ = None  # or each such process would first load all that we have
    for plugin in plugins:
        if isinstance(plugin, PluginFunction):
            _send_the_programs_own_by_value()
            continue
        with suppress(OSError):  # on a full disk, only a method that starts such a process will notice
            folder.mkdir(exist_ok=True)
            stub = f"__file__ = {str(plugin.path)!a}\nexec(compile({plugin.source!r}, __file__, 'exec'))\n"
            (folder / f"{module_name(plugin)}.py").write_text(stub)
        if str(folder) not in sys.path:
            sys.path.append(str(folder))


def _send_the_programs_own_by_value() -> None:
    import pickle
    from multiprocessing.reduction import ForkingPickler

    import cloudpickle

    def by_value(_: object, value: Any) -> Any:
        if isinstance(value, FunctionType | type) and value.__module__ == "__main__":
            return pickle.loads, (cloudpickle.dumps(value),)
        return NotImplemented

    ForkingPickler.reducer_override = by_value  # type: ignore[method-assign]


def start_method() -> str | None:
    module = sys.modules.get("multiprocessing")
    return module.get_start_method(allow_none=True) if module else None


def restore_start_method(before: str | None) -> None:
    """It can be set only once in a process, and the next job may want to."""
    if start_method() != before:
        sys.modules["multiprocessing"].set_start_method(before, force=True)
