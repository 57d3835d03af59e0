"""Whose rows a table of sites has, and on which axes."""

from collections.abc import Collection, Sequence

from ....errors import InputError
from ..columns.meanings import Certainty, Meaning

DEPOT_AMOUNTS = ("capacity", "opening_cost")


def evident_role(meanings: Sequence[Sequence[Meaning]], vaguest: Certainty) -> str | None:
    """What the rows of a table without the column `type` are, if its headings tell."""
    first = [own[0] for own in meanings if own]
    plain = {found.key for found in first if found.rank <= Certainty.WITH_UNIT}
    if ("demand" in plain) != ("capacity" in plain or "opening_cost" in plain):
        return "customer" if "demand" in plain else "depot"
    if "demand" in plain:
        return None if "capacity" in plain else "customer"
    loose = [found for found in first if Certainty.LOOSE <= found.rank <= vaguest]
    for keys in (
        ("id",),
        ("name", "label"),
        DEPOT_AMOUNTS if vaguest > Certainty.LOOSE else (),
        ("demand", *DEPOT_AMOUNTS),
    ):
        if len(roles := {found.role for found in loose if found.key in keys} - {"site"}) == 1:
            return roles.pop()
    return None


def axes_of(columns: Collection[str]) -> tuple[str, ...]:
    axes = tuple(key for key in ("x", "y", "lon", "lat") if key in columns)
    if axes not in ((), ("x", "y"), ("lon", "lat")):
        raise InputError(f"give the columns x and y, or lat and lon; found {', '.join(axes)}")
    return axes
