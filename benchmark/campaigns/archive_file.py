"""The layout of an archive: a store's tables as plain files in one zip, with their hashes.

Nothing in an archive is ever run or unpacked, so one from a stranger is safe to read.
"""

import contextlib
import hashlib
import json
import re
import sqlite3
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from ...instances import InputError, read_instance
from ...instances.catalog.collection import public_files
from ...instances.catalog.known_costs import public_records
from ...instances.errors import brief, located, log
from ...instances.formats import native
from ...instances.formats.files import PathLike, replacing
from ...instances.formats.json_values import dump, require_format
from .store import Row, Store, in_memory, reading

FORMATS = ("lrpbench-archive/1", "lrpbench-archive/2")
INDEX, RUNS, HASHES = "archive.json", "runs.jsonl", "SHA256SUMS"
MOST_UNPACKED_BYTES = 4 * 2**30
Files = dict[str, bytes]
Tables = Mapping[str, list[Row]]
# These hold JSON as text.
_NESTED = ("settings", "routes", "trace", "figures", "checked_figures", "extra", "supply_routes")
# What the file managers of macOS and Windows leave in a folder.
_CLUTTER = re.compile(r"(^|/)(__MACOSX/|(\._[^/]*|\.DS_Store|Thumbs\.db|desktop\.ini)$)")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)
_MALFORMED = (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError)


def is_archive(path: PathLike) -> bool:
    """A workbook is a zip too, but is not named so and has no index."""
    with contextlib.suppress(*_DAMAGE), zipfile.ZipFile(path) as zipped:
        if any(name.rpartition("/")[2] == INDEX for name in zipped.namelist()):
            return True
    return Path(path).suffix.lower() == ".zip" and Path(path).is_file()


@contextlib.contextmanager
def opened(path: PathLike) -> Iterator[Store]:
    """A store, from its folder or from an archive."""
    if not is_archive(path):
        with reading(path) as store:
            yield store
        return
    with located(path):
        files, faults = unpacked(path)
        for fault in faults:
            log.warning("%s: %s; `lrpbench verify` checks its runs", path, fault)
        with store_in(files) as store:
            yield store


def file_name(text: str) -> str:
    """Any name as one that every system takes."""
    return re.sub(r"[^A-Za-z0-9_.-]+", "_", text)[:60].strip("._") or "_"


def source_folder(row: Row) -> str:
    digest = hashlib.sha256(json.dumps([row["method"], row["version"]]).encode()).hexdigest()
    return f"sources/{file_name(row['method'])}-{digest[:8]}"


def data_files(tables: Tables, without_public: bool = False) -> Files:
    """Each row of `instances` gets the name of its `file`, or else its name as a `public` one."""
    files, taken = Files(), Counter[str]()
    for row in tables["instances"]:
        if without_public and (record := public_records().get(row["fingerprint"])):
            row["public"] = record["instance"]
            continue
        stem = file_name(row["instance"])
        count = taken[stem.lower()] = taken[stem.lower()] + 1  # some systems know no capitals
        row["file"] = f"instances/{stem}{f'~{count}' if count > 1 else ''}.json"
        files[row["file"]] = row["data"].encode()
    for row in tables["sources"]:
        path = "/".join(part for part in re.split(r"[/\\\n]", row["path"]) if part.strip("."))
        files[f"{source_folder(row)}/{path}"] = row["content"]
    folders = set(map(source_folder, tables["sources"]))
    methods = [row for row in tables["methods"] if source_folder(row) in folders]
    index = {
        "format": FORMATS[-1],
        "instances": [{k: v for k, v in row.items() if k != "data"} for row in tables["instances"]],
        "methods": [_decoded(row, "target") | {"folder": source_folder(row)} for row in methods],
        "environments": list(map(_anonymous, tables["environments"])),
        "plan": tables["plan"],
        "problem_costs": tables["problem_costs"],
    }
    lines = (json.dumps(_decoded(run, *_NESTED), ensure_ascii=False) for run in tables["runs"])
    return {INDEX: dump(index).encode(), RUNS: "".join(f"{x}\n" for x in lines).encode(), **files}


def write_archive(files: Files, path: PathLike) -> None:
    sums = "".join(f"{hashlib.sha256(data).hexdigest()}  {name}\n" for name, data in files.items())
    with replacing(path) as scratch, zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as zipped:
        for name, data in {**files, HASHES: sums.encode()}.items():
            entry = zipfile.ZipInfo(name)  # with a fixed date, so equal stores give equal files
            entry.external_attr = 0o644 << 16
            zipped.writestr(entry, data, zipfile.ZIP_DEFLATED)


def unpacked(path: PathLike) -> tuple[Files, list[str]]:
    """Its files, and how they differ from its list of hashes."""
    files, faults = Files(), []
    try:
        with zipfile.ZipFile(path) as zipped:
            entries = [entry for entry in zipped.infolist() if not entry.is_dir()]
            if sum(entry.file_size for entry in entries) > MOST_UNPACKED_BYTES:
                raise InputError(f"unpacked, it is larger than {MOST_UNPACKED_BYTES >> 30} GB")
            for name, entry in _own_entries(entries):
                if name in files:
                    faults.append(f"the file {name!r} is there twice")
                with contextlib.suppress(*_DAMAGE):  # it then counts as missing
                    files[name] = zipped.read(entry)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"this is no readable zip file (truncated?): {error}") from None
    if not files.keys() & {INDEX, RUNS, HASHES}:
        raise InputError("this zip file is no archive of lrpbench")
    return files, [*faults, *_changed(files)]


def _own_entries(entries: list[zipfile.ZipInfo]) -> list[tuple[str, zipfile.ZipInfo]]:
    """By the names that they were packed under, even if someone has zipped the unpacked folder."""
    named = [(entry.filename.replace("\\", "/"), entry) for entry in entries]
    named = [(name, entry) for name, entry in named if not _CLUTTER.search(name)]
    splits = (name.rpartition("/") for name, _ in named)
    tops = [folder + slash for folder, slash, file in splits if file in (INDEX, RUNS, HASHES)]
    top = min(tops, key=len, default="")
    return [(name.removeprefix(top), entry) for name, entry in named]


@contextlib.contextmanager
def store_in(files: Files) -> Iterator[Store]:
    with contextlib.ExitStack() as resources:
        try:
            store = resources.enter_context(in_memory(_tables(files)))
        except InputError:
            raise
        except (*_MALFORMED, sqlite3.Error) as error:
            raise InputError(f"{INDEX} or {RUNS} is damaged: {error!r}") from None
        yield store


def _changed(files: Files) -> Iterator[str]:
    if HASHES not in files:
        yield f"the file {HASHES!r} is missing or damaged"
        return
    lines = files[HASHES].decode(errors="replace").split("\n")
    listed = {name: digest for digest, _, name in (line.partition("  ") for line in lines if line)}
    for name, digest in listed.items():
        if name not in files:
            yield f"the file {name!r} is missing or damaged"
        elif hashlib.sha256(files[name]).hexdigest() != digest:
            yield f"the file {name!r} has changed since it was archived"
    yield from (f"the file {n!r} has no hash" for n in files if n not in listed and n != HASHES)


def _tables(files: Files) -> Tables:
    index = json.loads(files[INDEX])
    require_format(index, *FORMATS)
    for row in index["instances"]:
        if "public" in row:
            row["data"] = _fetched(row["public"])
        else:
            data = files.get(row["file"])
            row["data"] = data and data.decode(errors="replace")
    runs = []
    for number, line in enumerate(files[RUNS].split(b"\n"), 1):
        try:
            runs += [_encoded(json.loads(line), *_NESTED)] if line.strip() else []
        except _MALFORMED as error:
            raise InputError(f"{RUNS}, line {number}: the run cannot be read: {error}") from None
    return {
        "instances": index["instances"],
        "environments": [_encoded(row, "description") for row in index["environments"]],
        "methods": [_encoded(row, "target") for row in index["methods"]],
        "plan": index["plan"],
        "problem_costs": index.get("problem_costs", []),
        "runs": runs,
    }


def _fetched(name: str) -> str:
    """Only a name on record is looked up, so an archive cannot have any other file read."""
    if name not in public_files():
        raise InputError(f"{INDEX} names a public instance that is not on record: {brief(name)}")
    return native.write(read_instance(public_files()[name].verified()))


def _anonymous(environment: Row) -> Row:
    """A host's name would tell a referee who the authors are."""
    description = json.loads(environment["description"]) | {"host": f"host {environment['id']}"}
    return environment | {"description": description}


def _decoded(row: Row, *keys: str) -> dict[str, Any]:
    return row | {key: json.loads(row[key]) for key in keys}


def _encoded(row: Row, *keys: str) -> Row:
    return row | {key: json.dumps(row[key]) for key in keys if key in row}
