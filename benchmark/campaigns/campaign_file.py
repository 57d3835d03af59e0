"""A campaign as a TOML file."""

import sys
from collections.abc import Collection, Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from ...instances import InputError
from ...instances.catalog.collection import AUTHORS
from ...instances.catalog.sources import is_known_name
from ...instances.errors import brief, located
from ...instances.formats.files import PathLike
from ...instances.formats.options_file import READING_OPTIONS, read_toml, take_reading
from ...instances.values.validation import label
from .campaign import Campaign, Variant, setups_of

FORMATS = tuple(f"lrpbench-campaign/{version}" for version in range(1, 4))


def read_campaign(path: PathLike) -> Campaign:
    """Read a TOML file. Paths and modules in it are found from the file's own folder."""
    folder = Path(path).absolute().parent
    with located(path):
        record = read_toml(path, *FORMATS)
        record["reading"] = take_reading(record, folder)
        _require_keys(record, Campaign, "sources", READING_OPTIONS)
        sys.path.append(str(folder))
        record["sources"] = [_beside(folder, source) for source in _listed(record, "sources")]
        methods = enumerate(_listed(record, "methods") if "methods" in record else ["aco-ils"], 1)
        record["methods"] = [_variant(entry, number, folder) for number, entry in methods]
        if "references" in record:
            record["references"] = _beside(folder, record["references"])
        if label(record.get("problem", "none"), "problem").endswith(".py"):
            record["problem"] = folder / record["problem"]
        campaign = Campaign(**record)
        setups_of(campaign)
    return campaign


def entry_text(target: str | Sequence[str], keys: Mapping[str, Any]) -> str:
    """One method of a campaign's file. Keys without a value are left out."""
    import tomli_w

    named = {"method": target} if isinstance(target, str) else {"command": list(target)}
    entry: dict[str, Any] = named | {key: value for key, value in keys.items() if value is not None}
    settings = {k: v for k, v in entry.pop("settings", {}).items() if v is not None}
    table = "\n" + tomli_w.dumps({"methods": {"settings": settings}})
    return "[[methods]]\n" + tomli_w.dumps(entry) + table * bool(settings)


def _variant(entry: Any, number: int, folder: Path) -> Variant:
    with located(f"methods, entry {number}"):
        entry = dict(entry) if isinstance(entry, dict) else {"method": entry}
        if "command" in entry and "method" not in entry:
            words = [label(word, "a word of the command") for word in _listed(entry, "command")]
            entry["method"] = [str(folder / w) if _is_file(folder / w) else w for w in words]
            del entry["command"]
        _require_keys(entry, Variant, "method")
        return Variant(**entry)


def _is_file(path: Path) -> bool:
    return len(path.name) < 255 and path.is_file()


def _require_keys(
    record: dict[str, Any], kind: Any, required: str, more: Collection[str] = ()
) -> None:
    allowed = [*(spec.name for spec in fields(kind)), *more]
    for key in record:
        if key not in allowed:
            raise InputError(f"unknown key {brief(key)}; allowed: {', '.join(allowed)}")
    if required not in record:
        raise InputError(f"'{required}' is missing")


def _listed(record: dict[str, Any], key: str) -> list[Any]:
    if not isinstance(record[key], list) or not record[key]:
        raise InputError(
            f"'{key}' must be a list with at least one entry, not {brief(record[key])}"
        )
    return list(record[key])


def _beside(folder: Path, source: Any) -> PathLike:
    text = label(source, "a path")
    named = text in ("published", "literature") or is_known_name(text)
    # A folder of the user's own may be called `prins`.
    own = _is_file(folder / text) or (text in AUTHORS and (folder / text).is_dir())
    return text if named and not own else folder / text
