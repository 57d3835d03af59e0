"""The instances and the known costs that ship with the package."""

import logging
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal

from .errors import InputError, NoInstanceError, brief, located
from .formats.files import PathLike
from .formats.instance_file import read_instance
from .formats.tables.records import number_in, read_records
from .instance import Instance
from .validation import printable

_DATA = Path(__file__).with_name("data")
_SMALL = ("tiny-3x5", "non-metric-2x5", "zero-demand-2x6", "decimal-2x4")
_SUFFIXES = (".json", ".dat", ".csv", ".tsv", ".xlsx", ".vrp", ".tsp", ".atsp", "")

Source = Instance | PathLike


@dataclass(frozen=True)
class Reference:
    """A known cost of an instance."""

    cost: float
    kind: Literal["optimum", "published", "best-found"]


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
                return read_instance(_DATA / folder / f"{source}.json", **options)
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


def known_cost(instance: Instance) -> Reference | None:
    """The shipped optimum or published cost of exactly this data, whatever its name."""
    return _known()[0].get(instance.fingerprint)


def warn_of_borrowed_name(instance: Instance) -> None:
    if instance.name in _known()[1] and not known_cost(instance):
        logging.getLogger("lrpbench").warning(
            "%s has the name of an instance with a known cost, but its data are not on record as "
            "that instance's, so the cost is not used. --references gives costs by name.",
            instance.name,
        )


def read_references(path: PathLike) -> dict[str, Reference]:
    """Costs by instance name, from a CSV with the columns `instance` and `cost`.

    They count as published. The word `published` stands for the shipped table of such costs.
    """
    if path == "published" and not os.path.lexists(path):
        rows = _shipped_rows("published")
        return {row["instance"]: Reference(float(row["cost"]), "published") for row in rows}
    references = {}
    with located(path):
        for line, row in read_records(Path(path), ("instance", "cost")):
            with located(f"row {line}"):
                if row["instance"] in references:
                    raise InputError(f"instance {brief(row['instance'])} is repeated")
                if row["cost"]:
                    references[row["instance"]] = Reference(number_in(row, "cost"), "published")
    return references


@cache
def published_records() -> dict[str, dict[str, str]]:
    """The shipped table of published costs, by fingerprint."""
    return {row["fingerprint"]: row for row in _shipped_rows("published") if row["fingerprint"]}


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
        return published_records().get(single.fingerprint, {}).get("set", "instances")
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
    return sorted(path.stem for path in (_DATA / folder).glob("*.json"))


@cache
def _shipped_rows(table: str) -> list[dict[str, str]]:
    return [row for _, row in read_records(_DATA / f"{table}.csv", ())]


@cache
def _known() -> tuple[dict[str, Reference], set[str]]:
    rows = [*_shipped_rows("published"), *_shipped_rows("own")]
    kinds: list[Any] = [row.get("kind", "published") for row in rows]
    costs = (Reference(float(row["cost"]), kind) for row, kind in zip(rows, kinds, strict=True))
    by_data = dict(zip((row["fingerprint"] for row in rows), costs, strict=True))
    return by_data, {row["instance"] for row in rows}
