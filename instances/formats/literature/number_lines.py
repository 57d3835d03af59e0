"""A reader for the literature's files of bare numbers."""

import re
from collections import deque

import numpy as np

from ...errors import InputError, brief, located
from ...values.arrays import Floats
from ...values.validation import finite
from ..text import NUMBER

_PLAIN = re.compile(r"(?:[0-9]{1,12}(?:\.[0-9]*)? )*+")  # numbers that pass every check


class NumberLines:
    """Hands out numbers in file order, and knows the line that each came from."""

    def __init__(self, text: str, first_line: int = 1, whole: str = "the file") -> None:
        self._lines = enumerate(text.split("\n"), first_line)
        self._tokens: deque[str] = deque()
        self._line, self._whole = first_line - 1, whole

    def number(self, what: str, *, signed: bool = False) -> float:
        if not self._fill():
            raise InputError(f"line {self._line}: {self._whole} ends before {what} (truncated?)")
        token = self._tokens.popleft()
        with located(self.place):
            return finite(float(token) if NUMBER.fullmatch(token) else token, what, signed=signed)

    def numbers(self, count: int, what: str) -> Floats:
        """A line at a time where that is plain, since a matrix has millions."""
        values, done = np.empty(count), 0
        while done < count:
            tokens, end = self._tokens, min(count, done + max(1, self._fill() * len(self._tokens)))
            if end == done + len(tokens) and _PLAIN.fullmatch(" ".join(tokens) + " "):
                values[done:end] = list(map(float, tokens))
                tokens.clear()
            else:
                values[done:end] = [self.number(what) for _ in range(done, end)]
            done = end
        return values

    def whole(self, what: str, low: int, high: int) -> int:
        value = self.number(what)
        if not value.is_integer() or not low <= value <= high:
            raise self.error(f"{what} must be a whole number from {low} to {high}, not {value:g}")
        return int(value)

    def point(self, whose: str) -> tuple[float, float]:
        """Two coordinates, which stand on one line."""
        x = self.number(f"the x coordinate of {whose}", signed=True)
        if not self._tokens:
            raise self.error(f"{whose} needs two coordinates on this line (truncated?)")
        return x, self.number(f"the y coordinate of {whose}", signed=True)

    def site(self, whose: str, *columns: str) -> tuple[tuple[float, float], list[float]]:
        """A point and its amounts, which end their line."""
        point, values = self.point(whose), [self.number(f"the {c} of {whose}") for c in columns]
        if self.rest_of_line():
            raise self.error(f"the line of {whose} must end with its {columns[-1]}")
        return point, values

    def rest_of_line(self) -> list[float]:
        return [self.number("a further column", signed=True) for _ in range(len(self._tokens))]

    def ended(self) -> bool:
        return not self._fill()

    def finish(self) -> None:
        if self._fill():
            raise self.error(f"{brief(self._tokens[0])} follows the end; are the counts right?")

    @property
    def place(self) -> str:
        return f"line {self._line}"

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def _fill(self) -> bool:
        while not self._tokens:
            number, line = next(self._lines, (0, ""))
            if not number:
                return False
            self._tokens.extend(line.split())
            self._line = number if self._tokens else self._line
        return True
