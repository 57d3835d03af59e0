"""Makes the tables of our own records from the solutions in `docs/solutions`.

A record is the cheapest of them that is below the literature's cost, where no optimum is proven.
`lrpbench verify` and `lrpbench check` confirm those solutions, once the sets are fetched.
A record stays when the archive is made again, unless the new one beats it.
"""

import json
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lrpbench.instances.catalog.known_costs import (
    DATA,
    beats,
    public_optima,
    public_records,
    shipped_rows,
)
from lrpbench.instances.formats.files import write_file
from lrpbench.instances.formats.tables.cells import csv_text

FOLDER = Path(__file__).parents[1] / "solutions"


def records_so_far() -> Iterator[dict[str, Any]]:
    for row in shipped_rows("records"):
        lines = (own for own in shipped_rows("record-routes") if own["instance"] == row["instance"])
        routes = [line | {"customers": line["customers"].split()} for line in lines]
        source = f"{row['source'].partition(' (')[0]} (instances/data/record-routes.csv)"
        yield row | {"cost": float(row["cost"]), "routes": routes, "source": source}


def solutions() -> Iterator[dict[str, Any]]:
    """Of equal costs, the last counts."""
    yield from records_so_far()
    with zipfile.ZipFile(FOLDER / "published.zip") as archive:
        for run in map(json.loads, archive.read("runs.jsonl").splitlines()):
            how = f"{run['method']} in {run['time_limit']:g} s with the seed {run['seed']}"
            yield run | {"source": f"{how} (docs/solutions/published.zip)"}
    for path in sorted(FOLDER.glob("*.solution.json")):
        name = path.name.removesuffix(".solution.json").partition("-")[2]
        source = f"aco-ils (docs/solutions/{path.name})"
        yield json.loads(path.read_text()) | {"instance": name, "source": source}


if __name__ == "__main__":
    by_cost = sorted(solutions(), key=lambda solution: -float(f"{solution['cost']:.15g}"))
    cheapest = {solution["instance"]: solution for solution in by_cost}
    records = [["set", "instance", "cost", "source", "fingerprint"]]
    routes = [["instance", "depot", "customers"]]
    for key, public in public_records().items():
        name, own = public["instance"], cheapest.get(public["instance"])
        if own and key not in public_optima() and beats(own["cost"], float(public["cost"])):
            records.append([public["set"], name, f"{own['cost']:.15g}", own["source"], key])
            routes += [[name, r["depot"], " ".join(r["customers"])] for r in own["routes"]]
    write_file(DATA / "records.csv", csv_text(records))
    write_file(DATA / "record-routes.csv", csv_text(routes))
