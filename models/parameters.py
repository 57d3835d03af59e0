"""The settings of the methods that the runner starts from a heuristic's solution."""

from dataclasses import dataclass

from ..runtime.parameters import Parameters, setting


@dataclass(frozen=True)
class WarmParameters(Parameters):
    warm_start: bool = setting(True, "begin from a short aco-ils run, counted in the time")


@dataclass(frozen=True)
class PriceParameters(WarmParameters):
    memory: int = setting(2000, "the megabytes that branch-price may use for its search", 1)
