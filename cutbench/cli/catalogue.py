"""The text of `cutbench methods`."""

import json
from contextlib import suppress
from textwrap import wrap
from typing import Any

import click
from pydantic import PydanticUserError
from pydantic_core import to_jsonable_python

from cutbench.output.fitting import terminal_width
from models.parameters import read_params
from models.text import printable
from worker.solve.api.decorators import Ranker
from worker.solve.api.registry import Registry


def describe_methods(registry: Registry) -> list[dict[str, Any]]:
    described = []
    for method in registry.methods.values():
        fields = method.parameters.model_fields
        required = {key for key, field in fields.items() if field.is_required()}
        defaults = {} if required else read_params(method.name, registry.variant(method.name, {}).params)
        parameters = [
            {
                "name": key,
                "required": key in required,
                "default": None
                if key in required
                else defaults.get(key, to_jsonable_python(field.default, fallback=str)),
                "help": field.description or "",
            }
            for key, field in fields.items()
        ]
        described.append({"name": method.name, "summary": method.summary, "parameters": parameters})
    return described


def print_catalogue(methods: list[dict[str, Any]], registry: Registry | None) -> None:
    """With a `registry`, its rankers and criteria follow."""
    lines = []
    for method in methods:
        lines += _entry(method["name"], method["summary"], 10)
        for entry in method["parameters"]:
            value = "(required)" if entry["required"] else f"= {json.dumps(entry['default'])}"
            lines += _entry(f"    {entry['name']} {value}", entry["help"], 28)
        lines += [""] if method["parameters"] else []
    if registry:
        lines += ["", "Rankers, for MCDA and MG"] if lines[-1] else ["Rankers, for MCDA and MG"]
        for ranker in registry.rankers.values():
            lines += _entry(f"    {ranker.name}", ranker.summary + _own_parameters(ranker), 24)
        lines += _entry(
            "    pymcdm.NAME", "A method of that library, such as pymcdm.VIKOR. It needs the extra pymcdm.", 24
        )
        lines += ["", "Criteria"]
        for criterion in registry.criteria.values():
            lines += _entry(f"    {criterion.name} ({criterion.sense})", criterion.summary, 24)
    click.echo("\n".join(lines).rstrip())


def _own_parameters(ranker: Ranker) -> str:
    with suppress(PydanticUserError):
        if names := ", ".join(ranker.parameters.model_fields):
            return f" Its ranker_params: {names}."
    return ""


def _entry(term: str, meaning: str, column: int) -> list[str]:
    """The meaning stands beside a short term, and below a long one."""
    width, indent, term = terminal_width(), " " * column, printable(term)
    if len(term) < column:
        return wrap(term.ljust(column) + printable(meaning), width, subsequent_indent=indent)
    below = wrap(printable(meaning), width, initial_indent=indent, subsequent_indent=indent)
    return [*wrap(term, width, subsequent_indent=" " * 8), *below]
