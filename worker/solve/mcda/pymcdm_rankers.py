"""The methods of the library pymcdm as rankers, by names such as `pymcdm.VIKOR`."""

import inspect
import math
import warnings
from functools import cache
from importlib import import_module
from importlib.metadata import version
from typing import Any, Literal

import numpy as np

from models.errors import suggest
from worker.solve.api.decorators import Ranker
from worker.solve.mcda.decision_table import DecisionTable

PREFIX = "pymcdm."
# These hold a table of all pairs. The first three stay near 1 GB; CODAS fills its table in Python, in half a minute.
_MOST_PATTERNS = {"PROMETHEE_II": 5_000, "PROBID": 10_000, "SPROBID": 10_000, "CODAS": 5_000}
_NEED_AN_EXPERT = ("COMET",)
_NORMALISATION, _SUFFIX = "normalization_function", "_normalization"
_PREFERENCES = Literal["usual", "ushape", "vshape", "level", "vshape_2"]


def library() -> str:
    return f"pymcdm {version('pymcdm')}"


@cache
def pymcdm_ranker(name: str) -> Ranker:
    """Raises ValueError, with the remedy."""
    try:
        methods = vars(import_module("pymcdm.methods"))
    except ImportError:
        raise ValueError(f'{name} needs pymcdm; install it with: pip install ".[pymcdm]"') from None
    known: dict[str, Any] = {
        PREFIX + key: each for key, each in methods.items() if inspect.isclass(each) and key not in _NEED_AN_EXPERT
    }
    if name not in known:
        raise ValueError(f"there is no {name!r} that works from a table alone; {suggest(name, known)}")

    def rank(table: DecisionTable, **given: Any) -> np.ndarray:
        if not any(type(value) is list for value in given.values()) and _prefers_the_worse(known[name]):
            table.notes.append(f"as {library()} has it, {name} can put a pattern above one that is better in every way")
        return _scores(known[name], table, given)

    declared = inspect.signature(known[name]).parameters.values()
    arguments = [_described(each) for each in declared if each.name not in ("bounds", "args", "kwargs")]
    rank.__signature__ = inspect.Signature([inspect.Parameter("table", inspect.Parameter.POSITIONAL_ONLY), *arguments])  # type: ignore[attr-defined]
    rank.__annotations__ = {each.name: each.annotation for each in arguments}
    return Ranker(name=name, function=rank, most_patterns=_MOST_PATTERNS.get(name.removeprefix(PREFIX), math.inf))


def _normalisations() -> dict[str, Any]:
    found = vars(import_module("pymcdm.normalizations"))
    return {key.removesuffix(_SUFFIX): each for key, each in found.items() if key.endswith(_SUFFIX)}


def _described(argument: inspect.Parameter) -> inspect.Parameter:
    """With a type that an experiment file can give. None stands for the library's own default."""
    default = argument.default
    kind: Any = list[float] | None
    if argument.name == _NORMALISATION:
        kind, default = Literal[tuple(_normalisations())] | None, None
    elif argument.name == "preference_function":
        kind, default = _PREFERENCES, "usual"
    elif isinstance(default, int | float):
        kind, default = float, float(default)
    return argument.replace(kind=argument.KEYWORD_ONLY, annotation=kind, default=default)


@cache
def _prefers_the_worse(method: Any) -> bool:
    """In version 1.4, three of them do."""
    rows = np.array([[1, 5], [9, 5], [4, 2], [6, 8], [3, 3]], float)
    arguments = {"preference_function": "usual"} if method.__name__ == "PROMETHEE_II" else {}
    scores = _call(method, arguments, rows, np.ones(2), np.array([False, True]))
    return scores[0] < scores[1]


def _scores(method: Any, table: DecisionTable, given: dict[str, Any]) -> np.ndarray:
    arguments = {
        key: np.array(value) if type(value) is list else value for key, value in given.items() if value is not None
    }
    if _NORMALISATION in arguments:
        arguments[_NORMALISATION] = _normalisations()[given[_NORMALISATION]]
    matrix = table.matrix
    if not (varies := np.ptp(matrix, axis=0) > 0).any():
        return np.zeros(len(table))
    everything = np.ones_like(varies)
    # Many of its methods divide by a criterion's range or by its values. Lists are about the criteria as they are.
    attempts = [(everything, 0, "")]
    if not any(type(value) is list for value in given.values()):
        attempts += [
            (varies, 0, "left out the criteria that are equal for all patterns"),
            (varies, 1, "ranked with 1 added to the criteria that vary, since it cannot take a 0"),
        ]
    for columns, shift, note in attempts:
        try:
            scores = _call(
                method, arguments, matrix[:, columns] + shift, table.weights[columns], table.maximise[columns]
            )
        except ValueError as error:
            cause = " ".join(str(error).split())
        else:
            if np.isfinite(scores).all():
                table.notes.extend([f"{PREFIX}{method.__name__} {note}"] if note else [])
                return scores
            cause = "some scores are not finite"
    raise ValueError(
        f"{PREFIX}{method.__name__} cannot rank these patterns ({cause}); change ranker_params or the criteria"
    )


def _call(
    method: Any, arguments: dict[str, Any], matrix: np.ndarray, weights: np.ndarray, maximise: np.ndarray
) -> np.ndarray:
    """Higher is better. A method keeps state from one call to the next, so each call gets a new one."""
    if "bounds" in inspect.signature(method).parameters:
        arguments = arguments | {"bounds": np.column_stack((matrix.min(axis=0), matrix.max(axis=0)))}
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        made = method(**arguments)
        scores = made(matrix, weights / weights.sum(), np.where(maximise, 1, -1), validation=False)
    higher_is_better = made.rank(np.array([0.0, 1.0]))[1] == 1
    return np.array(scores, float) * (1 if higher_is_better else -1)
