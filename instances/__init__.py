"""The problem: instances, solutions, the checker and their files."""

from .catalog.fetching import fetch
from .catalog.generator import generate
from .catalog.known_costs import Reference, known_bound, known_cost, known_solution, literature_cost
from .catalog.sources import load_instance, load_instances, shipped_sets
from .checker import Verdict, Violation
from .days import Day
from .errors import InputError, TooLargeError
from .formats.instance_file import read_instance, write_instance
from .formats.plan_file import write_plan
from .formats.reading.frames import instance_from_frames
from .formats.solution_file import read_solution, write_solution
from .instance import Instance
from .limits import Limits
from .plants import Plant, SupplyVehicle
from .scenario import with_limits
from .sites import Customer, Depot, Size
from .solution import Result, Route, Solution, SupplyRoute
from .user_problem import check
from .vehicles import Vehicle, VehicleType

__all__ = [
    "Customer",
    "Day",
    "Depot",
    "InputError",
    "Instance",
    "Limits",
    "Plant",
    "Reference",
    "Result",
    "Route",
    "Size",
    "Solution",
    "SupplyRoute",
    "SupplyVehicle",
    "TooLargeError",
    "Vehicle",
    "VehicleType",
    "Verdict",
    "Violation",
    "check",
    "fetch",
    "generate",
    "instance_from_frames",
    "known_bound",
    "known_cost",
    "known_solution",
    "literature_cost",
    "load_instance",
    "load_instances",
    "read_instance",
    "read_solution",
    "shipped_sets",
    "with_limits",
    "write_instance",
    "write_plan",
    "write_solution",
]
