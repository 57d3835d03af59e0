"""A study's work, stage by stage. After Ctrl-C it keeps what the stages have ended."""

from collections.abc import Sequence
from dataclasses import replace

from ...instances import Day, Result, Solution
from ..interrupts import first_ctrl_c_calls
from .defining import (
    BEST,
    NEXT_BEST,
    TODAY,
    TYPICAL,
    WITH_TRIPS,
    Case,
    present_case,
)
from .holding import Holding
from .network import Network
from .reloading import with_trips
from .rivals import Rivals
from .searches import Searches
from .sharing import Sharing, improved
from .stressing import DateTest, on_every_date, with_more_demand
from .study import Scenario, Stress, Study


class Stages:
    def __init__(self, cases: Sequence[Case], dates: Sequence[Day], searches: Searches) -> None:
        self._cases, self._dates, self._searches = cases, dates, searches
        self._sharing = Sharing(cases, searches)
        self._instance = self._sharing.cases[BEST].instance
        self._rivals = Rivals(self._sharing, searches.usual["seed"])
        self._reloading: Sharing | None = None
        self._plans: list[Solution] = []  # the best and the next best, once they hold on all dates
        self._stress = Stress()

    def run(self, study: Study, adding_trips: bool) -> Study:
        """`study` has all but the findings."""
        try:
            self._sharing.solve()
            self._rivals.search()
            if adding_trips:
                self._add_trips()
            if self._dates:
                self._make_it_hold()
            self._test_the_best()
        except KeyboardInterrupt:
            study = replace(study, cut_short=True)
        with first_ctrl_c_calls(lambda: None):  # all searching is done, and must not be lost
            found = self._scenarios()
        return replace(study, scenarios=found, noise=self._rivals.noise, stress=self._stress)

    def _add_trips(self) -> None:
        names = (name for name in (TODAY, BEST) if name in self._sharing.cases)
        plans = list(filter(None, (self._sharing.result(name).solution for name in names)))
        taken = {TODAY + WITH_TRIPS, BEST + WITH_TRIPS} & self._sharing.cases.keys()
        if not taken and (instance := with_trips(self._instance, plans)):
            able = self._searches.able(instance)
            cases = [
                replace(c, solving=able) for c in (*present_case(instance), Case(BEST, instance))
            ]
            self._reloading = Sharing(cases, self._searches, plans)
            self._reloading.solve()

    def _make_it_hold(self) -> None:
        """The typical days' best gives way to the cheapest that overflows on no date."""
        if not (leaders := self._rivals.leaders()):
            return
        holding, typical = Holding(self._instance, self._dates, self._searches), leaders[0]
        plans = [*leaders, *self._sharing.feasible(self._instance), *holding.mended(leaders)]
        plan, network = holding.first(plans) or holding.as_it_is(typical)
        rival = holding.first(self._rivals.unlike(plan, plans))
        spills = []
        if plan is not typical:
            planned = holding.as_it_is(typical).network
            spills = [DateTest(date, planned.overflows(date)) for date in self._dates]
        self._stress = Stress(avoided=[t for t in spills if t.overflows], depot_of=network.depot_of)
        self._plans = [plan, *([rival.plan] if rival else self._rivals.unlike(plan, leaders))]

    def _test_the_best(self) -> None:
        if not (plans := self._plans or self._rivals.leaders()):
            return
        network, dates, plan = Network.of(self._instance, plans[0]), self._dates, plans[0]
        if dates:
            network = replace(network, depot_of=self._stress.depot_of)
            tests = on_every_date(network, dates, plan, self._searches)
            self._stress = replace(self._stress, dates=tests)
        for factor in sorted({case.demand_factor for case in self._cases} - {1}):
            tests = with_more_demand(network, dates, factor, plan, self._searches)
            self._stress = replace(self._stress, factors={**self._stress.factors, factor: tests})

    def _scenarios(self) -> list[Scenario]:
        found = []
        for case in self._cases:
            own = _scenario(case, self._sharing.result(case.name))
            found += self._best_and_next(own) if case.name == BEST else [own]
        if reloading := self._reloading:
            own_cases = reloading.cases.items()
            found += [
                _scenario(replace(c, name=name + WITH_TRIPS), reloading.result(name))
                for name, c in own_cases
            ]
        return found

    def _best_and_next(self, typical: Scenario) -> list[Scenario]:
        if not (plans := self._plans or self._rivals.leaders()):
            return [typical]
        result = _instead(typical.result, plans[0])
        found = [replace(typical, result=result, assigned=self._stress.depot_of)]
        if (result.cost or 0) > (typical.cost or 0):
            found.append(replace(typical, name=TYPICAL))
        if rival := self._rivals.next_best(plans[0], next(iter(plans[1:]), None)):
            found.append(Scenario(NEXT_BEST, self._instance, rival))
        return found


def _scenario(case: Case, result: Result) -> Scenario:
    return Scenario(
        case.name, case.instance, result, case.depot_count, case.demand_factor, case.reading
    )


def _instead(result: Result, plan: Solution) -> Result:
    """Its bound holds for any plan, but a dearer one is not proven."""
    if (plan.cost or 0) < (result.cost or 0):
        return improved(result, plan)
    proven = result.status == "optimal" and result.bound == plan.cost
    return replace(result, status="optimal" if proven else "feasible", solution=plan)
