"""What a variant is called where people read. The stored label, which programs get, names no default."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from models.job import Variant, show_parameter
from models.parameters import read_params
from models.text import printable


def telling_names(variants: Iterable[Variant]) -> dict[str, str]:
    """By label, for those that need one. In a sweep of `keep`, `MP` becomes `MP keep=0.2`."""
    names = {}
    families: dict[str, list[tuple[str, dict[str, Any], list[str]]]] = {}
    for variant in variants:
        params = read_params(variant.method, variant.params)
        if (keys := _keys_in_label(variant, params)) is not None:
            families.setdefault(variant.method, []).append((variant.label, params, keys))
    for method, family in families.items():
        named = Counter(key for *_, keys in sorted(family, key=lambda each: -len(each[2])) for key in keys)
        swept = {key for key, count in named.items() if 2 * count >= len(family)}
        for label, params, keys in family:
            words = [f"{key}={show_parameter(params.get(key))}" for key in named if key in keys or key in swept]
            if swept - set(keys):
                names[label] = printable(" ".join([method, *words]))
    return names


def _keys_in_label(variant: Variant, params: dict[str, Any]) -> list[str] | None:
    """None for a label that the user wrote."""
    places = {key: variant.label.find(f" {key}=") for key in params}
    keys = sorted((key for key in params if places[key] >= 0), key=places.__getitem__)
    rebuilt = " ".join([variant.method, *(f"{key}={show_parameter(params[key])}" for key in keys)])
    return keys if printable(rebuilt) == variant.label else None


def short_names(names: Sequence[str], width: int) -> dict[str, str]:
    """Within `width` where that leaves them apart. A long name first loses the words that all of its method share."""
    families: dict[str, list[list[str]]] = {}
    for name in names:
        families.setdefault(name.split(" ")[0], []).append(name.split(" "))
    short = {}
    for first, family in families.items():
        too_long = len(family) > 1 and max(len(" ".join(words)) for words in family) > width
        common = set.intersection(*map(set, family)) if too_long else set()
        for words in family:
            own = [word for word in words[1:] if word not in common]
            short[" ".join(words)] = " ".join([first + "…" * (len(own) < len(words) - 1), *own])
    cut = {name: text if len(text) <= width else _by_its_ends(text, width) for name, text in short.items()}
    return next((each for each in (cut, short) if len(set(each.values())) == len(each)), {name: name for name in names})


def _by_its_ends(text: str, width: int) -> str:
    return f"{text[: (width - 1) // 2]}…{text[-(width // 2) :]}"
