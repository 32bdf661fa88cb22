"""Knowing a list that is not for bars: parts of panels, or rolls to be slit. Planned as bars, it would look right."""

import shlex
from collections.abc import Sequence

from models.problem.costs import Exact
from models.text import shorten
from producer.readers.drafts import Draft, Offered, Widths
from producer.readers.files.grid import text_of
from producer.readers.files.source import Source
from producer.readers.tables.columns import ColumnPicker
from producer.readers.tables.headers import mentions, words_of
from producer.readers.tables.profiles import WIDEST_SECTION_MM
from producer.readers.values.numbers import MILLIMETRES, Measure, NumberStyle, show

_LONGEST_BAR_MM = 50_000
_BARS_IN_INCHES_OR_CM = (40, 320)
_SLENDER = 6  # a board is at least this many times as long as it is wide
_PANEL_SIDES = ((24, 320), (600, 6000))  # in inches or centimetres, and in millimetres
_MOST_OBLONG_PANEL = 3


def find_widths(table: ColumnPicker, length: int, materials: Sequence[int]) -> Widths | None:
    """The widest second side, but for one that the user has explained."""
    header, options = table.grid.header, table.source.options
    settled = [table.named("group_by", each) for each in options.listed("group_by") if each != "none"]
    numeric = [at for at in (*materials, *table.free()) if at not in (length, *settled) and any(table.numbers(at))]
    sides = [
        at
        for at in numeric
        if table.headers[at].kind == "width"
        or mentions("height", header[at])
        or words_of(header[at]).split()[:1] == ["b"]
    ]
    unknown = [at for at in numeric if not table.headers[at].kind and not table.is_numbering(at)]
    if not (columns := sides or unknown):
        return None
    sizes = [
        (Measure(each.amount, each.unit or table.headers[at].unit), at)
        for at in columns
        for each in filter(None, table.measures(at))
    ]
    widest, column = max(sizes, key=lambda found: _millimetres(found[0]))
    cells = (cell for at in materials for cell in dict.fromkeys(table.cells(at)))
    sheet = next((text_of(cell) for cell in cells if mentions("sheet material", cell)), "")
    of_rolls = any(mentions("slitting", name) for name in header)
    return Widths(header[column] or str(column + 1), widest, sheet, of_rolls, bool(sides))


def refuse_other_shapes(source: Source, draft: Draft, style: NumberStyle, stock: Sequence[Offered]) -> None:
    options, widths = source.options, draft.widths
    for each in (each for each in stock if each.source is source and not each.line and _is_a_panel_s_size(each)):
        size = f"{show(each.length.amount)}{each.length.unit or ''}x{each.count_}"
        reading = f"{options.spell('stock', size)} is {each.count_:,} bars"
        if widths:
            raise _for_panels(source, draft, widths, f"{reading}, but looks like a panel", size)
        source.note(f"{reading}; for a panel, give each part a width and set {options.spell('panel')}", routine=True)
    if not (widths and widths.is_named and stock and draft.rows):
        return
    bar, widest = max((each.length for each in stock), key=_millimetres), widths.widest
    if options.length_column is None and _is_slit(draft, style, bar, widths):
        raise source.error(
            draft.line,
            f"looks like an order to slit rolls, where {shorten(widths.column)!r} is what is cut; set "
            f"{_naming(source, 'length_column', widths)}, or {_naming(source, 'group_by', widths)} to cut the lengths",
        )
    in_coarse_unit = not widest.unit and not draft.unit and _within(bar.amount, _BARS_IN_INCHES_OR_CM)
    if _millimetres(widest) > (bar.amount / _SLENDER if in_coarse_unit else WIDEST_SECTION_MM):
        wide = f"{show(widest.amount)} {widest.unit or ''}".strip()
        raise _for_panels(source, draft, widths, f"has parts {wide} wide, which is too wide for a bar")
    if widths.sheet_material:
        raise _for_panels(source, draft, widths, f"has parts of {shorten(widths.sheet_material)!r}, a sheet material")


def _is_slit(draft: Draft, style: NumberStyle, bar: Measure, widths: Widths) -> bool:
    """The lengths are run lengths: longer than any bar, or most of them longer than this one."""
    cells = [style.measure(row.length, row.line, "length") for row in draft.rows[:2000]]
    lengths = sorted((Measure(each.amount, each.unit or draft.unit) for each in cells), key=_millimetres)
    usual = lengths[(len(lengths) - 1) // 2]
    is_too_long = bool(usual.unit) == bool(bar.unit) and _millimetres(usual) > _millimetres(bar)
    fits = widths.widest.amount <= bar.amount or _millimetres(widths.widest) <= _millimetres(bar)
    return fits and (widths.of_rolls or is_too_long or _millimetres(usual) > _LONGEST_BAR_MM)


def _is_a_panel_s_size(stock: Offered) -> bool:
    short, long = sorted((stock.length.amount, stock.count_ or 0))
    is_usual = any(_within(short, sides) and _within(long, sides) for sides in _PANEL_SIDES)
    return is_usual and long <= _MOST_OBLONG_PANEL * short


def _for_panels(source: Source, draft: Draft, widths: Widths, reason: str, size: str = "2440x1220") -> Exception:
    options = source.options
    as_width = "" if widths.is_named else f" and {_naming(source, 'width_column', widths)}"
    as_bars = _naming(source, "group_by" if widths.is_named else "ignore_column", widths)
    return source.error(
        draft.line,
        f"{reason}; to cut panels with {shorten(widths.column)!r} as the width, set {options.spell('panel', size)}"
        f"{as_width} in place of {options.spell('stock')}, or to cut bars, add {as_bars}",
    )


def _naming(source: Source, key: str, widths: Widths) -> str:
    name = shorten(widths.column)
    return source.options.spell(key, shlex.quote(name) if source.options.spell(key).startswith("-") else name)


def _within(amount: Exact, bounds: tuple[int, int]) -> bool:
    return bounds[0] <= amount <= bounds[1]


def _millimetres(measure: Measure) -> Exact:
    """A bare number counts as millimetres, the least that it can be."""
    return measure.amount * MILLIMETRES.get(measure.unit or "", 1)
