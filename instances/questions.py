"""What a reader has made of a user's files, and what it must ask before a run may go on.

Whatever is harmless is a `note`. Whatever could change the answer is a question, and the reading
goes on under a guess only so that all questions can be asked at once.
"""

import shlex
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .errors import InputError, brief, understood

# What `--accept` takes, each with what the user then says.
ACCEPTABLE = {
    "positions": "the positions are right",
    "moved-sites": "the router's places are near enough",
    "estimates": "the estimates are good enough",
    "zero-legs": "those legs are free",
    "rounding": "the legs are to be rounded",
    "other-unit": "its numbers are really in the unit that you gave",
    "speed": "that speed is meant",
    "runs": "the routes are run several times a day",
    "weeks": "every week is worked, which is 52 in a year",
    "dates": "one plan is to cover all those dates",
    "utc": "the other times are in UTC too",
    "nights": "the windows hold as they were read",
    "order-lines": "all lines of a customer are delivered in one visit",
    "returns": "they are returns, which are left out",
    "corrections": "they correct other lines, and are netted",
    "merged-cells": "each row has that amount to itself",
    "empty-cells": "an empty cell is 0",
    "current-depots": "those customers have no current depot",
    "unnamed-columns": "they can be left out",
    "plants-as-depots": "the plants are depots like the others",
}
SHORT_NAMES = {"open_depots": "open", "close_depots": "close", "columns": "column"}


class Remedy(NamedTuple):
    """Reading `options`, and the fields of some `columns`, each by its table and its heading."""

    when: str
    options: Mapping[str, Any] = {}
    columns: Mapping[tuple[str, str], str] = {}


class Question(NamedTuple):
    text: str
    answers: tuple[Remedy, ...]


class ColumnUse(NamedTuple):
    """`values` are its first ones, as the instance has them."""

    heading: str
    field: str
    unit: str = ""
    values: Sequence[str] = ()


@dataclass
class Findings:
    """`lines` are the `notes`, and among them one on each table and on the units.

    `left_out` has what the user has said to ignore, and `tables` each table's columns. `unknown`
    has the headings of tables that were not recognised, and `headed` the tables of each heading.
    """

    source: object = "the instance"
    accepted: frozenset[str] = frozenset()
    questions: dict[str, Question] = field(default_factory=dict)
    lines: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    tables: dict[str, list[ColumnUse]] = field(default_factory=dict)
    unknown: list[tuple[str, str]] = field(default_factory=list)
    headed: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))

    @classmethod
    def accepting(cls, source: object, words: Iterable[str] | None) -> "Findings":
        accepted = frozenset([words] if isinstance(words, str) else words or ())
        for word in accepted - ACCEPTABLE.keys():
            raise InputError(f"--accept: {brief(word)} is none of {', '.join(ACCEPTABLE)}")
        return cls(source, accepted)

    def options_of(self, answer: Remedy) -> dict[str, Any]:
        """A heading that several tables have gets its table's name before it."""
        columns = {}
        for (table, heading), meant in answer.columns.items():
            shared = heading == "*" or self.headed[heading.casefold()] - {table}
            columns[" ".join(f"{table}!{heading}".split() if shared else heading.split())] = meant
        return {**answer.options, **({"columns": columns} if columns else {})}

    def open_questions(self) -> str:
        lines = []
        for number, (text, answers) in enumerate(self.questions.values(), 1):
            lines.append(f"{number}. {text}")
            lines += [f"     {flags_of(self.options_of(own))}   {own.when}" for own in answers]
        return "\n".join(lines)

    def require_answers(self, error: InputError | None = None) -> None:
        if error and not self.questions:
            raise error
        if self.questions:
            first = (
                f"{error}\nBesides, "
                if error
                else f"{self.source} does not state the whole problem: "
            )
            count = f"{len(self.questions)} questions are" if len(self.questions) > 1 else ""
            raise (type(error) if error else InputError)(
                f"{first}{count or 'a question is'} open.\n{self.open_questions()}\n"
                "Give the flag that is right, with your own figure. `lrpbench inspect` shows what "
                "was understood, and can write the questions into a file to answer them in."
            )


def flags_of(options: Mapping[str, Any]) -> str:
    words = []
    for key, value in options.items():
        flag = "--" + SHORT_NAMES.get(key, key).replace("_", "-")
        if isinstance(value, Mapping):
            value = [f"{heading}={meant}" for heading, meant in value.items()]
        for each in value if isinstance(value, list) else [value]:
            words += [flag] if each is True else [flag, shlex.quote(str(each))]
    return " ".join(words)


_FINDINGS: ContextVar[Findings | None] = ContextVar("findings", default=None)


@contextmanager
def gathering(found: Findings) -> Iterator[None]:
    token = _FINDINGS.set(found)
    try:
        yield
    finally:
        _FINDINGS.reset(token)


def findings() -> Findings:
    """Those that are being gathered. If none are, what is put into these is lost."""
    return _FINDINGS.get() or Findings()


def describe(line: str) -> None:
    if line not in findings().lines:
        findings().lines.append(line)


def note(line: str) -> None:
    if _FINDINGS.get() is None:
        understood.info("%s", line)
    elif line not in findings().notes:
        findings().notes.append(line)
        describe(line)


def ask(text: str, *answers: Remedy, accept: str = "") -> None:
    """Outside a reading, it is raised at once."""
    found = findings()
    if accept in found.accepted:
        note(f"{text.rstrip('.')}; by your word, {ACCEPTABLE[accept]}")
        return
    if accept:
        answers += (Remedy(f"if {ACCEPTABLE[accept]}", {"accept": [accept]}),)
    found.questions.setdefault(text, Question(text, answers))
    if _FINDINGS.get() is None:
        found.require_answers()
