"""The problems that there are, and which one a thing belongs to."""

import json
from collections.abc import Callable
from dataclasses import fields
from functools import cache
from operator import attrgetter
from typing import Any

from models.problem.bars.problem import Bars
from models.problem.contract import CutList, Instance, Plan, Problem
from models.problem.panels.problem import Panels

PROBLEMS: dict[str, Problem] = {}
_BY_TYPE: dict[type, Problem] = {}


def register(problem: Problem) -> Problem:
    PROBLEMS[problem.name] = problem
    _BY_TYPE.update(dict.fromkeys((problem.cut_list_type, problem.instance_type, problem.plan_type), problem))
    return problem


BARS, PANELS = register(Bars()), register(Panels())


def problem_of(given: CutList | Instance) -> Problem:
    return _BY_TYPE[type(given)]


def problem_of_answer(answer: Plan | Any, otherwise: Problem) -> Problem:
    return _BY_TYPE.get(type(answer), otherwise)


def decode(stored: str) -> CutList:
    problem = PROBLEMS[json.loads(stored)["problem"]] if stored.startswith("{") else BARS
    return problem.cut_list_type.from_json(stored)


def fields_of(given: Any) -> tuple[Any, ...]:
    """Of an instance or a plan, which its class makes whole again. A tuple pickles much faster."""
    return _getter(type(given))(given)  # type: ignore[arg-type]


@cache
def _getter(cls: type) -> Callable[[Any], tuple[Any, ...]]:
    getter = attrgetter(*(names := [field.name for field in fields(cls)]))
    return getter if len(names) > 1 else lambda given: (getter(given),)
