"""The public surface as plain data. `python -m tests.surface` prints it, to be kept with each release."""

import dataclasses
import enum
import inspect
import json

import click

import cutbench
from cutbench.cli.main import cli
from cutbench.web.app import create_app
from models.store.database import Database
from models.store.views import COLUMN_TYPES, FEATURES
from producer.generator import Recipe
from producer.spec import InstancesBlock, MethodsBlock, Spec
from worker.solve.api.registry import Registry

# Attributes that only the constructor sets, so that the class does not show them.
SAMPLES = {"Context": lambda: cutbench.Context()}
REQUIRED = "(required)"


def _arguments(function):
    def default(value):
        return REQUIRED if value is inspect.Parameter.empty else "(function)" if callable(value) else repr(value)

    found = inspect.signature(function).parameters.values()
    return [[argument.name, argument.kind.name, default(argument.default)] for argument in found]


def _members(name, cls):
    if issubclass(cls, enum.Enum):
        return {member.name: member.value for member in cls}
    if issubclass(cls, Exception):
        return {base.__name__: "base" for base in cls.__mro__[1:]}
    names = [*dir(cls), *(vars(SAMPLES[name]()) if name in SAMPLES else ())]
    names += [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    members = {"__init__": _arguments(cls)}
    for member in sorted(name for name in set(names) if not name.startswith("_")):
        value = getattr(cls, member, None)
        members[member] = _arguments(value) if inspect.isfunction(value) or inspect.ismethod(value) else "attribute"
    return members


def _command(command):
    described = {"arguments": [], "flags": {}}
    for parameter in command.params:
        if isinstance(parameter, click.Argument):
            described["arguments"].append([parameter.name, parameter.required])
            continue
        for flag in (*parameter.opts, *parameter.secondary_opts):
            choices = dict.fromkeys(getattr(parameter.type, "choices", ()), True)
            values = 0 if parameter.is_flag else parameter.nargs
            described["flags"][flag] = {"values": values, "required": parameter.required, "choices": choices}
            described["flags"][flag] |= {"repeats": True} if parameter.multiple else {}
    return described


def _keys(table):
    return {key: REQUIRED if field.is_required() else repr(field.default) for key, field in table.model_fields.items()}


def describe():
    registry, public = Registry(), {name: getattr(cutbench, name) for name in cutbench.__all__}
    tables = {"top": Spec, "instances": InstancesBlock, "generate": Recipe, "methods": MethodsBlock}
    return {
        "functions": {name: _arguments(value) for name, value in public.items() if inspect.isfunction(value)},
        "classes": {name: _members(name, value) for name, value in public.items() if inspect.isclass(value)},
        "commands": {name: _command(command) for name, command in cli.commands.items()},
        "experiment keys": {name: _keys(table) for name, table in tables.items()},
        "routes": {rule.rule: "GET" in rule.methods for rule in create_app(Database("unused.db")).url_map.iter_rules()},
        "results columns": [[name, kind.__name__] for name, kind in COLUMN_TYPES.items()],
        "instance_features columns": list(FEATURES),
        "stored params": {name: registry.variant(name, {}).params for name in registry.methods},
        "rankers": dict.fromkeys(registry.rankers, True),
        "criteria": {name: criterion.sense for name, criterion in registry.criteria.items()},
    }


if __name__ == "__main__":
    print(json.dumps(describe(), indent=1))
