"""The methods that a process has loaded, and what it has prepared for them."""

import gc
import json
import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from models.errors import InputError, MachineFault
from models.job import Variant
from models.plugin_file import PluginFile
from worker.runner.errors_in_jobs import describe_error, machine_fault_behind
from worker.solve.registry import Configured, Registry


class Loaded:
    def __init__(self, plugins: Sequence[PluginFile]) -> None:
        self._solvers: dict[tuple[str, str], str] = {}
        self.plug_in(plugins)

    def plug_in(self, plugins: Sequence[PluginFile]) -> None:
        self.plugins = plugins
        self._broken: list[InputError] = []
        self.registry = Registry(plugins, on_failure=self._broken.append)
        self._stamps = {path: _stamp(path) for part in self.registry.parts for path in part.depends_on}

    def prepare(self, variant: Variant) -> tuple[Configured, str]:
        """Import and compile all that the variant needs, and name its solver. Raises MachineFault."""
        try:
            configured = self.registry.configure(variant.method, json.loads(variant.params))
        except InputError as error:
            raise MachineFault(str((*self._broken, error)[0])) from None
        if configured.code_hash != variant.code_hash:
            raise MachineFault("its plug-in here differs from the one that was submitted")
        method = configured.method
        key = (method.name, method.code_hash + (variant.params if method.model_argument else ""))
        # Ours are run again after a fork, so that no job pays for touching their memory first.
        if key not in self._solvers or not method.code_hash:
            try:
                self._solvers[key] = str(method.prepare(configured.parameters) or "")
            except (Exception, SystemExit) as error:
                fault = machine_fault_behind(error)
                cause = f"the method failed to load: {describe_error(error)}"
                raise MachineFault(cause, passing=bool(fault and fault.passing)) from None
        gc.collect()
        gc.freeze()  # or a job would pay for the collector's walk through every library, and copy shared memory
        return configured, self._solvers[key]

    def require_unchanged(self, configured: Configured) -> None:
        for part in configured.plugged_in if self._stamps else ():
            for path in part.depends_on:
                if _stamp(path) != self._stamps[path]:
                    raise MachineFault(f"{path} has changed since it was submitted")


def _stamp(path: str | os.PathLike[str]) -> tuple[int, int] | None:
    with suppress(OSError):
        found = Path(path).stat()
        return found.st_mtime_ns, found.st_size
    return None
