"""How thorough the next labelling is, and which homes get one."""

import numpy as np

from ....instances.values.arrays import Flags
from .. import constants
from ..pricing.pricer import EXACT, PricingEffort
from ..routes import Routes

_EFFORTS = (*(PricingEffort(*effort) for effort in constants.HEURISTIC_EFFORTS), EXACT)
QUICKEST = _EFFORTS[0]


class Efforts:
    """The least effort and the fewest homes that still give enough routes."""

    def __init__(self, homes: Flags) -> None:
        self.homes = self._all_homes = homes
        self._level = 0

    @property
    def effort(self) -> PricingEffort:
        return _EFFORTS[self._level]

    @property
    def everywhere(self) -> bool:
        return bool((self.homes == self._all_homes).all())

    def note(self, added: Routes) -> None:
        """The routes that the last labelling has given the master."""
        exact, everywhere = self.effort is EXACT, self.everywhere
        self.homes = np.bincount(added.homes, minlength=len(self.homes)) >= constants.PROMISING
        if len(added) < constants.FEW_ROUTES or not self.homes.any():
            self.homes = self._all_homes
            self._level = min(self._level + everywhere, len(_EFFORTS) - 1)
        if len(added) >= constants.MANY_ROUTES and exact:
            self._level -= 1
