"""The public sets for panels come in four layouts, some with many instances to a file. The cache has one JSON each."""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from models.errors import InputError
from models.problem.panels.cut_list import PanelCutList
from producer.public.sets import Member
from producer.readers.instances import read_instances


def as_published(paths: Iterable[Path]) -> Iterator[tuple[str, PanelCutList]]:
    """On the first panel size alone, which is what the best known values are for."""
    for path in paths:
        with suppress(InputError):  # the folders hold other files too
            for named in read_instances(path)[0]:
                if isinstance(found := named.cut_list, PanelCutList):
                    yield named.name, replace(found, stock=(found.stock[0]._replace(price=None, count_=None),))


def split_into_files(paths: Iterable[Path], members: Iterable[Member], folder: Path) -> dict[str, Path]:
    """Members are known by their content, whatever their files are called."""
    found = {cut_list.fingerprint()[:16]: cut_list for _, cut_list in as_published(paths)}
    folder.mkdir(exist_ok=True)
    files = {}
    for member in members:
        if cut_list := found.get(member.content):
            panel = dict(zip(("length", "width"), cut_list.stock[0], strict=False))
            document = {"panels": [panel], "first_cut": "length", "items": [row[:3] for row in cut_list.rows]}
            files[member.name] = folder / f"{member.name}.json"
            files[member.name].write_text(json.dumps(document) + "\n")
    return files
