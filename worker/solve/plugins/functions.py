"""Functions that the running program defined, as plug-ins. They have no file, so their identity is their code."""

import functools
import hashlib
import inspect
import pickle
import sys
import sysconfig
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any, get_args

import cloudpickle
from pydantic import BaseModel
from pydantic.fields import FieldInfo, ModelPrivateAttr

from models.errors import InputError
from models.plugin_file import PluginFunction
from worker.solve.api.decorators import Method, Parameters, Part, method
from worker.solve.plugins.local_imports import files_of, local_imports

_NOT_THE_USERS = (
    *(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")),
    *(str(Path(__file__).parents[3] / package) + "/" for package in ("cutbench", "models", "producer", "worker")),
)
_BOOKKEEPING = ("_abc_impl", "_is_protocol", "_fields", "_field_defaults", "_make")
_AS_RELEASED = {
    **{f"models.problem.bars.{name}": f"models.problem.{name}" for name in ("instance", "plan", "stock")},
    "worker.solve.api.context": "worker.solve.context",
    "worker.solve.api.decorators": "worker.solve.declaring",
}
"""Our modules count by the names that they first had, or moving a file would rerun users' jobs."""


def as_plugin(given: Any) -> tuple[PluginFunction, str]:
    """For a decorated function, or for a plain one as a method. Also returns its name."""
    if not isinstance(given, Part | FunctionType):
        raise InputError(
            f"{given!r} is neither a file nor a function; write a function of (instance, context) around it"
        )
    part = given if isinstance(given, Part) else method(given)
    part = replace(part, depends_on=tuple(Path(path).resolve() for path in part.depends_on))
    try:
        pickled = cloudpickle.dumps(part)
    except Exception as error:
        raise InputError(
            f"{part.name} cannot be sent to the process that runs it ({error}); "
            "create that object inside the function, or put the method in a plug-in file"
        ) from None
    identity = _Identity()
    identity.add(part)
    source = ""
    for function in identity.functions:
        with suppress(OSError, TypeError):
            source += inspect.getsource(function) + "\n\n"
    search_path = tuple(str(Path(folder).absolute()) for folder in sys.path)
    described = (pickled, identity.digest.hexdigest()[:16], search_path, tuple(identity.files))
    return PluginFunction(Path(f"{part.name}.py"), source.encode(), *described), part.name


def load_function(plugin: PluginFunction) -> list[Part]:
    sys.path += [folder for folder in plugin.search_path if folder not in sys.path]
    try:
        part = pickle.loads(plugin.pickled)
    except Exception as error:
        raise InputError(
            f"{plugin.path.stem} fails to load in a new process ({error!r}); put it in a plug-in file"
        ) from error
    return [replace(part, code_hash=plugin.code_hash, depends_on=plugin.files)]


class _Identity:
    """A hash of a function with the values, functions and modules of the user's that it uses, wherever they stand.

    What a value lacks adds nothing, not even an empty list. So an upgrade that covers more reruns little.
    """

    def __init__(self) -> None:
        self.digest = hashlib.sha256()
        self.functions: list[FunctionType] = []
        self.files: list[Path] = []
        self._seen: dict[int, object] = {}
        self._parameters: type | None = None

    def add(self, value: Any) -> None:
        if value is None or type(value) in (bool, int, float, complex, str, bytes):
            return self._words(value)
        if id(value) in self._seen:
            return self._words("again")
        self._seen[id(value)] = value
        self._words(type(value).__name__)
        for inner in self._inside(value):
            self.add(inner)
        return None

    def _words(self, value: object) -> None:
        self.digest.update(value if isinstance(value, bytes) else f"{value!r};".encode(errors="replace"))

    def _inside(self, value: Any) -> list[Any]:
        match value:
            case Part():
                for path in value.depends_on:
                    self._add_file(Path(path), follow_imports=False)
                warm_up = (
                    [value.warm_up, value.parameters] if isinstance(value, Method) else getattr(value, "sense", None)
                )
                self._parameters = value.parameters if isinstance(value, Method) else None
                return [value.name, value.function, warm_up]
            case CodeType():
                return [value.co_code, value.co_names, *value.co_consts]
            case ModuleType():
                self._add_module(value)
                return [value.__name__]
            case FunctionType() | type():
                module = sys.modules.get(value.__module__)
                if value.__module__ != "__main__" and module and not self._add_module(module):
                    return [_AS_RELEASED.get(value.__module__, value.__module__), value.__qualname__, *_closure(value)]
                return self._inside_function(value) if isinstance(value, FunctionType) else self._inside_class(value)
            case functools.partial():
                return [value.func, value.args, value.keywords]
            case property() | staticmethod() | classmethod():
                setters = filter(None, (getattr(value, name, None) for name in ("fset", "fdel")))
                return [getattr(value, "fget", None), getattr(value, "__func__", None), *setters]
            case functools.cached_property():
                return [value.func]
            case MethodType() if _is_users(type(value.__self__)) or _is_users(value.__self__):
                return [value.__func__, value.__self__]
            case FieldInfo():
                return [
                    value.default,
                    value.default_factory,
                    *_classes_in(value.annotation),
                    *map(repr, value.metadata),
                ]
            case ModelPrivateAttr():
                return [value.default, value.default_factory]
            case list() | tuple():
                return [len(value), *value, *_users_class_of(value)]
            case dict():
                factory = filter(None, [getattr(value, "default_factory", None)])
                return [len(value), *value, *value.values(), *factory, *_users_class_of(value)]
            case set() | frozenset():  # their order differs from one process to the next
                return sorted(value, key=repr)
        if wrapped := getattr(value, "py_func", None) or getattr(value, "__wrapped__", None):
            return [wrapped]
        if type(value).__module__ == "__main__" and hasattr(value, "__dict__"):
            private = filter(None, [getattr(value, "__pydantic_private__", None)])
            return [type(value), vars(value), *private]
        with suppress(Exception):
            return [pickle.dumps(value, 5), *_users_class_of(value)]
        return _users_class_of(value)

    def _inside_function(self, function: FunctionType) -> list[Any]:
        self.functions.append(function)
        names: set[str] = set()
        codes = [function.__code__]
        for code in codes:
            names.update(code.co_names)
            codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
        used = {name: function.__globals__[name] for name in sorted(names) if name in function.__globals__}
        parts = [function.__code__, function.__defaults__, function.__kwdefaults__, used, *_closure(function)]
        return [*parts, *filter(None, [{name: each for name, each in vars(function).items() if name[0] != "_"}])]

    def _inside_class(self, cls: type) -> list[Any]:
        own = vars(cls)
        if issubclass(cls, BaseModel):
            functions = [each for each in own.values() if isinstance(each, FunctionType | classmethod | property)]
            # The values of a method's own parameters are part of its variant already.
            fields = {} if cls is self._parameters and not self._names(cls) else cls.model_fields
            rest = [
                fields,
                {name: own[name] for name in sorted(cls.__class_vars__ & own.keys())},
                cls.__private_attributes__,
                {key: each for key, each in cls.model_config.items() if Parameters.model_config.get(key) != each},
                [base for base in cls.__bases__ if _is_users(base)],
                [each for each in own.values() if isinstance(each, staticmethod | functools.cached_property | type)],
            ]
            return [cls.__name__, functions, *filter(None, rest)]
        members = {name: each for name, each in own.items() if callable(each) or not _is_pythons(name)}
        return [cls.__name__, cls.__bases__, members]

    def _names(self, cls: type) -> bool:
        return any(cls.__name__ in function.__code__.co_names for function in self.functions)

    def _add_module(self, module: ModuleType) -> bool:
        """Returns whether it is the user's own."""
        if file := _users_file(module):
            self._add_file(file.parent if file.stem == "__init__" else file, follow_imports=True)
        return bool(file)

    def _add_file(self, path: Path, *, follow_imports: bool) -> None:
        for file in files_of(path):
            if file not in self.files:
                self.files.append(file)
                try:
                    self._words(source := file.read_bytes())
                except OSError as error:
                    raise InputError(f"the method depends on {file} ({error.strerror}); add it") from None
                for imported in _local_imports(path, source) if follow_imports and file.suffix == ".py" else ():
                    self._add_file(imported, follow_imports=False)


@functools.lru_cache(64)
def _local_imports(path: Path, source: bytes) -> list[Path]:
    return [each for each in local_imports(path, source).values() if not f"{each}/".startswith(_NOT_THE_USERS)]


def _closure(value: Any) -> list[Any]:
    found = []
    for cell in getattr(value, "__closure__", None) or () if isinstance(value, FunctionType) else ():
        with suppress(ValueError):  # not yet assigned
            found.append(cell.cell_contents)
    return found


def _is_users(value: Any) -> bool:
    """Whether it is a class that the running program or a module of the user's defined."""
    if not isinstance(value, type):
        return False
    module = sys.modules.get(value.__module__)
    return value.__module__ == "__main__" or bool(module and _users_file(module))


def _classes_in(annotation: Any) -> list[Any]:
    return [annotation if _is_users(annotation) else repr(annotation), *map(_classes_in, get_args(annotation))]


def _users_class_of(value: Any) -> list[type]:
    return [type(value)] if _is_users(type(value)) else []


def _users_file(module: ModuleType) -> Path | None:
    file = getattr(module, "__file__", None)
    if not file or file.startswith(_NOT_THE_USERS) or "site-packages" in file or not Path(file).is_file():
        return None
    return Path(file)


def _is_pythons(name: str) -> bool:
    """Whether a member of a class is Python's own, such as `__doc__` or an enum's `_member_map_`."""
    return name.startswith("_") and (name.endswith("_") or name in _BOOKKEEPING)
