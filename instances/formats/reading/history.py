"""An instance whose days come from a table of orders."""

import math
from dataclasses import replace
from typing import Any

from ...days import Day
from ...errors import InputError
from ...instance import Instance
from ...questions import describe, note
from ...typical_days import USUAL_DAYS, how_well, typical_days
from ...values.validation import whole
from ..tables.orders import OrderLines


def with_orders(
    instance: Instance, orders: OrderLines | None, count: Any
) -> tuple[Instance, list[Day]]:
    """With `count` typical days, and the dates that they stand for. These share its periods."""
    if orders is None:
        if count is not None:
            raise InputError("--days is the number of typical days, and needs --orders")
        return instance, []
    if any(customer.demand or customer.demands for customer in instance.customers):
        note(f"the loads of {orders.source} take the place of the customers' own")
    days, dates = orders.days(instance.customers), list[Day]()
    total = math.fsum(day.periods for day in instance.days) or instance.periods
    if orders.is_history or instance.periods != 1:
        often = total / math.fsum(day.periods for day in days)
        days = [replace(day, periods=day.periods * often) for day in days]
    if orders.is_history or count is not None:
        dates = days
        days = typical_days(dates, whole(USUAL_DAYS if count is None else count, "days", 1))
        describe(how_well(days, dates))
    customers = [replace(customer, demand=0, demands={}) for customer in instance.customers]
    return replace(instance, customers=customers, periods=1, days=days), dates
