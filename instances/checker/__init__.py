"""The independent checker.

It shares no arithmetic with any solver: loads and rounded distances are exact fractions of the
numbers as written, windows are kept in decimals, and it never sees the solvers' cost matrix.
"""

from .checking import Checker, agrees, check
from .routes import holds
from .schedule import Schedule, load_of
from .verdict import Verdict, Violation

__all__ = ["Checker", "Schedule", "Verdict", "Violation", "agrees", "check", "holds", "load_of"]
