"""Loading users' methods, rankers and criteria, each with a hash of the code behind it."""

import hashlib
import importlib
import json
import os
import sys
import traceback
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType

from models.errors import InputError
from models.plugin_file import PluginFile, PluginFunction
from models.text import printable, some_of
from worker.solve.api.decorators import Part
from worker.solve.plugins.local_imports import files_of, local_imports, what_hides

ENTRY_POINT_GROUP = "cutbench.plugins"
_MOST_FILES_KEPT, _MOST_BYTES_KEPT = 200, 10**6


@cache
def installed() -> list[EntryPoint]:
    return list(entry_points(group=ENTRY_POINT_GROUP))


def installed_parts(entry: EntryPoint) -> list[Part]:
    """An entry point names a module, or one part in a module. The hash covers the module's whole package."""
    try:
        loaded = entry.load()
    except Exception as error:
        raise InputError(f"the installed plug-in {entry.value} fails to load ({error!r}); mend or remove it") from error
    home = Path(sys.modules[entry.module].__file__ or "")
    candidates = vars(loaded).values() if isinstance(loaded, ModuleType) else [loaded]
    return _hashed(candidates, home, b"".join(path.read_bytes() for path in _installed_files(entry)))


def _installed_files(entry: EntryPoint) -> list[Path]:
    top = importlib.import_module(entry.module.partition(".")[0])
    sources = sorted(path for folder in getattr(top, "__path__", ()) for path in Path(folder).rglob("*.py"))
    return sources or [Path(sys.modules[entry.module].__file__ or "")]


def texts_of(origin: PluginFile | EntryPoint, part: Part) -> dict[str, str]:
    """The files behind its hash, for the record. One that is large or is no text gets a line that says so."""
    if isinstance(origin, PluginFile):
        texts, home = {origin.path.name: _as_text(origin.source)}, origin.path.parent
        files = [*map(Path, part.depends_on), *(origin.files if isinstance(origin, PluginFunction) else ())]
    else:
        texts, files = {}, [*_installed_files(origin), *map(Path, part.depends_on)]
        home = files[0].parent.parent
    for file in files[:_MOST_FILES_KEPT]:
        texts[os.path.relpath(file, home) if file.is_relative_to(home) else file.name] = _as_text(file.read_bytes())
    if more := files[_MOST_FILES_KEPT:]:
        texts["…"] = f"({len(more):,} more files are not stored)"
    return {printable(name): text for name, text in texts.items()}


def _as_text(content: bytes) -> str:
    if len(content) > _MOST_BYTES_KEPT or b"\0" in content:
        return f"(not stored: {len(content):,} bytes with the SHA-256 {hashlib.sha256(content).hexdigest()})"
    return content.decode(errors="backslashreplace")


def module_name(plugin: PluginFile) -> str:
    return f"cutbench_plugin_{hashlib.sha256(bytes(plugin.path)).hexdigest()[:12]}"


def parts_in_file(plugin: PluginFile) -> list[Part]:
    """The bytes that are hashed are the bytes that run: no cached bytecode stands in for them."""
    if isinstance(plugin, PluginFunction):
        from worker.solve.plugins.functions import load_function

        return load_function(plugin)
    path, source = plugin.path, plugin.source
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))  # last, so that a file there cannot stand in for a library of ours
    importlib.invalidate_caches()
    module = ModuleType(module_name(plugin))
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    try:
        exec(compile(source, module.__file__, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename == module.__file__]
        line = frames[-1].lineno if frames else getattr(error, "lineno", None) or 1
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}; mend the plug-in"
        if "relative import" in str(error):
            cause = "a plug-in is in no package; import the module beside it by its plain name, with no dot"
        raise InputError(f"{path}:{line}: {'; '.join([cause, *_hidden_imports(plugin)])}") from error
    return _hashed(vars(module).values(), path, source)


def doubts_about(plugin: PluginFile, parts: Sequence[Part]) -> list[str]:
    """Warnings on the modules beside it that it imports."""
    if isinstance(plugin, PluginFunction):
        return []
    imports = [path for name, path in local_imports(plugin.path, plugin.source).items() if not what_hides(name, path)]
    missed = {
        part.name: unlisted
        for part in parts
        if (unlisted := [path for path in imports if not set(files_of(path)) <= set(part.depends_on)])
    }
    notes = [f"Warning: {plugin.path.name}: {words}." for words in _hidden_imports(plugin)]
    if names := sorted({path.name for paths in missed.values() for path in paths}):
        notes.append(
            f"Warning: {plugin.path.name} imports {some_of(names, 10)}, which the depends_on of "
            f"{some_of(list(missed))} misses. After an edit there, old results would pass for new ones. "
            f"Add depends_on={json.dumps(names)}."
        )
    return notes


def _hidden_imports(plugin: PluginFile) -> list[str]:
    return [
        f"`import {name}` gives {other}, not the {path.name} beside the plug-in; rename that"
        for name, path in local_imports(plugin.path, plugin.source).items()
        if (other := what_hides(name, path))
    ]


def _hashed(candidates: Iterable[object], home: Path, source: bytes) -> list[Part]:
    parts = []
    for part in {id(candidate): candidate for candidate in candidates if isinstance(candidate, Part)}.values():
        digest = hashlib.sha256(source)
        depends_on = tuple(
            file for listed in part.depends_on for file in files_of(Path(os.path.normpath(home.parent / listed)))
        )
        for file in depends_on:
            try:
                digest.update(file.read_bytes())
            except OSError as error:
                raise InputError(f"{home}: {part.name} depends on {file} ({error.strerror}); add it") from error
        parts.append(replace(part, code_hash=digest.hexdigest()[:16], depends_on=depends_on))
    if not parts:
        raise InputError(f"{home}: found nothing to plug in; put @cutbench.method, .ranker or .criterion on a function")
    return parts
