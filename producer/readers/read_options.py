"""What a user can say about a file, as flags of `solve` or as keys of an `[[instances]]` block."""

import os
from collections.abc import Iterable
from numbers import Integral, Number
from typing import Any, Literal, Self

from pydantic import Field, PrivateAttr, ValidationError

from models.errors import InputError
from models.problem.bars.cut_list import Length
from models.problem.bars.instance import MAX_PIECES, Instance
from models.problem.bars.stock import Stock
from models.problem.panels.instance import FirstCut, Panel, PanelInstance
from models.text import shorten
from models.validation import Checked, explain, most_telling

FOR_BARS = ("stock", "max_pieces", "setup_cost", "surplus", "max_offcut")
FOR_PANELS = ("stages", "first_cut", "rotate", "width_column")

_ROLES = {
    "length_column": "length",
    "width_column": "width",
    "quantity_column": "count",
    "price_column": "cost",
    "label_column": "label",
    "group_by": "material",
    "ignore_column": "ignore",
}
_STOCK_COLUMNS = {role: key for key, role in _ROLES.items()} | {"quantity": "quantity_column", "price": "price_column"}


class ReadOptions(Checked):
    stock: Length | list[Length] | None = None
    stock_file: str | None = None
    stock_sheet: str | None = None
    stock_column: str | list[str] | None = None
    max_pieces: int | None = Field(None, ge=1, le=MAX_PIECES)
    setup_cost: int | float | str | None = None
    surplus: int | str | None = None
    max_offcut: Length | None = None
    kerf: Length | None = None
    trim: Length | None = None
    unit: Literal["mm", "cm", "m", "in", "ft"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    sheet: str | None = None
    length_column: int | str | None = None
    quantity_column: int | str | None = None
    label_column: int | str | None = None
    group_by: int | str | list[int | str] | None = None
    ignore_column: int | str | list[int | str] | None = None
    panel: str | list[str] | None = None
    stages: Literal[2, 3] | None = None
    first_cut: FirstCut | None = None
    rotate: bool | None = None
    width_column: int | str | None = None
    _price_column: str | None = PrivateAttr(default=None)
    _of_stock_file: bool = PrivateAttr(default=False)
    _as_flags: bool = PrivateAttr(default=False)

    @classmethod
    def checked(cls, **given: Any) -> Self:
        exact = {key: _exact(value) for key, value in given.items() if not (isinstance(value, tuple) and not value)}
        try:
            return cls.model_validate(exact)
        except ValidationError as invalid:
            raise InputError(explain(most_telling(invalid.errors()), cls.model_fields)) from None

    def as_flags(self) -> Self:
        flagged = self.model_copy()
        flagged._as_flags = True
        return flagged

    def for_stock_file(self) -> "ReadOptions":
        named: dict[str, Any] = {"group_by": [], "ignore_column": []}
        for given in self.listed("stock_column"):
            role, _, column = (part.strip() for part in given.partition("="))
            if not column or not (key := _STOCK_COLUMNS.get(role.lower())):
                raise InputError(
                    f"cannot read {self.spell('stock_column', shorten(given))}; write ROLE=NAME, where the role is "
                    f"one of {', '.join(_STOCK_COLUMNS)}"
                )
            named[key] = [*named[key], column] if isinstance(named.get(key), list) else column
        price, named = named.pop("price_column", None), {key: value for key, value in named.items() if value}
        options = ReadOptions(decimal=self.decimal, encoding=self.encoding, sheet=self.stock_sheet, **named)
        options._as_flags, options._of_stock_file, options._price_column = self._as_flags, True, price
        return options

    @property
    def price_column(self) -> str | None:
        return self._price_column

    @property
    def of_stock_file(self) -> bool:
        return self._of_stock_file

    @property
    def alter_an_instance(self) -> bool:
        of_panels = self.panel or self.stages or self.first_cut or self.rotate
        of_bars = self.max_pieces or self.setup_cost or self.surplus or self.max_offcut is not None
        return any((self.stock, self.stock_file, self.kerf, self.trim, of_bars, of_panels))

    def first_given(self, keys: Iterable[str]) -> str | None:
        return next((self.spell(key) for key in keys if self.listed(key) and getattr(self, key) is not False), None)

    def listed(self, key: str) -> list[Any]:
        given = getattr(self, key)
        return given if isinstance(given, list) else [] if given is None else [given]

    def spell(self, key: str, value: object = None) -> str:
        """An option as this user would write it, for a message."""
        if self._of_stock_file and key == "sheet":
            key = "stock_sheet"
        elif self._of_stock_file and key in _ROLES:
            key, value = "stock_column", f"{_ROLES[key]}={value or 'NAME'}"
        if self._as_flags:
            return f"--{key.replace('_', '-')} {'' if value is None else value}".strip()
        return key if value is None else f'{key} = "{value}"' if isinstance(value, str) else f"{key} = {value}"


def _exact(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return list(map(_exact, value))
    if isinstance(value, Stock):
        return f"{value.length}{f'x{value.count}' if value.count else ''}@{value.cost}"
    if isinstance(value, Panel):
        return f"{value.length}x{value.width}{f'x{value.count}' if value.count else ''}@{value.cost}"
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Integral):
        return value if isinstance(value, bool) else int(value)
    return str(value) if isinstance(value, Number) else value


def rows_of(instance: Instance | PanelInstance) -> list[Any]:
    if isinstance(instance, Instance) and instance.surplus:
        return [(*item, "", most) for item, most in zip(instance.items, instance.max_demands, strict=True)]
    if isinstance(instance, Instance):
        return instance.items
    return [(length, width, demand, "", rotate) for length, width, demand, rotate in instance.items]


def options_of(instance: Instance | PanelInstance) -> dict[str, Any]:
    """What reads its `rows_of` back as this instance."""
    if isinstance(instance, PanelInstance):
        panels = _exact(instance.panels)
        panels = [panels[0].removesuffix("@1")] if len(panels) == 1 else panels
        return {"panel": panels, "stages": instance.stages, "first_cut": instance.first_cut}
    stock = _exact(instance.stock_list) or instance.stock_length
    if len(instance.stock_list) == 1 and instance.stock_list[0].cost == 1:
        stock = f"{instance.stock_length}x{instance.stock_list[0].count}"
    limits = {"max_pieces": instance.max_pieces, "max_offcut": instance.max_offcut}
    return {"stock": stock, "setup_cost": instance.setup_cost or None} | limits
