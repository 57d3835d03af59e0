"""Checks every run of a store or an archive again. It runs no method, and needs no other file."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from ...instances import InputError
from ...instances.errors import located
from ...instances.formats.files import PathLike
from ...instances.values.validation import printable
from ..analysis.results import alerts, results_from
from ..campaigns.archive_file import Tables, is_archive, store_in, unpacked
from ..campaigns.rechecking import Rechecker, optimum_holds, rechecked_runs, stored_instance
from ..campaigns.store import Row, Store, reading
from ..user_methods.statements import MISSTATED
from .tables import table_faults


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
                # Runs that do not hold would only show again in every table.
                wrong = list(table_faults(files, rechecked_runs(store))) if found.ok else []
                found = Verification(found.runs, (*found.faults, *wrong))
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
    unchanged = {"fault": "", "invented_optimum": False}
    sound = [run | unchanged for run in store.runs() if run["key"] not in by_run]
    try:
        faults += _contradictions(sound) if sound else []
    except InputError as error:
        faults.append(str(error))
    faults += ["there is no run at all"] if not stored else []
    return Verification(len(stored), tuple(faults))


def _contradictions(runs: list[Row]) -> list[str]:
    """A cost that a method has misstated is in no table, so nothing rests on it."""
    results = results_from(runs)
    return alerts(results[~results["alert"].str.startswith(MISSTATED)])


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
    if not optimum_holds(row):
        yield f"{name}: its optimum is not the one on record"


def _run_faults(store: Store, tables: Tables) -> Iterator[tuple[str, str]]:
    """An instance at a time, since a large one takes much memory."""
    environments, groups = {row["id"] for row in tables["environments"]}, defaultdict(list)
    for run in tables["runs"]:
        groups[run["fingerprint"]].append(run)
    for runs in groups.values():
        rechecker = Rechecker(store.instance_data)
        for run in runs:
            if fault := rechecker.fault_of(run):
                yield run["key"], fault
            elif run["environment"] not in environments:
                yield run["key"], "its environment is missing"
