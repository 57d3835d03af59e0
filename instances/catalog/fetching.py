"""Copies a set of the literature into the user's cache, from the collection or a mirror of it."""

import logging
import os
import shutil
from collections.abc import Callable
from pathlib import Path
from urllib.parse import urlsplit

from ..display import at_most
from ..errors import InputError, brief
from ..formats.files import PathLike
from .collection import AUTHORS, PublicFile, cache_folder, files_of

COLLECTION = "github.com/alberto-santini/lrp-instances"
_PINNED = (
    "https://raw.githubusercontent.com/alberto-santini/lrp-instances/"
    "91aba0cf5a6373e74fca3e39d180a7110ba42994"
)
_PATIENCE_SECONDS = 30
_MOST_NAMED = 10
Copier = Callable[[PublicFile, str], None]


class _RefusedError(Exception):
    """One file cannot be had, but the others may."""


def fetch(name: str, source: PathLike | None = None) -> Path:
    """Get the set `name`, verify each file, and return the folder that holds them.

    `source` is the URL of a mirror, or the folder of a clone. Files that are there already stay.
    """
    if name not in AUTHORS:
        raise InputError(f"unknown set {brief(name)}; allowed: {', '.join(AUTHORS)}")
    root, files, faults = os.fspath(source or _PINNED), files_of(name), []
    copy = _copier(root)
    for file in files.values():
        try:
            _retrieve(file, copy)
        except _RefusedError as cause:
            faults.append(f"{file.path}: {cause}")
    if faults:
        summary = f"{root}: {len(faults)} of the {len(files)} files of {name} are not fetched"
        raise InputError("\n  ".join([summary, *at_most(_MOST_NAMED, faults)]))
    return cache_folder(name)


def _retrieve(file: PublicFile, copy: Copier) -> None:
    import pooch

    pooch.get_logger().setLevel(logging.WARNING)
    try:
        if file.cached.is_file() and pooch.file_hash(file.cached) != file.sha256:
            file.cached.unlink()
        # Pooch moves a file into place only once its hash is right.
        pooch.retrieve(
            str(file.path),
            file.sha256,
            file.path.name,
            file.cached.parent,
            downloader=lambda _, target, __: copy(file, target),
        )
    except InputError:
        raise
    except ValueError:
        raise _RefusedError("its SHA-256 is wrong, so it is cut short or altered") from None
    except OSError as error:
        cause = error.strerror or "no permission"
        raise InputError(f"{file.cached.parent}: the cache cannot be written: {cause}") from None


def _copier(root: str) -> Copier:
    from urllib.request import url2pathname

    if root.lower().startswith(("http://", "https://")):
        return lambda file, target: _download(root, file, target)
    folder = Path(url2pathname(urlsplit(root).path) if root.startswith("file://") else root)
    if not os.path.isdir(folder):  # noqa: PTH112
        raise InputError(f"{root}: this is neither a folder nor an http or https URL")
    return lambda file, target: _copy(folder, file, target)


def _copy(folder: Path, file: PublicFile, target: str) -> None:
    """The hash vouches for a file, so it may also lie in a plainer tree than the collection's."""
    places = (folder / file.path, folder / file.set_name / file.path.name, folder / file.path.name)
    found = next(filter(os.path.isfile, places), None)
    if found is None or not os.access(found, os.R_OK):
        raise _RefusedError("it cannot be read" if found else "it is missing")
    shutil.copyfile(found, target)


def _download(root: str, file: PublicFile, target: str) -> None:
    import pooch
    from requests import exceptions

    try:
        download = pooch.HTTPDownloader(timeout=_PATIENCE_SECONDS)
        download(f"{root.rstrip('/')}/{file.path}", target, None)
    except exceptions.HTTPError as error:
        raise _RefusedError(f"the server answers {error.response.status_code}") from None
    except (exceptions.ChunkedEncodingError, exceptions.ContentDecodingError):
        raise _RefusedError("the transfer was cut short") from None
    except (exceptions.RequestException, ValueError) as error:
        raise InputError(
            f"{root}: no connection while fetching {file.path.name} ({type(error).__name__}); "
            f"--from takes a mirror, or a clone of {COLLECTION}"
        ) from None
