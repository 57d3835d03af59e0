"""The days of a network's year."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from .errors import InputError, brief, located
from .values.validation import finite, label, named_amounts


@dataclass(frozen=True)
class Day:
    """It has its own routes, which are run `periods` times, and visit the customers in `demand`.

    `demands` has the further loads: by their names, and then by customer.
    """

    id: str
    periods: float
    demand: Mapping[str, float] = field(hash=False)
    demands: Mapping[str, Mapping[str, float]] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        label(self.id, "a day's id")
        object.__setattr__(self, "periods", finite(self.periods, "periods"))
        object.__setattr__(self, "demand", named_amounts(self.demand, "demand"))
        if not self.periods or not self.demand:
            raise InputError("a day needs periods above 0, and a customer")
        if not isinstance(self.demands, Mapping):
            raise InputError(
                f"demands must give customers for each name, not {brief(self.demands)}"
            )
        names = sorted(label(name, "a name in demands") for name in self.demands)
        further = {name: self._further(name) for name in names}
        object.__setattr__(self, "demands", {name: own for name, own in further.items() if own})

    def _further(self, name: str) -> dict[str, float]:
        with located(brief(name)):
            loads = named_amounts(self.demands[name], "demands")
            for stranger in sorted(loads.keys() - self.demand.keys()):
                raise InputError(f"customer {brief(stranger)} is not in the day's demand")
        return {customer: load for customer, load in loads.items() if load}

    @property
    def orders(self) -> str:
        """The same for days that differ only in their ids and periods."""
        return repr((self.demand, self.demands))

    @property
    def total_demand(self) -> float:
        return math.fsum(self.demand.values())

    def loads_of(self, customer: str) -> dict[str, float]:
        return {name: own[customer] for name, own in self.demands.items() if customer in own}
