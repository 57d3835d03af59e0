"""The nodes of the local search's linked lists."""

from ....runtime.kernels.records import Record


class ListNode(Record):
    """A customer, or the head of a route. A route is a circular list through its head."""

    next: int
    prev: int
    route: int  # the head of its route; NOWHERE while a customer is removed
    site: int  # its row of the cost matrix
    load: int  # a customer's demand, or a route's load
    stops: int  # of a route
    ruined_at: int  # the last perturbation that took a string from a route
    arc: float  # the cost of going on to `next`
