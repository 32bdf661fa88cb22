"""An experiment that a program gives as a dict. It is stored as the file that would say the same."""

import os
from collections.abc import Callable, Mapping
from hashlib import blake2b
from numbers import Integral, Real
from typing import Any

import tomli_w

from models.errors import InputError
from models.problem.bars.instance import Instance
from models.problem.panels.instance import PanelInstance
from models.text import shorten
from producer.readers.files.source import Source
from producer.readers.read_options import ReadOptions, options_of, rows_of
from producer.toml_file import Place, TomlFile


class DictFile(TomlFile):
    def __init__(self, given: Mapping[str, Any], name_of: Callable[[Any], str]) -> None:
        """`name_of` gives the name under which a function is plugged in."""
        self._name_of, spec = name_of, dict(given)
        if isinstance(spec.get("methods"), list | tuple):
            spec["methods"] = [each if isinstance(each, Mapping) else {"name": each} for each in spec["methods"]]
        if isinstance(spec.get("instances"), list | tuple):
            spec["instances"] = [
                _block_of(each) if isinstance(each, Instance | PanelInstance) else each for each in spec["instances"]
            ]
        super().__init__(Source("the experiment", ReadOptions(), tomli_w.dumps(self._plain(spec, ()))))
        # Or the results of two different dicts would land in one experiment.
        self.default_name = f"experiment-{blake2b(self.source.text.encode(), digest_size=3).hexdigest()}"

    def error(self, place: Place, message: str) -> InputError:
        return InputError(f"experiment{''.join(f'[{step!r}]' for step in place)}: {message}")

    def _plain(self, value: Any, place: tuple[str | int, ...]) -> Any:
        if isinstance(value, Mapping) and place[:1] == ("instances",) and place[2:] == ("items",):
            return self._plain(list(value.items()), place)  # {length: demand}, as `solve` takes it
        if isinstance(value, Mapping):
            return {str(key): self._plain(each, (*place, key)) for key, each in value.items() if each is not None}
        if isinstance(value, bool | str | os.PathLike):
            return value if isinstance(value, bool) else str(os.fspath(value))
        if isinstance(value, Real):
            return int(value) if isinstance(value, Integral) else float(value)
        if hasattr(value, "tolist"):
            return self._plain(value.tolist(), place)
        if isinstance(value, list | tuple | range):
            return [self._plain(each, (*place, position)) for position, each in enumerate(value)]
        if callable(value):
            return self._name_of(value)
        raise self.error(
            place, f"{shorten(repr(value))} cannot stand in an experiment; use text, numbers, lists and dicts"
        )


def _block_of(instance: Instance | PanelInstance) -> dict[str, Any]:
    return {"items": rows_of(instance), **options_of(instance)}
