"""What a layout found in a file, with its numbers still as they were written."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from models.problem.panels.cut_list import Grain
from producer.readers.files.source import Source
from producer.readers.values.numbers import Measure, Value
from producer.readers.values.surplus import Surplus


class Row(NamedTuple):
    line: int
    length: Value
    demand: Value = 1
    label: str = ""
    material: str = ""
    width: Value = ""
    """This and `grain` are for panels."""
    grain: Grain | None = None
    """None where the row does not say."""
    ignored: tuple[str, ...] = ()
    """Its cells in the draft's `ignored_columns`."""
    most: Value = ""
    """This and `surplus` are two ways to allow more pieces than the demand."""
    surplus: Surplus | None = None


class StockCells(NamedTuple):
    line: int
    length: Value
    price: Value | None = None
    count_: Value | None = None
    label: str = ""
    width: Value = ""
    material: str = ""


class Offered(NamedTuple):
    """A stock type that has been read, and where."""

    source: Source
    line: int | None
    length: Measure
    price: Fraction | None = None
    count_: int | None = None
    label: str = ""
    material: str = ""
    in_rack: bool = False
    width: Measure = Measure(0, None)


class Widths(NamedTuple):
    """What a list that is read for bars says of a second side."""

    column: str
    """Its header, or its position."""
    widest: Measure
    sheet_material: str = ""
    of_rolls: bool = False
    """A header speaks of slitting."""
    is_named: bool = True
    """Its header says that it is a side. Otherwise it is only an unused column of numbers."""


@dataclass
class Draft:
    """One instance, or one for each of its materials."""

    line: int
    rows: list[Row]
    name: str | None = None
    stocks: list[StockCells] = field(default_factory=list)
    settings: dict[str, tuple[Value, int]] = field(default_factory=dict)
    """The file's own kerf, trim and so on, each with its line."""
    unit: str | None = None
    """Of lengths with none of their own, as a header such as `Length (mm)` gives it."""
    widths: Widths | None = None
    ignored_columns: tuple[str, ...] = ()
    """Those that hold differing words. Each is a header, or a position."""

    def values(self) -> list[tuple[Value, int]]:
        cells = [(value, row.line) for row in self.rows for value in (row.length, row.demand, row.width)]
        of_stock = [
            (value, stock.line) for stock in self.stocks for value in (*stock[1:4], stock.width) if value is not None
        ]
        return [*of_stock, *self.settings.values(), *cells]
