"""Users' files of known costs."""

import os
from pathlib import Path

from ..errors import InputError, brief, located
from ..formats.files import PathLike
from ..formats.tables.records import number_in, read_records
from .known_costs import Reference, shipped_rows


def read_references(path: PathLike) -> dict[str, Reference]:
    """Costs by instance name, from a CSV with the columns `instance` and `cost`.

    They count as published. The word `published` stands for the shipped table of such costs.
    """
    if path == "published" and not os.path.lexists(path):
        rows = [row for row in shipped_rows("best-known") if row["cost"]]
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
