"""The parameters of the methods that rank. They check themselves, so the code behind them trusts its input."""

import json
from collections.abc import Callable
from functools import cached_property
from typing import Annotated, Any, Literal, Self, cast

from pydantic import (
    Field,
    PlainSerializer,
    PlainValidator,
    PydanticUserError,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from models.errors import suggest
from models.validation import explain, most_telling
from worker.solve.api.decorators import Criterion, Part, Ranker
from worker.solve.bars.patterns.criteria import CRITERIA, PAPER_WEIGHTS, reduced_cost
from worker.solve.mcda.decision_table import Preference
from worker.solve.mcda.pymcdm_rankers import PREFIX, pymcdm_ranker
from worker.solve.mip.solver_choice import Enumerating, Solving

PAPER_CRITERIA = [part.name for part in CRITERIA]
REDUCED_COST = reduced_cost.name
_USUAL_WEIGHTS = (
    dict(zip(PAPER_CRITERIA, PAPER_WEIGHTS, strict=True)),
    {name: weight / 2 for name, weight in zip(PAPER_CRITERIA, PAPER_WEIGHTS, strict=True)} | {REDUCED_COST: 0.5},
)
_CONTROLS = ("waste", "random")


def _by_name(kind: str) -> Callable[[Any, ValidationInfo], Part]:
    """Parts are looked up in the validation context, which is the registry."""

    def look_up(name: Any, info: ValidationInfo) -> Part:
        parts = getattr(info.context, kind)
        if kind == "rankers" and isinstance(name, str) and name.startswith(PREFIX) and name not in parts:
            return pymcdm_ranker(name)
        if not isinstance(name, str) or name not in parts:
            raise ValueError(f"there is no {name!r}; {suggest(str(name), parts)}")
        return parts[name]

    return look_up


def _keep(value: Any) -> float:
    if type(value) in (int, float) and 0 < value <= 1:
        return float(value)
    if type(value) is int and value > 1:
        return value
    raise ValueError(f"{value!r} is neither a share above 0 and up to 1, such as 0.2, nor a whole count of 2 or more")


_AS_NAME = PlainSerializer(lambda part: part.name)
NamedRanker = Annotated[Ranker, PlainValidator(_by_name("rankers")), _AS_NAME]
NamedCriterion = Annotated[Criterion, PlainValidator(_by_name("criteria")), _AS_NAME]
Keep = Annotated[
    Any, PlainValidator(_keep), Field(description="patterns to keep: a share up to 1, or a count of 2 or more")
]
Repair = Annotated[bool, Field(description="add to the kept patterns what guarantees a plan")]
Weights = Annotated[list[Annotated[float, Field(ge=0, le=1e9)]], Field(description="one for each criterion")]


class Preset(Enumerating):
    keep: Keep = 0.2
    weights: Weights = Field(list(PAPER_WEIGHTS), description=f"of {', '.join(PAPER_CRITERIA)}")
    repair: Repair = False

    @field_validator("weights")
    @classmethod
    def _are_four(cls, weights: list[float]) -> list[float]:
        return _checked_weights(weights, PAPER_CRITERIA)

    def ranked_by(self, ranker: Ranker) -> "RankingAll":
        return RankingAll.model_construct(ranker=ranker, criteria=list(CRITERIA), **dict(self))


def _checked_weights(weights: list[float], names: list[str]) -> list[float]:
    if len(weights) != len(names) or not any(weights):
        raise ValueError(f"give {len(names)} weights, not all zero, for {', '.join(names)}; found {weights}")
    return weights


def _usual_weights(names: list[str]) -> list[float]:
    usual = next((weights for weights in _USUAL_WEIGHTS if weights.keys() == set(names)), None)
    return [usual[name] if usual else 1 / len(names) for name in names]


class Ranking(Solving):
    ranker: NamedRanker = Field(cast(Any, "promethee"), description="how criteria become one score")
    ranker_params: dict[str, Any] = Field({}, description="the ranker's own parameters: { v = 0.3 }")
    criteria: list[NamedCriterion] = Field(cast(Any, PAPER_CRITERIA), min_length=1, description="what is scored")
    weights: Weights = Field([], description="one for each criterion; the paper's for its four, otherwise equal")
    keep: Keep = 0.2
    preferences: dict[str, Preference] = Field(
        {}, description='for promethee, by criterion: { waste = { function = "linear", q = 0.01, p = 0.1 } }'
    )
    interactions: list[tuple[str, str, float]] = Field([], description='for choquet: [["waste", "variety", 0.2]]')

    @cached_property
    def ranker_arguments(self) -> dict[str, Any]:
        """`ranker_params`, in the types that the ranker declares."""
        given = self.ranker_params
        return vars(self.ranker.parameters.model_validate_json(json.dumps(given))) if given else {}

    @model_validator(mode="wrap")
    @classmethod
    def _controls_need_only_waste(cls, given: Any, validate: Callable[[Any], Self]) -> Self:
        if isinstance(given, dict):
            given = {"criteria": ["waste"], **given} if given.get("ranker") in _CONTROLS else dict(given)
            if isinstance(pairs := given.get("interactions"), list):
                given["interactions"] = [tuple(pair) if isinstance(pair, list) else pair for pair in pairs]
        return validate(given)

    @field_validator("ranker_params")
    @classmethod
    def _suit_the_ranker(cls, given: dict[str, Any], info: ValidationInfo) -> dict[str, Any]:
        return _filled_in(info.data["ranker"], given) if "ranker" in info.data else given

    @field_validator("criteria")
    @classmethod
    def _are_usable(cls, parts: list[Criterion], info: ValidationInfo) -> list[Criterion]:
        names = [part.name for part in parts]
        if len(set(names)) < len(names):
            raise ValueError(f"{names} names a criterion twice; keep one")
        if REDUCED_COST in names and REDUCED_COST not in cls.model_fields["criteria"].default:
            raise ValueError(f"{REDUCED_COST} comes from column generation; use it with the method MG")
        if "ranker" in info.data and info.data["ranker"].name == "waste" and "waste" not in names:
            raise ValueError("the ranker waste needs the criterion waste; add it")
        return parts

    @field_validator("weights")
    @classmethod
    def _match_criteria(cls, weights: list[float], info: ValidationInfo) -> list[float]:
        if "criteria" not in info.data:
            return weights
        names = [part.name for part in info.data["criteria"]]
        return _checked_weights(weights, names) if weights else _usual_weights(names)

    @field_validator("preferences")
    @classmethod
    def _name_criteria(cls, preferences: dict[str, Preference], info: ValidationInfo) -> dict[str, Preference]:
        _require_criteria(list(preferences), "promethee", info)
        return {name: preference for name, preference in preferences.items() if preference.function != "usual"}

    @field_validator("interactions")
    @classmethod
    def _keep_order(cls, pairs: list[tuple[str, str, float]], info: ValidationInfo) -> list[tuple[str, str, float]]:
        _require_criteria([name for pair in pairs for name in pair[:2]], "choquet", info)
        if any(a == b for a, b, _ in pairs) or len({frozenset(pair[:2]) for pair in pairs}) < len(pairs):
            raise ValueError("each must join two different criteria, and each pair may stand once")
        weights = info.data.get("weights", [])
        for part, weight in zip(info.data.get("criteria", []), weights, strict=False):
            most = 2 * weight / sum(weights)
            if sum(abs(pair[2]) for pair in pairs if part.name in pair[:2]) > most + 1e-12:
                raise ValueError(f"those of {part.name} may add up to {most:g}, twice its weight; make them smaller")
        return pairs


class RankingAll(Ranking, Enumerating):
    repair: Repair = False


class RankingPool(Ranking):
    solver: str = Field("dive", description=Solving.model_fields["solver"].description)
    criteria: list[NamedCriterion] = Field(
        cast(Any, [*PAPER_CRITERIA, REDUCED_COST]), min_length=1, description="what is scored"
    )
    weights: Weights = Field([], description="one for each criterion; half to reduced_cost, or else equal")
    pool: int = Field(2000, ge=1, le=10**6, description="neighbours are added until the pool has this many patterns")
    near: float = Field(0.1, ge=0, le=1, description="the largest reduced cost of a neighbour")
    guarantee: Literal["rounding", "lp"] = Field(
        "rounding", description="always kept: the LP's patterns, and with rounding those of the plan that it rounds to"
    )


def _filled_in(ranker: Ranker, given: dict[str, Any]) -> dict[str, Any]:
    try:
        model = ranker.parameters
    except PydanticUserError:  # a type that no file can give
        if given:
            raise ValueError(f"give the arguments of {ranker.name} plain types, such as float or list[int]") from None
        return given
    # A plug-in's further arguments were once its own affair, so with none given its stored jobs keep their identity.
    if ranker.code_hash and not given and not any(field.is_required() for field in model.model_fields.values()):
        return given
    try:
        checked = model.model_validate_json(json.dumps(given))
    except ValidationError as invalid:
        raise ValueError(f"for {ranker.name}, {explain(most_telling(invalid.errors()), model.model_fields)}") from None
    return checked.model_dump(mode="json", exclude_none=not ranker.code_hash)


def _require_criteria(names: list[str], ranker: str, info: ValidationInfo) -> None:
    if not names or "ranker" not in info.data or "criteria" not in info.data:
        return
    if info.data["ranker"].name != ranker and not info.data["ranker"].code_hash:
        raise ValueError(f'they would have no effect; set ranker = "{ranker}" or leave them out')
    known = [part.name for part in info.data["criteria"]]
    for name in names:
        if name not in known:
            raise ValueError(f"{name!r} is not among the criteria; {suggest(name, known)}")
