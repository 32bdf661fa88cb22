"""Costs. A method counts them in whole units, and people read them in their own money."""

from decimal import Decimal, localcontext
from fractions import Fraction

Exact = int | Fraction
MAX_COST = 2**53  # of any plan, so that it is exact as a float
NO_PLAN = 2**62
"""As a lower bound, it says that the instance has no plan at all."""


def show_amount(amount: Exact) -> str:
    """With every digit, if it is a decimal."""
    exact = Fraction(amount)
    with localcontext(prec=24):
        return f"{Decimal(exact.numerator) / exact.denominator:f}"


def show_money(amount: Exact) -> str:
    """`41.50`, `18` or `0.125`."""
    digits = show_amount(amount)
    return f"{digits}0" if digits[-2:-1] == "." else digits


def as_number(exact: Exact | None) -> float | None:
    return None if exact is None else int(exact) if exact.denominator == 1 else float(exact)


def in_money(cost: int | None, unit: Fraction) -> float | None:
    return None if cost is None or cost >= NO_PLAN else as_number(cost * unit)
