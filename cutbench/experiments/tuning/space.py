"""The `space` of a method's block: the values that `tune` may give its parameters."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

from pydantic import Field, ValidationError, model_validator

from models.errors import InputError
from models.job import ParameterError, Variant
from models.parameters import flattened, read_params, with_values
from models.validation import Checked, explain, most_telling
from producer.experiment import Experiment
from worker.solve.api.registry import Registry

_DIGITS = 3
_EXAMPLE = "write a range, as in { low = 1, high = 12 }, or a list of choices"


class Range(Checked):
    low: float = Field(ge=-1e15)
    high: float = Field(le=1e15)
    log: bool = False

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.low > self.high:
            raise ValueError(f"low = {self.low:g} is above high = {self.high:g}; swap them")
        if self.log and self.low <= 0:
            raise ValueError("with log = true, low must be above 0")
        return self


@dataclass(frozen=True)
class Dimension:
    key: str
    """Dotted, within a table."""
    choices: list[Any] | None = None
    span: Range | None = None
    is_whole: bool = False
    size: int = 0
    """A parameter that is a list has so many numbers, each from the span."""

    @property
    def axes(self) -> list[str]:
        return [f"{self.key}[{at}]" for at in range(self.size)] or [self.key]

    def value_at(self, point: Mapping[str, Any]) -> Any:
        """On an axis of choices, a point has a position."""
        if self.choices is not None:
            return self.choices[point[self.key]]
        numbers = [self._rounded(point[axis]) for axis in self.axes]
        return numbers if self.size else numbers[0]

    def _rounded(self, number: float) -> float:
        """So that the winner reads well."""
        assert self.span
        if self.is_whole or not (
            scale := min(abs(number) if self.span.log else math.inf, self.span.high - self.span.low)
        ):
            return number
        return min(self.span.high, max(self.span.low, round(number, _DIGITS - 1 - math.floor(math.log10(scale)))))

    def point_of(self, value: Any) -> dict[str, Any] | None:
        """None if it lies outside."""
        if self.choices is not None:
            return {self.key: self.choices.index(value)} if value in self.choices else None
        numbers, span = value if self.size else [value], self.span
        if span and all(type(each) in (int, float) and span.low <= each <= span.high for each in numbers):
            return dict(zip(self.axes, map(int if self.is_whole else float, numbers), strict=True))
        return None

    def __str__(self) -> str:
        if not (span := self.span):
            return f"{self.key} of {len(self.choices or ())} choices"
        kind = ", ".join(["whole" if self.is_whole else "real", *["logarithmic"] * span.log])
        return f"{'each of ' * bool(self.size)}{self.key} from {span.low:g} to {span.high:g} ({kind})"


class Space:
    def __init__(
        self, experiment: Experiment, registry: Registry, given: Variant, keep: tuple[float, float] | None
    ) -> None:
        """A method that ranks needs no `space`: then its weights and `keep` are searched. `keep` sets that range."""
        self._registry, self.given, block = registry, given, experiment.blocks[given]
        self._base, self._filled = block.params, values_of(given)
        self.ranks = ranks_patterns(given)
        declared = block.space
        if declared is None:
            share = min(1.0, self._filled["keep"])
            declared = {"weights": {"low": 0.01, "high": 1.0, "log": True}, "keep": {"low": share / 4, "high": share}}
        if not isinstance(declared, dict) or not declared:
            raise experiment.error_in(
                given, ["space"], "space must be a table, as in space = { depth = { low = 1, high = 12 } }"
            )
        if keep and (keep[0] > keep[1] or not self.ranks):
            raise InputError(
                "--keep must give the smaller share first"
                if self.ranks
                else f"--keep is for a method that ranks, not {given.method}"
            )
        self.dimensions = []
        for key, entry in _entries(declared | ({"keep": {"low": keep[0], "high": keep[1]}} if keep else {})):
            try:
                self.dimensions.append(self._dimension(key, entry))
            except InputError as error:
                raise experiment.error_in(given, ["space", *key.split(".")], f"the space of {key}: {error}") from None

    def _dimension(self, key: str, entry: Any) -> Dimension:
        if isinstance(entry, list) and entry:
            self._require_allowed(key, entry)
            return Dimension(key, list({json.dumps(each, default=str): each for each in entry}.values()))
        if not isinstance(entry, dict):
            raise InputError(_EXAMPLE)
        try:
            span = Range.model_validate(entry)
        except ValidationError as invalid:
            raise InputError(explain(most_telling(invalid.errors()), Range.model_fields)) from None
        size = len(value) if isinstance(value := self._filled.get(key), list) else 0
        low, high, between = ([end] * size or end for end in (entry["low"], entry["high"], entry["low"] + 0.5))
        self._require_allowed(key, [high] if self.ranks and key == "weights" and not span.low else [low, high])
        # The method knows best: `keep` from 5 to 50 is whole, and a real number from 0 to 1 is not.
        is_whole = type(entry["low"]) is type(entry["high"]) is int and bool(self._objection(key, between))
        return Dimension(key, span=span, is_whole=is_whole, size=size)

    def _require_allowed(self, key: str, values: list[Any]) -> None:
        for value in values:
            if objection := self._objection(key, value):
                raise objection

    def _objection(self, key: str, value: Any) -> ParameterError | None:
        """To this parameter itself. One that comes from its meeting with another only rules that setting out."""
        try:
            self._registry.variant(self.given.method, with_values(self._base, {key: value}))
        except ParameterError as error:
            return error if error.key == key.partition(".")[0] else None
        return None

    def variant_at(self, point: Mapping[str, Any]) -> Variant | None:
        """None if the method refuses that setting."""
        values = {each.key: each.value_at(point) for each in self.dimensions}
        if (
            self.ranks
            and any(each.key == "weights" and each.size for each in self.dimensions)
            and (total := sum(values["weights"]))
        ):
            values["weights"] = [round(weight / total, _DIGITS) for weight in values["weights"]]
        try:
            return self._registry.variant(self.given.method, with_values(self._base, values))
        except ParameterError:
            return None

    def point_of(self, variant: Variant) -> dict[str, Any] | None:
        """None if it lies outside."""
        values, point = values_of(variant), dict[str, Any]()
        for each in self.dimensions:
            value = values.get(each.key)
            if self.ranks and each.key == "weights" and each.span and value:  # only their ratios count
                value = [
                    min(each.span.high, max(each.span.low, weight * each.span.high / max(value))) for weight in value
                ]
            if (own := each.point_of(value)) is None:
                return None
            point |= own
        return point

    def share_kept(self, variant: Variant) -> float:
        """Where `keep` is searched, which would else go as high as it may. A count is a share of the highest."""
        dimension = next((each for each in self.dimensions if each.key == "keep"), None)
        if not (dimension and self.ranks):
            return 0.0
        keep = values_of(variant)["keep"]
        return (
            keep
            if keep <= 1
            else min(1.0, keep / (dimension.span.high if dimension.span else max(dimension.choices or ())))
        )


def values_of(variant: Variant) -> dict[str, Any]:
    return flattened(params := read_params(variant.method, variant.params)) | params


def ranks_patterns(variant: Variant) -> bool:
    return {"weights", "keep"} <= json.loads(variant.params).keys()


def _entries(space: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, entry in space.items():
        if isinstance(entry, dict) and entry and all(isinstance(each, dict | list) for each in entry.values()):
            yield from ((f"{key}.{inner}", each) for inner, each in _entries(entry))
        else:
            yield key, entry
