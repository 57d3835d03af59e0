"""Whether a column that no field has taken could change the answer, and what to ask of it."""

import difflib
import re
from collections.abc import Callable, Sequence
from typing import Any

from ....errors import brief
from ....questions import Remedy, ask, findings
from ....values.clock_texts import DAY_SECONDS, Stamp, ends_of
from .. import vocabulary as v
from ..cells import IGNORE, Named, Sheet, is_blank
from ..headings import SETTING_COLUMNS, bare
from .amounts import is_amount, leaving_out, seconds_in, unit_of_cell
from .heading import heading_of, words_of

_SAMPLE = 200  # cells
_ALIKE = 0.85  # a slip of a letter or two, but not `service_type`
_NO_RULES = ("type", "id", "name", "label", "registration", "part_of_cost", "current_depot")
_LABELS = (*_NO_RULES, "x", "y", "lat", "lon", "position", "from", "to")
_OF_SITES = ("site", "depot", "customer")


def _for_role(table: Sequence[v.Words], role: str) -> list[v.Words]:
    roles = {"site": ("depot", "customer"), "depot": ("site",), "customer": ("site",)}
    return [w for w in table if w.role in (role, "", *roles.get(role, ())) or not role]


def _hinted(heading: Any, table: Sequence[v.Words]) -> list[str]:
    words = words_of(heading)
    return [w.key for w in table if w.signs and any(re.match(w.signs, word) for word in words)]


def _misspelt(heading: Any, known: Sequence[v.Words]) -> list[str]:
    names = {w.key.replace("_", ""): w.key for w in known if w.key not in _LABELS}
    names |= {word: key for word, key in SETTING_COLUMNS.items() if "_" in key}
    return [names[word] for word in difflib.get_close_matches(bare(heading), names, 1, _ALIKE)]


def _is_time(cell: Any) -> bool:
    """A mere date is none."""
    seconds = seconds_in(cell)
    return seconds is not None and not (isinstance(seconds, Stamp) and seconds % DAY_SECONDS == 0)


def doubt_about(heading: Any, cells: Sequence[Any], role: str = "", numbers: bool = False) -> str:
    """Empty if it is harmless. With `numbers`, any column of them is in doubt."""
    cells = [cell for cell in cells if not is_blank(cell)][:_SAMPLE]
    if isinstance(heading, Named) and role:
        return f"is named {heading.field}"

    def mostly(test: Callable[[Any], object]) -> bool:
        return 2 * sum(map(bool, map(test, cells))) > len(cells)

    if mostly(lambda cell: any(map(_is_time, ends_of(cell)))):
        return "holds times"
    if mostly(lambda cell: unit_of_cell(cell).kind):
        return "holds money" if unit_of_cell(cells[0]).kind == "money" else "has a unit"
    if not cells or (words_of(heading) or [""])[-1] in v.DESCRIBING.split():
        return ""
    known, unit = _for_role((*v.SITES, *v.VEHICLES, *v.LEGS), role), heading_of(heading).unit
    if unit and any(map(is_amount, cells)):
        return "holds money" if unit.kind == "money" else "has a unit"
    signs = [*known, *_for_role(v.LACKING, role), v.Words("", "", signs=v.ANY_RULE)]
    if _hinted(heading, signs) or _misspelt(heading, known):
        return "looks like a rule"
    return "holds numbers" if numbers and mostly(is_amount) else ""


def ask_about(
    where: str, sheet: Sheet, heading: Any, doubt: str, role: str, fit: Callable[[str, bool], str]
) -> None:
    """`fit` gives what `--column` would call it as some field, or nothing if that would not work.

    It is told whether the heading's words hint at that field.
    """
    if not isinstance(heading, str) or is_blank(heading):
        ask(f"{where}: a column with no name {doubt}; head it to use it.", accept="unnamed-columns")
        return
    known = [w for w in _for_role((*v.SITES, *v.VEHICLES, *v.LEGS), role) if w.key not in _LABELS]
    keys, lacking = list(dict.fromkeys(w.key for w in known)), _for_role(v.LACKING, role)
    hinted, lacks = _misspelt(heading, known) or _hinted(heading, known), _hinted(heading, lacking)
    offers = [*filter(None, (fit(key, True) for key in hinted))]
    offers += [key for key in _misspelt(heading, known) if key not in keys and role in _OF_SITES]
    offers = [] if lacks else offers or [*filter(None, (fit(key, False) for key in keys))]
    if not offers and doubt == "holds times" and {"earliest", "latest", "window"} & {*hinted}:
        lacks = lacks or ["a second window"]
    place, text = (sheet.title, heading), f"{where}: {brief(heading)} {doubt}, but is not used."
    answers = [leaving_out(sheet.title, heading)]
    if len(offers) == 1:
        verb = "adds it to" if offers[0][0] == "+" else "if it is"
        answers.insert(0, Remedy(f"{verb} the {offers[0].lstrip('+')}", columns={place: offers[0]}))
    elif lacks:
        text += f" lrpbench does not model {lacks[0]}."
    else:
        text += f" The fields here are {', '.join(keys)}."
    ask(text, *answers)


def is_ignored(heading: Any, sheet: Sheet) -> bool:
    """By the user's word, which a study then names."""
    if ignored := isinstance(heading, Named) and heading.field == IGNORE:
        findings().left_out.append(f"{brief(heading)} in {sheet.title}")
    return ignored
