"""A heading as a name and perhaps a unit: `Demand (kg)`, `demand_kg`, `Annual rent`, `£/km`."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from ....values.clock_texts import NOTATION
from ....values.units import MEASURES, Measure, Unit, unit_of, words_in
from ..cells import Named
from ..extra_cells import extra_name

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
AS_IS = "as is"  # in place of a unit
_WEIGHTS = frozenset(["weight", "peso", "payload"])
_WEIGHT = Unit(Measure("mass", "weight", Fraction(0)))


class Heading(NamedTuple):
    """`name` is in lower case, without spaces. It is empty where the unit is the whole heading."""

    name: str
    unit: Unit


def heading_of(cell: Any) -> Heading:
    if extra_name(cell):
        return Heading("?", Unit())
    if isinstance(cell, Named):
        given, own = _parsed(f"({cell.unit})").unit, _parsed(str(cell)).unit
        if cell.unit == AS_IS or NOTATION.fullmatch(cell.unit):
            return Heading("", Unit())
        return Heading("", given if given.of else given.completed_by(own))
    return _parsed(cell) if isinstance(cell, str) and len(cell) <= 100 else Heading("?", Unit())


def words_of(cell: Any) -> list[str]:
    """Those before any bracket."""
    text = re.split(r"[(\[]", cell[:100])[0] if isinstance(cell, str) else ""
    return words_in(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text))


@lru_cache(1024)
def _parsed(text: str) -> Heading:
    words, unit = [word for word in words_of(text) if word not in _IDLE], Unit()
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
    above, *below = " ".join(words_in(text)).split(" / ", 1)
    if not re.search(r"[^\W\d_]", text) or NOTATION.search(text) or text.lower() == "n/a":
        return Unit()
    per = MEASURES.get(below[0], Measure("other", below[0])) if below else None
    return Unit(Measure("", above), per)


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
