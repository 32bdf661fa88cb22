"""What a user can say about a file, as flags of `solve` or as keys of an `[[instances]]` block."""

from numbers import Number
from typing import Any, Literal, Self

from pydantic import PrivateAttr, ValidationError

from models.errors import InputError
from models.problem.cut_list import Length
from models.validation import Checked, explain, most_telling


class ReadOptions(Checked):
    stock: Length | None = None
    kerf: Length | None = None
    trim: Length | None = None
    unit: Literal["mm", "cm", "m", "in", "ft"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    sheet: str | None = None
    length_column: int | str | None = None
    quantity_column: int | str | None = None
    label_column: int | str | None = None
    _as_flags: bool = PrivateAttr(default=False)

    @classmethod
    def checked(cls, **given: Any) -> Self:
        exact = {
            key: str(value) if isinstance(value, Number) and type(value) is not int else value
            for key, value in given.items()
        }
        try:
            return cls.model_validate(exact)
        except ValidationError as invalid:
            raise InputError(explain(most_telling(invalid.errors()), cls.model_fields)) from None

    def as_flags(self) -> Self:
        flagged = self.model_copy()
        flagged._as_flags = True
        return flagged

    def spell(self, key: str, value: object = None) -> str:
        """An option as this user would write it, for a message."""
        if self._as_flags:
            return f"--{key.replace('_', '-')} {'' if value is None else value}".strip()
        return key if value is None else f'{key} = "{value}"' if isinstance(value, str) else f"{key} = {value}"
