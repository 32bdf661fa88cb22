"""The fetched sets on this machine. Their content is checked whenever they are read."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from models.errors import InputError
from producer.public.sets import Member, members_of
from producer.readers.instances import NamedInstance, read_instances
from producer.readers.read_options import ReadOptions


def folder_of(name: str) -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or Path("~/.cache").expanduser()
    return Path(os.environ.get("CUTBENCH_SETS") or Path(home, "cutbench", "instances"), name)


def read_member(path: Path, member: Member) -> NamedInstance | None:
    """None unless the file holds exactly the published instance."""
    try:
        found = read_instances(path)[0]
    except InputError:
        return None
    return found[0] if len(found) == 1 and found[0].cut_list.fingerprint().startswith(member.content) else None


def is_whole(name: str) -> bool:
    return all(read_member(folder_of(name) / f"{member.name}.txt", member) for member in members_of(name))


def read_public_set(name: str, options: ReadOptions) -> Iterator[tuple[list[NamedInstance], list[str]]]:
    members, remedy = members_of(name), f"run `cutbench instances get {name}`"
    if not folder_of(name).is_dir():
        raise InputError(f"the public set {name!r} is not on this machine; {remedy}")
    for member in members:
        if not (named := read_member(path := folder_of(name) / f"{member.name}.txt", member)):
            raise InputError(f"{path} is missing, or is not the published instance; {remedy}")
        yield read_instances(path, options) if options.alter_an_instance else ([named], [])


def published_rows(name: str) -> list[dict[str, Any]]:
    return [
        {
            "name": member.name,
            "instance_set": name,
            "lower_bound": member.lower,
            "upper_bound": member.upper,
            "source": "the public sets",
        }
        for member in members_of(name)
    ]
