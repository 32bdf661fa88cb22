"""The modules beside a plug-in that it imports, found by reading it, so that late imports count too."""

import ast
import sys
from collections.abc import Iterator
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

_SUFFIXES = (".py", ".so")


def files_of(path: Path) -> list[Path]:
    """A file itself, or the code in a folder."""
    return sorted(found for found in path.rglob("*") if found.suffix in _SUFFIXES) if path.is_dir() else [path]


def local_imports(plugin: Path, source: bytes) -> dict[str, Path]:
    """By name, each a file or a package's folder. Those that they import in turn are among them."""
    found: dict[str, Path] = {}
    sources = [source]
    while sources:
        for name in _imported_names(sources.pop()):
            if name not in found and (path := _beside(plugin.parent, name)) and path != plugin:
                hidden = what_hides(name, path)
                if hidden and path.is_dir() and not (path / "__init__.py").exists():
                    continue  # a folder that only happens to have that name
                found[name] = path
                with suppress(OSError):
                    sources += [each.read_bytes() for each in files_of(path) if each.suffix == ".py" and not hidden]
    return found


def what_hides(name: str, path: Path) -> str | None:
    """Where `import name` leads instead, if not to `path`."""
    try:
        spec = find_spec(name)
    except (ImportError, ValueError):
        return None
    places = [spec.origin, *(spec.submodule_search_locations or ())] if spec else []
    if not spec or any(place and Path(place).resolve() == path.resolve() for place in places):
        return None
    return "Python's own module" if name in sys.stdlib_module_names else next(filter(None, places), name)


def _beside(folder: Path, name: str) -> Path | None:
    if (package := folder / name).is_dir() and any(package.glob("*.py")):
        return package
    return next((path for path in (folder / f"{name}.py", *folder.glob(f"{name}.*so")) if path.is_file()), None)


def _imported_names(source: bytes) -> Iterator[str]:
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(source)):
            match node:
                case ast.Import(names=aliases):
                    yield from (alias.name.partition(".")[0] for alias in aliases)
                case ast.ImportFrom(module=str(module), level=0):
                    yield module.partition(".")[0]
                case ast.Call(
                    func=ast.Name(id="import_module" | "__import__") | ast.Attribute(attr="import_module"),
                    args=[ast.Constant(value=str(module)), *_],
                ) if module.partition(".")[0].isidentifier():
                    yield module.partition(".")[0]
