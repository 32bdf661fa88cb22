"""The decorators that declare a method, a ranker or a criterion. Ours are declared as a plug-in's are."""

import inspect
import math
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, get_type_hints, overload

from pydantic import create_model

from models.errors import InputError, suggest
from models.problem.contract import Instance
from models.problem.problems import PROBLEMS, problem_of
from models.validation import Checked
from worker.solve.api.context import Context

Function = Callable[..., Any]
Names = str | tuple[str, ...]
Preparation = Function | Mapping[str, Function] | None
"""One for all problems, or one for each by its name."""
Paths = Iterable[str | os.PathLike[str]]


class Parameters(Checked):
    """A method's parameters as one pydantic model, for those that must be checked against each other."""


@dataclass(frozen=True, kw_only=True)
class Part:
    name: str
    function: Function
    depends_on: tuple[str | os.PathLike[str], ...] = ()
    """Files or packages besides its own whose content is part of its identity, relative to its own."""
    code_hash: str = ""
    """Set when it is loaded as a plug-in."""
    any_stock: bool = False
    """It knows of `instance.stocks` and `instance.max_pieces`. Any other is refused an instance that has them."""

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.function(*arguments, **keywords)

    @property
    def summary(self) -> str:
        return (inspect.getdoc(self.function) or "").partition("\n")[0]


@dataclass(frozen=True, kw_only=True)
class Method(Part):
    """`function(instance, context, ...)` returns an `Outcome`, a `Plan` or one list of lengths for each bar."""

    parameters: type[Parameters]
    model_argument: str | None
    """The argument that takes all the parameters as one object. With none, each is an argument of its own."""
    warm_up: Preparation
    problems: tuple[str, ...] = ("bars",)
    tolerances: bool = False
    """It knows of `instance.surplus` and `instance.max_offcut`. Any other sees no surplus, and is refused the limit."""

    def prepare(self, parameters: Parameters, problem: str = "bars") -> str | None:
        """Import and compile, before the job's clock starts. May return the solver's name and version."""
        if not (warm_up := self.warm_up.get(problem) if isinstance(self.warm_up, Mapping) else self.warm_up):
            return None
        return warm_up(parameters) if self.model_argument else warm_up()

    def run(self, instance: Instance, context: Context, parameters: Parameters) -> Any:
        keywords = {self.model_argument: parameters} if self.model_argument else vars(parameters)
        known = instance if self.tolerances else problem_of(instance).without_tolerances(instance)
        return self.function(known, context, **keywords)


@dataclass(frozen=True, kw_only=True)
class Ranker(Part):
    """`function(table, ...)` returns one score for each pattern. Higher is better."""

    most_patterns: float = math.inf

    @cached_property
    def parameters(self) -> type[Parameters]:
        """Its further arguments. One with no type takes any value."""
        arguments, hints = [], {}
        with suppress(TypeError, ValueError, NameError):  # any callable may be a ranker
            arguments = list(inspect.signature(self.function).parameters.values())[1:]
            hints = get_type_hints(self.function, include_extras=True)
        fields: dict[str, Any] = {
            each.name: (hints.get(each.name, Any), ... if each.default is each.empty else each.default)
            for each in arguments
            if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY) and not each.name.startswith("_")
        }
        return create_model(self.name, __base__=Parameters, **fields)


@dataclass(frozen=True, kw_only=True)
class Criterion(Part):
    """`function(instance, patterns)` returns one value for each row of `patterns`.

    With `any_stock` it gets a third argument: for each row, the position of its stock type in `instance.stocks`.
    """

    sense: Literal["min", "max"]
    uses_demand: bool = True
    problems: tuple[str, ...] = ("bars",)


@overload
def method(function: Function, /) -> Method: ...
@overload
def method(
    *,
    name: str | None = None,
    depends_on: Paths = (),
    prepare: Preparation = None,
    any_stock: bool = False,
    problem: Names = "bars",
    tolerances: bool = False,
) -> Callable[[Function], Method]: ...
def method(
    function: Function | None = None,
    /,
    *,
    name: str | None = None,
    depends_on: Paths = (),
    prepare: Preparation = None,
    any_stock: bool = False,
    problem: Names = "bars",
    tolerances: bool = False,
) -> Any:
    """Make a method of `function(instance, context, ...)`. Its further, typed arguments become its parameters.

    In place of those it may take one argument whose type is a subclass of `Parameters`. `prepare` then gets it too.
    """

    if function is not None and not callable(function):
        raise InputError(f"a method's name is a keyword: write @cutbench.method(name={function!r})")
    problems = _known_problems(problem)

    def decorate(function: Function) -> Method:
        parameters, model_argument = _parameters_from_signature(function)
        return Method(
            name=name or function.__name__,
            function=function,
            depends_on=_listed(depends_on),
            parameters=parameters,
            model_argument=model_argument,
            warm_up=prepare,
            problems=problems,
            tolerances=tolerances,
            any_stock=any_stock,
        )

    return decorate(function) if function else decorate


@overload
def ranker(function: Function, /) -> Ranker: ...
@overload
def ranker(*, name: str | None = None, depends_on: Paths = ()) -> Callable[[Function], Ranker]: ...
def ranker(function: Function | None = None, /, *, name: str | None = None, depends_on: Paths = ()) -> Any:
    """Make a ranker of `function(table, ...)`. Its further arguments are set by `ranker_params`."""

    def decorate(function: Function) -> Ranker:
        return Ranker(name=name or function.__name__, function=function, depends_on=_listed(depends_on))

    return decorate(function) if function else decorate


def criterion(
    sense: Literal["min", "max"],
    *,
    name: str | None = None,
    uses_demand: bool = True,
    depends_on: Paths = (),
    any_stock: bool = False,
    problem: Names = "bars",
) -> Callable[[Function], Criterion]:
    """Make a criterion of `function(instance, patterns)`. Rankings are reused only where none `uses_demand`."""
    if sense not in ("min", "max"):
        raise InputError('a criterion needs its sense: write @criterion("min") or @criterion("max")')

    def decorate(function: Function) -> Criterion:
        return Criterion(
            name=name or function.__name__,
            function=function,
            sense=sense,
            uses_demand=uses_demand,
            problems=_known_problems(problem),
            any_stock=any_stock,
            depends_on=_listed(depends_on),
        )

    return decorate


# An experiment file gives these keys another meaning, so a parameter of that name could never be set.
RESERVED_KEYS = ("name", "label", "sweep", "time_limit", "memory_limit", "threads")


def _known_problems(given: Names) -> tuple[str, ...]:
    for each in (problems := (given,) if isinstance(given, str) else tuple(given)):
        if each not in PROBLEMS:
            raise InputError(f"there is no problem {each!r}; {suggest(str(each), PROBLEMS)}")
    return problems


def _listed(paths: Paths) -> tuple[str | os.PathLike[str], ...]:
    return (paths,) if isinstance(paths, str | os.PathLike) else tuple(paths)


def _parameters_from_signature(function: Function) -> tuple[type[Parameters], str | None]:
    arguments = list(inspect.signature(function).parameters.values())
    if len(arguments) < 2 or inspect.Parameter.KEYWORD_ONLY in (arguments[0].kind, arguments[1].kind):
        raise InputError(f"the first two arguments of {function.__name__} must be (instance, context)")
    hints = get_type_hints(function, include_extras=True)
    model = hints.get(arguments[2].name) if len(arguments) == 3 else None
    if isinstance(model, type) and issubclass(model, Parameters):
        _refuse_reserved(model.model_fields)
        return model, arguments[2].name
    _refuse_reserved(argument.name for argument in arguments[2:])
    fields: dict[str, Any] = {}
    for argument in arguments[2:]:
        if argument.name not in hints:
            raise InputError(f"parameter {argument.name!r} needs a type, as in `{argument.name}: int = 3`")
        fields[argument.name] = (hints[argument.name], ... if argument.default is argument.empty else argument.default)
    return create_model(function.__name__, __base__=Parameters, **fields) if fields else Parameters, None


def _refuse_reserved(names: Iterable[str]) -> None:
    for name in names:
        if name in RESERVED_KEYS:
            raise InputError(f"experiment files reserve the key {name!r}; rename that parameter")
