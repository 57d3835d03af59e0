"""Strict JSON: located errors, no repeated keys, bounded nesting."""

import json
import re
from collections.abc import Callable, Collection
from typing import Any, TypeVar

from ..errors import InputError, brief, located

Item = TypeVar("Item")
MAX_NESTING = 32
_STRING_OR_BRACKET = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?|[\[\]{}]')


def parse(text: str) -> dict[str, Any]:
    _limit_nesting(text)
    try:
        return mapping(json.loads(text, object_pairs_hook=_without_repeats))
    except json.JSONDecodeError as error:
        ended = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "the file ends early (truncated?)" if ended else f"invalid JSON: {error.msg}"
        raise InputError(f"line {error.lineno}, column {error.colno}: {cause}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has thousands of digits") from None


def mapping(value: Any, allowed: Collection[str] = ()) -> dict[str, Any]:
    """With `allowed`, any other key is refused: a misspelt one would be lost in silence."""
    if not isinstance(value, dict):
        raise InputError(f"expected a JSON object, found {brief(value)}")
    for key in value:
        if allowed and key not in allowed:
            own = ". Data of your own go into 'extra'" if "extra" in allowed else ""
            raise InputError(f"unknown key {brief(key)}; allowed: {', '.join(allowed)}{own}")
    return value


def member(record: dict[str, Any], key: str) -> Any:
    if key not in record:
        raise InputError(f"'{key}' is missing")
    return record[key]


def each(record: dict[str, Any], key: str, build: Callable[[Any, int], Item]) -> list[Item]:
    """Build an item from each entry of the list under `key`, and its number from 1."""
    entries = member(record, key)
    if not isinstance(entries, list):
        raise InputError(f"'{key}' must be a list, not {brief(entries)}")
    items = []
    for number, entry in enumerate(entries, 1):
        named = f" (id {brief(entry['id'])})" if isinstance(entry, dict) and "id" in entry else ""
        with located(f"{key}, entry {number}{named}"):
            items.append(build(entry, number))
    return items


def identifier(value: Any) -> Any:
    """Ids are text, but a whole number can mean only one text."""
    return str(value) if type(value) is int else value


def require_format(record: dict[str, Any], *known: str) -> None:
    """`known` are the versions that can be read, the oldest first."""
    found = record.get("format", known[0])
    if found not in known:
        newer = str(found).startswith(known[0].split("/")[0] + "/")
        advice = "; a newer lrpbench may read it" if newer else ""
        expected = " or ".join(f"'{version}'" for version in known)
        raise InputError(f"format is {brief(found)}, but {expected} is expected{advice}")


def dump(record: dict[str, Any]) -> str:
    """JSON with a line for each entry of a list, which suits both readers and diffs."""

    def flat(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    def block(value: Any) -> str:
        if not isinstance(value, list) or not value:
            return flat(value)
        return "[\n" + ",\n".join(f"    {flat(entry)}" for entry in value) + "\n  ]"

    return "{\n" + ",\n".join(f"  {flat(k)}: {block(v)}" for k, v in record.items()) + "\n}\n"


def _limit_nesting(text: str) -> None:
    depth = 0
    for token in _STRING_OR_BRACKET.finditer(text):
        depth += (token[0] in "[{") - (token[0] in "]}")
        if depth > MAX_NESTING:
            line = text.count("\n", 0, token.start()) + 1
            raise InputError(f"line {line}: nested deeper than the limit of {MAX_NESTING} levels")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record: dict[str, Any] = {}
    for key, value in pairs:
        if key in record:
            raise InputError(f"key {brief(key)} is repeated in one object")
        record[key] = value
    return record
