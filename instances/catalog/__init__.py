"""Instances by name, and the costs that are known for them."""
