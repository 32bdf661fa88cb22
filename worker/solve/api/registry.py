"""Every method, ranker and criterion by name, and the check of a method's parameters."""

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from importlib.metadata import EntryPoint
from typing import Any, Self

from pydantic import ValidationError

from models.errors import InputError, suggest
from models.job import ParameterError, Variant, show_parameter
from models.parameters import store_params
from models.plugin_file import PluginFile
from models.problem.contract import Instance
from models.problem.problems import BARS, problem_of
from models.validation import explain, most_telling
from worker.solve.api.decorators import RESERVED_KEYS, Criterion, Method, Parameters, Part, Ranker
from worker.solve.bars.patterns.criteria import CRITERIA, price, reduced_cost
from worker.solve.mcda import aggregation, controls
from worker.solve.mcda.decision_table import Preference
from worker.solve.mcda.promethee import promethee
from worker.solve.mcda.ranking import Preset, Ranking
from worker.solve.mcda.topsis import topsis
from worker.solve.methods import METHODS
from worker.solve.methods.lns import lns
from worker.solve.methods.mp import mp
from worker.solve.methods.setups import setups
from worker.solve.plugins import files

Origin = PluginFile | EntryPoint
_RANKERS = (
    promethee,
    topsis,
    aggregation.weighted_sum,
    aggregation.owa,
    aggregation.choquet,
    controls.waste,
    controls.random,
)


@dataclass(frozen=True)
class Configured:
    """A method with checked parameters, ready to run."""

    method: Method
    parameters: Parameters

    @property
    def ranking(self) -> Ranking | None:
        """None for a method that ranks no patterns."""
        if isinstance(self.parameters, Preset):
            return self.parameters.ranked_by(promethee if self.method is mp else topsis)
        return self.parameters if isinstance(self.parameters, Ranking) else None

    @property
    def plugged_in(self) -> list[Part]:
        """The parts in use that are not ours."""
        parts: list[Part] = [self.method]
        if isinstance(self.parameters, Ranking):
            parts += [self.parameters.ranker, *self.parameters.criteria]
        return [part for part in parts if part.code_hash]

    @property
    def for_one_length(self) -> str:
        """The name of a part in use that knows only one endless stock length, if there is any."""
        return next((part.name for part in self.plugged_in if not part.any_stock and not isinstance(part, Ranker)), "")

    @property
    def code_hash(self) -> str:
        hashes = "".join(part.code_hash for part in self.plugged_in)
        return hashes and hashlib.sha256(hashes.encode()).hexdigest()[:16]


class Registry:
    """Ours, those of installed plug-ins, and those in `plugin_files`."""

    def __init__(
        self, plugin_files: Iterable[PluginFile] = (), on_failure: Callable[[InputError], None] | None = None
    ) -> None:
        """With `on_failure`, a plug-in that does not load is left out, and the others stay."""
        self._load([*files.installed(), *plugin_files], on_failure)

    @classmethod
    def of(cls, origins: Iterable[Origin], on_failure: Callable[[InputError], None]) -> Self:
        """With only these plug-ins, whatever is installed."""
        (registry := cls.__new__(cls))._load(origins, on_failure)
        return registry

    def _load(self, origins: Iterable[Origin], on_failure: Callable[[InputError], None] | None) -> None:
        self.methods: dict[str, Method] = {}
        self.rankers: dict[str, Ranker] = {}
        self.criteria: dict[str, Criterion] = {}
        self.parts: list[Part] = []
        for part in (*METHODS, *_RANKERS, *CRITERIA, reduced_cost, price):
            self._add(part)
        self._from_files: dict[PluginFile, list[Part]] = {}
        self._origins: dict[str, Origin] = {}
        for origin in origins:
            try:
                self._plug_in(origin)
            except InputError as error:
                if not on_failure:
                    raise
                on_failure(error)

    def _plug_in(self, origin: Origin) -> None:
        if isinstance(origin, PluginFile):
            parts = self._from_files[origin] = files.parts_in_file(origin)
        else:
            parts = files.installed_parts(origin)
        for part in parts:
            self._add(part)
            self._origins[part.code_hash] = origin

    def warnings(self) -> list[str]:
        return [note for plugin, parts in self._from_files.items() for note in files.doubts_about(plugin, parts)]

    def origins_of(self, variant: Variant) -> list[Origin]:
        return [
            self._origins[part.code_hash]
            for part in self.configure(variant.method, json.loads(variant.params)).plugged_in
        ]

    def sources(self, variant: Variant) -> dict[str, str]:
        parts = self.configure(variant.method, json.loads(variant.params)).plugged_in
        return {
            name: text for part in parts for name, text in files.texts_of(self._origins[part.code_hash], part).items()
        }

    def has_parameter(self, name: str, key: str) -> bool:
        return name in self.methods and key in self.methods[name].parameters.model_fields

    def refusal(self, variant: Variant, instance: Instance) -> str | None:
        """Why the variant cannot be given this instance, with the remedy."""
        problem, method = problem_of(instance), self.methods[variant.method]
        if problem.name not in method.problems:
            return f"is for {problem.name}, and {method.name} is for {method.problems[0]}; choose another method"
        if (variant.code_hash or problem is not BARS) and (cause := self._part_for_another(variant, problem.name)):
            return f"is for {problem.name}, and {cause}"
        if problem.limits_offcut(instance) and not method.tolerances:
            own = "once it reads instance.max_offcut, add tolerances=True to its decorator"
            ours = ", ".join(each.name for each in METHODS if each.tolerances)
            remedy = own if method.code_hash else f"choose one of {ours}"
            return f"has a widest offcut, which {method.name} cannot keep to; {remedy}"
        if not variant.code_hash or not (has := problem.unusual_stock(instance)):
            return None
        if not (name := self.configure(variant.method, json.loads(variant.params)).for_one_length):
            return None
        return (
            f"has {has}, and {name} is written for one endless stock length; "
            "once it reads instance.stocks and instance.max_pieces, add any_stock=True to its decorator"
        )

    def _part_for_another(self, variant: Variant, problem: str) -> str | None:
        configured = self.configure(variant.method, json.loads(variant.params))
        is_dive = not configured.method.code_hash and getattr(configured.parameters, "solver", None) == "dive"
        if is_dive and problem != BARS.name:
            return "the solver dive is for bars; use cbc or highs"
        for part in configured.plugged_in:
            if isinstance(part, Criterion) and problem not in part.problems:
                return f'the criterion {part.name} is for {part.problems[0]}; give its decorator problem="{problem}"'
        return None

    def _add(self, part: Part) -> None:
        named: dict[str, Any] = (
            self.methods if isinstance(part, Method) else self.rankers if isinstance(part, Ranker) else self.criteria
        )
        if (
            (ours := named.get(part.name)) is price or ours is setups or ours is lns
        ):  # plug-ins had these names before we did
            del named[part.name]
            self.parts.remove(ours)
        if named.setdefault(part.name, part).code_hash != part.code_hash:
            raise InputError(f"a plug-in adds {part.name!r}, and that name is taken; rename it")
        self.parts.append(part)

    def configure(self, name: str, params: Mapping[str, Any]) -> Configured:
        if name not in self.methods:
            remedy = suggest(name, self.methods)
            raise ParameterError("name", f"unknown method {name!r}; {remedy} (a plug-in needs --plugin FILE)")
        method = self.methods[name]
        try:
            return Configured(
                method, method.parameters.model_validate_json(json.dumps(params, default=str), context=self)
            )
        except ValidationError as invalid:
            error = most_telling(invalid.errors())
            keys = (
                [*method.parameters.model_fields, *RESERVED_KEYS] if len(error["loc"]) < 2 else Preference.model_fields
            )
            raise ParameterError(str((*error["loc"], "name")[0]), f"{name}: {explain(error, keys)}") from None

    def variant(self, name: str, params: Mapping[str, Any]) -> Variant:
        """Its label names the parameters that were given and are not at their defaults."""
        configured = self.configure(name, params)
        filled = configured.parameters.model_dump(mode="json", exclude_none=not configured.method.code_hash)
        fields = configured.method.parameters.model_fields
        changed = [key for key in fields if key in params and filled.get(key) != fields[key].default]
        shown = {key: filled.get(key) for key in changed}
        if isinstance(configured.parameters, Ranking) and (own := shown.pop("ranker_params", None)):
            shown |= {f"ranker_params.{key}": own[key] for key in own if key in params["ranker_params"]}
        label = " ".join([name, *(f"{key}={show_parameter(value)}" for key, value in shown.items())])
        return Variant(name, store_params(name, filled), configured.code_hash, label)
