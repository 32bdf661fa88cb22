"""The keys of an experiment file."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, ConfigDict, Field, StringConstraints, field_validator, model_validator

from models.job import DEFAULT_TIME_LIMIT, MAX_GRACE, MAX_TIME_LIMIT
from models.parameters import flattened
from models.text import MAX_NAME, printable
from models.validation import Checked
from producer.generator import Recipe
from producer.readers.read_options import ReadOptions

MAX_PRIORITY = 10**9
_ALSO_FOR_GENERATE = {
    "generate",
    "set",
    "kerf",
    "trim",
    "stock",
    "stock_file",
    "stock_sheet",
    "stock_column",
    "max_pieces",
    "setup_cost",
    "surplus",
    "max_offcut",
    *("panel", "stages", "first_cut", "rotate"),
}

Name = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=MAX_NAME), AfterValidator(printable)
]
Seconds = Annotated[float, Field(gt=0, le=MAX_TIME_LIMIT)]
Megabytes = Annotated[float, Field(ge=1, le=10**9)]
Threads = Annotated[int, Field(ge=1, le=1024)]


class InstancesBlock(ReadOptions):
    files: list[Annotated[str, StringConstraints(strip_whitespace=True)]] | None = Field(None, min_length=1)
    generate: Recipe | None = None
    items: list[Any] | None = Field(None, min_length=1)
    """One instance, written out: `[length, demand]` or `[length, demand, label]` for each row."""
    name: Name | None = None
    set: Name | None = None
    """The name of their set. Alone, it names a public one."""

    @field_validator("files", mode="before")
    @classmethod
    def _one_is_a_list(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        origins = sum(origin is not None for origin in (self.files, self.generate, self.items))
        if origins > 1 or not (origins or self.set):
            raise ValueError("a block needs either files or generate, or else items or a public set; give exactly one")
        if self.name and not self.items:
            raise ValueError("name is for a block of items; move the experiment's name to the top, or use set")
        if self.generate and (idle := self.model_fields_set - _ALSO_FOR_GENERATE):
            raise ValueError(f"{min(idle)} is for files, not for generate; remove it")
        if self.generate and self.generate.draws_stock and (self.stock or self.stock_file):
            raise ValueError("the stock is both given and generated; remove one")
        return self


class MethodsBlock(Checked):
    """Any other key is a parameter of the method."""

    model_config = ConfigDict(extra="allow")

    name: Name
    label: Name | None = None
    sweep: dict[str, Annotated[list[Any], Field(min_length=1)]] = Field({})
    time_limit: Seconds | None = None
    memory_limit: Megabytes | None = None
    threads: Threads | None = None

    @field_validator("sweep", mode="before")
    @classmethod
    def _reaches_into_tables(cls, value: Any) -> Any:
        return flattened(value) if isinstance(value, dict) else value


class Spec(Checked):
    name: Name | None = None
    time_limit: Seconds = DEFAULT_TIME_LIMIT
    memory_limit: Megabytes | None = None
    threads: Threads = 1
    grace: float | None = Field(None, ge=0, le=MAX_GRACE)
    repetitions: int = Field(1, ge=1)
    seed: int = Field(0, ge=0, le=2**31)
    priority: int = Field(0, ge=-MAX_PRIORITY, le=MAX_PRIORITY)
    instances: list[InstancesBlock] = Field(min_length=1)
    methods: list[MethodsBlock] = Field(min_length=1)
