"""Instances in JSON: one object, or an array of them."""

import json
import json.scanner
import re
from bisect import bisect_left
from collections.abc import Callable
from difflib import get_close_matches
from fractions import Fraction
from typing import Any

from models.errors import suggest
from models.text import shorten
from producer.readers.drafts import Draft, Row, StockCells
from producer.readers.files.source import Source
from producer.readers.values.numbers import NumberStyle, Value, unit_named

_KEYS = ("name", "stock_length", "stock", "stocks", "items", "kerf", "trim", "unit", "max_pieces", "setup_cost")
_STOCK_KEYS = ("length", "cost", "price", "count", "quantity", "label")
_ITEM_KEYS = ("length", "demand", "quantity", "label", "material")
_KEYS_FOR_PANELS = ("name", "panels", "items", "kerf", "trim", "unit", "stages", "first_cut")
_PART_KEYS = (*_ITEM_KEYS, "width", "rotate")
_PART_EXAMPLE = '{"length": 720, "width": 560, "demand": 4, "rotate": false}'
_EXAMPLE = '{"stock_length": 400, "items": [[150, 5], [130, 3]]}'


def looks_like_json(source: Source) -> bool:
    return bool(re.match(r'\s*(\{|\[\s*([\[{\]"\d]|$))', source.text))


def names_panels(source: Source) -> bool:
    return bool(re.search(r'(?i)"panels"\s*:\s*\[\s*\{[^}]*"width"', source.text))


def read_json(source: Source, *, of_panels: bool = False) -> tuple[list[Draft], NumberStyle]:
    document = (_PanelDocument if of_panels else _Document)(source)
    entries = document.root if isinstance(document.root, list) else [document.root]
    drafts = [document.draft(entry) for entry in entries]
    if not drafts:
        raise source.error(1, f"holds no instance; write one like {_EXAMPLE}")
    return drafts, NumberStyle(source, [value for draft in drafts for value in draft.values()], point_is_usual=True)


def _exact(text: str) -> Value:
    """An absurd number stays text, to be refused with its line instead of being worked out."""
    return Fraction(text) if len(text) < 64 and not re.search(r"[eE][+-]?\d{3}", text) else text


class _Document:
    """Parsed JSON that remembers the line on which each array and object begins."""

    _keys: tuple[str, ...] = _KEYS
    _settings: tuple[str, ...] = ("kerf", "trim", "max_pieces", "setup_cost", "surplus", "max_offcut")
    _stock_keys: tuple[str, ...] = _STOCK_KEYS

    def __init__(self, source: Source) -> None:
        self._source = source
        self._starts: dict[int, int] = {}
        self._line_ends = [found.start() for found in re.finditer("\n", source.text)]
        decoder: Any = json.JSONDecoder(
            parse_float=_exact, parse_int=_exact, parse_constant=str, object_pairs_hook=self._without_repeats
        )
        decoder.parse_array, decoder.parse_object = map(self._locating, (decoder.parse_array, decoder.parse_object))
        decoder.scan_once = json.scanner.py_make_scanner(decoder)  # type: ignore[attr-defined]
        try:
            self.root = decoder.decode(source.text)
        except json.JSONDecodeError as error:
            raise source.error(error.lineno, f"is not valid JSON ({error.msg}); mend it, or is it cut off?") from None
        except RecursionError:
            raise source.error(1, f"is nested too deeply; write it like {_EXAMPLE}") from None

    def _locating(self, parse: Callable[..., tuple[Any, int]]) -> Callable[..., tuple[Any, int]]:
        def located(text_and_start: tuple[str, int], *rest: Any) -> tuple[Any, int]:
            value, end = parse(text_and_start, *rest)
            self._starts[id(value)] = text_and_start[1]
            if isinstance(value, dict) and None in value:
                raise self._source.error(self._line(value), f"gives {shorten(value[None])!r} twice; keep one")
            return value, end

        return located

    @staticmethod
    def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str | None, Any]:
        """A repeated key is noted under None, for the caller that knows the line."""
        entry: dict[str | None, Any] = {}
        for key, value in pairs:
            if (name := key.strip().lower()) in entry:
                entry[None] = name
            entry[name] = value
        return entry

    def _line(self, value: object, otherwise: int = 1) -> int:
        if not isinstance(value, list | dict):
            return otherwise
        return bisect_left(self._line_ends, self._starts[id(value)]) + 1

    def draft(self, entry: Any) -> Draft:
        line = self._line(entry)
        if isinstance(entry, dict):
            self._refuse_misspelt(entry, self._keys, line)
        if not isinstance(entry, dict) or not isinstance(entry.get("items"), list):
            raise self._source.error(line, f"expected an instance with a list of items, like {_EXAMPLE}")
        given = {key: entry.get(key) for key in self._settings}
        unit = unit_named(str(entry.get("unit")))
        if entry.get("unit") and not unit:
            raise self._source.error(
                line, f"the unit {shorten(str(entry['unit']))!r} is unknown; use mm, cm, m, in or ft"
            )
        settings = {key: (_value(value), line) for key, value in given.items() if value is not None}
        rows = [self._row(item, self._line(item, self._line(entry["items"]))) for item in entry["items"]]
        return Draft(line, rows, _text(entry.get("name")) or None, self._stocks(entry, line), settings, unit)

    def _stocks(self, entry: dict[str, Any], line: int) -> list[StockCells]:
        one, listed = entry.get("stock", entry.get("stock_length")), entry.get("stocks")
        if listed is None and not isinstance(one, list):
            return [] if one is None else [StockCells(line, _value(one))]
        if (listed is not None and one is not None) or not isinstance(
            listed := one if listed is None else listed, list
        ):
            raise self._source.error(line, 'give either stock_length, or stocks like [{"length": 6000, "cost": 41.5}]')
        return [self._stock(stock, self._line(stock, self._line(listed))) for stock in listed]

    def _stock(self, stock: Any, line: int) -> StockCells:
        if isinstance(stock, list):
            raise self._source.error(line, 'write each stock type like {"length": 2350, "cost": 0, "count": 2}')
        if not isinstance(stock, dict):
            return StockCells(line, _value(stock))
        if unknown := [key for key in stock if key not in self._stock_keys]:
            raise self._source.error(
                line, f"unknown key {shorten(unknown[0])!r}; {suggest(unknown[0][:30], self._stock_keys)}"
            )
        price, count = stock.get("cost", stock.get("price")), stock.get("count", stock.get("quantity"))
        price, count = (None if each is None else _value(each) for each in (price, count))
        return StockCells(line, _value(stock.get("length")), price, count, _text(stock.get("label")))

    def _row(self, item: Any, line: int) -> Row:
        material = (
            _text(item.get("material"))
            if isinstance(item, dict) and self._source.options.group_by not in ("none", ["none"])
            else ""
        )
        most = _value(item.get("max")) if isinstance(item, dict) else ""
        if isinstance(item, dict):
            self._refuse_misspelt(item, _ITEM_KEYS, line)
            item = [item.get("length"), item.get("demand", item.get("quantity")), item.get("label")]
        if not isinstance(item, list) or len(item) not in (2, 3):
            raise self._source.error(line, "each item must be [length, demand] or [length, demand, label]; correct it")
        label = _text(item[2]) if len(item) == 3 else ""
        return Row(line, _value(item[0]), _value(item[1]), label, material, most=most)

    def _refuse_misspelt(self, entry: dict[str, Any], known: tuple[str, ...], line: int) -> None:
        """Other keys are the author's business, but a misspelt kerf would give a plan that cannot be cut."""
        absent = [name for name in known if name not in entry]
        for key in entry:
            near = [name for name in absent if name in ("kerf", "trim") and name in key]
            if key not in known and (near := near or get_close_matches(key[:30], absent, n=1, cutoff=0.75)):
                raise self._source.error(line, f"unknown key {shorten(key)!r}; did you mean {near[0]!r}?")


class _PanelDocument(_Document):
    _keys, _settings, _stock_keys = _KEYS_FOR_PANELS, ("kerf", "trim", "stages", "first_cut"), (*_STOCK_KEYS, "width")

    def _stocks(self, entry: dict[str, Any], line: int) -> list[StockCells]:
        listed = entry.get("panels", [])
        of_items = [key for item in entry["items"] if isinstance(item, dict) for key in item if key == "max"]
        if idle := next(iter(entry.keys() & {"surplus", "max_offcut"} or of_items), None):
            raise self._source.error(line, f"is for panels, and {idle} is for bars; leave it out")
        if not isinstance(listed, list) or not all(isinstance(each, dict) and each.get("width") for each in listed):
            raise self._source.error(line, 'write the panels like [{"length": 2800, "width": 2070, "cost": 41.5}]')
        return [self._stock(each, self._line(each))._replace(width=_value(each["width"])) for each in listed]

    def _row(self, item: Any, line: int) -> Row:
        if isinstance(item, list) and len(item) in (3, 4):
            item = dict(zip(("length", "width", "demand", "label"), item, strict=False))
        if not isinstance(item, dict) or not isinstance(rotate := item.get("rotate"), bool | None):
            raise self._source.error(line, f"write each item like {_PART_EXAMPLE}")
        if misspelt := [key for key in item if key not in _PART_KEYS and re.search("rota|grain|turn", key)]:
            raise self._source.error(line, f"unknown key {shorten(misspelt[0])!r}; write it like {_PART_EXAMPLE}")
        self._refuse_misspelt(item, _PART_KEYS, line)
        row = super()._row({key: item[key] for key in _ITEM_KEYS if key in item}, line)
        return row._replace(
            width=_value(item.get("width")), grain=None if rotate is None else "" if rotate else "length"
        )


def _value(value: Any) -> Value:
    return value if isinstance(value, Fraction) else _text(value)


def _text(value: Any) -> str:
    return "" if value is None else str(value).strip().encode(errors="replace").decode()
