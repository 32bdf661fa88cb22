"""A variant's parameters as people address them. `ranker_params.v` is the key `v` of the table `ranker_params`."""

import json
from collections.abc import Mapping
from typing import Any

UNSTORED_DEFAULTS: dict[str, dict[str, Any]] = {
    "RESIDUAL": {"rounding": "down"},
    "MCDA": {"ranker_params": {}},
    "MG": {"ranker_params": {}},
}
"""Parameters that came after a release. Their defaults are not stored, so that its jobs keep their identity."""


def read_params(method: str, stored: str) -> dict[str, Any]:
    return UNSTORED_DEFAULTS.get(method, {}) | json.loads(stored)


def store_params(method: str, params: Mapping[str, Any]) -> str:
    defaults = UNSTORED_DEFAULTS.get(method, {})
    stored = {key: value for key, value in params.items() if key not in defaults or value != defaults[key]}
    return json.dumps(stored, sort_keys=True)


def flattened(params: Mapping[str, Any]) -> dict[str, Any]:
    """With dotted keys in place of tables."""
    flat: dict[str, Any] = {}
    for key, value in params.items():
        inner = flattened(value) if isinstance(value, Mapping) else {"": value}
        flat |= {f"{key}.{rest}" if rest else key: each for rest, each in inner.items()}
    return flat


def with_values(params: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of `values` may be dotted."""
    changed = dict(params)
    for path, value in values.items():
        key, dot, rest = path.partition(".")
        table = changed.get(key)
        changed[key] = with_values(table if isinstance(table, Mapping) else {}, {rest: value}) if dot else value
    return changed
