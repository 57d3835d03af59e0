"""The file in which a search is kept between runs. It holds data, and never code.

It is a zip file with `checkpoint.json`, and with `arrays.bin` for the arrays that this refers to.
Its comment is a digest of both, since a changed bound would end in a false proof.
"""

import contextlib
import hashlib
import json
import math
import zipfile
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ..instances.errors import InputError, brief, located, log
from ..instances.formats.files import PathLike, replacing, require_writable
from ..instances.formats.json_values import mapping, member, require_format
from ..instances.instance import Instance
from ..instances.values.validation import finite
from .run import Run

FORMATS = ("lrpbench-checkpoint/1", "lrpbench-checkpoint/2")
_RECORD, _ARRAYS = "checkpoint.json", "arrays.bin"
_DTYPES = ("|u1", "<i2", "<i8")
_UNREADABLE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError)
Trace = list[tuple[float, float]]


@dataclass(frozen=True)
class CheckpointFile:
    """`search`, `seconds` and `trace` are what earlier runs have left."""

    path: Path
    fingerprint: str
    search: Mapping[str, Any] = field(default_factory=dict)
    seconds: float = 0.0
    trace: Trace = field(default_factory=list)

    def save(self, search: Mapping[str, Any], run: Run) -> None:
        """A full disk is no reason to end a search, so it only draws a warning."""
        record = {"format": FORMATS[-1], "fingerprint": self.fingerprint}
        times = {"seconds": self.seconds + run.elapsed, "trace": self.continued(run.trace)}
        try:
            with replacing(self.path) as scratch:
                _write(scratch, {**record, **times, "search": search})
        except InputError as error:
            log.warning("%s. The search goes on", error)

    def continued(self, trace: Sequence[tuple[float, float]]) -> Trace:
        """The earlier runs' trace and then this one, on one clock."""
        best = self.trace[-1][1] if self.trace else math.inf
        return [*self.trace, *((self.seconds + at, cost) for at, cost in trace if cost < best)]


@contextlib.contextmanager
def held_alone(path: PathLike) -> Iterator[None]:
    """Two searches would overwrite each other's progress. The lock ends with its process."""
    from filelock import FileLock, Timeout

    require_writable(Path(path))
    target = Path(path).resolve()
    marker = target.with_name(f".{target.name}.lock")
    with contextlib.ExitStack() as held:
        try:
            held.enter_context(FileLock(marker, timeout=0))
        except Timeout:
            raise InputError(f"{path}: another search is using this checkpoint") from None
        except OSError as error:
            raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None
        held.callback(_remove, marker)
        yield


def _remove(marker: Path) -> None:
    with contextlib.suppress(OSError):  # Windows removes no open file
        marker.unlink()


def open_checkpoint(path: PathLike, instance: Instance) -> CheckpointFile:
    """A missing or empty file begins a new search. Any other that does not fit is refused."""
    require_writable(path := Path(path))
    if not path.exists() or (path.is_file() and not path.stat().st_size):
        return CheckpointFile(path, instance.fingerprint)
    with located(path):
        record = _read(path)
        if member(record, "fingerprint") != instance.fingerprint:
            raise InputError(
                f"this checkpoint is of other data than {brief(instance.name)} has now, and is "
                "left as it is"
            )
        seconds = finite(member(record, "seconds"), "seconds")
        search = mapping(member(record, "search"))
        return CheckpointFile(path, instance.fingerprint, search, seconds, record["trace"])


def _write(path: Path, record: Mapping[str, Any]) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with archive.open(_ARRAYS, "w", force_zip64=True) as file:
            arrays = _ArrayWriter(file)
            text = json.dumps(record, default=arrays.reference, allow_nan=False).encode()
        archive.writestr(_RECORD, text)
        arrays.digest.update(text)
        archive.comment = arrays.digest.hexdigest().encode()


class _ArrayWriter:
    """Nodes share many of their arrays, so each is written once."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._end, self._places = file, 0, dict[int, int]()
        self.digest = hashlib.sha256()

    def reference(self, array: NDArray[Any]) -> dict[str, Any]:
        dtype = array.dtype.newbyteorder("<")
        if id(array) not in self._places:
            content = array.astype(dtype, copy=False).tobytes()
            self._places[id(array)] = self._end
            self._end += self._file.write(content)
            self.digest.update(content)
        return {"array": dtype.str, "shape": array.shape, "offset": self._places[id(array)]}


def _read(path: Path) -> dict[str, Any]:
    foreign = InputError(
        "this is no checkpoint of lrpbench, or only part of one. It is left as it is"
    )
    if not path.is_file():
        raise foreign
    try:
        with zipfile.ZipFile(path) as archive:
            text, arrays, stated = archive.read(_RECORD), archive.read(_ARRAYS), archive.comment
        require_format(mapping(json.loads(text)), *FORMATS)
        (digest := hashlib.sha256(arrays)).update(text)
        if digest.hexdigest().encode() != stated:
            raise InputError("the checkpoint was changed after it was saved, so it proves nothing")
        record: dict[str, Any] = json.loads(text, object_hook=partial(_with_array, arrays, {}))
        return record | {"trace": [(float(at), float(cost)) for at, cost in record["trace"]]}
    except InputError:
        raise
    except (*_UNREADABLE, KeyError, ValueError, TypeError, OverflowError):
        raise foreign from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None


def _with_array(content: bytes, known: dict[str, Any], record: dict[str, Any]) -> Any:
    if "array" not in record:
        return record
    if record["array"] not in _DTYPES:
        raise ValueError("an array is of an unknown kind")
    if (key := str(record)) not in known:
        flat = np.frombuffer(content, record["array"], math.prod(record["shape"]), record["offset"])
        known[key] = flat.astype(flat.dtype.newbyteorder("=")).reshape(record["shape"])
    return known[key]
