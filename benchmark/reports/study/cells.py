"""The cells of a study's tables, which stay numbers until a page shows them."""

from typing import Any


class Money(float):
    """An amount of the cost."""


class Percent(float):
    """A share, out of 100."""


class Rate(float):
    """Something for each unit of demand."""


def decimals_of(cell: Any, of_money: int) -> int | None:
    """None if it is to show as many as it has."""
    if isinstance(cell, Rate):
        return 3 if cell < 10 else 2
    return of_money if isinstance(cell, Money) else 1 if isinstance(cell, Percent) else None


def text_of(cell: Any, decimals: int) -> str:
    if (digits := decimals_of(cell, decimals)) is not None:
        return f"{cell:z,.{digits}f}".replace("-", "−")
    if isinstance(cell, int | float):
        return f"{cell:,.6g}" if cell < 1e5 else f"{cell:,.0f}"
    return "" if cell is None else str(cell)
