"""The kernels with which one ant selects depots, assigns customers and builds routes."""

from ....instances.values.arrays import Flags, Floats, Ints
from ....runtime.kernels.compiled import entry, inline
from ....runtime.kernels.records import Record, Records
from ...giant_tour import NOWHERE
from ...random_numbers import Stream, choose


class Link(Record):
    """A customer in a chain that is to become a route."""

    one: int  # its neighbours in the chain; `two` is NOWHERE at an end
    two: int
    far_end: int  # this field and the next hold only at an end
    load: int
    depot: int


@entry
def select_depots(
    scores: Floats, capacity: Ints, demand: int, q0: float, random: Stream, chosen: Flags
) -> None:
    for _ in range(len(scores)):
        depot = choose(scores, len(scores), q0, random)
        chosen[depot], scores[depot] = True, 0.0
        demand -= capacity[depot]
        if demand <= 0:
            return


@entry
def assign_customers(
    scores: Floats, order: Ints, room: Ints, q0: float, random: Stream, link: Records[Link]
) -> None:
    """Give each customer a depot with room, or failing that the one with the most."""
    for customer in order:
        roomiest = 0
        for depot in range(len(room)):
            roomiest = depot if room[depot] > room[roomiest] else roomiest
            if room[depot] < link[customer].load:
                scores[customer, depot] = 0.0
        depot = choose(scores[customer], len(room), q0, random)
        link[customer].depot = roomiest if depot < 0 else depot
        room[link[customer].depot] -= link[customer].load


@entry
def merge_routes(starts: Ints, ends: Ints, capacity: int, link: Records[Link]) -> None:
    """Clarke and Wright's merging, over edges in the order that the ant has drawn."""
    for edge in range(len(starts)):
        start, end = link[starts[edge]], link[ends[edge]]
        free = start.two == NOWHERE and end.two == NOWHERE and start.far_end != ends[edge]
        if free and start.load + end.load <= capacity:
            left, right = start.far_end, end.far_end
            link[left].far_end, link[right].far_end = right, left
            link[left].load = link[right].load = start.load + end.load
            _attach(start, ends[edge])
            _attach(end, starts[edge])


@inline
def _attach(customer: Link, other: int) -> None:
    customer.one, customer.two = other, customer.one


@entry
def write_routes(link: Records[Link], giant: Ints) -> int:
    length = 0
    for first in range(len(link)):
        if link[first].two == NOWHERE and first <= link[first].far_end:
            giant[length] = len(link) + link[first].depot
            length, previous, customer = length + 1, NOWHERE, first
            while customer != NOWHERE:
                giant[length], here = customer, link[customer]
                previous, customer = customer, here.two if here.one == previous else here.one
                length += 1
    return length
