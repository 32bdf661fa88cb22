"""A plug-in file as it was when a command began. Editing it later changes nothing in that command."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from models.errors import InputError


@dataclass(frozen=True)
class PluginFile:
    path: Path
    source: bytes

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> Self:
        try:
            return cls(Path(path).resolve(), Path(path).read_bytes())
        except OSError as error:
            raise InputError(f"{path}: cannot read the plug-in ({error.strerror}); check the path") from None


@dataclass(frozen=True)
class PluginFunction(PluginFile):
    """A method, ranker or criterion that the running program defined. Its `source` is only for the record.

    It reaches job processes through their worker's private folder or socket, never through a server.
    """

    pickled: bytes
    code_hash: str
    search_path: tuple[str, ...]
    files: tuple[Path, ...]
    """The user's own modules that it uses."""
