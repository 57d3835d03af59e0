"""Checks every run of a store or an archive again. It runs no method, and needs no other file."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from ...instances import InputError, known_cost
from ...instances.errors import located
from ...instances.formats.files import PathLike
from ...instances.values.validation import printable
from ..analysis.results import alerts, results_from
from ..campaigns.archive_file import Tables, is_archive, store_in, unpacked
from ..campaigns.campaign import key_of
from ..campaigns.rechecking import Rechecker, stored_instance
from ..campaigns.store import Row, Store, reading


@dataclass(frozen=True)
class Verification:
    """`faults` names each run, instance and file that does not hold."""

    runs: int
    faults: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return not self.faults

    def __str__(self) -> str:
        if self.ok:
            return f"OK: all {self.runs} run(s) hold"
        verdict = f"FAILED with {len(self.faults)} fault(s); {self.runs} run(s) were checked"
        return "\n".join([*(f"FAULT {printable(fault)}" for fault in self.faults), verdict])


def verify(path: PathLike) -> Verification:
    """`path` is a store's folder or an archive. Only new runs could check proofs and times."""
    if not is_archive(path):
        with reading(path, strict=False) as store:
            return verified(store)
    with located(path):
        files, changed = unpacked(path)
        try:
            with store_in(files) as store:
                found = verified(store)
        except InputError as error:
            if not changed:
                raise
            found = Verification(0, (str(error),))
    return Verification(found.runs, (*changed, *found.faults))


def verified(store: Store) -> Verification:
    tables = store.tables()
    faults = [fault for row in tables["instances"] for fault in _instance_faults(row)]
    by_run = dict(_run_faults(store, tables))
    faulty = (run for run in tables["runs"] if run["key"] in by_run)
    faults += [f"{_name(run)}: {by_run[run['key']]}" for run in faulty]
    stored = {run["key"] for run in tables["runs"]}
    missing = (row for row in tables["plan"] if row["key"] not in stored)
    faults += [f"{_name(row)}: the run was asked for, but is missing" for row in missing]
    sound = [run | {"fault": ""} for run in store.runs() if run["key"] not in by_run]
    try:
        faults += alerts(results_from(sound)) if sound else []
    except InputError as error:
        faults.append(str(error))
    faults += ["there is no run at all"] * (not stored)
    return Verification(len(stored), tuple(faults))


def _name(run: Row) -> str:
    return f"{run['instance']}, {run['label']}, seed {run['seed']}"


def _instance_faults(row: Row) -> Iterator[str]:
    name = f"instance {row['instance']}"
    try:
        instance = stored_instance(row["data"], row["fingerprint"])
    except InputError as error:
        yield f"{name}: {error}"
        return
    if (len(instance.depots), len(instance.customers)) != (row["depots"], row["customers"]):
        yield f"{name}: its size is not that of its data"
    # Any other known cost may be the user's own, and is shown as not proven.
    known = known_cost(instance)
    proven = known.cost if known and known.kind == "optimum" else None
    if row["known_kind"] == "optimum" and row["known_cost"] != proven:
        yield f"{name}: its optimum is not the one on record"


def _run_faults(store: Store, tables: Tables) -> Iterator[tuple[str, str]]:
    """An instance at a time, since a large one takes much memory."""
    environments, groups = {row["id"] for row in tables["environments"]}, defaultdict(list)
    for run in tables["runs"]:
        groups[run["fingerprint"]].append(run)
    for runs in groups.values():
        rechecker = Rechecker(store.instance_data)
        for run in runs:
            if fault := rechecker.fault_of(run) or _changed_record(run, environments):
                yield run["key"], fault


def _changed_record(run: Row, environments: set[int]) -> str:
    try:
        if key_of(run["fingerprint"], run["instance"], run, run["seed"]) != run["key"]:
            return "its label, settings, limits or seed are not those that it was made with"
    except TypeError:
        return "its record cannot be read"
    return "" if run["environment"] in environments else "its environment is missing"
