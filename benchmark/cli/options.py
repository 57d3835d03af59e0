"""Options that several commands share."""

import json
import re
import shlex
from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from ...instances import InputError
from ...instances.errors import brief, log
from ..methods import BUILTIN
from ..user_methods import installed_methods

_FUNCTION = re.compile(r"[A-Za-z_][\w.]*:[A-Za-z_][\w.]*")


class Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """An option that takes one value keeps its last, which must not pass in silence."""
        given = Counter(self.make_parser(ctx).parse_args(list(args))[2])
        for parameter, times in given.items():
            if times > 1 and not (parameter.multiple or getattr(parameter, "is_flag", False)):
                log.warning(
                    "%s is given %d times, and only the last counts", parameter.opts[0], times
                )
        return super().parse_args(ctx, args)


def option(about: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=about, metavar=metavar)


def argument(about: str, metavar: str) -> Any:
    return typer.Argument(help=about, metavar=metavar, show_default=False)


InstanceName = Annotated[
    str, argument("A file, or a shipped or fetched instance's name.", "INSTANCE")
]
Customers = Annotated[
    str | None, argument("The customers' table, if INSTANCE has the depots.", "[CUSTOMERS]")
]
Seed = Annotated[int, option("Of a heuristic's random numbers.", metavar="N")]
Tiles = Annotated[
    str | None, option("Of an .html map's streets, with {z}, {x} and {y}.", metavar="URL")
]
TimeLimit = Annotated[float | None, option("Seconds of wall time for each run.", metavar="S")]
TimePerCustomer = Annotated[
    float | None, option("In place of --time-limit: seconds for each customer.", metavar="S")
]
Iterations = Annotated[
    int | None, option("Iterations of a heuristic; makes it repeatable.", metavar="N")
]
Assignments = Annotated[
    list[str] | None,
    option("A method's parameter; see `list METHOD`.", "--set", metavar="NAME=VALUE"),
]
Workers = Annotated[int, option("Runs at a time, each in its own process.", metavar="N")]
Scheduler = Annotated[
    str | None, option("Run on this Dask scheduler's workers.", metavar="ADDRESS")
]
StoreFolder = Annotated[
    Path | None, option("Keep the runs here, and make only missing ones.", metavar="DIR")
]
Problem = Annotated[
    str | None, option("Your own problem: a module with `evaluate`.", metavar="MODULE")
]
DecimalMark = Annotated[str | None, option("A table's decimal mark: . or ,", metavar="MARK")]


def settings_from(assignments: Sequence[str] | None, form: str = "NAME=VALUE") -> dict[str, str]:
    settings = {}
    for assignment in assignments or ():
        name, equals, value = map(str.strip, assignment.partition("="))
        if not equals or not name:
            raise InputError(f"{brief(assignment)} is not of the form {form}")
        if name in settings:
            raise InputError(f"{brief(name)} is given twice")
        settings[name] = value
    return settings


def typed(text: str) -> Any:
    """A number or a switch where the text is one, since a user's function declares no types."""
    try:
        value = json.loads(text, parse_constant=str)
    except (ValueError, RecursionError):
        return text
    return value if isinstance(value, int | float) else text


def typed_settings(assignments: Sequence[str] | None) -> dict[str, Any]:
    return {name: typed(value) for name, value in settings_from(assignments).items()}


def method_names(lists: Sequence[str]) -> list[str]:
    names: list[str] = []
    for text in lists:
        command = False
        for part in text.split(","):
            if command and not _ends_command(names[-1], part.strip()):
                names[-1] += f",{part}"
            elif part.strip():
                command = part.lstrip().startswith("exec:")
                names.append(part.lstrip() if command else part.strip())
    return names


def _ends_command(command: str, following: str) -> bool:
    """A command may hold commas, so only one that plainly leads to another method ends it."""
    try:
        last = ["", *shlex.split(command.removeprefix("exec:"))][-1]
    except ValueError:  # within quotes
        return False
    named = following in (*BUILTIN, *installed_methods()) or _FUNCTION.fullmatch(following)
    # In `--sizes 1,2,dp` the word is a list already, and goes on.
    return following.startswith("exec:") or bool(named and "," not in last)


def labels(lists: Sequence[str], known: Collection[str]) -> list[str]:
    """Split at commas, but not at those within a known label."""
    names = []
    for parts in (text.split(",") for text in lists):
        while parts:
            ends = range(len(parts), 0, -1)
            end = next((k for k in ends if ",".join(parts[:k]).strip() in known), 1)
            names.append(",".join(parts[:end]).strip())
            del parts[:end]
    return list(filter(None, names))


def spare_inputs(outputs: Sequence[Path | None], inputs: Sequence[Path | str | None]) -> None:
    for output in filter(None, outputs):
        for source in map(Path, filter(None, inputs)):
            if output.exists() and source.exists() and output.samefile(source):
                raise InputError(f"{output}: this is an input, and would be overwritten")
