"""From a draft to exact, checked cut lists for panels: one for each material."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from models.errors import InputError
from models.problem.costs import MAX_COST, Exact
from models.problem.panels.cut_list import PanelCutList, PanelRow, PartRow
from models.text import shorten
from producer.readers.drafts import Draft, Offered, Row
from producer.readers.files.source import Source
from producer.readers.finishing import (
    Group,
    check_stock,
    convert,
    own_stock,
    refuse_too_many_materials,
    saw_settings,
    steadied,
)
from producer.readers.ignored_words import IgnoredWords
from producer.readers.read_options import FOR_BARS
from producer.readers.stock_matching import stock_for_each
from producer.readers.values.numbers import Measure, NumberStyle, show
from producer.readers.values.units import choose_units

_CHOICES: dict[str, tuple[Any, ...]] = {"stages": (2, 3), "first_cut": ("any", "length", "width")}
"""The default comes first."""
_MOST_DENOMINATORS = 1000


def finish_panels(source: Source, draft: Draft, style: NumberStyle, given: Sequence[Offered]) -> list[Group]:
    """`given` are the user's panels, which take the place of the file's own."""
    options = source.options
    if idle := options.first_given(FOR_BARS):
        raise source.error(None, f"is for panels, and {idle} is for bars; leave it out")
    if not draft.rows:
        raise source.error(draft.line, "lists no pieces; add a row for each size")
    if not (offered := list(given) or own_stock(source, draft, style)):
        raise source.error(None, f"does not say how large a panel is; set {options.spell('panel', '2800x2070')}")
    check_stock(source, offered)
    saw, count = saw_settings(source, draft, style), len(draft.rows)
    cells = [(row.line, getattr(row, side), side) for side in ("length", "width") for row in draft.rows]
    sides = steadied(source, [(line, style.measure(value, line, side)) for line, value, side in cells])
    of_panels = steadied(source, [(each.line or 0, side) for each in offered for side in (each.length, each.width)])
    unit, of_bare_cells = choose_units(source, replace(draft, rows=draft.rows * 2), sides, of_panels, saw)
    stock = [
        PanelRow(convert(length, unit, unit), convert(width, unit, unit), each.price, each.count_, each.label)
        for each, length, width in zip(offered, of_panels[::2], of_panels[1::2], strict=True)
    ]
    by_material = defaultdict[str, list[tuple[Row, PartRow]]](list)
    for row, *size in zip(draft.rows, sides[:count], sides[count:], strict=True):
        length, width = (convert(side, of_bare_cells, unit) for side in size)
        grain = row.grain if row.grain is not None else "" if options.rotate else "length"
        part = PartRow(length, width, style.count(row.demand, row.line, "quantity"), row.label, grain)
        for what, amount in (("length", length), ("width", width), ("quantity", part.demand)):
            if amount <= 0:
                raise source.error(row.line, f"the {what} is {show(amount)}; make it positive or remove the row")
        by_material[row.material].append((row, part))
    refuse_too_many_materials(source, draft, len(by_material))
    kerf, trim = (convert(saw.get(key, Measure(0, None)), unit, unit) for key in ("kerf", "trim"))
    rest = (unit or "", *(_choice(source, draft, key) for key in _CHOICES))
    groups = []
    for material, own in stock_for_each(source, list(by_material), offered).items():
        parts = by_material[material]
        ignored = IgnoredWords(draft.ignored_columns, (((*part[:2], part.label), row.ignored) for row, part in parts))
        lined = [(row.line, part) for row, part in parts]
        groups.append(
            Group(material, _cut_list(source, [stock[at] for at in own], lined, kerf, trim, rest), (), ignored)
        )
    return groups


def _choice(source: Source, draft: Draft, key: str) -> Any:
    value, line = draft.settings.get(key, (_CHOICES[key][0], 0))
    if (
        choice := getattr(source.options, key) or {str(each): each for each in _CHOICES[key]}.get(str(value).lower())
    ) is None:
        raise source.error(line, f"{key} is {shorten(str(value))!r}; write {' or '.join(map(str, _CHOICES[key]))}")
    return choice


def _cut_list(
    source: Source, stock: list[PanelRow], parts: list[tuple[int, PartRow]], kerf: Exact, trim: Exact, rest: Any
) -> PanelCutList:
    if min(side for row in stock for side in row[:2]) <= 0:
        raise source.error(None, "a panel's width is not positive; correct it")
    usable = {(row.length - 2 * trim, row.width - 2 * trim) for row in stock}
    demands = Counter[PartRow]()
    for line, part in parts:
        if (key := part._replace(demand=0)) not in demands:
            _require_to_fit(source, line, part, usable, f" {rest[0]}".rstrip(), is_trimmed=bool(trim))
        demands[key] += part.demand
    if len({side.denominator for row in (*stock, *demands) for side in row[:2]}) > _MOST_DENOMINATORS:
        raise source.error(parts[0][0], "its fractions have over 1,000 different denominators; round the sizes")
    rows = [part._replace(demand=demand) for part, demand in demands.items()]
    cut_list = PanelCutList.from_exact(stock, rows, kerf, trim, *rest)
    try:
        cut_list.to_instance()
        if max(cut_list.cost_unit.as_integer_ratio()) > MAX_COST:
            raise InputError("its costs are too large or have too many decimals; round them")
    except InputError as error:
        raise source.error(parts[0][0], str(error)) from None
    return cut_list


def _require_to_fit(
    source: Source, line: int, part: PartRow, usable: set[tuple[Exact, Exact]], unit: str, *, is_trimmed: bool
) -> None:
    fits = {
        "length": any(part.length <= length and part.width <= width for length, width in usable),
        "width": any(part.width <= length and part.length <= width for length, width in usable),
    }
    if not fits.get(part.grain, any(fits.values())):
        panel = " × ".join(map(show, next(iter(usable))))
        where = f"does not fit the panel of {panel}{unit}" if len(usable) == 1 else "fits no panel"
        turned = f"it would if turned, which its row or {source.options.spell('rotate')} can allow"
        raise source.error(
            line,
            f"a piece of {show(part.length)} × {show(part.width)}{unit} {where}{' after trimming' * is_trimmed}; "
            f"{turned if any(fits.values()) else 'check both sizes'}",
        )
