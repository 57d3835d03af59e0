"""A search over the ways to split the customers among depots that have one vehicle each."""

from .search import SplitSearch, reach_kernel, suits_splits

__all__ = ["SplitSearch", "reach_kernel", "suits_splits"]
