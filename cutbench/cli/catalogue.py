"""The text of `cutbench methods`."""

import json
from typing import Any

import click
from pydantic_core import to_jsonable_python

from models.text import printable
from worker.solve.registry import Registry


def describe_methods(registry: Registry) -> list[dict[str, Any]]:
    described = []
    for method in registry.methods.values():
        fields = method.parameters.model_fields
        required = {key for key, field in fields.items() if field.is_required()}
        defaults = {} if required else json.loads(registry.variant(method.name, {}).params)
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
        lines.append(f"{method['name']:<9} {method['summary']}")
        for entry in method["parameters"]:
            setting = (
                f"{entry['name']} (required)"
                if entry["required"]
                else f"{entry['name']} = {json.dumps(entry['default'])}"
            )
            lines.append(f"    {setting:<37}  {entry['help']}".rstrip())
        lines += [""] if method["parameters"] else []
    if registry:
        lines += ["", "Rankers, for MCDA and MG"] if lines[-1] else ["Rankers, for MCDA and MG"]
        lines += [f"    {part.name:<19} {part.summary}" for part in registry.rankers.values()]
        lines += ["", "Criteria"]
        lines += [f"    {f'{part.name} ({part.sense})':<19} {part.summary}" for part in registry.criteria.values()]
    click.echo("\n".join(map(printable, lines)).rstrip())
