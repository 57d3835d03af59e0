"""The problem: instances, solutions, the checker and their files."""

from .checker import Verdict, check
from .errors import InputError, TooLargeError
from .formats.instance_file import read_instance
from .formats.solution_file import read_solution, write_solution
from .instance import Customer, Depot, Instance, Vehicle
from .solution import Result, Route, Solution
