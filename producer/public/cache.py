"""The fetched sets on this machine. Their content is checked whenever they are read."""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from models.errors import InputError
from producer.public.sets import PANEL_SETS, Member, members_of
from producer.readers.instances import NamedInstance, read_instances
from producer.readers.read_options import ReadOptions


def folder_of(name: str) -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or Path("~/.cache").expanduser()
    return Path(os.environ.get("CUTBENCH_SETS") or Path(home, "cutbench", "instances"), name)


def file_name(name: str, member: Member) -> str:
    return f"{member.name}.{'json' if name in PANEL_SETS else 'txt'}"


def read_member(path: Path, member: Member) -> NamedInstance | None:
    """None unless the file holds exactly the published instance."""
    try:
        found = read_instances(path)[0]
    except InputError:
        return None
    return found[0] if len(found) == 1 and found[0].cut_list.fingerprint().startswith(member.content) else None


def is_whole(name: str) -> bool:
    return all(read_member(folder_of(name) / file_name(name, member), member) for member in members_of(name))


def read_public_set(name: str, options: ReadOptions) -> Iterator[tuple[list[NamedInstance], list[str]]]:
    members, remedy = members_of(name), f"run `cutbench instances get {name}`"
    if not folder_of(name).is_dir():
        raise InputError(f"the public set {name!r} is not on this machine; {remedy}")
    for member in members:
        if not (named := read_member(path := folder_of(name) / file_name(name, member), member)):
            raise InputError(f"{path} is missing, or is not the published instance; {remedy}")
        instances, notes = read_instances(path, options) if options.alter_an_instance else ([named], [])
        instance_set, is_published = _variant(name, options)
        yield [replace(each, instance_set=instance_set, altered=not is_published) for each in instances], notes


def _variant(name: str, options: ReadOptions) -> tuple[str, bool]:
    """The set's name with these options, and whether values are published for it."""
    if name not in PANEL_SETS:
        return name, not options.alter_an_instance
    usual = {"stages": None, "rotate": None, "first_cut": None if options.first_cut == "length" else options.first_cut}
    is_published = not options.model_copy(update=usual).alter_an_instance
    return name + "_3stages" * (options.stages == 3) + "_rotated" * bool(options.rotate), is_published


def published_rows(name: str, options: ReadOptions) -> list[dict[str, Any]]:
    at = 2 * (options.stages == 3) + bool(options.rotate)
    return [
        {
            "name": member.name,
            "instance_set": _variant(name, options)[0],
            "lower_bound": member.lower or None,
            "upper_bound": upper,
            "source": "the public sets",
        }
        for member in members_of(name)
        if (upper := member.best_known[at] if member.best_known else member.upper)
    ]
