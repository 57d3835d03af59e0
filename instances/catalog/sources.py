"""Instances from files, from folders and by name, and the sets that they belong to."""

import contextlib
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ..errors import InputError, NoInstanceError, log
from ..formats.files import PathLike
from ..formats.instance_file import read_instance
from ..formats.literature.routing.solomon import is_solomon
from ..formats.literature.two_echelon import reader_for
from ..instance import Instance
from ..user_problem import find_problem
from ..values.validation import printable
from .collection import AUTHORS, fetched_names, public_files
from .known_costs import DATA, public_records

UNNAMED_SET = "instances"
_SMALL = ("tiny-3x5", "non-metric-2x5", "zero-demand-2x6", "decimal-2x4")
_SUFFIXES = (".json", ".dat", ".csv", ".tsv", ".xlsx", ".vrp", ".tsp", ".atsp", "")
_NEVER = (".py", ".pyc", ".toml", ".md", ".ipynb", ".sqlite")  # even for a problem's own reader

Source = Instance | PathLike
_FOLDERS = ("reference", "limits", "windows", "fleets", "trips", "networks", "plants")  # sets


def shipped_sets() -> dict[str, list[str]]:
    """The names of the shipped instances in each set."""
    thesis = sorted(_names("thesis"), key=lambda name: name[-1])
    return {
        "small": list(_SMALL),
        "thesis": thesis,
        **{folder: _names(folder) for folder in _FOLDERS},
    }


def is_known_name(text: str) -> bool:
    """Whether it names a set or an instance, shipped or of the literature."""
    sets = shipped_sets()
    return any(text in names for names in (sets, *sets.values(), AUTHORS, public_files()))


def load_instance(source: Source, **options: Any) -> Instance:
    """Read a file, or else a shipped or fetched instance. `options` go to `read_instance`."""
    return source if isinstance(source, Instance) else read_instance(file_of(source), **options)


def file_of(source: PathLike) -> PathLike:
    if os.path.lexists(source):
        return source
    for folder in (*_FOLDERS, "thesis"):
        if source in _names(folder):
            return DATA / folder / f"{source}.json"
    if source in public_files():
        return public_files()[str(source)].verified()
    if source in shipped_sets() or source in AUTHORS:
        raise InputError(f"'{source}' is a set, not one instance; `lrpbench list` shows both")
    raise InputError(f"{source}: no such file, and no shipped instance has that name")


def load_instances(sources: Source | Iterable[Source], **options: Any) -> list[Instance]:
    """Every instance, once, from files, folders, and the names of sets and instances."""
    return list(load_sets(sources, **options))


def load_sets(sources: Source | Iterable[Source], **options: Any) -> dict[Instance, str]:
    """Each instance with the name of its set: the one asked for, or its file's folder's."""
    if isinstance(sources, Instance | str | os.PathLike):
        sources = [sources]
    sets: dict[Instance, str | Path] = {}
    problem = find_problem(options.get("problem"))
    for source in sources:
        for single in _expanded(source, bool(problem and problem.read)):
            try:
                sets.setdefault(load_instance(single, **options), _origin(source, single))
            except NoInstanceError as reason:
                if single is source:
                    raise
                log.warning("%s. The file is skipped", reason)
    names = _folder_names({origin for origin in sets.values() if isinstance(origin, Path)})
    return {i: names[origin] if isinstance(origin, Path) else origin for i, origin in sets.items()}


def _expanded(source: Source, any_format: bool) -> Iterator[Source]:
    if isinstance(source, Instance):
        yield source
    elif files := list(_files_in(Path(source), any_format)):
        yield from files
    elif source in shipped_sets():
        yield from shipped_sets()[str(source)]
    elif source in AUTHORS and not os.path.isfile(source):  # noqa: PTH113
        yield from fetched_names(str(source))
    elif os.path.isdir(source):  # noqa: PTH112
        raise InputError(f"{source}: the folder holds no instance file")
    else:
        yield source


def _origin(source: Source, single: Source) -> str | Path:
    """The name of the set that an instance comes from, or else the folder that stands for it."""
    if isinstance(single, Instance):
        return public_records().get(single.fingerprint, {}).get("set", UNNAMED_SET)
    if os.path.lexists(single):
        folder = Path(single).resolve().parent
        # In `prins/instances`, it is the first part that names the set.
        generic = folder.name.partition("-")[0] == UNNAMED_SET and len(Path(single).parts) > 2
        return folder.parent if generic else folder
    if single in public_files():
        return public_files()[str(single)].set_name
    return source if isinstance(source, str) and source in shipped_sets() else UNNAMED_SET


def _folder_names(folders: set[Path]) -> dict[Path, str]:
    """Each gets as much of the end of its path as tells it from the others."""

    def name(folder: Path) -> str:
        others, depth = folders - {folder}, 1
        while any(other.parts[-depth:] == folder.parts[-depth:] for other in others):
            depth += 1
        return printable("/".join(folder.parts[-depth:])).strip("/") or UNNAMED_SET

    return {folder: name(folder) for folder in folders}


def _files_in(folder: Path, any_format: bool) -> Iterator[Path]:
    for path in sorted(folder.rglob("*")):
        hidden = any(part.startswith((".", "~$")) for part in path.relative_to(folder).parts)
        prose = path.stem.upper() in ("README", "LICENSE", "LICENCE")
        if not path.is_file() or hidden or prose:
            continue
        if path.suffix not in _NEVER if any_format else _may_be_an_instance(path):
            yield path


def _may_be_an_instance(path: Path) -> bool:
    """Of text files, which are mostly notes, only Solomon's and Nguyen's count."""
    if path.suffix.lower() != ".txt":
        return path.suffix.lower() in _SUFFIXES
    with contextlib.suppress(OSError), path.open(encoding="latin-1") as file:
        text = file.read(1000)
        rows = [line.split() for line in text.split("\n") if line.strip()]
        return is_solomon(text) or reader_for(text, rows) is not None
    return False


def _names(folder: str) -> list[str]:
    return sorted(path.stem for path in (DATA / folder).glob("*.json"))
