"""Which site a row or a column of a matrix stands for."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....display import listed
from ....errors import InputError, brief
from ....values.names import folded

_PREFIXES = {"depot": ("d", "w", "depot", "warehouse"), "customer": ("c", "customer", "client")}


class LabelledSite(NamedTuple):
    """`code` is a further label."""

    role: str
    id: str
    name: str
    x: float | None
    y: float | None
    code: str = ""


class SiteLabels:
    """A label is an id, or else a site's name, or an id as programs alter it: 7 for 007, X7, C7.

    `geographic` says that their positions are degrees.
    """

    def __init__(self, sites: Sequence[LabelledSite], geographic: bool) -> None:
        self.sites, self.geographic = sites, geographic
        self.is_depot = np.array([site.role == "depot" for site in sites], np.bool_)
        self._exact: dict[str, list[int]] = {}
        for k, site in enumerate(sites):
            self._exact.setdefault(site.id, []).append(k)

    @cached_property
    def _loose(self) -> dict[str, set[int]]:
        meant: dict[str, set[int]] = {}
        for k, site in enumerate(self.sites):
            for alias in _aliases(site):
                meant.setdefault(alias, set()).add(k)
        return meant

    def __len__(self) -> int:
        return len(self.sites)

    def name(self, k: int) -> str:
        site = self.sites[k]
        role = f"{site.role} " if len(self._exact[site.id]) > 1 else ""
        return role + brief(site.id)

    def find(self, labels: Sequence[str]) -> list[int]:
        """The site of each label, or -1. A site that has its own id among them takes no other."""
        if list(labels) == [site.id for site in self.sites]:
            return list(range(len(self)))
        taken = {k for label in labels for k in self._exact.get(label, ())}
        found = []
        for label in labels:
            meant = self._exact.get(label) or list(self._loose.get(folded(label), set()) - taken)
            if len(self._exact.get(label, ())) > 1:
                raise InputError(
                    f"{brief(label)} is the id of a depot and of a customer; in the matrix write "
                    f"D{label} and C{label}, or list the depots and then the customers in order"
                )
            found.append(meant[0] if len(meant) == 1 else -1)
        return found

    def covers(self, labels: Sequence[str]) -> bool:
        try:
            return len(set(self.find(labels)) - {-1}) == len(self)
        except InputError:
            return False

    def order_note(self) -> str:
        first = listed(map(self.name, range(len(self))), 4)
        return f"the matrix does not name the sites, so it is read in their order: {first}"


def extra_note(extra: Sequence[str]) -> str:
    named = listed(map(brief, extra), 5)
    return f"{len(extra)} site(s) of the matrix are no depot or customer, and are left out: {named}"


def _aliases(site: LabelledSite) -> Iterator[str]:
    yield from map(folded, filter(None, (site.id, site.name, site.code)))
    # R puts an X before a heading that begins with a digit.
    for prefix in ("x", *_PREFIXES[site.role]):
        yield folded(prefix + site.id.removesuffix(".0"))
