"""An experiment file, checked from end to end before anything is stored."""

import copy
import glob
import itertools
import math
import os
import pickle
import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, Protocol, Self

from pydantic import ValidationError

from models.errors import InputError, suggest
from models.job import MAX_GRACE, Limits, ParameterError, Variant
from models.parameters import flattened, with_values
from models.problem.contract import Instance
from models.problem.problems import problem_of
from models.text import printable
from models.validation import explain, most_telling
from producer.generated import Generated, generated
from producer.generator import Recipe
from producer.public.cache import published_rows, read_public_set
from producer.readers.files.source import open_source
from producer.readers.instances import NamedInstance, from_rows, read_instances
from producer.readers.read_options import ReadOptions
from producer.spec import InstancesBlock, MethodsBlock, Spec
from producer.toml_file import TomlFile

MAX_JOBS = 100_000_000
MAX_VARIANTS = 10_000
BUILT_IN = {path.stem: path for path in sorted(Path(__file__).with_name("builtin").glob("*.toml"))}
TEMPLATE = Path(__file__).with_name("template.toml")


class Methods(Protocol):
    def variant(self, name: str, params: Mapping[str, Any]) -> Variant:
        """Fill in the defaults, or raise ParameterError."""

    def has_parameter(self, name: str, key: str) -> bool: ...

    def refusal(self, variant: Variant, instance: Instance) -> str | None:
        """Why the variant cannot be given this instance."""

    def sources(self, variant: Variant) -> dict[str, str]:
        """The text of its plug-ins' files, by name."""


class Block(NamedTuple):
    """The `[[methods]]` block of a variant."""

    position: int
    params: dict[str, Any]
    """As written, with no default filled in."""
    space: Any
    """Only `tune` reads it."""


def locate(experiment: str | Path) -> Path:
    """A file, or else the built-in experiment of that name."""
    path = Path(experiment)
    if path.exists() and not path.is_dir():
        return path
    if str(experiment) in BUILT_IN:
        return BUILT_IN[str(experiment)]
    nearby = [str(sibling) for sibling in path.parent.glob("*.toml")]
    raise InputError(
        f"{experiment}: no such file or built-in experiment; {suggest(str(experiment), [*nearby, *BUILT_IN])}"
    )


class Experiment:
    """A context manager: file instances wait in a temporary file, so what is stored is what was checked."""

    def __init__(self, file: TomlFile, path: Path, methods: Methods) -> None:
        self._file, self._folder, self._methods = file, path.parent, methods
        self.problem = ""
        self._accepted: set[tuple[bool, bool]] = set()
        """Whether the stock was unusual and the offcut limited, for the instances that every method has accepted."""
        self.blocks: dict[Variant, Block] = {}
        self.text, self.notes = file.source.text, file.source.notes
        self.spec = self._read_spec()
        self.name = self.spec.name or printable(path.stem)
        self.variants = self._expand_methods(methods)
        self.instance_count = sum(block.generate.size for block in self.spec.instances if block.generate)
        self._refuse_too_many()
        self.file_instances: set[tuple[str, str]] = set()
        """The fingerprint and name of each."""
        self.published: list[dict[str, Any]] = []
        """The optima of its public sets, as the table `published` has them."""
        self._only: set[str] | None = None
        self._generated: dict[int, Generated] = {}
        self._spool = tempfile.TemporaryFile()  # noqa: SIM115
        for position, block in enumerate(self.spec.instances):
            if block.generate:
                self._generated[position] = self._checked_recipe(position, block, block.generate)
            else:
                self._read_files(position, block)
        self.notes[:] = _condensed(self.notes)
        self.instance_count += len(self.file_instances)
        self._refuse_too_many()

    @classmethod
    def load(cls, experiment: str | Path, methods: Methods) -> Self:
        path = locate(experiment)
        return cls(TomlFile(open_source(path)), path, methods)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._spool.close()

    @property
    def job_count(self) -> int:
        return self.instance_count * len(self.variants) * self.spec.repetitions

    @property
    def memory_limit(self) -> float:
        """The highest that any method has, or 0."""
        return max(limits.memory_limit or 0 for limits in self.variants.values())

    @property
    def threads(self) -> int:
        """The most that any job takes."""
        return max(limits.threads for limits in self.variants.values())

    @property
    def worst_case_s(self) -> float:
        """On one worker, if every job reached its time limit."""
        return self.instance_count * self.spec.repetitions * sum(limits.time_limit for limits in self.variants.values())

    def subset(self, name: str, variants: Mapping[Variant, Limits], fingerprints: set[str]) -> Self:
        """Other methods on some of these instances. It lasts as long as this experiment is open."""
        subset = copy.copy(self)
        subset.name, subset.variants, subset._only = name, dict(variants), fingerprints
        subset.instance_count = sum(1 for _ in subset.instances())
        return subset

    def error_in(self, variant: Variant, keys: Sequence[str], message: str) -> InputError:
        return self._file.error(("methods", self.blocks[variant].position, *keys), message)

    def sources(self) -> Iterator[tuple[str, str, str]]:
        """The code hash, name and text of each plug-in file that takes part."""
        for code_hash, variant in {
            variant.code_hash: variant for variant in self.variants if variant.code_hash
        }.items():
            yield from ((code_hash, *named) for named in self._methods.sources(variant).items())

    def instances(self) -> Iterator[NamedInstance]:
        every = self._every_instance()
        if (only := self._only) is None:
            return every
        return (named for named in every if named.cut_list.fingerprint() in only)

    def _every_instance(self) -> Iterator[NamedInstance]:
        self._spool.seek(0)
        for _ in self.file_instances:
            yield pickle.load(self._spool)
        recipes = [
            (position, block, block.generate) for position, block in enumerate(self.spec.instances) if block.generate
        ]
        for number, (position, block, recipe) in enumerate(recipes, 1):
            instance_set = block.set or ("generated" if number == 1 else f"generated{number}")
            altered = block.alter_an_instance or recipe.draws_stock
            for name, cut_list in self._generated[position]:
                yield NamedInstance(name, instance_set, cut_list, from_file=False, altered=altered)

    def _read_spec(self) -> Spec:
        try:
            return Spec.model_validate(self._file.parse())
        except ValidationError as invalid:
            error = most_telling(invalid.errors())
            place = error["loc"]
            if len(place) > 3 and place[2] in ReadOptions.model_fields:  # the rest names a member of a union
                raise self._file.error(
                    place[:3], f"{place[2]} must be a number or text, not {error['input']!r}"
                ) from None
            if place in (("instances",), ("methods",)):
                raise self._file.error(place, f"needs one or more blocks headed [[{place[0]}]]; add one") from None
            table = Recipe if "generate" in place[:-1] else InstancesBlock if "instances" in place[:-1] else Spec
            if table is InstancesBlock and place[-1] in Spec.model_fields and place[-1] != "name":
                raise self._file.error(place, f"{place[-1]} is for the whole experiment; move it to the top") from None
            raise self._file.error(place, explain(error, table.model_fields)) from None

    def _expand_methods(self, methods: Methods) -> dict[Variant, Limits]:
        found: dict[tuple[str, str], tuple[Variant, Limits]] = {}
        labels: set[str] = set()
        for position, block in enumerate(self.spec.methods):
            fixed = dict(block.model_extra or {})
            limits = Limits(
                block.time_limit or self.spec.time_limit,
                block.memory_limit or self.spec.memory_limit,
                block.threads or self.spec.threads,
                self._grace_of(position, fixed, is_parameter=methods.has_parameter(block.name, "grace")),
            )
            space = None if methods.has_parameter(block.name, "space") else fixed.pop("space", None)
            for variant, params in self._variants_of(position, block, fixed, methods, room=MAX_VARIANTS - len(found)):
                if earlier := found.get((variant.method, variant.params)):
                    if earlier[1] != limits:
                        remedy = "to compare limits, use two experiments"
                        raise self._file.error(("methods", position), f"{variant.label} stands twice; {remedy}")
                    continue
                if variant.label in labels:
                    raise self._file.error(
                        ("methods", position, "label"), f"{variant.label!r} is taken; change the label"
                    )
                labels.add(variant.label)
                self.blocks[variant] = Block(position, params, space)
                found[variant.method, variant.params] = (variant, limits)
        return dict(found.values())

    def _grace_of(self, position: int, fixed: dict[str, Any], *, is_parameter: bool) -> float | None:
        """It is taken out of `fixed`, unless the method has a parameter of that name."""
        grace = self.spec.grace if is_parameter else fixed.pop("grace", self.spec.grace)
        if grace is not None and (type(grace) not in (int, float) or not 0 <= grace <= MAX_GRACE):
            raise self._file.error(("methods", position, "grace"), f"grace must be seconds from 0 to {MAX_GRACE}")
        return grace

    def _variants_of(
        self, position: int, block: MethodsBlock, fixed: dict[str, Any], methods: Methods, room: int
    ) -> Iterator[tuple[Variant, dict[str, Any]]]:
        place = ("methods", position)
        if (size := math.prod(map(len, block.sweep.values()))) > room:
            message = (
                f"this sweep has {size:,} combinations, past the limit of {MAX_VARIANTS:,} an experiment; cut it down"
            )
            raise self._file.error((*place, "sweep"), message)
        if both := {*fixed, *flattened(fixed)} & block.sweep.keys():
            raise self._file.error((*place, min(both)), f"{min(both)} is both set and swept; remove one")
        for values in itertools.product(*block.sweep.values()):
            swept = dict(zip(block.sweep, values, strict=True))
            try:
                variant = methods.variant(block.name, params := with_values(fixed, swept))
            except ParameterError as error:
                if error.key in Spec.model_fields and error.key != "name":
                    raise self._file.error(
                        (*place, error.key), f"{error.key} cannot go here; move it to the top"
                    ) from None
                raise self._file.error((*place, error.key), str(error)) from None
            label = block.label and " ".join([block.label, *(f"{key}={value}" for key, value in swept.items())])
            yield replace(variant, label=printable(label or variant.label)), params

    def _refuse_too_many(self) -> None:
        if self.job_count > MAX_JOBS:
            key = "repetitions" if self.spec.repetitions > self.instance_count else "count"
            message = f"this makes {self.job_count:,} jobs, past the limit of {MAX_JOBS:,}; cut it down or split it"
            raise self._file.error((key,), message)

    def _checked_recipe(self, position: int, block: InstancesBlock, recipe: Recipe) -> Generated:
        try:
            found = generated(recipe, self._located(block))
        except InputError as error:
            raise self._file.error(("instances", position), re.sub(r"^generate(:1)?: ", "", str(error))) from None
        self.notes += found.notes
        self._require_suitable(position, "each generated instance", found.extreme)
        return found

    def _located(self, block: InstancesBlock) -> InstancesBlock:
        stock_file = block.stock_file and str(self._folder / os.path.expanduser(printable(block.stock_file)))  # noqa: PTH111
        return block.model_copy(update={"stock_file": stock_file})

    def _require_suitable(self, position: int, name: str, instance: Instance) -> None:
        """A method that cannot know such an instance must not be scored as failing on it."""
        problem = problem_of(instance)
        if (self.problem or problem.name) != problem.name:
            mixed = f"{name} is for {problem.name}, and those before it for {self.problem}; use two experiments"
            raise self._file.error(("instances", position), mixed)
        self.problem = problem.name
        if (kind := (bool(problem.unusual_stock(instance)), problem.limits_offcut(instance))) not in self._accepted:
            for variant in self.variants:
                if refusal := self._methods.refusal(variant, instance):
                    raise self.error_in(variant, (), f"{name} {refusal}")
            self._accepted.add(kind)

    def _read_files(self, position: int, block: InstancesBlock) -> None:
        own_set = block.set if block.files or block.items else None  # a public one names its instances' set itself
        for instances, notes in self._read_block(position, self._located(block)):
            self.notes += notes
            for named in instances:
                self._require_suitable(position, repr(named.name), instance := named.cut_list.to_instance())
                key = (named.cut_list.fingerprint(instance), named.name)
                if key not in self.file_instances:
                    self.file_instances.add(key)
                    pickle.dump(replace(named, instance_set=own_set or named.instance_set), self._spool)

    def _read_block(self, position: int, block: InstancesBlock) -> Iterator[tuple[list[NamedInstance], list[str]]]:
        for pattern in block.files or ():
            for path in self._matching(pattern, ("instances", position, "files")):
                if not (block.stock_file and path.resolve() == Path(block.stock_file).resolve()):
                    yield read_instances(path, block)
        if block.set and not (block.files or block.items):
            try:
                yield from read_public_set(block.set, block)
            except InputError as error:
                raise self._file.error(("instances", position, "set"), str(error)) from None
            self.published += published_rows(block.set, block)
        if block.items:
            try:
                order, notes = from_rows(block.items, block, block.name or f"items{position + 1}")
            except InputError as error:
                raise self._file.error(("instances", position, "items"), str(error)) from None
            yield order.instances("listed"), notes

    def _matching(self, pattern: str, place: tuple[str | int, ...]) -> list[Path]:
        pattern = os.path.expanduser(printable(pattern))  # noqa: PTH111
        if os.path.isfile(self._folder / pattern):  # noqa: PTH113
            return [self._folder / pattern]  # a name such as `order [2].csv` is no glob
        names = sorted(glob.glob(pattern, root_dir=self._folder, recursive=True))  # noqa: PTH207
        # Excel keeps a lock file beside each workbook that is open.
        paths = [path for name in names if (path := self._folder / name).is_file() and not path.name.startswith("~$")]
        if not paths:
            remedy = f"write {pattern.rstrip('/')}/*" if names else f"it is taken relative to {self._folder.resolve()}"
            raise self._file.error(place, f"no file matches {pattern!r}; {remedy}")
        return paths


def _condensed(notes: list[str]) -> list[str]:
    """What many files have in common is said once."""
    files: dict[str, list[str]] = {}
    for note in dict.fromkeys(notes):
        files.setdefault(note.partition(": ")[2] or note, []).append(note)
    return [
        type(first)(f"{first.partition(': ')[0]} and {len(others):,} more files: {words}") if len(others) > 2 else note
        for words, (first, *others) in files.items()
        for note in ([first] if len(others) > 2 else [first, *others])
    ]
