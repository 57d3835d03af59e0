"""Users' files of costs by instance name."""

import os
from collections.abc import Collection, Iterable
from pathlib import Path

from ..display import at_most
from ..errors import InputError, brief, located, log
from ..formats.files import PathLike
from ..formats.tables.records import TableRecord, read_records
from .known_costs import Reference, shipped_rows

_FILE_ENDINGS = (".json", ".dat", ".csv", ".tsv", ".txt", ".xlsx", ".vrp", ".tsp", ".atsp")


def read_references(
    path: PathLike, names: Collection[str], decimal: str | None = None
) -> dict[str, Reference]:
    """The costs of the instances in `names`, from a table with the columns `instance` and `cost`.

    They count as published. The word `published` stands for the shipped table of such costs.
    """
    if path == "published" and not os.path.lexists(path):
        rows = [row for row in shipped_rows("best-known") if row["cost"]]
        return {row["instance"]: Reference(float(row["cost"]), "published") for row in rows}
    records: dict[str, TableRecord] = {}
    costs = {}
    with located(path):
        for record in read_records(Path(path), ("instance", "cost"), "cost".__eq__, decimal):
            with located(record.place):
                written = record.text("instance")
                if records.setdefault(written, record) is not record and not record.is_total:
                    raise InputError(f"instance {brief(written)} is repeated")
                costs[written] = record.optional("cost")
    matches = matching(records, names)
    warn_of_unmatched(path, [row for written, row in records.items() if written not in matches])
    return {
        matches[written]: Reference(cost, "published")
        for written, cost in costs.items()
        if written in matches and cost is not None
    }


def matching(written: Iterable[str], names: Collection[str]) -> dict[str, str]:
    """The instance that each written name means: as it is, as a file's name, or in other case."""
    written, matches = list(written), dict[str, str]()
    for form in (str, _stem, lambda name: _stem(name).casefold()):
        free: dict[str, list[str]] = {}
        for name in set(names) - set(matches.values()):
            free.setdefault(form(name), []).append(name)
        for text in written:
            if text not in matches and len(free.get(form(text), ())) == 1:
                matches[text] = free.pop(form(text))[0]
    return matches


def warn_of_unmatched(path: PathLike, records: Collection[TableRecord]) -> None:
    rows = [f"{brief(record.text('instance'))} ({record.place})" for record in records]
    if named := ", ".join(at_most(10, rows)):
        log.warning("%s: these rows match no instance, and are not used: %s", path, named)


def _stem(text: str) -> str:
    name = text.replace("\\", "/").rpartition("/")[2]
    return name.rpartition(".")[0] if name.lower().endswith(_FILE_ENDINGS) else name
