"""The methods that a process has loaded, and what it has prepared for them."""

import gc
import json
import os
import signal
from collections.abc import Sequence
from contextlib import suppress
from itertools import compress
from pathlib import Path

from models.errors import InputError, MachineFault
from models.job import Variant
from models.plugin_file import PluginFile
from models.tether import die_with_parent
from worker.jobs.process.errors_in_jobs import describe_error, machine_fault_behind
from worker.jobs.process.process_state import cancel_timers, end_if_forked
from worker.solve.api.registry import Configured, Origin, Registry
from worker.solve.plugins.files import installed


class Loaded:
    def __init__(self, plugins: Sequence[PluginFile], *, only_needed: bool = False) -> None:
        """With `only_needed`, for a process that serves one method: no other plug-in's code runs in it."""
        self._solvers: dict[tuple[str, ...], str] = {}
        self._only_needed = only_needed
        self.plug_in(plugins)

    def plug_in(self, plugins: Sequence[PluginFile]) -> None:
        self.plugins = plugins
        self._registry: Registry | None = None

    def _registry_for(self, variant: Variant) -> Registry:
        if not self._registry:
            origins: list[Origin] = [*installed(), *self.plugins] if variant.code_hash else []
            if self._only_needed and len(origins) > 1:
                origins = _needed_by(variant, origins)
            self._broken: list[InputError] = []
            self._registry = Registry.of(origins, self._broken.append)
            self._stamps = {path: _stamp(path) for part in self._registry.parts for path in part.depends_on}
        return self._registry

    def prepare(self, variant: Variant) -> tuple[Configured, str]:
        """Import and compile all that the variant needs, and name its solver. Raises MachineFault."""
        pid = os.getpid()
        try:
            return self._prepare(variant)
        finally:
            end_if_forked(pid)
            cancel_timers()

    def _prepare(self, variant: Variant) -> tuple[Configured, str]:
        registry = self._registry_for(variant)
        try:
            configured = registry.configure(variant.method, json.loads(variant.params))
        except InputError as error:
            raise MachineFault(str((*self._broken, error)[0])) from None
        if configured.code_hash != variant.code_hash:
            raise MachineFault("its plug-in here differs from the one that was submitted")
        method = configured.method
        key = (method.name, variant.problem, method.code_hash + (variant.params if method.model_argument else ""))
        # Ours are run again after a fork, so that no job pays for touching their memory first.
        if key not in self._solvers or not method.code_hash:
            try:
                self._solvers[key] = str(method.prepare(configured.parameters, variant.problem) or "")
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


def _needed_by(variant: Variant, origins: list[Origin]) -> list[Origin]:
    """Only loading them all shows which it uses, so a fork does that and is thrown away."""
    reading, writing = os.pipe()
    if not (pid := os.fork()):
        try:
            os.setsid()
            die_with_parent()
            for stream in (1, 2):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
            used = Registry.of(origins, lambda _: None).origins_of(variant)
            os.write(writing, bytes(origin in used for origin in origins))
        finally:
            os._exit(0)
    os.close(writing)
    os.waitpid(pid, 0)
    with suppress(OSError):
        os.killpg(pid, signal.SIGKILL)
    with os.fdopen(reading, "rb", 0) as answer:
        os.set_blocking(reading, False)
        return list(compress(origins, answer.read(len(origins)) or ())) or origins


def _stamp(path: str | os.PathLike[str]) -> tuple[int, int] | None:
    with suppress(OSError):
        found = Path(path).stat()
        return found.st_mtime_ns, found.st_size
    return None
