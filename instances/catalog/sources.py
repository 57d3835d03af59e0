"""Instances from files, from folders and by name, and the sets that they belong to."""

import logging
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ..errors import InputError, NoInstanceError
from ..formats.files import PathLike
from ..formats.instance_file import read_instance
from ..instance import Instance
from ..validation import printable
from .known_costs import DATA, public_records

_SMALL = ("tiny-3x5", "non-metric-2x5", "zero-demand-2x6", "decimal-2x4")
_SUFFIXES = (".json", ".dat", ".csv", ".tsv", ".xlsx", ".vrp", ".tsp", ".atsp", "")

Source = Instance | PathLike


def shipped_sets() -> dict[str, list[str]]:
    """The names of the shipped instances in each set."""
    thesis = sorted(_names("thesis"), key=lambda name: name[-1])
    return {
        "small": list(_SMALL),
        "thesis": thesis,
        "reference": _names("reference"),
        "limits": _names("limits"),
    }


def load_instance(source: Source, **options: Any) -> Instance:
    """Read a file, or else the shipped instance of that name. `options` go to `read_instance`."""
    if isinstance(source, Instance):
        return source
    if not os.path.lexists(source):
        for folder in ("reference", "thesis", "limits"):
            if source in _names(folder):
                return read_instance(DATA / folder / f"{source}.json", **options)
        if source in shipped_sets():
            raise InputError(f"'{source}' is a set, not one instance; `lrpbench list` shows both")
        raise InputError(f"{source}: no such file, and no shipped instance has that name")
    return read_instance(source, **options)


def load_instances(sources: Source | Iterable[Source], **options: Any) -> list[Instance]:
    """Every instance, once, from files, folders, shipped sets and shipped instances."""
    return list(load_sets(sources, **options))


def load_sets(sources: Source | Iterable[Source], **options: Any) -> dict[Instance, str]:
    """Each instance with the name of its set: the shipped set's, or its file's folder's."""
    if isinstance(sources, Instance | str | os.PathLike):
        sources = [sources]
    sets: dict[Instance, str] = {}
    for source in sources:
        for single in _expanded(source):
            try:
                sets.setdefault(load_instance(single, **options), _set_name(source, single))
            except NoInstanceError:
                if single is source:
                    raise
                logging.getLogger("lrpbench").warning("%s is no instance, and is skipped", single)
    return sets


def _expanded(source: Source) -> Iterator[Source]:
    if isinstance(source, Instance):
        yield source
    elif files := list(_files_in(Path(source))):
        yield from files
    elif source in shipped_sets():
        yield from shipped_sets()[str(source)]
    elif os.path.isdir(source):  # noqa: PTH112
        raise InputError(f"{source}: the folder holds no instance file")
    else:
        yield source


def _set_name(source: Source, single: Source) -> str:
    if isinstance(single, Instance):
        return public_records().get(single.fingerprint, {}).get("set", "instances")
    if os.path.lexists(single):
        return printable(Path(single).resolve().parent.name) or "instances"
    return source if isinstance(source, str) and source in shipped_sets() else "instances"


def _files_in(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.rglob("*")):
        hidden = any(part.startswith((".", "~$")) for part in path.relative_to(folder).parts)
        prose = path.stem.upper() in ("README", "LICENSE", "LICENCE")
        if path.is_file() and path.suffix.lower() in _SUFFIXES and not hidden and not prose:
            yield path


def _names(folder: str) -> list[str]:
    return sorted(path.stem for path in (DATA / folder).glob("*.json"))
