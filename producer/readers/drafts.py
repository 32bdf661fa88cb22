"""From the cells that a layout found to an exact, checked cut list."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from models.errors import InputError
from models.problem.cut_list import CutList, Exact
from producer.readers.numbers import MILLIMETRES, Measure, NumberStyle, Value, parse_measure, show
from producer.readers.source import Source

_SAW_SETTINGS = ("stock", "kerf", "trim")
_FINE_UNITS = ("mm", "in")
_LIKELY_PIECES_PER_BAR = 200


class Row(NamedTuple):
    line: int
    length: Value
    demand: Value = 1
    label: str = ""


@dataclass
class Draft:
    """One instance, with its numbers still as they were written."""

    line: int
    rows: list[Row]
    name: str | None = None
    settings: dict[str, tuple[Value, int]] = field(default_factory=dict)
    """The file's own stock, kerf and trim, each with its line."""
    unit: str | None = None
    """Of lengths with none of their own, as a header such as `Length (mm)` gives it."""

    def values(self) -> list[tuple[Value, int]]:
        cells = [(value, row.line) for row in self.rows for value in (row.length, row.demand)]
        return [*self.settings.values(), *cells]


def finish(source: Source, draft: Draft, style: NumberStyle) -> CutList:
    if not draft.rows:
        raise source.error(draft.line, "lists no pieces; add a row for each length")
    settings = _settings(source, draft, style)
    lengths = [style.measure(row.length, row.line, "length") for row in draft.rows]
    unit, of_bare_cells = _units(source, draft, lengths, settings)

    def convert(measure: Measure, otherwise: str | None) -> Exact:
        given = measure.unit or otherwise
        if not unit or not given or given == unit:
            return measure.amount
        return measure.amount * Fraction(MILLIMETRES[given]) / MILLIMETRES[unit]

    stock, kerf, trim = (convert(settings.get(key, Measure(0, None)), unit) for key in _SAW_SETTINGS)
    usable, suffix = stock - 2 * trim, f" {unit}" if unit else ""
    if usable <= 0:
        raise source.error(None, f"a trim of {show(trim)}{suffix} at each end leaves nothing of the bar; lower it")
    rows: dict[tuple[Exact, str], int] = {}
    for row, measure in zip(draft.rows, lengths, strict=True):
        length, demand = convert(measure, of_bare_cells), style.count(row.demand, row.line, "quantity")
        if length <= 0 or demand <= 0:
            what, amount = ("length", length) if length <= 0 else ("quantity", demand)
            raise source.error(row.line, f"the {what} is {show(amount)}; make it positive or remove the row")
        if length > usable:
            bar = f"the bar of {show(usable)}{suffix}{' after trimming' if trim else ''}"
            raise source.error(row.line, f"a piece of {show(length)}{suffix} is longer than {bar}; check both lengths")
        rows[length, row.label] = rows.get((length, row.label), 0) + demand
    if len({length.denominator for length, _ in rows}) > 1000:
        raise source.error(draft.line, "its fractions have over 1,000 different denominators; round the lengths")
    exact_rows = [(length, demand, label) for (length, label), demand in rows.items()]
    cut_list = CutList.from_exact(stock, exact_rows, kerf, trim, unit or "")
    try:
        cut_list.to_instance()
    except InputError as error:
        raise source.error(draft.line, str(error)) from None
    return cut_list


def _settings(source: Source, draft: Draft, style: NumberStyle) -> dict[str, Measure]:
    """The user's stock, kerf and trim, or else the file's."""
    settings = {}
    for key in _SAW_SETTINGS:
        line = None
        if (given := getattr(source.options, key)) is not None:
            settings[key] = read_option(source, key, given)
        elif key in draft.settings:
            value, line = draft.settings[key]
            amount, unit = style.measure(value, line, key)
            settings[key] = Measure(amount, unit or draft.unit)
        elif key == "stock":
            raise source.error(None, f"does not say how long a bar is; set {source.options.spell('stock', 6000)}")
        if key in settings and (settings[key].amount < 0 or (key == "stock" and not settings[key].amount)):
            raise source.error(line, f"the {key} is {show(settings[key].amount)}; make it positive")
    return settings


def read_option(source: Source, key: str, given: int | float | str) -> Measure:
    """A typed value follows the typist, not the file: either decimal mark will do where it is unambiguous."""
    text = str(given)
    point, comma = parse_measure(text, "."), parse_measure(text, ",")
    if isinstance(given, str) and point and comma and point != comma:
        if source.options.decimal:
            return point if source.options.decimal == "point" else comma
        if "," in text:
            choices = f"{show(point.amount)} or {show(comma.amount)}"
            raise source.error(None, f"{source.options.spell(key, given)} is ambiguous; write {choices}")
    if not (found := point or comma):
        raise source.error(None, f"{source.options.spell(key, given)} is not a length; write it like 6000 or 6m")
    return found


def _units(
    source: Source, draft: Draft, lengths: list[Measure], settings: dict[str, Measure]
) -> tuple[str | None, str | None]:
    """The unit of the plan and of bare settings, and the unit of bare cells. Both are None if no unit is in sight."""
    options = source.options
    in_cells = {measure.unit or draft.unit for measure in lengths}
    in_file = {unit for unit in in_cells if unit}
    if options.unit:
        return options.unit, draft.unit or options.unit
    named = in_file | {measure.unit for measure in settings.values() if measure.unit}
    if not named:
        return None, None
    unit = min(named, key=MILLIMETRES.__getitem__)
    bare = [key for key, measure in settings.items() if measure.amount and not measure.unit]
    if None not in in_cells and not bare:
        return unit, draft.unit

    line = next((row.line for row, measure in zip(draft.rows, lengths, strict=True) if not measure.unit), None)
    line, what = (line, "this length") if None in in_cells else (None, f"the {bare[0]}")
    stock = settings["stock"].amount * MILLIMETRES[settings["stock"].unit or unit]
    longest = max(measure.amount * MILLIMETRES[measure.unit or draft.unit or unit] for measure in lengths)
    if (
        (None in in_cells and len(in_file) > 1)
        or (named & {"in", "ft"} and named & {"mm", "cm", "m"})
        or (unit not in _FINE_UNITS and set(bare) - {"stock"})
        or ((None in in_cells or "stock" in bare) and stock > _LIKELY_PIECES_PER_BAR * longest > 0)
    ):
        raise source.error(
            line, f"{what} has no unit, and others do; give it one, or set {options.spell('unit', 'mm')}"
        )
    if None in in_cells or len(in_file) > 1 or unit not in _FINE_UNITS:
        source.note(f"numbers with no unit were read as {unit}; if they are not, set {options.spell('unit', 'UNIT')}")
    return unit, draft.unit or unit
