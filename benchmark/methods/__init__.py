"""The methods, by name. Their modules are heavy, and are imported only to run them."""

from .builtin import BUILTIN, Builtin
from .method import Method, Settings, Sources

__all__ = ["BUILTIN", "Builtin", "Method", "Settings", "Sources"]
