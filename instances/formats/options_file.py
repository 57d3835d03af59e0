"""Reading options in TOML: a file of their own, or among the keys of a campaign or a scenario."""

import os
import textwrap
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError, brief, located
from ..fields import FIELDS
from ..questions import SHORT_NAMES, Findings, Remedy
from ..values.names import folded
from ..values.validation import label, printable
from .files import PathLike, read_bytes, write_file
from .json_values import identifier, require_format
from .tables.columns.naming import pairs_in
from .text import NUMBER, decode

FORMAT = "lrpbench-options/1"
# What `read_instance` takes besides its path, each with its type.
READING_OPTIONS: dict[str, type] = {"depots": Path, "matrix": Path, "mirror_matrix": bool}
READING_OPTIONS |= {f.key: str if f.kind == "text" else float for f in FIELDS if f.flag}
READING_OPTIONS |= {"decimal": str, "encoding": str, "open_depots": list, "close_depots": list}
READING_OPTIONS |= {"distance": str, "time_matrix": Path, "vehicles": Path, "columns": dict}
READING_OPTIONS |= {"horizon": str, "accept": list, "orders": Path, "days": int, "options": Path}
READING_OPTIONS |= {"plants": Path, "supply_matrix": Path}
_LONG_NAMES = {short: key for key, short in SHORT_NAMES.items()}
_NAME_THEM = "To use a table that was not recognised, give fields such as id, lat, lon and demand."
_HOW = "Answer each question by taking the # from one of its lines, with your own figure."


def with_file(flags: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are given, over those of the file `options`."""
    given = {key: value for key, value in flags.items() if value is not None}
    path = given.pop("options", None)
    return overlaid(read_options(path) if path else {}, given)


def overlaid(under: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    """The columns and what is accepted add up, and any other option is replaced."""
    options = {**under, **over}
    if "columns" in under and "columns" in over:
        pairs = {
            folded(pair[0]): pair for own in (under, over) for pair in pairs_in(own["columns"])
        }
        options["columns"] = list(map("=".join, pairs.values()))
    if "accept" in under and "accept" in over:
        options["accept"] = sorted(_words(under["accept"]) | _words(over["accept"]))
    return options


def _words(accept: Any) -> frozenset[str]:
    return Findings.accepting("", accept).accepted


def read_options(path: PathLike) -> dict[str, Any]:
    """Paths in it are found from the file's own folder."""
    with located(path):
        record = read_toml(path, FORMAT)
        options = take_reading(record, Path(path).parent)
        for key in (*record, *options.keys() & {"options"}):
            allowed = ", ".join(SHORT_NAMES.get(k, k) for k in READING_OPTIONS if k != "options")
            raise InputError(f"unknown key {brief(key)}; allowed: {allowed}")
    return options


def write_options(path: PathLike, options: Mapping[str, Any], findings: Findings) -> None:
    """The answers to each open question are lines that have been commented out."""
    folder = Path(path).absolute().parent
    own = {
        key: Path(os.path.relpath(value, folder)).as_posix()
        if READING_OPTIONS[key] is Path
        else value
        for key, value in options.items()
    }
    lines = [
        f'format = "{FORMAT}"',
        *_lines(own),
        *(["", f"## {_HOW}"] if findings.questions else []),
    ]
    for number, (text, answers) in enumerate(findings.questions.values(), 1):
        lines += ["", *(f"## {line}" for line in textwrap.wrap(printable(f"{number}. {text}"), 96))]
        for answer in answers:
            first, *more = _lines(findings.options_of(answer))
            taken = any(line.startswith(first.rpartition(" = ")[0] + " = ") for line in lines)
            instead = ", in place of the line above" if taken else ""
            lines += [f"# {first}  # {printable(answer.when)}{instead}"]
            lines += [f"# {line}  # with it" for line in more]
    lines += ["", f"## {_NAME_THEM}"] if findings.unknown else []
    unknown = Remedy("", columns=dict.fromkeys(findings.unknown, "FIELD"))
    lines += [f"# {line}" for line in _lines(findings.options_of(unknown))]
    write_file(path, "\n".join(lines) + "\n")


def _lines(options: Mapping[str, Any]) -> Iterator[str]:
    """One for each column and each thing that is accepted, so that any of them go together."""
    import tomli_w

    for key, value in options.items():
        if key == "columns":
            yield from (
                f"column.{tomli_w.dumps(dict([pair])).strip()}"
                for pair in dict(pairs_in(value)).items()
            )
        elif key == "accept":
            yield from (f"accept.{word} = true" for word in sorted(_words(value)))
        else:
            yield tomli_w.dumps({SHORT_NAMES.get(key, key): value}).strip()


def read_toml(path: PathLike, *formats: str) -> dict[str, Any]:
    """Without its `format`, which must be one of these if it is given."""
    try:
        record = tomllib.loads(decode(read_bytes(Path(path)), path))
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        raise InputError(str(error)) from None
    require_format(record, *formats)
    record.pop("format", None)
    return record


def take_reading(record: dict[str, Any], folder: Path) -> dict[str, Any]:
    """They stand among the other keys, or in a table `reading`, and are spelt as the flags are."""

    def option(key: str) -> str:
        return _LONG_NAMES.get(key, key.replace("-", "_"))

    given = record.pop("reading", {})
    if not isinstance(given, dict):
        raise InputError(f"'reading' must be a table, not {brief(given)}")
    loose = [(key, record.pop(key)) for key in list(record) if option(key) in READING_OPTIONS]
    reading: dict[str, Any] = {}
    for key, value in (*given.items(), *loose):
        if option(key) not in READING_OPTIONS:
            raise InputError(f"unknown key {brief(key)}; allowed: {', '.join(READING_OPTIONS)}")
        if option(key) in reading:
            raise InputError(f"{brief(key)} is given twice")
        reading[option(key)] = _option_value(key, value, READING_OPTIONS[option(key)], folder)
    return reading


def _option_value(key: str, value: Any, kind: type, folder: Path) -> Any:
    """Numbers are left to the instance's own checks."""
    if kind is dict and isinstance(value, dict):
        return [f"{heading}={label(field, key)}" for heading, field in value.items()]
    if key == "accept" and isinstance(value, dict):
        return [word for word, yes in value.items() if _option_value(word, yes, bool, folder)]
    if kind in (list, dict):
        return [label(identifier(v), key) for v in (value if isinstance(value, list) else [value])]
    if kind is bool and not isinstance(value, bool):
        raise InputError(f"{key} must be true or false, not {brief(value)}")
    if kind is Path:
        return folder / label(value, key)
    if kind is float and isinstance(value, str) and NUMBER.fullmatch(value):
        return float(value)
    return label(value, key) if kind is str else value
