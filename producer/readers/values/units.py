"""The unit of a plan, and of the numbers that have none."""

from producer.readers.drafts import Draft
from producer.readers.files.source import Source
from producer.readers.values.numbers import MILLIMETRES, Measure

_FINE_UNITS = ("mm", "in")
_LIKELY_PIECES_PER_BAR = 200


def choose_units(
    source: Source, draft: Draft, lengths: list[Measure], stocks: list[Measure], saw: dict[str, Measure]
) -> tuple[str | None, str | None]:
    """The unit of the plan and of bare settings, and the unit of bare cells. Both are None if no unit is in sight."""
    options, settings = source.options, [*(("stock", each) for each in stocks), *saw.items()]
    in_cells = {measure.unit or draft.unit for measure in lengths}
    in_file = {unit for unit in in_cells if unit}
    if options.unit:
        return options.unit, draft.unit or options.unit
    named = in_file | {measure.unit for _, measure in settings if measure.unit}
    if not named:
        return None, None
    unit = min(named, key=MILLIMETRES.__getitem__)
    bare = [key for key, measure in settings if measure.amount and not measure.unit]
    if None not in in_cells and not bare:
        return unit, draft.unit

    line = next((row.line for row, measure in zip(draft.rows, lengths, strict=True) if not measure.unit), None)
    line, what = (line, "this length") if None in in_cells else (None, f"the {bare[0].replace('max_', 'widest ')}")
    stock = max(measure.amount * MILLIMETRES[measure.unit or unit] for measure in stocks)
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
