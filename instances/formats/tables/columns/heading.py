"""A heading as a name and perhaps a unit: `Demand (kg)`, `demand_kg`, `Annual rent`, `£/km`."""

import re
from functools import lru_cache
from typing import Any, NamedTuple

from ....values.units import MEASURES, Measure, Unit, unit_of, words_in
from ..cells import Named

_BRACKETS = re.compile(r"[(\[]([^)\]]*)")
_PERIODS = {
    word: MEASURES[period]
    for period, words in {
        "d": "daily diario diaria diarios diarias",
        "week": "weekly semanal semanales",
        "month": "monthly mensual mensuales",
        "quarter": "quarterly trimestral",
        "year": "annual yearly annually anual anuales",
        "h": "hourly",
    }.items()
    for word in words.split()
}
_IDLE = frozenset(
    "de del of in en total avg average mean est estimated expected forecast promedio".split()  # noqa: SIM905
)
_WEIGHTS = frozenset(["weight", "peso", "payload"])
_WEIGHT = Unit(Measure("mass", "weight", MEASURES["week"].size))


class Heading(NamedTuple):
    """`name` is in lower case, without spaces. It is empty where the unit is the whole heading."""

    name: str
    unit: Unit


def heading_of(cell: Any) -> Heading:
    if isinstance(cell, Named):
        return Heading("", _parsed(f"({cell.unit})").unit if cell.unit else _parsed(str(cell)).unit)
    return _parsed(cell) if isinstance(cell, str) and len(cell) <= 100 else Heading("?", Unit())


@lru_cache(1024)
def _parsed(text: str) -> Heading:
    outside = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", re.split(r"[(\[]", text)[0])
    words, unit = [word for word in words_in(outside) if word not in _IDLE], Unit()
    for inside in _BRACKETS.findall(text):
        unit = unit.completed_by(_in_brackets(inside))
    for word in [word for word in words if word in _PERIODS]:
        unit = unit.completed_by(Unit(per=_PERIODS[word]))
        words.remove(word)
    name, own = _split(words)
    if not (unit := unit.completed_by(own)).kind and _WEIGHTS & set(name):
        unit = unit.completed_by(_WEIGHT) if unit.of is None else unit
    return Heading("".join(name), unit)


def _in_brackets(text: str) -> Unit:
    """What is no unit is kept as an unknown one, in case another column has a different one."""
    for part in re.split(r";|,(?!000)", text):
        words = [w for word in words_in(part) for w in _with_stroke(word)]
        if unit := unit_of(words, loosely=True):
            return unit
    return Unit(Measure("", text.strip())) if re.search(r"[^\W\d_]", text) else Unit()


def _with_stroke(word: str) -> list[str]:
    return ["/", _PERIODS[word].name] if word in _PERIODS else [word]


def _split(words: list[str]) -> tuple[list[str], Unit]:
    """The unit ends the heading, or begins it as in `Pallet capacity`."""
    for start in range(len(words)):
        if unit := unit_of(words[start:]):
            if unit.of is None and start and (first := _load_first(words[:start])):
                return words[1:start], unit.completed_by(first)
            return words[:start], unit
    return (words[1:], first) if (first := _load_first(words)) else (words, Unit())


def _load_first(words: list[str]) -> Unit | None:
    measure = MEASURES.get(words[0]) if words and len(words[0]) > 1 else None
    return Unit(measure) if measure and measure.is_load and measure.kind != "load" else None
