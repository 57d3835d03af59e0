"""A search over the ways to split the customers among depots that have one vehicle each."""

from .splitting import SplitSearch, reach_kernel, suits_splits

__all__ = ["SplitSearch", "reach_kernel", "suits_splits"]
