"""Which numbers of routes and depots `dp` must keep apart, because a limit is on their sum."""

from ..instances.problem_data.arrays import Arrays


def counts_routes(arrays: Arrays) -> bool:
    return arrays.rules.most_routes < min(arrays.n, arrays.rules.vehicles.sum())


def counts_depots(arrays: Arrays) -> bool:
    rules = arrays.rules
    return rules.least_depots > 0 or rules.most_depots < rules.counted.sum()


def table_count(arrays: Arrays) -> int:
    """About how many tables over all subsets it combines."""
    rules, fleet = (
        arrays.rules,
        int(arrays.rules.vehicles.max(where=arrays.rules.vehicles < arrays.n, initial=1)),
    )
    routes = (
        rules.most_routes * (1 + arrays.fleet * rules.most_routes // 2)
        if counts_routes(arrays)
        else fleet
    )
    return arrays.m * routes * (1 + max(0, rules.most_depots) * counts_depots(arrays))
