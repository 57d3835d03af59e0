"""The result store: one SQLite file, to which each run is committed as it ends."""

import contextlib
import json
import sqlite3
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from ...instances import InputError, Instance, Reference, Result
from ...instances.formats import native
from ...instances.formats.files import PathLike, write_file
from ...instances.formats.solution_file import beside_routes, route_records
from ...instances.values.validation import printable
from ..methods import Sources
from ..user_methods.sources import contents
from .campaign import Setup, Task

FILE_NAME = "results.sqlite"
VERSION = 4
TABLES = ("instances", "environments", "runs", "plan", "methods", "sources", "problem_costs")
LITERATURE = "literature"  # the kind of a published cost that not even a shipped optimum replaces
Row = dict[str, Any]
_APPLICATION = 0x4C525042  # "LRPB"
_SCHEMA = f"""
BEGIN;
CREATE TABLE instances (
    fingerprint TEXT, instance TEXT, collection TEXT, depots INTEGER, customers INTEGER,
    known_cost REAL, known_kind TEXT, data TEXT, PRIMARY KEY (fingerprint, instance));
CREATE TABLE environments (id INTEGER PRIMARY KEY, description TEXT UNIQUE);
CREATE TABLE runs (
    key TEXT PRIMARY KEY, fingerprint TEXT, instance TEXT, label TEXT, method TEXT, version TEXT,
    settings TEXT, solver TEXT, time_limit REAL, iterations INTEGER, seed INTEGER, exact INTEGER,
    status TEXT, cost REAL, bound REAL, seconds REAL, message TEXT, routes TEXT, trace TEXT,
    environment INTEGER REFERENCES environments, finished TEXT);
-- The run that was last asked for in each place, in order; it may not have been made yet.
CREATE TABLE plan (
    position INTEGER PRIMARY KEY, instance TEXT, fingerprint TEXT, label TEXT, seed INTEGER,
    key TEXT, UNIQUE (instance, fingerprint, label, seed));
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = 1;
COMMIT;
"""
_TO_VERSION_2 = """
BEGIN;
ALTER TABLE runs ADD COLUMN cpu_seconds REAL;
ALTER TABLE runs ADD COLUMN claimed_bound REAL;
ALTER TABLE runs ADD COLUMN claimed_status TEXT DEFAULT '';
ALTER TABLE runs ADD COLUMN figures TEXT DEFAULT '{}';
-- How to name each version of a user's method, and the files that it consisted of.
CREATE TABLE methods (method TEXT, version TEXT, target TEXT, PRIMARY KEY (method, version));
CREATE TABLE sources (
    method TEXT, version TEXT, path TEXT, content BLOB, PRIMARY KEY (method, version, path));
PRAGMA user_version = 2;
COMMIT;
"""
_TO_VERSION_3 = """
BEGIN;
ALTER TABLE runs ADD COLUMN problem TEXT DEFAULT '';
ALTER TABLE runs ADD COLUMN problem_version TEXT DEFAULT '';
ALTER TABLE runs ADD COLUMN checked_figures TEXT DEFAULT '{}';
ALTER TABLE runs ADD COLUMN extra TEXT DEFAULT '{}';
ALTER TABLE runs ADD COLUMN seedless INTEGER DEFAULT 0;
ALTER TABLE runs ADD COLUMN time_per_customer REAL;
-- The user's own references. The costs in `instances` are those of the standard problem.
CREATE TABLE problem_costs (
    fingerprint TEXT, instance TEXT, problem_version TEXT, problem_cost REAL,
    PRIMARY KEY (fingerprint, instance, problem_version));
CREATE TABLE places (
    position INTEGER PRIMARY KEY, instance TEXT, fingerprint TEXT, label TEXT, seed INTEGER,
    key TEXT, problem TEXT DEFAULT '', UNIQUE (instance, fingerprint, label, seed, problem));
INSERT INTO places SELECT *, '' FROM plan;
DROP TABLE plan;
ALTER TABLE places RENAME TO plan;
PRAGMA user_version = 3;
COMMIT;
"""
_TO_VERSION_4 = """
BEGIN;
ALTER TABLE runs ADD COLUMN supply_routes TEXT DEFAULT '[]';
PRAGMA user_version = 4;
COMMIT;
"""
_UPGRADES = _TO_VERSION_2, _TO_VERSION_3, _TO_VERSION_4
_DAMAGED_RUNS = """
SELECT key FROM runs WHERE NOT (json_valid(settings) AND json_valid(routes) AND json_valid(trace))
"""
_ALL_RUNS = """
SELECT runs.*, collection, depots, customers, description, position, target,
    CASE runs.problem WHEN '' THEN known_cost ELSE problem_cost END AS known_cost,
    CASE WHEN runs.problem = '' THEN known_kind WHEN problem_cost >= 0 THEN 'published' END
        AS known_kind
FROM runs JOIN instances USING (fingerprint, instance) LEFT JOIN methods USING (method, version)
JOIN environments ON environments.id = environment LEFT JOIN plan USING (key)
LEFT JOIN problem_costs USING (fingerprint, instance, problem_version)
ORDER BY instances.rowid, position, runs.rowid
"""


class Store:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    def plan(
        self,
        tasks: Sequence[Task],
        known: Mapping[Instance, tuple[str, Reference | None]],
        literature: bool = False,
    ) -> None:
        """Note what a campaign asks for, with each instance's set and known cost."""
        judge = tasks[0].setup.judge

        def stored(reference: Reference | None) -> tuple[float | None, str | None]:
            if reference is None or judge.problem:
                return None, None
            cited = literature and reference.kind == "published"
            return reference.cost, LITERATURE if cited else reference.kind

        with self._connection as database:
            for instance, (collection, reference) in known.items():
                database.execute(
                    "INSERT INTO instances VALUES (?, ?, ?, ?, ?, ?, ?, ?) "
                    "ON CONFLICT (fingerprint, instance) DO UPDATE SET "
                    "collection = CASE collection WHEN 'instances' "
                    "THEN excluded.collection ELSE collection END, "
                    "known_cost = coalesce(excluded.known_cost, known_cost), "
                    "known_kind = coalesce(excluded.known_kind, known_kind)",
                    (
                        *(instance.fingerprint, instance.name, collection),
                        *(len(instance.depots), len(instance.customers)),
                        *stored(reference),
                        native.write(instance),
                    ),
                )
                if reference and judge.problem:
                    database.execute(
                        "INSERT OR REPLACE INTO problem_costs VALUES (?, ?, ?, ?)",
                        (instance.fingerprint, instance.name, judge.version, reference.cost),
                    )
            database.executemany(
                "INSERT OR REPLACE INTO plan VALUES (NULL, ?, ?, ?, ?, ?, ?)",
                [(*_place_of(task), task.seed, task.key, judge.name) for task in tasks],
            )

    def plan_only(self, tasks: Sequence[Task]) -> None:
        """For runs that no seed could change: the other seeds are no longer asked for."""
        with self._connection as database:
            database.executemany(
                "DELETE FROM plan WHERE (instance, fingerprint, label, problem) = (?, ?, ?, ?) "
                "AND key != ?",
                [(*_place_of(task), task.setup.judge.name, task.key) for task in tasks],
            )

    def keep_sources(self, setup: Setup) -> None:
        """As they are now, since a file may be edited before the store is archived."""
        self._keep((setup.method.name, setup.version), setup.method.sources)
        if (judge := setup.judge).problem:
            key = problem_title(judge.name), judge.version
            self._keep(key, lambda: Sources(judge.name, contents(judge.files)))

    def _keep(self, key: tuple[str, str], sources: Callable[[], Sources]) -> None:
        if self._rows("SELECT 1 FROM methods WHERE method = ? AND version = ?", key):
            return
        target, files = sources()
        with self._connection as database:
            database.execute("INSERT INTO methods VALUES (?, ?, ?)", [*key, json.dumps(target)])
            rows = [(*key, path, content) for path, content in files.items()]
            database.executemany("INSERT OR REPLACE INTO sources VALUES (?, ?, ?, ?)", rows)

    def statuses(self) -> dict[str, str]:
        return dict(self._connection.execute("SELECT key, status FROM runs"))

    def seedless(self) -> set[str]:
        return {key for (key,) in self._connection.execute("SELECT key FROM runs WHERE seedless")}

    def add(self, task: Task, result: Result, environment: str) -> None:
        row = task.setup.identity | {
            "key": task.key,
            "fingerprint": task.instance.fingerprint,
            "instance": task.instance.name,
            "seed": task.seed,
            "exact": task.setup.method.exact and not task.setup.judge.problem,
            "status": result.status,
            "cost": result.cost,
            "bound": result.bound,
            "seconds": result.seconds,
            "message": printable(result.message[:1000]),
            "routes": json.dumps(route_records(result.solution)),
            "trace": json.dumps(result.trace),
            "cpu_seconds": result.cpu_seconds,
            "claimed_bound": result.claimed_bound,
            "claimed_status": result.claimed_status,
            "figures": json.dumps(dict(result.figures)),
            "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        }
        seldom = {
            "checked_figures": result.checked_figures and json.dumps(dict(result.checked_figures)),
            **{key: json.dumps(value) for key, value in beside_routes(result.solution).items()},
            "seedless": result.seedless,
            "time_per_customer": task.setup.time_per_customer,
        }
        row |= {name: value for name, value in seldom.items() if value}
        with self._connection as database:
            database.execute("INSERT OR IGNORE INTO environments VALUES (NULL, ?)", [environment])
            database.execute(
                f"INSERT OR REPLACE INTO runs ({', '.join(row)}, environment) VALUES "
                f"({'?, ' * len(row)} (SELECT id FROM environments WHERE description = ?))",
                [*row.values(), environment],
            )

    def runs(self) -> list[Row]:
        """Each with the facts of its instance and its environment."""
        return self._rows(_ALL_RUNS)

    def instance_data(self, fingerprint: str, name: str) -> Any:
        query = "SELECT data FROM instances WHERE fingerprint = ? AND instance = ?"
        return next((row["data"] for row in self._rows(query, (fingerprint, name))), None)

    def tables(self) -> dict[str, list[Row]]:
        return {table: self._rows(f"SELECT * FROM {table} ORDER BY rowid") for table in TABLES}

    def copy_to(self, folder: Path) -> None:
        write_file(folder / FILE_NAME, self._connection.serialize())

    def _rows(self, query: str, values: Sequence[Any] = ()) -> list[Row]:
        cursor = self._connection.execute(query, values)
        names = [column[0] for column in cursor.description]
        return [dict(zip(names, row, strict=True)) for row in cursor]


def problem_title(name: str) -> str:
    """Under which a problem's sources are kept among those of the methods."""
    return f"problem {name}"


def _place_of(task: Task) -> tuple[str, str, str]:
    return task.instance.name, task.instance.fingerprint, task.setup.label


@contextlib.contextmanager
def writing(folder: PathLike | None) -> Iterator[Store]:
    """Open a store as its only writer, making it if need be. Without a folder it is in memory."""
    from filelock import FileLock, Timeout

    with _explained(folder), contextlib.ExitStack() as resources:
        if folder is not None:
            Path(folder).mkdir(parents=True, exist_ok=True)
            try:
                resources.enter_context(FileLock(Path(folder, ".lock"), timeout=0))
            except Timeout:
                raise InputError(f"{folder}: another campaign is writing to this folder") from None
        path = ":memory:" if folder is None else Path(folder, FILE_NAME)
        connection = resources.enter_context(contextlib.closing(sqlite3.connect(path, timeout=60)))
        # Reading first rolls back a store whose making was cut short, which leaves it empty.
        connection.execute("PRAGMA page_count").fetchone()
        if folder is None or Path(path).stat().st_size == 0:
            connection.executescript(_SCHEMA)
        connection.executescript("".join(_UPGRADES[_version(connection, path) - 1 :]))
        yield Store(connection)


@contextlib.contextmanager
def reading(folder: PathLike, strict: bool = True) -> Iterator[Store]:
    """An older store is brought up to date in a copy, so reading changes no file.

    Unless it is `strict`, it leaves a damaged run to the caller.
    """
    path = Path(folder) if Path(folder).is_file() else Path(folder, FILE_NAME)
    if not path.is_file():
        raise InputError(f"{folder}: there is no result store; `lrpbench bench --out` makes one")
    # Not read-only, so that SQLite can roll back what a killed campaign left half written.
    address = f"{path.absolute().as_uri()}?mode=rw"
    with (
        _explained(folder),
        contextlib.closing(sqlite3.connect(address, timeout=60, uri=True)) as connection,
        contextlib.closing(sqlite3.connect(":memory:")) as copy,
    ):
        if upgrades := _UPGRADES[_version(connection, path, strict) - 1 :]:
            connection.backup(copy)
            copy.executescript("".join(upgrades))
        yield Store(copy if upgrades else connection)


@contextlib.contextmanager
def in_memory(tables: Mapping[str, Sequence[Row]]) -> Iterator[Store]:
    """A store with these rows. Raises `sqlite3.Error` if they do not fit its tables."""
    with contextlib.closing(sqlite3.connect(":memory:")) as connection:
        connection.executescript("".join([_SCHEMA, *_UPGRADES]))
        for table in TABLES:
            columns = connection.execute(f"PRAGMA table_info({table})").fetchall()
            usual = {name: default and default.strip("'") for _, name, _, _, default, _ in columns}
            rows = ([row.get(*column) for column in usual.items()] for row in tables.get(table, ()))
            places = ", ".join("?" * len(usual))
            connection.executemany(f"INSERT INTO {table} VALUES ({places})", rows)
        yield Store(connection)


def _version(connection: sqlite3.Connection, path: object, strict: bool = True) -> int:
    """The format of a store that is whole."""
    application, version, health = (
        connection.execute(f"PRAGMA {name}").fetchone()[0]
        for name in ("application_id", "user_version", "quick_check(1)")
    )
    if application != _APPLICATION:
        raise InputError(f"{path}: this is not a result store of lrpbench, and is left as it is")
    if not 1 <= version <= VERSION:
        raise InputError(f"{path}: the store has version {version}; a newer lrpbench may read it")
    if health != "ok":
        raise sqlite3.DatabaseError(" ".join(health.split()))
    for (key,) in connection.execute(_DAMAGED_RUNS) if strict else ():
        raise sqlite3.DatabaseError(f"run {key} cannot be read")
    return int(version)


@contextlib.contextmanager
def _explained(folder: PathLike | None) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, UnicodeDecodeError) as error:
        unwritable = getattr(error, "sqlite_errorname", "").startswith(
            ("SQLITE_FULL", "SQLITE_IOERR", "SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_BUSY")
        )
        if unwritable:
            advice = "Is the disk full or read-only? The runs stored so far are safe"
            raise InputError(f"{folder}: the store cannot be written: {error}. {advice}") from None
        raise InputError(f"{folder}: the store is corrupt, and is left as it is: {error}") from None
    except OSError as error:
        raise InputError(f"{folder}: the store cannot be opened: {error.strerror}") from None
