"""The values that each parameter may take in a search."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ...instances import InputError
from ...instances.errors import brief, located
from ...instances.values.validation import finite
from ..methods import Method, Settings

Space = Mapping[str, Sequence[Any]]
_DIGITS = 4  # of a real value; more would only be noise in a paper


def require_sound(space: Space, method: Method, fixed: Settings) -> None:
    """The method must take each choice, and both ends of each range."""
    if not isinstance(space, Mapping) or not space:
        raise InputError("give at least one parameter to tune")
    for name, values in space.items():
        with located(f"parameter {brief(name)}"):
            for value in _ends(values) if isinstance(values, tuple) else _choices(values):
                method.settings({**fixed, name: value})


def middle(values: Sequence[Any]) -> Any:
    """The first choice, or the middle of a range."""
    if not isinstance(values, tuple):
        return values[0]
    low, high = values[:2]
    centre = math.sqrt(low * high) if values[2:] else (low + high) / 2
    return round(centre) if _is_whole(values) else _rounded(centre, low, high)


def suggested(trial: Any, name: str, values: Sequence[Any]) -> Any:
    """A value from an Optuna trial."""
    if not isinstance(values, tuple):
        return values[trial.suggest_categorical(name, list(range(len(values))))]
    (low, high), log = values[:2], bool(values[2:])
    if _is_whole(values):
        return trial.suggest_int(name, low, high, log=log)
    return _rounded(trial.suggest_float(name, low, high, log=log), low, high)


def _is_whole(values: Sequence[Any]) -> bool:
    return all(isinstance(end, int) for end in values[:2])


def _rounded(value: float, low: float, high: float) -> float:
    """A narrow range needs more digits."""
    more = max(0, math.floor(math.log10(max(abs(low), abs(high)) / (high - low))))
    return float(min(high, max(low, float(f"{value:.{_DIGITS + more}g}"))))


def _ends(values: tuple[Any, ...]) -> tuple[Any, ...]:
    if len(values) < 2 or values[2:] not in ((), ("log",)):
        raise InputError(f"a range is a low and a high end, and perhaps 'log', not {brief(values)}")
    low, high = (finite(end, "the end of a range", signed=True) for end in values[:2])
    if low >= high or (values[2:] and low <= 0):
        raise InputError("the low end must be below the high one, and with 'log' above 0")
    # A method that takes only whole numbers must refuse a range of real ones now.
    return (
        *values[:2],
        middle(values),
        *([low + (high - low) / math.pi] if not _is_whole(values) else []),
    )


def _choices(values: Any) -> list[Any]:
    if not isinstance(values, list) or len(values) < 2:
        raise InputError(f"give a range, or at least two values, not {brief(values)}")
    return values
