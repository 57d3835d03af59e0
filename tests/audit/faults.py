"""Faults that the audit must catch. `python -m audit.faults NAME` plants one and looks for it.

A fault changes a file's text as it is imported, and never the file.
"""

import contextlib
import importlib
import io
import sys
from importlib.machinery import SourceFileLoader
from pathlib import Path
from typing import NamedTuple

import pytest

MOST_SEEDS = {"small": 3000, "middle": 300, "days": 1000, "networks": 500, "plants": 600}
_METHODS = {"days": "trip-price", "networks": "exact", "plants": "exact"}
_PRICE, _TRIPS = "models/branch_price/", "models/trip_price/"


class Fault(NamedTuple):
    file: str
    right: str
    wrong: str
    compiled: bool = False  # it is in a kernel, which takes a while to compile again
    test: str = ""  # that must catch it instead, if it too seldom changes a run's result
    tier: str = "middle"


FAULTS = {
    "fixing at half the gap": Fault(
        _PRICE + "tree/shrinking.py",
        "useful_arcs(halves, float(limits[home]))",
        "useful_arcs(halves, float(limits[home]) / 2)",
    ),
    "enumerating at half the gap": Fault(
        _PRICE + "tree/shrinking.py", "share * limit", "share * limit / 2"
    ),
    "thinning the pool at half the gap": Fault(
        _PRICE + "tree/shrinking.py",
        "costs < limits[node.pool.homes]",
        "2 * costs < limits[node.pool.homes]",
    ),
    "a bound from a master that is only roughly solved": Fault(
        _PRICE + "columns/generation.py",
        "self._rough = self.master.optimum\n        return",
        "self._rough, self.node.bound = self.master.optimum, self.master.value\n        return",
    ),
    "a MIP that never finds anything": Fault(
        _PRICE + "master/integer.py",
        "program.solve_integer(cutoff, constants.MIP_NODES, master.run)",
        "cutoff, None",
    ),
    "a branch that loses one side": Fault(
        _PRICE + "tree/branching.py",
        "node, side) for side in branch]",
        "node, side) for side in branch[:1]]",
    ),
    "a labelling that overflows is believed": Fault(
        _PRICE + "pricing/pricer.py", "if cursor.overflow:", "if False:"
    ),
    "a capacity cut that forbids a full vehicle": Fault(
        _PRICE + "cuts/capacity.py",
        "-((held - np.cumsum(data.demand[order])) // vehicle)",
        "1 + (np.cumsum(data.demand[order]) - held) // vehicle",
    ),
    "a link that lets a depot serve only one of a group": Fault(
        _PRICE + "cuts/depots.py", "-own / len(group)", "-own"
    ),
    "demands that are rounded up": Fault(
        "runtime/problem_data/loads.py", "math.ceil if up else math.floor", "math.ceil"
    ),
    "dominance that ignores the load": Fault(
        _PRICE + "pricing/labelling.py", "rival.load <= item.load and ", "", True
    ),
    "dominance that ignores the duration": Fault(
        _PRICE + "pricing/graph.py", " and one.duration <= other.duration", "", True
    ),
    "dominance that ignores the time": Fault(
        _PRICE + "pricing/graph.py", "one.time <= other.time and ", "", True
    ),
    "windows that are narrowed by direct times": Fault(
        "runtime/problem_data/windows.py", "np.minimum(starts[roads], onward)", "starts[roads]"
    ),
    "windows at the middle of each service": Fault(
        _PRICE + "problem.py",
        "days.append(HomeTimes(travel, earliest, latest, middle))",
        "h = service / 2; way = self.around(depot, windows.travel) + (h[:, None] + h); "
        "days.append(HomeTimes(way, earliest + h, latest + h, middle))",
        tier="small",
    ),
    "a tolerance that grows with the clock": Fault(
        "instances/values/times.py",
        "if _SURE_DIGITS.plus(written) == written:",
        'if written := written * (1 + Decimal("1e-9") * (leeway > 0)):',
        tier="small",
    ),
    "idle hours that are cut too short": Fault(
        "runtime/problem_data/clock.py",
        "2 * max(busy, hours.longest_limit)",
        "busy / 9",
        tier="small",
    ),
    "halves that do not meet": Fault(
        _PRICE + "pricing/pricer.py", "by_time, -middle, travel", "by_time, -1.3 * middle, travel"
    ),
    "dominance that ignores the further loads": Fault(
        _PRICE + "pricing/graph.py", "if state[word] > other[word]:", "if False:", True
    ),
    "prices that are those of the dearest type and depot": Fault(
        _PRICE + "master/duals.py",
        "- problem.visit_costs",
        "- problem.visit_costs.max(axis=0) - 0 * problem.visit_costs",
    ),
    "a branch that bars a customer from every home": Fault(
        _PRICE + "tree/branching.py",
        "(own > 0, slice(None), customer)",
        "(True, slice(None), customer)",
    ),
    "dominance that ignores the subset rows": Fault(
        _PRICE + "pricing/labelling.py",
        "if lead < 0:",
        "if False:",
        True,
        "test_pricing.py::test_a_path_is_not_dominated_by_one_that_has_begun_more_subset_rows",
    ),
    "trips that are thinned at half the gap": Fault(
        _TRIPS + "bounding.py", "self.cutoff - bound)", "(self.cutoff - bound) / 2)", tier="days"
    ),
    "a reload that is counted twice in the prospects": Fault(
        _TRIPS + "pricing.py",
        "time + limits.reload + busy",
        "time + 2 * limits.reload + busy",
        tier="days",
    ),
    "dominance among trips by their cost alone": Fault(
        _TRIPS + "trips.py", "- 1]).any(axis=1)]", "- 1])[:, 0]]", tier="days"
    ),
    "a shift that is taken for every type's": Fault(
        "runtime/problem_data/windows.py",
        "earliest[sites + vehicle]",
        "earliest[sites:].max()",
        tier="days",
    ),
    "days that each pay the whole rent": Fault(
        "benchmark/methods/network/proving.py",
        "on(day, self._shares[day])",
        "on(day, 1.0)",
        tier="networks",
    ),
    "charges that are fitted to one depot set alone": Fault(
        "models/two_echelon/charges.py", "by_depot).min())", "by_depot).max())", tier="plants"
    ),
    "a cheaper supply plan that dominates whatever its capacities": Fault(
        "runtime/problem_data/supply.py", "for own in self.rooms", "for own in ()", tier="plants"
    ),
    "a split that loses the sets with more depots": Fault(
        "models/two_echelon/tree.py", "= not chosen[depot]\n", "= False\n", tier="plants"
    ),
    "a shared capacity that is a unit too small": Fault(
        _PRICE + "master/formulation.py", "= -own.capacity", "= (1 - own.capacity)", tier="plants"
    ),
}


def plant(name):
    """Only in a process that has not yet imported the package."""
    fault, get_code = FAULTS[name], SourceFileLoader.get_code

    def planted(loader, module):
        path = Path(loader.path)
        if not path.as_posix().endswith(fault.file):
            return get_code(loader, module)
        return compile(path.read_text().replace(fault.right, fault.wrong), path, "exec")

    SourceFileLoader.get_code = planted
    if fault.compiled:
        _compile_apart(name)


def _compile_apart(name):
    """The wrong kernels must neither come from the usual cache nor go into it."""
    compiled = importlib.import_module("lrpbench.runtime.kernels.compiled")
    usual = compiled._cache_folder

    def folder(module):
        apart = usual(module) and "branch_price" in module
        return f"{usual(module)} with {name}" if apart else usual(module)

    compiled._cache_folder = folder


def _caught_by(test):
    path = Path(__file__).parents[1] / _PRICE / test
    with contextlib.redirect_stdout(io.StringIO()):
        ended = pytest.main([str(path)])
    return f"caught by {test}" if ended == pytest.ExitCode.TESTS_FAILED else None


def first_catch(name, first=0):
    plant(name)
    if FAULTS[name].test:
        return _caught_by(FAULTS[name].test)
    tier = FAULTS[name].tier
    trials = importlib.import_module(f"audit.{tier}").trials
    for seed in range(first, first + MOST_SEEDS[tier]):
        for trial in trials(seed, [_METHODS.get(tier, "branch-price")]):
            if trial.fault:
                return f"caught at seed {seed}, by {trial.method}: {trial.fault}"
    return None


def against_the_checker(name, seeds=range(0, 60, 2)):
    """How many claims of the faulty search are false, and the certified bounds that are."""
    plant(name)
    from audit.certificates import runs, too_high
    from audit.trials import false_claim

    found = [run for seed in seeds for run in runs(seed, 10)]
    lies = sum(bool(false_claim(result, truth)) for _, truth, result, _ in found)
    return lies, list(filter(None, (too_high(verdict, truth) for _, truth, _, verdict in found)))


if __name__ == "__main__":
    if sys.argv[2:] == ["certifying"]:
        lies, fooled = against_the_checker(sys.argv[1])
        print(f"{lies} false claims of the search, {len(fooled)} of the checker", *fooled)
        sys.exit(bool(fooled))
    catch = first_catch(sys.argv[1], *map(int, sys.argv[2:]))
    print(catch or "NOT CAUGHT")
    sys.exit(catch is None)
