"""Loading users' methods, rankers and criteria, each with a hash of the code behind it."""

import hashlib
import importlib
import sys
import traceback
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType

from models.errors import InputError
from models.plugin_file import PluginFile
from worker.solve.declaring import Part

ENTRY_POINT_GROUP = "cutbench.plugins"


@cache
def installed() -> list[EntryPoint]:
    return list(entry_points(group=ENTRY_POINT_GROUP))


def installed_parts(entry: EntryPoint) -> list[Part]:
    """An entry point names a module, or one part in a module. The hash covers the module's whole package."""
    try:
        loaded = entry.load()
        top = importlib.import_module(entry.module.partition(".")[0])
    except Exception as error:
        raise InputError(f"the installed plug-in {entry.value} fails to load ({error!r}); mend or remove it") from error
    home = Path(sys.modules[entry.module].__file__ or "")
    sources = sorted(path for folder in getattr(top, "__path__", ()) for path in Path(folder).rglob("*.py"))
    candidates = vars(loaded).values() if isinstance(loaded, ModuleType) else [loaded]
    return _hashed(candidates, home, b"".join(path.read_bytes() for path in sources or [home]))


def parts_in_file(plugin: PluginFile) -> list[Part]:
    """The bytes that are hashed are the bytes that run: no cached bytecode stands in for them."""
    path, source = plugin.path, plugin.source
    module = ModuleType(f"cutbench_plugin_{hashlib.sha256(bytes(path)).hexdigest()[:12]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    try:
        exec(compile(source, module.__file__, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename == module.__file__]
        line = frames[-1].lineno if frames else getattr(error, "lineno", None) or 1
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}; mend the plug-in"
        raise InputError(f"{path}:{line}: {cause}") from error
    return _hashed(vars(module).values(), path, source)


def _hashed(candidates: Iterable[object], home: Path, source: bytes) -> list[Part]:
    parts = []
    for part in {id(candidate): candidate for candidate in candidates if isinstance(candidate, Part)}.values():
        digest = hashlib.sha256(source)
        for dependency in part.depends_on:
            try:
                digest.update((home.parent / dependency).read_bytes())
            except OSError as error:
                raise InputError(f"{home}: {part.name} depends on {dependency} ({error.strerror}); add it") from None
        depends_on = tuple(home.parent / dependency for dependency in part.depends_on)
        parts.append(replace(part, code_hash=digest.hexdigest()[:16], depends_on=depends_on))
    if not parts:
        raise InputError(f"{home}: found nothing to plug in; put @cutbench.method, .ranker or .criterion on a function")
    return parts
