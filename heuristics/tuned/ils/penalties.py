"""The prices of breaking the rules. Each rises while its rule is broken, and falls otherwise."""

from ....runtime.kernels.compiled import inline
from ....runtime.kernels.records import Record

# For a unit too much: of load on a vehicle or at a depot, of time, of a route's length, of misfit;
# of routes or depots; and of vehicles of one type.
LOAD, DEPOT_LOAD, TIME, LENGTH, MISFIT, COUNT, SURPLUS = RULES = range(7)


class Penalty(Record):
    price: float
    least: float
    most: float
    usual: float  # the fixed price by which `Best.penalised_cost` is judged


@inline
def adapt(penalty: Penalty, broken: bool, rise: float, fall: float) -> None:
    penalty.price = min(
        max(penalty.price * (rise if broken else fall), penalty.least), penalty.most
    )
