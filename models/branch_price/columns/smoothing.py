"""Prices between the master's duals and the best ones so far (Wentges, 1997).

A master with few routes has extreme duals, and the routes that are cheapest at those are of little
use later. No bound is taken from these prices.
"""

import math

import numpy as np

from ....instances.values.arrays import Floats
from .. import constants
from ..master.program import Centre, Master


class Smoothing:
    def __init__(self, centre: Centre | None) -> None:
        self._centre, self._rows = centre or Centre(np.zeros(0), [])
        self.estimate, self._weight = -math.inf, constants.SMOOTHING

    @property
    def centre(self) -> Centre:
        return Centre(self._centre, self._rows)

    def begin(self, master: Master, solved_before: bool) -> Floats:
        """The first duals to price at: the last ones, with 0 for each row that is new."""
        self.estimate, self._weight = -math.inf, constants.SMOOTHING
        fixed = master.problem.n + master.problem.m
        if len(self._centre):
            known = dict(zip(self._rows, self._centre[fixed:], strict=True))
            centre = np.r_[self._centre[:fixed], [known.get(row, 0.0) for row in master.rows]]
        else:
            centre = master.optimum.duals if solved_before else np.zeros(fixed + len(master.rows))
        self.move_to(master, centre)
        return self._centre

    def move_to(self, master: Master, duals: Floats) -> None:
        self._centre, self._rows = duals, master.rows

    def note(self, duals: Floats, estimate: float, found: int) -> None:
        """Of a pricing: the bound that it suggests, and its routes that the master can use."""
        if found < (1 if duals is self._centre else constants.FEW_ROUTES):
            self._weight -= constants.SMOOTHING_STEP
        if estimate > self.estimate:
            self.estimate, self._centre = estimate, duals

    def towards(self, duals: Floats) -> Floats:
        return self._weight * self._centre + (1 - self._weight) * duals

    @property
    def spent(self) -> bool:
        return self._weight < constants.SMOOTHING_STEP / 2
