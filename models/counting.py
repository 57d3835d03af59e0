"""Which numbers of routes and depots `dp` must keep apart, because a limit is on their sum."""

from ..runtime.problem_data.data import ProblemData


def counts_routes(data: ProblemData) -> bool:
    return data.rules.most_routes < min(data.n, data.rules.vehicles.sum())


def counts_depots(data: ProblemData) -> bool:
    rules = data.rules
    return rules.least_depots > 0 or rules.most_depots < rules.counted.sum()


def table_count(data: ProblemData) -> int:
    """About how many tables over all subsets it combines."""
    rules = data.rules
    fleet = int(data.rules.vehicles.max(where=data.rules.vehicles < data.n, initial=1))
    totals = rules.most_routes * (1 + data.fleet * rules.most_routes // 2)
    routes = totals if counts_routes(data) else fleet
    return data.m * routes * (1 + max(0, rules.most_depots) * counts_depots(data))
