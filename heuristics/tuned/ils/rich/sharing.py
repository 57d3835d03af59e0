"""The capacities that depots share: of their supply vehicle, and of its plant.

An overload of either counts as one of a depot.
"""

from .....runtime.kernels.compiled import inline
from .....runtime.kernels.records import at
from .state import Rich


@inline
def count_load(rich: Rich | None, depot: int, added: int) -> None:
    if rich is None:
        return
    if rich.rules.shares:
        terms = at(rich.tables.depot, depot)
        rich.shared_load[terms.truck] += added
        rich.shared_load[terms.plant] += added


@inline
def _room(rich: Rich, room: int) -> int:
    return int(rich.tables.shared[room] - rich.shared_load[room])


@inline
def _excess(rich: Rich, room: int, added: int) -> int:
    return max(0, added - _room(rich, room)) - max(0, -_room(rich, room))


@inline
def shared_excess(rich: Rich | None, depot: int, added: int) -> int:
    """What the overloads grow by, if the depot's load does."""
    if rich is None:
        return 0
    if not rich.rules.shares:
        return 0
    terms = at(rich.tables.depot, depot)
    return _excess(rich, terms.truck, added) + _excess(rich, terms.plant, added)


@inline
def moved_shared_excess(rich: Rich | None, source: int, target: int, load: int) -> int:
    if rich is None:
        return 0
    if not rich.rules.shares:
        return 0
    giver, taker, excess = at(rich.tables.depot, source), at(rich.tables.depot, target), 0
    for gives, takes in ((giver.truck, taker.truck), (giver.plant, taker.plant)):
        if gives != takes:
            excess += _excess(rich, gives, -load) + _excess(rich, takes, load)
    return excess


@inline
def least_room(rich: Rich | None, depot: int, own: int) -> int:
    """Of the depot's `own` free room and those that it shares. An overload makes it negative."""
    if rich is None:
        return own
    terms = at(rich.tables.depot, depot)
    return min(own, _room(rich, terms.truck), _room(rich, terms.plant))
