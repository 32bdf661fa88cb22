"""From a draft to exact, checked cut lists: one for each material."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from models.errors import InputError
from models.problem.bars.cut_list import CutList, StockRow
from models.problem.bars.instance import ANY_SURPLUS
from models.problem.bars.stock import MAX_STOCK_TYPES
from models.problem.costs import MAX_COST, Exact
from models.text import shorten
from producer.readers.drafts import Draft, Offered, Row
from producer.readers.files.grid import text_of
from producer.readers.files.source import Source, name_lines
from producer.readers.ignored_words import IgnoredWords
from producer.readers.other_shapes import refuse_other_shapes
from producer.readers.stock_matching import stock_for_each
from producer.readers.tables.headers import means
from producer.readers.values.numbers import MILLIMETRES, Measure, NumberStyle, show, without_noise
from producer.readers.values.surplus import Surplus, parse_surplus
from producer.readers.values.typed_values import read_amount, read_option
from producer.readers.values.units import choose_units

MAX_MATERIALS = 1000


class RackRow(NamedTuple):
    """A row of all the stock that was given, in the unit of the plan."""

    stock: StockRow
    material: str
    in_rack: bool


@dataclass(frozen=True, slots=True)
class Group:
    """The pieces of one material."""

    material: str
    cut_list: Any
    rack_rows: tuple[int, ...]
    """For each row of the cut list's stock, its position in the rack."""
    ignored: IgnoredWords = field(default_factory=IgnoredWords)


def finish(
    source: Source, draft: Draft, style: NumberStyle, given: Sequence[Offered]
) -> tuple[list[Group], list[RackRow]]:
    """`given` is the user's stock, which takes the place of the file's own."""
    if not draft.rows:
        raise source.error(draft.line, "lists no pieces; add a row for each length")
    offered, saw = list(given) or own_stock(source, draft, style), saw_settings(source, draft, style)
    check_stock(source, offered)
    refuse_other_shapes(source, draft, style, offered)
    lengths = steadied(source, [(row.line, style.measure(row.length, row.line, "length")) for row in draft.rows])
    bars = steadied(offered[-1].source, [(each.line or 0, each.length) for each in offered])
    unit, of_bare_cells = choose_units(source, draft, lengths, bars, saw)
    rack = [
        RackRow(StockRow(convert(bar, unit, unit), each.price, each.count_, each.label), each.material, each.in_rack)
        for each, bar in zip(offered, bars, strict=True)
    ]
    by_material: dict[str, list[tuple[Row, Exact]]] = {}
    for row, measure in zip(draft.rows, lengths, strict=True):
        by_material.setdefault(row.material, []).append((row, convert(measure, of_bare_cells, unit)))
    refuse_too_many_materials(source, draft, len(by_material))
    kerf, trim = (convert(saw.get(key, Measure(0, None)), unit, unit) for key in ("kerf", "trim"))
    max_offcut = convert(saw["max_offcut"], unit, unit) if "max_offcut" in saw else None
    builder = _Builder(source, draft, style, kerf, trim, unit or "", max_offcut, default_surplus(source, draft))
    groups = []
    for material, positions in stock_for_each(source, list(by_material), offered).items():
        pieces = by_material[material]
        ignored = IgnoredWords(draft.ignored_columns, (((length, row.label), row.ignored) for row, length in pieces))
        groups.append(
            Group(material, builder.build(pieces, [rack[at].stock for at in positions]), tuple(positions), ignored)
        )
    return groups, rack


def refuse_too_many_materials(source: Source, draft: Draft, count: int) -> None:
    if count > MAX_MATERIALS:
        remedy = source.options.spell("group_by", "NAME")
        raise source.error(
            draft.line, f"has more than the limit of {MAX_MATERIALS:,} materials; choose the columns with {remedy}"
        )


def convert(measure: Measure, otherwise: str | None, unit: str | None) -> Exact:
    given = measure.unit or otherwise
    if not unit or not given or given == unit:
        return measure.amount
    return measure.amount * Fraction(MILLIMETRES[given]) / MILLIMETRES[unit]


def steadied(source: Source, measures: list[tuple[int, Measure]]) -> list[Measure]:
    steady = [
        each if type(each.amount) is int else Measure(without_noise(each.amount), each.unit) for _, each in measures
    ]
    if rounded := [(line, new) for (line, old), new in zip(measures, steady, strict=True) if new != old]:
        where = name_lines([line for line, _ in rounded]) if rounded[0][0] else "the stock"
        source.note(f"{where}: rounded lengths of more than 12 digits, the first to {show(rounded[0][1].amount)}")
    return steady


def own_stock(source: Source, draft: Draft, style: NumberStyle) -> list[Offered]:
    offered = []
    for line, length, price, count, label, width, material in draft.stocks:
        amount, unit = style.measure(length, line, "stock")
        cost = None if price is None else Fraction(style.money(price, line, "cost"))
        bars = None if count is None else style.count(count, line, "count")
        offered.append(Offered(source, line, Measure(amount, unit or draft.unit), cost, bars, label, material, True))
        if width != "":
            amount, unit = style.measure(width, line, "panel's width")
            offered[-1] = offered[-1]._replace(width=Measure(amount, unit or draft.unit))
    source.left_out([each.line or 0 for each in offered if each.count_ == 0], "the count is 0")
    return [each for each in offered if each.count_ != 0]


def check_stock(source: Source, offered: list[Offered]) -> None:
    if not offered:
        empty = source.options.stock_file and f"{source.options.stock_file} lists no bars"
        raise source.error(
            None, f"{empty or 'does not say how long a bar is'}; set {source.options.spell('stock', 6000)}"
        )
    if len(offered) > 10 * MAX_STOCK_TYPES:
        raise offered[-1].source.error(
            None, f"has more than the limit of {10 * MAX_STOCK_TYPES:,} rows of stock; merge equal ones"
        )
    for each in offered:
        for what, amount in (("stock", each.length.amount), ("count", each.count_ or 1)):
            if amount <= 0:
                raise each.source.error(each.line, f"the {what} is {show(amount)}; make it positive")


def saw_settings(source: Source, draft: Draft, style: NumberStyle) -> dict[str, Measure]:
    """The user's kerf, trim and widest offcut, or else the file's."""
    saw = {}
    for key in ("kerf", "trim", "max_offcut"):
        line = None
        if (given := getattr(source.options, key)) is not None:
            saw[key] = read_option(source, key, given, "3 or 3mm")
        elif key in draft.settings:
            value, line = draft.settings[key]
            amount, unit = style.measure(value, line, key)
            saw[key] = Measure(amount, unit or draft.unit)
        if key in saw and saw[key].amount < 0:
            raise source.error(line, f"the {key} is {show(saw[key].amount)}; make it positive")
    return saw


def default_surplus(source: Source, draft: Draft | None = None) -> Surplus:
    """For rows that do not say: the user's, or else the file's."""
    own = draft.settings.get("surplus", (0, 0)) if draft else (0, 0)
    value, line = own if source.options.surplus is None else (source.options.surplus, None)
    if (surplus := parse_surplus(value)) is None or surplus.allows_fewer:
        shown = source.options.spell("surplus", shorten(text_of(value))) if line is None else "the surplus"
        raise source.error(line, f"cannot read {shown}; write a share such as 5%, a number of pieces, or any")
    return surplus


@dataclass
class _Builder:
    source: Source
    draft: Draft
    style: NumberStyle
    kerf: Exact
    trim: Exact
    unit: str
    max_offcut: Exact | None
    surplus: Surplus

    def build(self, pieces: list[tuple[Row, Exact]], stock: list[StockRow]) -> CutList:
        source, trim, suffix = self.source, self.trim, f" {self.unit}".rstrip()
        if (usable := max(row.length for row in stock) - 2 * trim) <= 0:
            raise source.error(None, f"a trim of {show(trim)}{suffix} at each end leaves nothing of the bar; lower it")
        rows: dict[tuple[Exact, str], int] = {}
        surplus = Counter[tuple[Exact, str]]()
        for row, length in pieces:
            demand = self.style.count(row.demand, row.line, "quantity")
            if length <= 0 or demand <= 0:
                what, amount = ("length", length) if length <= 0 else ("quantity", demand)
                raise source.error(row.line, f"the {what} is {show(amount)}; make it positive or remove the row")
            if length > usable:
                bar = f"the {'longest ' * (len(stock) > 1)}bar of {show(usable)}{suffix}"
                bar += " after trimming" if trim else ""
                raise source.error(
                    row.line, f"a piece of {show(length)}{suffix} is longer than {bar}; check both lengths"
                )
            rows[length, row.label] = rows.get((length, row.label), 0) + demand
            if allowed := self._surplus_of(row, demand):
                surplus[length, row.label] += allowed
        if len({length.denominator for length in (*(key[0] for key in rows), *(row.length for row in stock))}) > 1000:
            raise source.error(
                self.draft.line, "its fractions have over 1,000 different denominators; round the lengths"
            )
        exact_rows = [(length, demand, label) for (length, label), demand in rows.items()]
        more: dict[str, Any] = {"max_pieces": self._max_pieces(), "setup_cost": self._setup_cost()}
        more["surplus"] = tuple([min(ANY_SURPLUS, surplus[key]) for key in rows]) if surplus else ()
        cut_list = CutList.from_exact(stock, exact_rows, self.kerf, trim, self.unit, max_offcut=self.max_offcut, **more)
        try:
            cut_list.to_instance()
            if max(cut_list.cost_unit.as_integer_ratio()) > MAX_COST:
                raise InputError("its costs are too large or have too many decimals; round them")
        except InputError as error:
            raise source.error(self.draft.line, str(error)) from None
        return cut_list

    def _surplus_of(self, row: Row, demand: int) -> int:
        if row.most == "":
            return (self.surplus if row.surplus is None else row.surplus).of(demand)
        if means("endless", row.most):
            return ANY_SURPLUS
        if (most := self.style.count(row.most, row.line, "most")) < demand:
            raise self.source.error(row.line, f"the most is {most:,}, and the quantity {demand:,}; correct one of them")
        return most - demand

    def _max_pieces(self) -> int | None:
        if self.source.options.max_pieces or "max_pieces" not in self.draft.settings:
            return self.source.options.max_pieces
        if (cap := self.style.count(*self.draft.settings["max_pieces"], "max_pieces")) < 1:
            raise self.source.error(self.draft.settings["max_pieces"][1], f"max_pieces is {cap}; make it positive")
        return cap

    def _setup_cost(self) -> Exact:
        if (given := self.source.options.setup_cost) is not None:
            return read_amount(self.source, "setup_cost", given)
        return self.style.money(*self.draft.settings.get("setup_cost", (0, 0)), "setup_cost")
