"""The methods, by name. Their modules are heavy, and are imported only to run them."""

from .builtin import BUILTIN, Builtin
from .method import Method, Settings, checked_cost

__all__ = ["BUILTIN", "Builtin", "Method", "Settings", "checked_cost"]
