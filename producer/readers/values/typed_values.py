"""Numbers in flags and in the keys of an experiment."""

from models.problem.costs import Exact
from producer.readers.files.source import Source
from producer.readers.values.numbers import Measure, parse_measure, show


def read_option(source: Source, key: str, given: int | float | str, example: str = "6000 or 6m") -> Measure:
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
        raise source.error(None, f"{source.options.spell(key, given)} is not a number; write it like {example}")
    return found


def read_amount(source: Source, key: str, given: int | float | str, whole: object = None) -> Exact:
    """Of money. `whole` is what the user typed, if that was more."""
    amount, unit = read_option(source, key, given, "41.50")
    if unit or amount < 0:
        raise source.error(
            None,
            f"the cost in {source.options.spell(key, whole or given)} must be a plain number from 0 up; correct it",
        )
    return amount
