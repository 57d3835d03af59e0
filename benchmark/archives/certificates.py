"""The certificates in an archive. Each is checked against the archive's instance of its name."""

import io
import json
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from ...instances import InputError
from ...instances.errors import brief, located
from ...instances.formats.files import PathLike, read_bytes
from ..campaigns.archive_file import Files, Tables, file_name
from ..campaigns.rechecking import stored_instance
from ..campaigns.store import Row
from ..certificates.files import check_certificate

FOLDER = "certificates/"
_DAMAGE = zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, LookupError, TypeError


class Certification(NamedTuple):
    """What one certificate shows, or why it does not hold."""

    text: str
    holds: bool


def certificate_files(paths: Iterable[PathLike], tables: Tables) -> Files:
    files = Files()
    for number, path in enumerate(paths, 1):
        with located(path):
            name = _instance_of(data := read_bytes(Path(path)), tables)["instance"]
        files[f"{FOLDER}{file_name(name)}-{number}.zip"] = data
    return files


def certifications(files: Files, tables: Tables) -> Iterator[Certification]:
    for name, data in ((name, data) for name, data in files.items() if name.startswith(FOLDER)):
        try:
            yield _certification(name, data, _instance_of(data, tables))
        except InputError as error:
            yield Certification(f"{name}: {error}", False)


def _certification(name: str, data: bytes, row: Row) -> Certification:
    found = check_certificate(stored_instance(row["data"], row["fingerprint"]), io.BytesIO(data))
    if found.verdict and not found.ok:
        return Certification(f"{name}: its solution fails: {found.verdict.violations[0]}", False)
    optimum = f"the optimum is {found.verdict.cost:.15g}" if found.verdict and found.optimal else ""
    return Certification(
        f"{row['instance']}: {optimum or f'no solution costs less than {found.bound!r}'}", True
    )


def _instance_of(data: bytes, tables: Tables) -> Row:
    from ..certificates.checker import HEADER, MOST_LINE_BYTES

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open(HEADER) as file:
            name = json.loads(file.read(MOST_LINE_BYTES))["name"]
    except _DAMAGE:
        raise InputError("it is no certificate, or is damaged") from None
    rows = [row for row in tables["instances"] if row["instance"] == name]
    if len(rows) != 1:
        raise InputError(
            f"it is of {brief(name)}, and the runs are on {len(rows)} instances of that name"
        )
    return rows[0]
