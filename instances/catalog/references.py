"""Users' files of costs by instance name."""

import os
import re
from collections.abc import Collection, Iterable
from pathlib import Path

from ..display import at_most
from ..errors import InputError, brief, located, log
from ..formats.files import PathLike
from ..formats.tables.records import TableRecord, read_records
from .known_costs import Reference, shipped_rows

# Papers call Barreto's instances by their authors and sizes, and differ on the two of one size.
_BARRETO = {"gaspelle": "gas21x5", "gaspelle2": "gas22x5", "gaspelle3": "gas29x5"}
_BARRETO |= {"gaspelle4": "gas32x5", "gaspelle5": "gas32x5b", "gaspelle6": "gas36x5"}
_BARRETO |= {"christ50": "ch50x5", "christ75": "ch75x10", "christ100": "ch100x10"}
_BARRETO |= {"das88": "das88x8", "das150": "das150x10", "min27": "min27x5", "min134": "min134x8"}
_BARRETO |= {"or117": "or117x14"}
_BY_AUTHOR = re.compile(r"(gas|ch|das|min|or)[a-z]*(?:\d\d)?[ _-]+(\d+)[x×-](\d+)[ _-]?([12ab]?)")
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
    """The instance that each written name means: as it is, as a file's, or as papers have it."""
    written, matches = list(written), dict[str, str]()
    for form in (str, _stem, lambda name: _stem(name).casefold(), _as_in_papers):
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


def _as_in_papers(text: str) -> str:
    """One form for `coord20-5-1` and `20-5-1a`, or `coordGaspelle` and `Gaskell67-21x5`."""
    name = _stem(text).casefold()
    if found := _BY_AUTHOR.fullmatch(name):
        return f"{found[1]}{found[2]}x{found[3]}" + ("b" if found[4] in ("2", "b") else "")
    bare = name.removeprefix("coord")
    if tuzun := re.fullmatch(r"p?(\d{6})", bare):
        return tuzun[1]
    if prins := re.fullmatch(r"(?:ppw-?)?(\d+-\d+-\d)(a?|b)-?(bis)?", bare):
        return prins[1] + (prins[2] or "a") + (prins[3] or "")
    return _BARRETO.get(bare, name)


def _stem(text: str) -> str:
    name = text.replace("\\", "/").rpartition("/")[2]
    return name.rpartition(".")[0] if name.lower().endswith(_FILE_ENDINGS) else name
