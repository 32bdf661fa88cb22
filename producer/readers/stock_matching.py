"""Which stock each material of a cut list is cut from."""

from collections import Counter
from collections.abc import Sequence

from models.text import shorten, some_of
from producer.readers.drafts import Offered
from producer.readers.files.source import Source
from producer.readers.tables.materials import is_within, key_of
from producer.readers.values.numbers import show


def stock_for_each(source: Source, materials: Sequence[str], offered: Sequence[Offered]) -> dict[str, list[int]]:
    """Positions in `offered`. Stock that names no material serves each one that has no endless stock of its own."""
    if "none" in source.options.listed("group_by") or not any(each.material for each in offered):
        named: dict[str, list[int]] = {}
    else:
        named = {each.material: [] for each in offered if each.material}
    for at, each in enumerate(offered):
        named.get(each.material, []).append(at)
    common = [at for at, each in enumerate(offered) if each.material not in named]
    keys, chosen = {name: key_of(name) for name in named}, {}
    for material in materials:
        own = sorted(at for name in _matching(source, material, keys) for at in named[name])
        has_endless = any(offered[at].count_ is None for at in own)
        chosen[material] = sorted(own + ([] if has_endless else common))
        if has_endless and common:
            source.note(f"{_name(material)} is cut only from the stock that names it", routine=True)
        if not chosen[material]:
            remedy = f"add a row for it, or set {source.options.spell('stock', 6000)}"
            raise offered[-1].source.error(
                None, f"has no stock of {_name(material)}, only of {some_of([*map(_name, named)])}; {remedy}"
            )
        _require_all_prices_or_none([offered[at] for at in chosen[material]])
    uses = Counter(at for positions in chosen.values() for at in positions)
    for at, each in enumerate(offered):
        if each.count_ and uses[at] > 1:
            sharing = some_of([_name(material) for material, positions in chosen.items() if at in positions])
            raise each.source.error(
                each.line,
                f"the limited stock of {show(each.length.amount)} could be for {sharing}; name its material in a "
                "stock file",
            )
    unused = [each for at, each in enumerate(offered) if not uses[at] and each.line]
    offered[-1].source.left_out([each.line or 0 for each in unused], "no piece is cut from that stock")
    source.notes += [note for note in offered[-1].source.notes if note not in source.notes]
    return chosen


def _matching(source: Source, material: str, keys: dict[str, tuple[str, ...]]) -> list[str]:
    """Either table may have columns that the other lacks. If only the stock's tell its rows apart, we cannot choose."""
    wanted = key_of(material)
    finer = {
        tuple(sorted(key)): name for name, key in keys.items() if is_within(wanted, key) and len(key) > len(wanted)
    }
    broader = [name for name, key in keys.items() if is_within(key, wanted)]
    if len(finer) > 1 and not broader:
        raise source.error(
            None,
            f"{_name(material)} could be cut from {some_of([*map(_name, finer.values())])}; say which in a column "
            "called Material",
        )
    return broader or [name for name, key in keys.items() if tuple(sorted(key)) in finer]


def _name(material: str) -> str:
    return repr(shorten(material)) if material else "the list"


def _require_all_prices_or_none(offered: list[Offered]) -> None:
    if any(each.price is not None for each in offered) and (bare := [each for each in offered if each.price is None]):
        remedy = "add a cost, which is 0 for a bar that is free" if bare[0].line else "add @COST, or @0 if it is free"
        raise bare[0].source.error(
            bare[0].line, f"the stock of {show(bare[0].length.amount)} has no price, and other stock has; {remedy}"
        )
