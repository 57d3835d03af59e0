"""The literature's sets: what they hold, and where the user's copy of them is."""

import hashlib
from dataclasses import dataclass
from functools import cache
from pathlib import Path, PurePosixPath

from ..errors import InputError, located, log
from ..formats.files import read_bytes
from .known_costs import shipped_rows

AUTHORS = {
    "prins": "Prins, Prodhon and Wolfler Calvo (2006)",
    "tuzun": "Tuzun and Burke (1999)",
    "barreto": "Barreto et al. (2007)",
    "akca": "Akca, Berger and Ralphs (2009)",
    "schneider": "Schneider and Löffler (2019)",
    "prins-2e": "Nguyen, Prins and Prodhon (2012)",
    "nguyen": "Nguyen, Prins and Prodhon (2012)",
    "contardo": "Contardo, Hemmelmayr and Crainic (2012)",
}


@dataclass(frozen=True)
class PublicFile:
    set_name: str
    path: PurePosixPath  # within the collection
    sha256: str

    @property
    def cached(self) -> Path:
        return cache_folder(self.set_name) / self.path.name

    def verified(self) -> Path:
        """The user's copy, if it is still what was fetched."""
        advice = f"`lrpbench fetch {self.set_name}` gets it"
        if not self.cached.is_file():
            raise InputError(f"{self.path.stem} is not fetched yet; {advice}")
        with located(self.cached):
            if hashlib.sha256(read_bytes(self.cached)).hexdigest() != self.sha256:
                raise InputError(f"the file has changed since it was fetched; {advice} again")
        return self.cached


def cache_folder(set_name: str) -> Path:
    from platformdirs import user_cache_path

    return user_cache_path("lrpbench", False) / "instances" / set_name


@cache
def public_files() -> dict[str, PublicFile]:
    """The file of each instance's name."""
    return {
        row["instance"]: PublicFile(row["set"], PurePosixPath(row["path"]), row["sha256"])
        for row in shipped_rows("best-known")
    }


def files_of(set_name: str) -> dict[str, PublicFile]:
    return {name: file for name, file in public_files().items() if file.set_name == set_name}


def fetched_names(set_name: str) -> list[str]:
    files = files_of(set_name)
    names = [name for name, file in files.items() if file.cached.is_file()]
    if not names:
        raise InputError(f"the set {set_name} is not fetched yet; run `lrpbench fetch {set_name}`")
    if len(names) < len(files):
        log.warning(
            "only %d of the %d instances of %s are fetched", len(names), len(files), set_name
        )
    return names
