"""A study to hand over, as a page or a workbook."""

from pathlib import Path

from ....instances.formats.files import PathLike, require_writable, write_file
from ....instances.formats.json_values import dump
from ...studies.study import Study
from ..maps import require_tiles

STUDY_SUFFIXES = (".html", ".xlsx", ".json")


def write_study(study: Study, path: PathLike, *, tiles: str | None = None) -> None:
    """Write .html, .xlsx or .json, by the name.

    `tiles` is the address of the streets that the page loads on request.
    """
    from .book import book
    from .page import page

    require_writable(Path(path), STUDY_SUFFIXES)
    require_tiles(tiles)
    suffix = Path(path).suffix.lower()
    if suffix == ".html":
        write_file(path, page(study, tiles))
    else:
        write_file(path, book(study) if suffix == ".xlsx" else dump(study.to_dict()))
