"""Which column of a table gives its quantities."""

from math import prod

from producer.readers.tables.columns import ColumnPicker
from producer.readers.tables.headers import mentions
from producer.readers.tables.profiles import USUAL_DIAMETERS
from producer.readers.values.numbers import is_count


def choose_quantity(table: ColumnPicker, without_one: str) -> int | None:
    """A list may have none, but not while a column that could be the quantity goes unread."""
    if table.source.options.quantity_column is not None:
        return table.chosen("quantity")
    none = f"{table.source.options.spell('quantity_column', 'none')} {without_one}"
    named = [at for at in table.free("quantity", "total quantity", "multiplier") if not table.headers[at].one_letter]
    named = [at for at in named if table.has_numbers(at)] or named[:1]
    if any(table.headers[at].kind != "multiplier" for at in named):
        return table.use(_unless_multiplied(table, _among_named(table, named)), "the quantity")
    if amounts := [at for at in table.free("amount") if table.has_numbers(at)]:
        return table.use(_among_named(table, amounts + named), "the quantity")
    if hidden := [at for at in table.hidden("quantity", "total quantity") if table.has_numbers(at)]:
        raise table.refusal(f"the column {table.name(hidden[0])} is hidden; show it, or set {none}")
    candidates = [at for at in table.free("", "quantity", "d", "number", "multiplier") if _could_count(table, at)]
    letters = [at for at in candidates if table.headers[at].one_letter]
    diameters = [at for at in letters if table.headers[at].kind == "d" and set(table.numbers(at)) <= USUAL_DIAMETERS]
    # A letter counts only where no other column could be meant.
    depths = [at for at in letters if table.headers[at].kind == "d" and table.free("width")]
    if len(rest := [at for at in candidates if at not in diameters]) == 1 and rest[0] in set(letters) - set(depths):
        return table.use(rest[0], "the quantity")
    if candidates:
        raise table.doubt("quantity", candidates, "no header names the quantity, and ", f", or {none}")
    return None


def _unless_multiplied(table: ColumnPicker, column: int) -> int:
    """`Qty per frame` is not the quantity while another column may count the frames."""
    for other in table.free("", "amount") if mentions("per", table.grid.header[column]) else ():
        if _could_count(table, other) and set(table.numbers(other)) - {1, None}:
            raise table.refusal(
                f"{table.name(other)} could multiply {table.name(column)}; write the whole quantity, "
                f"or {table.to_ignore()}"
            )
    return column


def _could_count(table: ColumnPicker, column: int) -> bool:
    numbers = [number for number in table.numbers(column) if number is not None]
    if table.headers[column].unit or not any(map(is_count, table.cells(column)[:100])):
        return False
    return table.headers[column].one_letter or (
        any(each.denominator == 1 for each in numbers) and not table.is_numbering(column)
    )


def _among_named(table: ColumnPicker, named: list[int]) -> int:
    """Several are no doubt if they agree, or if one is the product of the others."""
    telling = [at for at in named if table.headers[at].kind != "multiplier" or set(table.numbers(at)) - {1, None}]
    first, *others = telling
    if all(table.numbers(other) == table.numbers(first) for other in others):
        return first
    for total in telling if len(telling) > 2 else ():
        factors = zip(*(table.numbers(at) for at in telling if at != total), strict=True)
        if all(
            number is None or number == prod(each or 0 for each in row)
            for number, row in zip(table.numbers(total), factors, strict=True)
        ):
            return total
    raise table.doubt("quantity", telling)
