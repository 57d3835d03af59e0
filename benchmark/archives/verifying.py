"""Checks every run of a store or an archive again. It runs no method, and needs no other file."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from ...instances import InputError
from ...instances.errors import located
from ...instances.formats.files import PathLike
from ...instances.user_problem import ProblemSpec
from ...instances.values.validation import printable
from ..analysis.results import alerts, results_from
from ..campaigns.archive_file import Tables, is_archive, source_folder, store_in, unpacked
from ..campaigns.rechecking import (
    Rechecker,
    can_judge,
    optimum_holds,
    rechecked_runs,
    stored_instance,
)
from ..campaigns.store import Row, Store, problem_title, reading
from ..judging import Judge
from ..user_methods.problems import judge_of
from ..user_methods.statements import MISSTATED
from .certificates import certifications
from .tables import table_faults


@dataclass(frozen=True)
class Verification:
    """`faults` names each run, instance and file that does not hold."""

    runs: int
    faults: tuple[str, ...]
    unchecked: int = 0  # of the runs, for lack of their problem
    certified: tuple[str, ...] = ()  # what each certificate of an archive shows

    @property
    def ok(self) -> bool:
        return not self.faults

    def __str__(self) -> str:
        if self.ok:
            shown = (f"certified {printable(line)}" for line in self.certified)
            return "\n".join([f"OK: all {self.runs} run(s) hold", *shown])
        checked = self.runs - self.unchecked
        verdict = f"FAILED with {len(self.faults)} fault(s); {checked} run(s) were checked"
        return "\n".join([*(f"FAULT {printable(fault)}" for fault in self.faults), verdict])


def verify(path: PathLike, *, problem: ProblemSpec = None) -> Verification:
    """`path` is a store's folder or an archive. Proofs are checked only by their certificates.

    Runs under a user's problem hold only if that is given, since no code in an archive is run.
    """
    judge = judge_of(problem)
    if not is_archive(path):
        with reading(path, strict=False) as store:
            return verified(store, judge)
    with located(path):
        files, changed = unpacked(path)
        try:
            with store_in(files) as store:
                found = verified(store, judge)
                # Runs that do not hold would only show again in every table.
                wrong = list(table_faults(files, rechecked_runs(store))) if found.ok else []
                proofs = list(certifications(files, store.tables()))
                wrong += [own.text for own in proofs if not own.holds]
                shown = tuple(own.text for own in proofs if own.holds)
                found = Verification(found.runs, (*found.faults, *wrong), certified=shown)
        except InputError as error:
            if not changed:
                raise
            found = Verification(0, (str(error),))
    return Verification(found.runs, (*changed, *found.faults), certified=found.certified)


def verified(store: Store, judge: Judge) -> Verification:
    found, runs = checkable_faults(store, judge), store.runs()
    others = Counter((r["problem"], r["problem_version"]) for r in runs if not can_judge(judge, r))
    unchecked = [_unchecked(judge, *problem, count) for problem, count in others.items()]
    if judge.problem and runs and not any(run["problem"] for run in runs):
        unchecked.append(f"no run is under the problem {judge.name}")
    return Verification(found.runs, (*found.faults, *unchecked), others.total())


def _unchecked(judge: Judge, name: str, version: str, count: int) -> str:
    fact = f"{count} run(s) under the problem {name} could not be checked"
    folder = source_folder({"method": problem_title(name), "version": version})
    if judge.name == name:
        return f"{fact}, since they had another source of it, which an archive has in {folder}"
    return f"{fact} without --problem {name}. An archive has it in {folder}; read it before it runs"


def checkable_faults(store: Store, judge: Judge) -> Verification:
    """It takes the costs under other problems as they are stored."""
    tables = store.tables()
    faults = [fault for row in tables["instances"] for fault in _instance_faults(row)]
    by_run = dict(_run_faults(store, tables, judge))
    faulty = (run for run in tables["runs"] if run["key"] in by_run)
    faults += [f"{_name(run)}: {by_run[run['key']]}" for run in faulty]
    stored = {run["key"] for run in tables["runs"]}
    missing = (row for row in tables["plan"] if row["key"] not in stored)
    faults += [f"{_name(row)}: the run was asked for, but is missing" for row in missing]
    unchanged = {"fault": "", "invented_optimum": False, "taken_as_stored": False}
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


def _run_faults(store: Store, tables: Tables, judge: Judge) -> Iterator[tuple[str, str]]:
    """An instance at a time, since a large one takes much memory."""
    environments, groups = {row["id"] for row in tables["environments"]}, defaultdict(list)
    for run in tables["runs"]:
        groups[run["fingerprint"]].append(run)
    for runs in groups.values():
        rechecker = Rechecker(store.instance_data, judge)
        for run in runs:
            if fault := rechecker.fault_of(run):
                yield run["key"], fault
            elif run["environment"] not in environments:
                yield run["key"], "its environment is missing"
